"""An objective as a series of goals: fewest declines, least declined weight, its value, least shift."""

import copy
import itertools
from collections.abc import Generator
from typing import assert_never

import numpy as np

from app.engine.allocation.arrays import DECLINED, DayArrays, hire_rates, to_plan, to_starts
from app.engine.allocation.bisection import bisect
from app.engine.allocation.descent import Descent, Resources, Steps
from app.engine.allocation.goal import NO_LIMIT, Goal, make_goal
from app.engine.allocation.greedy import complete
from app.engine.allocation.prices import Prices
from app.engine.allocation.problem import Objective
from app.engine.allocation.search import Search
from app.engine.toolkit.jit import Ints

# Moves a request in the longest run without a proof to end it: of a goal that others wait for, and of
# the tie-break. For 100 requests that is about a tenth of a second, and a hundredth.
EARLY_GOAL_RUN = 1600
TIE_BREAK_RUN = 200
# Enough rounds for a bound within a few percent, where there is no time for more.
QUICK_PRICE_ROUNDS = 300


class Planner:
    """Improves `search` a turn at a time. If `exact`, it goes on until each goal is proven."""

    def __init__(self, search: Search, day: DayArrays, resources: Resources, *, exact: bool) -> None:
        self.search, self._resources, self._exact = search, resources, exact
        # Requests with no allowed start are declined in every plan, and take no part in the goals.
        self._placeable = day.first <= day.last
        self._day = day.of(self._placeable)
        self._plan = to_plan(search.starts)[self._placeable]
        self._unplaceable = len(day.stay) - len(self._plan)
        self._unplaceable_weight = int(day.weight[~self._placeable].sum())
        self._declines_settled = False
        search.least_declined = self._unplaceable
        search.least_declined_weight = self._unplaceable_weight

    def steps(self) -> Steps:
        yield from self._minimise_declines()
        self._declines_settled = True
        yield from self._minimise_value()
        yield from self._break_ties()

    def shortcut(self) -> tuple[Search, Steps]:
        """A separate search that leaves out the proofs, for when time runs short before the last goal."""
        other = copy.copy(self)
        other.search, other._resources, other._exact = self.search.fork(), self._resources.fork(), False

        def steps() -> Steps:
            if not self._declines_settled:
                if self._exact:
                    yield from other._bound_value()
                yield from other._minimise_value(EARLY_GOAL_RUN)
            yield from other._break_ties()

        return other.search, steps()

    def _minimise_declines(self) -> Steps:
        search, day = self.search, self._day
        if not self._declines[0]:
            return
        count = Descent(_fewest_declines(day), self._plan, self._resources)
        for _ in self._follow(count, EARLY_GOAL_RUN):
            search.least_declined = self._unplaceable + count.bound
            yield
        declined = self._declines[0]
        weight = Descent(_least_weight(day, declined), self._plan, self._resources, _lightest(day, declined))
        for _ in self._follow(weight, EARLY_GOAL_RUN):
            if search.least_declined == search.rank.declined:
                search.least_declined_weight = self._unplaceable_weight + weight.bound
            yield

    def _minimise_value(self, longest: int | None = None) -> Steps:
        search = self.search
        if search.objective == Objective.ON_TIME or search.bound == search.rank.value:
            return
        if search.objective == Objective.MAX_SHIFT:
            yield from bisect(search, self._fit_within, proves=self._exact)
            return
        goal = self._value_goal()
        guess = None
        if goal.per_move.any() and not goal.max_declined:
            guess = yield from self._choose_on_time(goal.per_move)
        value = Descent(goal, self._plan, self._resources, search.bound)
        if guess is not None:
            yield from value.anneal(guess, TIE_BREAK_RUN, hot=False)
        for _ in self._follow(value, longest):
            search.least_value = max(search.least_value, value.bound)
            yield

    def _value_goal(self) -> Goal:
        day = self._day
        match self.search.objective:
            case Objective.HIRE:
                return make_goal(day, rates=hire_rates(self.search.day, len(day.free)), max_declined=0)
            case Objective.FEWEST_MOVED:
                goal = make_goal(day, per_move=np.ones_like(day.stay))
            case Objective.LEAST_TIME_MOVED:
                goal = make_goal(day, per_move=day.stay - self.search.day.gap)
            # `on_time` has no value beyond its declines, and `max_shift` sums shift only to break ties.
            case Objective.TOTAL_SHIFT | Objective.CAPPED_SHIFT | Objective.ON_TIME | Objective.MAX_SHIFT:
                goal = make_goal(day, per_minute=day.weight)
            case _:
                assert_never(self.search.objective)
        declined, weight = self._declines
        weights_matter = declined and day.weight.min() < day.weight.max()
        return goal._replace(
            max_declined=declined, max_declined_weight=weight if weights_matter else NO_LIMIT
        )

    def _bound_value(self) -> Steps:
        """A quick bound on the value.

        It leaves out the limit on declined weight, so it also holds for plans that decline fewer but heavier
        requests.
        """
        if self.search.objective not in (Objective.ON_TIME, Objective.MAX_SHIFT):
            goal = self._value_goal()._replace(max_declined_weight=NO_LIMIT)
            value = Descent(goal, self._plan, self._resources)
            for _ in value.price(Prices(goal), QUICK_PRICE_ROUNDS):
                self.search.least_value = max(self.search.least_value, value.bound)
                yield

    def _choose_on_time(self, per_move: Ints) -> Generator[None, None, Ints]:
        """Choose who stays on time, as if a moved request always found room. That bounds the value.

        Returns a guess for the full problem, in which the moved requests may not all fit.
        """
        day, on_time = self._day, self._day.within(0)
        relaxed = Descent(
            make_goal(on_time, per_decline=per_move), self._plan_allowed_by(on_time), self._resources
        )
        for _ in self._follow(relaxed, EARLY_GOAL_RUN):
            self.search.least_value = max(self.search.least_value, relaxed.bound)
            yield
        guess = self._completed(relaxed.plan)
        return np.where(guess == DECLINED, np.where(day.last > day.latest, day.latest + 1, day.first), guess)

    def _fit_within(self, shift: int) -> Steps:
        """Look for a plan with the present declines and no shift above `shift`."""
        day = self._day.within(shift)
        declined, weight = self._declines
        count = Descent(
            _fewest_declines(day), self._plan_allowed_by(day), self._resources, declined, declined + 1
        )
        yield from self._work_on(count, EARLY_GOAL_RUN)
        if count.cost <= declined:
            lighter = Descent(_least_weight(day, declined), count.plan, self._resources, weight, weight + 1)
            yield from self._work_on(lighter, EARLY_GOAL_RUN)
            self._offer(lighter.plan)

    def _break_ties(self) -> Steps:
        """Lessen the weighted shift, with the value held where it is."""
        search = self.search
        if not search.objective.ties_on_shift or not search.rank.weighted_shift:
            return
        goal = self._value_goal()._replace(per_minute=self._day.weight)
        if search.objective == Objective.MAX_SHIFT:
            goal = goal._replace(day=self._day.within(search.rank.value))
        tie_break = Descent(goal, self._plan, self._resources)
        for _ in tie_break.anneal(self._plan, TIE_BREAK_RUN, hot=True):
            self._offer(tie_break.plan)
            yield

    def _work_on(self, descent: Descent, longest: int | None) -> Steps:
        return descent.prove() if self._exact else descent.search(longest)

    def _follow(self, descent: Descent, longest: int | None) -> Steps:
        """Work on a goal, and pass its plans on. It yields at least once, after the last change."""
        offered = self._plan
        for _ in itertools.chain(self._work_on(descent, longest), [None]):
            if descent.plan is not offered:
                self._offer(offered := descent.plan)
            yield

    def _offer(self, plan: Ints) -> None:
        if self.search.objective != Objective.HIRE:
            plan = self._completed(plan)
        whole = np.full(len(self._placeable), DECLINED, dtype=np.int64)
        whole[self._placeable] = plan
        before = self.search.rank
        if self.search.offer(to_starts(whole)) < before:
            self._plan = plan

    def _completed(self, plan: Ints) -> Ints:
        """Place the declined, least flexible first, and draw the shifted towards their windows."""
        day = self._day
        declined = np.flatnonzero(plan == DECLINED)
        declined = declined[np.argsort((day.last - day.first - day.stay)[declined], kind="stable")]
        return complete(day, plan, np.concatenate([declined, np.flatnonzero(day.shifts(plan))]))

    def _plan_allowed_by(self, day: DayArrays) -> Ints:
        """The present plan, less the starts that a stricter day forbids."""
        plan = np.where((day.first <= self._plan) & (self._plan <= day.last), self._plan, DECLINED)
        return complete(day, plan, np.flatnonzero(plan == DECLINED))

    @property
    def _declines(self) -> tuple[int, int]:
        rank = self.search.rank
        return rank.declined - self._unplaceable, rank.declined_weight - self._unplaceable_weight


def _fewest_declines(day: DayArrays) -> Goal:
    return make_goal(day, per_decline=np.ones_like(day.stay))


def _least_weight(day: DayArrays, declined: int) -> Goal:
    return make_goal(day, per_decline=day.weight, max_declined=declined)


def _lightest(day: DayArrays, count: int) -> int:
    return int(np.sort(day.weight)[:count].sum())
