"""Replaces the council's travel times with those of a table: a list of pairs, or a matrix."""

from collections.abc import Container, Iterator
from itertools import islice
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.areas.models import Area, TravelTime
from app.areas.schemas import Drive
from app.areas.service import unknown_area
from app.areas.travel import LONGEST_DRIVE_MINUTES, replace_travel_times
from app.formats.cells import NO_VALUE, duration, plain
from app.formats.errors import BadFile, Faults, bad_cell
from app.formats.tables import HEADER_WITHIN_ROWS, MAX_ROWS, BrokenQuotes, NoHeader, grids, read_table
from app.uploads import columns
from app.uploads.refusing import all_or_nothing
from app.uploads.schemas import DrivesUploaded, UploadQuery
from app.uploads.upload import notes_on

# Few drives within one city take longer.
USUAL_DRIVE_MINUTES = 90


class _Drives:
    """The drives read so far, with the row of each."""

    def __init__(self, codes: Container[str]) -> None:
        self.faults, self.codes = Faults(), codes
        self.minutes: dict[tuple[str, str], int] = {}
        self._rows: dict[tuple[str, str], int] = {}

    def is_area(self, row: int, column: str | None, code: str) -> bool:
        if code not in self.codes:
            refusal = unknown_area(code[:64])
            self.faults.add(row, column, refusal.detail, refusal.code)
        return code in self.codes

    def add(self, row: int, column: str, pair: tuple[str, str], text: str) -> None:
        with self.faults.at(row, column):
            minutes = duration("minutes", plain("minutes", text))
            if not 0 <= minutes <= LONGEST_DRIVE_MINUTES:
                raise bad_cell("minutes", text, f"a drive takes 0 to {LONGEST_DRIVE_MINUTES} minutes")
            first, first_row = self.minutes.setdefault(pair, minutes), self._rows.setdefault(pair, row)
            if first != minutes:
                raise bad_cell("minutes", text, f"row {first_row} gives {first} for the same drive; keep one")


class _Matrix(NamedTuple):
    header_row: int
    goals: list[str]
    origins_at: int
    rows: Iterator[tuple[int, list[str]]]


def upload_travel_times(db: Session, data: bytes, query: UploadQuery) -> DrivesUploaded:
    with all_or_nothing(db, dry_run=query.dry_run):
        ids = dict(db.execute(select(Area.code, Area.id)).all())
        drives = _Drives(ids)
        try:
            notes = _read_pairs(data, query.encoding, drives)
        except NoHeader as no_pairs:
            if (matrix := _find_matrix(data, query.encoding, ids)) is None:
                raise BadFile(f"{no_pairs}; or be a matrix with area codes along its top and side") from None
            notes = _read_matrix(matrix, drives)
        drives.faults.refuse_if_any()

        listed = select(TravelTime.from_id, TravelTime.to_id, TravelTime.minutes)
        old = {(origin, goal): minutes for origin, goal, minutes in db.execute(listed)}
        if old and not drives.minutes:
            raise BadFile("the table has no drive; to remove them all, PUT /v1/admin/travel-times with none")
        new = {(ids[origin], ids[goal]): minutes for (origin, goal), minutes in drives.minutes.items()}
        if not query.dry_run:
            items = ({"from": a, "to": b, "minutes": minutes} for (a, b), minutes in drives.minutes.items())
            replace_travel_times(db, list(map(Drive.model_validate, items)))
        kept, unchanged = len(old.keys() & new), len(old.items() & new.items())
        return DrivesUploaded(
            dry_run=query.dry_run,
            notes=notes + _notes_on_drives(drives.minutes),
            created=len(new) - kept,
            updated=kept - unchanged,
            unchanged=unchanged,
            removed=len(old) - kept,
        )


def _read_pairs(data: bytes, encoding: str | None, drives: _Drives) -> list[str]:
    table = read_table(data, columns.DRIVES, encoding=encoding, faults=drives.faults)
    for row in table.rows:
        for name in "from", "to":
            drives.is_area(row.number, table.headings[name], row.cells[name])
        pair = row.cells["from"], row.cells["to"]
        drives.add(row.number, table.headings["minutes"], pair, row.cells["minutes"])
    return notes_on(table)


def _find_matrix(data: bytes, encoding: str | None, codes: Container[str]) -> _Matrix | None:
    """Its header is the first row in which most cells after the corner, and at least two, are area codes."""
    for grid in grids(data, encoding):
        rows = enumerate(grid, 1)
        try:
            for number, row in islice(rows, HEADER_WITHIN_ROWS):
                known = [position for position, text in enumerate(row) if position and text in codes]
                if len(known) >= max(2, sum(map(bool, row[1:])) / 2):
                    first = next(position for position, text in enumerate(row) if text)
                    return _Matrix(number, row, first - 1 if first == known[0] else first, rows)
        except BrokenQuotes:
            continue
    return None


def _read_matrix(matrix: _Matrix, drives: _Drives) -> list[str]:
    """Rows are where a drive begins. An empty cell, and a 0 from an area to itself, list no drive."""
    goals = {at: code for at, code in enumerate(matrix.goals) if code and at > matrix.origins_at}
    for code in goals.values():
        drives.is_area(matrix.header_row, code[:64], code)
    cells = 0
    for number, row in matrix.rows:
        if (cells := cells + (len(goals) if any(row) else 0)) > MAX_ROWS or number > MAX_ROWS:
            raise BadFile(f"row {number}: the matrix has more than {MAX_ROWS:,} cells; list the near pairs")
        if not any(row[matrix.origins_at :]):
            continue
        origin = row[matrix.origins_at]
        drives.is_area(number, None, origin)
        filled = {at: text for at, text in enumerate(row) if text.lower() not in NO_VALUE}
        if any(at > matrix.origins_at and at not in goals for at in filled):
            drives.faults.add(number, None, "it has a value in a column with no area code at its top")
        for at, goal in goals.items():
            if at in filled:
                drives.add(number, goal[:64], (origin, goal), filled[at])
        if drives.minutes.get((origin, origin)) == 0:
            del drives.minutes[origin, origin]
    return ["The file was read as a matrix, with drives going from each row's area to each column's."]


def _notes_on_drives(minutes: dict[tuple[str, str], int]) -> list[str]:
    notes = []
    if one_way := [pair for pair in minutes if pair[::-1] not in minutes]:
        origin, goal = one_way[0]
        notes.append(
            f"{len(one_way):,} drive(s), such as {origin} to {goal}, are listed one way only. "
            "The way back is estimated."
        )
    if 2 * sum(drive > USUAL_DRIVE_MINUTES for drive in minutes.values()) > len(minutes):
        notes.append(f"Most drives take over {USUAL_DRIVE_MINUTES} minutes. Check that they are not seconds.")
    return notes
