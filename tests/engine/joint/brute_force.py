"""Tiny districts, and their best plans by trying all."""

from dataclasses import replace
from itertools import pairwise, product
from random import Random

from app.engine.allocation.problem import Day, Objective, Request, Taken
from app.engine.joint.problem import Area, Booked, Group, Stop, Vehicle

HORIZON = 11


def tiny_district(seed):
    """Up to five requests in eleven minutes, with every kind of rule. Drives need not be shortest ways."""
    draw = Random(seed)
    codes = "ABC"[: draw.randint(1, 3)]
    requests, stops = {code: [] for code in codes}, [[], []]
    for number in range(draw.randint(2, 5)):
        code, earliest = draw.choice(codes), draw.randrange(8)
        limit = draw.choice([None, None, 0, 2])
        wish = Request(
            str(number),
            earliest,
            earliest + draw.randrange(3),
            draw.randint(1, 3),
            draw.choice([1, 1, 2, 5]),
            limit,
        )
        requests[code].append(wish)
        if (own := draw.choice([*stops, stops[0], None])) is not None:
            after = draw.randrange(len(own)) if own and draw.random() < 0.3 else None
            own.append(Stop(code, wish.id, after, draw.random() < 0.3, first=draw.choice([0, 0, 0, 3])))
    areas = tuple(
        Area(
            code,
            Day(
                draw.randint(1, 2),
                tuple(requests[code]),
                open=draw.choice([((0, HORIZON),), ((0, 4), (5, HORIZON))]),
                taken=draw.choice([(), (Taken(draw.randrange(8), 3),)]),
            ),
            draw.choice(
                [Objective.TOTAL_SHIFT, Objective.TOTAL_SHIFT, Objective.ON_TIME, Objective.CAPPED_SHIFT]
            ),
            cap=3,
        )
        for code in codes
    )
    vehicles = tuple(
        Vehicle(
            str(number),
            tuple(own),
            draw.choice([(), (), (Booked("X", start := draw.randint(-2, 9), start + 2),)]),
        )
        for number, own in enumerate(stops)
    )
    return Group(
        areas,
        vehicles,
        {(a, b): draw.choice([0, 1, 1, 2, 7]) for a, b in product("ABCX", repeat=2) if a != b},
    )


def brute_force(group):
    """The best rank of all plans, from the rules alone. Each choice of areas is a group of its own."""
    ranks = []
    for chosen in product(*(options or [None] for options in group.choices.values())):
        places = dict(zip(group.choices, chosen, strict=True))
        listed, walks, lost = {area.code: [] for area in group.areas}, {}, set()
        for area in group.areas:
            for wish in area.day.requests:
                code, walks[wish.id] = places.get((area.code, wish.id)) or (area.code, 0)
                listed[code].append(replace(wish, minutes=wish.minutes + walks[wish.id]))
                if places.get((area.code, wish.id), True) is None:
                    lost.add(wish.id)
        where = {wish.id: code for code, wishes in listed.items() for wish in wishes}
        areas = tuple(
            replace(area, day=replace(area.day, requests=tuple(listed[area.code]))) for area in group.areas
        )
        vehicles = tuple(
            replace(each, stops=tuple(replace(stop, area=where[stop.request]) for stop in each.stops))
            for each in group.vehicles
        )
        ranks.append(_best_in_place(Group(areas, vehicles, group.drives), walks, lost))
    return min(ranks)


def _best_in_place(group, walks, lost):

    def own_plans(area):
        limit = {Objective.ON_TIME: 0, Objective.CAPPED_SHIFT: area.cap}.get(area.objective, HORIZON)
        choices = [
            [None]
            + [
                start
                for start in range(HORIZON)
                if wish.id not in lost
                and wish.shift(start) <= min(limit, HORIZON if wish.max_shift is None else wish.max_shift)
                and any(opens <= start <= closes - wish.minutes for opens, closes in area.day.open)
            ]
            for wish in area.day.requests
        ]
        for starts in product(*choices):
            stays = [
                (start, wish.minutes + area.day.gap)
                for start, wish in zip(starts, area.day.requests, strict=True)
                if start is not None
            ]
            held = stays + [(taken.start, taken.minutes) for taken in area.day.taken]
            if all(sum(a <= t < a + m for a, m in held) <= area.day.spots for t in range(HORIZON + 1)):
                yield dict(zip(area.day.requests, starts, strict=True))

    def drivable(vehicle, slots):
        own = [slots[stop.request] for stop in vehicle.stops]
        if len({slot is None for slot, stop in zip(own, vehicle.stops, strict=True) if stop.all_or_none}) > 1:
            return False
        for index, (slot, stop) in enumerate(zip(own, vehicle.stops, strict=True)):
            if slot and (
                slot[0] < stop.first or any(own[at] and own[at][0] > slot[0] for at in vehicle.before(index))
            ):
                return False
        visits = [(*slot, stop.area) for slot, stop in zip(own, vehicle.stops, strict=True) if slot]
        visits += [(held.start, held.end, held.area) for held in vehicle.booked]
        return all(a[1] + group.drives.get((a[2], b[2]), 0) <= b[0] for a, b in pairwise(sorted(visits)))

    def score(plan):
        declined = [wish.weight for wish, start in plan.items() if start is None]
        return (
            len(declined),
            sum(declined),
            sum(wish.weight * wish.shift(at) + walks[wish.id] for wish, at in plan.items() if at is not None),
        )

    best = (99, 0, 0)
    for parts in product(*(list(own_plans(area)) for area in group.areas)):
        plan = {wish: start for part in parts for wish, start in part.items()}
        if score(plan) < best:
            slots = {wish.id: None if at is None else (at, at + wish.minutes) for wish, at in plan.items()}
            if all(drivable(vehicle, slots) for vehicle in group.vehicles):
                best = score(plan)
    return best
