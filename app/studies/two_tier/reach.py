"""What can be known of a case without solving it: orders that no truck can deliver, and a first bound."""

from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache
from itertools import islice
from math import inf

from app.studies.two_tier.problem import Leg, NoPlan, Order, Problem, Slot, Truck

MOST_FAULTS = 50
# Lengths are sums of decimals, which floats hold only nearly.
LENGTH_TOLERANCE = 1e-6


def least(
    problem: Problem, zone: str, measure: Callable[[Leg], float], *, back: bool = False
) -> dict[str, float]:
    """The least sum from the zone to each satellite, or `back` from it, by way of other satellites."""
    found: dict[str, float] = {}
    open_ = dict.fromkeys(problem.satellites, inf)
    here, so_far = zone, 0.0
    while open_:
        for there in open_:
            if leg := problem.legs.get((there, here) if back else (here, there)):
                open_[there] = min(open_[there], so_far + measure(leg))
        here = min(open_, key=open_.__getitem__)
        so_far = found[here] = open_.pop(here)
    return found


def _least_home(problem: Problem, measure: Callable[[Leg], float]) -> dict[str, float]:
    ways = [least(problem, zone, measure, back=True) for zone in problem.zones]
    return {satellite: min(way[satellite] for way in ways) for satellite in problem.satellites}


class _Reach:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        # Each satellite on the way takes at least a period. The last leg's extra one is taken off again.
        self.periods_out = cache(lambda zone: least(problem, zone, lambda leg: leg.periods + 1))
        self.periods_home = _least_home(problem, lambda leg: leg.periods + 1)
        self.length_out = cache(lambda zone: least(problem, zone, lambda leg: leg.length))
        self.length_home = _least_home(problem, lambda leg: leg.length)

    def fault(self, order: Order) -> str | None:
        problem = self.problem
        if not (trucks := problem.trucks_for(order)):
            largest = max((t.capacity for t in problem.trucks if t.product == order.product), default=0)
            if not largest:
                return f"no truck has its class {order.product!r}"
            return f"its size is {order.size}, and the largest truck of its class carries {largest}"
        if problem.fleet_size(order.product) == 0:
            return f"the fleet has no truck of class {order.product!r}"
        slots = problem.slots(order)
        if not all(self._obstacle(order, truck, slot) for slot in slots for truck in trucks):
            return None
        others = ", and none of its alternatives works either" if len(slots) > 1 else ""
        return f"{self._obstacle(order, trucks[0], next(iter(slots)))}{others}"

    def _obstacle(self, order: Order, truck: Truck, slot: Slot) -> str | None:
        problem, (satellite, period) = self.problem, slot
        earliest = order.ready + self.periods_out(order.zone)[satellite] - 1
        if earliest == inf:
            return f"the leg from {order.zone!r} to {satellite!r} is needed and missing"
        if earliest > period:
            return (
                f"no truck can deliver it in time: it is due at {satellite!r} in period {period}, but "
                f"is ready at {order.zone!r} in period {order.ready} and arrives in {earliest:g} at best"
            )
        if order.size > (most := problem.throughput(satellite) or inf):
            return f"its size is {order.size}, and {satellite!r} passes on {most} a period"
        end: float = period + problem.unload_periods(truck, order.size)
        if problem.controlled:
            end += self.periods_home[satellite] - 1
        if end == inf:
            return f"a leg from {satellite!r} back to a zone is needed and missing"
        if end > problem.periods:
            doing = "is back at a zone" if problem.controlled else "has unloaded"
            return f"its truck {doing} after {end:g} periods at best, and the day has {problem.periods}"
        length, limit = (
            self.length_out(order.zone)[satellite] + self.length_home[satellite],
            problem.max_length(truck),
        )
        if limit is not None and length > limit + LENGTH_TOLERANCE:
            return (
                f"the way to {satellite!r} and back is {length:g} long, and {truck.id!r} may drive {limit:g}"
            )
        return None


def refuse_the_impossible(problem: Problem) -> None:
    reach = _Reach(problem)
    faults = (f"order {order.id!r}: {fault}" for order in problem.orders if (fault := reach.fault(order)))
    if found := list(islice(faults, MOST_FAULTS)):
        raise NoPlan(*found)


def first_bound(problem: Problem) -> float:
    """Each order on its cheapest way, and the fewest trips that hold each zone's orders of a class."""
    carrying = {zone: least(problem, zone, lambda leg: leg.unit_cost) for zone in problem.zones}
    sizes: defaultdict[str, Counter[str]] = defaultdict(Counter)
    bound = 0.0
    for order in problem.orders:
        sizes[order.product][order.zone] += order.size
        ways = problem.slots(order).items()
        bound += min(onward + order.size * carrying[order.zone][slot.satellite] for slot, onward in ways)
    home = min(_least_home(problem, lambda leg: leg.cost).values()) if problem.controlled else 0
    out = {zone: min(least(problem, zone, lambda leg: leg.cost).values()) for zone in problem.zones}
    for product, by_zone in sizes.items():
        trucks = [truck for truck in problem.trucks if truck.product == product]
        trips = {zone: -(-size // max(t.capacity for t in trucks)) for zone, size in by_zone.items()}
        bound += sum(count * (out[zone] + home) for zone, count in trips.items())
        bound += min(t.fixed_cost for t in trucks) * (1 if problem.controlled else sum(trips.values()))
    return bound
