"""Judges a plan from the definitions alone. It shares no code with the solvers, and needs no NumPy."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import assert_never

from app.engine.allocation.problem import DEFAULT_CAP, Day, Objective, Request, Starts


class InvalidPlan(ValueError):
    """The plan breaks a rule of its day. The message names the request or the minute."""


def check(day: Day, starts: Starts, objective: Objective, cap: int = DEFAULT_CAP) -> None:
    """Raise `InvalidPlan` unless every stay is allowed and, except under `hire`, all of them fit."""
    limit = _largest_shift(objective, cap)
    for request, start in _placed(day, starts):
        _check_stay(day, request, start, limit)
    if objective != Objective.HIRE:
        for start, end, places in hired_places(day, starts):
            raise InvalidPlan(f"from minute {start} to {end} the stays exceed the free spots by {places}")


def measure(day: Day, starts: Starts, objective: Objective) -> int:
    """The objective's value of any plan, valid or not."""
    placed = _placed(day, starts)
    moved = [
        (request, max(request.earliest - start, start - request.latest))
        for request, start in placed
        if not request.earliest <= start <= request.latest
    ]
    match objective:
        case Objective.ON_TIME:
            return len(starts) - len(placed)
        case Objective.TOTAL_SHIFT | Objective.CAPPED_SHIFT:
            return sum(request.weight * shift for request, shift in moved)
        case Objective.MAX_SHIFT:
            return max((shift for _, shift in moved), default=0)
        case Objective.FEWEST_MOVED:
            return len(moved)
        case Objective.LEAST_TIME_MOVED:
            return sum(request.minutes for request, _ in moved)
        case Objective.HIRE:
            return sum(places * _hire_cost(day, a, b) for a, b, places in hired_places(day, starts))
        case _:
            assert_never(objective)


def hired_places(day: Day, starts: Starts) -> list[tuple[int, int, int]]:
    """The longest intervals `(start, end, places)` in which the plan needs places beyond the free spots."""
    hired: list[tuple[int, int, int]] = []
    for start, end, places in _shortages(day, starts):
        if hired and hired[-1][1:] == (start, places):
            hired[-1] = (hired[-1][0], end, places)
        else:
            hired.append((start, end, places))
    return hired


def _largest_shift(objective: Objective, cap: int) -> int | None:
    match objective:
        case Objective.ON_TIME | Objective.HIRE:
            return 0
        case Objective.CAPPED_SHIFT:
            return cap
        case (
            Objective.TOTAL_SHIFT | Objective.MAX_SHIFT | Objective.FEWEST_MOVED | Objective.LEAST_TIME_MOVED
        ):
            return None
        case _:
            assert_never(objective)


def _placed(day: Day, starts: Starts) -> list[tuple[Request, int]]:
    if len(starts) != len(day.requests):
        raise InvalidPlan(f"the plan has {len(starts)} starts for {len(day.requests)} requests")
    return [pair for pair in zip(day.requests, starts, strict=True) if pair[1] is not None]  # type: ignore[misc]


def _check_stay(day: Day, request: Request, start: int, limit: int | None) -> None:
    if not isinstance(start, int):
        raise InvalidPlan(f"{request.id} starts at {start!r}, which is not a whole minute")
    if start > day.last_start and not (day.whole_windows and start <= request.latest):
        raise InvalidPlan(f"{request.id} starts at {start}, after the last start, {day.last_start}")
    end = start + request.minutes
    for opens, closes in day.open:
        if opens <= start and end <= closes:
            break
    else:
        raise InvalidPlan(f"{request.id} stays from {start} to {end}, which is in no one open interval")
    if not request.earliest <= start <= request.latest:
        shift = max(request.earliest - start, start - request.latest)
        for most in (request.max_shift, limit):
            if most is not None and shift > most:
                raise InvalidPlan(f"{request.id} is shifted by {shift} minutes; at most {most} are allowed")


def _shortages(day: Day, starts: Starts) -> Iterator[tuple[int, int, int]]:
    arrivals: defaultdict[int, int] = defaultdict(int)
    takings: defaultdict[int, int] = defaultdict(int)
    for request, start in _placed(day, starts):
        arrivals[start] += 1
        arrivals[start + request.minutes + day.gap] -= 1
    for held in day.taken:
        takings[held.start] += held.spots
        takings[held.start + held.minutes] -= held.spots
    parked, free = 0, day.spots
    for start, end in pairwise(sorted(arrivals.keys() | takings.keys())):
        parked += arrivals.get(start, 0)
        free -= takings.get(start, 0)
        if parked > free and parked > 0:
            yield start, end, parked - max(free, 0)


def _hire_cost(day: Day, start: int, end: int) -> int:
    """Where two listed costs cover a minute, the later one in the list holds."""
    costs = [1] * (end - start)
    for rate in day.hire_cost:
        for minute in range(max(start, rate.start), min(end, rate.end)):
            costs[minute - start] = rate.cost
    return sum(costs)
