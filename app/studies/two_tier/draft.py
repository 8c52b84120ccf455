"""A plan in the making: timed trips that keep to the satellites' limits, not yet dealt to trucks."""

from collections import Counter
from collections.abc import Iterator
from math import inf
from random import Random
from typing import NamedTuple

from app.studies.two_tier.problem import Order, Problem, Slot, Stop, Trip, Truck
from app.studies.two_tier.reach import LENGTH_TOLERANCE

Calls = list[tuple[str, tuple[Order, ...]]]
"""A trip without its times: each satellite with the orders left there."""


class Run(NamedTuple):
    """`cost` leaves out the truck and the way back. The truck is free again in period `free` at best."""

    truck: Truck
    trip: Trip
    cost: float
    length: float
    free: int
    home_cost: float

    @property
    def calls(self) -> Calls:
        return [(stop.satellite, stop.orders) for stop in self.trip.stops]


class Draft:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.runs: list[Run] = []
        self._slots = {order: problem.slots(order) for order in problem.orders}
        self._periods: dict[Order, dict[str, list[int]]] = {order: {} for order in problem.orders}
        for order, slots in self._slots.items():
            for satellite, period in slots:
                self._periods[order].setdefault(satellite, []).append(period)
        self._ways_home = {
            name: sorted(
                (leg for zone in problem.zones if (leg := problem.legs.get((name, zone)))),
                key=lambda leg: leg.cost,
            )
            for name in problem.satellites
        }
        self._docked: Counter[tuple[str, int]] = Counter()
        self._passed_on: Counter[tuple[str, int]] = Counter()
        self._busy = {truck: [0] * (problem.periods + 1) for truck in problem.trucks}

    def add(self, run: Run) -> None:
        self.runs.append(run)
        self._count(run, 1)

    def remove(self, run: Run) -> None:
        self.runs.remove(run)
        self._count(run, -1)

    def reset(self, runs: list[Run]) -> None:
        for run in set(self.runs).difference(runs):
            self._count(run, -1)
        for run in set(runs).difference(self.runs):
            self._count(run, 1)
        self.runs = list(runs)

    def _count(self, run: Run, sign: int) -> None:
        for stop in run.trip.stops:
            self._passed_on[stop.satellite, stop.arrive] += sign * sum(order.size for order in stop.orders)
            for period in range(stop.arrive, stop.leave):
                self._docked[stop.satellite, period] += sign
        for period in range(run.trip.depart, run.free):
            self._busy[run.truck][period] += sign

    def _price(self, run: Run) -> float:
        """What the run adds to the others. A controlled fleet grows only for a run at its peak."""
        if not self.problem.controlled:
            return run.cost + run.truck.fixed_cost
        busy = self._busy[run.truck]
        at_peak = max(busy[run.trip.depart : run.free]) == max(busy)
        # Off the peak it still takes its part of a truck's day.
        share = 1 if at_peak else (run.free - run.trip.depart) / self.problem.periods
        return run.cost + run.home_cost + share * run.truck.fixed_cost

    def insert(self, order: Order, random: Random, noise: float) -> bool:
        """Puts the order where it adds least, give or take `noise` as a share, if it fits anywhere."""
        best: tuple[float, Run | None, Run] | None = None
        first, last = order.ready, max(slot.period for slot in self._slots[order])
        trucks = self.problem.trucks_for(order)
        for old in None, *self.runs:
            if old:
                if (old.trip.zone, old.truck.product) != (order.zone, order.product):
                    continue
                aboard = old.trip.orders
                if any(o.ready > last or all(s.period < first for s in self._slots[o]) for o in aboard):
                    continue
                load = order.size + sum(o.size for o in aboard)
                if all(truck.capacity < load for truck in trucks):
                    continue
                self._count(old, -1)
            before = self._price(old) if old else 0
            for calls in self._with(order, old.calls if old else []):
                for new in self._timings(trucks, order.zone, calls):
                    added = (self._price(new) - before) * (1 + noise * random.uniform(-1, 1))
                    if best is None or added < best[0]:
                        best = added, old, new
            if old:
                self._count(old, 1)
        if best:
            if best[1]:
                self.remove(best[1])
            self.add(best[2])
        return best is not None

    def take_out(self, run: Run, orders: set[Order]) -> list[Order]:
        """The orders that come out: these, or all of the run's if the rest no longer make a trip."""
        self.remove(run)
        calls = [(at, kept) for at, here in run.calls if (kept := tuple(o for o in here if o not in orders))]
        trucks = [truck for truck in self.problem.trucks if truck.product == run.truck.product]
        if calls and (
            rest := min(self._timings(trucks, run.trip.zone, calls), key=self._price, default=None)
        ):
            self.add(rest)
            return [order for order in run.trip.orders if order in orders]
        return run.trip.orders

    def _with(self, order: Order, calls: Calls) -> Iterator[Calls]:
        for satellite in self._periods[order]:
            for place, (at, orders) in enumerate(calls):
                if at == satellite:
                    yield [*calls[:place], (at, (*orders, order)), *calls[place + 1 :]]
            for place in range(len(calls) + 1):
                yield [*calls[:place], (satellite, (order,)), *calls[place:]]

    def _timings(self, trucks: list[Truck], zone: str, calls: Calls) -> Iterator[Run]:
        """A truck cannot wait on its way, so its first stop's period fixes all the others."""
        first, (leader, *_) = calls[0]
        if not (leg := self.problem.legs.get((zone, first))):
            return
        ready = max(order.ready for _, orders in calls for order in orders)
        sizes = [sum(order.size for order in orders) for _, orders in calls]
        for truck in trucks:
            if truck.capacity >= sum(sizes):
                for period in self._periods[leader][first]:
                    if (depart := period - leg.periods) >= ready and (
                        run := self._timed(truck, zone, depart, calls, sizes)
                    ):
                        yield run

    def _timed(self, truck: Truck, zone: str, depart: int, calls: Calls, sizes: list[int]) -> Run | None:
        problem = self.problem
        here, now, load, cost, length = zone, depart, sum(sizes), 0.0, 0.0
        stops = []
        for (satellite, orders), size in zip(calls, sizes, strict=True):
            if not (leg := problem.legs.get((here, satellite))):
                return None
            slot = Slot(satellite, arrive := now + leg.periods)
            for order in orders:
                if (onward := self._slots[order].get(slot)) is None:
                    return None
                cost += onward
            now, docks = arrive + problem.unload_periods(truck, size), problem.satellites[satellite].docks
            if self._passed_on[slot] + size > (problem.throughput(satellite) or inf):
                return None
            if any(self._docked[satellite, period] >= docks for period in range(arrive, now)):
                return None
            cost, length = cost + leg.cost + load * leg.unit_cost, length + leg.length
            here, load = satellite, load - size
            stops.append(Stop(satellite, arrive, now, orders))
        trip = Trip(zone, depart, tuple(stops))
        if not problem.controlled:
            return Run(truck, trip, cost, length, now, 0) if now <= problem.periods else None
        for leg in self._ways_home[here]:
            if now + leg.periods <= problem.periods and within_limit(truck, length + leg.length):
                return Run(truck, trip, cost, length, now + leg.periods, leg.cost)
        return None


def within_limit(truck: Truck, length: float) -> bool:
    return truck.max_length is None or length <= truck.max_length + LENGTH_TOLERANCE
