"""Adds lines to the record of charges. Nothing else writes to it."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from typing import Any, NamedTuple, Self
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy.orm import Session

from app.booking.charges.models import ChargeKind
from app.core.city import City
from app.core.db.database import new_id, run_sql
from app.core.db.read_ahead import Query, read
from app.core.time import clock

_LOCK = "hashtextextended('charges', 0)"


class Line(NamedTuple):
    carrier_id: UUID
    booking_id: UUID
    area_id: int
    starts_at: datetime
    minutes: int
    kind: str
    amount: int
    currency: str
    credits: UUID | None = None
    note: str | None = None

    def credited(self, most: int | None = None) -> Self:
        """For a line from `outstanding`."""
        return self._replace(amount=-(self.amount if most is None else min(most, self.amount)))


_COLUMNS = ", ".join(Line._fields)
# Another statement can hold this, with the values of `line_values`.
APPEND = f"""
    INSERT INTO charges (id, {_COLUMNS}, created_at, month)
    SELECT id, {_COLUMNS}, %(now)s,
        greatest(month, (SELECT max(month) + interval '1 month' FROM closed_months)::date)
    FROM jsonb_populate_recordset(NULL::charges, %(lines)s::jsonb)
"""
# A fee that a booking has had already is left out, so a repeat charges nothing.
_APPEND_ONCE = f"{APPEND} ON CONFLICT DO NOTHING RETURNING id"
SHARED_LOCK = Query(f"SELECT pg_advisory_xact_lock_shared({_LOCK})", {})
_OUTSTANDING = """
    SELECT carrier_id, booking_id, area_id, starts_at, minutes, kind,
        (amount + credited)::bigint, currency, id
    FROM charges, LATERAL (
        SELECT coalesce(sum(credit.amount), 0) AS credited FROM charges AS credit
        WHERE credit.booking_id = charges.booking_id AND credit.credits = charges.id
    ) AS credits
    WHERE booking_id = ANY(%(bookings)s) AND amount > 0 AND amount + credited > 0 ORDER BY serial
"""


def lock_record(db: Session, *, alone: bool) -> None:
    """Bookings write side by side. Closing a month and an officer's credit wait for them, and work alone."""
    read(db, Query(f"SELECT pg_advisory_xact_lock({_LOCK})", {}) if alone else SHARED_LOCK)


def outstanding(db: Session, booking_ids: Collection[UUID]) -> list[Line]:
    """What is not yet credited of each charge of these bookings. `credits` has the charge's own id."""
    return [Line(*row) for row in run_sql(db, _OUTSTANDING, {"bookings": list(booking_ids)})]


def line_values(db: Session, city: City, lines: Iterable[Line], month: date | None = None) -> dict[str, Any]:
    """Locks the record for them. Empty if they charge nothing."""
    rows = [
        line._asdict() | {"id": new_id(), "month": month or city.date_of(line.starts_at).replace(day=1)}
        for line in lines
        if line.amount
    ]
    if not rows:
        return {}
    lock_record(db, alone=False)
    return {"lines": to_json(rows).decode(), "now": clock.now()}


def append(db: Session, city: City, lines: Iterable[Line], month: date | None = None) -> list[UUID]:
    values = line_values(db, city, lines, month)
    return [each for (each,) in run_sql(db, _APPEND_ONCE, values)] if values else []


def credit_stays(db: Session, city: City, most: Mapping[UUID, int | None]) -> None:
    """Gives back so much of each booking's price, or all of it, but never what was credited before."""
    if most:
        lock_record(db, alone=False)
        stays = (line for line in outstanding(db, most) if line.kind == ChargeKind.STAY)
        append(db, city, (line.credited(most[line.booking_id]) for line in stays))
