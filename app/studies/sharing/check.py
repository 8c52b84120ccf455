"""Checks a plan against the rules and adds up each carrier's account. It shares no code with the solvers."""

import math
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from app.studies.sharing.problem import Floors, Market, Plan, Route

# Relative. Forgives the rounding of sums, as in 0.1 + 0.2 against a capacity of 0.3.
ROUNDING = 1e-9


class InvalidPlan(Exception):
    pass


class Account(NamedTuple):
    """One carrier's part of a plan. `handover` is its half of each pair's cost."""

    distance: float
    handover: float
    revenue: float
    own: int
    orders: int

    @property
    def cost(self) -> float:
        return self.distance + self.handover

    @property
    def profit(self) -> float:
        return self.revenue - self.cost


class Checked(NamedTuple):
    plan: Plan
    accounts: tuple[Account, ...]

    @property
    def cost(self) -> float:
        return math.fsum(account.cost for account in self.accounts)

    @property
    def profit(self) -> float:
        return math.fsum(account.profit for account in self.accounts)

    def keeps(self, floors: Floors | None) -> bool:
        return floors is None or all(
            account.own >= floor.own
            and account.orders >= floor.orders
            and account.profit >= floor.profit - ROUNDING * (1 + account.revenue + account.cost)
            for account, floor in zip(self.accounts, floors, strict=True)
        )


def check(market: Market, plan: Plan, floors: Floors | None = None) -> Checked:
    """Raises `InvalidPlan` if the plan breaks a rule."""
    delivered = sorted(order for route in plan for order in set(route.orders))
    if delivered != list(range(len(market.orders))):
        raise InvalidPlan("every order must be on exactly one route")
    if market.has_pickups and len({route.carrier for route in plan}) < len(plan):
        raise InvalidPlan("a carrier drives more than one tour")
    served = {(order.owner, order.customer) for order in market.orders}
    pairs = set[frozenset[int]]()
    for route in plan:
        _check_load(market, route)
        for order in (market.orders[number] for number in route.orders):
            if not market.has_pickups and (route.carrier, order.customer) not in served:
                raise InvalidPlan(f"{market.describe(order)} goes to a carrier that does not serve there")
            if order.owner != route.carrier:
                pairs.add(frozenset((order.owner, route.carrier)))
    carriers = range(len(market.carriers))
    checked = Checked(plan, tuple(_account(market, plan, carrier, pairs) for carrier in carriers))
    if not checked.keeps(floors):
        raise InvalidPlan("a carrier is below its floor")
    return checked


def places_of(market: Market, route: Route) -> list[int]:
    """Where each of the route's entries is: the first of an order's two is its pickup."""
    seen, places = set[int](), []
    for number in route.orders:
        order = market.orders[number]
        places.append(order.customer if order.pickup is None or number in seen else order.pickup)
        seen.add(number)
    return places


def length_of(market: Market, route: Route) -> float:
    depot = market.carriers[route.carrier].depot
    return math.fsum(market.distances[leg] for leg in pairwise([depot, *places_of(market, route), depot]))


def _check_load(market: Market, route: Route) -> None:
    if set(Counter(route.orders).values()) != {2 if market.has_pickups else 1}:
        raise InvalidPlan("a route is empty, or stops too seldom or too often for an order")
    aboard: dict[int, float] = {}
    for number in route.orders:
        if aboard.pop(number, None) is None:
            aboard[number] = market.orders[number].size
        if sum(aboard.values()) > market.carriers[route.carrier].capacity * (1 + ROUNDING):
            raise InvalidPlan("a vehicle is overloaded")


def _account(market: Market, plan: Plan, carrier: int, pairs: set[frozenset[int]]) -> Account:
    routes = [route for route in plan if route.carrier == carrier]
    orders = {order for route in routes for order in route.orders}
    return Account(
        distance=math.fsum(length_of(market, route) for route in routes),
        handover=sum(carrier in pair for pair in pairs) * market.handover_cost / 2,
        revenue=math.fsum(market.revenues[order] for order in orders),
        own=sum(market.orders[order].owner == carrier for order in orders),
        orders=len(orders),
    )
