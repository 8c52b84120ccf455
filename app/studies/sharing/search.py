"""Runs the annealer in rounds, and keeps the cheapest checked plan.

A pair's hand-over cost pays off only over several orders, so no single step would incur it. Each round
therefore picks the pairs that may hand over, lets them do so for nothing while it is hot, and charges them
once it is cold.
"""

import functools
import math
from dataclasses import dataclass
from random import Random

import numpy as np

from app.engine.toolkit.jit import Floats
from app.engine.toolkit.time_limit import Clock
from app.studies.sharing import arrays
from app.studies.sharing.annealing import (
    BEST_COST,
    HIGHEST_PRICE,
    LEAST_LOAD_PRICE,
    LEG,
    LOAD_PRICE,
    LOWEST_PRICE,
    TYPICAL_LEG,
    anneal,
)
from app.studies.sharing.check import Checked, check
from app.studies.sharing.problem import Carrier, Floor, Floors, Market, Order, Plan

Pairs = frozenset[tuple[int, int]]

# Temperatures, in mean legs of a plan. Chosen on generated cases of 30 to 500 customers.
HOT, WARM, COLD = 2.0, 0.2, 0.015
# Tours with pickups freeze sooner. Without floors, one must melt whole for another carrier to take it over.
PICKUP_COLD, FREE_PICKUP_HOT = 0.1, 6.0
# A larger case has fewer steps for each order, and could not order itself again from that heat.
FULL_HEAT_ORDERS = 40
# Late enough in a round that a pair is not given up for the disorder of a warm plan.
CHARGED_FROM = 0.8
# In mean legs for a whole vehicle's excess. The first plan is built with no overload at all.
FIRST_LOAD_PRICE = 30.0
# A round's steps: at first this many for each squared order, then more each time. With this growth
# the last rounds have most of the time, and a case of 30 customers runs out of patience in a few seconds.
FIRST_STEPS = 3
GROWTH = 1.4
PATIENCE = 12
# Few enough steps at one temperature for the clock to be read every few milliseconds.
STAGES = 40
MOST_STEPS_AT_ONCE = 400


@dataclass(frozen=True, slots=True)
class Effort:
    """A search ends with its time, after `patience` rounds in vain, or at a cost of `target` or less."""

    seconds: float
    seed: int = 0
    patience: int = PATIENCE
    target: float = 0.0


@functools.cache
def compile_search() -> None:
    """Call this before a clock starts. It takes seconds once, and is then read from disk."""
    market = Market((0, 1), (Carrier(0, 0),), (Order(0, 1),), np.zeros((2, 2)))
    search(market, Effort(0))


def search(
    market: Market, effort: Effort, floors: Floors | None = None, start: Checked | None = None
) -> Checked | None:
    """The cheapest plan found, `start` included. `None` only if none keeps the floors."""
    run = _Run(market, effort, floors, start)
    steps, in_vain = FIRST_STEPS * max(len(market.orders), 5) ** 2.0, 0
    unbound = all(floor == Floor() for floor in floors or ())
    hot = FREE_PICKUP_HOT if market.has_pickups and unbound else HOT
    heat, pairs, rounds = hot * min(1, math.sqrt(FULL_HEAT_ORDERS / len(market.orders))), run.possible, 0
    while True:
        cost, began = run.cost, run.clock.elapsed
        # Some cases yield to overloading and some to strict rounds; some only to a start from nothing.
        run.cool(pairs, heat, steps, lenient=rounds % 3 != 0, afresh=rounds % 2 == 1 and heat > WARM)
        in_vain = 0 if run.cost < cost * (1 - 1e-9) else in_vain + 1
        if run.clock.over or in_vain >= effort.patience or run.cost <= effort.target:
            return run.best
        rounds += 1
        pairs, steps = run.pairs_to_try(rounds), steps * GROWTH
        took = run.clock.elapsed - began
        if run.clock.left < took:  # Too little time to melt the best plan: refine it.
            heat, pairs = WARM, run.pairs_in_use()
        elif run.clock.left < 2 * GROWTH * took:  # One long round does better than two short ones.
            steps *= 3


class _Run:
    def __init__(self, market: Market, effort: Effort, floors: Floors | None, start: Checked | None) -> None:
        self.clock, self.random = Clock(effort.seconds), Random(effort.seed)
        self.market, self.floors, self.target, self.start = market, floors, effort.target, start
        self.net = arrays.network(market, floors)
        self.best = start if start and start.keeps(floors) else None
        self.possible = _pairs(
            {
                (order.owner, taker)
                for order, takers in zip(market.orders, market.takers, strict=True)
                for taker in takers
            }
        )

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def plan(self) -> Plan:
        known = self.best or self.start
        return known.plan if known else ()

    def pairs_in_use(self) -> Pairs:
        orders = self.market.orders
        return _pairs({(orders[order].owner, route.carrier) for route in self.plan for order in route.orders})

    def pairs_to_try(self, rounds: int) -> Pairs:
        """In turn: the best plan's pairs, those with one changed, with up to three changed, and all."""
        if not self.market.handover_cost or rounds % 4 == 0:
            return self.possible
        changes = min((0, 1, self.random.randint(1, 3))[rounds % 4 - 1], len(self.possible))
        changed = frozenset(self.random.sample(sorted(self.possible), changes))
        return self.pairs_in_use() ^ changed or changed or self.possible

    def cool(self, pairs: Pairs, heat: float, steps: float, *, lenient: bool, afresh: bool) -> None:
        """One round. It cools by the clock if that runs faster. A `lenient` one may overload vehicles."""
        net, clock, cost = self.net, self.clock, self.market.handover_cost
        free, charged = self._tolls(pairs, 0.0), self._tolls(self.possible, cost)
        draft, kept = arrays.empty_draft(net), arrays.empty_draft(net)
        work = arrays.empty_work(net, np.array([self.cost, 1.0, math.inf, HIGHEST_PRICE, 1.0, cost]))
        best, start = np.full(len(net.place), -1), arrays.start_from(net, () if afresh else self.plan, free)
        anneal(net, draft, kept, work, best, free, start, 1, 0.0, self.random.getrandbits(31))
        work.dials[TYPICAL_LEG] = leg = draft.amounts[:, LEG].sum() / (net.heads[0] + 1) or 1.0
        cold = min(heat, PICKUP_COLD if self.market.has_pickups else COLD)
        if lenient:
            work.dials[[LOAD_PRICE, LEAST_LOAD_PRICE]] = FIRST_LOAD_PRICE, LOWEST_PRICE
        at_once, seconds = int(min(max(steps / STAGES, 10), MOST_STEPS_AT_ONCE)), clock.left
        done = 0
        while not clock.over and done < steps and work.dials[BEST_COST] > self.target:
            progress = max(done / steps, 1 - clock.left / seconds)
            tolls = free if progress < CHARGED_FROM else charged
            now = leg * heat * (cold / heat) ** progress
            anneal(net, draft, kept, work, best, tolls, start[:0], at_once, now, self.random.getrandbits(31))
            done += at_once
        if best[0] >= 0:
            found = check(self.market, arrays.plan_from(net, best))
            if found.keeps(self.floors) and found.cost < self.cost:
                self.best = found

    def _tolls(self, pairs: Pairs, toll: float) -> Floats:
        tolls = np.full((len(self.market.carriers),) * 2, np.inf)
        np.fill_diagonal(tolls, 0.0)
        for one, other in pairs:
            tolls[one, other] = tolls[other, one] = toll
        return tolls


def _pairs(exchanges: set[tuple[int, int]]) -> Pairs:
    return frozenset((min(pair), max(pair)) for pair in exchanges if pair[0] != pair[1])
