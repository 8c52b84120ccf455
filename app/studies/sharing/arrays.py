"""A market and its plans as the arrays of the compiled search."""

from itertools import pairwise

import numpy as np

from app.engine.toolkit.jit import Floats, Ints
from app.studies.sharing.annealing import PARTNER, Draft, Network, Work
from app.studies.sharing.problem import Floor, Floors, Market, Plan, Route

# A ruin has found its routes well within this many stops.
NEIGHBOURS = 100
# Relative, and under the checker's: a plan that sits on a limit passes both, however its sums round.
SLACK = 5e-10


def network(market: Market, floors: Floors | None) -> Network:
    orders, carriers = market.orders, range(len(market.carriers))
    stops = [order.customer for order in orders] + [o.pickup for o in orders if o.pickup is not None]
    may_take = np.array([[carrier in takers for carrier in carriers] for takers in market.takers])
    routes = np.ones(len(carriers), np.int64) if market.has_pickups else np.maximum(may_take.sum(axis=0), 1)
    depots = np.repeat([carrier.depot for carrier in market.carriers], routes)
    used, place = np.unique(np.concatenate([stops, depots]), return_inverse=True)
    forward = market.distances[np.ix_(used, used)]
    limits = np.array(floors or [Floor()] * len(carriers), np.float64)
    limits[:, 2] -= SLACK * (1 + np.abs(limits[:, 2]))
    return Network(
        forward=forward,
        backward=forward if np.array_equal(forward, forward.T) else forward.T.copy(),
        place=place,
        carrier=np.concatenate([np.full(len(stops), -1), np.repeat(np.array(carriers), routes)]),
        near=_neighbours(forward, place[: len(stops)]),
        owner=np.array([order.owner for order in orders]),
        size=np.array([order.size for order in orders], np.float64),
        revenue=np.array(market.revenues, np.float64),
        may_take=may_take,
        capacity=np.array([carrier.capacity * (1 + SLACK) for carrier in market.carriers]),
        heads=len(stops) + np.concatenate([[0], np.cumsum(routes)]),
        floors=limits,
    )


def _neighbours(distances: Floats, places: Ints) -> Ints:
    """Each stop, then those nearest to it. Unknown distances sort last."""
    near = np.empty((len(places), min(NEIGHBOURS, len(places))), np.int64)
    for stop, place in enumerate(places):
        away = distances[place, places]
        away[stop] = -1
        near[stop] = np.argsort(away)[:NEIGHBOURS]
    return near


def empty_draft(net: Network) -> Draft:
    links = np.zeros((len(net.place), 4), np.int32)
    links[:, :3] = np.arange(len(links))[:, None]
    links[: net.heads[0], :3] = -1
    carriers = len(net.capacity)
    return Draft(links, np.zeros((len(links), 2)), np.zeros((carriers, PARTNER + carriers)))


def empty_work(net: Network, dials: Floats) -> Work:
    orders = len(net.owner)
    # A step may move every stop twice. Taking one off touches 4 nodes, and putting it back 6.
    touched = np.zeros(1 + 20 * net.heads[0], np.int64)
    return Work(touched, np.zeros(orders, np.int64), np.zeros(orders), net.heads[:-1].copy(), dials)


def start_from(net: Network, plan: Plan, tolls: Floats) -> Ints:
    """Each stop with the node that it follows, leaving out orders whose hand-over `tolls` forbids."""
    free, rows = net.heads.tolist(), []
    for route in plan:
        nodes, seen = [free[route.carrier]], set[int]()
        free[route.carrier] += 1
        for order in route.orders:
            if tolls[net.owner[order], route.carrier] < np.inf:
                is_pickup = net.heads[0] > len(net.owner) and order not in seen
                nodes.append(order + len(net.owner) if is_pickup else order)
                seen.add(order)
        rows += [(stop, after) for after, stop in pairwise(nodes)]
    return np.array(rows, np.int64).reshape(-1, 2)


def plan_from(net: Network, following: Ints) -> Plan:
    nodes, routes = following.tolist(), []
    for head in range(net.heads[0], net.heads[-1]):
        orders, node = [], nodes[head]
        while node != head:
            orders.append(node % len(net.owner))
            node = nodes[node]
        if orders:
            routes.append(Route(int(net.carrier[head]), tuple(orders)))
    return tuple(routes)
