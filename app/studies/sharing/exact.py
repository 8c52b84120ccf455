"""The load-flow model of shared customers, in PuLP: arcs for each carrier, and the load aboard on each."""

from collections import defaultdict
from collections.abc import Sequence

import pulp

from app.engine.toolkit.time_limit import Clock
from app.studies.sharing.assignment import DEPOT, Chosen, Model
from app.studies.sharing.check import Checked
from app.studies.sharing.problem import Floors, Market, Plan, Route


def solve_exactly(
    market: Market,
    clock: Clock,
    floors: Floors | None = None,
    *,
    one_visit: bool = False,
    options: Sequence[str] = (),
) -> tuple[Checked | None, bool]:
    """A plan if CBC has one, and whether that answer is proven.

    Each order is a stop. With `one_visit` each customer is, as in the published model, which is smaller but
    cannot send two vehicles of a carrier to one customer.
    """
    model, stops = Model(market), []
    for carrier in range(len(market.carriers)):
        orders_at = defaultdict(list)
        for order in market.within_reach(carrier):
            orders_at[market.orders[order].customer if one_visit else order].append(order)
        _add_fleet(model, carrier, orders_at)
        stops.append(orders_at)

    def read(chosen: Chosen) -> Plan:
        return tuple(
            Route(carrier, orders)
            for carrier, orders_at in enumerate(stops)
            for route in model.routes(carrier, chosen)
            if (
                orders := tuple(
                    o for stop in route for o in orders_at[stop] if chosen(model.delivers[o, carrier])
                )
            )
        )

    return model.solve(floors, read, clock, options)


def _add_fleet(model: Model, carrier: int, orders_at: dict[int, list[int]]) -> None:
    market, problem = model.market, model.problem
    sizes = {order: market.orders[order].size for orders in orders_at.values() for order in orders}
    capacity = min(market.carriers[carrier].capacity, sum(sizes.values()))
    visited = {stop: model.binary(f"visits_{carrier}_{stop}") for stop in orders_at}
    places = {stop: market.orders[orders[0]].customer for stop, orders in orders_at.items()}
    arcs = model.add_arcs(places, visited)

    # Loads are shares of a vehicle. Each falls along its route, so no ring can miss the depot.
    loads = {(a, b): problem.add_variable(f"load_{carrier}_{a + 1}_{b}", 0) for a, b in arcs if b != DEPOT}
    for arc, load in loads.items():
        problem += load <= arcs[arc]
    for stop, orders in orders_at.items():
        arriving = pulp.lpSum(loads[other, stop] for other in (DEPOT, *places) if other != stop)
        leaving = pulp.lpSum(loads[stop, other] for other in places if other != stop)
        dropped = pulp.lpSum(sizes[order] / capacity * model.delivers[order, carrier] for order in orders)
        problem += arriving - leaving == dropped
        problem += visited[stop] <= pulp.lpSum(model.delivers[order, carrier] for order in orders)
        for order in orders:
            problem += model.delivers[order, carrier] <= visited[stop]
