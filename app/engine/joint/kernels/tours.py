"""The move that plans a whole tour again, under the kerb's present prices."""

from app.engine.joint.kernels.costs import (
    MINUTES,
    NEVER,
    SCRATCH,
    TOUR_REACH,
    WHOLE_DAY_SHARE,
    RoundCosts,
    random_share,
)
from app.engine.joint.kernels.placing import put, take_option
from app.engine.joint.kernels.pricing import lift, price_starts
from app.engine.joint.layout import DECLINED, Layout
from app.engine.joint.problem import MAX_TOUR_STOPS
from app.engine.toolkit.jit import Floats, Ints, inner_kernel, unsigned

# A tour is planned again with so many stops in a row in any order, and the others in theirs.
FREE_STOPS = 4
TOUR_STATES = MAX_TOUR_STOPS + FREE_STOPS * 2 ** (FREE_STOPS - 1)
# Where there are tours, `out` goes on with a row of minutes for each stop and each state, and `undo` with
# these.
TOUR_SCRATCH = (MAX_TOUR_STOPS + TOUR_STATES) * MINUTES
TOUR_INTS = 5 * MAX_TOUR_STOPS + (FREE_STOPS + 2) * TOUR_STATES + FREE_STOPS * 2**FREE_STOPS


@inner_kernel
def _leg(layout: Layout, one: int, following: int) -> int:
    """From the start of one of a tour's stays to the earliest start of the next."""
    origin, goal = layout.stays[one], layout.stays[following]
    return int(
        max(
            origin.length + layout.links[origin.drives + goal.place], origin.hold * (origin.area == goal.area)
        )
    )


@inner_kernel
def _list_states(order: Ints, begin: int, size: int, states: Ints, rows: Ints) -> int:
    """Lists and counts the ways through `order`, with `size` stops from `begin` in any order.

    A state is a place in `order`, a number of states that may come before it, and those. The last ones end
    the tour.
    """
    width, count, ended = FREE_STOPS + 2, 0, 0
    place = 0
    while place < len(order):
        block = size if place == begin else 1
        before = count
        for done in range(1, 2**block):
            for last in range(block):
                if done >> last & 1:
                    rows[done * FREE_STOPS + last], state, rest = (
                        count,
                        states[count * width :],
                        done ^ (1 << last),
                    )
                    state[0], state[1] = place + last, 0
                    for other in range(block if rest else ended):
                        if not rest or rest >> other & 1:
                            state[2 + state[1]] = (
                                rows[rest * FREE_STOPS + other] if rest else before - 1 - other
                            )
                            state[1] += 1
                    count += 1
        place, ended = place + block, block
    return count


@inner_kernel
def _time_tour(
    layout: Layout,
    order: Ints,
    begin: int,
    size: int,
    low: int,
    high: int,
    costs: RoundCosts,
    out: Floats,
    work: Ints,
) -> bool:
    """Puts a tour that is off the kerb at its cheapest starts from `low` to `high`, if it has any.

    By dynamic programming: each state's row has the least cost with its stop begun by each minute.
    """
    stays, span, width = layout.stays, high - low + 1, FREE_STOPS + 2
    tour = layout.tours[stays[order[0]].tour]
    slope, alone = (
        costs.slope * tour.weight,
        RoundCosts(costs.temperature, costs.fine, costs.slope, costs.priced, costs.care, costs.walk, 0.0),
    )
    prices, best = out[SCRATCH:], out[SCRATCH + len(order) * span :]
    for place in range(len(order)):
        first, last = max(low, stays[order[place]].first), min(high, stays[order[place]].last)
        if first > last:
            return False
        price_starts(layout, order[place], first, last, alone, out)
        for minute in range(span):
            prices[unsigned(place * span + minute)] = (
                out[unsigned(low + minute)] if first <= low + minute <= last else NEVER
            )
    count = _list_states(order, begin, size, work, work[TOUR_STATES * width :])
    ending = size if begin + size == len(order) else 1
    least, state = NEVER / 2, -1
    for index in range(count):
        place, row = work[index * width], best[index * span : (index + 1) * span]
        for minute in range(span):
            row[minute] = NEVER if work[index * width + 1] else -slope * min(low + minute, tour.latest)
        for earlier in work[index * width + 2 : index * width + 2 + work[index * width + 1]]:
            leg = _leg(layout, order[work[earlier * width]], order[place])
            for minute in range(span - leg):
                row[unsigned(minute + leg)] = min(
                    row[unsigned(minute + leg)], best[unsigned(earlier * span + minute)]
                )
        rising, so_far = slope * (index >= count - ending), NEVER
        for minute in range(span):
            cost = (
                row[minute]
                + prices[unsigned(place * span + minute)]
                + rising * (low + minute + stays[order[place]].length)
            )
            row[minute] = so_far = min(so_far, cost)
        if index >= count - ending and so_far < least:
            least, state = so_far, index
    minute = span - 1
    while state >= 0:
        while minute and best[state * span + minute - 1] <= best[state * span + minute] + 1e-9:
            minute -= 1
        number, index, cheapest, by = order[work[state * width]], state, NEVER, 0
        put(layout, number, low + minute)
        state = -1
        for earlier in work[index * width + 2 : index * width + 2 + work[index * width + 1]]:
            at = minute - _leg(layout, order[work[earlier * width]], number)
            if at >= 0 and best[earlier * span + at] < cheapest:
                state, cheapest, by = earlier, best[earlier * span + at], at
        minute = by
    return least < NEVER / 2


@inner_kernel
def _lift_all(layout: Layout, order: Ints, starts: Ints, costs: RoundCosts, out: Floats) -> float:
    """Takes these stays off the kerb, notes their starts, and returns what they cost."""
    total = 0.0
    for index in range(len(order)):
        starts[index] = layout.stays[order[index]].start
        if starts[index] != DECLINED:
            total += lift(layout, order[index], costs, out)
    return total


@inner_kernel
def _vary(layout: Layout, order: Ints, is_fixed: bool, seed: Ints) -> None:
    """Now and then sends a stop to another area, and moves a stop or turns a stretch of the order round."""
    one, other = int(random_share(seed) * len(order)), int(random_share(seed) * len(order))
    stay = layout.stays[order[one]]
    if stay.options_end - stay.options > 1 and random_share(seed) < 0.3:
        take_option(
            layout, order[one], stay.options + int(random_share(seed) * (stay.options_end - stay.options))
        )
    if is_fixed or len(order) <= FREE_STOPS or random_share(seed) < 0.5:
        return
    way, turning = 1 if other > one else -1, random_share(seed) < 0.3
    while (other - one) * way > 0:
        partner = other if turning else one + way
        order[one], order[partner] = order[partner], order[one]
        one, other = one + way, other - way * turning


@inner_kernel
def replan_tour(
    layout: Layout, index: int, allowed: float, costs: RoundCosts, out: Floats, work: Ints, seed: Ints
) -> float:
    """Plans a tour whole, and keeps the new plan if it costs no more than `allowed` above the old.

    A tour that is declined has no old plan, and gets the stops that it needs. Returns the change in cost.
    """
    stays, tour, most = layout.stays, layout.tours[index], MAX_TOUR_STOPS
    is_served, count = stays[layout.links[tour.stops]].start != DECLINED, 0
    for link in range(tour.stops, tour.stops_end if is_served else tour.optional):
        number, place = layout.links[link], count
        if not is_served or stays[number].start != DECLINED:
            while place and stays[work[place - 1]].start > stays[number].start:
                work[place], place = work[place - 1], place - 1
            work[place], count = number, count + 1
    old, order, starts, options, new = (
        work[:count],
        work[most : most + count],
        work[2 * most :],
        work[3 * most :],
        work[4 * most :],
    )
    low, high = MINUTES, 0
    for place in range(count):
        order[place], options[place] = old[place], stays[old[place]].option
    cost = _lift_all(layout, old, starts, costs, out)
    _vary(layout, order, tour.fixed != 0 or (not is_served and random_share(seed) < 0.5), seed)
    for number in order:
        for option in range(stays[number].options, stays[number].options_end):
            if stays[number].first > stays[number].last:
                take_option(layout, number, option)
        low, high = min(low, stays[number].first), max(high, stays[number].last)
    if is_served and random_share(seed) > WHOLE_DAY_SHARE:
        low, high = max(low, starts[0] - TOUR_REACH), min(high, starts[count - 1] + TOUR_REACH)
    size = 1 if tour.fixed else min(count, FREE_STOPS)
    begin = int(random_share(seed) * (count - size + 1))
    if low <= high and _time_tour(layout, order, begin, size, low, high, costs, out, work[5 * most :]):
        change = _lift_all(layout, old, new, costs, out) - cost
        if change <= allowed:
            for place in range(count):
                put(layout, old[place], new[place])
            return change
    for place in range(count):
        take_option(layout, old[place], options[place])
        put(layout, old[place], starts[place])
    return 0.0 if is_served else NEVER
