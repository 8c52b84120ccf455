"""A confirmed slot is a promise: a change that would break one waits for the council to confirm it."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.areas.models import Area, Closure, SpotChange, TemporarySpots
from app.areas.schemas import AreaPatch, ClosureIn
from app.areas.service import get_area
from app.bookings import ledger
from app.bookings.kerb import read_kerb
from app.bookings.locks import lock_and_load_areas
from app.bookings.models import LIVE, LONGEST_STAY, Booking
from app.bookings.rules import describe_change
from app.bookings.schemas import BookingOut
from app.core import clock
from app.core.city import City
from app.core.errors import Problem, invalid, not_found
from app.core.spans import Span, covers, overlap

# What the opening hours and the number of spots depend on. The position sets holidays and sunsets.
_SHAPES_THE_KERB = {"spots", "hours", "lat", "lon"}


def change_area(db: Session, city: City, code: str, patch: AreaPatch, confirm: bool) -> Area:
    area = patch.apply_to(_locked(db, code))
    if patch.model_fields_set & _SHAPES_THE_KERB:
        reason = f"The council changed {area.name} to {area.spots} spot(s), open {area.hours}."
        _settle(db, city, area, reason, confirm)
    return area


def close(db: Session, city: City, code: str, new: ClosureIn, confirm: bool) -> SpotChange:
    area = _locked(db, code)
    closure = _add(db, city, Closure, area, new)
    what = area.name if new.spots is None else f"{new.spots} spot(s) at {area.name}"
    _settle(db, city, area, f"The council closed {what} {describe_change(city, closure)}", confirm)
    return closure


def add_spots(db: Session, city: City, code: str, new: ClosureIn) -> SpotChange:
    return _add(db, city, TemporarySpots, _locked(db, code), new)


def reopen(db: Session, code: str, closure_id: UUID) -> SpotChange:
    return _remove(db, Closure, _locked(db, code), closure_id)


def remove_spots(db: Session, city: City, code: str, spots_id: UUID, confirm: bool) -> SpotChange:
    area = _locked(db, code)
    spots = _remove(db, TemporarySpots, area, spots_id)
    _settle(db, city, area, f"The council took away temporary spots at {area.name}.", confirm)
    return spots


def _locked(db: Session, code: str) -> Area:
    return lock_and_load_areas(db, [code]).get(code) or get_area(db, code)


def _add(db: Session, city: City, kind: type[SpotChange], area: Area, new: ClosureIn) -> SpotChange:
    start, end = city.instant(new.start, "start"), city.instant(new.end, "end")
    if end <= start:
        raise invalid("end", f"{city.spelt(end)} is not after start.")
    if end <= clock.now():
        raise Problem(422, "in_the_past", f"{city.spelt(end)} is in the past.", field="end")
    change = kind(area_id=area.id, starts_at=start, ends_at=end, reason=new.reason, spots=new.spots)
    db.add(change)
    db.flush()
    return change


def _remove(db: Session, kind: type[SpotChange], area: Area, change_id: UUID) -> SpotChange:
    change = db.get(kind, change_id)
    if change is None or change.area_id != area.id:
        raise not_found(f"{change_id} at {area.name}")
    db.delete(change)
    return change


def _settle(db: Session, city: City, area: Area, reason: str, confirm: bool) -> None:
    db.flush()
    hit = _displaced(db, city, area)
    if hit and not confirm:
        detail = f"This would cancel {len(hit)} confirmed booking(s). Send it with ?confirm=true to go ahead."
        listed = [BookingOut.of(booking, city).model_dump(mode="json") for booking in hit]
        raise Problem(409, "bookings_affected", detail, bookings=listed)
    ledger.cancel(db, city, hit, reason)


def _displaced(db: Session, city: City, area: Area) -> Sequence[Booking]:
    """The bookings that no longer fit. Where spots are short, those booked first are kept."""
    now = clock.this_minute()
    coming = db.scalars(
        select(Booking)
        .where(Booking.area_id == area.id, Booking.status.in_(LIVE))
        .where(Booking.starts_at > now - LONGEST_STAY, Booking.ends_at > now)
        .order_by(Booking.id)
    ).all()
    if not coming:
        return []

    def rest_of(booking: Booking) -> Span:
        return max(booking.starts_at, now), booking.ends_at

    span = now, max(booking.ends_at for booking in coming)
    kerb = read_kerb(db, city, area, span)
    short = kerb.overbooked()
    in_doubt = [
        booking
        for booking in coming
        if not covers(kerb.open, rest_of(booking)) or any(overlap(part, booking.span) for part in short)
    ]
    kerb = read_kerb(db, city, area, span, ignoring=[booking.id for booking in in_doubt])
    displaced = []
    for booking in in_doubt:
        if kerb.has_room(rest_of(booking)):
            kerb.changes.append((*booking.span, -1))
        else:
            displaced.append(booking)
    return sorted(displaced, key=lambda booking: booking.starts_at)
