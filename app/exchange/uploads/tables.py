"""Reads an upload's table: by the caller's choices, by its headings, and then by its values."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from app.core.languages.messages import message
from app.exchange.uploads.area_names import AreaNames
from app.exchange.uploads.columns import ANSWERS
from app.exchange.uploads.schemas import UploadQuery
from app.exchange.uploads.unread_columns import UnreadColumns
from app.formats.areas.headings import check_chosen
from app.formats.errors import BadFile, Faults, quoted
from app.formats.tables import Column, NoHeader, Table, heading_key, read_table, refuse_misspelt_columns

# Those that can be found by their values, or be given in another way.
_FOUND_OTHERWISE = ("area", "earliest", "latest")


def read_chosen(
    data: bytes, columns: Sequence[Column], query: UploadQuery, limit: int, faults: Faults
) -> Table:
    names = [column.name for column in columns]
    chosen = dict.fromkeys(query.ignore, "")
    for pair in query.map:
        name, _, heading = pair.partition(":")
        if name not in names or not heading.strip():
            raise BadFile(
                message(
                    "upload_bad_mapping",
                    "the option map is {pair}; write column:heading, with a column among {names}",
                    pair=quoted(pair),
                    names=", ".join(names),
                )
            )
        chosen[heading.strip()] = name
    table = read_table(
        data, columns, max_rows=limit, encoding=query.encoding, faults=faults, chosen=chosen, with_others=True
    )
    check_chosen(list(table.all_headings), {name: heading for heading, name in chosen.items() if name})
    return table


def read_stays(
    data: bytes,
    columns: Sequence[Column],
    query: UploadQuery,
    limit: int,
    faults: Faults,
    areas: AreaNames,
    plates: Collection[str],
) -> tuple[Table, list[str]]:
    """The table, and notes on the columns that were read by their values."""
    incomplete: NoHeader | None = None
    try:
        table = read_chosen(data, columns, query, limit, faults)
    except NoHeader as refusal:
        incomplete = refusal
        fewer = [
            replace(each, required=each.required and each.name not in _FOUND_OTHERWISE) for each in columns
        ]
        try:
            table = read_chosen(data, fewer, query, limit, faults)
        except NoHeader:
            raise refusal from None
    ignored = set(map(heading_key, query.ignore))
    settled = {each for each in table.all_headings if heading_key(each) in ignored}
    if "booking_status" in table.unread:
        settled |= ANSWERS
    unread = UnreadColumns(table, settled, areas, plates)
    table = unread.read()
    found = {*table.found, *(["area"] if {"lat", "lon"} <= {*table.found} else [])}
    unread.refuse_doubts()
    if incomplete and not found.issuperset(_FOUND_OTHERWISE):
        raise incomplete
    # Beside an area no place is needed, and "late" is no slip for "lat".
    needless = {"window", *(("lat", "lon") if "area" in table.found else ())}
    others = tuple(each for each in table.unread if each not in settled)
    refuse_misspelt_columns(
        replace(table, unread=others), [each for each in columns if each.name not in needless]
    )
    return without_empty_rows(table), unread.notes


def without_empty_rows(table: Table) -> Table:
    """Empty, that is, in the columns that are read."""
    return replace(table, rows=tuple(row for row in table.rows if any(row.cells.values())))
