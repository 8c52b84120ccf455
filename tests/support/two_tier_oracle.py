"""Tiny two-tier cases, and their optimum by listing every plan. Only the checker judges and prices one."""

from dataclasses import replace
from functools import cache
from itertools import permutations, product
from math import inf
from random import Random

from app.studies.two_tier.check import InvalidPlan, check
from app.studies.two_tier.problem import Leg, Order, Problem, Route, Satellite, Slot, Stop, Trip, Truck


def tiny_case(seed, fleet, delivery, unloading):
    """Four orders, with limits tight enough that each of them often decides the plan."""
    random = Random(seed)
    zones, satellites = ("Y", "Z"), ("A", "B")
    legs = {
        (start, end): Leg(
            random.choice((0, 1, 1)), random.randint(1, 9), random.choice((0, 0.5)), random.randint(1, 4)
        )
        for start, end in permutations(zones + satellites, 2)
        if not {start, end} <= set(zones) and random.random() < 0.95
    }
    limit = random.choice((None, 7, 10))
    orders = []
    for number in range(4):
        due = random.randint(1, 6)
        slots = [Slot(random.choice(satellites), min(6, due + later)) for later in (0, random.randint(0, 2))]
        kind, zone = random.choice("dddddc"), random.choice("YYYYZ")
        ready = random.choice((0, 0, due - 1))
        onward = {slot: random.randint(0, 5) for slot in slots}
        orders.append(Order(f"o{number}", kind, random.randint(1, 5), zone, ready, onward))
    return Problem(
        periods=9,
        zones=zones,
        satellites={name: Satellite(random.randint(1, 2), random.choice((None, 6))) for name in satellites},
        trucks=(
            Truck("big", "d", 8, 20, 2, limit),
            Truck("small", "d", 4, 12, 1),
            Truck("cold", "c", 6, 15, 3, limit),
        ),
        legs=legs,
        orders=tuple(orders),
        fleet_sizes={"d": random.randint(2, 3)},
        fleet=fleet,
        delivery=delivery,
        unloading=unloading,
    )


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [items[:1], *rest]
        for place, block in enumerate(rest):
            yield [*rest[:place], items[:1] + block, *rest[place + 1 :]]


def sequences(items):
    return (sequence for blocks in partitions(items) for sequence in permutations(blocks))


def least_cost(problem):
    """Infinite where there is no plan."""

    def cost(case, plan):
        try:
            return sum(check(case, plan))
        except InvalidPlan:
            return inf

    @cache
    def trips(truck, orders):
        found, zone = [], orders[0].zone
        for blocks in sequences(orders):
            stops = [
                [
                    Stop(*slot, slot.period + stay, block)
                    for slot in block[0].slots
                    for stay in range(1, truck.unload_periods + 1)
                ]
                for block in blocks
            ]
            for calls in product(*stops):
                if leg := problem.legs.get((zone, calls[0].satellite)):
                    found.append(Trip(zone, calls[0].arrive - leg.periods, calls))
        alone = replace(problem, orders=orders, fleet="uncontrolled")
        return [trip for trip in found if cost(alone, [Route(truck, (trip,))]) < inf]

    @cache
    def routes(orders):
        every = (
            Route(truck, driven, home)
            for truck in problem.trucks
            if all(order.product == truck.product for order in orders)
            for loads in sequences(orders)
            for driven in product(*(trips(truck, load) for load in loads))
            for home in (None, *problem.zones)
        )
        alone = replace(problem, orders=orders)
        return [route for route in every if cost(alone, [route]) < inf]

    plans = (plan for blocks in partitions(problem.orders) for plan in product(*map(routes, blocks)))
    return min((cost(problem, plan) for plan in plans), default=inf)
