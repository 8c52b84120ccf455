"""A driver finds the spot taken."""

from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings import service as bookings
from app.booking.bookings.alternatives import alternatives, neighbours
from app.booking.bookings.models import Booking, Status
from app.booking.bookings.schemas import Alternative, BookingOut
from app.booking.bookings.stay import Stay
from app.core.city import DAY, City
from app.core.errors import Problem
from app.core.languages.messages import message
from app.core.time import clock
from app.kerbside.arrivals.blockers import is_threatened
from app.kerbside.arrivals.checking import require_due
from app.kerbside.arrivals.models import TakenSpot
from app.kerbside.arrivals.schemas import AlternativeIn, TakenIn, TakenOut

# The books show the spot as free, so it is offered again only after a warden could have cleared it.
CLEARED_AFTER = 15 * clock.MINUTE


def report_of(db: Session, booking: Booking) -> TakenSpot | None:
    return db.scalar(
        select(TakenSpot).where(TakenSpot.booking_id == booking.id, TakenSpot.area_id == booking.area_id)
    )


def report(db: Session, city: City, booking: Booking, seen: TakenIn) -> TakenOut:
    """A repeat adds to the first report, and opens it again if the van had left and come back."""
    ledger.hold(db, [booking])
    require_due(city, booking)
    taken = report_of(db, booking) or TakenSpot(booking_id=booking.id, area_id=booking.area_id)
    taken.plate, taken.note = seen.plate or taken.plate, seen.note or taken.note
    if taken.moved_on:
        taken.moved_on, taken.reported_at, taken.closed_at = False, clock.now(), None
    db.add(taken)
    db.flush()
    return TakenOut(id=taken.id, alternatives=offers(db, city, booking))


def _last_start(booking: Booking) -> datetime:
    """A van that is checked in stays so, and must not be taken to be there all day."""
    return clock.this_minute() + (CLEARED_AFTER if booking.status == Status.CHECKED_IN else DAY)


def offers(db: Session, city: City, booking: Booking) -> list[Alternative]:
    """For a van that is there, from now. For one that is warned on its way, from the start of its slot."""
    now = clock.this_minute() if report_of(db, booking) else max(clock.this_minute(), booking.starts_at)
    nearby = alternatives(db, city, Stay.of(booking, start=now), booking.vehicle)
    later = alternatives(db, city, Stay.of(booking, start=now + CLEARED_AFTER), booking.vehicle)
    here = (
        offer
        for offer in later
        if offer.area == booking.area.code and now + CLEARED_AFTER <= offer.start <= _last_start(booking)
    )
    return [
        *(offer for offer in nearby if offer.area != booking.area.code),
        *sorted(here, key=lambda offer: offer.start)[:1],
    ]


def take_alternative(db: Session, city: City, booking: Booking, offer: AlternativeIn) -> BookingOut:
    """Unlike a plain change, it also moves a van that has checked in."""
    ledger.hold(db, [booking], offer.area)
    stay = Stay.of(booking, area=offer.area, start=city.instant(offer.start, "start"), keeps_price=True)
    if not stay.moves:
        return BookingOut.of(booking, city)
    bookings.require_open(city, booking)
    if (taken := report_of(db, booking)) is None and not (
        booking.warned_at or is_threatened(db, city, booking)
    ):
        raise Problem(
            409,
            "not_reported",
            message("spot_not_reported", "Report the spot as taken first, or change the booking."),
        )
    nearby = offer.area == booking.area.code or offer.area in neighbours(db, booking.area)
    if not nearby or stay.start > _last_start(booking):
        raise Problem(
            422,
            "not_offered",
            message(
                "alternative_not_offered", "That is too far off. Take one of the alternatives, or book anew."
            ),
        )
    if taken:
        taken.moved_on = True
    return bookings.write_one(db, city, stay)
