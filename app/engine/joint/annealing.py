"""Anneals the starts of some stays while the others stand still. Overloads and clashes cost a fine.

Every minute of kerb also has a price for being used at all, which follows supply and demand. In a long
queue that price makes a gap as costly as an overload, so the fine for overloading can stay low and the
stays keep moving. Fines grow where a fault persists.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.joint.layout import DECLINED, Records
from app.engine.toolkit.jit import Floats, Ints, kernel, signed, unsigned

# A fine under which no fault pays, and the cost of a start that is not allowed.
FORBIDDEN = 1e10
NEVER = 1e30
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


@kernel
def _random(seed: Ints) -> float:
    """SplitMix64."""
    seed[0] += -0x61C8864680B583EB
    mixed = unsigned(seed[0])
    mixed = (mixed ^ (mixed >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return signed(mixed >> unsigned(11)) / 2.0**53


@kernel
def _put(stays: Records, kerb: Records, number: int, start: int) -> None:
    stay = stays[number]
    if stay.start != DECLINED:
        for minute in range(stay.row + stay.start, stay.row + stay.start + stay.length):
            kerb[unsigned(minute)].room += 1
    stay.start = start
    if start != DECLINED:
        for minute in range(stay.row + start, stay.row + start + stay.length):
            kerb[unsigned(minute)].room -= 1


@kernel
def put_all(stays: Records, kerb: Records, chosen: Ints, starts: Ints) -> None:
    for index in range(len(chosen)):
        _put(stays, kerb, chosen[index], starts[index])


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
def _price_starts(
    stays: Records,
    kerb: Records,
    links: Ints,
    number: int,
    low: int,
    high: int,
    costs: RoundCosts,
    out: Floats,
) -> None:
    """What each start from `low` to `high` would add, into `out[start]`. The stay must be off the kerb."""
    stay, fine, priced = stays[number], costs.fine, costs.priced
    row, length, earliest, latest = stay.row, stay.length, stay.earliest, stay.latest
    total = 0.0
    for minute in range(low, high + length):
        out[unsigned(minute)] = total
        at = kerb[unsigned(row + minute)]
        total += priced * at.price + (fine + priced * at.surcharge) * (at.room <= 0)
    out[high + length] = total
    slope = costs.slope * stay.weight
    for start in range(low, high + 1):
        cost = out[unsigned(start + length)] - out[unsigned(start)]
        cost += slope * max(0, earliest - start, start - latest)
        out[unsigned(start)] = cost if start + length <= kerb[unsigned(row + start)].reach else NEVER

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
def _lift(stays: Records, kerb: Records, links: Ints, number: int, costs: RoundCosts, out: Floats) -> float:
    """Takes the stay off the kerb, and returns what it cost."""
    start = stays[number].start
    _put(stays, kerb, number, signed(DECLINED))
    _price_starts(stays, kerb, links, number, start, start, costs, out)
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
def _place(
    stays: Records, kerb: Records, links: Ints, number: int, costs: RoundCosts, out: Floats, seed: Ints
) -> float:
    """Draws a start for a stay that is off the kerb, and returns what it costs."""
    stay = stays[number]
    if stay.first > stay.last:
        return NEVER
    _price_starts(stays, kerb, links, number, stay.first, stay.last, costs, out)
    start = _draw(stay.first, stay.last, costs.temperature, out, seed)
    if out[start] < NEVER / 2:
        _put(stays, kerb, number, start)
    return float(out[start])


@kernel
def _redraw(
    stays: Records, kerb: Records, links: Ints, number: int, costs: RoundCosts, out: Floats, seed: Ints
) -> None:
    """Looks only at starts whose shift alone does not cost far more than the present start does."""
    stay = stays[number]
    old, slope = stay.start, costs.slope * stay.weight
    cost = max(0.0, _lift(stays, kerb, links, number, costs, out)) + UNLIKELY / 2 * costs.temperature
    leeway = int(min(cost / slope, 1e6))
    low, high = (
        max(stay.first, min(old, stay.earliest - leeway)),
        min(stay.last, max(old, stay.latest + leeway)),
    )
    _price_starts(stays, kerb, links, number, low, high, costs, out)
    _put(stays, kerb, number, _draw(low, high, costs.temperature, out, seed))


@kernel
def _swap(
    stays: Records,
    kerb: Records,
    links: Ints,
    one: int,
    other: int,
    costs: RoundCosts,
    out: Floats,
    seed: Ints,
) -> None:
    """Two stays trade places, so that together they begin and end when they did."""
    if stays[one].start > stays[other].start:
        one, other = other, one
    early, late = stays[one], stays[other]
    early_start, late_start = early.start, late.start
    new_start = late_start + late.length - early.length
    if not (late.first <= early_start <= late.last and early.first <= new_start <= early.last):
        return
    allowed = -costs.temperature * math.log(1e-12 + _random(seed))
    allowed += _lift(stays, kerb, links, one, costs, out) + _lift(stays, kerb, links, other, costs, out)
    _price_starts(stays, kerb, links, other, early_start, early_start, costs, out)
    allowed -= out[early_start]
    _put(stays, kerb, other, early_start)
    _price_starts(stays, kerb, links, one, new_start, new_start, costs, out)
    if out[new_start] <= allowed:
        _put(stays, kerb, one, new_start)
    else:
        _put(stays, kerb, other, late_start)
        _put(stays, kerb, one, early_start)


@kernel
def _trade(
    stays: Records,
    kerb: Records,
    links: Ints,
    leaving: int,
    coming: int,
    bonus: float,
    costs: RoundCosts,
    out: Floats,
    undo: Ints,
    seed: Ints,
) -> bool:
    """Declines one all-or-none set and serves another, if that costs less than `bonus`. Either may be -1."""
    allowed, lifted = bonus - costs.temperature * math.log(1e-12 + _random(seed)), 0
    number = leaving
    while number >= 0 and stays[number].start != DECLINED:
        undo[lifted], lifted = stays[number].start, lifted + 1
        allowed += _lift(stays, kerb, links, number, costs, out)
        number = stays[number].next_in_set
    number = coming
    while number >= 0 and stays[number].start == DECLINED and allowed > -FORBIDDEN:
        allowed -= _place(stays, kerb, links, number, costs, out, seed)
        number = stays[number].next_in_set
    if allowed >= 0:
        return True
    number = coming
    while number >= 0 and stays[number].start != DECLINED:
        _put(stays, kerb, number, signed(DECLINED))
        number = stays[number].next_in_set
    for index in range(lifted):
        _put(stays, kerb, leaving, undo[index])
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
def _is_overloading(stays: Records, kerb: Records, number: int) -> bool:
    stay = stays[number]
    for minute in range(stay.row + stay.start, stay.row + stay.start + stay.length):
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
def _is_faulty(stays: Records, kerb: Records, links: Ints, number: int) -> bool:
    placed = stays[number].start != DECLINED
    return (placed and _is_overloading(stays, kerb, number)) or _is_clashing(stays, links, number)


@kernel
def is_sound(stays: Records, kerb: Records, links: Ints, chosen: Ints) -> bool:
    for number in chosen:
        stay = stays[number]
        if _is_faulty(stays, kerb, links, number):
            return False
        for index in range(stay.mates + 1, stay.mates_end):
            if _missing_minutes(stays, links, links[index - 1], links[index]):
                return False
    return True


@kernel
def _adjust(
    stays: Records, kerb: Records, links: Ints, chosen: Ints, price_step: float, step: float, keep: float
) -> int:
    """Moves prices and surcharges once. `chosen` is sorted by area. Returns the number of faults."""
    faults, low, high = 0, len(kerb), 0
    for index in range(len(chosen)):
        stay = stays[chosen[index]]
        if stay.start != DECLINED:
            clashing = _is_clashing(stays, links, chosen[index])
            stay.surcharge = stay.surcharge * keep + step * clashing
            faults += clashing
            low, high = min(low, stay.start), max(high, stay.start + stay.length)
        if index + 1 == len(chosen) or stays[chosen[index + 1]].area != stay.area:
            for minute in range(stay.row + low, stay.row + high):
                at = kerb[unsigned(minute)]
                at.price = max(0.0, at.price - price_step * at.room)
                at.surcharge = at.surcharge * keep + step * (at.room < 0)
                faults += at.room < 0
            low, high = len(kerb), 0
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
def anneal(
    stays: Records,
    kerb: Records,
    links: Ints,
    chosen: Ints,
    plan: Schedule,
    begin: int,
    end: int,
    out: Floats,
    undo: Ints,
    seed: Ints,
) -> bool:
    """Runs the rounds from `begin` to `end`. Past the schedule's last, fines soar until no fault is left."""
    for turn in range(begin, end):
        done = min(1.0, turn / plan.rounds)
        temperature = plan.hot * (plan.cold / plan.hot) ** done
        fine = plan.first_fine * (plan.last_fine / plan.first_fine) ** done
        # Else a large group would make new faults as fast as it mends the old ones.
        overtime = 1 + max(0, turn - plan.rounds) / 40
        costs = RoundCosts(temperature / overtime, fine * overtime**0.5, plan.slope, 1.0)
        for index in range(len(chosen)):
            number = chosen[index]
            placed = stays[number].start != DECLINED
            other = _partner(stays, links, chosen, index, seed) if not placed or plan.swaps else -1
            if placed:
                _redraw(stays, kerb, links, number, costs, out, seed)
                if other >= 0 and _random(seed) < plan.swaps:
                    _swap(stays, kerb, links, number, other, costs, out, seed)
            if plan.decline:
                size, weight = _set_of(stays, number)
                worth = plan.decline * size + plan.decline_per_weight * weight
                leaving, coming = (number, -1) if placed else (-1, number)
                _trade(
                    stays, kerb, links, leaving, coming, -worth if placed else worth, costs, out, undo, seed
                )
            if other >= 0 and stays[number].start == DECLINED:
                (size, weight), (other_size, other_weight) = _set_of(stays, number), _set_of(stays, other)
                bonus = plan.decline * (size - other_size) + plan.decline_per_weight * (weight - other_weight)
                fair = plan.decline > 0 or (size, weight) >= (other_size, other_weight)
                if fair and stays[other].start != DECLINED:
                    _trade(stays, kerb, links, other, number, bonus, costs, out, undo, seed)
        if turn < plan.rounds:
            _adjust(stays, kerb, links, chosen, plan.price_step, plan.surcharge_step, SURCHARGE_KEPT)
        else:
            step = 0.1 * 1.04 ** (turn - plan.rounds)
            if not _adjust(stays, kerb, links, chosen, plan.price_step, step, 1.0):
                return True
    return False


@kernel
def eject(stays: Records, kerb: Records, links: Ints, order: Ints) -> None:
    """Declines stays, in this order, until those that are left keep every rule."""
    again = True
    while again:
        again = False
        for number in order:
            stay = stays[number]
            if stay.start == DECLINED:
                continue
            allowed = stay.first <= stay.start <= stay.last and stays[stay.next_in_set].start != DECLINED
            if not allowed or _is_faulty(stays, kerb, links, number):
                _put(stays, kerb, number, signed(DECLINED))
                again = True


@kernel
def fill(
    stays: Records, kerb: Records, links: Ints, order: Ints, out: Floats, undo: Ints, seed: Ints
) -> None:
    """Gives each stay in turn its best start that breaks no rule, if it is declined or shifted."""
    costs = RoundCosts(1e-3, FORBIDDEN, 1.0, 0.0)
    for number in order:
        stay = stays[number]
        if stay.start == DECLINED:
            _trade(stays, kerb, links, signed(-1), number, FORBIDDEN / 2, costs, out, undo, seed)
        elif not stay.earliest <= stay.start <= stay.latest:
            _redraw(stays, kerb, links, number, costs, out, seed)
