"""Checking in and out. A repeat of either is harmless."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings import service as bookings
from app.booking.bookings.models import LONGEST_STAY, Booking, Status
from app.booking.bookings.schemas import BookingIn
from app.booking.bookings.stay import Stay
from app.core.city import City
from app.core.errors import Problem
from app.core.http.fields import MAX_STAY_MINUTES
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.rules import check_stay_length
from app.council.carriers.models import Vehicle
from app.kerbside.arrivals.schemas import NowIn


def opens_at(city: City, booking: Booking) -> datetime:
    return booking.starts_at - city.check_in_minutes * clock.MINUTE


def require_due(city: City, booking: Booking) -> None:
    """The van is expected about now."""
    bookings.require_open(city, booking)
    if clock.now() < (opens := opens_at(city, booking)):
        when = city.hhmm if city.date_of(booking.starts_at) == city.today() else city.spelt
        detail = message(
            "check_in_too_early",
            "This booking starts at {start}. Check-in opens at {opens}.",
            start=when(booking.starts_at),
            opens=when(opens),
        )
        raise Problem(409, "too_early", detail, opens_at=city.local(opens).isoformat())


def check_in(db: Session, city: City, booking: Booking) -> Booking:
    """An early van's stay then starts now. A van that is here has left wherever it was checked in before."""
    before = [each for each in _parked(db, booking.carrier_id, booking.plate) if each is not booking]
    ledger.hold(db, [booking, *before])
    if booking.status == Status.CHECKED_IN:
        return booking
    require_due(city, booking)
    ledger.set_status(db, city, before, Status.COMPLETED)
    if (now := clock.this_minute()) < booking.starts_at:
        early = Stay.of(
            booking, start=now, minutes=clock.minutes_between(now, booking.ends_at), keeps_price=True
        )
        try:
            if early.minutes > MAX_STAY_MINUTES:
                check_stay_length(booking.area, early.minutes, booking.vehicle)
            ledger.write(db, city, [early], ledger.Rules.DRIVE)
        except Problem as refusal:
            cause = (
                message("no_spot_free_yet", "{area} has no spot free yet.", area=booking.area.name)
                if refusal.code == "area_full"
                else refusal.detail
            )
            detail = message(
                "check_in_later",
                "{cause} Check in at {start}, when your booking starts.",
                cause=cause,
                start=city.hhmm(booking.starts_at),
            )
            raise Problem(409, "no_room_yet", detail) from None
    booking.checked_in_at = clock.now()
    ledger.set_status(db, city, [booking], Status.CHECKED_IN)
    return booking


def check_out(db: Session, city: City, booking: Booking) -> Booking:
    """What is left of the stay is free at once."""
    ledger.hold(db, [booking])
    if booking.status == Status.CHECKED_IN:
        booking.checked_out_at = clock.now()
        ledger.set_status(db, city, [booking], Status.COMPLETED)
    elif booking.status != Status.COMPLETED:
        bookings.require_open(city, booking)
        raise Problem(
            409,
            "not_checked_in",
            message("not_checked_in", "This booking has no check-in. Check in first, or cancel it."),
        )
    return booking


def book_now(db: Session, city: City, carrier_id: UUID, body: NowIn) -> Booking:
    """Books from this minute, and checks in. A repeat within the minute gets the same booking."""
    before = _parked(db, carrier_id, body.vehicle)
    ledger.hold(db, before, body.area)
    for booking in before:
        just_made = clock.now() - booking.created_at < clock.MINUTE
        if just_made and (booking.area.code, booking.minutes) == (body.area, body.minutes):
            return booking
    # At the same area, a new booking would get round the longest stay.
    ledger.set_status(db, city, [each for each in before if each.area.code != body.area], Status.COMPLETED)
    made = bookings.book(db, city, carrier_id, BookingIn(**dict(body), start=clock.this_minute()))
    return check_in(db, city, db.get_one(Booking, made.id))


def _parked(db: Session, carrier_id: UUID, plate: str | None) -> list[Booking]:
    if plate is None:
        return []
    vehicle = (
        select(Vehicle.id).where(Vehicle.carrier_id == carrier_id, Vehicle.plate == plate).scalar_subquery()
    )
    recent = Booking.starts_at > clock.now() - 2 * LONGEST_STAY
    return list(
        db.scalars(
            select(Booking).where(Booking.vehicle_id == vehicle, Booking.status == Status.CHECKED_IN, recent)
        )
    )
