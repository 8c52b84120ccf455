"""Moves of one stay, or of two."""

import math

from app.engine.joint.kernels.costs import NEVER, TOUR_REACH, UNLIKELY, RoundCosts, draw_start, random_share
from app.engine.joint.kernels.placing import put, take_option
from app.engine.joint.kernels.pricing import lift, price_starts
from app.engine.joint.layout import DECLINED, Layout, Records
from app.engine.toolkit.jit import Floats, Ints, inner_kernel, signed


@inner_kernel
def _draw_within(
    layout: Layout, number: int, cost: float, also: int, costs: RoundCosts, out: Floats, seed: Ints
) -> tuple[int, float]:
    """A start for a stay that is off the kerb, and what it costs.

    It looks only at the start `also`, and at those whose shift and walk alone do not cost far more than
    `cost`.
    """
    stay = layout.stays[number]
    spare = max(0.0, cost) + UNLIKELY / 2 * costs.temperature - costs.walk * stay.walk
    leeway = int(min(max(0.0, spare) / (costs.slope * stay.pull), 1e6)) + stay.slack
    low, high = max(stay.first, stay.earliest - leeway), min(stay.last, stay.latest + leeway)
    if stay.tour >= 0 and also != DECLINED:
        low, high = max(low, also - TOUR_REACH), min(high, also + TOUR_REACH)
    if also != DECLINED:
        low, high = min(low, also), max(high, also)
    elif spare < 0 or low > high:
        return DECLINED, NEVER
    price_starts(layout, number, low, high, costs, out)
    start = draw_start(low, high, costs.temperature, out, seed)
    return start, out[start]


@inner_kernel
def place_anew(layout: Layout, number: int, costs: RoundCosts, out: Floats, seed: Ints) -> float:
    """Draws a start at each option for a stay that is off the kerb, takes the best, and returns its cost."""
    stay = layout.stays[number]
    best, least, taken = DECLINED, NEVER / 2, stay.option
    for option in range(stay.options, stay.options_end):
        take_option(layout, number, option)
        start, cost = _draw_within(
            layout, number, NEVER if least < 0 else least, signed(DECLINED), costs, out, seed
        )
        if cost < least:
            best, least, taken = start, cost, option
    take_option(layout, number, taken)
    put(layout, number, best)
    return NEVER if best == DECLINED else least


@inner_kernel
def redraw(layout: Layout, number: int, costs: RoundCosts, out: Floats, seed: Ints) -> None:
    """Draws a start at the stay's area and, if it has a choice, one at another. It takes either."""
    stay = layout.stays[number]
    old, own, others = stay.start, stay.option, stay.options_end - stay.options - 1
    start, cost = _draw_within(layout, number, lift(layout, number, costs, out), old, costs, out, seed)
    if others:
        other = stay.options + int(random_share(seed) * others)
        take_option(layout, number, other + (other >= own))
        there, cost_there = _draw_within(layout, number, cost, signed(DECLINED), costs, out, seed)
        if cost_there <= cost - costs.temperature * math.log(1e-12 + random_share(seed)):
            start = there
        else:
            take_option(layout, number, own)
    put(layout, number, start)


@inner_kernel
def swap(
    layout: Layout,
    one: int,
    other: int,
    costs: RoundCosts,
    out: Floats,
    seed: Ints,
) -> None:
    """Two stays trade places, so that together they begin and end when they did."""
    stays = layout.stays
    if stays[one].start > stays[other].start:
        one, other = other, one
    early, late = stays[one], stays[other]
    early_start, late_start = early.start, late.start
    new_start = late_start + late.length - early.length
    if not (late.first <= early_start <= late.last and early.first <= new_start <= early.last):
        return
    allowed = -costs.temperature * math.log(1e-12 + random_share(seed))
    allowed += lift(layout, one, costs, out) + lift(layout, other, costs, out)
    price_starts(layout, other, early_start, early_start, costs, out)
    allowed -= out[early_start]
    put(layout, other, early_start)
    price_starts(layout, one, new_start, new_start, costs, out)
    if out[new_start] <= allowed:
        put(layout, one, new_start)
    else:
        put(layout, other, late_start)
        put(layout, one, early_start)


@inner_kernel
def partner_of(stays: Records, links: Ints, chosen: Ints, index: int, seed: Ints) -> int:
    """Another free stay of the same vehicle, or one that asks for about the same time at this area."""
    stay = stays[chosen[index]]
    if stay.mates_end - stay.mates > 1 and random_share(seed) < 0.3:
        other = links[stay.mates + int(random_share(seed) * (stay.mates_end - stay.mates))]
    else:
        other = chosen[min(max(index + int((random_share(seed) - 0.5) * 24), 0), len(chosen) - 1)]
        if stays[other].area != stay.area:
            return -1
    return (
        int(other) if other != chosen[index] and stays[other].free and stays[other].start != DECLINED else -1
    )
