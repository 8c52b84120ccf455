"""A booking's link, with which its driver needs no account."""

from sqlalchemy import delete, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.bookings.models import Booking
from app.core.audit import act_as
from app.core.links import Link, LinkKind, follow

PATH = "/stay/{token}"


def path_for(db: Session, booking: Booking) -> str:
    """The same each time, until it is revoked."""
    new = insert(Link).values(kind=LinkKind.BOOKING, carrier_id=booking.carrier_id, booking_id=booking.id)
    db.execute(new.on_conflict_do_nothing())
    return PATH.format(token=db.scalars(select(Link.token).where(Link.booking_id == booking.id)).one())


def revoke(db: Session, booking: Booking) -> None:
    db.execute(delete(Link).where(Link.booking_id == booking.id))


def booking_behind(db: Session, token: str) -> Booking:
    booking = db.get_one(Booking, follow(db, LinkKind.BOOKING, token).booking_id)
    act_as(db, "driver")
    return booking
