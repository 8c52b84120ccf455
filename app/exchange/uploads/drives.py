"""Gathers the drives of a table, whatever its layout."""

from collections import Counter
from collections.abc import Collection

from app.core.languages.messages import as_minutes, message
from app.council.areas.service import unknown_area
from app.council.areas.travel import LONGEST_DRIVE_MINUTES
from app.formats.cells import duration, plain
from app.formats.errors import Faults, bad_cell


class Drives:
    """The drives read so far, with the row of each."""

    def __init__(self, codes: Collection[str]) -> None:
        self.faults = Faults()
        self.minutes: dict[tuple[str, str], int] = {}
        self._rows: dict[tuple[str, str], int] = {}
        alike = Counter(code.casefold() for code in codes)
        self._exact = set(codes)
        self._in_any_case = {code.casefold(): code for code in codes if alike[code.casefold()] == 1}

    def code(self, text: str) -> str | None:
        """Headings get put in capitals, so case counts only where two codes differ by it alone."""
        return text if text in self._exact else self._in_any_case.get(text.casefold())

    def area(self, row: int, column: str | None, text: str) -> str:
        if (code := self.code(text)) is None:
            refusal = unknown_area(text[:64])
            self.faults.add(row, column, refusal.detail, refusal.code)
        return code or text

    def add(self, row: int, column: str, pair: tuple[str, str], text: str) -> None:
        with self.faults.at(row, column):
            minutes = duration("minutes", plain("minutes", text))
            if not 0 <= minutes <= LONGEST_DRIVE_MINUTES:
                raise bad_cell(
                    "minutes",
                    text,
                    message(
                        "drive_out_of_range",
                        "a drive takes 0 to {most}",
                        most=as_minutes(LONGEST_DRIVE_MINUTES),
                    ),
                )
            first, first_row = self.minutes.setdefault(pair, minutes), self._rows.setdefault(pair, row)
            if first != minutes:
                raise bad_cell(
                    "minutes",
                    text,
                    message(
                        "drive_given_twice",
                        "row {row} gives {minutes} for the same drive; keep one",
                        row=first_row,
                        minutes=first,
                    ),
                )
