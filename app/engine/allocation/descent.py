"""Minimises one goal: annealing finds the plans, and prices and branching prove them.

Work is cut into turns by counts of moves and pivots, never by the clock, and the results of a turn are merged
in a fixed order. So a seed decides the whole course, and the caller may stop after any turn.
"""

import copy
import functools
import random
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from app.engine.allocation.annealing import Annealer
from app.engine.allocation.arrays import DECLINED, DayArrays
from app.engine.allocation.forest import Forest
from app.engine.allocation.goal import NO_LIMIT, Goal, make_goal
from app.engine.allocation.jit import Floats, Ints
from app.engine.allocation.prices import Prices, round_up
from app.engine.allocation.sampling import Sampler
from app.engine.allocation.search import Clock
import os

E = lambda k, d: float(os.environ.get(k, d))
LOG = E("LOG", 0)

# Long against the cost of handing work to a thread, short against a wait that a person notices.
TURN_MICROSECONDS = 15_000
# Moves a request: in the first run, in the run from the prices' order, and in the longest of any.
ON_TIME_RUN = int(E("R0", 100))
FIRST_RUN = int(E("R1", 60))
SECOND_RUN = int(E("R2", 200))
LONGEST_RUN = 30_000
# First and last temperatures, in minutes of shift or overrun. From a grid search on generated days.
HOT, WARM, COLD = E("HOT", 3), E("WARM", 1), E("COLD", 0.15)
UHOT, UWARM, UCOLD = E("UHOT", 1), E("UWARM", 0.6), E("UCOLD", 0.2)
# After this many rounds the prices are mostly within 1 % of their best, and pivots do better.
PRICE_ROUNDS = int(E("PR", 250))
# Each takes about 200 bytes while the table is built.
MAX_CANDIDATES = 1_200_000
SHARE = E("SHARE", 0.4)

Steps = Iterator[None]
Task = Callable[[], object]


@dataclass(frozen=True, slots=True)
class Crew:
    """The cores and the randomness of one call of `solve`."""

    random: random.Random
    cores: int = 1
    pool: Executor | None = None

    def seed(self) -> int:
        return self.random.getrandbits(48)

    def fork(self) -> "Crew":
        """The same cores, without drawing on this crew's random numbers."""
        return Crew(copy.copy(self.random), self.cores, self.pool)

    def run(self, tasks: Sequence[Task]) -> None:
        if self.pool is None:
            for task in tasks:
                task()
            return
        others = [self.pool.submit(task) for task in tasks[1:]]
        tasks[0]()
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
        annealer.run(min(ON_TIME_RUN * len(plan), TURN_MICROSECONDS), E("PT", 0.7), E("PT", 0.7), 0)
    found = annealer.plan
    return plan if found is None else found


class _Run:
    """One cooling, a turn at a time."""

    def __init__(self, descent: "Descent", guess: Ints, moves_each: int, *, hot: bool) -> None:
        goal, seed = descent.goal, descent.crew.seed()
        self.chain = Sampler(goal, guess, seed) if goal.hires else Annealer(goal, guess, seed, descent.wanted)
        timed = goal.per_minute.any()
        scale = goal.rates[goal.rates > 0] if goal.hires else goal.per_minute if timed else np.ones(1)
        scale = scale if len(scale) else np.ones(1)
        self._hot = float(scale.mean()) * ((HOT if hot else WARM) if timed else (UHOT if hot else UWARM))
        self._cold = float(scale.min()) * (COLD if timed else UCOLD)
        self._moves, self._made = moves_each * len(guess), 0
        self._turn = TURN_MICROSECONDS * (1 if timed or goal.hires else 3)
        self._enough = descent.bound

    @property
    def finished(self) -> bool:
        return self._made >= self._moves or self.chain.cost <= self._enough

    def advance(self) -> None:
        moves, hot = min(self._turn, self._moves - self._made), self._temperature()
        self._made += moves
        self.chain.run(moves, hot, self._temperature(), self._enough)

    def _temperature(self) -> float:
        return float(self._hot * (self._cold / self._hot) ** (self._made / self._moves))


class Descent:
    """From a valid `plan` and a known `bound` to the best plan, or to the proof that none is under `wanted`."""

    def __init__(self, goal: Goal, plan: Ints, crew: Crew, bound: int = 0, wanted: int = NO_LIMIT) -> None:
        self.goal, self.crew = goal, crew
        self.plan, self.cost, self.bound = plan, goal.cost(plan), bound
        self.wanted = min(wanted, self.cost)
        self._forest: Forest | None = None

    @property
    def done(self) -> bool:
        return self.bound >= self.wanted

    def anneal(self, guess: Ints, moves_each: int, *, hot: bool) -> Steps:
        if self.done:
            return
        run = _Run(self, guess, moves_each, hot=hot)
        while not run.finished:
            run.advance()
            self._harvest(run)
            yield

    def search(self, longest: int | None = None) -> Steps:
        """Annealing alone, in ever longer runs. It ends after a run of `longest` moves a request."""
        yield from self.anneal(self.plan, FIRST_RUN, hot=True)
        moves_each = SECOND_RUN
        while not self.done and moves_each <= (longest or LONGEST_RUN):
            runs = [_Run(self, self.plan, moves_each, hot=True) for _ in range(self.crew.cores)]
            while not self.done and not runs[0].finished:
                self.crew.run([run.advance for run in runs])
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
        yield from self.price(prices, PRICE_ROUNDS)
        if LOG:
            print("vol", self.cost, prices.bound)
        yield from self.anneal(self._guess(*prices.means()), SECOND_RUN, hot=False)
        moves_each = SECOND_RUN
        while not self.done:
            if candidates := prices.candidates(self.wanted, MAX_CANDIDATES):
                self._forest = Forest(
                    self.goal, candidates, self.plan, prices.prices, self.wanted, self.crew.seed()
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
            yield

    def _branch(self) -> Steps:
        """Branching and annealing side by side. Each run starts from the order of a recent relaxation."""
        assert self._forest is not None
        runs: list[_Run] = []
        begun, owed = 0, 0.0
        while True:
            forest = self._review()
            if self.done:
                return
            cores = self.crew.cores
            owed += cores * SHARE if forest.rooted else 0
            workers = forest.hand_out(cores - min(cores, int(owed)))
            annealing = cores - len(workers)
            owed = max(0.0, owed - annealing)
            while len(runs) < annealing:
                begun += 1
                moves_each = min(LONGEST_RUN, int(SECOND_RUN * (1 + begun) ** E("GROW", 1.0)))
                runs.append(_Run(self, self._guess(*forest.means()), moves_each, hot=False))
            tasks: list[Task] = [functools.partial(worker.run, TURN_MICROSECONDS) for worker in workers]
            self.crew.run(tasks + [run.advance for run in runs[:annealing]])
            forest.collect()
            for run in runs[:annealing]:
                self._harvest(run)
            runs = [run for run in runs if not run.finished]
            yield

    def _review(self) -> Forest:
        """Exchange plans and bounds with the forest, and replant it once much of it is dead."""
        forest = self._forest
        assert forest is not None
        while True:
            if forest.cost < self.cost:
                if LOG:
                    print("tree", forest.cost, forest.nodes)
                self._adopt(forest.plan, forest.cost)
            forest.tighten(self.wanted)
            self._raise_bound(forest.bound)
            if (
                self.done
                or not forest.rooted
                or forest.surviving_share() > (0.6 if forest.nodes < 50 else 0.3)
            ):
                if LOG and self.done:
                    print("done", forest.nodes)
                return forest
            forest = self._forest = forest.replanted()
            if LOG:
                print(
                    "replant", self.bound, [(len(t.part.start), len(t.part.minutes)) for t in forest._trees]
                )

    def _harvest(self, run: _Run) -> None:
        if run.chain.cost < self.cost or (self._forest and run.finished):
            plan = run.chain.plan
            if plan is not None:
                if LOG and run.chain.cost < self.cost:
                    print("sa", run.chain.cost)
                self._adopt(plan, self.goal.cost(plan))
                if self._forest:
                    self._forest.offer(plan)

    def _adopt(self, plan: Ints, cost: int) -> None:
        if cost < self.cost:
            self.plan, self.cost, self.wanted = plan, cost, min(cost, self.wanted)

    def _raise_bound(self, bound: int) -> None:
        if LOG and bound > self.bound:
            print("bound", bound, self._forest and self._forest.nodes)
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
