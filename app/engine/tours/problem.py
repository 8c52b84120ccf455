"""One vehicle's tour, and an answer to it. All times are whole minutes from local midnight.

This module imports nothing heavy, so the API process can use it.
"""

from dataclasses import dataclass

DAY_MINUTES = 1440

# The search keeps a table with a row for each subset of this many stops.
EXACT_STOPS = 12

# Limits that bound the planner's time and memory. A set of stops must fit in one 64-bit word.
MAX_STOPS = 60
MAX_OPTIONS = 8
MAX_AREAS = MAX_STOPS * MAX_OPTIONS
MAX_MINUTE = 3 * DAY_MINUTES
MAX_END = MAX_MINUTE + DAY_MINUTES
MAX_INTERVALS = DAY_MINUTES

Intervals = tuple[tuple[int, int], ...]


class InvalidTour(ValueError):
    """The tour makes no sense. The message names the value and the cause."""


def _require(name: str, value: int, low: int, high: int) -> None:
    if not low <= value <= high:
        raise InvalidTour(f"{name} is {value}; it must be from {low} to {high}")


@dataclass(frozen=True, slots=True)
class Option:
    """One way to serve a stop: a stay of `minutes` at `area`, an index into the tour's travel times.

    `allowed` is hard: the stay starts in one of these ranges `[first, last]`, both ends included.
    `free` is soft: minutes of the stay outside these windows `[start, end)` are unplaced.
    Either may be empty, unsorted or overlapping.
    """

    area: int
    minutes: int
    allowed: Intervals
    free: Intervals

    def __post_init__(self) -> None:
        _require("area", self.area, 0, MAX_AREAS - 1)
        _require("minutes", self.minutes, 1, DAY_MINUTES)
        _require("the number of allowed ranges", len(self.allowed), 0, MAX_INTERVALS)
        _require("the number of free windows", len(self.free), 0, MAX_INTERVALS)
        for first, last in self.allowed:
            _require("the first start of an allowed range", first, 0, MAX_MINUTE)
            _require("the last start of an allowed range", last, first, MAX_MINUTE)
        for start, end in self.free:
            _require("the start of a free window", start, 0, MAX_END - 1)
            _require("the end of a free window", end, start + 1, MAX_END)


@dataclass(frozen=True, slots=True)
class Stop:
    """A call that any one of `options` serves."""

    options: tuple[Option, ...]

    def __post_init__(self) -> None:
        _require("the number of options", len(self.options), 1, MAX_OPTIONS)


@dataclass(frozen=True, slots=True)
class Tour:
    """Stops to make in any order. `travel[a][b]` is the drive from area `a` to `b`, also where `a == b`.

    The tour starts in `[earliest, latest]`: fixed where they are equal, flexible by default.
    Waiting between that start and the first stay counts towards the duration.
    """

    stops: tuple[Stop, ...]
    travel: tuple[tuple[int, ...], ...]
    earliest: int = 0
    latest: int = MAX_MINUTE

    def __post_init__(self) -> None:
        _require("the number of stops", len(self.stops), 1, MAX_STOPS)
        _require("the tour's earliest start", self.earliest, 0, MAX_MINUTE)
        _require("the tour's latest start", self.latest, self.earliest, MAX_MINUTE)
        areas = len(self.travel)
        _require("the number of areas", areas, 1, MAX_AREAS)
        for area, row in enumerate(self.travel):
            if len(row) != areas:
                raise InvalidTour(f"area {area} has {len(row)} travel times; it needs {areas}")
            for minutes in min(row), max(row):
                _require(f"a travel time from area {area}", minutes, 0, MAX_MINUTE)
        for index, stop in enumerate(self.stops):
            for option in stop.options:
                _require(f"the area of stop {index}", option.area, 0, areas - 1)


@dataclass(frozen=True, slots=True)
class Visit:
    """The stay `[start, end)` that serves `tour.stops[stop]` by its `options[option]`."""

    stop: int
    option: int
    start: int
    end: int
    unplaced: int


@dataclass(frozen=True, slots=True)
class Plan:
    """Visits in driving order. `proven`: no plan has fewer unplaced minutes, then is shorter or earlier."""

    visits: tuple[Visit, ...]
    start: int
    duration: int
    unplaced: int
    proven: bool

    @property
    def fits(self) -> bool:
        """Whether it can be booked. A plan that does not fit is advice."""
        return self.unplaced == 0
