"""Judges a joint plan from the definitions alone. It shares no code with the search, and needs no NumPy."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from app.engine.allocation import check as alone
from app.engine.allocation.check import InvalidPlan
from app.engine.allocation.problem import Objective, Request
from app.engine.joint.problem import Group, Key, Plans, Rank, ServedAt, Stop, Vehicle


class Clash(NamedTuple):
    """A rule that a vehicle's slots break, and the areas of those slots."""

    vehicle: str
    areas: tuple[str, ...]
    cause: str


class _Visit(NamedTuple):
    start: int
    end: int
    area: str
    is_new: bool


def check(group: Group, plans: Plans, served_at: ServedAt | None = None) -> None:
    """Raise `InvalidPlan` unless every area's plan holds, and every vehicle can keep its slots."""
    if len(plans) != len(group.areas):
        raise InvalidPlan(f"there are {len(plans)} plans for {len(group.areas)} areas")
    group, plans = as_served(group, plans, served_at or {})
    for area, starts in zip(group.areas, plans, strict=True):
        try:
            alone.check(area.day, starts, area.objective, area.cap)
        except InvalidPlan as fault:
            raise InvalidPlan(f"at {area.code}, {fault}") from None
    for clash in clashes(group, plans):
        raise InvalidPlan(f"{clash.vehicle} {clash.cause}")


def as_served(group: Group, plans: Plans, served_at: ServedAt) -> tuple[Group, Plans]:
    """The same plan with no choices: each request is listed where it is served, with its walk added."""
    if not group.choices:
        return group, plans
    listed: dict[str, list[tuple[Request, int | None]]] = {area.code: [] for area in group.areas}
    names: dict[Key, Key] = {}
    for area, starts in zip(group.areas, plans, strict=True):
        if len(starts) != len(area.day.requests):
            raise InvalidPlan(f"at {area.code}, the plan has {len(starts)} starts")
        for request, start in zip(area.day.requests, starts, strict=True):
            key, code = (area.code, request.id), area.code
            if start is not None and key in group.choices:
                walks = {option.area: option.walk for option in group.choices[key]}
                if (code := served_at.get(key, "")) not in walks:
                    raise InvalidPlan(f"{request.id} is served at {code!r}, which is not among its options")
                request = replace(
                    request, id=f"{request.id} of {area.code}", minutes=request.minutes + walks[code]
                )
                names[key] = code, request.id
            listed[code].append((request, start))

    def moved(stop: Stop) -> Stop:
        code, request = names.get((stop.area, stop.request), (stop.area, stop.request))
        return replace(stop, area=code, request=request)

    areas = (
        replace(area, day=replace(area.day, requests=tuple(each for each, _ in listed[area.code])))
        for area in group.areas
    )
    vehicles = (replace(each, stops=tuple(map(moved, each.stops))) for each in group.vehicles)
    return Group(tuple(areas), tuple(vehicles), group.drives), tuple(
        tuple(start for _, start in own) for own in listed.values()
    )


def clashes(group: Group, plans: Plans) -> Iterator[Clash]:
    slots = {
        (area.code, request.id): _Visit(start, start + request.minutes, area.code, is_new=True)
        for area, starts in zip(group.areas, plans, strict=True)
        for request, start in zip(area.day.requests, starts, strict=True)
        if start is not None
    }
    for vehicle in group.vehicles:
        visits = [slots.get((stop.area, stop.request)) for stop in vehicle.stops]
        yield from _drives(group, vehicle, visits)
        yield from _stop_rules(vehicle, visits)
        yield from _tour_rules(vehicle, visits)


def rank(group: Group, plans: Plans, served_at: ServedAt | None = None) -> Rank:
    declined, shift = [], sum(group.option(key, served_at or {}).walk for key in served_at or ())
    for area, starts in zip(group.areas, plans, strict=True):
        declined += [
            each.weight for each, start in zip(area.day.requests, starts, strict=True) if start is None
        ]
        shift += alone.measure(area.day, starts, Objective.TOTAL_SHIFT)
    shift += sum(weight * delay for weight, delay in delays(group, plans, served_at or {}).values())
    return Rank(len(declined), sum(declined), shift)


def delays(group: Group, plans: Plans, served_at: ServedAt) -> dict[tuple[str, int], tuple[int, int]]:
    """The weight and delay of each served tour, by its vehicle's id and its place among its tours."""
    if not any(vehicle.tours for vehicle in group.vehicles):
        return {}
    slots = {
        (area.code, request.id): (request, start)
        for area, starts in zip(group.areas, plans, strict=True)
        for request, start in zip(area.day.requests, starts, strict=True)
    }
    found = {}
    for vehicle in group.vehicles:
        for place, tour in enumerate(vehicle.tours):
            own = [
                (key := (vehicle.stops[stop].area, vehicle.stops[stop].request), *slots[key])
                for stop in tour.stops
            ]
            spans = [
                (start, start + each.minutes + group.option(key, served_at).walk)
                for key, each, start in own
                if start is not None
            ]
            if spans:
                duration = max(end for _, end in spans) - min(tour.latest, *(start for start, _ in spans))
                found[vehicle.id, place] = max(each.weight for _, each, _ in own), duration - tour.shortest
    return found


def _tour_rules(vehicle: Vehicle, visits: list[_Visit | None]) -> Iterator[Clash]:
    for tour in vehicle.tours:
        served = [visit for stop in tour.stops if (visit := visits[stop])]
        areas = tuple(vehicle.stops[stop].area for stop in tour.stops)
        if served and any(visits[stop] is None for stop in tour.stops if stop not in tour.optional):
            yield Clash(vehicle.id, areas, "gets part of a tour")
        if any(visit.start < tour.earliest for visit in served):
            yield Clash(vehicle.id, areas, f"begins a tour before {tour.earliest}")


def _drives(group: Group, vehicle: Vehicle, visits: list[_Visit | None]) -> Iterator[Clash]:
    """A drive counts between stays that follow each other. Two that were booked before are not judged."""
    booked = [_Visit(held.start, held.end, held.area, is_new=False) for held in vehicle.booked]
    for one, following in pairwise(sorted([*filter(None, visits), *booked])):
        ready = one.end + group.drive(vehicle, one.area, following.area)
        if (one.is_new or following.is_new) and ready > following.start:
            cause = f"is due at {following.area} at {following.start}, but comes from {one.area} at {ready}"
            yield Clash(vehicle.id, tuple(visit.area for visit in (one, following) if visit.is_new), cause)


def _stop_rules(vehicle: Vehicle, visits: list[_Visit | None]) -> Iterator[Clash]:
    for stop, visit in zip(vehicle.stops, visits, strict=True):
        if visit is None:
            continue
        if not stop.first <= visit.start <= stop.last:
            cause = f"starts {stop.request} at {visit.start}, not from {stop.first} to {stop.last}"
            yield Clash(vehicle.id, (stop.area,), cause)
        after = stop.after
        while after is not None and visits[after] is None:
            after = vehicle.stops[after].after
        if after is not None and (earlier := visits[after]) and earlier.end > visit.start:
            cause = f"has {stop.request} before {vehicle.stops[after].request}, against its order"
            yield Clash(vehicle.id, (earlier.area, stop.area), cause)
    together = [(stop, visit) for stop, visit in zip(vehicle.stops, visits, strict=True) if stop.all_or_none]
    if len({visit is None for _, visit in together}) > 1:
        yield Clash(vehicle.id, tuple(stop.area for stop, _ in together), "gets part of an all-or-none set")
