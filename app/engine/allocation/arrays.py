"""A day as arrays, the form in which the kernels read it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.engine.allocation.problem import Day, Objective, Request, Starts
from app.engine.toolkit.jit import Flags, Ints, kernel

DECLINED = -1
"""A declined request's start, in a plan held as an array."""


class DayArrays(NamedTuple):
    # By request. `first` and `last` are its extreme allowed starts; `first > last` if it has none.
    # `stay` and `reach` include the day's gap.
    earliest: Ints
    latest: Ints
    stay: Ints
    weight: Ints
    first: Ints
    last: Ints
    # By minute: the free spots, and the latest end of a stay that starts then.
    free: Ints
    reach: Ints

    def within(self, shift: int) -> "DayArrays":
        """The same day, with no request shifted by more than `shift`."""
        first = np.maximum(self.first, self.earliest - shift)
        last = np.minimum(self.last, self.latest + shift)
        _trim(self.stay, self.reach, first, last)
        return self._replace(first=first, last=last)

    def of(self, chosen: Flags) -> "DayArrays":
        """The same day, with only some of its requests."""
        earliest, latest, stay, weight, first, last = (by_request[chosen] for by_request in self[:6])
        return DayArrays(earliest, latest, stay, weight, first, last, self.free, self.reach)

    def shifts(self, plan: Ints) -> Ints:
        shifts = np.maximum(0, np.maximum(self.earliest - plan, plan - self.latest))
        return np.where(plan == DECLINED, 0, shifts)


def shift_limit(objective: Objective, cap: int) -> int:
    return Objective(objective).shift_limit(cap)


def to_arrays(
    day: Day,
    objective: Objective,
    cap: int,
    requests: Sequence[Request] | None = None,
    longer: Ints | int = 0,
) -> DayArrays:
    """For the day's own requests, or else for these, with their stays so much `longer`."""
    limit = shift_limit(objective, cap)
    requests = day.requests if requests is None else requests
    earliest, latest, stay, weight, leeway = np.array(
        [
            [request.earliest for request in requests],
            [request.latest for request in requests],
            [request.minutes + day.gap for request in requests],
            [request.weight for request in requests],
            [limit if request.max_shift is None else min(limit, request.max_shift) for request in requests],
        ],
        dtype=np.int64,
    )
    stay += longer
    horizon = max((end for _, end in day.open), default=0) + day.gap + 1
    free = np.full(horizon, day.spots, dtype=np.int64)
    reach = np.zeros(horizon, dtype=np.int64)
    for start, end in sorted(day.open, key=lambda interval: interval[1]):
        reach[start : end + day.gap] = end + day.gap
    if day.taken:
        for held in day.taken:
            free[held.start : held.start + held.minutes] -= held.spots
        np.maximum(free, 0, out=free)
        if objective != Objective.HIRE:
            next_full = np.where(free == 0, np.arange(horizon), horizon)
            np.minimum(reach, np.minimum.accumulate(next_full[::-1])[::-1], out=reach)
    first = np.maximum(earliest - leeway, 0)
    last_start = np.maximum(latest, day.last_start) if day.whole_windows else day.last_start
    last = np.minimum(latest + leeway, np.minimum(last_start, horizon - 1))
    _trim(stay, reach, first, last)
    return DayArrays(earliest, latest, stay, weight, first, last, free, reach)


def hire_rates(day: Day, horizon: int) -> Ints:
    rates = np.ones(horizon, dtype=np.int64)
    for rate in day.hire_cost:
        rates[rate.start : rate.end] = rate.cost
    return rates


def to_starts(plan: Ints) -> Starts:
    return tuple([None if start == DECLINED else start for start in plan.tolist()])


def to_plan(starts: Starts) -> Ints:
    return np.array([DECLINED if start is None else start for start in starts], dtype=np.int64)


@kernel
def _trim(stay: Ints, reach: Ints, first: Ints, last: Ints) -> None:
    for request in range(len(stay)):
        while first[request] <= last[request] and first[request] + stay[request] > reach[first[request]]:
            first[request] += 1
        while first[request] <= last[request] and last[request] + stay[request] > reach[last[request]]:
            last[request] -= 1
