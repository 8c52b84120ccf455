"""A day as a table of requests. It has no place for the spots, so the caller gives them."""

import re
from difflib import get_close_matches

from app.engine.allocation.problem import MAX_REQUESTS, Day, Request
from app.formats.cells import duration, is_clock_time, time_of_day, whole_number
from app.formats.day_ids import Ids
from app.formats.errors import BadFile, at, quoted
from app.formats.tables import Column, Table, heading_key, read_table

COLUMNS = (
    Column("id"),
    Column("earliest", aliases=("earliest start",)),
    Column("latest", aliases=("latest start",)),
    Column("minutes", aliases=("stay", "stay minutes")),
    Column("weight", required=False),
    Column("max_shift", required=False, aliases=("max_shift_minutes",)),
)
# What exports write in a cell that has no value.
_NO_VALUE = {"", "-", "na", "n/a", "null", "none"}
_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "totaal", "totale"}
# With a unit, a weight is that of the goods and no priority.
_LOAD = re.compile("weight(kg|t|lbs?)")


def day_from_table(data: bytes, spots: int | None) -> Day:
    table = read_table(data, COLUMNS, max_rows=MAX_REQUESTS)
    _refuse_misspelt_columns(table)
    _refuse_bare_hours(table)
    ids = Ids()
    requests: list[Request] = []
    for row in table.rows:
        place, cells = f"row {row.number}", row.cells
        weight, max_shift = cells["weight"], cells["max_shift"]
        with at(place):
            if row is table.rows[-1]:
                _refuse_total(cells, requests)
            requests.append(
                Request(
                    ids.claim(cells["id"], place),
                    time_of_day("earliest", cells["earliest"]),
                    time_of_day("latest", cells["latest"]),
                    duration("minutes", cells["minutes"]),
                    1 if weight.lower() in _NO_VALUE else whole_number("weight", weight),
                    None if max_shift.lower() in _NO_VALUE else duration("max_shift", max_shift),
                )
            )
    if spots is None:
        raise BadFile("a table of requests does not say how many spots there are; add --spots N")
    return Day(spots, tuple(requests))


def _refuse_total(cells: dict[str, str], above: list[Request]) -> None:
    """In a table of minutes, a row of sums would pass as one more request."""
    if heading_key(cells["id"]) in _TOTALS and (
        not cells["earliest"] or cells["minutes"] == str(sum(request.minutes for request in above))
    ):
        raise BadFile(f"{quoted(cells['id'])} looks like the sum of the rows above; delete the row")


def _refuse_bare_hours(table: Table) -> None:
    """Beside `8:30`, a bare `9` hardly means nine minutes past midnight."""
    times = [(row.number, name, row.cells[name]) for row in table.rows for name in ("earliest", "latest")]
    if any(is_clock_time(text) for _, _, text in times):
        for number, name, text in times:
            if re.fullmatch(r"0?[1-9]|1[0-9]|2[0-4]", text):
                raise BadFile(
                    f"row {number}: {name} is {quoted(text)} among clock times; "
                    f"write {int(text):02}:00 for the hour, or 00:{int(text):02} for the minute"
                )


def _refuse_misspelt_columns(table: Table) -> None:
    """Extra columns are ignored, but ignoring `max_shfit` would drop a carrier's limit without a word."""
    absent = {heading_key(column.name): column.name for column in COLUMNS if column.name not in table.found}
    for heading in table.unread:
        key = heading_key(heading)
        # The same first letter tells a slip from another word, such as a van's height.
        similar = get_close_matches(key, [name for name in absent if name[0] == key[:1]], 1, cutoff=0.8)
        if similar and not _LOAD.fullmatch(key):
            raise BadFile(
                f"row {table.header_row}: the column {quoted(heading)} looks like {absent[similar[0]]!r}; "
                "spell it so, or give it another name to have it ignored"
            )
