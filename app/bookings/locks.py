"""All the locking that guards capacity, a vehicle's day and quotas.

Take locks in this order: areas, vehicles, carrier. Each function sorts its own rows, so transactions that
keep the order cannot deadlock. A wait beyond the lock timeout becomes a 503. Locks last until the commit,
and do not block the foreign-key checks of other transactions.
"""

from collections.abc import Iterable
from typing import TypeVar
from uuid import UUID

from sqlalchemy import ARRAY, Select, Text, Uuid, any_, bindparam, select
from sqlalchemy.orm import Session

from app.areas.models import Area
from app.carriers.models import Carrier, Vehicle

Row = TypeVar("Row")


def _locking(rows: Select[Row], *, shared: bool = False) -> Select[Row]:
    """The rows are read afresh, since they may have changed during the wait."""
    return rows.with_for_update(read=shared, key_share=not shared).execution_options(populate_existing=True)


_areas = select(Area).where(Area.code == any_(bindparam("codes", type_=ARRAY(Text)))).order_by(Area.id)
# Every pair of these carriers and plates. For one carrier that is exact; for the night it may be a few more.
_vehicles = (
    select(Vehicle)
    .where(Vehicle.plate == any_(bindparam("plates", type_=ARRAY(Text))))
    .where(Vehicle.carrier_id == any_(bindparam("carriers", type_=ARRAY(Uuid))))
    .order_by(Vehicle.id)
)

AREAS = _locking(_areas)
AREAS_SHARED = _locking(_areas, shared=True)
VEHICLES = _locking(_vehicles)
CARRIER = _locking(select(Carrier.id).where(Carrier.id == bindparam("carrier")))


def lock_areas(db: Session, codes: Iterable[str], *, shared: bool = False) -> dict[str, Area]:
    """An area's bookings, closures and requests change only under its lock. Unknown codes are left out.

    A shared lock is for adding requests: those calls need not wait for each other.
    """
    rows = db.scalars(AREAS_SHARED if shared else AREAS, {"codes": list(set(codes))})
    return {area.code: area for area in rows}


def lock_vehicles(db: Session, listings: Iterable[tuple[UUID, str]]) -> dict[tuple[UUID, str], Vehicle]:
    """By carrier and plate. Unknown ones are left out."""
    wanted = set(listings)
    if not wanted:
        return {}
    carriers, plates = zip(*wanted, strict=True)
    rows = db.scalars(VEHICLES, {"carriers": list(set(carriers)), "plates": list(set(plates))})
    return {(vehicle.carrier_id, vehicle.plate): vehicle for vehicle in rows}


def lock_carrier(db: Session, carrier_id: UUID) -> None:
    db.execute(CARRIER, {"carrier": carrier_id})
