"""A carrier that cancels too late for anybody else to plan on the time."""

from sqlalchemy.orm import Session

from app.booking.bookings.models import Booking
from app.core.city import City
from app.core.time import clock
from app.council.tariffs.service import price_list


def is_late(db: Session, city: City, booking: Booking) -> bool:
    """Undoing a booking that was just made is not late, nor is giving up one that the council has changed."""
    prices = price_list(db, booking.tariff_id)
    if city.late_cancel_minutes is None and not (prices and prices.tariffs.late_cancel_fee):
        return False
    # Only the council gives a reason when it changes a booking.
    if clock.now() < booking.created_at + clock.GRACE or (booking.reason and booking.version > 1):
        return False
    return (
        booking.moved_late or clock.now() > booking.starts_at - (city.late_cancel_minutes or 0) * clock.MINUTE
    )
