"""The one way in. Every booking is made, changed and cancelled here: lock, check, write, tell."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from uuid import UUID

from sqlalchemy import select, text
from sqlalchemy.orm import Session

from app.areas.models import Area
from app.areas.rules import check_stay_length, check_vehicle
from app.areas.service import unknown_area
from app.bookings import diary, rules
from app.bookings.allowance import check_quotas
from app.bookings.locks import lock_areas, lock_vehicles
from app.bookings.models import Booking, Status
from app.bookings.schemas import BookingOut
from app.bookings.stay import Stay
from app.carriers.models import Vehicle
from app.carriers.service import unknown_vehicle
from app.core import clock
from app.core.city import City
from app.core.database import new_id
from app.core.errors import TryAgain
from app.events.outbox import tell

Vehicles = Mapping[tuple[UUID, str], Vehicle]


def write(db: Session, city: City, stays: Sequence[Stay], *, first_come: bool = True) -> list[Booking]:
    """Books all the stays, or raises and books none.

    Opening hours and capacity hold for every stay. The night's slots are not `first_come`: their requests
    met the other rules when they were sent.
    """
    if not stays:
        return []
    areas = lock_areas(db, (stay.area for stay in stays))
    vehicles = lock_vehicles(db, ((stay.carrier_id, stay.plate) for stay in stays if stay.plate))
    for stay in stays:
        if stay.area not in areas:
            raise unknown_area(stay.area)
        if first_come:
            _check_stay(db, city, areas[stay.area], vehicles, stay)
    if moving := [stay for stay in stays if stay.takes_new_time]:
        rules.check_room(db, city, areas, moving, _replaced(moving))
    if first_come and (claims := [stay for stay in stays if stay.takes_new_time or stay.takes_new_vehicle]):
        _check_diaries(db, city, areas, vehicles, claims)
        check_quotas(db, city, claims)

    if len(_replaced(moving)) > 1:
        # Two stays that swap places overlap until both rows are written.
        db.execute(text("SET CONSTRAINTS bookings_fit DEFERRED"))
    bookings = [_filled(stay, areas[stay.area], _vehicle_of(stay, vehicles)) for stay in stays]
    db.add_all(bookings)
    db.flush()
    _tell(db, city, "booking.confirmed", [booking for booking in bookings if booking.version == 1])
    _tell(db, city, "booking.changed", [booking for booking in bookings if booking.version > 1])
    return bookings


def hold(db: Session, bookings: Sequence[Booking], *other_areas: str) -> None:
    """Locks bookings that were read without a lock, by locking their areas and any they may move to."""
    lock_areas(db, [*(booking.area.code for booking in bookings), *other_areas])
    read = {booking.id: booking.version for booking in bookings}
    if dict(db.execute(select(Booking.id, Booking.version).where(Booking.id.in_(read))).all()) != read:
        raise TryAgain


def cancel(db: Session, city: City, bookings: Sequence[Booking], reason: str | None = None) -> None:
    """The bookings' areas must be locked. Only the council gives a `reason`."""
    for booking in bookings:
        booking.status, booking.reason = Status.CANCELLED, reason
        booking.version += 1
    db.flush()
    _tell(db, city, "booking.cancelled", bookings)


def _vehicle_of(stay: Stay, vehicles: Vehicles) -> Vehicle | None:
    return vehicles.get((stay.carrier_id, stay.plate)) if stay.plate else None


def _replaced(stays: Sequence[Stay]) -> list[UUID]:
    return [stay.replaces.id for stay in stays if stay.replaces]


def _check_stay(db: Session, city: City, area: Area, vehicles: Vehicles, stay: Stay) -> None:
    vehicle = _vehicle_of(stay, vehicles)
    if stay.plate and stay.takes_new_vehicle and (vehicle is None or vehicle.removed_at):
        raise unknown_vehicle(stay.plate)
    if stay.takes_new_time or stay.takes_new_vehicle:
        check_vehicle(area, vehicle)
    if stay.takes_new_time:
        check_stay_length(area, stay.minutes)
        rules.check_start(db, city, area, stay)


def _check_diaries(
    db: Session, city: City, areas: Mapping[str, Area], vehicles: Vehicles, stays: Sequence[Stay]
) -> None:
    entries: defaultdict[Vehicle, list[diary.Entry]] = defaultdict(list)
    for stay in stays:
        if vehicle := _vehicle_of(stay, vehicles):
            entries[vehicle].append(diary.Entry(areas[stay.area], stay.start, stay.end))
    for vehicle, new in entries.items():
        diary.check_diary(db, city, vehicle, new, _replaced(stays))


def _filled(stay: Stay, area: Area, vehicle: Vehicle | None) -> Booking:
    booking = stay.replaces or Booking(
        id=new_id(),
        carrier_id=stay.carrier_id,
        request_id=stay.request_id,
        tour_id=stay.tour_id,
        stop=stay.stop,
        status=Status.CONFIRMED,
        version=0,
        created_at=clock.now(),
    )
    booking.area, booking.vehicle, booking.reference = area, vehicle, stay.reference
    booking.starts_at, booking.ends_at = stay.span
    booking.version += 1
    return booking


def _tell(db: Session, city: City, event_type: str, bookings: Sequence[Booking]) -> None:
    tell(db, event_type, [(booking.carrier_id, BookingOut.of(booking, city)) for booking in bookings])
