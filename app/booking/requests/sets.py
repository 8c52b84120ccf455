"""A vehicle's requests of one date that are to be served all, or not at all."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings.service import still_open
from app.booking.requests.models import Cause, Request, RequestStatus
from app.core.city import City
from app.core.languages.messages import message

BROKEN_SET = message(
    "set_broken", "You asked for all of this vehicle's requests or none, and not all could be served."
)


def give_up_broken_sets(db: Session, city: City, declined: Sequence[Request]) -> list[Request]:
    """Declines the rest of these requests' sets, where areas that were allocated earlier confirmed it.

    The requests are of one date. Returns those whose bookings were cancelled.
    """
    vehicles = {request.vehicle_id for request in declined if request.all_or_none}
    if not vehicles:
        return []
    start, end = city.span_of(city.date_of(declined[0].earliest))
    rest = select(Request).where(
        Request.vehicle_id.in_(vehicles), Request.earliest >= start, Request.earliest < end
    )
    confirmed = db.scalars(rest.where(Request.all_or_none, Request.status == RequestStatus.CONFIRMED)).all()
    if not (bookings := still_open([each.booking for each in confirmed if each.booking])):
        return []
    ledger.hold(db, bookings)
    ledger.cancel(db, city, bookings, BROKEN_SET)
    given_up = [request for request in confirmed if request.booking in bookings]
    for request in given_up:
        request.status, request.cause, request.reason = RequestStatus.DECLINED, Cause.ALL_OR_NONE, BROKEN_SET
        request.shift_minutes = None
    return given_up
