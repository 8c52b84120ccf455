"""Finds the least largest shift by halving, without getting stuck on a limit that is hard to decide."""

import itertools
from collections.abc import Callable

from app.engine.allocation.descent import Steps
from app.engine.allocation.search import Search

# Turns for one limit before others get theirs. Most limits of the published days need fewer.
PATIENCE = 12


def bisect(search: Search, fit_within: Callable[[int], Steps], *, proves: bool) -> Steps:
    """`fit_within(limit)` offers a plan to `search` if it finds one. If it `proves`, there is else none."""
    low = search.bound
    undecided: dict[int, Steps] = {}
    for attempt in itertools.count():
        high = search.rank.value
        if low >= high:
            return
        undecided = {limit: steps for limit, steps in undecided.items() if low <= limit < high}
        limit = _next_limit(low, high, sorted(undecided), attempt)
        steps = undecided.pop(limit, None) or fit_within(limit)
        for turn, _ in enumerate(steps, 1):
            yield
            if turn == PATIENCE:
                undecided[limit] = steps
                break
        else:
            if search.rank.value > limit:
                low = limit + 1
                if proves:
                    search.least_value = max(search.least_value, low)
        yield


def _next_limit(low: int, high: int, undecided: list[int], attempt: int) -> int:
    """Close in on the undecided limits from both sides, then work on the outermost in turn."""
    if not undecided:
        return (low + high) // 2
    if undecided[-1] + 1 < high:
        return (undecided[-1] + 1 + high) // 2
    if low < undecided[0]:
        return (low + undecided[0]) // 2
    return undecided[0] if attempt % 2 else undecided[-1]
