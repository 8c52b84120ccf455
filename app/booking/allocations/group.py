"""Reads what links some areas' inputs: their vehicles, with their orders, other bookings and drives."""

from collections import defaultdict
from collections.abc import Sequence
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.allocations.area_input import AreaInput, RequestRow
from app.booking.allocations.hosts import Given, latest_start, read_choices, read_hosts, slots_of
from app.booking.allocations.models import Run
from app.booking.allocations.tour_input import Tours, with_stops
from app.booking.allocations.visits import with_late_returns, with_short_visits
from app.booking.bookings.diary import read_diaries
from app.booking.bookings.in_minutes import drives_of
from app.booking.requests.models import RequestStatus
from app.booking.requests.order import Ties, read_ties
from app.core.city import City
from app.engine.allocation.problem import MAX_MINUTE
from app.engine.joint.problem import Area, Group, Stop, Vehicle


def read_group(
    db: Session,
    city: City,
    run: Run,
    area_inputs: Sequence[AreaInput],
    tours: Tours,
    given: Given | None = None,
) -> Group:
    """The inputs are of one date, and `run` is one of theirs. Their requests count as having no slots.

    All other bookings are fixed. Areas that only serve their walks and tours follow the inputs' own.
    """
    asked: defaultdict[UUID, list[tuple[AreaInput, RequestRow]]] = defaultdict(list)
    for area_input in area_inputs:
        for row in area_input.requests:
            if row.vehicle_id:
                asked[row.vehicle_id].append((area_input, row))
    own = {each.area.code: each.area for each in area_inputs}
    choices, reached = read_choices(db, city, run, area_inputs, tours, given)
    reached.update(tours.areas)
    hosts = [area for code, area in sorted(reached.items()) if code not in own]
    areas = with_stops(
        [
            *(Area(each.area.code, each.day, each.confirming_objective, each.cap) for each in area_inputs),
            *read_hosts(db, city, run, area_inputs, tours, hosts),
        ],
        tours,
    )
    driven = [tour for tour in tours.inputs if tour.stops]
    if not (asked or driven):
        return Group(areas, choices=choices)
    minutes, latest = area_inputs[0].minutes, latest_start(area_inputs, tours)
    # A tour that names no vehicle is one of its own.
    ids = list(dict.fromkeys([*asked, *(tour.request.vehicle_id or tour.request.id for tour in driven)]))
    diaries = read_diaries(db, ids, minutes.span([1], latest), slots_of(area_inputs, tours))
    ties = read_ties(db, city, run.day, asked)
    by_id = {
        each: Vehicle(
            str(each),
            _stops(asked[each], ties[each]) if each in asked else (),
            minutes.booked(diaries[each], latest),
        )
        for each in ids
    }
    for tour in driven:
        vehicle_id = tour.request.vehicle_id or tour.request.id
        by_id[vehicle_id] = tour.added_to(by_id[vehicle_id], city)
    places = {entry.area.code: entry.area for diary in diaries.values() for entry in diary} | reached | own
    kinds = {each: rows[0][1].vehicle_kind for each, rows in asked.items()}
    kinds |= {
        tour.request.vehicle_id: tour.request.vehicle_kind for tour in driven if tour.request.vehicle_id
    }
    requests = {(area.code, each.id): each for area in areas for each in area.day.requests}
    for each, kind in kinds.items():
        vehicle = with_short_visits(by_id[each], kind, places, requests, choices)
        by_id[each] = with_late_returns(vehicle, places, requests, choices)
    vehicles = tuple(by_id.values())
    drives = drives_of(db, city, vehicles, places, choices, city.margin_minutes)
    return Group(areas, vehicles, drives, choices, city.margin_minutes)


def _stops(rows: Sequence[tuple[AreaInput, RequestRow]], ties: Ties) -> tuple[Stop, ...]:
    placeable = [(area_input, row) for area_input, row in rows if str(row.id) not in area_input.refused]
    index = {row.id: place for place, (_, row) in enumerate(placeable)}
    refused = {row.id for _, row in rows} - index.keys()
    set_is_lost = any(
        tie.all_or_none
        and request not in index
        and (request in refused or tie.status == RequestStatus.DECLINED)
        for request, tie in ties.by_request.items()
    )
    stops = []
    for area_input, row in placeable:
        since, until = ties.limits(row.id, ignoring=index)
        first = area_input.minutes.of(since) if since else 0
        last = area_input.minutes.of(until) - row.minutes if until else MAX_MINUTE
        after = next((index[earlier] for earlier in ties.before(row.id) if earlier in index), None)
        lost = row.all_or_none and set_is_lost
        stops.append(
            Stop(area_input.area.code, str(row.id), after, row.all_or_none, first, -1 if lost else last)
        )
    return tuple(stops)
