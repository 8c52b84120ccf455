"""Areas that are linked by vehicles, and an answer for them. Times are minutes from one midnight.

This module imports nothing heavy, so the API process can use it.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Literal, NamedTuple

from app.engine.allocation.problem import (
    DAY_MINUTES,
    DEFAULT_CAP,
    MAX_MINUTE,
    Day,
    InvalidDay,
    Objective,
    Result,
    Starts,
)
from app.engine.street.model import Spreading

MAX_TOUR_STOPS = 60
# Each request of a chain is kept after all those before it, so the work grows with the square of this.
MAX_CHAIN = 100


@dataclass(frozen=True, slots=True)
class Area:
    code: str
    day: Day
    objective: Objective = Objective.TOTAL_SHIFT
    cap: int = DEFAULT_CAP


@dataclass(frozen=True, slots=True)
class Stop:
    """A vehicle's request: its area's code, and its id there.

    It comes later than the stop with the index `after`, and than all before that one, as far as they are
    served. A vehicle's stops that are `all_or_none` are all served, or all declined. It starts from `first`
    to `last`; if `last` is the lower, it is declined.
    """

    area: str
    request: str
    after: int | None = None
    all_or_none: bool = False
    first: int = 0
    last: int = MAX_MINUTE


@dataclass(frozen=True, slots=True)
class Booked:
    """A stay that the vehicle has already, at any area of the city. It may begin before midnight."""

    area: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Tour:
    """Some of a vehicle's stops, by index, and listed in an order that suits an empty street.

    They are served in any order that their `after` allows: all of them, bar the `optional` ones, or none. The
    tour starts from `earliest` to `latest`, and lasts until its last stay ends. It costs the minutes by which
    that is longer than `shortest`, times its stops' highest weight.
    """

    stops: tuple[int, ...]
    shortest: int = 0
    earliest: int = 0
    latest: int = MAX_MINUTE
    optional: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Vehicle:
    """`margin` is added to each of its drives, and to its time between two stays at one area.

    `apart` has, by area, the least minutes between two of its stays there that follow each other.
    """

    id: str
    stops: tuple[Stop, ...]
    booked: tuple[Booked, ...] = ()
    tours: tuple[Tour, ...] = ()
    margin: int = 0
    apart: Mapping[str, int] = field(default_factory=dict, hash=False)

    @property
    def places(self) -> list[str]:
        return list(
            dict.fromkeys([*(each.area for each in self.stops), *(each.area for each in self.booked)])
        )

    def before(self, index: int) -> Iterator[int]:
        """The stops that must come before this one, nearest first."""
        for _ in range(MAX_CHAIN):
            after = self.stops[index].after
            if after is None:
                return
            if not 0 <= after < len(self.stops):
                raise InvalidDay(f"a stop of {self.id} comes after stop {after}, which it does not have")
            yield (index := after)
        raise InvalidDay(f"the order of {self.id} runs in a circle, or through over {MAX_CHAIN} stops")


class Option(NamedTuple):
    """An area that may serve a request, and the minutes that the walk adds to its stay there."""

    area: str
    walk: int = 0


Key = tuple[str, str]
"""A request: the code of the area that lists it, and its id there."""
Choices = Mapping[Key, tuple[Option, ...]]
ServedAt = Mapping[Key, str]
"""The area that serves each request that has a choice and is not declined."""


def places_of(vehicle: Vehicle, choices: Choices) -> list[str]:
    """Every area that the vehicle may come to."""
    options = (option.area for stop in vehicle.stops for option in choices.get((stop.area, stop.request), ()))
    return list(dict.fromkeys([*vehicle.places, *options]))


@dataclass(frozen=True, slots=True)
class Group:
    """`drives` has the minutes between any two areas of one vehicle. Staying takes 0 unless it is listed.

    A request in `choices` is served at one of its options, under that area's rules. Its own area is an option
    only if it is listed. Of each drive, `margin` minutes are spare, which only a forecast heeds.
    """

    areas: tuple[Area, ...]
    vehicles: tuple[Vehicle, ...] = ()
    drives: Mapping[tuple[str, str], int] = field(default_factory=dict)
    choices: Choices = field(default_factory=dict)
    margin: int = 0

    @property
    def spreading(self) -> Spreading | None:
        """That of its most cautious area. All share one street."""
        return max(
            filter(None, (area.day.spreading for area in self.areas)),
            key=lambda each: each.caution,
            default=None,
        )

    @property
    def keys(self) -> list[Key]:
        """Its requests, area by area."""
        return [(area.code, each.id) for area in self.areas for each in area.day.requests]

    @property
    def dependent(self) -> set[str]:
        """The areas whose own plan says little, since their requests may walk or are stops of tours."""
        toured = (
            each.stops[stop].area for each in self.vehicles for tour in each.tours for stop in tour.stops
        )
        return {*toured, *(code for code, _ in self.choices)}

    def spread_as(self, change: Callable[[Spreading], Spreading]) -> "Group":
        days = (replace(area.day, spreading=change(area.day.spreading or Spreading())) for area in self.areas)
        return replace(
            self, areas=tuple(replace(area, day=day) for area, day in zip(self.areas, days, strict=True))
        )

    def drive(self, vehicle: Vehicle, origin: str, goal: str) -> int:
        """The least minutes from the end of the vehicle's stay to the start of its next."""
        apart = vehicle.apart.get(origin, 0) if origin == goal else 0
        return max(apart, self.drives.get((origin, goal), 0) + vehicle.margin)

    def option(self, key: Key, served_at: ServedAt) -> Option:
        """Where the request is served, if it is."""
        code = served_at.get(key, key[0])
        return next((each for each in self.choices.get(key, ()) if each.area == code), Option(code))

    def __post_init__(self) -> None:
        if len({area.code for area in self.areas}) < len(self.areas):
            raise InvalidDay("two areas have the same code")
        if any(area.objective == Objective.HIRE for area in self.areas):
            raise InvalidDay("hire only advises; give the area the objective on_time")
        unclaimed = {(area.code, request.id) for area in self.areas for request in area.day.requests}
        codes = {area.code for area in self.areas}
        for (code, request), options in self.choices.items():
            if (code, request) not in unclaimed:
                raise InvalidDay(f"a choice names request {request!r} at {code!r}, which does not exist")
            if len(codes & {each.area for each in options}) < len(options):
                raise InvalidDay(
                    f"request {request!r} has an option twice, or one at an area that is not listed"
                )
            if not all(0 <= each.walk < DAY_MINUTES for each in options):
                raise InvalidDay(f"request {request!r} has a walk that is not from 0 to {DAY_MINUTES - 1}")
        for vehicle in self.vehicles:
            for index, stop in enumerate(vehicle.stops):
                if (stop.area, stop.request) not in unclaimed:
                    named = f"{vehicle.id} names request {stop.request!r} at {stop.area!r}"
                    raise InvalidDay(f"{named}, which does not exist or is named twice")
                unclaimed.remove((stop.area, stop.request))
                list(vehicle.before(index))
            _check_tours(vehicle)
            for held in vehicle.booked:
                if not -2 * MAX_MINUTE <= held.start < held.end <= 2 * MAX_MINUTE:
                    raise InvalidDay(f"{vehicle.id} is booked from {held.start} to {held.end}: no such stay")
            for origin, goal in permutations(places_of(vehicle, self.choices), 2):
                if (origin, goal) not in self.drives:
                    raise InvalidDay(f"{vehicle.id} needs the drive from {origin} to {goal}; add it")
        for (origin, goal), minutes in self.drives.items():
            if not 0 <= minutes <= MAX_MINUTE:
                raise InvalidDay(f"the drive from {origin} to {goal} takes {minutes}, not 0 to {MAX_MINUTE}")


def _check_tours(vehicle: Vehicle) -> None:
    free = {index for index, stop in enumerate(vehicle.stops) if not stop.all_or_none}
    for tour in vehicle.tours:
        if not len(set(tour.stops) & free) == len(tour.stops) <= MAX_TOUR_STOPS:
            raise InvalidDay(
                f"a tour of {vehicle.id} must name up to {MAX_TOUR_STOPS} stops that are in no other set"
            )
        if not set(tour.optional) < set(tour.stops):
            raise InvalidDay(
                f"a tour of {vehicle.id} needs a stop that is not optional, and can spare only its own"
            )
        if not 0 <= tour.earliest <= tour.latest <= MAX_MINUTE:
            raise InvalidDay(f"a tour of {vehicle.id} cannot start from {tour.earliest} to {tour.latest}")
        free -= set(tour.stops)
    if not 0 <= vehicle.margin <= DAY_MINUTES:
        raise InvalidDay(f"the margin of {vehicle.id} is {vehicle.margin}, not 0 to {DAY_MINUTES}")
    if not all(0 <= minutes <= DAY_MINUTES for minutes in vehicle.apart.values()):
        raise InvalidDay(f"the minutes apart of {vehicle.id} are not all 0 to {DAY_MINUTES}")


Plans = tuple[Starts, ...]
"""Each area's plan, in the group's order."""


class Rank(NamedTuple):
    """The joint goal. Lower is better, field by field.

    Tours' delays count as shift, and walks as shift of weight 1.
    """

    declined: int
    declined_weight: int
    weighted_shift: int


@dataclass(frozen=True, slots=True)
class JointResult:
    """A checked, drivable plan. `undrivable` counts the vehicles that could not keep the areas' own plans.

    No plan declines fewer than `declined_bound`, and none with these declines has less shift than `bound`.
    """

    areas: tuple[Result, ...]
    status: Literal["optimal", "feasible"]
    rank: Rank
    bound: int
    undrivable: int
    seconds: float
    served_at: ServedAt = field(default_factory=dict)
    declined_bound: int = 0

    @property
    def plans(self) -> Plans:
        return tuple(area.starts for area in self.areas)
