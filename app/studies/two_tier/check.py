"""Replays a plan against the rules and prices it. Reads only the case's data, and shares no solver's code."""

from collections import Counter
from fractions import Fraction

from app.studies.two_tier.problem import Costs, Leg, Order, Plan, Problem, Route, Slot, Stop, Trip, Truck


class InvalidPlan(Exception):
    pass


def check(problem: Problem, plan: Plan) -> Costs:
    replay = _Replay(problem)
    for route in plan:
        replay.drive(route)
    replay.check_totals()
    return Costs(
        sum((route.truck.fixed_cost for route in plan), 0.0), replay.legs, replay.carrying, replay.onward
    )


class _Replay:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.legs = self.carrying = self.onward = 0.0
        self.delivered: Counter[Order] = Counter()
        self.docked: Counter[Slot] = Counter()
        self.passed_on: Counter[Slot] = Counter()
        self.trucks: Counter[str] = Counter()

    def drive(self, route: Route) -> None:
        problem, truck = self.problem, route.truck
        name = f"a truck {truck.id!r}"
        if truck not in problem.trucks or not route.trips:
            raise InvalidPlan(f"{name} is unknown or idle")
        if problem.fleet == "uncontrolled" and (len(route.trips) > 1 or route.home is not None):
            raise InvalidPlan(f"{name} goes back to a zone, though the fleet is uncontrolled")
        self.trucks[truck.product] += 1
        now, length = 0, 0.0
        for trip, then in zip(
            route.trips, [*(trip.zone for trip in route.trips[1:]), route.home], strict=True
        ):
            if trip.depart < now:
                raise InvalidPlan(f"{name} leaves {trip.zone!r} before it is there")
            length += self._deliver(truck, trip)
            now = trip.stops[-1].leave
            if problem.fleet == "controlled":
                if then is None or then not in problem.zones:
                    raise InvalidPlan(f"{name} does not end at a zone")
                leg = self._leg(trip.stops[-1].satellite, then, 0)
                now, length = now + leg.periods, length + leg.length
        if now > problem.periods:
            raise InvalidPlan(f"{name} works until period {now}, and the day has {problem.periods}")
        if (
            problem.fleet == "controlled"
            and truck.max_length is not None
            and length > truck.max_length + 1e-6
        ):
            raise InvalidPlan(f"{name} drives {length:g}, and its max_length is {truck.max_length:g}")

    def _deliver(self, truck: Truck, trip: Trip) -> float:
        """The length driven."""
        load = sum(order.size for stop in trip.stops for order in stop.orders)
        if not 0 < load <= truck.capacity:
            raise InvalidPlan(f"a truck {truck.id!r} carries {load}, and its capacity is {truck.capacity}")
        here, now, length = trip.zone, trip.depart, 0.0
        for stop in trip.stops:
            leg = self._leg(here, stop.satellite, load)
            if stop.arrive != now + leg.periods:
                raise InvalidPlan(
                    f"a truck reaches {stop.satellite!r} in period {now + leg.periods}, not {stop.arrive}"
                )
            for order in stop.orders:
                if (order.product, order.zone) != (truck.product, trip.zone) or order.ready > trip.depart:
                    raise InvalidPlan(
                        f"order {order.id!r} is not of its truck's class and zone, or not ready"
                    )
            load -= self._unload(truck, stop)
            here, now, length = stop.satellite, stop.leave, length + leg.length
        return length

    def _leg(self, start: str, end: str, load: int) -> Leg:
        if (leg := self.problem.legs.get((start, end))) is None:
            raise InvalidPlan(f"there is no leg from {start!r} to {end!r}")
        self.legs += leg.cost
        self.carrying += load * leg.unit_cost
        return leg

    def _unload(self, truck: Truck, stop: Stop) -> int:
        slot, size = Slot(stop.satellite, stop.arrive), sum(order.size for order in stop.orders)
        stay, longest = stop.leave - stop.arrive, truck.unload_periods
        by_load = Fraction(stay - 1, longest) < Fraction(size, truck.capacity) <= Fraction(stay, longest)
        if not size or not (stay == longest if self.problem.unloading == "fixed" else by_load):
            raise InvalidPlan(f"a truck stays {stay} periods at {stop.satellite!r} to unload {size}")
        for order in stop.orders:
            if slot not in list(order.slots)[: 1 if self.problem.delivery == "fixed" else None]:
                raise InvalidPlan(
                    f"order {order.id!r} is not expected at {stop.satellite!r} in period {stop.arrive}"
                )
            self.onward += order.slots[slot]
        self.delivered.update(stop.orders)
        self.docked.update(Slot(stop.satellite, period) for period in range(stop.arrive, stop.leave))
        self.passed_on[slot] += size
        return size

    def check_totals(self) -> None:
        problem = self.problem
        for order in problem.orders:
            if (times := self.delivered.pop(order, 0)) != 1:
                raise InvalidPlan(f"order {order.id!r} is delivered {times} times")
        if self.delivered:
            raise InvalidPlan("an order is delivered that nobody gave")
        for (name, period), trucks in self.docked.items():
            if trucks > (docks := problem.satellites[name].docks):
                raise InvalidPlan(
                    f"satellite {name!r} has {trucks} trucks in period {period}, and docks is {docks}"
                )
        for (name, period), size in self.passed_on.items():
            limit = problem.satellites[name].throughput
            if problem.delivery == "flexible" and limit is not None and size > limit:
                raise InvalidPlan(
                    f"satellite {name!r} passes on {size} in period {period}, and throughput is {limit}"
                )
        for product, trucks in self.trucks.items():
            if problem.fleet == "controlled" and trucks > (limit := problem.fleet_sizes.get(product, trucks)):
                raise InvalidPlan(f"class {product!r} takes {trucks} trucks, and its fleet is {limit}")
