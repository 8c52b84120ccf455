"""Ruin and recreate: the first plan, and the only one where a case is too large for CBC."""

from collections import Counter
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from app.engine.toolkit.time_limit import Clock
from app.studies.two_tier.draft import Draft, Run, within_limit
from app.studies.two_tier.problem import Order, Plan, Problem, Route

# On generated cases of 50 orders, 16 removed or a warmth from 0.03 to 0.5 moved the cost by under 0.5 %.
MOST_REMOVED = 10
# Enough to reorder insertions of like cost. A step takes none of it, this, or four times this.
NOISE = 0.25
# A step may lose this share of an order's mean cost, on average, and still be kept.
WARMTH = 0.15
# The warmth falls to 0 over this many steps an order. Then the search goes back to its best plan.
ROUND = 30


class Score(NamedTuple):
    """Drafts compare in this order. Only one with no order left and no truck too many is a plan."""

    orders_left: int
    trucks_over: int
    cost: float


class State(NamedTuple):
    score: Score
    runs: list[Run]
    left: list[Order]
    plan: Plan


class Search:
    def __init__(self, problem: Problem, clock: Clock, seed: int) -> None:
        self.problem, self._clock = problem, clock
        self._random = Random(seed)
        self._draft = Draft(problem)
        self._due = {order: min(slot.period for slot in problem.slots(order)) for order in problem.orders}
        self.steps = 0
        self.best = self._now = self._recreate(sorted(problem.orders, key=self._due.__getitem__), 0)

    @property
    def plan(self) -> Plan | None:
        return None if any(self.best.score[:2]) else self.best.plan

    def run(self, steps: int, clock: Clock) -> None:
        for _ in range(steps):
            if clock.over:
                return
            self.step()

    def step(self) -> None:
        random, orders = self._random, len(self.problem.orders)
        self.steps += 1
        progress = self.steps / (ROUND * orders) % 1
        if progress == 0:
            self._now = self.best
        self._draft.reset(self._now.runs)
        loose = [*self._ruin(), *self._now.left]
        random.shuffle(loose)
        if (pick := random.random()) < 0.5:
            loose.sort(key=self._due.__getitem__ if pick < 0.25 else lambda order: -order.size)
        new, old = self._recreate(loose, random.choice((0, NOISE, 4 * NOISE))), self._now.score
        slack = random.expovariate(1) * WARMTH * (1 - progress) * old.cost / orders
        if new.score <= old._replace(cost=old.cost + slack):
            self._now = new
        if new.score < self.best.score:
            self.best = new

    def _ruin(self) -> list[Order]:
        """Takes out orders that are due at about the same time: single ones, or whole trips."""
        random, draft = self._random, self._draft
        seed = random.choice(
            self._now.left if self._now.left and random.random() < 0.5 else self.problem.orders
        )
        # Orders of another class or zone never share a truck, but they do compete for the docks.
        apart = random.choice((0, self.problem.periods, self.problem.periods))

        def distance(order: Order) -> float:
            other = (order.product, order.zone) != (seed.product, seed.zone)
            return abs(self._due[order] - self._due[seed]) + apart * other + 3 * random.random()

        chosen = set(sorted(self.problem.orders, key=distance)[: random.randint(1, MOST_REMOVED)])
        loose: list[Order] = []
        for run in list(draft.runs):
            if not chosen.isdisjoint(run.trip.orders):
                loose += draft.take_out(run, chosen if random.random() < 0.7 else set(run.trip.orders))
        return loose

    def _recreate(self, orders: list[Order], noise: float) -> State:
        problem, draft = self.problem, self._draft
        left = [order for order in orders if self._clock.over or not draft.insert(order, self._random, noise)]
        plan, driving_back = deal(problem, draft.runs)
        used = Counter(route.truck.product for route in plan)
        over = sum(
            max(0, trucks - (problem.fleet_size(product) or trucks)) for product, trucks in used.items()
        )
        cost = (
            sum(run.cost for run in draft.runs) + sum(route.truck.fixed_cost for route in plan) + driving_back
        )
        return State(Score(len(left), over, cost), list(draft.runs), left, plan)


@dataclass(slots=True)
class _Day:
    """A truck's runs so far. `length` leaves out the way `home`."""

    runs: list[Run]
    length: float
    home: str
    home_cost: float


def deal(problem: Problem, runs: list[Run]) -> tuple[Plan, float]:
    """Routes for the runs, and the cost of their ways back. Each takes the cheapest free truck."""
    if not problem.controlled:
        return tuple(Route(run.truck, (run.trip,)) for run in runs), 0.0
    days: list[_Day] = []
    cost = 0.0
    for run in sorted(runs, key=lambda run: run.trip.depart):
        choices: list[tuple[float, int, int, float]] = []
        for number, day in enumerate(days):
            stop = day.runs[-1].trip.stops[-1]
            leg = problem.legs.get((stop.satellite, run.trip.zone))
            if leg and day.runs[0].truck == run.truck and stop.leave + leg.periods <= run.trip.depart:
                length = day.length + leg.length + run.length
                if home := _way_home(problem, run, length):
                    choices.append((leg.cost - day.home_cost + home[0], -stop.leave, number, length))
        if choices:
            extra, _, number, length = min(choices)
            earlier = days.pop(number).runs
        else:
            extra, length, earlier = run.home_cost, run.length, []
        home = _way_home(problem, run, length)
        assert home, "A run is only drafted if a truck can drive it and get back."
        days.append(_Day([*earlier, run], length, home[1], home[0]))
        cost += extra
    return tuple(
        Route(day.runs[0].truck, tuple(run.trip for run in day.runs), day.home) for day in days
    ), cost


def _way_home(problem: Problem, run: Run, length: float) -> tuple[float, str] | None:
    """The cost and zone of the cheapest, for a truck that has driven `length` by the end of the run."""
    stop = run.trip.stops[-1]
    legs = ((problem.legs.get((stop.satellite, zone)), zone) for zone in problem.zones)
    return min(
        (
            (leg.cost, zone)
            for leg, zone in legs
            if leg
            and stop.leave + leg.periods <= problem.periods
            and within_limit(run.truck, length + leg.length)
        ),
        default=None,
    )
