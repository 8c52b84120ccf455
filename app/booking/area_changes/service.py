"""A confirmed slot is a promise: a change that would break one waits for the council to confirm it."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.area_changes.notices import send_notices, slot_of
from app.booking.area_changes.replacing import place_again, warm_up
from app.booking.area_changes.schemas import ChangedArea, ChangedSpots
from app.booking.bookings import ledger
from app.booking.bookings.alternatives import neighbours
from app.booking.bookings.kerb import read_kerb
from app.booking.bookings.locks import lock_and_load_areas
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking, Status
from app.booking.bookings.rules import describe_change
from app.booking.bookings.schemas import BookingOut
from app.core.city import City
from app.core.errors import Problem, invalid, not_found
from app.core.languages.messages import Message, message, plural
from app.core.time import clock
from app.core.time.spans import Span, covers, overlap
from app.council.areas.models import Area, Closure, SpotChange, TemporarySpots
from app.council.areas.schemas import AreaOut, AreaPatch, ClosureIn, SpotChangeOut
from app.council.areas.service import get_area

# What the opening hours and the number of spots depend on. The position sets holidays and sunsets.
_SHAPES_THE_KERB = {"spots", "hours", "lat", "lon"}


def change_area(db: Session, city: City, code: str, patch: AreaPatch, confirm: bool) -> ChangedArea:
    area, affected = patch.apply_to(_locked(db, city, code, confirm)), []
    if (area.lat is None) != (area.lon is None):
        raise invalid(
            "lat" if area.lat is None else "lon",
            message(
                "area_needs_both_coordinates",
                "{area} has no position yet. Give both lat and lon.",
                area=area.name,
            ),
        )
    if patch.model_fields_set & _SHAPES_THE_KERB:
        affected = settle(db, city, area, changed_to(area), confirm)
    return ChangedArea(**dict(AreaOut.of(area)), bookings=affected)


def changed_to(area: Area) -> Message:
    return plural(
        "council_changed_area",
        "The council changed {area} to {count} spot, open {hours}.",
        "The council changed {area} to {count} spots, open {hours}.",
        count=area.spots,
        area=area.name,
        hours=area.hours,
    )


def close(db: Session, city: City, code: str, new: ClosureIn, confirm: bool) -> ChangedSpots:
    area = _locked(db, city, code, confirm)
    closure = _add(db, city, Closure, area, new)
    what = (
        area.name
        if new.spots is None
        else plural(
            "spots_at_area",
            "{count} spot at {area}",
            "{count} spots at {area}",
            count=new.spots,
            area=area.name,
        )
    )
    affected = settle(
        db,
        city,
        area,
        message(
            "council_closed",
            "The council closed {what} {when}",
            what=what,
            when=describe_change(city, closure),
        ),
        confirm,
    )
    return ChangedSpots(**dict(SpotChangeOut.of(closure, code, city)), bookings=affected)


def add_spots(db: Session, city: City, code: str, new: ClosureIn) -> SpotChange:
    return _add(db, city, TemporarySpots, _locked(db, city, code), new)


def reopen(db: Session, city: City, code: str, closure_id: UUID) -> SpotChange:
    return _remove(db, Closure, _locked(db, city, code), closure_id)


def remove_spots(db: Session, city: City, code: str, spots_id: UUID, confirm: bool) -> ChangedSpots:
    area = _locked(db, city, code, confirm)
    spots = _remove(db, TemporarySpots, area, spots_id)
    affected = settle(
        db,
        city,
        area,
        message("council_removed_spots", "The council took away temporary spots at {area}.", area=area.name),
        confirm,
    )
    return ChangedSpots(**dict(SpotChangeOut.of(spots, code, city)), bookings=affected)


def _locked(db: Session, city: City, code: str, confirm: bool = False) -> Area:
    """With `confirm`, also the areas that bookings may move to. Any change may free time for the waiting."""
    area = get_area(db, code)
    if confirm:
        # Loading the search can take seconds, which nobody should spend waiting for a lock.
        warm_up()
    lock_and_load_areas(db, [code, *(neighbours(db, area, city.move_metres) if confirm else [])])
    ledger.note_freed(db, [code])
    return area


def _add(db: Session, city: City, kind: type[SpotChange], area: Area, new: ClosureIn) -> SpotChange:
    start, end = city.instant(new.start, "start"), city.instant(new.end, "end")
    if end <= start:
        raise invalid("end", message("end_not_after_start", "{end} is not after start.", end=city.spelt(end)))
    if end <= clock.now():
        raise Problem(
            422,
            "in_the_past",
            message("time_in_the_past", "{time} is in the past.", time=city.spelt(end)),
            field="end",
        )
    change = kind(area_id=area.id, starts_at=start, ends_at=end, reason=new.reason, spots=new.spots)
    db.add(change)
    db.flush()
    return change


def _remove(db: Session, kind: type[SpotChange], area: Area, change_id: UUID) -> SpotChange:
    change = db.get(kind, change_id)
    if change is None or change.area_id != area.id:
        raise not_found(
            message("spot_change_unknown", "There is no {id} at {area}.", id=change_id, area=area.name)
        )
    db.delete(change)
    return change


def settle(db: Session, city: City, area: Area, reason: str, confirm: bool) -> list[BookingOut]:
    """Deals with the bookings that the area, as changed and locked, no longer has room for. Returns them."""
    db.flush()
    hit = displaced(db, city, area)
    if hit and not confirm:
        raise bookings_affected(city, hit)
    if not hit:
        return []
    before = {booking.id: slot_of(city, booking) for booking in hit}
    place_again(db, city, area, hit, reason)
    changed = db.scalars(select(Booking).where(Booking.id.in_(before)).order_by(Booking.starts_at)).all()
    send_notices(db, city, reason, before, changed)
    return [BookingOut.of(booking, city) for booking in changed]


def bookings_affected(city: City, hit: Sequence[Booking]) -> Problem:
    detail = plural(
        "bookings_affected",
        "This would move or cancel {count} booking. Send it with ?confirm=true to go ahead.",
        "This would move or cancel {count} bookings. Send it with ?confirm=true to go ahead.",
        count=len(hit),
    )
    listed = [BookingOut.of(booking, city).model_dump(mode="json") for booking in hit]
    return Problem(409, "bookings_affected", detail, bookings=listed)


def displaced(db: Session, city: City, area: Area) -> Sequence[Booking]:
    """The bookings that no longer fit. Where spots are short, parked vans stay, then the first booked."""
    now = clock.this_minute()
    coming = db.scalars(
        select(Booking)
        .where(Booking.area_id == area.id, Booking.status.in_(LIVE))
        .where(Booking.starts_at > now - LONGEST_STAY, Booking.ends_at > now)
        .order_by(Booking.status != Status.CHECKED_IN, Booking.id)
    ).all()
    if not coming:
        return []

    def rest_of(booking: Booking) -> Span:
        return max(booking.starts_at, now), booking.ends_at

    span = now, max(booking.ends_at for booking in coming)
    kerb = read_kerb(db, city, area, span, gaps=False)
    short = kerb.overbooked()
    in_doubt = [
        booking
        for booking in coming
        if not covers(kerb.open, rest_of(booking)) or any(overlap(part, booking.span) for part in short)
    ]
    kerb = read_kerb(db, city, area, span, ignoring=[booking.id for booking in in_doubt], gaps=False)
    hit = []
    for booking in in_doubt:
        if kerb.has_room(rest_of(booking)):
            kerb.add(booking.span)
        else:
            hit.append(booking)
    return sorted(hit, key=lambda booking: booking.starts_at)
