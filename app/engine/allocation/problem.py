"""One area's day, and an answer to it. All times are whole minutes from midnight.

This module imports nothing heavy, so the API process can use it.
"""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, assert_never

from app.engine.street.model import MAX_CAUTION, MAX_LATENESS, MAX_ROUNDS, Spreading

DAY_MINUTES = 1440
DEFAULT_CAP = 60
DEFAULT_SECONDS = 60.0

# Limits far above real use. They bound the solvers' memory and keep their sums exact.
MAX_MINUTE = 3 * DAY_MINUTES
MAX_REQUESTS = 20_000
MAX_SPOTS = 1000
MAX_WEIGHT = 1000
MAX_HIRE_COST = 100_000
MAX_GAP = 120


class InvalidDay(ValueError):
    """The day makes no sense. The message names the value and the cause."""


class Objective(StrEnum):
    ON_TIME = "on_time"
    TOTAL_SHIFT = "total_shift"
    MAX_SHIFT = "max_shift"
    CAPPED_SHIFT = "capped_shift"
    FEWEST_MOVED = "fewest_moved"
    LEAST_TIME_MOVED = "least_time_moved"
    HIRE = "hire"

    def shift_limit(self, cap: int) -> int:
        """The largest shift that the objective allows."""
        match self:
            case Objective.ON_TIME | Objective.HIRE:
                return 0
            case Objective.CAPPED_SHIFT:
                return min(cap, MAX_MINUTE)
            case (
                Objective.TOTAL_SHIFT
                | Objective.MAX_SHIFT
                | Objective.FEWEST_MOVED
                | Objective.LEAST_TIME_MOVED
            ):
                return MAX_MINUTE
            case _:
                assert_never(self)

    @property
    def ties_on_shift(self) -> bool:
        """Whether plans of equal value can differ in weighted shift, which then decides between them."""
        match self:
            case Objective.MAX_SHIFT | Objective.FEWEST_MOVED | Objective.LEAST_TIME_MOVED:
                return True
            case Objective.TOTAL_SHIFT | Objective.CAPPED_SHIFT | Objective.ON_TIME | Objective.HIRE:
                return False
            case _:
                assert_never(self)


class Method(StrEnum):
    AUTO = "auto"
    CBC = "cbc"
    HEURISTIC = "heuristic"


def _require(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InvalidDay(f"{name} is {value}; it must be from {low} to {high}")


@dataclass(frozen=True, slots=True)
class Request:
    """Asks to start in `[earliest, latest]` and stay for `minutes`."""

    id: str
    earliest: int
    latest: int
    minutes: int
    weight: int = 1
    max_shift: int | None = None
    # Any label. It matters only where the day is shared between carriers.
    carrier: str = ""

    def __post_init__(self) -> None:
        _require("earliest", self.earliest, 0, MAX_MINUTE)
        _require("latest", self.latest, 0, MAX_MINUTE)
        if self.latest < self.earliest:
            raise InvalidDay(f"latest ({self.latest}) is before earliest ({self.earliest})")
        _require("minutes", self.minutes, 1, DAY_MINUTES)
        _require("weight", self.weight, 1, MAX_WEIGHT)
        if self.max_shift is not None:
            _require("max_shift", self.max_shift, 0, MAX_MINUTE)

    def shift(self, start: int) -> int:
        return max(0, self.earliest - start, start - self.latest)


@dataclass(frozen=True, slots=True)
class Taken:
    """Spots held by a booking or a closure. Where more are taken than exist, none is free."""

    start: int
    minutes: int
    spots: int = 1

    def __post_init__(self) -> None:
        _require("start", self.start, 0, MAX_MINUTE)
        _require("minutes", self.minutes, 1, MAX_MINUTE)
        _require("spots", self.spots, 1, MAX_SPOTS)


@dataclass(frozen=True, slots=True)
class HireCost:
    """What one hired place costs for each minute of `[start, end)`."""

    start: int
    end: int
    cost: int

    def __post_init__(self) -> None:
        _require("start", self.start, 0, MAX_MINUTE - 1)
        _require("end", self.end, self.start + 1, MAX_MINUTE)
        _require("cost", self.cost, 0, MAX_HIRE_COST)


@dataclass(frozen=True, slots=True)
class Day:
    """A stay lies wholly inside one `open` interval, and starts no later than `last_start`.

    With `whole_windows`, it may start later than that inside its own window.

    It holds its spot for `gap` minutes after its end, even past closing time. `booked` names the stays that
    are among the `taken` spots, without their gaps. Only a forecast reads it, since those vans can be late
    too. `spreading` and the two ways of sharing are for the steps after `solve`, in `app.engine.joint`.
    """

    spots: int
    requests: tuple[Request, ...]
    open: tuple[tuple[int, int], ...] = ((0, DAY_MINUTES),)
    taken: tuple[Taken, ...] = ()
    hire_cost: tuple[HireCost, ...] = ()
    last_start: int = MAX_MINUTE
    gap: int = 0
    booked: tuple[Taken, ...] = ()
    spreading: Spreading | None = None
    whole_windows: bool = False
    share_declines: bool = False
    share_shift: bool = False

    def last_start_of(self, request: Request) -> int:
        return max(self.last_start, request.latest) if self.whole_windows else self.last_start

    def __post_init__(self) -> None:
        _require("spots", self.spots, 1, MAX_SPOTS)
        _require("the number of requests", len(self.requests), 0, MAX_REQUESTS)
        _require("last_start", self.last_start, 0, MAX_MINUTE)
        _require("gap", self.gap, 0, MAX_GAP)
        if spreading := self.spreading:
            _require("caution", spreading.caution, 0, MAX_CAUTION)
            _require("rounds", spreading.rounds, 0, MAX_ROUNDS)
            _require("lateness", spreading.street.lateness, 0, MAX_LATENESS)
            _require("overstay", spreading.street.overstay, -0.5, 2)
            _require("stay_spread", spreading.street.stay_spread, 0, 1)
        for start, end in self.open:
            _require("the start of an open interval", start, 0, MAX_MINUTE - 1)
            _require("the end of an open interval", end, start + 1, MAX_MINUTE)
        for request_id, count in Counter(request.id for request in self.requests).items():
            if count > 1:
                raise InvalidDay(f"the id {request_id!r} is used {count} times")


Starts = tuple[int | None, ...]
"""A plan: each request's start, in the day's order. `None` declines it."""


@dataclass(frozen=True, slots=True)
class Result:
    """A checked plan. It is `optimal` only if its declines, declined weight and value are all proven."""

    objective: Objective
    status: Literal["optimal", "feasible"]
    value: int
    bound: int
    starts: Starts
    seconds: float
    # Once it is spread: how often each request's van is expected to find the area full.
    blocked: tuple[float, ...] | None = None

    @property
    def declined(self) -> int:
        return self.starts.count(None)


@dataclass(frozen=True, slots=True)
class Progress:
    """The best plan and bound so far, `seconds` into a search."""

    declined: int
    value: int
    bound: int
    seconds: float
