"""One sum to minimise. Every objective is a short series of these."""

from typing import NamedTuple

import numpy as np

from app.engine.allocation.arrays import DECLINED, DayArrays
from app.engine.toolkit.jit import Ints

NO_LIMIT = 1 << 40


class Goal(NamedTuple):
    day: DayArrays
    # By request: the cost of each minute of shift, of being shifted at all, and of being declined.
    per_minute: Ints
    per_move: Ints
    per_decline: Ints
    # By minute, the cost of a place above the free spots. Empty where none can be hired.
    rates: Ints
    max_declined: int
    max_declined_weight: int

    @property
    def hires(self) -> bool:
        return len(self.rates) > 0

    def costs(self, owner: Ints, start: Ints) -> Ints:
        """What it costs to start each request in `owner` at the matching `start`."""
        day = self.day
        shift = np.maximum(0, np.maximum(day.earliest[owner] - start, start - day.latest[owner]))
        placed = self.per_minute[owner] * shift + self.per_move[owner] * (shift > 0)
        return np.where(start == DECLINED, self.per_decline[owner], placed)

    def cost(self, plan: Ints) -> int:
        total = int(self.costs(np.arange(len(plan)), plan).sum())
        if self.hires:
            placed = plan != DECLINED
            load = count_overlaps(plan[placed], (plan + self.day.stay)[placed], len(self.rates))
            total += int(self.rates @ np.maximum(0, load - self.day.free))
        return total


def make_goal(
    day: DayArrays,
    *,
    per_minute: Ints | None = None,
    per_move: Ints | None = None,
    per_decline: Ints | None = None,
    rates: Ints | None = None,
    max_declined: int = NO_LIMIT,
    max_declined_weight: int = NO_LIMIT,
) -> Goal:
    nothing = np.zeros(len(day.stay), dtype=np.int64)
    return Goal(
        day,
        nothing if per_minute is None else per_minute,
        nothing if per_move is None else per_move,
        nothing if per_decline is None else per_decline,
        nothing[:0] if rates is None else rates,
        max_declined,
        max_declined_weight,
    )


def count_overlaps(starts: Ints, ends: Ints, length: int) -> Ints:
    """How many of the intervals `[start, end)` cover each of `range(length)`."""
    change = np.bincount(starts, minlength=length + 1) - np.bincount(ends, minlength=length + 1)
    return np.cumsum(change[:length], dtype=np.int64)
