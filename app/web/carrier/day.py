"""A date at a glance: what needs attention, each request beside its booking, and the drivers' sheets."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from fastapi import Response
from sqlalchemy import exists, or_, select

from app.booking.allocations.explaining import why_moved
from app.booking.bookings.models import LIVE, Booking, Status
from app.booking.bookings.schemas import BookingQuery, StayQuery
from app.booking.bookings.service import find_bookings, still_open
from app.booking.carrier_limits.rules import limited_carriers
from app.booking.requests.models import Request, RequestStatus
from app.booking.requests.schemas import RequestQuery
from app.booking.requests.service import find_requests
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.schemas import TourRequestQuery
from app.booking.tour_requests.service import find_tour_requests
from app.booking.waiting.models import WAITING, Wait
from app.booking.waiting.schemas import WaitQuery
from app.booking.waiting.service import find_waits
from app.core.city import DAY
from app.core.http.fields import Input, Plate
from app.core.time import clock
from app.core.time.clock import MINUTE
from app.council.areas.models import Area
from app.council.carriers.models import Vehicle
from app.council.carriers.service import fleet, get_carrier, get_vehicle
from app.kerbside.arrivals import checking, links
from app.web import charts, places
from app.web.carrier import attention
from app.web.carrier.common import group, plates, week_after
from app.web.visit import Visit

pages = group()

# Of requests, and of bookings. A longer day is read by vehicle, or as a spreadsheet.
MOST_ROWS = 500
# About a screen and a half.
MOST_LANES = 25

_KEPT = (*LIVE, Status.COMPLETED)


class _OfVehicle(Input):
    vehicle: Plate | None = None


class Row(NamedTuple):
    """A request, a booking, or a request with its booking. `subject` is the booking if there is one."""

    subject: Request | Booking
    request: Request | None
    booking: Booking | None

    @property
    def start(self) -> datetime:
        return self.subject.starts_at if isinstance(self.subject, Booking) else self.subject.earliest

    @property
    def has_slot(self) -> bool:
        return self.subject.status in _KEPT

    @property
    def is_moved(self) -> bool:
        """By the night, and still where that put it."""
        request = self.request
        if not (request and request.shift_minutes and self.has_slot):
            return False
        shift = request.shift_minutes * MINUTE
        return self.start in (request.earliest - shift, request.latest + shift)


def _asked(visit: Visit) -> tuple[date, str | None]:
    day = visit.day(visit.city.today() + DAY)
    with visit.trying():
        return day, visit.ask(_OfVehicle).vehicle
    return day, None


def _rows(requests: Sequence[Request], bookings: Sequence[Booking]) -> list[Row]:
    asked = {request.id for request in requests}
    rows = [Row(request.booking or request, request, request.booking) for request in requests]
    rows += [Row(booking, None, booking) for booking in bookings if booking.request_id not in asked]
    return sorted(rows, key=lambda row: (row.subject.plate is None, row.subject.plate or "", row.start))


def _lanes(visit: Visit, rows: Sequence[Row], day: date) -> list[charts.Lane]:
    bars: defaultdict[str, list[charts.Bar]] = defaultdict(list)
    for row in rows:
        name = row.subject.area.name
        if visit.city.date_of(row.start) != day or row.subject.status in (Status.CANCELLED, Status.NO_SHOW):
            continue
        lane = bars[row.subject.plate or name]
        if request := row.request:
            lane.append(charts.Bar(request.earliest, request.latest + request.minutes * MINUTE, "wish", name))
        if row.booking:
            lane.append(charts.Bar(*row.booking.span, "moved" if row.is_moved else "stay", name, 0.7))
    return [charts.Lane(label, lane) for label, lane in bars.items()]


@pages.get()
def show_day(visit: Visit) -> Response:
    db, city, carrier = visit.db, visit.city, visit.call.carrier
    day, plate = _asked(visit)
    only = StayQuery(date=day, vehicle=plate).model_dump()
    asked = find_requests(db, city, carrier, RequestQuery(**only))
    asked = asked.where(Request.status != RequestStatus.WITHDRAWN).order_by(Request.earliest, Request.serial)
    booked = find_bookings(db, city, carrier, BookingQuery(**only)).order_by(Booking.starts_at, Booking.id)
    requests, bookings = db.scalars(asked.limit(MOST_ROWS)).all(), db.scalars(booked.limit(MOST_ROWS)).all()
    waiting = find_waits(db, city, carrier, WaitQuery(**only)).where(WAITING).order_by(Wait.serial)
    waits = db.scalars(waiting.limit(MOST_ROWS)).all()
    rows = _rows(requests, bookings)
    lanes = _lanes(visit, rows, day)
    whole = find_tour_requests(carrier, TourRequestQuery(date=day, vehicle=plate)).order_by(TourRequest.id)
    unbooked = TourRequest.status.in_([RequestStatus.PENDING, RequestStatus.DECLINED])
    tours = db.scalars(whole.where(unbooked).limit(MOST_ROWS)).all()
    rounds = [each for each in tours if each.status == RequestStatus.PENDING]
    ever = or_(*(exists().where(table.carrier_id == carrier) for table in (Request, Booking, TourRequest)))
    # The page opens on tomorrow, but a van that is in trouble now must not wait for a click on Today.
    days = [day] if visit.query.get("date") else [city.today(), day]
    concerns, concern_count = attention.concerns(visit, days, plate)
    named = {offer.area for each in concerns for offer in each.offers}
    named |= {stop.area for each in concerns if each.wider for stop in each.wider[1].stops}
    named |= {stop["area"] for each in rounds for stop in each.body["stops"] if "area" in stop}
    changeable = still_open([row.booking for row in rows if row.booking])
    return visit.page(
        "carrier/day.html",
        day=day,
        plate=plate,
        plates=plates(visit),
        rows=rows,
        is_cut=MOST_ROWS in (len(requests), len(bookings), len(waits), len(tours)),
        counts=Counter("slot" if row.has_slot else row.subject.status for row in rows),
        reasons=why_moved(db, day, requests),
        changeable={booking.id for booking in changeable},
        due={booking.id for booking in changeable if checking.opens_at(city, booking) <= clock.now()},
        concerns=concerns,
        concern_count=concern_count,
        now=clock.this_minute(),
        rounds=rounds,
        declined_rounds=len(tours) - len(rounds),
        areas=places.area_names(db, Area.code.in_(named)),
        next_week=week_after(city, day),
        waits=waits,
        waiting={wait.request_id for wait in waits},
        chart=charts.timeline(city, lanes) if len(lanes) <= MOST_LANES else None,
        too_many_lanes=len(lanes) > MOST_LANES,
        limit=limited_carriers(db, city, carrier).get(carrier),
        is_new=not db.scalar(select(ever)),
        has_areas=db.scalar(select(exists(Area))),
    )


@pages.get("/sheets")
def print_stops(visit: Visit) -> Response:
    db, carrier = visit.db, visit.call.carrier
    day, plate = _asked(visit)
    stops: defaultdict[str | None, list[Booking]] = defaultdict(list)
    booked = find_bookings(db, visit.city, carrier, BookingQuery(date=day, vehicle=plate))
    for booking in db.scalars(booked.where(Booking.status.in_(_KEPT)).order_by(Booking.starts_at)):
        stops[booking.plate].append(booking)
    if plate and plate not in stops:
        stops[get_vehicle(db, carrier, plate).plate] = []
    # A vehicle that was removed keeps its stays, and must not get a link again.
    vehicles = db.scalars(fleet(carrier).where(Vehicle.plate.in_(filter(None, stops)))).all()
    by_id = links.for_vehicles(db, vehicles)
    return visit.page(
        "carrier/sheets.html",
        day=day,
        carrier=get_carrier(db, carrier),
        sheets=sorted(stops.items(), key=lambda sheet: (sheet[0] is None, sheet[0])),
        links={vehicle.plate: by_id[vehicle.id] for vehicle in vehicles},
    )
