"""Minimises one goal: annealing finds the plans, and prices and branching prove them.

Work is cut into turns by counts of moves and pivots, never by the clock, and the results of a turn are merged
in a fixed order. So a seed decides the whole course, and the caller may stop after any turn.
"""

import copy
import itertools
import random
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from app.engine.allocation.annealing import Annealer
from app.engine.allocation.arrays import DECLINED, DayArrays
from app.engine.allocation.cooling import OVERRUN_HEAT, Cooling
from app.engine.allocation.forest import Forest
from app.engine.allocation.goal import NO_LIMIT, Goal, make_goal
from app.engine.allocation.prices import Prices, round_up
from app.engine.allocation.slices import Slice
from app.engine.toolkit.jit import Floats, Ints
from app.engine.toolkit.time_limit import Clock

# Long against the cost of handing work to a thread, short against a wait that a person notices.
TURN_MICROSECONDS = 15_000
# Moves a request. The first puts all 33 published days that fit on time; the next two together cost about
# as much as the first linear program; the last takes seconds.
ON_TIME_RUN = 100
FIRST_RUN = 60
SECOND_RUN = 200
LONGEST_RUN = 30_000
# After this many rounds the prices are mostly within 1 % of their best, and pivots do better. On a
# large day pivots are slow, so it gets a round for every second request.
PRICE_ROUNDS = 250
# Each takes about 200 bytes while the table is built.
MAX_CANDIDATES = 1_200_000
# Of the turns beside branching. Annealing finds most best plans of open days, and slices those of days
# with limits, so the two share these evenly.
SEARCH_SHARE = 0.5
# A plan that has stood for seconds is mostly the best, so the share halves over so many turns, to a floor.
FADING_TURNS, LEAST_SEARCH_SHARE = 100, 0.2
# The first linear program has all cores for so many turns, which is enough on days of the published size.
ROOT_TURNS = 20
# Slices start with this many requests, then grow while they get solved and shrink when they do not.
FIRST_SLICE = 24
# A forest is built anew once fewer than this share of its starts survive. A grown one has more to lose.
YOUNG_NODES, YOUNG_SHARE, GROWN_SHARE = 50, 0.6, 0.3

Steps = Iterator[None]
Task = Callable[[int], None]
"""Works for about so many microseconds."""


@dataclass(frozen=True, slots=True)
class Resources:
    """The cores and the randomness of one call of `solve`."""

    random: random.Random
    cores: int = 1
    pool: Executor | None = None

    def seed(self) -> int:
        return self.random.getrandbits(48)

    def fork(self) -> "Resources":
        """The same cores, with a copy of the random numbers, so that using it does not change these."""
        return Resources(copy.copy(self.random), self.cores, self.pool)

    def run(self, tasks: Sequence[Task]) -> None:
        if self.pool is None:
            for task in tasks:
                task(TURN_MICROSECONDS)
            return
        others = [self.pool.submit(task, TURN_MICROSECONDS) for task in tasks[1:]]
        tasks[0](TURN_MICROSECONDS)
        for other in others:
            other.result()


def fit_on_time(day: DayArrays, plan: Ints, seed: int, clock: Clock) -> Ints:
    """A plan with everyone on time if a short run finds one, else `plan`. Most days end here."""
    if not ((plan < day.earliest) | (plan > day.latest)).any():
        return plan
    on_time = day.within(0)
    if (on_time.first > on_time.last).any():
        return plan
    guess = np.where(plan == DECLINED, day.latest, plan)
    annealer = Annealer(make_goal(on_time, max_declined=0), guess, seed, 1)
    for _ in range(0, ON_TIME_RUN * len(plan), TURN_MICROSECONDS):
        if annealer.cost == 0 or clock.over:
            break
        annealer.run(min(ON_TIME_RUN * len(plan), TURN_MICROSECONDS), OVERRUN_HEAT.warm, OVERRUN_HEAT.warm, 0)
    found = annealer.plan
    return plan if found is None else found


class Descent:
    """From a valid `plan` and a known `bound` to the best plan, or to a proof that none is under `wanted`."""

    def __init__(
        self, goal: Goal, plan: Ints, resources: Resources, bound: int = 0, wanted: int = NO_LIMIT
    ) -> None:
        self.goal, self.resources = goal, resources
        self.plan, self.cost, self.bound = plan, goal.cost(plan), bound
        self.wanted = min(wanted, self.cost)
        self._forest: Forest | None = None
        self._dearest = 0.0
        self._moves_each, self._slice_size, self._slices_ahead = SECOND_RUN, FIRST_SLICE, 0

    @property
    def done(self) -> bool:
        return self.bound >= self.wanted

    def anneal(self, guess: Ints, moves_each: int, *, hot: bool) -> Steps:
        if self.done:
            return
        run = self._cooling(guess, moves_each, hot=hot)
        while not run.finished:
            run.advance(TURN_MICROSECONDS)
            self._harvest(run)
            yield

    def search(self, longest: int | None = None) -> Steps:
        """Annealing alone, in ever longer runs. It ends after a run of `longest` moves a request."""
        yield from self.anneal(self.plan, FIRST_RUN, hot=True)
        moves_each = SECOND_RUN
        while not self.done and moves_each <= (longest or LONGEST_RUN):
            runs = [self._cooling(self.plan, moves_each, hot=True) for _ in range(self.resources.cores)]
            while not self.done and not any(run.finished for run in runs):
                self.resources.run([run.advance for run in runs])
                for run in runs:
                    self._harvest(run)
                yield
            moves_each *= 2

    def prove(self) -> Steps:
        """Ends only when `done`."""
        yield from self.anneal(self.plan, FIRST_RUN, hot=True)
        if self.done:
            return
        prices = Prices(self.goal)
        yield from self.price(prices, max(PRICE_ROUNDS, len(self.plan) // 2))
        yield from self.anneal(self._guess(*prices.means()), SECOND_RUN, hot=False)
        moves_each = SECOND_RUN
        while not self.done:
            if candidates := prices.candidates(self.wanted, MAX_CANDIDATES):
                self._forest = Forest(
                    self.goal, candidates, self.plan, prices.prices, self.wanted, self.resources.seed()
                )
                yield from self._branch()
            else:
                moves_each = min(2 * moves_each, LONGEST_RUN)
                yield from self.price(prices, PRICE_ROUNDS)
                yield from self.anneal(self._guess(*prices.means()), moves_each, hot=False)

    def price(self, prices: Prices, rounds: int) -> Steps:
        day = self.goal.day
        # A round takes about a nanosecond for each start that it looks at.
        starts = int(np.clip(day.last - day.first, 1, 500).sum())
        turn = min(rounds, max(1, 1000 * TURN_MICROSECONDS // starts))
        for _ in range(0, rounds, turn):
            if self.done:
                return
            prices.improve(turn, self.wanted)
            self._raise_bound(round_up(prices.bound))
            self._dearest = float(prices.prices[:-2].max())
            yield

    def _branch(self) -> Steps:
        """Branching side by side with the searches that it guides."""
        runs: list[Cooling | Slice] = []
        owed, cost, improved = 0.0, self.cost, 0
        for turn in itertools.count():
            forest = self._review()
            if self.done:
                return
            cores = self.resources.cores
            if self.cost < cost:
                cost, improved = self.cost, turn
            share = max(LEAST_SEARCH_SHARE, SEARCH_SHARE * FADING_TURNS / (FADING_TURNS + turn - improved))
            owed += cores * share if forest.rooted or turn > ROOT_TURNS else 0
            workers = forest.hand_out(cores - min(cores, int(owed)))
            searching = cores - len(workers)
            owed = max(0.0, owed - searching)
            while len(runs) < searching:
                runs.append(self._next_run(forest))
            self.resources.run([worker.run for worker in workers] + [run.advance for run in runs[:searching]])
            forest.collect()
            for run in runs[:searching]:
                self._harvest(run)
                self._slices_ahead += 1 if isinstance(run, Slice) else -1
                if isinstance(run, Slice) and run.finished:
                    self._slice_size = max(2, self._slice_size + (1 if run.solved else -2))
            runs = [run for run in runs if not run.finished]
            yield

    def _next_run(self, forest: Forest) -> Cooling | Slice:
        if forest.rooted and self._slices_ahead < 0:
            return Slice(self.goal, forest, self.plan, self._slice_size, self.resources.seed())
        self._moves_each = min(LONGEST_RUN, self._moves_each + SECOND_RUN)
        return self._cooling(self._guess(*forest.means()), self._moves_each, hot=False)

    def _cooling(self, guess: Ints, moves_each: int, *, hot: bool) -> Cooling:
        seed = self.resources.seed()
        return Cooling(
            self.goal,
            guess,
            moves_each,
            seed,
            hot=hot,
            wanted=self.wanted,
            enough=self.bound,
            dearest=self._dearest,
        )

    def _review(self) -> Forest:
        """Exchange plans and bounds with the forest, and build it anew once most starts are ruled out."""
        forest = self._forest
        assert forest is not None
        while True:
            if forest.cost < self.cost:
                self._adopt(forest.plan, forest.cost)
            forest.tighten(self.wanted)
            self._raise_bound(forest.bound)
            enough = YOUNG_SHARE if forest.nodes < YOUNG_NODES else GROWN_SHARE
            if self.done or not forest.rooted or forest.surviving_share() > enough:
                return forest
            forest = self._forest = forest.rebuilt()

    def _harvest(self, run: Cooling | Slice) -> None:
        if run.cost < self.cost or (self._forest and run.finished):
            plan = run.plan
            if plan is not None:
                self._adopt(plan, self.goal.cost(plan))
                if self._forest:
                    self._forest.offer(plan)

    def _adopt(self, plan: Ints, cost: int) -> None:
        if cost < self.cost:
            self.plan, self.cost, self.wanted = plan, cost, min(cost, self.wanted)

    def _raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, min(bound, self.wanted))

    def _guess(self, starts: Floats, placed: Floats) -> Ints:
        """Round a fractional plan: decline the least placed, and start the others at their mean."""
        day = self.goal.day
        guess = np.where(placed > 1e-3, np.rint(starts / np.maximum(placed, 1e-3)), day.earliest).astype(
            np.int64
        )
        declined = self.goal.max_declined
        if declined == NO_LIMIT:
            declined = int(np.ceil(len(placed) - placed.sum() - 0.01))
        guess[np.argsort(placed, kind="stable")[:declined]] = DECLINED
        return guess


Crew = Resources
"""Its name in release 0.1.0."""
