"""A file's columns as a dry run shows them, so that the caller can choose fields and rows."""

from app.exchange.area_files.schemas import MOST_COLUMNS, FileColumn, ValueCount
from app.formats.areas.listing import Listing
from app.formats.areas.row_choice import are_kinds
from app.formats.plain_text import printable

_LONGEST_SHOWN = 200


def file_columns(listing: Listing) -> list[FileColumn]:
    asked = {
        *listing.doubted,
        *(each for field in ("use", "active", "keep") for each in listing.columns.get(field, [])),
    }
    columns = []
    for heading in listing.headings[:MOST_COLUMNS]:
        values = listing.values.get(heading)
        is_candidate = values and are_kinds(values) and (values.are_categories or heading in asked)
        counts = values.counts if values and is_candidate else {}
        columns.append(
            FileColumn(
                heading=_shown(heading),
                first_rows=[_shown(cells.get(heading, "")) for cells in listing.first_rows],
                values=[ValueCount(value=_shown(text), count=count) for text, count in counts.items()],
                in_doubt=heading in listing.doubted,
            )
        )
    return columns


def _shown(text: str) -> str:
    return printable(text[:_LONGEST_SHOWN])
