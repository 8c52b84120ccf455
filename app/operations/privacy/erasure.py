"""Erasing one carrier. What it booked and asked for stays in the statistics, under no name."""

from uuid import UUID

from sqlalchemy import select, union, update
from sqlalchemy.orm import Session

from app.access.grants.service import end_all
from app.booking.bookings import ledger
from app.booking.bookings.locks import lock_areas, lock_carrier
from app.booking.bookings.models import LIVE, Booking, Status
from app.booking.requests.models import PENDING, Request, RequestStatus
from app.booking.standing.models import Series
from app.booking.tour_requests.models import PENDING_TOUR, TourRequest, TourSeries
from app.booking.waiting.models import WAITING, Wait, WaitStatus
from app.core.city import read_city
from app.core.identity.auth import shut_out
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.models import Area
from app.council.carriers.models import Carrier
from app.council.carriers.service import get_carrier
from app.operations.privacy.anonymising import forget_carrier
from app.operations.privacy.mentions import forget_mentions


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

    if not carrier.erased_at:
        forget_mentions(db, carrier)
    end_all(db, carrier_id)
    db.execute(update(Request).where(pending).values(status=RequestStatus.WITHDRAWN))
    db.execute(update(Wait).where(waiting).values(status=WaitStatus.WITHDRAWN))
    own_tours = update(TourRequest).where(TourRequest.carrier_id == carrier_id, PENDING_TOUR)
    db.execute(own_tours.values(status=RequestStatus.WITHDRAWN))
    for kind in Series, TourSeries:
        db.execute(
            update(kind).where(kind.carrier_id == carrier_id, kind.ended_at.is_(None)).values(ended_at=now)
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

    carrier.erased_at = carrier.erased_at or now
    db.flush()
    forget_carrier(db, carrier_id)
    db.expire_all()
    return carrier
