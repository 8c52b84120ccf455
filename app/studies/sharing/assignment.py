"""The part of the exact models that both settings share: who delivers what, hand-overs, floors, and CBC."""

import functools
import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import pulp

from app.engine.allocation.cbc import executable
from app.engine.toolkit.cbc_process import run_cbc
from app.engine.toolkit.mps import write_mps
from app.engine.toolkit.time_limit import Clock
from app.studies.sharing.check import Checked, InvalidPlan, check
from app.studies.sharing.problem import Floors, Market, Plan

log = logging.getLogger(__name__)

DEPOT = -1
# Relative. CBC's costs carry the error of its tolerance for integers.
AGREEMENT = 1e-6

Arcs = dict[tuple[int, int], Any]
Chosen = Callable[[Any], bool]


@dataclass
class Model:
    """`delivers[order, carrier]` is binary, and so is each of `arcs[carrier]`, between stops or the DEPOT."""

    market: Market
    problem: Any = field(default_factory=lambda: pulp.LpProblem("sharing", pulp.LpMinimize))
    delivers: dict[tuple[int, int], Any] = field(default_factory=dict)
    arcs: list[Arcs] = field(default_factory=list)
    distances: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        for order, takers in enumerate(self.market.takers):
            for carrier in takers:
                self.delivers[order, carrier] = self.binary(f"delivers_{order}_{carrier}")
            self.problem += pulp.lpSum(self.delivers[order, carrier] for carrier in takers) == 1

    def binary(self, name: str) -> Any:
        return self.problem.add_variable(name, cat=pulp.LpBinary)

    def add_arcs(self, places: dict[int, int], visited: dict[int, Any]) -> Arcs:
        """The next carrier's arcs: one in and one out of each stop that it has `visited`."""
        carrier = len(self.arcs)
        places = places | {DEPOT: self.market.carriers[carrier].depot}
        arcs = {
            (a, b): self.binary(f"drives_{carrier}_{a + 1}_{b + 1}") for a in places for b in places if a != b
        }
        for stop, is_visited in visited.items():
            self.problem += pulp.lpSum(arcs[other, stop] for other in places if other != stop) == is_visited
            self.problem += pulp.lpSum(arcs[stop, other] for other in places if other != stop) == is_visited
        lengths = ((x, float(self.market.distances[places[a], places[b]])) for (a, b), x in arcs.items())
        self.distances.append(pulp.LpAffineExpression(lengths))
        self.arcs.append(arcs)
        return arcs

    def routes(self, carrier: int, chosen: Chosen) -> list[list[int]]:
        driven = [arc for arc, x in self.arcs[carrier].items() if chosen(x)]
        following = dict(driven)
        routes = [[stop] for start, stop in driven if start == DEPOT]
        for route in routes:
            while following.get(route[-1], DEPOT) != DEPOT and len(route) <= len(driven):
                route.append(following[route[-1]])
        return routes

    def solve(
        self, floors: Floors | None, read: Callable[[Chosen], Plan], clock: Clock, options: Sequence[str]
    ) -> tuple[Checked | None, bool]:
        """CBC's checked plan, and whether it is proven the cheapest; or, without one, that none exists."""
        self._add_accounts(floors)
        write = functools.partial(write_mps, self.problem.objective, self.problem.constraints(), clock)
        answer = run_cbc(executable(), write, clock, list(options), lambda: None)
        if answer is None or answer.values is None or answer.objective is None:
            return None, answer is not None and answer.finished
        values = answer.values
        try:
            found = check(self.market, read(lambda x: values.get(x.name, 0) > 0.5), floors)
        except InvalidPlan as error:
            log.warning("CBC returned a broken plan: %s", error)
            return None, False
        return found, answer.finished and math.isclose(found.cost, answer.objective, rel_tol=AGREEMENT)

    def _add_accounts(self, floors: Floors | None) -> None:
        market = self.market
        carriers = range(len(market.carriers))
        partners = {pair: self.binary(f"partners_{pair[0]}_{pair[1]}") for pair in combinations(carriers, 2)}
        for (order, carrier), x in self.delivers.items():
            if (owner := market.orders[order].owner) != carrier:
                self.problem += x <= partners[min(owner, carrier), max(owner, carrier)]
        costs = [
            distance
            + market.handover_cost / 2 * pulp.lpSum(x for pair, x in partners.items() if carrier in pair)
            for carrier, distance in enumerate(self.distances)
        ]
        self.problem.setObjective(pulp.lpSum(costs))
        for carrier, floor in enumerate(floors or ()):
            takes = {order: self.delivers[order, carrier] for order in market.within_reach(carrier)}
            self.problem += pulp.lpSum(takes[order] for order in market.owned_by(carrier)) >= floor.own
            self.problem += pulp.lpSum(takes.values()) >= floor.orders
            if floor.profit > -math.inf:
                revenue = pulp.lpSum(market.revenues[order] * x for order, x in takes.items())
                self.problem += revenue - costs[carrier] >= floor.profit
