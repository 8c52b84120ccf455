"""Reads the tour requests that some runs are to answer into the engine's terms."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.allocations.area_input import DATE_PASSED, AreaInput, carrier_label, lot, stop_label
from app.booking.allocations.models import Allocation, Run
from app.booking.bookings.in_minutes import Minutes
from app.booking.carrier_limits.rules import limited_carriers
from app.booking.requests.models import RequestStatus
from app.booking.tour_requests.models import PENDING_TOUR, TourRequest
from app.booking.tours.schemas import StartWindow, TourIn
from app.booking.tours.stops import stored_instant
from app.core.city import City
from app.core.db.database import Json
from app.core.errors import Problem
from app.core.languages.messages import message
from app.council.areas.models import Area, Mode
from app.council.areas.rules import admits, check_plate_named
from app.council.areas.service import open_to_first_come
from app.council.priorities.service import weights
from app.engine.allocation.problem import MAX_MINUTE, MAX_REQUESTS, MAX_WEIGHT, Request
from app.engine.joint import problem as joint
from app.engine.joint.problem import Key, Option


@dataclass(frozen=True, slots=True)
class TourStop:
    """It is listed in the day of its first option. `start` is that of a stored plan."""

    number: int
    request: Request
    options: tuple[Option, ...]
    optional: bool
    start: int | None = None

    @property
    def key(self) -> Key:
        return self.options[0].area, self.request.id

    @property
    def has_choice(self) -> bool:
        return self.options != (Option(self.options[0].area),)


@dataclass(frozen=True, slots=True)
class TourInput:
    """One that is `refused` needs no solver, and one that is `postponed` has an area whose run has failed.

    Neither has stops.
    """

    run_id: UUID
    request: TourRequest
    body: TourIn
    start: tuple[int, int]
    stops: tuple[TourStop, ...] = ()
    refused: str | None = None
    postponed: bool = False

    def added_to(self, vehicle: joint.Vehicle, city: City) -> joint.Vehicle:
        first = len(vehicle.stops)
        indices = range(first, first + len(self.stops))
        stops = (
            joint.Stop(*stop.key, after=index - 1 if self.body.fixed_order and index > first else None)
            for index, stop in zip(indices, self.stops, strict=True)
        )
        optional = tuple(index for index, stop in zip(indices, self.stops, strict=True) if stop.optional)
        tour = joint.Tour(tuple(indices), self.request.shortest_minutes, *self.start, optional)
        return replace(
            vehicle,
            stops=(*vehicle.stops, *stops),
            tours=(*vehicle.tours, tour),
            margin=max(vehicle.margin, (self.body.margin_minutes or 0) - city.margin_minutes),
        )


@dataclass(frozen=True, slots=True)
class Tours:
    """In the order of their lots. `areas` has, by code, all that may serve them."""

    inputs: Sequence[TourInput] = ()
    areas: Mapping[str, Area] = field(default_factory=dict)

    @property
    def stops(self) -> Iterator[TourStop]:
        return (stop for tour in self.inputs for stop in tour.stops)

    @property
    def own_slots(self) -> list[UUID]:
        """Only a dry run meets tours that are booked already."""
        return [each.id for tour in self.inputs if tour.request.tour for each in tour.request.tour.bookings]


def read_tours(
    db: Session,
    city: City,
    runs: Sequence[Run],
    area_inputs: Sequence[AreaInput],
    *,
    as_planned: bool = False,
) -> Tours:
    """`as_planned`, a tour has only the stops and the areas of its stored plan, and is locked."""
    anchors = {UUID(each): run for run in runs for each in run.options.get("tours", ())}
    if not anchors:
        return Tours()
    first, minutes = runs[0], area_inputs[0].minutes
    rows = select(TourRequest).where(
        TourRequest.id.in_(anchors),
        TourRequest.status != RequestStatus.WITHDRAWN if first.dry_run else PENDING_TOUR,
    )
    rows = (
        rows.order_by(TourRequest.id).with_for_update(of=TourRequest, key_share=True) if as_planned else rows
    )
    requests = sorted(db.scalars(rows), key=lambda each: lot(first.options["seed"], each.id))
    named = select(Area).where(Area.id.in_({area_id for each in requests for area_id in each.area_ids}))
    areas = {area.id: area for area in db.scalars(named)}
    usable = {each.area.id for each in area_inputs} | open_to_first_come(db, city, areas.values(), first.day)
    usable |= {area.id for area in areas.values() if as_planned or area.mode == Mode.FIRST_COME}
    limited = limited_carriers(db, city, *{each.carrier_id for each in requests})
    factors = db.get_one(Allocation, first.allocation_id).factors
    is_over = minutes.of(area_inputs[0].opens) > minutes.last_start
    listed, tours = Counter({each.area.code: len(each.day.requests) for each in area_inputs}), []
    for request, weight in zip(requests, weights(db, requests), strict=True):
        body, run = TourIn(**request.body), anchors[request.id]
        tour = TourInput(run.id, request, body, _start(city, minutes, body.start or StartWindow()))
        if why := DATE_PASSED if is_over else limited.get(request.carrier_id) or _refusal(city, request):
            tour = replace(tour, refused=why)
        else:
            weight = min(MAX_WEIGHT, weight * factors.get(str(request.carrier_id), 1))
            tour = _within_limit(_with_stops(tour, weight, areas, usable), listed)
        if as_planned:
            tour = _as_planned(tour, (run.tours or {}).get(str(request.id)))
        tours.append(tour)
    reached = {option.area for tour in tours for stop in tour.stops for option in stop.options}
    return Tours(tours, {area.code: area for area in areas.values() if area.code in reached})


def _refusal(city: City, request: TourRequest) -> str | None:
    try:
        check_plate_named(city, request.plate)
    except Problem as refusal:
        return refusal.detail
    return None


def _start(city: City, minutes: Minutes, start: StartWindow) -> tuple[int, int]:
    earliest, latest = stored_instant(city, start.earliest), stored_instant(city, start.latest)
    first = min(max(0, minutes.of(earliest)), MAX_MINUTE) if earliest else 0
    return first, max(first, min(minutes.of(latest), MAX_MINUTE)) if latest else MAX_MINUTE


def _with_stops(tour: TourInput, weight: int, areas: Mapping[int, Area], usable: set[int]) -> TourInput:
    """The council may have changed the areas' rules since the tour was sent."""
    request, stops = tour.request, []
    for stop in request.stops:
        number, optional = stop["number"], tour.body.stops[stop["number"]].optional
        allowed = [
            (area, walk)
            for area_id, walk in stop["choices"]
            if not (area := areas[area_id]).retired_at
            and admits(area, request.vehicle, stop["minutes"] + walk)
        ]
        if options := tuple(Option(area.code, walk) for area, walk in allowed if area.id in usable):
            window, carrier = (stop["first"], stop["last"]), carrier_label(request.carrier_id)
            asked = Request(stop_label(request.id, number), *window, stop["minutes"], weight, 0, carrier)
            stops.append(TourStop(number, asked, options, optional))
        elif allowed and not optional:
            return replace(tour, postponed=True)
        elif not optional:
            why = message(
                "tour_stop_not_allowed",
                "{area} no longer takes this vehicle for a booking this long.",
                area=areas[stop["choices"][0][0]].name,
            )
            return replace(tour, refused=why)
    return replace(tour, stops=tuple(stops))


def _within_limit(tour: TourInput, listed: Counter[str]) -> TourInput:
    own = Counter(stop.key[0] for stop in tour.stops)
    if any(listed[code] + count > MAX_REQUESTS for code, count in own.items()):
        why = message(
            "tour_area_flooded", "One of its areas had more requests than the overnight plan can take."
        )
        return replace(tour, stops=(), refused=why)
    listed.update(own)
    return tour


def _as_planned(tour: TourInput, answer: Json | None) -> TourInput:
    """It has no stops if the plan declines it, or gives it an area that it may no longer use."""
    asked, stops = {stop.number: stop for stop in tour.stops}, []
    for number, code, start, walk, _ in answer["stays"] if answer else ():
        if number not in asked or Option(code, walk) not in asked[number].options:
            return replace(tour, stops=())
        request = replace(asked[number].request, minutes=asked[number].request.minutes + walk)
        stops.append(TourStop(number, request, (Option(code),), optional=False, start=start))
    return replace(tour, stops=tuple(stops))


def with_stops(areas: Iterable[joint.Area], tours: Tours) -> tuple[joint.Area, ...]:
    """Each day lists the tours' stops after its own requests."""
    listed: dict[str, list[Request]] = {}
    for stop in tours.stops:
        listed.setdefault(stop.key[0], []).append(stop.request)
    return tuple(
        replace(area, day=replace(area.day, requests=(*area.day.requests, *listed[area.code])))
        if area.code in listed
        else area
        for area in areas
    )
