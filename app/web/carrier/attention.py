"""What needs a dispatcher's attention, most urgent first, each with what is free instead."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import ColumnElement, exists, or_, select

from app.booking.bookings.alternatives import alternatives, nearest_starts
from app.booking.bookings.diary import blocked_spans, read_diary
from app.booking.bookings.kerb import read_kerb, read_kerbs
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking, Status
from app.booking.bookings.schemas import Alternative, BookingQuery
from app.booking.bookings.service import find_bookings
from app.booking.bookings.stay import Stay
from app.booking.declines.service import free_instead, tour_instead
from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.schemas import RequestQuery
from app.booking.requests.service import find_requests
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.schemas import TourRequestQuery
from app.booking.tour_requests.service import find_tour_requests
from app.booking.tours.schemas import PlanOut
from app.booking.waiting.models import WAITING, Wait
from app.core.time import clock
from app.core.time.spans import clip, covers, subtract
from app.council.areas.models import Area
from app.council.areas.rules import admits, kind_of
from app.council.areas.service import areas_by_code
from app.council.areas.travel import TravelTimes
from app.council.tariffs.service import price_list
from app.engine.street.model import TIGHT_CHANCE
from app.engine.tours.problem import EXACT_STOPS
from app.kerbside.arrivals import spot_taken
from app.kerbside.arrivals.models import TakenSpot
from app.web.visit import Visit

# Finding what is free takes some ten queries for each. The next are shown as these are settled.
SHOWN = 10
# A busy street makes a quarter of all bookings tight, and those must not bury the day.
TIGHT_SHOWN = 2
OFFERS = 3
# Of each kind. It bounds the work for a fleet whose whole day went wrong.
MOST_COUNTED = 500
# Further than this from its time, a booking with more slack is no remedy for a tight one.
_SLACK_WITHIN = 90 * clock.MINUTE


class Kind(StrEnum):
    """In order of urgency."""

    SPOT_TAKEN = "spot_taken"
    LATE = "late"
    OVERSTAYING = "overstaying"
    LOST = "lost"
    DECLINED = "declined"
    ROUND_DECLINED = "round_declined"
    NO_VAN = "no_van"
    MOVED = "moved"
    TIGHT = "tight"


class Offer(NamedTuple):
    area: str
    start: datetime
    metres: int
    price: int | None = None
    currency: str | None = None


@dataclass(slots=True)
class Concern:
    """`asked_for` is the area that a moved booking's request named. `wider` is from `tour_instead`."""

    kind: Kind
    subject: Booking | Request | TourRequest
    start: datetime
    asked_for: Area | None = None
    offers: list[Offer] = field(default_factory=list)
    wider: tuple[int, PlanOut] | None = None


def concerns(visit: Visit, days: Sequence[date], plate: str | None) -> tuple[list[Concern], int]:
    """The most urgent, and how many there are."""
    found = [each for day in days for each in _of_bookings(visit, day, plate)]
    found += [each for day in days if day >= visit.city.today() for each in _declines(visit, day, plate)]
    found.sort(key=_urgency)
    others = sum(each.kind is not Kind.TIGHT for each in found)
    shown = found[: min(SHOWN, others + TIGHT_SHOWN)]
    return [add_remedies(visit, each, any_length=False) for each in shown], len(found)


def _urgency(concern: Concern) -> tuple[int, int, datetime]:
    subject = concern.subject
    risk = subject.blocked_percent if concern.kind is Kind.TIGHT and isinstance(subject, Booking) else None
    return list(Kind).index(concern.kind), -(risk or 0), concern.start


def _of_bookings(visit: Visit, day: date, plate: str | None) -> Iterator[Concern]:
    db, now = visit.db, clock.now()
    here = (TakenSpot.booking_id == Booking.id) & (TakenSpot.area_id == Booking.area_id)
    reported = exists().where(here, ~TakenSpot.moved_on, TakenSpot.closed_at.is_(None))
    elsewhere = (Request.id == Booking.request_id) & (Request.area_id != Booking.area_id) & ~Booking.rebooked
    asked_for = select(Request.area_id).where(elsewhere, Request.lat.is_(None)).scalar_subquery()
    signs: list[ColumnElement[bool]] = [
        Booking.status.in_(LIVE) & (Booking.starts_at <= now),
        Booking.reason.is_not(None),
        Booking.warned_at.is_not(None),
        Booking.vehicle_id.is_(None),
        Booking.blocked_percent >= 100 * TIGHT_CHANCE,
        asked_for.is_not(None),
        reported,
    ]
    rows = find_bookings(db, visit.city, visit.call.carrier, BookingQuery(date=day, vehicle=plate))
    # A set that is declined as a whole loses its bookings, and is listed as its requests.
    rows = rows.where(
        ~exists().where(Request.id == Booking.request_id, Request.status != RequestStatus.CONFIRMED)
    )
    rows = rows.where(or_(*signs), Booking.starts_at > now - 2 * LONGEST_STAY).order_by(Booking.starts_at)
    for booking, is_reported, area_id in db.execute(
        rows.add_columns(reported, asked_for).limit(MOST_COUNTED)
    ):
        if kind := _kind_of(visit, booking, is_reported, area_id is not None):
            area = db.get(Area, area_id) if area_id and kind is Kind.MOVED else None
            yield Concern(kind, booking, booking.starts_at, area)


def _kind_of(visit: Visit, booking: Booking, is_reported: bool, is_elsewhere: bool) -> Kind | None:
    now, is_new = clock.now(), booking.accepted_version != booking.version
    if booking.status in (Status.CANCELLED, Status.NO_SHOW):
        is_ahead = visit.city.date_of(booking.ends_at) >= visit.city.today()
        return Kind.LOST if booking.reason and is_new and is_ahead else None
    if booking.status not in LIVE:
        return None
    if booking.ends_at <= now:
        is_parked = booking.status == Status.CHECKED_IN
        return Kind.OVERSTAYING if is_parked and booking.ends_at + clock.GRACE <= now else None
    if is_reported or (booking.warned_at and booking.status == Status.CONFIRMED):
        return Kind.SPOT_TAKEN
    if booking.status == Status.CHECKED_IN:
        return None
    if booking.starts_at + clock.GRACE <= now:
        return Kind.LATE
    if booking.vehicle_id is None:
        return Kind.NO_VAN
    if is_new and (booking.reason or is_elsewhere):
        return Kind.MOVED
    return Kind.TIGHT if is_new and booking.tight else None


def _declines(visit: Visit, day: date, plate: str | None) -> Iterator[Concern]:
    """One that is on the waiting list is dealt with."""
    db, city, carrier = visit.db, visit.city, visit.call.carrier
    only = {"date": day, "vehicle": plate, "status": RequestStatus.DECLINED}
    rows = find_requests(db, city, carrier, RequestQuery(**only)).order_by(Request.earliest)
    rows = rows.where(~exists().where(Wait.request_id == Request.id, WAITING))
    for request in db.scalars(rows.limit(MOST_COUNTED)):
        yield Concern(Kind.DECLINED, request, request.earliest)
    rounds = find_tour_requests(carrier, TourRequestQuery(**only)).order_by(TourRequest.id)
    for asked in db.scalars(rounds.limit(MOST_COUNTED)):
        yield Concern(Kind.ROUND_DECLINED, asked, city.midnight(day))


def add_remedies(visit: Visit, concern: Concern, *, any_length: bool = True) -> Concern:
    """A long round takes seconds to try, so the day leaves that to the round's own page."""
    db, city, subject = visit.db, visit.city, concern.subject
    if isinstance(subject, TourRequest):
        if any_length or len(subject.body["stops"]) <= EXACT_STOPS:
            concern.wider = tour_instead(db, city, subject)
        return concern
    free = (
        free_instead(db, city, subject)
        if isinstance(subject, Request)
        else _free_for(visit, concern, subject)
    )
    here = [each for each in free if each.area == free[0].area]
    others = [each for each in free if each not in here]
    # Not all at one area, if another has room.
    chosen = [*here[: OFFERS - bool(others)], *others][:OFFERS]
    prices = None if concern.kind is Kind.SPOT_TAKEN else price_list(db, city.tariff_id)
    for each in chosen:
        offer = Offer(each.area, each.start, each.distance_metres)
        if prices:
            price = prices.price(city, each.area, kind_of(subject.vehicle), each.start, subject.minutes)
            offer = offer._replace(price=price, currency=prices.currency)
        concern.offers.append(offer)
    return concern


def _free_for(visit: Visit, concern: Concern, booking: Booking) -> list[Alternative]:
    db, city = visit.db, visit.city
    if concern.kind is Kind.SPOT_TAKEN:
        return spot_taken.offers(db, city, booking)
    if concern.kind is Kind.TIGHT:
        return _with_more_slack(visit, booking)
    if concern.kind not in (Kind.LOST, Kind.MOVED):
        return []
    area = concern.asked_for or booking.area
    stay = Stay.of(booking, area=area.code, start=max(booking.starts_at, clock.this_minute()))
    return [
        each
        for each in alternatives(db, city, stay, booking.vehicle)
        if (each.area != area.code or admits(area, booking.vehicle, booking.minutes))
        and (concern.asked_for is None or each.area == area.code)
        and (concern.kind is Kind.LOST or (each.area, each.start) != (booking.area.code, booking.starts_at))
    ]


def _with_more_slack(visit: Visit, booking: Booking) -> list[Alternative]:
    """Times at its area, then other areas, that keep the city's safe slack from all that is full."""
    db, city, area, own = visit.db, visit.city, booking.area, [booking.id]
    reach = max(clock.this_minute(), booking.starts_at - _SLACK_WITHIN), booking.ends_at + _SLACK_WITHIN
    kerb = read_kerb(db, city, area, (reach[0] - city.safe_slack, reach[1] + city.safe_slack), own)
    diary = read_diary(db, booking.vehicle, reach, own)
    travel = TravelTimes(db, city, [area, *(entry.area for entry in diary)])
    busy = blocked_spans(diary, area, travel, booking.minutes, kind=kind_of(booking.vehicle))
    roomy = subtract(clip(kerb.free(city.safe_slack), reach), busy)
    times = nearest_starts(roomy, (booking.starts_at, booking.starts_at), booking.minutes)
    here = [Alternative(area=area.code, start=city.local(at), distance_metres=0) for at in times]
    nearby = alternatives(db, city, Stay.of(booking), booking.vehicle)
    others = areas_by_code(db, (each.area for each in nearby if each.area != area.code))
    kerbs = read_kerbs(db, city, others.values(), kerb.span, own)
    safe = {code for code, each in kerbs.items() if covers(each.free(city.safe_slack), booking.span)}
    return [
        *(each for each in here if each.start != booking.starts_at),
        *(each for each in nearby if each.area in safe),
    ]
