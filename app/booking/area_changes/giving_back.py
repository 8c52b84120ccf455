"""A slot that a change took goes back to its holder when it is there again, ahead of the waiting list."""

from collections.abc import Callable, Collection, Sequence
from uuid import UUID

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.booking.area_changes.terms import broken_term, terms_of
from app.booking.bookings import ledger
from app.booking.bookings.kerb import read_kerb
from app.booking.bookings.locks import lock_vehicles
from app.booking.bookings.models import LIVE, Booking, LostSlot, Status
from app.booking.bookings.stay import Stay
from app.booking.carrier_limits.rules import limited_carriers
from app.core.city import City
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.models import Area
from app.council.areas.rules import admits
from app.council.carriers.models import Carrier


def slots_to_lose(db: Session, bookings: Sequence[Booking]) -> dict[UUID, LostSlot]:
    """For `note_lost`, before the bookings change. One that is hit again is still owed its first slot."""
    known = select(LostSlot).where(LostSlot.booking_id.in_([booking.id for booking in bookings]))
    lost = {each.booking_id: each for each in db.scalars(known)}
    for booking in bookings:
        slot = lost.setdefault(booking.id, LostSlot(booking_id=booking.id))
        if slot.version != booking.version:
            slot.area_id, slot.starts_at, slot.ends_at = booking.area_id, *booking.span
            slot.walk_minutes = booking.walk_minutes
    return lost


def note_lost(db: Session, lost: dict[UUID, LostSlot], changed: Sequence[Booking]) -> None:
    for booking in changed:
        lost[booking.id].version = booking.version
        db.add(lost[booking.id])


def give_back(db: Session, city: City, areas: Collection[Area], before: Callable[[Booking], None]) -> None:
    """The areas must be locked. `before` is called with each booking that is about to go back."""
    by_id = {area.id: area for area in areas}
    db.execute(delete(LostSlot).where(LostSlot.area_id.in_(by_id), LostSlot.ends_at <= clock.now()))
    owed = list(
        db.execute(
            select(LostSlot, Booking)
            .join(Booking, (Booking.id == LostSlot.booking_id) & (Booking.version == LostSlot.version))
            .join(Carrier, Carrier.id == Booking.carrier_id)
            .where(LostSlot.area_id.in_(by_id), Carrier.erased_at.is_(None))
            .order_by(Booking.id)
        )
    )
    limited = limited_carriers(db, city, *{booking.carrier_id for _, booking in owed})
    owed = [each for each in owed if each[1].carrier_id not in limited or each[1].status in LIVE]
    # One that goes back may leave the very slot that another is owed.
    while len(left := [each for each in owed if not _returned(db, city, by_id, *each, before)]) < len(owed):
        owed = left


def _returned(
    db: Session,
    city: City,
    areas: dict[int, Area],
    lost: LostSlot,
    booking: Booking,
    before: Callable[[Booking], None],
) -> bool:
    area, now = areas[lost.area_id], clock.this_minute()
    stay = Stay.of(
        booking,
        area=area.code,
        start=lost.starts_at,
        minutes=clock.minutes_between(lost.starts_at, lost.ends_at),
        walk_minutes=lost.walk_minutes,
        reason=message(
            "slot_given_back", "{area} has room again, so you have your booking back.", area=area.name
        ),
    )
    if stay.starts_elsewhere and not _can_still_come(city, booking, stay):
        return False
    rest = max(stay.start, now), stay.end
    if not (stay.moves and read_kerb(db, city, area, rest, [booking.id]).has_room(rest)):
        return False
    ledger.hold(db, [booking])
    lock_vehicles(db, [(booking.carrier_id, booking.plate)] if booking.plate else [])
    terms = terms_of(db, city, booking)
    if not admits(area, booking.vehicle, stay.minutes) or broken_term(db, city, booking, terms, stay, area):
        return False
    before(booking)
    ledger.write(db, city, [stay], ledger.Rules.KERB)
    db.delete(lost)
    return True


def _can_still_come(city: City, booking: Booking, stay: Stay) -> bool:
    """A driver who is about to use another slot is not sent back."""
    if booking.checked_in_at or stay.start < clock.earliest_start():
        return False
    if booking.status == Status.CANCELLED:
        return not (booking.vehicle and booking.vehicle.removed_at)
    return booking.starts_at >= clock.this_minute() + city.notice_minutes * clock.MINUTE
