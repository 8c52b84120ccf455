"""Gathers the drives of a table, whatever its layout."""

from math import ceil

from app.core.errors import Problem
from app.core.languages.messages import as_minutes, message
from app.council.areas.service import unknown_area
from app.council.areas.travel import LONGEST_DRIVE_MINUTES
from app.exchange.uploads.area_names import AreaNames
from app.formats.cells import decimal_minutes, duration, plain
from app.formats.errors import Faults, bad_cell


class Drives:
    """The drives read so far, with the row of each."""

    def __init__(self, areas: AreaNames) -> None:
        self.areas, self.faults = areas, Faults()
        self.minutes: dict[tuple[str, str], int] = {}
        self.rounded_rows: list[int] = []
        self._rows: dict[tuple[str, str], int] = {}

    def area(self, row: int, column: str | None, text: str) -> str:
        try:
            if (code := self.areas.code(text)) is None:
                raise unknown_area(text[:64])
        except Problem as refusal:
            self.faults.add(row, column, refusal.detail, refusal.code)
            return text
        return code

    def add(self, row: int, column: str, pair: tuple[str, str], text: str) -> None:
        with self.faults.at(row, column):
            if decimal := decimal_minutes(text):
                self.rounded_rows.append(row)
            minutes = ceil(decimal) if decimal else duration("minutes", plain("minutes", text))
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
