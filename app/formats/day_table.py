"""A day as a table of requests. It has no place for the spots, so the caller gives them."""

import re

from app.engine.allocation.problem import MAX_REQUESTS, Day, Request
from app.formats.cells import NO_VALUE, duration, is_clock_time, plain, time_of_day, whole_number
from app.formats.day_ids import Ids
from app.formats.errors import BadFile, Faults, quoted
from app.formats.tables import Column, heading_key, read_table, refuse_misspelt_columns

COLUMNS = (
    Column("id"),
    Column("earliest", aliases=("earliest start",)),
    Column("latest", aliases=("latest start",)),
    Column("minutes", aliases=("stay", "stay minutes")),
    Column("weight", required=False),
    Column("max_shift", required=False, aliases=("max_shift_minutes",)),
)
_TIMES = ("earliest", "latest")
_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "totaal", "totale"}


def day_from_table(data: bytes, spots: int | None, encoding: str | None = None) -> Day:
    faults = Faults()
    table = read_table(data, COLUMNS, max_rows=MAX_REQUESTS, encoding=encoding, faults=faults)
    refuse_misspelt_columns(table, COLUMNS)
    among_clock_times = any(is_clock_time(row.cells[name]) for row in table.rows for name in _TIMES)
    ids = Ids()
    requests: list[Request] = []
    for row in table.rows:
        cells = row.cells
        weight, max_shift = cells["weight"], cells["max_shift"]
        with faults.at(row.number):
            if row is table.rows[-1]:
                _refuse_total(cells, requests)
            if among_clock_times:
                _refuse_bare_hours(cells)
            requests.append(
                Request(
                    ids.claim(plain("id", cells["id"]), f"row {row.number}"),
                    time_of_day("earliest", cells["earliest"]),
                    time_of_day("latest", cells["latest"]),
                    duration("minutes", cells["minutes"]),
                    1 if weight.lower() in NO_VALUE else whole_number("weight", weight),
                    None if max_shift.lower() in NO_VALUE else duration("max_shift", max_shift),
                )
            )
    faults.refuse_if_any()
    if spots is None:
        raise BadFile("a table of requests does not say how many spots there are; add --spots N")
    return Day(spots, tuple(requests))


def _refuse_total(cells: dict[str, str], above: list[Request]) -> None:
    """In a table of minutes, a row of sums would pass as one more request."""
    if heading_key(cells["id"]) in _TOTALS and (
        not cells["earliest"] or cells["minutes"] == str(sum(request.minutes for request in above))
    ):
        raise BadFile(f"{quoted(cells['id'])} looks like the sum of the rows above; delete the row")


def _refuse_bare_hours(cells: dict[str, str]) -> None:
    """Beside `8:30`, a bare `9` hardly means nine minutes past midnight."""
    for name in _TIMES:
        if re.fullmatch(r"0?[1-9]|1[0-9]|2[0-4]", text := cells[name]):
            raise BadFile(
                f"{name} is {quoted(text)} among clock times; "
                f"write {int(text):02}:00 for the hour, or 00:{int(text):02} for the minute"
            )
