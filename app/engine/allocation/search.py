"""What the methods share while they work: the best checked plan and what is proven."""

import copy
from collections.abc import Callable
from typing import NamedTuple, assert_never

from app.engine.allocation.check import check, measure
from app.engine.allocation.problem import Day, Objective, Progress, Result, Starts
from app.engine.toolkit.time_limit import Clock

# Often enough for a progress bar to look alive.
REPORT_EVERY_SECONDS = 0.25


class Rank(NamedTuple):
    """Plans compare in this order; the least is the best."""

    declined: int
    declined_weight: int
    value: int
    weighted_shift: int


class Search:
    """The best plan so far, and the bounds. Only the thread that called `solve` may change it."""

    def __init__(
        self,
        day: Day,
        objective: Objective,
        cap: int,
        clock: Clock,
        first_plan: Starts,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.day, self.objective, self.cap, self.clock = day, objective, cap, clock
        check(day, first_plan, objective, cap)
        self.starts, self.rank = first_plan, self._rank(first_plan)
        # Each bound holds for every plan that is at least as good as the best one in the earlier terms.
        self.least_declined = 0
        self.least_declined_weight = 0
        self.least_value = 0
        self._on_progress = on_progress
        self._reported = -REPORT_EVERY_SECONDS

    def offer(self, starts: Starts) -> Rank:
        """Keep the plan if it is the best so far. Raises `InvalidPlan` if it breaks a rule."""
        check(self.day, starts, self.objective, self.cap)
        rank = self._rank(starts)
        if rank < self.rank:
            self.starts, self.rank = starts, rank
        self.report()
        return rank

    def fork(self) -> "Search":
        """A search that goes on from here without changing this one."""
        return copy.copy(self)

    @property
    def declines_proven(self) -> bool:
        declined, weight = self.rank[:2]
        return declined <= self.least_declined and weight <= max(declined, self.least_declined_weight)

    @property
    def bound(self) -> int:
        least = self.least_declined if self.objective == Objective.ON_TIME else self.least_value
        return min(least, self.rank.value)

    @property
    def proven(self) -> bool:
        return self.declines_proven and self.bound == self.rank.value

    def report(self, *, final: bool = False) -> None:
        if self._on_progress is None:
            return
        elapsed = self.clock.elapsed
        if final or elapsed >= self._reported + REPORT_EVERY_SECONDS:
            self._reported = elapsed
            self._on_progress(Progress(self.rank.declined, self.rank.value, self.bound, elapsed))

    def result(self) -> Result:
        self.report(final=True)
        return Result(
            self.objective,
            "optimal" if self.proven else "feasible",
            self.rank.value,
            self.bound,
            self.starts,
            self.clock.elapsed,
        )

    def _rank(self, starts: Starts) -> Rank:
        declined = starts.count(None)
        weight = 0
        if declined:
            pairs = zip(self.day.requests, starts, strict=True)
            weight = sum(request.weight for request, start in pairs if start is None)
        value = measure(self.day, starts, self.objective)
        match self.objective:
            case Objective.TOTAL_SHIFT | Objective.CAPPED_SHIFT:
                shift = value
            case Objective.ON_TIME | Objective.HIRE:
                shift = 0
            case Objective.MAX_SHIFT | Objective.FEWEST_MOVED | Objective.LEAST_TIME_MOVED:
                shift = measure(self.day, starts, Objective.TOTAL_SHIFT) if value else 0
            case _:
                assert_never(self.objective)
        return Rank(declined, weight, value, shift)
