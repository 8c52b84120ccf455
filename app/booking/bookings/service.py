"""First come: one stay booked, changed or cancelled by its carrier."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.booking.bookings import ledger, turned_away
from app.booking.bookings.alternatives import alternatives
from app.booking.bookings.locks import lock_vehicles
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking, Status
from app.booking.bookings.rules import AreaFull
from app.booking.bookings.schemas import (
    BookingIn,
    BookingOut,
    BookingPatch,
    BookingQuery,
    BookingSearch,
    StayQuery,
)
from app.booking.bookings.search_words import described_by
from app.booking.bookings.stay import Stay
from app.core.city import City
from app.core.errors import Problem, not_found
from app.core.languages.messages import joined, message
from app.core.time import clock
from app.core.time.spans import subtract
from app.council.areas.service import named_areas
from app.council.carriers.models import Vehicle


def book(
    db: Session, city: City, carrier_id: UUID, new: BookingIn, reply_status: int | None = None
) -> BookingOut:
    start = city.instant(new.start, "start")
    stay = Stay(carrier_id, new.area, start, new.minutes, new.vehicle, new.reference)
    return write_one(db, city, stay, reply_status=reply_status)


def get_booking(db: Session, carrier_id: UUID | None, booking_id: UUID) -> Booking:
    """One carrier's, or anyone's."""
    row = select(Booking).where(Booking.id == booking_id)
    booking = db.scalar(row.where(Booking.carrier_id == carrier_id) if carrier_id else row)
    if booking is None:
        raise not_found(message("booking_unknown", "There is no booking {id}.", id=booking_id))
    return booking


def find_bookings(db: Session, city: City, carrier_id: UUID | None, query: BookingQuery) -> Select[Booking]:
    """One carrier's, or everyone's. A booking is listed under the date on which it starts."""
    rows = select(Booking).where(*filters(db, city, Booking.starts_at, carrier_id, query))
    return rows.where(Booking.status == query.status) if query.status else rows


def search_bookings(db: Session, city: City, query: BookingSearch) -> Select[Booking]:
    rows = find_bookings(db, city, query.carrier, query)
    if query.q:
        rows = rows.where(described_by(query.q))
    if query.since:
        since = city.instant(query.since, "since")
        rows = rows.where(Booking.starts_at > since - LONGEST_STAY, Booking.ends_at > since)
    return rows.where(Booking.starts_at <= city.instant(query.until, "until")) if query.until else rows


def filters(
    db: Session, city: City, start: InstrumentedAttribute[datetime], carrier_id: UUID | None, query: StayQuery
) -> Iterator[ColumnElement[bool]]:
    """The query's conditions on the table of `start`: bookings or requests."""
    columns = start.table.c
    if carrier_id:
        yield columns.carrier_id == carrier_id
    if query.date:
        midnight, next_midnight = city.span_of(query.date)
        yield (start >= midnight) & (start < next_midnight)
    if query.area:
        yield columns.area_id == named_areas(db, [query.area], "area")[0].id
    if query.vehicle:
        yield columns.vehicle_id.in_(select(Vehicle.id).where(Vehicle.plate == query.vehicle))


def change(db: Session, city: City, booking: Booking, patch: BookingPatch) -> BookingOut:
    if (stay := changed_stay(db, city, booking, patch)) is None:
        return BookingOut.of(booking, city)
    given_up = [booking.span] if stay.area != booking.area.code else subtract([booking.span], [stay.span])
    reason = None if stay.moves else booking.reason
    return write_one(db, city, replace(stay, spent_minutes=ledger.minutes_passed(given_up), reason=reason))


def changed_stay(db: Session, city: City, booking: Booking, patch: BookingPatch) -> Stay | None:
    """Locks the booking. Null where the patch changes nothing."""
    area = patch.area or booking.area.code
    ledger.hold(db, [booking], area)
    require_open(city, booking)
    given = patch.model_fields_set
    stay = Stay(
        booking.carrier_id,
        area,
        city.instant(patch.start, "start") if patch.start else booking.starts_at,
        patch.minutes or booking.minutes,
        patch.vehicle if "vehicle" in given else booking.plate,
        patch.reference if "reference" in given else booking.reference,
        replaces=booking,
        walk_minutes=min(booking.walk_minutes, patch.minutes or booking.minutes)
        if area == booking.area.code
        else 0,
    )
    if booking.status == Status.CHECKED_IN and (stay.starts_elsewhere or stay.takes_new_vehicle):
        raise _parked(
            booking, message("parked_cannot_move", "Only its minutes and its reference can change.")
        )
    return stay if stay.moves or stay.takes_new_vehicle or stay.reference != booking.reference else None


def cancel(db: Session, city: City, booking: Booking) -> Booking:
    """Cancelling twice is harmless."""
    ledger.hold(db, [booking])
    if booking.status != Status.CANCELLED:
        if booking.status == Status.CHECKED_IN:
            raise _parked(booking, message("parked_cannot_cancel", "Check out instead."))
        require_open(city, booking)
        ledger.cancel(db, city, [booking])
    else:
        ledger.forget_lost_slots(db, [booking])
    return booking


def still_open(bookings: Sequence[Booking]) -> list[Booking]:
    """Those that their carrier can still give up: not checked in, and not over."""
    return [each for each in bookings if each.status == Status.CONFIRMED and each.ends_at > clock.now()]


def require_open(city: City, booking: Booking, grace: timedelta = timedelta()) -> None:
    if booking.status not in LIVE:
        state = {
            Status.COMPLETED: message("booking_is_checked_out", "This booking is checked out."),
            Status.NO_SHOW: message("booking_is_released", "This booking is released."),
            Status.CANCELLED: message("booking_is_cancelled", "This booking is cancelled."),
        }[Status(booking.status)]
        advice = message("make_a_new_booking", "Make a new one.")
        raise Problem(409, "booking_closed", joined([state, booking.reason, advice]))
    if booking.ends_at + grace <= clock.now():
        detail = message("stay_ended", "This booking ended at {time}.", time=city.spelt(booking.ends_at))
        raise Problem(409, "booking_closed", detail)


def _parked(booking: Booking, advice: str) -> Problem:
    return Problem(
        409,
        "checked_in",
        message(
            "van_checked_in",
            "The van is checked in at {area}. {advice}",
            area=booking.area.name,
            advice=advice,
        ),
    )


def write_one(
    db: Session,
    city: City,
    stay: Stay,
    under: ledger.Rules = ledger.Rules.FIRST_COME,
    reply_status: int | None = None,
) -> BookingOut:
    if stay.replaces and stay.starts_elsewhere and under is ledger.Rules.FIRST_COME:
        stay = replace(stay, rebooked=True)
    try:
        return ledger.write(db, city, [stay], under, reply_status)[0]
    except AreaFull as full:
        vehicles = lock_vehicles(db, [(stay.carrier_id, stay.plate)] if stay.plate else [])
        offers = alternatives(db, city, stay, next(iter(vehicles.values()), None))
        full.extra["alternatives"] = [offer.model_dump(mode="json") for offer in offers]
        if stay.replaces is None:
            full.afterwards = turned_away.noting([stay])
        raise
