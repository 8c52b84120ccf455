"""Checks a tour as it was sent, and finds the areas that could serve each stop."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings.models import Booking
from app.booking.tours.schemas import StartWindow, StopIn, TourIn
from app.core.city import DAY, City
from app.core.errors import Problem, invalid, within
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.models import Area
from app.council.areas.places import Point, codes_around, metres_between, position
from app.council.areas.rules import (
    admits,
    check_in_service,
    check_plate_named,
    check_stay_length,
    check_vehicle,
)
from app.council.areas.service import areas_by_code, unknown_area
from app.council.areas.walking import no_area_in_reach, walk_minutes
from app.council.carriers.models import Vehicle
from app.council.carriers.service import named_vehicle

# In the densest street plan, more areas than this within a walk add nothing.
AREAS_TRIED = 40

Window = tuple[datetime | None, datetime | None]
"""The earliest and the latest start, where given."""


@dataclass(frozen=True, slots=True)
class Candidate:
    """A stay that would serve a stop. Its minutes include the walk."""

    area: Area
    minutes: int


@dataclass(frozen=True, slots=True)
class AskedStop:
    """The stop with this number in the tour as sent. Its candidates are nearest first."""

    number: int
    stop: StopIn
    window: Window
    candidates: list[Candidate]


@dataclass(frozen=True, slots=True)
class Round:
    """What is to be planned: a whole tour, or the rest of one."""

    carrier_id: UUID
    day: date
    vehicle: Vehicle | None
    start: Window
    margin: int
    stops: list[AskedStop]
    fixed_order: bool = False

    @property
    def areas(self) -> list[Area]:
        return list(
            {
                candidate.area.id: candidate.area for asked in self.stops for candidate in asked.candidates
            }.values()
        )


KnownCandidates = dict[tuple[object, ...], list[Candidate]]
"""Those that a call has found for its places, so that a series looks each up once."""


def read_round(
    db: Session,
    city: City,
    carrier_id: UUID,
    body: TourIn,
    known: KnownCandidates | None = None,
    *,
    any_date: bool = False,
) -> Round:
    if not any_date:
        city.require_within_horizon(body.date, "date")
    check_plate_named(city, body.vehicle)
    vehicle = named_vehicle(db, carrier_id, body.vehicle) if body.vehicle else None
    start = read_start(city, body.date, body.start, days=1)
    stops = read_stops(db, city, body, range(len(body.stops)), vehicle, known)
    return Round(carrier_id, body.date, vehicle, start, margin_of(city, body), stops, body.fixed_order)


def stored_instant(city: City, moment: datetime | None) -> datetime | None:
    """The city's zone may have changed since, so it may be a time that the clocks skip or repeat."""
    return moment if moment is None or moment.tzinfo else city.at(moment.date(), moment.time())


def margin_of(city: City, body: TourIn) -> int:
    return city.margin_minutes if body.margin_minutes is None else body.margin_minutes


def with_its_terms(city: City, body: TourIn) -> TourIn:
    """With the city's margin and walk written in, so that they hold whatever the city sets later."""
    stops = [
        stop if stop.area or stop.walk_metres else stop.model_copy(update={"walk_metres": city.walk_metres})
        for stop in body.stops
    ]
    return body.model_copy(update={"margin_minutes": margin_of(city, body), "stops": stops})


def read_start(city: City, day: date, start: StartWindow | None, days: int) -> Window:
    with within("start"):
        earliest, latest = _window(city, day, start or StartWindow(), days)
        if latest and latest < clock.earliest_start():
            detail = message(
                "time_passed",
                "{time} is in the past; it is {now} now.",
                time=city.hhmm(latest),
                now=city.hhmm(clock.now()),
            )
            raise Problem(422, "in_the_past", detail, field="latest")
    return earliest, latest


def read_stops(
    db: Session,
    city: City,
    body: TourIn,
    numbers: Iterable[int],
    vehicle: Vehicle | None,
    known: KnownCandidates | None = None,
) -> list[AskedStop]:
    named = areas_by_code(db, (stop.area for stop in body.stops if stop.area))
    stops, known = [], {} if known is None else known
    for number in numbers:
        stop = body.stops[number]
        with within(f"stops[{number}]"):
            window = _window(city, body.date, stop, days=2)
            if stop.lat is not None and stop.lon is not None:
                if (key := (stop.lat, stop.lon, stop.walk_metres, stop.minutes, vehicle)) not in known:
                    known[key] = _candidates_on_foot(db, city, stop, (stop.lat, stop.lon), vehicle)
                candidates = known[key]
            elif area := named.get(stop.area or ""):
                check_in_service(area)
                check_stay_length(area, stop.minutes, vehicle)
                check_vehicle(area, vehicle)
                candidates = [Candidate(area, stop.minutes)]
            else:
                raise unknown_area(stop.area or "")
        stops.append(AskedStop(number, stop, window, candidates))
    return stops


def _window(city: City, day: date, given: StartWindow, days: int) -> Window:
    """It must reach into the `days` dates that begin with the tour's."""
    earliest = given.earliest and city.instant(given.earliest, "earliest")
    latest = given.latest and city.instant(given.latest, "latest")
    if earliest and latest and latest < earliest:
        raise invalid(
            "latest",
            message(
                "latest_before_earliest",
                "{latest} is before earliest, {earliest}.",
                latest=city.spelt(latest),
                earliest=city.spelt(earliest),
            ),
        )
    if earliest and earliest >= city.midnight(day + days * DAY):
        raise invalid(
            "earliest",
            message(
                "after_tour_date",
                "{earliest} is after the tour's date, {day}.",
                earliest=city.date_of(earliest),
                day=day,
            ),
        )
    if latest and latest < city.midnight(day):
        raise invalid(
            "latest",
            message(
                "before_tour_date",
                "{latest} is before the tour's date, {day}.",
                latest=city.date_of(latest),
                day=day,
            ),
        )
    return earliest, latest


def _candidates_on_foot(
    db: Session, city: City, stop: StopIn, place: Point, vehicle: Vehicle | None
) -> list[Candidate]:
    reach = stop.walk_metres or city.walk_metres
    around = codes_around(db, place, reach)[:AREAS_TRIED]
    areas = areas_by_code(db, (code for _, code in around))
    candidates = [
        Candidate(areas[code], stop.minutes + walk_minutes(city, metres)) for metres, code in around
    ]
    usable = [candidate for candidate in candidates if admits(candidate.area, vehicle, candidate.minutes)]
    if not usable:
        raise no_area_in_reach(place, reach, None, some_near=bool(candidates))
    return usable


def as_changed(city: City, stop: StopIn, booking: Booking) -> StopIn:
    """The stop, with any area or length that the carrier has since given its booking."""
    if stop.lat is not None and stop.lon is not None and (there := position(booking.area)):
        metres = round(metres_between((stop.lat, stop.lon), there))
        if booking.minutes == stop.minutes + walk_minutes(city, metres):
            return stop
    return stop.model_copy(
        update={"area": booking.area.code, "lat": None, "lon": None, "minutes": booking.minutes}
    )
