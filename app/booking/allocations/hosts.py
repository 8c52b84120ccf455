"""The areas that may serve a group's walks and tours: its own, and those open to first come."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.allocations.area_input import AreaInput, spreading_of
from app.booking.allocations.models import Run
from app.booking.allocations.schemas import RunOptions
from app.booking.allocations.tour_input import Tours
from app.booking.allocations.walk_quotas import Walker, within_quotas
from app.booking.bookings.area_use import stop_id
from app.booking.bookings.kerb import Holding, read_kerbs
from app.core.city import City
from app.council.areas.models import Area, Mode
from app.council.areas.service import open_to_first_come
from app.council.areas.walking import Surroundings, walk_minutes
from app.engine.allocation.problem import Objective
from app.engine.joint import problem as joint
from app.engine.joint.problem import Choices, Key, Option

Given = Mapping[Key, Option]
"""Where a stored plan serves each request that has a choice."""


def read_choices(
    db: Session, city: City, run: Run, area_inputs: Sequence[AreaInput], tours: Tours, given: Given | None
) -> tuple[Choices, dict[str, Area]]:
    """Each request's and stop's options, and all their areas by code. A stored plan leaves only its own."""
    walking = {
        (each.area.code, str(row.id)): (row, place)
        for each in area_inputs
        for row in each.requests
        if (place := row.walks_from(each.area)) and str(row.id) not in each.refused
    }
    furthest = max((row.walk_metres for row, _ in walking.values()), default=0)
    around = Surroundings(db, city, [place for _, place in walking.values()], furthest)
    walks = {
        key: around.choices(place, row.walk_metres, row.vehicle(), row.minutes)
        for key, (row, place) in walking.items()
    }
    areas = {walk.area.code: walk.area for own in walks.values() for walk in own}
    usable = {each.area.id for each in area_inputs} | open_to_first_come(db, city, areas.values(), run.day)
    if run.dry_run:
        usable |= {area.id for area in areas.values() if area.mode == Mode.FIRST_COME}

    def options(key: Key) -> Iterator[Option]:
        for walk in walks[key]:
            option = Option(walk.area.code, walk.minutes)
            if walk.area.id in usable if given is None else given.get(key) == option:
                yield option

    choices = {key: tuple(options(key)) for key in walks}
    walkers = {
        key: Walker(*(getattr(row, name) for name in Walker._fields)) for key, (row, _) in walking.items()
    }
    for tour in tours.inputs:
        for stop in (stop for stop in tour.stops if stop.has_choice):
            choices[stop.key], asked = stop.options, tour.request
            earliest, latest = map(
                area_inputs[0].minutes.instant, (stop.request.earliest, stop.request.latest)
            )
            walkers[stop.key] = Walker(
                stop_id(asked.id, stop.number),
                asked.carrier_id,
                asked.plate,
                earliest,
                latest,
                stop.request.minutes,
            )
    areas.update(tours.areas)
    choices = dict(within_quotas(db, city, run.day, choices, walkers, areas))
    return choices, {each.area: areas[each.area] for own in choices.values() for each in own}


def latest_start(area_inputs: Sequence[AreaInput], tours: Tours) -> int:
    asked = (each.minutes.of(row.latest) for each in area_inputs for row in each.requests)
    return max([0, *asked, *(stop.request.latest for stop in tours.stops)])


def slots_of(area_inputs: Sequence[AreaInput], tours: Tours) -> list[UUID]:
    """The bookings that a dry run plans again."""
    return [
        row.booking_id for each in area_inputs for row in each.requests if row.booking_id
    ] + tours.own_slots


def read_hosts(
    db: Session, city: City, run: Run, area_inputs: Sequence[AreaInput], tours: Tours, hosts: Collection[Area]
) -> Iterator[joint.Area]:
    """As days with no requests of their own."""
    if not hosts:
        return
    minutes, opens, options = (
        area_inputs[0].minutes,
        max(each.opens for each in area_inputs),
        RunOptions(**run.options),
    )
    rows = [row for each in area_inputs for row in each.requests]
    walk = walk_minutes(city, max((row.walk_metres for row in rows), default=0))
    stays = [row.minutes + walk for row in rows]
    stays += (stop.request.minutes + option.walk for stop in tours.stops for option in stop.options)
    span, own_slots = minutes.span(stays, latest_start(area_inputs, tours)), slots_of(area_inputs, tours)
    kerbs = read_kerbs(db, city, hosts, span, own_slots, Holding.EVER if run.dry_run else Holding.LIVE)
    for area in hosts:
        day = replace(
            minutes.day(kerbs[area.code], opens, ()),
            spreading=spreading_of(city, area, options),
            whole_windows=True,
            share_declines=city.share_declines and area.code in tours.areas,
        )
        objective = Objective(area.objective if area.mode == Mode.NIGHTLY else Objective.TOTAL_SHIFT)
        yield joint.Area(
            area.code, day, Objective.ON_TIME if objective == Objective.HIRE else objective, area.cap_minutes
        )
