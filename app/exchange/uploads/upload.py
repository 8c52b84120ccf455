"""An uploaded table: turns its cells into the API's own inputs, and notes each fault by row and column."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache, partial
from math import ceil
from typing import Any, TypeVar
from uuid import UUID

from pydantic import ValidationError
from sqlalchemy.orm import Session

from app.core.errors import Model, Problem, about_field, validation_message
from app.core.languages.messages import message, plural
from app.council.carriers.models import Vehicle
from app.council.carriers.service import fleet
from app.exchange.uploads.area_names import AreaNames
from app.exchange.uploads.schemas import DatedUploadQuery
from app.exchange.uploads.tables import read_stays
from app.formats.cells import NO_VALUE, decimal_minutes, duration, number, plain
from app.formats.dates import Dates
from app.formats.errors import BadFile, Faults, bad_cell, quoted, value_fault
from app.formats.tables import Column, Row, Table

T = TypeVar("T")
Reader = Callable[[str, str], T]
"""Takes a column's name and a cell's text."""

NAMES_IN_A_NOTE = 20


class Upload:
    def __init__(
        self,
        db: Session,
        carrier_id: UUID,
        data: bytes,
        columns: Sequence[Column],
        query: DatedUploadQuery,
        times: Sequence[str],
        limit: int,
    ) -> None:
        self.faults, self._date = Faults(), query.date
        self._areas = AreaNames(db)
        plates = set(db.scalars(fleet(carrier_id).with_only_columns(Vehicle.plate)))
        self.table, self._notes = read_stays(data, columns, query, limit, self.faults, self._areas, plates)
        self._rounded: list[int] = []
        if not self.table.rows and not self.faults.count:
            raise BadFile(
                message(
                    "table_without_rows",
                    "there is nothing below the headings in row {row}",
                    row=self.table.header_row,
                )
            )
        dates = Dates(
            (row.cells[name] for row in self.table.rows for name in ("date", *times)), query.date_order
        )
        self._day, self._moment = cache(dates.day), cache(dates.moment)
        self._bad_rows: set[int] = set()

    def fault(self, row: int, column: str | None, detail: str, code: str = "invalid") -> None:
        self._bad_rows.add(row)
        self.faults.add(row, self.table.headings.get(column or "", column), detail, code)

    def is_sound(self, row: Row) -> bool:
        return row.number not in self._bad_rows

    def read(self, row: Row, name: str, reader: Reader[T], *, required: bool = False) -> T | None:
        """None for an empty cell, and for a bad one."""
        text = row.cells[name]
        try:
            if required and not text:
                raise bad_cell(name, text, message("fill_it_in", "fill it in"))
            if not required and text.lower() in NO_VALUE:
                return None
            return reader(name, plain(name, text))
        except BadFile as error:
            self.fault(row.number, name, str(error))
            return None

    def notes(self) -> list[str]:
        """On how the file was read."""
        return self._notes + rounded_up(self._rounded)

    def area(self, row: Row, *, required: bool) -> str | None:
        """The code of the row's area. One that is not known is left for the service to refuse."""
        text = self.read(row, "area", plain, required=True) if required or row.cells["area"] else None
        with self.refusals_at(row.number):
            return text and (self._areas.code(text) or text)
        return None

    def place(self, row: Row) -> dict[str, float | None]:
        return {
            name: self.read(row, name, lambda name, text: float(number(name, text)))
            for name in ("lat", "lon")
        }

    def stay(self, row: Row) -> int | None:
        # Less than a minute is a spreadsheet's fraction of a day, or hours.
        if (minutes := decimal_minutes(row.cells["minutes"])) and minutes > 1:
            self._rounded.append(row.number)
            return ceil(minutes)
        return self.read(row, "minutes", duration, required=True)

    def day(self, row: Row) -> date | None:
        return self.read(row, "date", self._day) if row.cells["date"] else self._date

    def moment(self, row: Row, name: str, day: date | None, *, required: bool = False) -> datetime | None:
        # A row whose date is bad has its fault already. Its times are checked as on any date.
        day = day or (None if self.is_sound(row) else date.min)
        return self.read(row, name, partial(self._moment, day=day), required=required)

    def validated(self, row: Row, model: type[Model], values: Mapping[str, Any]) -> Model | None:
        """None unless the whole row is sound."""
        was_sound = self.is_sound(row)
        given = {name: value for name, value in values.items() if value is not None}
        try:
            made = model.model_validate(given)
        except ValidationError as failed:
            for error in failed.errors():
                name = str(error["loc"][0]) if error["loc"] else None
                cause = validation_message(error)
                # A bad cell leaves its value missing, or times on a stand-in date. That is no new fault.
                if (
                    name in given
                    and name in row.cells
                    and (was_sound or not isinstance(given[name], datetime))
                ):
                    self.fault(row.number, name, value_fault(name, row.cells[name], cause))
                elif was_sound:
                    self.fault(row.number, name, about_field(name, cause) if name else cause)
            return None
        return made if was_sound else None

    @contextmanager
    def refusals_at(self, row: int) -> Iterator[None]:
        """Notes a refusal by the service, and carries on after the block."""
        try:
            yield
        except Problem as refusal:
            column = (refusal.field or "").rpartition(".")[2]
            self.fault(row, column if column in self.table.headings else None, refusal.detail, refusal.code)


def rounded_up(rows: Sequence[int]) -> list[str]:
    if not rows:
        return []
    return [
        plural(
            "minutes_rounded_up",
            "{count:,} time, in row {first}, is rounded up to whole minutes.",
            "{count:,} times, the first in row {first}, are rounded up to whole minutes.",
            count=len(rows),
            first=rows[0],
        )
    ]


def notes_on(table: Table, expected: Collection[str] = ()) -> list[str]:
    unread = [heading for heading in table.unread if heading not in expected]
    notes, sheets = columns_not_read(unread), _some(table.later_sheets)
    if sheets:
        notes.append(message("sheets_not_read", "These sheets were not read: {names}.", names=sheets))
    return notes


def columns_not_read(names: Sequence[str]) -> list[str]:
    return (
        [message("columns_not_read", "These columns were not read: {names}.", names=_some(names))]
        if names
        else []
    )


def _some(names: Sequence[str]) -> str:
    return ", ".join(map(quoted, names[:NAMES_IN_A_NOTE]))
