"""A file's columns with their values, while it is worked out what the unread ones are."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from app.core.languages.messages import message
from app.formats.areas.headings import Layout, Source, recognise
from app.formats.areas.listing import Listing, ReadOptions
from app.formats.areas.words import is_missing
from app.formats.column_values import Values, values_by_heading
from app.formats.errors import BadFile, quoted
from app.formats.heading_hints import Hint, hints_in

Cells = Mapping[str, str]

# A heading with one of these says what its column is about, and that is not who may stop, or for how long.
EXPLAINED = (
    Hint.DESCRIPTIVE
    | Hint.ELSEWHERE
    | Hint.SIDE
    | Hint.ADDRESS
    | Hint.STREET
    | Hint.NUMBER
    | Hint.NAME
    | Hint.TOWN
    | Hint.POSTCODE
    | Hint.REMARK
    | Hint.LENGTH
    | Hint.COUNT
)
_DATE = re.compile(
    r"(?!1899|1900|1970)\d{4}[-/]\d\d[-/]\d\d.*|\d\d?[-/.]\d\d?[-/.]\d{2,4}( .*)?|1\d{9}(\d{3})?"
)
# Each such column is looked at in every row.
MOST_JUDGED = 100
# So many rows show how a column goes with another.
ROWS_COMPARED = 1000
_NO_VALUES = Values({}, 0)


def check_few(columns: int) -> None:
    if columns > MOST_JUDGED:
        raise BadFile(
            message(
                "too_many_columns_judged",
                "more than {most} columns may give hours, uses or states; keep those needed",
                most=MOST_JUDGED,
            )
        )


def is_free_text(heading: str) -> bool:
    hints = hints_in(heading)
    return bool(hints & Hint.REMARK) or not hints & EXPLAINED


class Survey:
    """`settled` are the headings that need no reading."""

    def __init__(
        self,
        rows: Sequence[Cells],
        layout: Layout,
        options: ReadOptions,
        listing: Listing,
        settled: Collection[str],
    ) -> None:
        self.rows, self.layout, self.options, self.listing = rows, layout, options, listing
        self._values = values_by_heading(rows, is_missing)
        self.headings = listing.headings or list(self._values)
        usual = recognise(self.headings, {}).sources
        displaced = (source.heading for field in options.columns for source in usual.get(field, []))
        self.settled = {*settled, *displaced, *layout.headings}

    def __getitem__(self, heading: str) -> Values:
        return self._values.get(heading, _NO_VALUES)

    def unread(self) -> list[str]:
        """In the file's order. Empty columns and those of dates are left out."""
        return [
            heading
            for heading in self.headings
            if heading not in self.settled
            and self[heading].filled
            and self[heading].share(_DATE.fullmatch) < 0.6
        ]

    def lacks(self, *fields: str) -> bool:
        """Whether no column gives any of them, and the caller has not spoken of them."""
        return not any(
            field in self.options.columns or any(self[source.heading].filled for source in self.layout[field])
            for field in fields
        )

    def take(self, field: str, heading: str, unit: str = "") -> None:
        sources = self.layout.sources | {field: [*self.layout[field], Source(heading, unit)]}
        check_few(len(sources[field]))
        self.layout = replace(self.layout, sources=sources)
        self.note_read(field, heading)

    def note_read(self, field: str, heading: str) -> None:
        self.settled.add(heading)
        self.listing.note(
            message(
                "column_read_by_values",
                "{heading} is read as {field}, judging by its values, such as {value}",
                heading=quoted(heading),
                field=field,
                value=quoted(
                    next(
                        text
                        for cells in self.rows
                        if (text := cells.get(heading, "")) in self[heading].counts
                    )
                ),
            )
        )
