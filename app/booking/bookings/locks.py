"""All the locking that guards capacity, a vehicle's day and quotas.

Take locks in this order: areas, vehicles, carrier. Each function sorts its own rows, so transactions that
keep the order cannot deadlock. A wait beyond the lock timeout becomes a 503. Locks last until the commit.

Rows come back as copies outside the session. Those are much quicker to make, and others are waiting.
"""

from collections.abc import Iterable
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.db.database import columns_of, copy_of, run_sql
from app.core.db.read_ahead import Query, read
from app.council.areas.models import Area
from app.council.carriers.models import Vehicle
from app.council.quotas.models import Quota
from app.council.quotas.service import QUOTAS, in_force

AREAS = "FROM areas WHERE code = ANY(%(codes)s::text[]) ORDER BY id FOR NO KEY UPDATE"
# Adding requests holds up only the publishing of a night, which must not miss one.
FOR_REQUESTS = "FROM areas WHERE code = ANY(%(codes)s) ORDER BY id FOR KEY SHARE"
FOR_PUBLISHING = "FROM areas WHERE code = ANY(%(codes)s) ORDER BY id FOR UPDATE"
# Every pair of these carriers and plates. For one carrier that is exact; for the night it may be a few more.
VEHICLES = """
    FROM vehicles WHERE plate = ANY(%(plates)s::text[]) AND carrier_id = ANY(%(carriers)s::uuid[])
    ORDER BY id FOR NO KEY UPDATE
"""
CARRIER = "FROM carriers WHERE id = %(carrier)s FOR NO KEY UPDATE"


def areas_query(codes: Iterable[str], source: str | None = None) -> Query:
    return Query(f"SELECT {columns_of(Area)} {source or AREAS}", {"codes": list(set(codes))})


def lock_areas(db: Session, codes: Iterable[str], source: str | None = None) -> dict[str, Area]:
    """An area's bookings, closures and answers change only under its lock. Unknown codes are left out."""
    areas = (copy_of(Area, row) for row in read(db, areas_query(codes, source)))
    return {area.code: area for area in areas}


def lock_and_load_areas(db: Session, codes: Iterable[str], source: str | None = None) -> dict[str, Area]:
    """The session's own objects, read afresh, since the rows may have changed during the wait."""
    locked = select(Area).where(Area.code.in_(list(lock_areas(db, codes, source))))
    return {area.code: area for area in db.scalars(locked.execution_options(populate_existing=True))}


def vehicles_query(listings: Iterable[tuple[UUID, str]]) -> Query:
    carriers, plates = (list(set(column)) for column in zip(*listings, strict=True))
    return Query(f"SELECT {columns_of(Vehicle)} {VEHICLES}", {"carriers": carriers, "plates": plates})


def lock_vehicles(db: Session, listings: Iterable[tuple[UUID, str]]) -> dict[tuple[UUID, str], Vehicle]:
    """By carrier and plate. Unknown ones are left out."""
    wanted = set(listings)
    if not wanted:
        return {}
    vehicles = (copy_of(Vehicle, row) for row in read(db, vehicles_query(wanted)))
    return {(vehicle.carrier_id, vehicle.plate): vehicle for vehicle in vehicles}


def lock_carrier(db: Session, carrier_id: UUID) -> None:
    run_sql(db, f"SELECT id {CARRIER}", {"carrier": carrier_id})


def quotas_query(carrier_id: UUID) -> Query:
    return Query(f"SELECT (SELECT id {CARRIER}), {columns_of(Quota)} {QUOTAS}", {"carrier": carrier_id})


def lock_quotas(db: Session, city: City, carrier_id: UUID) -> list[Quota]:
    """The carrier's quotas. It is locked only if it has any."""
    if not city.has_quotas:
        return []
    rows = read(db, quotas_query(carrier_id))
    # What counts against them must be stored before it is counted.
    db.flush()
    return in_force(row[1:] for row in rows)
