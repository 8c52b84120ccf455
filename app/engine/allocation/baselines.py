"""Two simple ways to answer a day, against which the night's plan is compared.

Both keep opening hours, taken spots and shift limits, and decline what they cannot place.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.engine.allocation.problem import DEFAULT_CAP, MAX_MINUTE, Day, Objective, Request, Starts

# The 2015 rule swaps requests at most this far apart in its order.
SWAP_REACH = 2

Intervals = Sequence[tuple[int, int]]


@dataclass(frozen=True, slots=True)
class GreedyPlan:
    starts: Starts
    finished: bool
    """False if the swaps were cut short, so that the full rule might have done better."""


def order_of_arrival(
    day: Day, objective: Objective = Objective.TOTAL_SHIFT, cap: int = DEFAULT_CAP
) -> Starts:
    """Each request in the day's order takes the least-shifted start still free; the earliest, on a tie.

    The objective only limits the shift. Under `hire`, those left over then take a hired place.
    """
    free = _free_spots(day)
    starts: list[int | None] = []
    for request in day.requests:
        options = _permitted_starts(day, request, _shift_limit(request, objective, cap))
        options = options[_full_minutes(free, options, request.minutes + day.gap) == 0]
        shifts = np.maximum(0, np.maximum(request.earliest - options, options - request.latest))
        starts.append(_take(free, options, shifts, request.minutes + day.gap))
    return _hire_for_the_rest(day, starts) if objective is Objective.HIRE else tuple(starts)


def greedy_2015(
    day: Day,
    objective: Objective = Objective.TOTAL_SHIFT,
    cap: int = DEFAULT_CAP,
    should_stop: Callable[[], bool] = lambda: False,
) -> GreedyPlan:
    """The rule of Roca-Riu, Fernández and Estrada: fill spot after spot, then improve the order by swaps.

    A swap helps if it lowers the declines, then their weight, then the weighted shift. The objective only
    limits the shift. Under `hire`, those left over then take a hired place.
    """
    requests = day.requests
    spots = _usable_intervals(day)
    limits = [_shift_limit(request, objective, cap) for request in requests]
    order = sorted(
        range(len(requests)), key=lambda i: (requests[i].earliest, requests[i].latest, requests[i].minutes)
    )
    best = _fill(day, spots, limits, order)
    best_cost = _cost(day, best)
    swaps = [(i, j) for i in range(len(order)) for j in range(i + 1, min(i + 1 + SWAP_REACH, len(order)))]
    tried = since_gain = 0
    while any(best_cost) and since_gain < len(swaps) and not should_stop():
        i, j = swaps[tried % len(swaps)]
        tried, since_gain = tried + 1, since_gain + 1
        order[i], order[j] = order[j], order[i]
        starts = _fill(day, spots, limits, order)
        if (cost := _cost(day, starts)) < best_cost:
            best, best_cost, since_gain = starts, cost, 0
        else:
            order[i], order[j] = order[j], order[i]
    finished = not any(best_cost) or since_gain == len(swaps)
    return GreedyPlan(_hire_for_the_rest(day, best) if objective is Objective.HIRE else tuple(best), finished)


def never_on_time(day: Day) -> tuple[Request, ...]:
    """The requests with no start in their window that the opening hours and the taken spots allow."""
    free = _free_spots(day)
    return tuple(
        request
        for request in day.requests
        if _full_minutes(free, _permitted_starts(day, request, 0), request.minutes + day.gap).all()
    )


def _shift_limit(request: Request, objective: Objective, cap: int) -> int:
    own = MAX_MINUTE if request.max_shift is None else request.max_shift
    return min(own, Objective(objective).shift_limit(cap))


def _free_spots(day: Day) -> NDArray[np.int64]:
    """Spots free in each minute; below zero where more are taken than exist."""
    free = np.full(max((end for _, end in day.open), default=0) + day.gap, day.spots, dtype=np.int64)
    for taken in day.taken:
        free[taken.start : taken.start + taken.minutes] -= taken.spots
    return free


def _permitted_starts(day: Day, request: Request, limit: int) -> NDArray[np.intp]:
    last = min(request.latest + limit, day.last_start_of(request))
    permitted = np.zeros(last + 1, dtype=np.bool_)
    for opens, closes in day.open:
        permitted[max(opens, request.earliest - limit) : max(0, closes - request.minutes + 1)] = True
    return np.flatnonzero(permitted)


def _full_minutes(free: NDArray[np.int64], starts: NDArray[np.intp], stay: int) -> NDArray[np.int64]:
    """For each start, the minutes of the stay in which no spot is free."""
    full_before = np.concatenate(([0], np.cumsum(free <= 0)))
    full: NDArray[np.int64] = full_before[starts + stay] - full_before[starts]
    return full


def _take(
    free: NDArray[np.int64], options: NDArray[np.intp], costs: NDArray[np.int64], stay: int
) -> int | None:
    if not len(options):
        return None
    start = int(options[costs.argmin()])
    free[start : start + stay] -= 1
    return start


def _hire_for_the_rest(day: Day, starts: list[int | None]) -> Starts:
    """Each request not yet placed takes the start in its window that needs the fewest hired minutes."""
    free = _free_spots(day)
    for request, start in zip(day.requests, starts, strict=True):
        if start is not None:
            free[start : start + request.minutes + day.gap] -= 1
    for index, request in enumerate(day.requests):
        if starts[index] is None:
            options = _permitted_starts(day, request, 0)
            hired = _full_minutes(free, options, request.minutes + day.gap)
            starts[index] = _take(free, options, hired, request.minutes + day.gap)
    return tuple(starts)


def _usable_intervals(day: Day) -> list[Intervals]:
    """When each spot is open and not taken. The rule needs numbered spots; the last are taken first."""
    free = _free_spots(day)
    spots: list[Intervals] = []
    for spot in range(min(day.spots, len(day.requests))):
        intervals: list[tuple[int, int]] = []
        for opens, closes in set(day.open):
            usable = free[opens : closes + day.gap] > spot
            edges = opens + np.flatnonzero(np.diff(usable, prepend=False, append=False))
            intervals += zip(edges[::2].tolist(), (edges[1::2] - day.gap).tolist(), strict=True)
        spots.append(sorted(intervals))
    return spots


def _fill(day: Day, spots: list[Intervals], limits: list[int], order: list[int]) -> list[int | None]:
    requests = day.requests
    starts: list[int | None] = [None] * len(requests)
    # Each spot's sequence, as its first start and its last end. An empty one has room after minute 0.
    first, last = [MAX_MINUTE] * len(spots), [0] * len(spots)

    def place(index: int, spot: int, start: int) -> None:
        starts[index] = start
        first[spot] = min(first[spot], start)
        last[spot] = max(last[spot], start + requests[index].minutes + day.gap)

    waiting = order
    for spot, usable in enumerate(spots):
        for index in waiting:
            request = requests[index]
            if last[spot] <= request.latest:
                nearest = _nearest(request, usable, last[spot], day.last_start_of(request))
                if nearest and nearest[0] == 0:
                    place(index, spot, nearest[1])
        waiting = [index for index in waiting if starts[index] is None]

    for index in sorted(waiting, key=lambda index: requests[index].minutes):
        request = requests[index]
        options = [
            (nearest[0], spot, nearest[1])
            for spot, usable in enumerate(spots)
            for low, high in ((0, first[spot] - request.minutes - day.gap), (last[spot], MAX_MINUTE))
            if (nearest := _nearest(request, usable, low, min(high, day.last_start_of(request))))
        ]
        if options and (least := min(options))[0] <= limits[index]:
            place(index, *least[1:])
    return starts


def _nearest(request: Request, usable: Intervals, low: int, high: int) -> tuple[int, int] | None:
    """The least `(shift, start)` with a start from `low` to `high` and the stay in a usable interval."""
    best = None
    for opens, closes in usable:
        first, last = max(opens, low), min(closes - request.minutes, high)
        if first <= last:
            start = min(max(request.earliest, first), last)
            option = request.shift(start), start
            if best is None or option < best:
                best = option
    return best


def _cost(day: Day, starts: list[int | None]) -> tuple[int, int, int]:
    declined = weight = shift = 0
    for request, start in zip(day.requests, starts, strict=True):
        if start is None:
            declined, weight = declined + 1, weight + request.weight
        else:
            shift += request.weight * request.shift(start)
    return declined, weight, shift
