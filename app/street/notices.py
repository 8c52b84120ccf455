"""The mail that tells each carrier what a change by the council did to its bookings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from uuid import UUID

from sqlalchemy.orm import Session

from app.bookings.models import Booking, Status
from app.core.city import City
from app.mail.outbox import post


def slot_of(city: City, booking: Booking) -> str:
    return f"{booking.area.name}, {city.spelt(booking.starts_at)}-{city.hhmm(booking.ends_at)}"


def send_notices(
    db: Session, city: City, reason: str, before: Mapping[UUID, str], bookings: Sequence[Booking]
) -> None:
    """`before` has each booking's `slot_of` before the change."""
    lines: defaultdict[UUID, list[str]] = defaultdict(list)
    for booking in bookings:
        now = "is cancelled" if booking.status == Status.CANCELLED else f"is now at {slot_of(city, booking)}"
        whose = ", ".join(filter(None, [booking.plate, booking.reference]))
        lines[booking.carrier_id].append(f"- {before[booking.id]}{f' ({whose})' if whose else ''} {now}.")
    for carrier_id, own in lines.items():
        post(db, carrier_id, f"The council changed {len(own)} of your bookings", [reason, "", *own])
