"""A first plan in microseconds: each request in turn takes the free start nearest its window."""

import numpy as np

from app.engine.allocation.arrays import DECLINED, DayArrays
from app.engine.toolkit.jit import Ints, kernel


def greedy_plan(day: DayArrays) -> Ints:
    plan = np.full(len(day.stay), DECLINED, dtype=np.int64)
    return complete(day, plan, np.argsort(day.earliest + 3 * day.latest, kind="stable"))


def complete(day: DayArrays, plan: Ints, order: Ints) -> Ints:
    """`plan` with each request in `order` given the free start nearest its window, if there is one."""
    plan = plan.copy()
    _place(day, plan, order, day.free.copy())
    return plan


@kernel
def _place(day: DayArrays, plan: Ints, order: Ints, free: Ints) -> None:
    for request in range(len(plan)):
        if plan[request] != DECLINED:
            for minute in range(plan[request], plan[request] + day.stay[request]):
                free[minute] -= 1
    for request in order:
        stay = day.stay[request]
        if plan[request] != DECLINED:
            for minute in range(plan[request], plan[request] + stay):
                free[minute] += 1
        plan[request] = _nearest_start(day, request, free)
        if plan[request] != DECLINED:
            for minute in range(plan[request], plan[request] + stay):
                free[minute] -= 1


@kernel
def _nearest_start(day: DayArrays, request: int, free: Ints) -> int:
    stay, earliest, latest = day.stay[request], day.earliest[request], day.latest[request]
    first, last = day.first[request], day.last[request]
    best = DECLINED
    start = minute = max(first, earliest)
    while start <= last:
        if start + stay > day.reach[start]:
            start += 1
            minute = max(minute, start)
        elif minute == start + stay:
            best = start
            break
        elif free[minute] > 0:
            minute += 1
        else:
            start = minute = minute + 1
    if best != DECLINED:
        first = max(first, earliest - (best - latest) + 1)
    start = min(last, earliest - 1)
    while start >= first:
        if start + stay > day.reach[start]:
            start -= 1
            continue
        minute = start
        while minute < start + stay and free[minute] > 0:
            minute += 1
        if minute == start + stay:
            return int(start)
        start = minute - stay
    return best
