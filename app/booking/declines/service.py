"""What is free instead of a declined request or tour. Booking it first come confirms what was declined."""

from datetime import datetime
from typing import Any

from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings import service as bookings
from app.booking.bookings.alternatives import alternatives, shift_of
from app.booking.bookings.locks import lock_areas
from app.booking.bookings.schemas import Alternative
from app.booking.bookings.stay import Stay
from app.booking.declines.schemas import InsteadIn
from app.booking.requests.models import Request, RequestStatus
from app.booking.tour_requests.models import TourRequest
from app.booking.tours import service as tours
from app.booking.tours.schemas import PlanOut, StartWindow, TourIn
from app.booking.tours.stops import stored_instant
from app.core.city import City
from app.core.errors import Problem, invalid
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.rules import admits

# In minutes. Each step costs a plan, and the last leaves the whole date free.
WIDENINGS = 0, 15, 30, 60, 180, 1440


def free_instead(db: Session, city: City, request: Request) -> list[Alternative]:
    """The times at its area that are nearest to its window, then the nearest areas."""
    start = max(request.earliest, clock.this_minute())
    stay = Stay(request.carrier_id, request.area.code, start, request.minutes, request.plate)
    offers = alternatives(db, city, stay, request.vehicle)
    here = [offer for offer in offers if offer.area == stay.area]
    here.sort(key=lambda offer: shift_of(offer.start, (request.earliest, request.latest)))
    elsewhere = [offer for offer in offers if offer.area != stay.area]
    return here + elsewhere if admits(request.area, request.vehicle, request.minutes) else elsewhere


def book_instead(db: Session, city: City, request: Request, instead: InsteadIn) -> Request:
    """With the request's vehicle, minutes and reference."""
    lock_areas(db, [request.area.code, instead.area])
    db.refresh(request, with_for_update={"of": Request, "key_share": True})
    _require_declined(request.status)
    start, day = city.instant(instead.start, "start"), city.date_of(request.earliest)
    if city.date_of(start) not in (day, city.date_of(request.latest)):
        detail = message("instead_on_another_date", "The request is for {day}. Book anew instead.", day=day)
        raise invalid("start", detail)
    asked = request.minutes, request.plate, request.reference, request.id
    # One that was declined with its set has a cancelled booking, and a request never has two.
    stay = Stay(request.carrier_id, instead.area, start, *asked, replaces=request.booking, rebooked=True)
    bookings.write_one(db, city, stay)
    request.status = RequestStatus.CONFIRMED
    # It may be on the waiting list, which then drops it.
    ledger.note_freed(db, [request.area.code])
    db.flush()
    db.expire(request, ["booking"])
    return request


def tour_instead(db: Session, city: City, request: TourRequest) -> tuple[int, PlanOut] | None:
    """The least of `WIDENINGS` with which it can be booked now, and that plan."""
    for minutes in WIDENINGS:
        try:
            plan = tours.plan_tour(db, city, request.carrier_id, _widened(city, request, minutes))
        except Problem as refusal:
            if refusal.code == "in_the_past":
                continue
            return None
        if plan.bookable:
            return minutes, plan
    return None


def book_tour_instead(db: Session, city: City, request: TourRequest, wider_minutes: int) -> TourRequest:
    db.refresh(request, with_for_update={"of": TourRequest, "key_share": True})
    _require_declined(request.status)
    tours.book_tour(db, city, request.carrier_id, _widened(city, request, wider_minutes), request.id)
    request.status, request.reason = RequestStatus.CONFIRMED, None
    db.flush()
    db.expire(request, ["tour"])
    return request


def _widened(city: City, request: TourRequest, minutes: int) -> TourIn:
    """No window grows out of the tour's date."""
    body, reach = TourIn(**request.body), minutes * clock.MINUTE
    midnight, next_midnight = city.span_of(request.day)

    def wider(window: StartWindow) -> dict[str, datetime | None]:
        first, last = stored_instant(city, window.earliest), stored_instant(city, window.latest)
        return {
            "earliest": first and max(first - reach, min(first, midnight)),
            "latest": last and min(last + reach, max(last, next_midnight - clock.MINUTE)),
        }

    changes: dict[str, Any] = {"stops": [stop.model_copy(update=wider(stop)) for stop in body.stops]}
    return body.model_copy(update=changes | {"start": body.start and StartWindow(**wider(body.start))})


def _require_declined(status: str) -> None:
    if status != RequestStatus.DECLINED:
        detail = message("instead_needs_decline", "Only a request that is declined can take an alternative.")
        raise Problem(409, "not_declined", detail)
