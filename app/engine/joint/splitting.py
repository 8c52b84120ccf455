"""Turns one cut of a group into parts whose plans always fit together.

Each vehicle belongs to the part that has most of its stays. Only an area's own part can give out its free
time: a stay at another part's area keeps its start or is declined.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from app.engine.allocation.problem import Starts
from app.engine.joint.kernels.placing import put_all
from app.engine.joint.layout import DECLINED, Layout, to_starts
from app.engine.joint.part import Part, PartPlan, Step
from app.engine.joint.problem import (
    Area,
    Booked,
    Choices,
    Group,
    Option,
    Plans,
    Rank,
    ServedAt,
    Stop,
    Vehicle,
    places_of,
)
from app.engine.toolkit.jit import Flags, Ints


class Split:
    """`part_of` has each area's part. Parts are taken from the plan that the layout has at first."""

    def __init__(self, group: Group, layout: Layout, owners: Ints, part_of: Ints) -> None:
        stays = layout.stays[layout.requests]
        self.group, self.layout, self.part_of = group, layout, part_of
        self.count = int(part_of.max()) + 1
        self.home, self.area, self.start = stays["home"], stays["area"], stays["start"]
        self.keys = group.keys
        self.numbers = {key: number for number, key in enumerate(self.keys)}
        self.places = {area.code: place for place, area in enumerate(group.areas)}
        self.requests = [each for area in group.areas for each in area.day.requests]
        pairs, stays_there = np.unique(owners * self.count + part_of[self.area], return_counts=True)
        pairs = pairs[np.lexsort((stays_there, pairs // self.count))]
        most = pairs[np.diff(pairs // self.count, append=-1) != 0] % self.count
        self.belongs: Ints = most[owners]
        self.is_abroad: Flags = self.belongs != part_of[self.area]
        self.owners = owners
        self.by_owner = {
            int(owners[self._number(each.stops[0])]): each for each in group.vehicles if each.stops
        }
        self._moved: dict[int, list[tuple[int, int]]] = {}

    def part(
        self, index: int, step: Step, movable: Flags, floors: Ints | None, rounds: int, seed: int
    ) -> Part:
        """It has its own requests, and as fixed ones all others that its areas list or serve."""
        is_own = self.belongs == index
        here = self.part_of == index
        listed = np.flatnonzero(is_own | here[self.home] | here[self.area])
        free = is_own & movable[: len(is_own)]
        choices = {
            self.keys[number]: self._options(number, index, free[number])
            for number in listed.tolist()
            if self.keys[number] in self.group.choices
        }
        vehicles = [
            replace(each, stops=tuple(map(self._pinned, each.stops))) for each in self._vehicles(is_own)
        ]
        places = np.union1d(self.home[listed], self.area[listed])
        places = np.union1d(places, np.flatnonzero(here))
        group, plans, served_at = self._gather(listed, places, vehicles, choices)
        own_floors = () if floors is None else self._floors(group, listed, places, here, floors)
        self._moved[index] = [(at, number) for at, number in enumerate(listed.tolist()) if free[number]]
        fixed = frozenset(self.keys[number] for number in listed[~free[listed]].tolist())
        return Part(step, group, plans, served_at, fixed, own_floors, rounds, seed)

    def relaxed(self, index: int) -> Part:
        """Its areas with all their requests, for a bound. A vehicle's stops elsewhere become booked stays,
        of which the bound reads only the places and lengths.
        """
        here = self.part_of == index
        is_inside, vehicles = here[self.home], []
        for vehicle in self._vehicles(is_inside):
            stops, booked = [], list(vehicle.booked)
            for stop in vehicle.stops:
                if is_inside[number := self._number(stop)]:
                    stops.append(replace(stop, after=None, all_or_none=False))
                else:
                    start = max(0, int(self.start[number]))
                    booked.append(Booked(stop.area, start, start + self.requests[number].minutes))
            vehicles.append(replace(vehicle, stops=tuple(stops), booked=tuple(booked)))
        group, plans, _ = self._gather(np.flatnonzero(is_inside), np.flatnonzero(here), vehicles, {})
        return Part(Step.BOUND, group, plans, {}, frozenset(), (), 0, 0)

    def take(self, index: int, found: PartPlan) -> None:
        """Puts the part's plan into the whole layout."""
        at, numbers = np.array(self._moved[index], dtype=np.int64).reshape(-1, 2).T
        options = self.layout.stays["option"][numbers]
        for place, number in enumerate(numbers.tolist() if found.served_at else ()):
            if (key := self.keys[number]) in found.served_at:
                taken = self.group.choices[key].index(self.group.option(key, found.served_at))
                options[place] = self.layout.stays["options"][number] + taken
        put_all(self.layout, numbers.copy(), to_starts(found.plans)[at], options)

    def _vehicles(self, having: Flags) -> list[Vehicle]:
        """Those that have any of these requests."""
        owners = np.unique(self.owners[having]).tolist()
        return [self.by_owner[owner] for owner in owners if owner in self.by_owner]

    def _number(self, stop: Stop) -> int:
        return self.numbers[stop.area, stop.request]

    def _floors(self, part: Group, listed: Ints, places: Ints, here: Flags, floors: Ints) -> tuple[Rank, ...]:
        """At another part's area, its stays can do no better than they do now."""
        by_place, dependent = np.split(listed, np.searchsorted(self.home[listed], places[1:])), part.dependent
        return tuple(
            Rank(*floors[place].tolist()) if here[place] or area.code in dependent else self._rank(own)
            for place, area, own in zip(places.tolist(), part.areas, by_place, strict=True)
        )

    def _rank(self, chosen: Ints) -> Rank:
        """Of requests that have no walk and no tour."""
        served = [(self.requests[number], int(self.start[number])) for number in chosen.tolist()]
        declined = [each.weight for each, start in served if start == DECLINED]
        shift = sum(each.weight * each.shift(start) for each, start in served if start != DECLINED)
        return Rank(len(declined), sum(declined), shift)

    def _is_pinned(self, number: int) -> bool:
        """A declined request with a choice is not: its choice is narrowed instead."""
        has_choice = self.keys[number] in self.group.choices
        return bool(self.is_abroad[number]) and not (has_choice and self.start[number] == DECLINED)

    def _pinned(self, stop: Stop) -> Stop:
        if not self._is_pinned(number := self._number(stop)):
            return stop
        start = int(self.start[number])
        return replace(stop, last=-1) if start == DECLINED else replace(stop, first=start, last=start)

    def _options(self, number: int, index: int, is_free: bool) -> tuple[Option, ...]:
        options = self.group.choices[self.keys[number]]
        if is_free and not self._is_pinned(number):
            return tuple(each for each in options if self.part_of[self.places[each.area]] == index)
        return tuple(each for each in options if self.places[each.area] == self.area[number])

    def _gather(
        self, listed: Ints, places: Ints, vehicles: list[Vehicle], choices: Choices
    ) -> tuple[Group, Plans, ServedAt]:
        whole, areas, plans = self.group, list[Area](), list[Starts]()
        for place, own in zip(
            places.tolist(), np.split(listed, np.searchsorted(self.home[listed], places[1:])), strict=True
        ):
            area = whole.areas[place]
            if len(own) < len(area.day.requests):
                requests = tuple(self.requests[number] for number in own.tolist())
                area = replace(area, day=replace(area.day, requests=requests))
            areas.append(area)
            plans.append(tuple(None if start == DECLINED else start for start in self.start[own].tolist()))
        drives = {
            (origin, goal): whole.drives[origin, goal]
            for vehicle in vehicles
            for origin, goal in product(places_of(vehicle, choices), repeat=2)
            if (origin, goal) in whole.drives
        }
        served_at = {
            key: whole.areas[int(self.area[self.numbers[key]])].code
            for key in choices
            if self.start[self.numbers[key]] != DECLINED
        }
        return Group(tuple(areas), tuple(vehicles), drives, choices, whole.margin), tuple(plans), served_at
