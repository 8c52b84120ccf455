"""Anneals the starts of some stays while the others stand still. Overloads and clashes cost a fine.

Every minute of kerb also has a price for being used at all, which follows supply and demand. In a long
queue that price makes a gap as costly as an overload, so the fine for overloading can stay low and the
stays keep moving. Fines grow where a fault persists.
"""

import math

from app.engine.joint.kernels.costs import RoundCosts, Schedule, random_share
from app.engine.joint.kernels.declines import comes_and_goes, same_share, set_of, trade, worth_of
from app.engine.joint.kernels.moves import partner_of, redraw, swap
from app.engine.joint.kernels.placing import is_clashing, leads_tour
from app.engine.joint.kernels.tours import TOUR_INTS, replan_tour
from app.engine.joint.layout import DECLINED, Layout
from app.engine.toolkit.jit import Floats, Ints, inner_kernel, kernel, unsigned

# The share of a surcharge that is kept from one round to the next. Both 0.97 and 0.998 did worse.
SURCHARGE_KEPT = 0.99


@inner_kernel
def _adjust(layout: Layout, chosen: Ints, price_step: float, step: float, keep: float) -> int:
    """Moves prices and surcharges once. Returns the number of faults."""
    stays, kerb, links = layout.stays, layout.kerb, layout.links
    faults = 0
    for number in chosen:
        stay = stays[number]
        if stay.start != DECLINED:
            clashing, area = is_clashing(stays, links, number), layout.areas[stay.area]
            stay.surcharge = stay.surcharge * keep + step * clashing
            faults += clashing
            area.low, area.high = min(area.low, stay.start), max(area.high, stay.start + stay.hold)
    for number in chosen:
        row, area = stays[number].row, layout.areas[stays[number].area]
        for minute in range(row + area.low, row + area.high):
            at = kerb[unsigned(minute)]
            at.price = max(0.0, at.price - price_step * at.room)
            at.surcharge = at.surcharge * keep + step * (at.room < 0)
            faults += at.room < 0
        area.low, area.high = -DECLINED, 0
    return faults


@kernel
def anneal(
    layout: Layout,
    chosen: Ints,
    plan: Schedule,
    begin: int,
    end: int,
    out: Floats,
    undo: Ints,
    seed: Ints,
) -> bool:
    """Runs the rounds from `begin` to `end`. Past the schedule's last, fines soar until no fault is left."""
    stays, links = layout.stays, layout.links
    for turn in range(begin, end):
        done = min(1.0, turn / plan.rounds)
        temperature = plan.hot * (plan.cold / plan.hot) ** done
        fine = plan.first_fine * (plan.last_fine / plan.first_fine) ** done
        # Else a large group would make new faults as fast as it mends the old ones.
        overtime = 1 + max(0, turn - plan.rounds) / 40
        care = plan.unit if len(layout.cells) else 0.0
        costs = RoundCosts(
            temperature / overtime, fine * overtime**0.5, plan.slope, 1.0, care, plan.unit, 1.0
        )
        for index in range(len(chosen)):
            number = chosen[index]
            placed = stays[number].start != DECLINED
            other = partner_of(stays, links, chosen, index, seed) if not placed or plan.swaps else -1
            if placed:
                redraw(layout, number, costs, out, seed)
                if other >= 0 and random_share(seed) < plan.swaps:
                    swap(layout, number, other, costs, out, seed)
            if placed and leads_tour(layout, number):
                noise = -costs.temperature * math.log(1e-12 + random_share(seed))
                replan_tour(
                    layout, stays[number].tour, noise, costs, out, undo[len(undo) - TOUR_INTS :], seed
                )
            if not comes_and_goes(layout, number):
                continue
            if plan.decline:
                worth = worth_of(layout, number, plan)
                leaving, coming = (number, -1) if placed else (-1, number)
                trade(layout, leaving, coming, -worth if placed else worth, costs, out, undo, seed)
            if other >= 0 and stays[number].start == DECLINED:
                (size, weight), (other_size, other_weight) = set_of(stays, number), set_of(stays, other)
                fair = plan.decline > 0 or (
                    (size, weight) >= (other_size, other_weight) and same_share(stays, number, other)
                )
                apart = stays[other].tour < 0 or stays[other].tour != stays[number].tour
                if fair and apart and stays[other].start != DECLINED:
                    trade(
                        layout,
                        other,
                        number,
                        worth_of(layout, number, plan) - worth_of(layout, other, plan),
                        costs,
                        out,
                        undo,
                        seed,
                    )
        if turn < plan.rounds:
            _adjust(layout, chosen, plan.price_step, plan.surcharge_step, SURCHARGE_KEPT)
        else:
            step = 0.1 * 1.04 ** (turn - plan.rounds)
            if not _adjust(layout, chosen, plan.price_step, step, 1.0):
                return True
    return False
