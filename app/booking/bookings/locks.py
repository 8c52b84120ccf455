"""All the locking that guards capacity, a vehicle's day and quotas.

Take locks in this order: areas, vehicles, carrier. Each function sorts its own rows, so transactions that
keep the order cannot deadlock. A wait beyond the lock timeout becomes a 503. Locks last until the commit.

Rows come back as copies outside the session. Those are much quicker to make, and others are waiting.
"""

from collections.abc import Iterable
from typing import Any, TypeVar
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.db.database import Base, columns_of, copy_of, run_sql
from app.council.areas.models import Area
from app.council.carriers.models import Vehicle

Row = TypeVar("Row", bound=Base)

AREAS = "FROM areas WHERE code = ANY(%(codes)s) ORDER BY id FOR NO KEY UPDATE"
# Adding requests holds up only the publishing of a night, which must not miss one.
FOR_REQUESTS = "FROM areas WHERE code = ANY(%(codes)s) ORDER BY id FOR KEY SHARE"
FOR_PUBLISHING = "FROM areas WHERE code = ANY(%(codes)s) ORDER BY id FOR UPDATE"
# Every pair of these carriers and plates. For one carrier that is exact; for the night it may be a few more.
VEHICLES = """
    FROM vehicles WHERE plate = ANY(%(plates)s) AND carrier_id = ANY(%(carriers)s)
    ORDER BY id FOR NO KEY UPDATE
"""
CARRIER = "FROM carriers WHERE id = %(carrier)s FOR NO KEY UPDATE"


def _copies(db: Session, kind: type[Row], source: str, values: dict[str, Any]) -> list[Row]:
    return [copy_of(kind, row) for row in run_sql(db, f"SELECT {columns_of(kind)} {source}", values)]


def lock_areas(db: Session, codes: Iterable[str], source: str | None = None) -> dict[str, Area]:
    """An area's bookings, closures and answers change only under its lock. Unknown codes are left out."""
    areas = _copies(db, Area, source or AREAS, {"codes": list(set(codes))})
    return {area.code: area for area in areas}


def lock_and_load_areas(db: Session, codes: Iterable[str], source: str | None = None) -> dict[str, Area]:
    """The session's own objects, read afresh, since the rows may have changed during the wait."""
    locked = select(Area).where(Area.code.in_(list(lock_areas(db, codes, source))))
    return {area.code: area for area in db.scalars(locked.execution_options(populate_existing=True))}


def lock_vehicles(db: Session, listings: Iterable[tuple[UUID, str]]) -> dict[tuple[UUID, str], Vehicle]:
    """By carrier and plate. Unknown ones are left out."""
    wanted = set(listings)
    if not wanted:
        return {}
    carriers, plates = (list(set(column)) for column in zip(*wanted, strict=True))
    vehicles = _copies(db, Vehicle, VEHICLES, {"carriers": carriers, "plates": plates})
    return {(vehicle.carrier_id, vehicle.plate): vehicle for vehicle in vehicles}


def lock_carrier(db: Session, carrier_id: UUID) -> None:
    run_sql(db, f"SELECT id {CARRIER}", {"carrier": carrier_id})
