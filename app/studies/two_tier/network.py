"""The time-expanded network, cut down to the arcs that each order can ride."""

from collections import defaultdict
from typing import NamedTuple

from app.studies.two_tier.problem import Order, Problem, Slot, Truck, Unloading


class Drive(NamedTuple):
    start: str
    depart: int
    end: str
    arrive: int


class Stay(NamedTuple):
    satellite: str
    arrive: int
    leave: int


class Ways(NamedTuple):
    """The drives that lead an order to one of its `slots`, and the stays that it may sit through."""

    drives: list[Drive]
    stays: list[Stay]
    slots: list[Slot]


def discharges(problem: Problem, truck: Truck, stay: int) -> range:
    """The amounts that take this many periods to unload."""
    longest = truck.unload_periods
    if problem.unloading == Unloading.FIXED:
        return range(1, truck.capacity + 1) if stay == longest else range(0)
    return range((stay - 1) * truck.capacity // longest + 1, stay * truck.capacity // longest + 1)


def stay_lengths(problem: Problem, truck: Truck) -> list[int]:
    return [stay for stay in range(1, truck.unload_periods + 1) if discharges(problem, truck, stay)]


def ways(problem: Problem, order: Order, truck: Truck) -> Ways:
    own_stay = problem.unload_periods(truck, order.size)
    slots = dict.fromkeys(slot for slot in problem.slots(order) if slot.period + own_stay <= problem.periods)
    last = max((slot.period for slot in slots), default=-1)
    room = truck.capacity - order.size
    lengths = [stay for stay in stay_lengths(problem, truck) if discharges(problem, truck, stay)[0] <= room]

    # Forwards, all that the order can reach. A stay takes at least a period, so no arc leads back.
    arcs: list[Drive | Stay] = []
    leaving: defaultdict[int, dict[str, None]] = defaultdict(dict)
    arriving: defaultdict[int, dict[str, None]] = defaultdict(dict)
    for now in range(order.ready, last + 1):
        for start in order.zone, *leaving[now]:
            for end in problem.satellites:
                if (leg := problem.legs.get((start, end))) and now + leg.periods <= last:
                    arcs.append(Drive(start, now, end, now + leg.periods))
                    arriving[now + leg.periods][end] = None
        for satellite in arriving[now]:
            for length in lengths:
                arcs.append(Stay(satellite, now, now + length))
                leaving[now + length][satellite] = None

    # Backwards, those of them that lead to a slot.
    useful = Ways([], [], [slot for slot in slots if slot.satellite in arriving[slot.period]])
    worth_reaching: set[tuple[str, int]] = set(slots)
    worth_leaving: set[tuple[str, int]] = set()
    for arc in reversed(arcs):
        if isinstance(arc, Drive):
            if (arc.end, arc.arrive) in worth_reaching:
                useful.drives.append(arc)
                worth_leaving.add((arc.start, arc.depart))
        elif (arc.satellite, arc.leave) in worth_leaving:
            useful.stays.append(arc)
            worth_reaching.add((arc.satellite, arc.arrive))
    return useful
