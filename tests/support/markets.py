"""Small markets, and their best plans by enumeration."""

import math
from functools import cache
from itertools import pairwise, permutations, product
from random import Random

import numpy as np

from app.studies.sharing.problem import Carrier, Market, Order


def small_market(seed, *, pickups=False, orders=None):
    """Tight vehicles of several sizes. On odd seeds the distances are one-way and break the triangle rule."""
    random = Random(seed)
    carriers, places = random.choice((2, 3)), 8 if pickups else 4
    points = [(random.uniform(0, 100), random.uniform(0, 100)) for _ in range(places + carriers)]
    distances = [
        [math.dist(a, b) * (random.uniform(1, 2) if seed % 2 else 1) for b in points] for a in points
    ]
    if pickups:
        ends = [random.sample(range(places), 2) for _ in range(orders or 4)]
        listed = [
            Order(n % carriers, to, random.randint(2, 6), source) for n, (source, to) in enumerate(ends)
        ]
    else:
        pairs = random.sample(list(product(range(carriers), range(places))), orders or 7)
        listed = [Order(owner, customer, random.randint(2, 6)) for owner, customer in pairs]
    return Market(
        tuple(range(len(points))),
        tuple(Carrier(n, places + n, random.choice((6, 9, 14, 40))) for n in range(carriers)),
        tuple(listed),
        np.array(distances),
        handover_cost=random.choice((0, 10, 40)),
    )


def every_assignment(market):
    """For each way to deal out the orders: by carrier (own orders, orders, profit, cost), routed at best."""
    orders, carriers = market.orders, range(len(market.carriers))
    served = {(order.owner, order.customer) for order in orders}

    def drive(carrier, places):
        depot = market.carriers[carrier].depot
        return sum(market.distances[leg] for leg in pairwise((depot, *places, depot)))

    @cache
    def fleet(carrier, left):
        best = math.inf if left else 0
        for count in range(1, len(left) + 1):
            for route in permutations(left, count):
                if (
                    min(left) in route
                    and sum(orders[o].size for o in route) <= market.carriers[carrier].capacity
                ):
                    rest = fleet(carrier, left.difference(route))
                    best = min(best, drive(carrier, [orders[o].customer for o in route]) + rest)
        return best

    def tours(carrier, waiting, aboard, places):
        if not waiting and not aboard:
            yield drive(carrier, places)
        for o in waiting:
            if sum(orders[each].size for each in aboard | {o}) <= market.carriers[carrier].capacity:
                yield from tours(carrier, waiting - {o}, aboard | {o}, (*places, orders[o].pickup))
        for o in aboard:
            yield from tours(carrier, waiting, aboard - {o}, (*places, orders[o].customer))

    @cache
    def tour(carrier, taken):
        return min(tours(carrier, taken, frozenset(), ()), default=math.inf)

    def revenue(order):
        source = order.pickup if market.has_pickups else market.carriers[order.owner].depot
        return 20 + 2 * market.distances[source, order.customer]

    choices = [[c for c in carriers if market.has_pickups or (c, o.customer) in served] for o in orders]
    for takers in product(*choices):
        pairs = {frozenset((o.owner, c)) for o, c in zip(orders, takers, strict=True) if o.owner != c}
        accounts = []
        for carrier in carriers:
            taken = frozenset(o for o, taker in enumerate(takers) if taker == carrier)
            cost = (tour if market.has_pickups else fleet)(carrier, taken)
            cost += market.handover_cost / 2 * sum(carrier in pair for pair in pairs)
            own = sum(orders[o].owner == carrier for o in taken)
            accounts.append((own, len(taken), sum(revenue(orders[o]) for o in taken) - cost, cost))
        if all(account[3] < math.inf for account in accounts):
            yield accounts


def alone_among(assignments):
    return next(accounts for accounts in assignments if all(own == count for own, count, *_ in accounts))


def least_cost(assignments, keep=(0, 0, 0)):
    """`keep` has exact fractions. `None` if no assignment keeps them."""
    own, count, profit = keep
    alone = alone_among(assignments)
    return min(
        (
            sum(account[3] for account in accounts)
            for accounts in assignments
            if all(
                now[0] >= own * was[1]
                and now[1] >= count * was[1]
                and (not profit or was[2] - now[2] <= (1 - profit) * abs(was[2]) + 1e-9)
                for now, was in zip(accounts, alone, strict=True)
            )
        ),
        default=None,
    )
