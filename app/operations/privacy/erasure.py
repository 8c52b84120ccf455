"""Erasing one carrier. What it booked and asked for stays in the statistics, under no name."""

from uuid import UUID

from sqlalchemy import delete, select, union, update
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings.locks import lock_areas, lock_carrier
from app.booking.bookings.models import LIVE, Booking, Status
from app.booking.requests.models import PENDING, Request, RequestStatus
from app.booking.standing.models import Series
from app.booking.waiting.models import WAITING, Wait, WaitStatus
from app.core.city import read_city
from app.core.identity.auth import ApiKey, shut_out
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.models import Area
from app.council.carriers.models import Carrier
from app.council.carriers.service import get_carrier
from app.notify.events.models import Event
from app.operations.privacy.anonymising import anonymise, forget_contact

_OWN = dict.fromkeys(
    ["bookings", "requests", "waits", "tours", "series", "charges"], "carrier_id = :carrier"
) | {
    "taken_spots": "booking_id IN (SELECT id FROM bookings WHERE carrier_id = :carrier)",
    # A hired van's events at another carrier's booking are that carrier's.
    "sensor_events": """id IN (
        SELECT seen.id FROM bookings JOIN sensor_events AS seen ON booking_id = bookings.id
        WHERE carrier_id = :carrier
        UNION
        SELECT seen.id FROM vehicles JOIN sensor_events AS seen USING (plate)
        WHERE carrier_id = :carrier AND booking_id IS NULL
    )""",
}


def erase(db: Session, carrier_id: UUID) -> Carrier:
    """Gives up all that it holds or waits for. Erasing twice is harmless."""
    shut_out(db, carrier_id)
    carrier, now, city = get_carrier(db, carrier_id), clock.now(), read_city(db)
    coming = (Booking.carrier_id == carrier_id) & Booking.status.in_(LIVE) & (Booking.ends_at > now)
    pending, waiting = (Request.carrier_id == carrier_id) & PENDING, (Wait.carrier_id == carrier_id) & WAITING
    areas = union(
        select(Booking.area_id).where(coming),
        select(Request.area_id).where(pending),
        select(Wait.area_id).where(waiting),
    )
    lock_areas(db, db.scalars(select(Area.code).where(Area.id.in_(areas))))
    lock_carrier(db, carrier_id)

    db.execute(
        update(ApiKey)
        .where(ApiKey.carrier_id == carrier_id, ApiKey.revoked_at.is_(None))
        .values(revoked_at=now)
    )
    db.execute(update(Request).where(pending).values(status=RequestStatus.WITHDRAWN))
    db.execute(update(Wait).where(waiting).values(status=WaitStatus.WITHDRAWN))
    db.execute(
        update(Series).where(Series.carrier_id == carrier_id, Series.ended_at.is_(None)).values(ended_at=now)
    )
    held = db.scalars(select(Booking).where(coming)).all()
    ledger.hold(db, held)
    ledger.cancel(
        db,
        city,
        [each for each in held if each.status == Status.CONFIRMED],
        message("cancelled_by_erasure", "The carrier was erased."),
    )
    ledger.set_status(db, city, [each for each in held if each.status == Status.CHECKED_IN], Status.COMPLETED)

    anonymise(db, _OWN, {"carrier": carrier_id})
    forget_contact(db, carrier_id)
    db.execute(delete(Event).where(Event.carrier_id == carrier_id))
    db.expire_all()
    carrier.erased_at = carrier.erased_at or now
    return carrier
