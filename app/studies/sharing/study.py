"""Each carrier alone, against all of them together. Every plan here has passed the checker."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from app.engine.toolkit.time_limit import Clock
from app.studies.sharing.assignment import AGREEMENT
from app.studies.sharing.check import Checked, check
from app.studies.sharing.problem import Floors, Market, Route
from app.studies.sharing.search import Effort, compile_search, search

Exact = Callable[[Market, Clock, Floors | None], tuple[Checked | None, bool]]

# A poor plan alone would pass for a saving, so the carriers alone get nearly half the time.
ALONE_SHARE = 0.4
# Beside an exact model, the search only supplies the plan to fall back on.
SEARCH_SHARE_BESIDE_CBC = 0.15


class Solved(NamedTuple):
    checked: Checked
    proven: bool = False


@dataclass(frozen=True, slots=True)
class Comparison:
    alone: Solved
    shared: Solved
    seconds: float


def compare(market: Market, effort: Effort, exact: Exact | None = None) -> Comparison:
    compile_search()
    clock = Clock(effort.seconds)
    alone = plan_alone(market, replace(effort, seconds=ALONE_SHARE * clock.left), exact)
    if all(len(takers) == 1 for takers in market.takers):
        return Comparison(alone, alone, clock.elapsed)
    shared, proven = solve(market, replace(effort, seconds=clock.left), exact, start=alone.checked)
    assert shared  # Without floors the start itself will do.
    return Comparison(_no_worse_than(market, alone, shared), Solved(shared, proven), clock.elapsed)


def plan_alone(market: Market, effort: Effort, exact: Exact | None = None) -> Solved:
    clock, waiting = Clock(effort.seconds), len(market.orders)
    routes, all_proven = list[Route](), True
    # The smallest first: what time they do not need goes to the larger ones.
    for carrier in sorted(range(len(market.carriers)), key=lambda each: len(market.owned_by(each))):
        if not (own := market.owned_by(carrier)):
            continue
        orders = tuple(market.orders[order]._replace(owner=0) for order in own)
        single = replace(market, carriers=(market.carriers[carrier],), orders=orders)
        found, proven = solve(single, replace(effort, seconds=clock.left * len(own) / waiting), exact)
        assert found  # Every order fits a vehicle of its owner.
        routes += [Route(carrier, tuple(own[order] for order in route.orders)) for route in found.plan]
        all_proven, waiting = all_proven and proven, waiting - len(own)
    return Solved(check(market, tuple(sorted(routes))), all_proven)


def solve(
    market: Market,
    effort: Effort,
    exact: Exact | None = None,
    floors: Floors | None = None,
    start: Checked | None = None,
) -> tuple[Checked | None, bool]:
    """The cheapest plan found that keeps the floors, if any, and whether that answer is proven."""
    if exact is None:
        return search(market, effort, floors, start), False
    clock = Clock(effort.seconds)
    found = search(market, replace(effort, seconds=SEARCH_SHARE_BESIDE_CBC * effort.seconds), floors, start)
    answer, proven = exact(market, clock, floors)
    if found is None or (answer and answer.cost < found.cost):
        return answer, proven
    # A proof that a checked plan beats is false.
    return found, proven and answer is not None and answer.cost <= found.cost * (1 + AGREEMENT)


def _no_worse_than(market: Market, alone: Solved, shared: Checked) -> Solved:
    """Better routes for a carrier that exchanges nothing are no saving by sharing: they are its own."""
    routes = list[Route]()
    for carrier, (before, after) in enumerate(zip(alone.checked.accounts, shared.accounts, strict=True)):
        better = after.own == after.orders == before.orders and after.distance < before.distance
        routes += [route for route in (shared if better else alone.checked).plan if route.carrier == carrier]
    return Solved(check(market, tuple(routes)), alone.proven)
