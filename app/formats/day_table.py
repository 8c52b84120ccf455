"""A day as a table of requests. It has no place for the spots, so the caller gives them."""

import re
from difflib import get_close_matches

from app.engine.allocation.problem import MAX_REQUESTS, Day, Request
from app.formats.cells import duration, time_of_day, whole_number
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
# With a unit, a weight is that of the goods and no priority.
_LOAD = re.compile("weight(kg|t|lbs?)")


def day_from_table(data: bytes, spots: int | None) -> Day:
    table = read_table(data, COLUMNS, max_rows=MAX_REQUESTS)
    _refuse_misspelt_columns(table)
    ids, requests = Ids(), []
    for row in table.rows:
        place, cells = f"row {row.number}", row.cells
        weight, max_shift = cells["weight"], cells["max_shift"]
        with at(place):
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
