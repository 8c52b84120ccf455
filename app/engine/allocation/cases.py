"""Choosing the best of several plans for one objective. It loads no solver."""

from dataclasses import dataclass, replace

from app.engine.allocation.check import InvalidPlan, check, measure
from app.engine.allocation.problem import Day, Objective, Result, Starts


@dataclass(frozen=True, slots=True)
class Case:
    """One thing to solve."""

    day: Day
    objective: Objective
    cap: int

    def allows(self, starts: Starts) -> bool:
        try:
            check(self.day, starts, self.objective, self.cap)
        except InvalidPlan:
            return False
        return True

    def rank(self, starts: Starts) -> tuple[int, int, int]:
        """Declines, declined weight and value. The least is the best."""
        pairs = zip(self.day.requests, starts, strict=True)
        weights = [request.weight for request, start in pairs if start is None]
        return len(weights), sum(weights), measure(self.day, starts, self.objective)


def improved(case: Case, result: Result, plans: list[Starts]) -> Result:
    """Swap an unproven plan for a better one found elsewhere, so that more room never looks worse."""
    if result.status == "optimal":
        return result
    best = min([result.starts, *filter(case.allows, plans)], key=case.rank)
    # The bound still holds: it is one for all plans that decline no more than the solver's own.
    value = measure(case.day, best, case.objective)
    return replace(result, starts=best, value=value, bound=min(result.bound, value))
