"""Statements as tables for a finance system: one row for each charge, with its statement's number."""

from collections.abc import Iterator
from typing import Any
from uuid import UUID

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.booking.bookings.models import Booking
from app.booking.charges.models import Charge, Statement
from app.booking.charges.schemas import month_text
from app.booking.charges.service import get_statement
from app.core.city import City
from app.core.http.downloads import Download
from app.council.areas.models import Area
from app.council.carriers.models import Carrier, Vehicle
from app.council.tariffs.money import in_major_units
from app.exchange.exports.files import ROWS_AT_ONCE, table_file
from app.exchange.exports.schemas import ExportQuery, StatementsExport

_COLUMNS = {
    "statement": Statement.number,
    "issued": Statement.issued_at,
    "month": Statement.month,
    "carrier": Carrier.id,
    "carrier_name": Carrier.name,
    "charge": Charge.id,
    "kind": Charge.kind,
    "credits": Charge.credits,
    "booking": Charge.booking_id,
    "area": Area.code,
    "start": Charge.starts_at,
    "minutes": Charge.minutes,
    "vehicle": Vehicle.plate,
    "reference": Booking.reference,
    "note": Charge.note,
    "currency": Charge.currency,
    "amount_minor": Charge.amount,
}


def one(db: Session, city: City, carrier_id: UUID | None, statement_id: UUID, query: ExportQuery) -> Download:
    number = get_statement(db, carrier_id, statement_id).number
    return _file(f"statement-{number}", city, query, Statement.number == number)


def of_month(city: City, query: StatementsExport) -> Download:
    if query.month is None:
        return _file("statements", city, query)
    return _file(f"statements-{month_text(query.month)}", city, query, Statement.month == query.month)


def _file(name: str, city: City, query: ExportQuery, *only: ColumnElement[bool]) -> Download:
    same = (Charge.month == Statement.month) & (Charge.currency == Statement.currency)
    lines = (
        select(*_COLUMNS.values())
        .join_from(Statement, Charge, same & (Charge.carrier_id == Statement.carrier_id))
        .join(Carrier, Carrier.id == Statement.carrier_id)
        .join(Area, Area.id == Charge.area_id)
        .join(Booking, Booking.id == Charge.booking_id)
        .outerjoin(Vehicle, Vehicle.id == Booking.vehicle_id)
        .where(*only)
        .order_by(Statement.number, Charge.serial)
    )

    def rows(db: Session) -> Iterator[list[object]]:
        for found in db.connection().execute(lines.execution_options(yield_per=ROWS_AT_ONCE)):
            row: dict[str, Any] = dict(zip(_COLUMNS, found, strict=True))
            row.update(
                issued=city.date_of(row["issued"]),
                month=month_text(row["month"]),
                start=city.local(row["start"]),
            )
            yield [*row.values(), in_major_units(row["amount_minor"], row["currency"])]

    return table_file(name, query, [*_COLUMNS, "amount"], rows)
