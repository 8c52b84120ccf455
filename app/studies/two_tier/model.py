"""The fixed-charge design on the time-expanded network, in PuLP.

Trucks flow in whole numbers over drives and stays, and each order flows along with them. Where two trucks
meet, such flows could swap orders, so the *relaxed* model gives only a bound. The *exact* one keeps trucks
apart: each dock has nodes of its own or, where a route's length is limited, each truck has its own layer.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count, product
from typing import Any, NamedTuple

import pulp

from app.engine.toolkit.time_limit import Clock
from app.studies.two_tier.network import Ways, discharges, stay_lengths, ways
from app.studies.two_tier.problem import Order, Problem, Slot, Truck

# About 400 MB in PuLP, and already more than CBC gets through in ten minutes.
MAX_VARIABLES = 200_000


class TooLarge(Exception):
    """For the memory, or for the time that is left."""


class Node(NamedTuple):
    place: str
    period: int
    dock: int = 0


@dataclass
class Layer:
    """The variables of up to `most` trucks of one type. `starts` is by zone, for a controlled fleet."""

    truck: Truck
    most: int
    drives: dict[tuple[Node, Node], Any] = field(default_factory=dict)
    stays: dict[Node, dict[int, Any]] = field(default_factory=dict)
    drops: defaultdict[Node, dict[Order, Any]] = field(default_factory=lambda: defaultdict(dict))
    loads: defaultdict[tuple[Node, Node], dict[Order, Any]] = field(default_factory=lambda: defaultdict(dict))
    starts: dict[str, Any] = field(default_factory=dict)


def _total(terms: Iterable[tuple[Any, float]]) -> Any:
    return pulp.LpAffineExpression(terms)


class Model:
    def __init__(self, problem: Problem, clock: Clock, *, exact: bool) -> None:
        self.problem, self._clock = problem, clock
        self._lp = pulp.LpProblem("two_tier", pulp.LpMinimize)
        self._names = count()
        self.objective = pulp.LpAffineExpression()
        self.rows: list[Any] = []
        by_truck = exact and any(problem.max_length(truck) is not None for truck in problem.trucks)
        self._by_dock = exact and not by_truck
        self._docks = {
            name: min(
                satellite.docks,
                sum(any(s.satellite == name for s in problem.slots(o)) for o in problem.orders),
            )
            for name, satellite in problem.satellites.items()
        }
        self.layers: list[Layer] = []
        for truck in problem.trucks:
            self._add_type(truck, by_truck=by_truck)
        self._deliver_each_order()
        self._limit_docks()
        self._limit_fleets()
        self._round_up_trips()

    def _variable(self, most: float, cost: float = 0, *, whole: bool = True) -> Any:
        if (number := next(self._names)) > MAX_VARIABLES or self._clock.over:
            raise TooLarge
        variable = self._lp.add_variable(
            f"v{number}", 0, most, pulp.LpInteger if whole else pulp.LpContinuous
        )
        self.objective[variable] = cost
        return variable

    def _nodes(self, place: str, period: int) -> list[Node]:
        docks = self._docks.get(place, 1)
        return [Node(place, period, dock) for dock in range(docks if self._by_dock else min(docks, 1))]

    def _room(self, layer: Layer, node: Node) -> int:
        return 1 if self._by_dock else min(layer.most, self._docks[node.place])

    def _add_type(self, truck: Truck, *, by_truck: bool) -> None:
        problem = self.problem
        orders = [order for order in problem.orders if truck in problem.trucks_for(order)]
        most = min(len(orders), problem.fleet_size(truck.product) or len(orders))
        layers = [Layer(truck, 1) for _ in range(most)] if by_truck else [Layer(truck, most)]
        for order in orders:
            if self._clock.over:
                raise TooLarge
            useful = ways(problem, order, truck)
            for layer in layers:
                self._carry(layer, order, useful)
        for number, layer in enumerate(layers):
            self._move_trucks(layer)
            self._unload(layer)
            if number:  # Alike trucks are used in order.
                self.rows.append(
                    pulp.lpSum(layer.starts.values()) <= pulp.lpSum(layers[number - 1].starts.values())
                )
        self.layers += layers

    def _drive(self, layer: Layer, start: Node, end: Node) -> Any:
        if (start, end) not in layer.drives:
            problem = self.problem
            cost = problem.legs[start.place, end.place].cost
            if not problem.controlled and start.place in problem.zones:
                cost += layer.truck.fixed_cost
            room = self._room(layer, start if end.place in problem.zones else end)
            layer.drives[start, end] = self._variable(room, cost)
        return layer.drives[start, end]

    def _stays(self, layer: Layer, node: Node) -> dict[int, Any]:
        """By the period of leaving."""
        if node not in layer.stays:
            ends = (node.period + length for length in stay_lengths(self.problem, layer.truck))
            layer.stays[node] = {
                end: self._variable(self._room(layer, node)) for end in ends if end <= self.problem.periods
            }
        return layer.stays[node]

    def _carry(self, layer: Layer, order: Order, useful: Ways) -> None:
        """An order flows from its zone to a slot, and only where a truck goes."""
        problem = self.problem
        arrive: defaultdict[Node, dict[Any, int]] = defaultdict(dict)
        leave: defaultdict[Node, dict[Any, int]] = defaultdict(dict)
        for drive in useful.drives:
            cost = order.size * problem.legs[drive.start, drive.end].unit_cost
            for start, end in product(
                self._nodes(drive.start, drive.depart), self._nodes(drive.end, drive.arrive)
            ):
                rides = layer.loads[start, end][order] = self._variable(1, cost, whole=False)
                self.rows.append(_total([(rides, 1), (self._drive(layer, start, end), -1)]) <= 0)
                arrive[end][rides] = 1
                if drive.start != order.zone:
                    leave[start][rides] = -1
        for stay in useful.stays:
            for node in self._nodes(stay.satellite, stay.arrive):
                sits = self._variable(1, whole=False)
                self.rows.append(_total([(sits, 1), (self._stays(layer, node)[stay.leave], -1)]) <= 0)
                arrive[node][sits], leave[node._replace(period=stay.leave)][sits] = -1, 1
        for slot in useful.slots:
            for node in self._nodes(*slot):
                dropped = layer.drops[node][order] = self._variable(1, order.slots[slot])
                arrive[node][dropped] = -1
        self.rows += [_total(terms.items()) == 0 for terms in (*arrive.values(), *leave.values())]

    def _move_trucks(self, layer: Layer) -> None:
        """A truck that arrives unloads. Then it drives on, goes back to a zone or, uncontrolled, vanishes."""
        problem = self.problem
        arrive: defaultdict[Node, dict[Any, int]] = defaultdict(dict)
        leave: defaultdict[Node, dict[Any, int]] = defaultdict(dict)
        for (start, end), trucks in layer.drives.items():
            arrive[end][trucks] = 1
            if start.place in problem.satellites:
                leave[start][trucks] = -1
            sizes = ((rides, order.size) for order, rides in layer.loads[start, end].items())
            self.rows.append(_total([*sizes, (trucks, -layer.truck.capacity)]) <= 0)
        for node in arrive:
            for until, trucks in self._stays(layer, node).items():
                arrive[node][trucks], leave[node._replace(period=until)][trucks] = -1, 1
        self.rows += [_total(terms.items()) == 0 for terms in arrive.values()]
        if not problem.controlled:
            self.rows += [_total(terms.items()) >= 0 for terms in leave.values()]
            return
        for node, terms in leave.items():
            for zone in problem.zones:
                if (
                    leg := problem.legs.get((node.place, zone))
                ) and node.period + leg.periods <= problem.periods:
                    terms[self._drive(layer, node, Node(zone, node.period + leg.periods))] = -1
            self.rows.append(_total(terms.items()) == 0)
        self._wait_at_zones(layer)

    def _wait_at_zones(self, layer: Layer) -> None:
        problem = self.problem
        changes: defaultdict[Node, dict[Any, int]] = defaultdict(dict)
        for (start, end), trucks in layer.drives.items():
            changes[start][trucks], changes[end][trucks] = -1, 1
        for zone in problem.zones:
            waiting = layer.starts[zone] = self._variable(layer.most, layer.truck.fixed_cost)
            for period in range(problem.periods):
                if terms := changes.get(Node(zone, period)):
                    before, waiting = waiting, self._variable(layer.most, whole=False)
                    self.rows.append(_total([*terms.items(), (before, 1), (waiting, -1)]) == 0)
        used = pulp.lpSum(layer.starts.values())
        self.rows.append(used <= layer.most)
        if (limit := problem.max_length(layer.truck)) is not None:
            lengths = (
                (x, problem.legs[start.place, end.place].length) for (start, end), x in layer.drives.items()
            )
            self.rows.append(_total(lengths) <= limit * used)

    def _unload(self, layer: Layer) -> None:
        """A stay discharges at least one order, and an amount that takes just that long."""
        for node, stays in layer.stays.items():
            drops = layer.drops[node]
            sizes = [(dropped, order.size) for order, dropped in drops.items()]
            amounts = [
                (x, discharges(self.problem, layer.truck, until - node.period)) for until, x in stays.items()
            ]
            self.rows.append(_total([*sizes, *((x, -amount[-1]) for x, amount in amounts)]) <= 0)
            self.rows.append(_total([*sizes, *((x, -amount[0]) for x, amount in amounts)]) >= 0)
            self.rows.append(pulp.lpSum(drops.values()) >= pulp.lpSum(stays.values()))

    def _deliver_each_order(self) -> None:
        by_order: defaultdict[Order, list[Any]] = defaultdict(list)
        by_slot: defaultdict[Slot, list[tuple[Any, int]]] = defaultdict(list)
        for layer in self.layers:
            for node, drops in layer.drops.items():
                for order, dropped in drops.items():
                    by_order[order].append(dropped)
                    by_slot[Slot(node.place, node.period)].append((dropped, order.size))
        self.rows += [pulp.lpSum(by_order[order]) == 1 for order in self.problem.orders]
        for slot, sizes in by_slot.items():
            if (limit := self.problem.throughput(slot.satellite)) is not None:
                self.rows.append(_total(sizes) <= limit)

    def _limit_docks(self) -> None:
        docked: defaultdict[Node, list[Any]] = defaultdict(list)
        for layer in self.layers:
            for node, stays in layer.stays.items():
                for until, trucks in stays.items():
                    for period in range(node.period, until):
                        docked[node._replace(period=period)].append(trucks)
        for node, stays_here in docked.items():
            self.rows.append(pulp.lpSum(stays_here) <= (1 if self._by_dock else self._docks[node.place]))

    def _limit_fleets(self) -> None:
        for name in self.problem.fleet_sizes:
            starts = [
                x for layer in self.layers if layer.truck.product == name for x in layer.starts.values()
            ]
            if starts:
                self.rows.append(pulp.lpSum(starts) <= self.problem.fleet_size(name))

    def _round_up_trips(self) -> None:
        """Orders that must leave a zone within an interval need a whole number of trips in it.

        These rows cut off no plan. They lift the bound, which would otherwise pay for parts of trucks.
        """
        departures: defaultdict[tuple[str, str], list[tuple[int, Any]]] = defaultdict(list)
        latest: defaultdict[tuple[str, str], dict[Order, int]] = defaultdict(dict)
        for layer in self.layers:
            for (start, end), loads in layer.loads.items():
                if start.place in self.problem.zones:
                    key = layer.truck.product, start.place
                    departures[key].append((start.period, layer.drives[start, end]))
                    latest[key].update(
                        {order: max(start.period, latest[key].get(order, 0)) for order in loads}
                    )
        for key, last_chance in latest.items():
            capacity = max(truck.capacity for truck in self.problem.trucks if truck.product == key[0])
            needed: dict[int, int] = {}  # By the interval's end, the most that a later start has asked.
            for first in sorted({order.ready for order in last_chance}, reverse=True):
                trips = 1
                for last in sorted(set(last_chance.values())):
                    size = sum(
                        o.size for o, period in last_chance.items() if o.ready >= first and period <= last
                    )
                    if (more := -(-size // capacity)) > max(trips, needed.get(last, 0)):
                        self.rows.append(
                            pulp.lpSum(x for at, x in departures[key] if first <= at <= last) >= more
                        )
                    trips = needed[last] = max(trips, more)
                if self._clock.over:
                    raise TooLarge
