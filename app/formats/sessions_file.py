"""Real stays, as the sessions of the Curb Data Specification's metrics, made into days of requests."""

from collections import Counter, defaultdict
from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.engine.allocation.problem import DAY_MINUTES, Day, Request
from app.formats.cells import whole_number
from app.formats.errors import BadFile, Faults, quoted
from app.formats.tables import Column, heading_key, read_table
from app.formats.text import decode
from app.formats.workbooks import is_workbook

COLUMNS = (
    Column("event_time_start"),
    Column("event_time_end"),
    Column("curb_zone_id"),
    Column("session_type", required=False),
)
MAX_SESSIONS = 200_000


class Sessions(NamedTuple):
    """`left_out` counts rows by the cause."""

    days: list[Day]
    left_out: Counter[str]


def is_sessions(data: bytes, encoding: str | None = None) -> bool:
    return not is_workbook(data) and "eventtimestart" in heading_key(decode(data, encoding)[:5000])


def days_from_sessions(
    data: bytes,
    zone: ZoneInfo,
    *,
    spots: int,
    window: int,
    longest: int,
    stack: int | None = None,
    encoding: str | None = None,
) -> Sessions:
    """Each stay asks for its real length, within `window` minutes of its real arrival.

    There is a day for each zone and date. With `stack`, each so many stays in the file's order make one
    day instead.
    """
    faults, left_out = Faults(), Counter[str]()
    table = read_table(data, COLUMNS, max_rows=MAX_SESSIONS, encoding=encoding, faults=faults)
    days: defaultdict[object, list[Request]] = defaultdict(list)
    kept = 0
    for row in table.rows:
        cells = row.cells
        with faults.at(row.number):
            if cells["session_type"].lower() not in ("", "parking"):
                left_out["not parking"] += 1
                continue
            if not (cells["event_time_start"] and cells["event_time_end"]):
                left_out["without a start or an end"] += 1
                continue
            start, end = (_instant(name, cells[name]) for name in ("event_time_start", "event_time_end"))
            if end < start:
                raise BadFile("event_time_end is before event_time_start")
            if (minutes := max(1, round((end - start).total_seconds() / 60))) > longest:
                left_out[f"longer than {longest} minutes"] += 1
                continue
            local = start.astimezone(zone)
            at = local.hour * 60 + local.minute
            key, kept = kept // stack if stack else (cells["curb_zone_id"], local.date()), kept + 1
            days[key].append(Request(str(row.number), max(0, at - window), at + window, minutes))
    faults.refuse_if_any()
    return Sessions(
        [Day(spots, tuple(requests), open=((0, 2 * DAY_MINUTES),)) for requests in days.values()], left_out
    )


def _instant(name: str, text: str) -> datetime:
    # From 1973 to 2286. A time in seconds has fewer digits.
    if not 10**11 <= (milliseconds := whole_number(name, text)) < 10**13:
        raise BadFile(f"{name} is {quoted(text)}; it must be milliseconds since 1970")
    return datetime.fromtimestamp(milliseconds / 1000, UTC)
