"""The one entry: search for a plan, bound it, and let CBC close the gap while the search goes on."""

import logging
from contextlib import suppress
from dataclasses import replace
from math import inf

from app.engine.toolkit.time_limit import Clock
from app.studies.two_tier.check import InvalidPlan, check
from app.studies.two_tier.model import Model, TooLarge
from app.studies.two_tier.problem import NoPlan, Plan, Problem, Result, Satellite
from app.studies.two_tier.reach import first_bound, refuse_the_impossible
from app.studies.two_tier.search import Search
from app.studies.two_tier.solvers import branch, linear_bound, read_plan

log = logging.getLogger(__name__)

# Enough for a good cutoff. The search goes on while CBC runs, so more would only delay the bound.
FIRST_STEPS_AN_ORDER = 10
FIRST_SHARE = 0.25
# Of the time left. Without this bound there is only a far weaker one.
LINEAR_SHARE = 0.75
# Costs closer than this share are equal: ten times the solvers' own tolerance.
EQUAL = 1e-6
# CBC must find the best plan again before it is believed, so its cutoff lies clearly above that.
CUTOFF_MARGIN = 1e-4
# For each of the four limits that may be why there is no plan.
DIAGNOSIS_SECONDS = 1.0


class _Best:
    """The best checked plan, and the bounds that have been claimed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.plan: Plan | None = None
        self.cost = inf
        self.bounds = [first_bound(problem)]

    def offer(self, plan: Plan | None) -> None:
        if plan is not None and (cost := sum(check(self.problem, plan))) < self.cost:
            self.plan, self.cost = plan, cost

    @property
    def bound(self) -> float:
        """A bound that a checked plan beats is false."""
        return max((bound for bound in self.bounds if bound <= self.cost * (1 + EQUAL) + EQUAL), default=0.0)

    @property
    def settled(self) -> bool:
        return self.bound >= self.cost * (1 - EQUAL)


def solve(problem: Problem, seconds: float, seed: int = 0) -> Result:
    """A checked plan that delivers every order. Raises `NoPlan` if there is none, or none was found."""
    clock = Clock(seconds)
    refuse_the_impossible(problem)
    best, search = _Best(problem), Search(problem, clock, seed)
    search.run(FIRST_STEPS_AN_ORDER * len(problem.orders), Clock(FIRST_SHARE * clock.left))
    best.offer(search.plan)
    with suppress(TooLarge):
        for exact in False, True:
            if not best.settled and not _prove(best, search, clock, exact=exact):
                break
    while not best.settled and not clock.over:
        search.run(len(problem.orders), clock)
        best.offer(search.plan)
    best.offer(plan := best.plan or _explain(problem, search, seed, proven=best.settled))
    bound = best.cost if best.settled else best.bound
    return Result(plan, check(problem, plan), bound, best.settled, clock.elapsed)


def _prove(best: _Best, search: Search, clock: Clock, *, exact: bool) -> bool:
    """Whether CBC finished."""
    model = Model(best.problem, Clock(clock.left / 2), exact=exact)
    if not exact:
        best.bounds.append(linear_bound(model, Clock(LINEAR_SHARE * clock.left)))
        if best.settled:
            return True
    cutoff = None if best.plan is None else best.cost * (1 + CUTOFF_MARGIN) + CUTOFF_MARGIN
    claim = branch(model, clock, cutoff, search.step)
    best.offer(search.plan)
    if claim.values is not None:
        try:
            best.offer(read_plan(model, claim.values))
        except InvalidPlan as error:
            if exact:
                log.warning("CBC returned a broken plan: %s", error)
                return False
    best.bounds.append(claim.bound)
    return claim.finished


def _explain(problem: Problem, search: Search, seed: int, *, proven: bool) -> Plan:
    """Lifts one limit after another. The checker then names what the plan that appears would break.

    Raises `NoPlan`, unless by luck that plan breaks nothing.
    """
    verdict = "no plan exists" if proven else "no plan was found in the time given, though one may exist"
    many = len(problem.orders)
    satellites = problem.satellites.items()
    for lifted in (
        replace(problem, fleet_sizes={}),
        replace(problem, satellites={name: Satellite(many, s.throughput) for name, s in satellites}),
        replace(problem, satellites={name: Satellite(s.docks) for name, s in satellites}),
        replace(problem, fleet_sizes={}, satellites={name: Satellite(many) for name, _ in satellites}),
    ):
        if lifted == problem:
            continue
        easier = Search(lifted, clock := Clock(DIAGNOSIS_SECONDS), seed)
        easier.run(FIRST_STEPS_AN_ORDER * many, clock)
        try:
            if easier.plan is not None:
                check(problem, easier.plan)
                return easier.plan
        except InvalidPlan as broken:
            raise NoPlan(f"{verdict}: in the nearest plan found, {broken}") from None
    if not (left := [repr(order.id) for order in search.best.left]):
        raise NoPlan(
            f"{verdict}: the fleet is too small, by {search.best.score.trucks_over} in the nearest plan found"
        )
    more = f" and {len(left) - 5} more" if len(left) > 5 else ""
    raise NoPlan(f"{verdict}: no truck could be timed to deliver order {', '.join(left[:5])}{more}")
