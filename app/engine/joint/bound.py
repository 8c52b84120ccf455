"""Bounds that know of vehicles: on the shift of plans that decline nobody, and on the number of declines.

Each minute of kerb gets a price in place of its limit, and each vehicle's day is then solved exactly by
itself. Any prices give a true bound, and the volume algorithm looks for the best. On the shift, the limits of
`cliques` get prices too. Fixed orders and the vehicles' other bookings are left out, and a longer round is
cut into pieces. That only lowers the bound.
"""

from collections.abc import Callable
from itertools import pairwise
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from app.engine.allocation.problem import MAX_MINUTE
from app.engine.joint.cliques import Cliques, Terms
from app.engine.joint.layout import DECLINED, Layout, Records, owners_of
from app.engine.toolkit.jit import Floats, Ints, inner_kernel, kernel, signed, summed

# The stops that are solved together, in any order.
PIECE = 11
# Where declines are counted, each costs this much and shift costs nothing. No start is then ruled out by its
# shift, so the pieces are shorter.
DECLINE, PIECE_FOR_DECLINES = 100, 6
# Each state of that search has a row of starts. A piece that needs more room counts its stops singly.
ROWS = 3_000_000
QUICK_ROUNDS, ROUNDS, PATIENCE = 1500, 4000, 60
# The share of each round's use of the kerb in the mean that steers the prices, and how the step follows
# success.
MEMORY, FIRST_STEP, LEAST_STEP = 0.025, 0.3, 1e-3
FAR = 1e9


class _Work(NamedTuple):
    costs: Floats  # [stop, start]
    rows: Floats
    states: Ints  # [set of stops, last stop]: where its row begins, its first start, and its last
    ranges: Ints  # [stop]: its first and last start worth a look
    legs: Ints  # [stop, stop]
    leasts: Floats  # [stop]


def vehicle_bound(layout: Layout, stopped: Callable[[], bool]) -> int:
    """On the shift if the layout's plan serves everyone, or else on the declines.

    That plan must be sound, and there must be no choices of area and no tours.
    """
    stays, requests, owner = layout.stays, layout.requests, owners_of(layout)
    (declined, _, reached), starts = layout.rank(requests), stays["start"].copy()
    order = requests[np.lexsort((np.where(starts == DECLINED, stays["earliest"], starts)[requests], owner))]
    unit, size, solve_all = 1, PIECE, _solve_all
    if declined:
        unit, size, solve_all, reached = DECLINE, PIECE_FOR_DECLINES, _serve_most, DECLINE * declined
        stays = stays.copy()
        stays["earliest"], stays["latest"] = stays["first"], stays["last"]
    begins = np.flatnonzero(np.diff(owner[order], prepend=-1))
    pieces = np.array(
        [at for begin, end in pairwise([*begins, len(order)]) for at in range(begin, end, size)]
        + [len(order)]
    )
    cliques = Cliques(layout)
    free = np.concatenate([layout.kerb["room"], np.zeros(cliques.rows)])
    for stay in stays[requests[starts[requests] != DECLINED]]:
        free[stay["row"] + stay["start"] :][: stay["hold"]] += 1
    work = _Work(
        np.empty((PIECE, MAX_MINUTE + 1)),
        np.empty(ROWS),
        np.empty((2**PIECE, PIECE, 3), np.int64),
        np.empty((PIECE, 2), np.int64),
        np.empty((PIECE, PIECE), np.int64),
        np.empty(PIECE),
    )
    legs = np.concatenate([_least_legs(layout, order[begin:end]).ravel() for begin, end in pairwise(pieces)])
    prices, excess, sums, use = np.zeros((4, len(free) + 1))
    best = 0.0
    # Without the vehicles a round is many times quicker, and finds most of the prices.
    for own, apart, rounds, step in (
        (starts.copy(), np.arange(len(order) + 1), QUICK_ROUNDS, FIRST_STEP),
        (starts, pieces, ROUNDS, FIRST_STEP / 3),
    ):
        level, failures, length = -np.inf, 0, 0.0
        for done in range(rounds):
            if best > reached - unit + 1e-4 or step < LEAST_STEP or stopped():
                break
            stride = step * (reached - level) / length if length else 0.0
            value = -_price_minutes(prices, excess, stride, free, sums, use)
            value += solve_all(stays, layout.kerb, cliques.terms, order, apart, legs, sums, own, use, work)
            length, agrees = _steer(
                prices, excess, stride * (value > level), free, use, MEMORY if done or best else 1.0
            )
            if value > level:
                level, best, step, failures = (
                    value,
                    max(best, value),
                    min(2, step * (1.1 if agrees else 1)),
                    0,
                )
            elif (failures := failures + 1) % PATIENCE == 0:
                step *= 0.66
            if apart is pieces and not declined:
                cliques.follow(own, free, prices, excess)
    return min(reached // unit, ceil(best / unit - 1e-6))


@kernel
def _price_minutes(
    prices: Floats, excess: Floats, stride: float, free: Floats, sums: Floats, use: Floats
) -> float:
    """Sums up the prices one stride on, and clears `use`. Returns what the free spots are worth at them."""
    worth = 0.0
    for minute in range(len(free)):
        price = max(0.0, prices[minute] + stride * excess[minute])
        sums[minute + 1], use[minute], worth = sums[minute] + price, 0.0, summed(worth, price * free[minute])
    return worth


@kernel
def _steer(
    prices: Floats, excess: Floats, stride: float, free: Floats, use: Floats, memory: float
) -> tuple[float, bool]:
    """Takes the stride, and blends this round's excess into the mean.

    Returns that mean's squared length where prices can follow it, and whether this round agreed with it.
    """
    used = length = along = 0.0
    for minute in range(len(free)):
        used += use[minute]
        prices[minute] = max(0.0, prices[minute] + stride * excess[minute])
        excess[minute] += memory * (used - free[minute] - excess[minute])
        way = excess[minute] if prices[minute] > 0 else max(0.0, excess[minute])
        length, along = summed(length, way * way), summed(along, way * (used - free[minute]))
    return length, along >= 0


def _least_legs(layout: Layout, piece: Ints) -> Ints:
    """From one stop's start to a later one's, by way of any of the vehicle's stays."""
    stay = layout.stays[piece[0]]
    if len(piece) == 1:
        return np.zeros(1, dtype=np.int64)
    mates = np.sort(layout.links[stay["mates"] : stay["mates_end"]])
    own = layout.stays[mates]
    # The drive between two stays that were booked before is not judged.
    drives = layout.links[own["drives"][:, None] + own["place"]] * (
        np.maximum.outer(own["area"], own["area"]) >= 0
    )
    legs = own["length"][:, None] + drives
    for third in range(len(mates)):
        legs = np.minimum(legs, legs[:, third, None] + legs[third])
    places = np.searchsorted(mates, piece)
    return np.asarray(legs[np.ix_(places, places)], dtype=np.int64)


@inner_kernel
def _cost(stay: Any, kerb: Records, sums: Floats, start: int) -> float:
    if start + stay.hold > kerb[stay.row + start].reach:
        return FAR
    shift = max(0, stay.earliest - start, start - stay.latest)
    return float(stay.weight * shift + sums[stay.row + start + stay.hold] - sums[stay.row + start])


@kernel
def _solve_all(
    stays: Records,
    kerb: Records,
    cliques: Terms,
    order: Ints,
    pieces: Ints,
    legs: Ints,
    sums: Floats,
    starts: Ints,
    use: Floats,
    work: _Work,
) -> float:
    """The least cost of all pieces. `starts` has a drivable plan, and gets the best. `use` gets its steps."""
    total, leg, (terms, begins) = 0.0, 0, cliques
    for index in range(len(pieces) - 1):
        piece = order[pieces[index] : pieces[index + 1]]
        known = least = 0.0
        for stop in range(len(piece)):
            stay, start = stays[piece[stop]], starts[piece[stop]]
            known += _cost(stay, kerb, sums, start)
            for term in terms[begins[piece[stop]] : begins[piece[stop] + 1]]:
                known += (term.first <= start <= term.last) * (sums[term.row + 1] - sums[term.row])
            for other in range(len(piece)):
                work.legs[stop, other], leg = legs[leg], leg + 1
        for stop in range(len(piece)):
            stay, own = stays[piece[stop]], terms[begins[piece[stop]] : begins[piece[stop] + 1]]
            least += _price(stay, kerb, own, sums, known, work.costs[stop], work.ranges[stop])
        found = _best_order(piece, known - least, starts, work) if known > least + 1e-9 else 0.0
        total += least + (found if found < FAR else 0.0)
        for number in piece:
            use[stays[number].row + starts[number]] += 1
            use[stays[number].row + starts[number] + stays[number].hold] -= 1
            for term in terms[begins[number] : begins[number + 1]]:
                if term.first <= starts[number] <= term.last:
                    use[term.row] += 1
                    use[term.row + 1] -= 1
    return total


@kernel
def _serve_most(
    stays: Records,
    kerb: Records,
    cliques: Terms,
    order: Ints,
    pieces: Ints,
    legs: Ints,
    sums: Floats,
    starts: Ints,
    use: Floats,
    work: _Work,
) -> float:
    """As `_solve_all`, where stops may be declined. A piece is served whole, or else its drives are left
    out."""
    total, leg = 0.0, 0
    for index in range(len(pieces) - 1):
        piece = order[pieces[index] : pieces[index + 1]]
        known = least = singly = 0.0
        dearest, highest = 0, -1.0
        for stop in range(len(piece)):
            stay, start = stays[piece[stop]], starts[piece[stop]]
            known += FAR if start == DECLINED else _cost(stay, kerb, sums, start)
            own = _price(stay, kerb, cliques.terms[:0], sums, 0.0, work.costs[stop], work.ranges[stop])
            least, singly = least + own, singly + min(own, DECLINE)
            work.leasts[stop] = own
            if own > highest:
                dearest, highest = stop, own
            for other in range(len(piece)):
                work.legs[stop, other], leg = legs[leg], leg + 1
        singly += max(0.0, DECLINE - highest)
        whole = least if known <= least + 1e-9 else FAR
        if whole == FAR and highest < DECLINE:
            whole = least + _best_order(piece, min(known, singly) - least, starts, work)
        total += min(whole, singly)
        for stop in range(len(piece)):
            stay, start = stays[piece[stop]], starts[piece[stop]]
            if whole > singly or start == DECLINED:
                if stop == dearest or work.leasts[stop] >= DECLINE:
                    continue
                start = work.ranges[stop, 0]
                while work.costs[stop, start] > 0:
                    start += 1
            use[stay.row + start] += 1
            use[stay.row + start + stay.hold] -= 1
    return total


@inner_kernel
def _price(
    stay: Any, kerb: Records, terms: Records, sums: Floats, most: float, costs: Floats, reach: Ints
) -> float:
    """Prices the starts whose shift alone costs `most` or less, above the least of them, which it returns."""
    leeway, least = int(most / stay.weight) + 1, FAR
    reach[0], reach[1] = max(stay.first, stay.earliest - leeway), min(stay.last, stay.latest + leeway)
    for start in range(reach[0], reach[1] + 1):
        costs[start] = _cost(stay, kerb, sums, start)
    for term in terms:
        price = sums[term.row + 1] - sums[term.row]
        for start in range(max(reach[0], term.first), min(reach[1], term.last) + 1):
            costs[start] += price
    for start in range(reach[0], reach[1] + 1):
        least = min(least, costs[start])
    for start in range(reach[0], reach[1] + 1):
        costs[start] -= least
    return least


@inner_kernel
def _best_order(piece: Ints, most: float, starts: Ints, work: _Work) -> float:
    """The least cost of the piece in any order, or `FAR` if that is over `most`. A row has the least by
    each start."""
    count, (costs, rows, states, ranges, legs, _), most = len(piece), work, most + 1e-7
    for stop in range(count):
        while costs[stop, ranges[stop, 0]] > most:
            ranges[stop, 0] += 1
        while costs[stop, ranges[stop, 1]] > most:
            ranges[stop, 1] -= 1
    used = 0
    for served in range(1, 2**count):
        states[served, 0, 0] = -2
    for served in range(2**count - 1):
        if served and states[served, 0, 0] == -2:
            continue
        for stop in range(count):
            if served >> stop & 1:
                continue
            now, first, last = served | 1 << stop, MAX_MINUTE + 1 if served else 0, ranges[stop, 1]
            for other in range(count):
                if not now >> other & 1:
                    last = min(last, ranges[other, 1] - legs[stop, other])
                elif other != stop and states[served, other, 0] >= 0:
                    first = min(first, states[served, other, 1] + legs[other, stop])
            first, so_far, begun = max(first, ranges[stop, 0]), FAR, -1
            if used + last - first >= len(rows):
                return 0.0
            for start in range(first, last + 1):
                so_far = min(
                    so_far,
                    costs[stop, start] + (_before(work, served, stop, start, count)[0] if served else 0.0),
                )
                if so_far <= most:
                    begun = start if begun < 0 else begun
                    rows[used + start - begun] = so_far
            if begun >= 0:
                for other in range(count if states[now, 0, 0] == -2 else 0):
                    states[now, other, 0] = -1
                states[now, stop, 0], states[now, stop, 1], states[now, stop, 2] = used, begun, last
                used += last - begun + 1
    served, stop, start = 2**count - 1, signed(-1), signed(2 * MAX_MINUTE)
    if states[served, 0, 0] == -2:
        return FAR
    least = _before(work, served, stop, start, count)[0]
    while served:
        _, stop, start = _before(work, served, stop, start, count)
        row, first = states[served, stop, 0], states[served, stop, 1]
        while start > first and rows[row + start - first - 1] <= rows[row + start - first]:
            start -= 1
        starts[piece[stop]], served = start, served ^ 1 << stop
    return least


@inner_kernel
def _before(work: _Work, served: int, stop: int, start: int, count: int) -> tuple[float, int, int]:
    """The least cost of these stops before another starts then, their last, and its latest start."""
    least, last, by = FAR, -1, 0
    for other in range(count):
        state = work.states[served, other]
        if state[0] < 0:
            continue
        leg = work.legs[other, max(stop, 0)] * (stop >= 0)
        at = min(start - leg, state[2])
        if at >= state[1]:
            cost = work.rows[state[0] + at - state[1]]
            if cost < least:
                least, last, by = cost, other, at
    return least, last, by
