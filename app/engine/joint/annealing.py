"""Anneals the starts of some stays while the others stand still. Overloads and clashes cost a fine.

Every minute of kerb also has a price for being used at all, which follows supply and demand. In a long
queue that price makes a gap as costly as an overload, so the fine for overloading can stay low and the
stays keep moving. Fines grow where a fault persists.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from app.engine.allocation.problem import MAX_GAP, MAX_MINUTE
from app.engine.joint.layout import DECLINED, Layout, Records
from app.engine.joint.problem import MAX_TOUR_STOPS
from app.engine.toolkit.jit import Floats, Ints, kernel, signed, summed, unsigned

# A fine under which no fault pays, and the cost of a start that is not allowed.
FORBIDDEN = 1e10
NEVER = 1e30
# The parts of a kernel's `out`: the cost of each start, then the street's figures by cell.
MINUTES = MAX_MINUTE + MAX_GAP + 2
CELLS = 12 * MAX_MINUTE
SCRATCH = MINUTES + 3 * CELLS
# A tour is planned again with so many stops in a row in any order, and the others in theirs.
FREE_STOPS = 4
TOUR_STATES = MAX_TOUR_STOPS + FREE_STOPS * 2 ** (FREE_STOPS - 1)
# Where there are tours, `out` goes on with a row of minutes for each stop and each state, and `undo` with
# these.
TOUR_SCRATCH = (MAX_TOUR_STOPS + TOUR_STATES) * MINUTES
TOUR_INTS = 5 * MAX_TOUR_STOPS + (FREE_STOPS + 2) * TOUR_STATES + FREE_STOPS * 2**FREE_STOPS
# A tour mostly looks this many minutes before and after its present time, and else at the whole day.
TOUR_REACH, WHOLE_DAY_SHARE = 60, 0.3
TRIES_FOR_A_TOUR = 8
# The share of its pull that a minute of shift costs within a stay's slack.
WITHIN_SLACK = 0.1
# Under fair shares, a stay of this length is worth a decline where its carrier has the usual share.
USUAL_MINUTES = 18
# A lag is at most so many times the street's drift.
LONGEST_LAG = 1.0
# The share of a blocked van that a drift's worth of delay at the next stop is counted as. Tuned on
# generated towns.
CARRIED_DELAY = 0.04
# Vans differ more than `_full` supposes, and a van that is blocked blocks no other. These two factors
# allow for
# that. They were tuned against played days, and anything from 0.7 to 0.85 does as well.
EVENNESS, BLOCKING_SHARE = 0.8, 0.75
# Starts that cost this many temperatures more than the best are never drawn.
UNLIKELY = 8
# The share of a surcharge that is kept from one round to the next. Both 0.97 and 0.998 did worse.
SURCHARGE_KEPT = 0.99
_STEPS = 16
_ODDS = np.exp(-np.arange(UNLIKELY * _STEPS + 1) / _STEPS)


class RoundCosts(NamedTuple):
    """The costs of one round. `slope` is that of a weighted minute of shift."""

    temperature: float
    fine: float
    slope: float
    # 1 where prices and surcharges count, 0 where only the plain rules do.
    priced: float
    # What a blocked van costs for each minute of its area's caution, and what a minute's walk costs.
    care: float = 0.0
    walk: float = 1.0
    # 0 while a tour is planned whole, which counts its duration itself.
    tours: float = 1.0


Climate = RoundCosts
"""Its name in release 0.1.0."""


class Schedule(NamedTuple):
    """One cooling run. With a `decline` cost, requests come and go; without, they only trade places."""

    rounds: int
    hot: float
    cold: float
    first_fine: float
    last_fine: float
    slope: float
    price_step: float
    surcharge_step: float
    decline: float
    decline_per_weight: float
    swaps: float
    # The cost of a minute that has no weight: of walking, and of caution.
    unit: float = 1.0


@kernel
def _random(seed: Ints) -> float:
    """SplitMix64."""
    seed[0] += -0x61C8864680B583EB
    mixed = unsigned(seed[0])
    mixed = (mixed ^ (mixed >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return signed(mixed >> unsigned(11)) / 2.0**53


@kernel
def _put(layout: Layout, number: int, start: int) -> None:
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
        _recount(layout, number)


@kernel
def _take(layout: Layout, number: int, index: int) -> None:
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
        _put(layout, chosen[index], signed(DECLINED))
        _take(layout, chosen[index], options[index])
        _put(layout, chosen[index], starts[index])


@kernel
def count_curve(cells: Records, curves: Floats, at: float, curve: int, curve_end: int, times: float) -> None:
    """Adds a curve that begins at this place, which may lie between two cells."""
    first, beyond = int(at) - curve, at - int(at)
    arrived_before = there_before = 0.0
    for index in range(curve, curve_end):
        cell, arrived, there = (
            cells[unsigned(first + index)],
            curves[unsigned(index), 0],
            curves[unsigned(index), 1],
        )
        arriving, present = (
            arrived + beyond * (arrived_before - arrived),
            there + beyond * (there_before - there),
        )
        cell.there += times * present
        cell.squares += times * present * present
        cell.arrivals += times * arriving
        cell.both += times * arriving * present
        arrived_before, there_before = arrived, there


@kernel
def _lag(short: float, drift: float) -> float:
    """The mean delay at a stop, where the vehicle is expected to be ready this much after the slot."""
    return min(max(0.0, short + drift) ** 2 / (4 * drift), LONGEST_LAG * drift)


@kernel
def _neighbours(layout: Layout, number: int, start: int) -> tuple[int, int]:
    """The vehicle's stays just before and after this start, or -1."""
    stays, stay, previous, following = layout.stays, layout.stays[number], -1, -1
    for index in range(stay.mates, stay.mates_end):
        mate = layout.links[index]
        at = stays[mate].start
        if mate != number and at != DECLINED:
            if at <= start and (previous < 0 or at > stays[previous].start):
                previous = mate
            elif at > start and (following < 0 or at < stays[following].start):
                following = mate
    return previous, following


@kernel
def _ready(layout: Layout, previous: int, number: int) -> float:
    """When the vehicle is expected to reach this stay from the one before."""
    if previous < 0:
        return -NEVER
    other = layout.stays[previous]
    return float(
        other.start + other.lag + other.length + layout.links[other.drives + layout.stays[number].place]
    )


@kernel
def _recount(layout: Layout, number: int) -> None:
    """Moves the stay's curve to where its van is now expected."""
    stay = layout.stays[number]
    if stay.counted_at >= 0:
        old = layout.options[stay.counted_as]
        count_curve(layout.cells, layout.curves, stay.counted_at, old.curve, old.curve_end, -1.0)
        stay.counted_at = -1.0
    if stay.start != DECLINED:
        stay.lag = _lag(
            _ready(layout, _neighbours(layout, number, stay.start)[0], number) - stay.start, layout.grid.drift
        )
        stay.counted_at = layout.areas[stay.area].cells + (stay.start + stay.lag) / layout.grid.step
        stay.counted_as = stay.option
        count_curve(layout.cells, layout.curves, stay.counted_at, stay.curve, stay.curve_end, 1.0)


@kernel
def _full(spots: float, there: float, squares: float) -> tuple[float, float]:
    """The chances that these spots are all taken, and that one fewer would be.

    The vans are taken to be equal ones, with the same sums. Engset's formula allows for blocked vans leaving.
    """
    if spots < 1 or there < 1e-3:
        return 1.0 * (spots < 1), 1.0 * (spots < 2)
    chance = min(max(EVENNESS * squares / there, 0.02), 0.97)
    odds = chance / (1 - chance)
    weight, term, total, fewer = there / (1 - chance), 1.0, 1.0, 1.0
    for taken in range(max(0, int(spots) - 12), int(spots)):
        if taken == int(spots) - 1:
            fewer = term / total
        term *= max(0.0, weight - taken * odds)
        total = total * (taken + 1) + term
    return term / total, fewer


@kernel
def _full_for_arrivals(cell: Any) -> tuple[float, float]:
    """As `_full`, for a van that arrives in this cell. It is not in its own way."""
    own = cell.both / cell.arrivals
    return _full(cell.spots, cell.there - own, cell.squares - own * own)


@kernel
def _price_street(layout: Layout, number: int, low: int, high: int, care: float, out: Floats) -> None:
    """Adds to `out[start]` the chance of being blocked and of blocking others, and the delay that is
    passed on."""
    stay, curves, (step, drift) = layout.stays[number], layout.curves, layout.grid
    area, size = layout.areas[stay.area], stay.curve_end - stay.curve
    first, last = int(low / step), int((high + (LONGEST_LAG * drift if stay.mates_end else 0)) / step) + 1
    full, blocking, by_cell = out[MINUTES:], out[MINUTES + CELLS :], out[MINUTES + 2 * CELLS :]
    for index in range(last - first + size):
        cell = layout.cells[unsigned(area.cells + first + index)]
        full[unsigned(index)], blocking[unsigned(index)] = _full(cell.spots, cell.there, cell.squares)[0], 0.0
        if cell.arrivals > 1e-4:
            now, with_one_more = _full_for_arrivals(cell)
            blocking[unsigned(index)] = cell.arrivals * (with_one_more - now)
    for index in range(last - first + 1):
        met = caused = 0.0
        for offset in range(size):
            met = summed(met, curves[unsigned(stay.curve + offset), 0] * full[unsigned(index + offset)])
            caused = summed(
                caused, curves[unsigned(stay.curve + offset), 1] * blocking[unsigned(index + offset)]
            )
        by_cell[unsigned(index)] = met + BLOCKING_SHARE * caused * (1 - met)

    worth, until, ready, leave = care * area.caution, low, -NEVER, NEVER
    for start in range(low, high + 1):
        if start >= until:
            previous, following = _neighbours(layout, number, start)
            until, ready, leave = high + 1, _ready(layout, previous, number), NEVER
            if following >= 0:
                other = layout.stays[following]
                until, leave = (
                    other.start,
                    other.start - stay.length - layout.links[stay.drives + other.place],
                )
        expected = start + _lag(ready - start, drift)
        at = expected / step - first
        chance = by_cell[unsigned(int(at))] + (at - int(at)) * (
            by_cell[unsigned(int(at) + 1)] - by_cell[unsigned(int(at))]
        )
        out[unsigned(start)] += worth * (
            chance + CARRIED_DELAY * (expected - start + _lag(expected - leave, drift)) / drift
        )


@kernel
def street_cost(layout: Layout, chosen: Ints, areas: Ints) -> float:
    """Caution times the vans that are expected to be blocked at these areas, with the chosen stays' delays.

    It also has what their `pull` and `slack` add to their weighted shift.
    """
    total = 0.0
    for _ in range(2):
        for number in chosen:
            _recount(layout, number)
    for number in chosen:
        stay = layout.stays[number]
        if stay.start != DECLINED:
            total += layout.areas[stay.area].caution * CARRIED_DELAY * stay.lag / layout.grid.drift
            shift = max(0, stay.earliest - stay.start, stay.start - stay.latest)
            total += stay.pull * (shift - (1 - WITHIN_SLACK) * min(shift, stay.slack)) - stay.weight * shift
    for area in areas:
        end = layout.areas[area + 1].cells if area + 1 < len(layout.areas) else len(layout.cells)
        for index in range(layout.areas[area].cells, end):
            if layout.cells[index].arrivals > 1e-4:
                total += (
                    layout.areas[area].caution
                    * layout.cells[index].arrivals
                    * _full_for_arrivals(layout.cells[index])[0]
                )
    return total


@kernel
def _sort_mates(stays: Records, links: Ints, number: int) -> None:
    stay = stays[number]
    for index in range(stay.mates + 1, stay.mates_end):
        mate, place = links[index], index
        while place > stay.mates and stays[links[place - 1]].start > stays[mate].start:
            links[place] = links[place - 1]
            place -= 1
        links[place] = mate


@kernel
def _missing_minutes(stays: Records, links: Ints, one: int, following: int) -> int:
    """By how much a vehicle is short of time to drive from one of its stays to the next."""
    origin, goal = stays[one], stays[following]
    if origin.start == DECLINED or (origin.area < 0 and goal.area < 0):
        return 0
    return int(max(0, origin.start + origin.length + links[origin.drives + goal.place] - goal.start))


@kernel
def _price_duration(layout: Layout, number: int, low: int, high: int, slope: float, out: Floats) -> None:
    """Adds to `out[start]` how much longer the stay makes its tour."""
    stays, stay = layout.stays, layout.stays[number]
    tour = layout.tours[stay.tour]
    begins, ends = tour.latest, -1
    for link in range(tour.stops, tour.stops_end):
        stop = stays[layout.links[link]]
        if stop.start != DECLINED:
            begins, ends = min(begins, stop.start), max(ends, stop.start + stop.length)
    before = tour.shortest if ends < 0 else ends - begins
    for start in range(low, high + 1):
        out[unsigned(start)] += (
            slope * tour.weight * (max(ends, start + stay.length) - min(begins, start) - before)
        )


@kernel
def _price_starts(
    layout: Layout,
    number: int,
    low: int,
    high: int,
    costs: RoundCosts,
    out: Floats,
) -> None:
    """What each start from `low` to `high` would add, into `out[start]`. The stay must be off the kerb."""
    stays, kerb, links = layout.stays, layout.kerb, layout.links
    stay, fine, priced = stays[number], costs.fine, costs.priced
    row, length, hold, earliest, latest = stay.row, stay.length, stay.hold, stay.earliest, stay.latest
    total = 0.0
    for minute in range(low, high + hold):
        out[unsigned(minute)] = total
        at = kerb[unsigned(row + minute)]
        total += priced * at.price + (fine + priced * at.surcharge) * (at.room <= 0)
    out[high + hold] = total
    slope, slack = costs.slope * stay.pull, stay.slack
    for start in range(low, high + 1):
        cost = out[unsigned(start + hold)] - out[unsigned(start)] + costs.walk * stay.walk
        shift = max(0, earliest - start, start - latest)
        cost += slope * (shift - (1 - WITHIN_SLACK) * min(shift, slack))
        out[unsigned(start)] = cost if start + hold <= kerb[unsigned(row + start)].reach else NEVER
    if stay.tour >= 0 and costs.tours:
        _price_duration(layout, number, low, high, costs.slope, out)
    if costs.care:
        _price_street(layout, number, low, high, costs.care, out)

    # Each gap in the vehicle's day in turn. Going into one takes the place of the drive across it.
    _sort_mates(stays, links, number)
    own, previous, since = fine + priced * stay.surcharge, -1, low
    for index in range(stay.mates, stay.mates_end + 1):
        following = links[index] if index < stay.mates_end else -1
        if following >= 0 and stays[following].start == DECLINED:
            continue
        until = high + 1 if following < 0 else min(high + 1, stays[following].start)
        if since < until:
            ready, leave, early, late, saved = low, high, 0.0, 0.0, 0.0
            if previous >= 0:
                other = stays[previous]
                ready = other.start + other.length + links[other.drives + stay.place]
                early = own + priced * other.surcharge
            if following >= 0:
                other = stays[following]
                leave, late = (
                    other.start - links[stay.drives + other.place] - length,
                    own + priced * other.surcharge,
                )
                if previous >= 0:
                    across = fine + priced * (stays[previous].surcharge + other.surcharge)
                    saved = across * _missing_minutes(stays, links, previous, following)
            for start in range(since, until):
                out[unsigned(start)] += early * max(0, ready - start) + late * max(0, start - leave) - saved
            since = until
        previous = following

    for index in range(stay.before, stay.after_end):
        other = stays[links[index]]
        if other.start != DECLINED:
            rate = own + priced * other.surcharge
            for start in range(low, high + 1):
                over = (
                    other.start + other.length - start if index < stay.after else start + length - other.start
                )
                out[unsigned(start)] += rate * max(0, over)


@kernel
def _lift(layout: Layout, number: int, costs: RoundCosts, out: Floats) -> float:
    """Takes the stay off the kerb, and returns what it cost."""
    stays = layout.stays
    start = stays[number].start
    _put(layout, number, signed(DECLINED))
    _price_starts(layout, number, start, start, costs, out)
    return float(out[start])


@kernel
def _draw(low: int, high: int, temperature: float, out: Floats, seed: Ints) -> int:
    """A start by its Boltzmann weight. `out` keeps the costs."""
    least = NEVER
    for start in range(low, high + 1):
        least = min(least, out[unsigned(start)])
    scale, total = _STEPS / temperature, 0.0
    for start in range(low, high + 1):
        loss = (out[unsigned(start)] - least) * scale
        if loss < UNLIKELY * _STEPS:
            total += _ODDS[unsigned(int(loss))]
    total *= _random(seed)
    drawn = low
    for start in range(low, high + 1):
        loss = (out[unsigned(start)] - least) * scale
        if loss < UNLIKELY * _STEPS:
            drawn = start
            total -= _ODDS[unsigned(int(loss))]
            if total < 0:
                break
    return drawn


@kernel
def _draw_within(
    layout: Layout, number: int, cost: float, also: int, costs: RoundCosts, out: Floats, seed: Ints
) -> tuple[int, float]:
    """A start for a stay that is off the kerb, and what it costs. It looks only at the start `also`, and at
    those whose shift and walk alone do not cost far more than `cost`.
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
    _price_starts(layout, number, low, high, costs, out)
    start = _draw(low, high, costs.temperature, out, seed)
    return start, out[start]


@kernel
def _place(layout: Layout, number: int, costs: RoundCosts, out: Floats, seed: Ints) -> float:
    """Draws a start at each option for a stay that is off the kerb, takes the best, and returns its cost."""
    stay = layout.stays[number]
    best, least, taken = DECLINED, NEVER / 2, stay.option
    for option in range(stay.options, stay.options_end):
        _take(layout, number, option)
        start, cost = _draw_within(
            layout, number, NEVER if least < 0 else least, signed(DECLINED), costs, out, seed
        )
        if cost < least:
            best, least, taken = start, cost, option
    _take(layout, number, taken)
    _put(layout, number, best)
    return NEVER if best == DECLINED else least


@kernel
def _redraw(layout: Layout, number: int, costs: RoundCosts, out: Floats, seed: Ints) -> None:
    """Draws a start at the stay's area. If it has a choice, it draws one at another area too, and takes
    either."""
    stay = layout.stays[number]
    old, own, others = stay.start, stay.option, stay.options_end - stay.options - 1
    start, cost = _draw_within(layout, number, _lift(layout, number, costs, out), old, costs, out, seed)
    if others:
        other = stay.options + int(_random(seed) * others)
        _take(layout, number, other + (other >= own))
        there, cost_there = _draw_within(layout, number, cost, signed(DECLINED), costs, out, seed)
        if cost_there <= cost - costs.temperature * math.log(1e-12 + _random(seed)):
            start = there
        else:
            _take(layout, number, own)
    _put(layout, number, start)


@kernel
def _swap(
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
    allowed = -costs.temperature * math.log(1e-12 + _random(seed))
    allowed += _lift(layout, one, costs, out) + _lift(layout, other, costs, out)
    _price_starts(layout, other, early_start, early_start, costs, out)
    allowed -= out[early_start]
    _put(layout, other, early_start)
    _price_starts(layout, one, new_start, new_start, costs, out)
    if out[new_start] <= allowed:
        _put(layout, one, new_start)
    else:
        _put(layout, other, late_start)
        _put(layout, one, early_start)


@kernel
def _leg(layout: Layout, one: int, following: int) -> int:
    """From the start of one of a tour's stays to the earliest start of the next."""
    origin, goal = layout.stays[one], layout.stays[following]
    return int(
        max(
            origin.length + layout.links[origin.drives + goal.place], origin.hold * (origin.area == goal.area)
        )
    )


@kernel
def _list_states(order: Ints, begin: int, size: int, states: Ints, rows: Ints) -> int:
    """Lists the ways to get through `order` with `size` stops from `begin` in any order. Returns their
    number.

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


@kernel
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
        _price_starts(layout, order[place], first, last, alone, out)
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
        _put(layout, number, low + minute)
        state = -1
        for earlier in work[index * width + 2 : index * width + 2 + work[index * width + 1]]:
            at = minute - _leg(layout, order[work[earlier * width]], number)
            if at >= 0 and best[earlier * span + at] < cheapest:
                state, cheapest, by = earlier, best[earlier * span + at], at
        minute = by
    return least < NEVER / 2


@kernel
def _lift_all(layout: Layout, order: Ints, starts: Ints, costs: RoundCosts, out: Floats) -> float:
    """Takes these stays off the kerb, notes their starts, and returns what they cost."""
    total = 0.0
    for index in range(len(order)):
        starts[index] = layout.stays[order[index]].start
        if starts[index] != DECLINED:
            total += _lift(layout, order[index], costs, out)
    return total


@kernel
def _vary(layout: Layout, order: Ints, is_fixed: bool, seed: Ints) -> None:
    """Now and then sends a stop to another area, and moves a stop or turns a stretch of the order round."""
    one, other = int(_random(seed) * len(order)), int(_random(seed) * len(order))
    stay = layout.stays[order[one]]
    if stay.options_end - stay.options > 1 and _random(seed) < 0.3:
        _take(layout, order[one], stay.options + int(_random(seed) * (stay.options_end - stay.options)))
    if is_fixed or len(order) <= FREE_STOPS or _random(seed) < 0.5:
        return
    way, turning = 1 if other > one else -1, _random(seed) < 0.3
    while (other - one) * way > 0:
        partner = other if turning else one + way
        order[one], order[partner] = order[partner], order[one]
        one, other = one + way, other - way * turning


@kernel
def _replan(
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
    _vary(layout, order, tour.fixed != 0 or (not is_served and _random(seed) < 0.5), seed)
    for number in order:
        for option in range(stays[number].options, stays[number].options_end):
            if stays[number].first > stays[number].last:
                _take(layout, number, option)
        low, high = min(low, stays[number].first), max(high, stays[number].last)
    if is_served and _random(seed) > WHOLE_DAY_SHARE:
        low, high = max(low, starts[0] - TOUR_REACH), min(high, starts[count - 1] + TOUR_REACH)
    size = 1 if tour.fixed else min(count, FREE_STOPS)
    begin = int(_random(seed) * (count - size + 1))
    if low <= high and _time_tour(layout, order, begin, size, low, high, costs, out, work[5 * most :]):
        change = _lift_all(layout, old, new, costs, out) - cost
        if change <= allowed:
            for place in range(count):
                _put(layout, old[place], new[place])
            return change
    for place in range(count):
        _take(layout, old[place], options[place])
        _put(layout, old[place], starts[place])
    return 0.0 if is_served else NEVER


@kernel
def _has_tour(layout: Layout, number: int) -> bool:
    """Whether the stay's tour is served, if it is part of one."""
    tour = layout.stays[number].tour
    return bool(tour < 0 or layout.stays[layout.links[layout.tours[tour].stops]].start != DECLINED)


@kernel
def _leads(layout: Layout, number: int) -> bool:
    tour = layout.stays[number].tour
    return bool(tour >= 0 and layout.links[layout.tours[tour].stops] == number)


@kernel
def _worth(layout: Layout, number: int, plan: Schedule) -> float:
    """Of serving the stay's set. Under fair shares, minutes are worth more to a carrier that has few."""
    size, weight = _set_of(layout.stays, number)
    if not len(layout.accounts):
        return plan.decline * size + plan.decline_per_weight * weight
    worth = 0.0
    for _ in range(size):
        stay = layout.stays[number]
        account, number = layout.accounts[stay.account], stay.next_in_set
        share = (account.served + stay.minutes * (0.5 if stay.start == DECLINED else -0.5)) / account.weight
        worth += (
            plan.decline * stay.minutes / USUAL_MINUTES * min(max((account.usual / share) ** 2, 0.2), 5.0)
        )
    return worth + plan.decline_per_weight * weight / 10


@kernel
def _trade(
    layout: Layout,
    leaving: int,
    coming: int,
    bonus: float,
    costs: RoundCosts,
    out: Floats,
    undo: Ints,
    seed: Ints,
) -> bool:
    """Declines one all-or-none set and serves another, if that costs less than `bonus`. Either may be -1."""
    stays = layout.stays
    allowed, lifted = bonus - costs.temperature * math.log(1e-12 + _random(seed)), 0
    number = leaving
    while number >= 0 and stays[number].start != DECLINED:
        undo[lifted], lifted = stays[number].start, lifted + 1
        allowed += _lift(layout, number, costs, out)
        number = stays[number].next_in_set
    number = coming
    if coming >= 0 and not _has_tour(layout, coming):
        allowed -= _replan(
            layout, stays[coming].tour, allowed, costs, out, undo[len(undo) - TOUR_INTS :], seed
        )
    while number >= 0 and stays[number].start == DECLINED and allowed > -FORBIDDEN:
        allowed -= _place(layout, number, costs, out, seed)
        number = stays[number].next_in_set
    if allowed >= 0:
        return True
    number = coming
    while number >= 0 and stays[number].start != DECLINED:
        _put(layout, number, signed(DECLINED))
        number = stays[number].next_in_set
    for index in range(lifted):
        _put(layout, leaving, undo[index])
        leaving = stays[leaving].next_in_set
    return False


@kernel
def _set_of(stays: Records, number: int) -> tuple[int, int]:
    """The size and the weight of the all-or-none set that the stay is in. A stay in none is its own set."""
    size, weight, next_in_set = 1, stays[number].weight, stays[number].next_in_set
    while next_in_set != number:
        size, weight, next_in_set = (
            size + 1,
            weight + stays[next_in_set].weight,
            stays[next_in_set].next_in_set,
        )
    return size, weight


@kernel
def _is_overloading(layout: Layout, number: int) -> bool:
    stays, kerb = layout.stays, layout.kerb
    stay = stays[number]
    for minute in range(stay.row + stay.start, stay.row + stay.start + stay.hold):
        if kerb[unsigned(minute)].room < 0:
            return True
    return False


@kernel
def _is_clashing(stays: Records, links: Ints, number: int) -> bool:
    stay = stays[number]
    _sort_mates(stays, links, number)
    for index in range(stay.mates + 1, stay.mates_end):
        one, following = links[index - 1], links[index]
        # A stay that is declined is to blame if the vehicle could only drive on by way of it.
        to_blame = number in (one, following) or stay.start == DECLINED
        if to_blame and _missing_minutes(stays, links, one, following):
            return True
    for index in range(stay.before, stay.after_end):
        other = stays[links[index]]
        first, second = (other, stay) if index < stay.after else (stay, other)
        if DECLINED not in (first.start, second.start) and first.start + first.length > second.start:
            return True
    return False


@kernel
def _is_faulty(layout: Layout, number: int) -> bool:
    stays, links = layout.stays, layout.links
    placed = stays[number].start != DECLINED
    return (placed and _is_overloading(layout, number)) or _is_clashing(stays, links, number)


@kernel
def is_sound(layout: Layout, chosen: Ints) -> bool:
    stays, links = layout.stays, layout.links
    for number in chosen:
        stay = stays[number]
        if _is_faulty(layout, number):
            return False
        for index in range(stay.mates + 1, stay.mates_end):
            if _missing_minutes(stays, links, links[index - 1], links[index]):
                return False
    return True


@kernel
def _adjust(layout: Layout, chosen: Ints, price_step: float, step: float, keep: float) -> int:
    """Moves prices and surcharges once. Returns the number of faults."""
    stays, kerb, links = layout.stays, layout.kerb, layout.links
    faults = 0
    for number in chosen:
        stay = stays[number]
        if stay.start != DECLINED:
            clashing, area = _is_clashing(stays, links, number), layout.areas[stay.area]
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
def _partner(stays: Records, links: Ints, chosen: Ints, index: int, seed: Ints) -> int:
    """Another free stay of the same vehicle, or one that asks for about the same time at this area."""
    stay = stays[chosen[index]]
    if stay.mates_end - stay.mates > 1 and _random(seed) < 0.3:
        other = links[stay.mates + int(_random(seed) * (stay.mates_end - stay.mates))]
    else:
        other = chosen[min(max(index + int((_random(seed) - 0.5) * 24), 0), len(chosen) - 1)]
        if stays[other].area != stay.area:
            return -1
    return (
        int(other) if other != chosen[index] and stays[other].free and stays[other].start != DECLINED else -1
    )


@kernel
def _comes_and_goes(layout: Layout, number: int) -> bool:
    """A tour's first stop stands for all that it needs. An optional one comes only to a tour that is
    served."""
    stay = layout.stays[number]
    return bool(
        stay.tour < 0 or _leads(layout, number) or (stay.next_in_set == number and _has_tour(layout, number))
    )


@kernel
def _same_share(stays: Records, one: int, other: int) -> bool:
    return bool(
        stays[one].account < 0
        or (stays[one].account, stays[one].minutes) == (stays[other].account, stays[other].minutes)
    )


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
            other = _partner(stays, links, chosen, index, seed) if not placed or plan.swaps else -1
            if placed:
                _redraw(layout, number, costs, out, seed)
                if other >= 0 and _random(seed) < plan.swaps:
                    _swap(layout, number, other, costs, out, seed)
            if placed and _leads(layout, number):
                noise = -costs.temperature * math.log(1e-12 + _random(seed))
                _replan(layout, stays[number].tour, noise, costs, out, undo[len(undo) - TOUR_INTS :], seed)
            if not _comes_and_goes(layout, number):
                continue
            if plan.decline:
                worth = _worth(layout, number, plan)
                leaving, coming = (number, -1) if placed else (-1, number)
                _trade(layout, leaving, coming, -worth if placed else worth, costs, out, undo, seed)
            if other >= 0 and stays[number].start == DECLINED:
                (size, weight), (other_size, other_weight) = _set_of(stays, number), _set_of(stays, other)
                fair = plan.decline > 0 or (
                    (size, weight) >= (other_size, other_weight) and _same_share(stays, number, other)
                )
                apart = stays[other].tour < 0 or stays[other].tour != stays[number].tour
                if fair and apart and stays[other].start != DECLINED:
                    _trade(
                        layout,
                        other,
                        number,
                        _worth(layout, number, plan) - _worth(layout, other, plan),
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
            if not allowed or not _has_tour(layout, number) or _is_faulty(layout, number):
                _put(layout, number, signed(DECLINED))
                again = True


@kernel
def fill(layout: Layout, order: Ints, out: Floats, undo: Ints, seed: Ints) -> None:
    """Gives each stay in turn its best start that breaks no rule, if it is declined or shifted."""
    stays = layout.stays
    costs = RoundCosts(1e-3, FORBIDDEN, 1.0, 0.0, 1.0 if len(layout.cells) else 0.0, 1.0, 1.0)
    for number in order:
        stay = stays[number]
        if stay.start == DECLINED:
            for _ in range(TRIES_FOR_A_TOUR if _leads(layout, number) else 1):
                if _comes_and_goes(layout, number) and _trade(
                    layout, signed(-1), number, FORBIDDEN / 2, costs, out, undo, seed
                ):
                    break
        elif _leads(layout, number):
            _replan(layout, stay.tour, 0.0, costs, out, undo[len(undo) - TOUR_INTS :], seed)
        elif stay.walk or not stay.earliest <= stay.start <= stay.latest:
            _redraw(layout, number, costs, out, seed)
