"""Puts stays on the kerb and takes them off, and judges whether they break a rule."""

from app.engine.joint.kernels.blocking import recount
from app.engine.joint.layout import DECLINED, Layout, Records
from app.engine.toolkit.jit import Ints, inner_kernel, kernel, signed, unsigned


@inner_kernel
def put(layout: Layout, number: int, start: int) -> None:
    stays, kerb = layout.stays, layout.kerb
    stay = stays[number]
    if stay.start != DECLINED:
        for minute in range(stay.row + stay.start, stay.row + stay.start + stay.hold):
            kerb[unsigned(minute)].room += 1
    if stay.account >= 0:
        layout.accounts[stay.account].served += stay.minutes * (
            int(start != DECLINED) - int(stay.start != DECLINED)
        )
    stay.start = start
    if start != DECLINED:
        for minute in range(stay.row + start, stay.row + start + stay.hold):
            kerb[unsigned(minute)].room -= 1
    if len(layout.cells):
        recount(layout, number)


@inner_kernel
def take_option(layout: Layout, number: int, index: int) -> None:
    """Sends a stay that is off the kerb to one of its options."""
    stay, option = layout.stays[number], layout.options[index]
    stay.option, stay.area, stay.row, stay.walk = index, option.area, option.row, option.walk
    stay.length, stay.hold, stay.first, stay.last = option.length, option.hold, option.first, option.last
    stay.drives, stay.place, stay.curve, stay.curve_end = (
        option.drives,
        option.place,
        option.curve,
        option.curve_end,
    )


@kernel
def put_all(layout: Layout, chosen: Ints, starts: Ints, options: Ints) -> None:
    for index in range(len(chosen)):
        put(layout, chosen[index], signed(DECLINED))
        take_option(layout, chosen[index], options[index])
        put(layout, chosen[index], starts[index])


@inner_kernel
def sort_mates(stays: Records, links: Ints, number: int) -> None:
    stay = stays[number]
    for index in range(stay.mates + 1, stay.mates_end):
        mate, place = links[index], index
        while place > stay.mates and stays[links[place - 1]].start > stays[mate].start:
            links[place] = links[place - 1]
            place -= 1
        links[place] = mate


@inner_kernel
def missing_minutes(stays: Records, links: Ints, one: int, following: int) -> int:
    """By how much a vehicle is short of time to drive from one of its stays to the next."""
    origin, goal = stays[one], stays[following]
    if origin.start == DECLINED or (origin.area < 0 and goal.area < 0):
        return 0
    return int(max(0, origin.start + origin.length + links[origin.drives + goal.place] - goal.start))


@inner_kernel
def _is_overloading(layout: Layout, number: int) -> bool:
    stays, kerb = layout.stays, layout.kerb
    stay = stays[number]
    for minute in range(stay.row + stay.start, stay.row + stay.start + stay.hold):
        if kerb[unsigned(minute)].room < 0:
            return True
    return False


@inner_kernel
def is_clashing(stays: Records, links: Ints, number: int) -> bool:
    stay = stays[number]
    sort_mates(stays, links, number)
    for index in range(stay.mates + 1, stay.mates_end):
        one, following = links[index - 1], links[index]
        # A stay that is declined is to blame if the vehicle could only drive on by way of it.
        to_blame = number in (one, following) or stay.start == DECLINED
        if to_blame and missing_minutes(stays, links, one, following):
            return True
    for index in range(stay.before, stay.after_end):
        other = stays[links[index]]
        first, second = (other, stay) if index < stay.after else (stay, other)
        if DECLINED not in (first.start, second.start) and first.start + first.length > second.start:
            return True
    return False


@inner_kernel
def _is_faulty(layout: Layout, number: int) -> bool:
    stays, links = layout.stays, layout.links
    placed = stays[number].start != DECLINED
    return (placed and _is_overloading(layout, number)) or is_clashing(stays, links, number)


@kernel
def is_sound(layout: Layout, chosen: Ints) -> bool:
    stays, links = layout.stays, layout.links
    for number in chosen:
        stay = stays[number]
        if _is_faulty(layout, number):
            return False
        for index in range(stay.mates + 1, stay.mates_end):
            if missing_minutes(stays, links, links[index - 1], links[index]):
                return False
    return True


@inner_kernel
def has_tour(layout: Layout, number: int) -> bool:
    """Whether the stay's tour is served, if it is part of one."""
    tour = layout.stays[number].tour
    return bool(tour < 0 or layout.stays[layout.links[layout.tours[tour].stops]].start != DECLINED)


@inner_kernel
def leads_tour(layout: Layout, number: int) -> bool:
    tour = layout.stays[number].tour
    return bool(tour >= 0 and layout.links[layout.tours[tour].stops] == number)


@kernel
def eject(layout: Layout, order: Ints) -> None:
    """Declines stays, in this order, until those that are left keep every rule."""
    stays = layout.stays
    again = True
    while again:
        again = False
        for number in order:
            stay = stays[number]
            if stay.start == DECLINED:
                continue
            allowed = stay.first <= stay.start <= stay.last and stays[stay.next_in_set].start != DECLINED
            if not allowed or not has_tour(layout, number) or _is_faulty(layout, number):
                put(layout, number, signed(DECLINED))
                again = True
