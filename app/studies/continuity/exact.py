"""The model of pickup and delivery, in PuLP: arcs for each carrier, and each stop's position in its tour."""

from collections import defaultdict

import pulp

from app.engine.toolkit.time_limit import Clock
from app.studies.sharing.assignment import DEPOT, Chosen, Model
from app.studies.sharing.check import Checked
from app.studies.sharing.problem import Floors, Market, Plan, Route


def solve_pickups_exactly(
    market: Market, clock: Clock, floors: Floors | None = None
) -> tuple[Checked | None, bool]:
    """A plan if CBC has one, and whether that answer is proven. Order `o` has the stops `2o` and `2o + 1`."""
    model = Model(market)
    problem, stops = model.problem, 2 * len(market.orders)
    places = [
        place for order in market.orders for place in (order.pickup, order.customer) if place is not None
    ]
    changes = [change for order in market.orders for change in (order.size, -order.size)]
    everything = sum(order.size for order in market.orders)
    position = [problem.add_variable(f"position_{stop}", 0, stops - 1) for stop in range(stops)]
    aboard = [problem.add_variable(f"aboard_{stop}", 0, everything) for stop in range(stops)]

    driven = defaultdict(list)
    for number, carrier in enumerate(market.carriers):
        visited = {
            2 * o + end: model.delivers[o, number] for o in market.within_reach(number) for end in (0, 1)
        }
        arcs = model.add_arcs({stop: places[stop] for stop in visited}, visited)
        problem += pulp.lpSum(arcs[DEPOT, stop] for stop in visited) <= 1
        for arc, x in arcs.items():
            if DEPOT not in arc:
                driven[arc].append(x)
        for stop, is_visited in visited.items():
            # Implied, but not by the relaxation: a tour starts with a pickup and ends with a delivery.
            problem += arcs[(DEPOT, stop) if stop % 2 else (stop, DEPOT)] == 0
            problem += is_visited <= pulp.lpSum(arcs[DEPOT, first] for first in visited)
            if carrier.capacity < everything:
                problem += aboard[stop] <= carrier.capacity + everything * (1 - is_visited)

    limited = any(carrier.capacity < everything for carrier in market.carriers)
    for (a, b), each in driven.items():
        onward, back = pulp.lpSum(each), pulp.lpSum(driven[b, a])
        problem += position[a] - position[b] + stops * onward + (stops - 2) * back <= stops - 1
        if limited:
            problem += aboard[b] >= aboard[a] + changes[b] - 2 * everything * (1 - onward)
    for pickup in range(0, stops, 2):
        problem += position[pickup] + 1 <= position[pickup + 1]
        problem += aboard[pickup] >= changes[pickup]

    def read(chosen: Chosen) -> Plan:
        return tuple(
            Route(carrier, tuple(stop // 2 for stop in route))
            for carrier in range(len(market.carriers))
            for route in model.routes(carrier, chosen)
        )

    return model.solve(floors, read, clock, ())
