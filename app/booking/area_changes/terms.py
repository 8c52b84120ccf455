"""What a booking was made under. Whatever moves it without its carrier's choosing keeps to that."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

from sqlalchemy import and_, select
from sqlalchemy.orm import Session

from app.booking.bookings.diary import Entry, blocked_spans, overlong_visit, read_diary
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking
from app.booking.bookings.stay import Stay
from app.booking.requests.models import Request
from app.booking.requests.order import limits_of
from app.booking.tours.models import Tour
from app.booking.tours.schemas import TourIn
from app.booking.tours.service import walk_of
from app.booking.tours.stops import margin_of, stored_instant
from app.booking.waiting.models import Wait
from app.core.city import City
from app.core.languages.messages import Message, as_minutes, message
from app.core.time import clock
from app.core.time.clock import MINUTE
from app.core.time.spans import Span, clip
from app.council.areas.models import Area
from app.council.areas.places import Point, metres_between, position
from app.council.areas.rules import kind_of
from app.council.areas.travel import TravelTimes
from app.council.areas.walking import walk_minutes


@dataclass(frozen=True, slots=True)
class Terms:
    """`window` has the starts that count as no shift, and `first` and `last` bound those that are allowed.

    `minutes` is the stay without its walk. Where it has a `place`, its area must lie within `walk_metres` of
    that. `margin` is added to each drive, and `until` is when the vehicle's next request in order begins.
    """

    window: Span
    minutes: int
    first: datetime | None = None
    last: datetime | None = None
    until: datetime | None = None
    client_latest: datetime | None = None
    margin: int = 0
    notice: int = 0
    place: Point | None = None
    walk_metres: int = 0

    def within(self, first: datetime | None, last: datetime | None) -> "Terms":
        return replace(
            self,
            first=max(filter(None, [self.first, first]), default=None),
            last=min(filter(None, [self.last, last]), default=None),
        )

    def walk_at(self, city: City, area: Area) -> int | None:
        """The minutes there and back, or null where the area is too far."""
        if self.place is None:
            return 0
        there = position(area)
        metres = None if there is None else round(metres_between(self.place, there))
        return None if metres is None or metres > self.walk_metres else walk_minutes(city, metres)

    def soonest(self, booking: Booking) -> datetime:
        """Fair notice: a driver can be told to come later at any time, but earlier only well ahead."""
        now = clock.this_minute()
        return max(now, min(booking.starts_at, now + self.notice * MINUTE))


def terms_of(db: Session, city: City, booking: Booking) -> Terms:
    start = booking.starts_at
    terms = Terms((start, start), booking.minutes, notice=city.notice_minutes)
    if booking.tour_id and booking.stop is not None:
        tour = db.get_one(Tour, booking.tour_id)
        sent = TourIn(**tour.body)
        terms = _of_tour(city, _in_order(terms, tour, booking) if sent.fixed_order else terms, sent, booking)
    elif request := db.get(Request, booking.request_id) if booking.request_id else None:
        asked = terms_of_request(db, city, request)
        if booking.rebooked:
            asked = replace(asked, window=terms.window, first=None, last=None, until=None)
        terms = replace(asked, minutes=max(1, booking.minutes - booking.walk_minutes), notice=terms.notice)
    if not booking.rebooked and (wait := db.scalar(select(Wait).where(Wait.booking_id == booking.id))):
        window, notice = (wait.earliest, wait.latest), max(terms.notice, wait.notice_minutes)
        terms = replace(terms, window=window, notice=notice)
        # A wait that names no shift is a plain booking that had to wait, and sets no limit.
        if (wait.first_start, wait.last_start) != window:
            terms = terms.within(wait.first_start, wait.last_start)
    if booking.rebooked and terms.walk_at(city, booking.area) is None:
        terms = replace(terms, place=None, minutes=booking.minutes)
    if booking.not_before:
        terms = replace(terms.within(booking.not_before, None), window=(start, max(start, terms.window[1])))
    # Its carrier may have put it outside its limits itself.
    first, last = terms.first and min(terms.first, start), terms.last and max(terms.last, start)
    return replace(terms, first=first, last=last)


def terms_of_request(db: Session, city: City, request: Request) -> Terms:
    since, until = limits_of(db, city, request)
    terms = Terms(
        (request.earliest, request.latest),
        request.minutes,
        first=since,
        until=until,
        margin=city.margin_minutes,
        place=request.walks_from,
        walk_metres=request.walk_metres,
    )
    if request.max_shift_minutes is None:
        return terms
    reach = request.max_shift_minutes * MINUTE
    return terms.within(request.earliest - reach, request.latest + reach)


def _in_order(terms: Terms, tour: Tour, booking: Booking) -> Terms:
    """Between the stays of the stops that are listed before it and after it."""
    others = [((each.stop or 0) - (booking.stop or 0), each) for each in tour.bookings if each.status in LIVE]
    until = min((each.starts_at for later, each in others if later > 0), default=None)
    since = max((each.ends_at for later, each in others if later < 0), default=None)
    return replace(terms, until=until).within(since, None)


def _of_tour(city: City, terms: Terms, tour: TourIn, booking: Booking) -> Terms:
    instant = partial(stored_instant, city)
    stop = tour.stops[booking.stop or 0]
    terms = replace(terms, margin=margin_of(city, tour), client_latest=instant(stop.latest))
    terms = terms.within(instant(stop.earliest), instant(stop.latest))
    terms = terms.within(instant(tour.start.earliest) if tour.start else None, None)
    if stop.lat is None or stop.lon is None:
        return terms
    return replace(
        terms,
        minutes=max(1, booking.minutes - walk_of(stop, booking)),
        place=(stop.lat, stop.lon),
        walk_metres=stop.walk_metres or city.walk_metres,
    )


def too_close(db: Session, city: City, booking: Booking, terms: Terms, area: Area, span: Span) -> bool:
    """Whether that slot lacks the drive to another stay, or the margin to one that it was planned with."""
    diary, planned = read_diary(db, booking.vehicle, span, [booking.id]), []
    if booking.tour_id or (terms.margin and booking.vehicle_id):
        # The night leaves its margin only between two areas.
        of_night = and_(
            Booking.vehicle_id == booking.vehicle_id,
            Booking.request_id.is_not(None),
            Booking.area_id != area.id,
        )
        others = select(Booking).where(
            Booking.tour_id == booking.tour_id if booking.tour_id else of_night,
            Booking.starts_at.between(span[0] - 2 * LONGEST_STAY, span[1] + LONGEST_STAY),
            Booking.status.in_(LIVE),
            Booking.id != booking.id,
        )
        planned = [
            Entry(each.area, *each.span) for each in db.scalars(others) if each.vehicle is booking.vehicle
        ]
    if not (diary or planned):
        return False
    travel = TravelTimes(db, city, [area, *(entry.area for entry in diary + planned)])
    blocked = blocked_spans(diary, area, travel) + blocked_spans(planned, area, travel, margin=terms.margin)
    return bool(clip(blocked, span) or overlong_visit(diary, Entry(area, *span), kind_of(booking.vehicle)))


def too_late(city: City, area: Area, last: datetime) -> Message:
    return message(
        "terms_too_late",
        "The booking at {area} is to start by {time}.",
        area=area.name,
        time=city.spelt(last),
    )


def broken_term(
    db: Session, city: City, booking: Booking, terms: Terms, new: Stay, area: Area
) -> Message | None:
    """The first of its terms that this new slot for the booking would not keep."""
    if new.starts_elsewhere and new.start < booking.starts_at and new.start < terms.soonest(booking):
        return message(
            "terms_no_notice",
            "That leaves its driver under {notice} of notice.",
            notice=as_minutes(terms.notice),
        )
    if terms.first and new.start < terms.first:
        return message("terms_too_early", "It is not to start before {time}.", time=city.spelt(terms.first))
    if terms.last and new.start > terms.last:
        return too_late(city, area, terms.last)
    if terms.until and new.end > max(terms.until, booking.ends_at):
        return too_late(city, area, terms.until - new.minutes * MINUTE)
    if terms.walk_at(city, area) is None:
        return message(
            "terms_walk_too_long",
            "{area} is over {metres} m from where the goods go.",
            area=area.name,
            metres=terms.walk_metres,
        )
    if too_close(db, city, booking, terms, area, new.span):
        return message(
            "terms_no_margin",
            "That is too close to another booking of its round, with the drive and a margin of {margin}.",
            margin=as_minutes(terms.margin),
        )
    return None
