"""What a carrier has asked for, as rounds and as the grid's rows."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime, time
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import select, tuple_

from app.booking.bookings.models import Booking, Status
from app.booking.bookings.schemas import BookingQuery
from app.booking.bookings.service import find_bookings
from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.schemas import RequestQuery
from app.booking.requests.service import find_requests
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.schemas import DailyStop, DailyWindow, TourRequestQuery, TourSeriesIn
from app.booking.tour_requests.service import find_tour_requests
from app.booking.tours.models import Tour
from app.booking.tours.schemas import StartWindow, StopIn, StopTerms, TourIn, TourQuery
from app.booking.tours.service import find_tours
from app.booking.tours.stops import stored_instant
from app.core.city import City
from app.council.areas.models import IN_SERVICE, Area
from app.web.carrier.grid.arrivals import clock_on, written
from app.web.carrier.grid.reading import usual_start
from app.web.carrier.grid.rows import MOST_ROWS, NO_VAN, TICKED, Row
from app.web.visit import Visit


class Asked(NamedTuple):
    """A round, or a `single` booking or request as a round of one stop. Its van is the present one."""

    body: TourIn
    series: UUID | None = None
    declined: bool = False
    single: bool = False


def asked_on(visit: Visit, day: date, plate: str | None = None) -> list[Asked]:
    """Without what the carrier has withdrawn or cancelled. A long day is cut somewhat past `MOST_ROWS`."""
    db, city, carrier = visit.db, visit.city, visit.call.carrier
    most, only = 2 * MOST_ROWS, {"date": day, "vehicle": plate}
    tours = {tour.id: tour for tour in db.scalars(find_tours(carrier, TourQuery(**only)).limit(most))}
    asked = []
    for each in db.scalars(find_tour_requests(carrier, TourRequestQuery(**only)).order_by(TourRequest.id)):
        if each.status in (RequestStatus.PENDING, RequestStatus.DECLINED):
            asked.append(Asked(TourIn(**each.body), each.series_id, each.status == RequestStatus.DECLINED))
        elif (tour := tours.pop(each.id, None)) and (body := as_it_stands(tour, each.body)):
            asked.append(Asked(body, each.series_id))
    asked += [Asked(body) for tour in tours.values() if (body := as_it_stands(tour, tour.body))]

    requests = find_requests(db, city, carrier, RequestQuery(**only)).order_by(Request.earliest)
    for request in db.scalars(requests.where(Request.status != RequestStatus.WITHDRAWN).limit(most)):
        if not (request.booking and _is_given_up(request.booking)):
            body = TourIn(date=day, vehicle=(request.booking or request).plate, stops=[_stop_of(request)])
            asked.append(Asked(body, request.series_id, request.status == RequestStatus.DECLINED, True))
    bookings = find_bookings(db, city, carrier, BookingQuery(**only)).order_by(Booking.starts_at)
    alone = Booking.request_id.is_(None), Booking.tour_id.is_(None)
    for booking in db.scalars(bookings.where(*alone).limit(most)):
        if not _is_given_up(booking):
            body = TourIn(date=day, vehicle=booking.plate, stops=[_stop_at(booking)])
            asked.append(Asked(body, single=True))
    return asked


def _is_given_up(booking: Booking) -> bool:
    return booking.status == Status.CANCELLED and not booking.reason


def as_it_stands(tour: Tour, sent: dict[str, Any]) -> TourIn | None:
    """With its present van, and without the stops that its carrier has cancelled."""
    body = TourIn(**sent)
    if not (kept := [booking for booking in tour.bookings if not _is_given_up(booking)]):
        return None
    gone = {booking.stop for booking in tour.bookings if _is_given_up(booking)}
    stops = [stop for number, stop in enumerate(body.stops) if number not in gone]
    return body.model_copy(update={"stops": stops, "vehicle": kept[-1].plate})


def _stop_of(request: Request) -> StopIn:
    where: dict[str, Any] = {"area": request.area.code}
    if place := request.walks_from:
        where = {"lat": place[0], "lon": place[1], "walk_metres": request.walk_metres or None}
    times = {"earliest": request.earliest, "latest": request.latest}
    return StopIn(**where, **times, minutes=request.minutes, reference=request.reference)


def _stop_at(booking: Booking) -> StopIn:
    """As it was booked, before its van came early or late."""
    start, minutes = booking.promised_at or booking.starts_at, booking.promised_minutes or booking.minutes
    times = {"earliest": start, "latest": start}
    return StopIn(area=booking.area.code, **times, minutes=minutes, reference=booking.reference)


def as_rounds(asked: Iterable[Asked]) -> list[TourIn]:
    """By van. A van's single stops make one round."""
    rounds, singles = [], defaultdict[str, list[TourIn]](list)
    for each in asked:
        if each.single and each.body.vehicle:
            singles[each.body.vehicle].append(each.body)
        else:
            rounds.append(each.body)
    for bodies in singles.values():
        stops = sorted((body.stops[0] for body in bodies), key=attrgetter("earliest"))
        rounds.append(bodies[0].model_copy(update={"stops": stops}))
    return sorted(rounds, key=lambda body: (body.vehicle is None, body.vehicle))


def fingerprint(city: City, body: TourIn) -> tuple[str | None, frozenset[object]]:
    """The same for two rounds of one van that ask for the same stops."""
    instant = partial(stored_instant, city)
    stops = Counter(
        (stop.area, stop.lat, stop.lon, stop.minutes, instant(stop.earliest), instant(stop.latest))
        for stop in body.stops
    )
    return body.vehicle, frozenset(stops.items())


def rows_of(visit: Visit, rounds: Sequence[TourIn | TourSeriesIn], *, exactly: bool = False) -> list[Row]:
    """Unless they are to be changed `exactly` as they are, the rows suit any date."""
    city, rows, each_van = visit.city, [], Counter(body.vehicle for body in rounds)
    codes, seen = _codes_at(visit, [stop for body in rounds for stop in body.stops]), Counter[str | None]()
    for body in rounds:

        def window(given: StartWindow | DailyWindow | None, body: TourIn | TourSeriesIn = body) -> str:
            ends = (given.earliest, given.latest) if given else (None, None)
            return written(*(_clock(city, body, end, exactly) for end in ends))

        seen[body.vehicle] += 1
        usual = usual_start(body.date, body.stops) if isinstance(body, TourIn) and not exactly else None
        terms = {
            "start": "" if body.start == usual else window(body.start),
            "fixed_order": TICKED * body.fixed_order,
            "margin_minutes": "" if body.margin_minutes == city.margin_minutes else body.margin_minutes,
        }
        stops: Sequence[StopIn | DailyStop] = body.stops
        for number, stop in enumerate(stops):
            cells = {
                "vehicle": body.vehicle or NO_VAN,
                "area": stop.area or codes.get((stop.lat, stop.lon)) or f"{stop.lat:.6f}, {stop.lon:.6f}",
                "arrival": window(stop),
                "minutes": stop.minutes,
                "reference": stop.reference or body.reference,
                "walk_metres": None if stop.area else stop.walk_metres or city.walk_metres,
                "optional": TICKED * stop.optional,
                "tour": seen[body.vehicle] if each_van[body.vehicle] > 1 else None,
                **({} if number else terms),
            }
            rows.append({name: str(value) for name, value in cells.items() if value not in (None, "")})
    return rows


def _clock(city: City, body: TourIn | TourSeriesIn, end: datetime | time | None, exactly: bool) -> str | None:
    if isinstance(end, datetime) and isinstance(body, TourIn):
        return clock_on(city, body.date, stored_instant(city, end) or end, with_offset=exactly)
    return None if end is None else f"{end:%H:%M}"


def _codes_at(visit: Visit, stops: Collection[StopTerms]) -> dict[tuple[Any, Any], str]:
    """A place that is an area's own is shown as that area, with its walk."""
    if not (points := {(stop.lat, stop.lon) for stop in stops if not stop.area}):
        return {}
    there = select(Area.lat, Area.lon, Area.code).where(IN_SERVICE, tuple_(Area.lat, Area.lon).in_(points))
    return {(lat, lon): code for lat, lon, code in visit.db.execute(there)}
