"""Looks for any order that fits, where each stop has only a few gaps long enough.

Each stop gets a prize. A way through the gaps that may repeat stops is easy to find, and says how much a tour
can still collect from each start. A beam then keeps the beginnings that can best collect all that is left.
The prizes are set so that the easy way repeats few stops, which makes that bound tight.
"""

import numpy as np

from app.engine.toolkit.allocating_jit import kernel
from app.engine.toolkit.jit import Flags, Floats, Ints
from app.engine.tours.tables import Route, Tables, stops_of

# Rounds that set the prizes, and the first and last step. Longer runs found no more planted orders.
ROUNDS, FIRST_STEP, LAST_STEP = 600, 0.15, 0.005
# The starts, times the options, that all rounds together may look at. A day with more gaps gets fewer rounds.
EFFORT = 400_000_000
# The beam's widths, times the options.
BEAMS = (20_000, 600_000)


def fitting_route(tables: Tables) -> Route | None:
    """A route with no unplaced minute, if the beam finds one."""
    fits, stop_of = tables.unplaced == 0, stops_of(tables, np.arange(len(tables.stay)))
    if not np.logical_or.reduceat(fits.any(axis=1), tables.first_option[:-1]).all():
        return None
    legs = np.ascontiguousarray(tables.stay[:, None] + tables.drive_to[:, :-1].T, dtype=np.int64)
    by_minute, onward = np.ascontiguousarray(fits.T), np.empty(fits.shape[::-1])
    rounds = max(1, min(ROUNDS, EFFORT // (int(fits.sum()) * len(fits) + 4 * fits.size)))
    prizes = (tables.least_stay + tables.least_drive).astype(np.float64)
    best = np.inf, prizes
    for step in np.geomspace(FIRST_STEP, LAST_STEP, rounds):
        prizes = prizes / prizes.sum()
        most, visits = _collect(by_minute, legs, stop_of, prizes, onward)
        if most < 1 - 1e-9:
            return None
        best = min(best, (most, prizes), key=lambda pair: pair[0])
        prizes = prizes * np.exp(step * (1 - visits).clip(min=-2))
    _collect(by_minute, legs, stop_of, best[1], onward)
    minutes = np.where(fits, np.arange(fits.shape[1]), fits.shape[1] - 1)
    next_fit = np.minimum.accumulate(minutes[:, ::-1], axis=1)[:, ::-1].T.copy()
    routes = (_beam(next_fit, legs, stop_of, best[1], onward, labels // len(fits)) for labels in BEAMS)
    return next(filter(None, routes), None)


@kernel
def _collect(fits: Flags, legs: Ints, stop_of: Ints, prizes: Floats, onward: Floats) -> tuple[float, Ints]:
    """Fills `onward[minute, option]` with the most that can be collected from that option, then or later.

    Returns the most of all, and how often its way visits each stop.
    """
    last, options = fits.shape[0] - 1, fits.shape[1]
    following, start = np.full(fits.shape, -1), np.full(fits.shape, last)
    for option in range(options):
        onward[last, option] = -1.0
    for minute in range(last - 1, -1, -1):
        for option in range(options):
            most, then, at = (
                onward[minute + 1, option],
                following[minute + 1, option],
                start[minute + 1, option],
            )
            if fits[minute, option]:
                rest, other = 0.0, -1
                for each in range(options):
                    found = onward[min(last, minute + legs[option, each]), each]
                    if found > rest and stop_of[each] != stop_of[option]:
                        rest, other = found, each
                if rest + prizes[stop_of[option]] > most:
                    most, then, at = rest + prizes[stop_of[option]], other, minute
            onward[minute, option], following[minute, option], start[minute, option] = most, then, at
    visits, minute, option = np.zeros(len(prizes), np.int64), 0, 0
    for each in range(options):
        option = each if onward[0, each] > onward[0, option] else option
    most = onward[0, option]
    while option >= 0:
        visits[stop_of[option]] += 1
        minute, option = (
            start[minute, option] + legs[option, following[minute, option]],
            following[minute, option],
        )
    return most, visits


def _beam(
    next_fit: Ints, legs: Ints, stop_of: Ints, prizes: Floats, onward: Floats, width: int
) -> Route | None:
    last, options, bits = len(next_fit) - 1, np.arange(len(stop_of)), 1 << stop_of
    # By minute: the stops that still have a start after it.
    alive = np.bitwise_or.reduce(
        np.where(next_fit[np.minimum(np.arange(last + 1) + 1, last)] < last, bits, 0), axis=1
    )
    left, owed, ready = np.array([(1 << len(prizes)) - 1]), np.ones(1), np.zeros((1, len(options)), np.int64)
    layers = []
    for _ in prizes:
        spare = onward[ready, options] - owed[:, None]
        parent, option = np.nonzero((spare > -1e-9) & (left[:, None] & bits > 0))
        start, rest = next_fit[ready[parent, option], option], left[parent] ^ bits[option]
        hopeful = np.flatnonzero((start < last) & (rest & ~alive[start] == 0))
        hopeful = hopeful[np.argsort(-spare[parent[hopeful], option[hopeful]], kind="stable")[: 2 * width]]
        # Of those that have the same stops left and are at the same option, the earliest is enough.
        hopeful = hopeful[np.lexsort((start[hopeful], option[hopeful], rest[hopeful]))]
        if not len(hopeful):
            return None
        kept = hopeful[
            np.concatenate([[True], (np.diff(rest[hopeful]) != 0) | (np.diff(option[hopeful]) != 0)])
        ]
        kept = kept[np.argsort(-spare[parent[kept], option[kept]], kind="stable")[:width]]
        parent, option, start, left = parent[kept], option[kept], start[kept], rest[kept]
        owed, ready = owed[parent] - prizes[stop_of[option]], np.minimum(start[:, None] + legs[option], last)
        layers.append((parent, option, start))
    label, visits = 0, []
    for parent, option, start in reversed(layers):
        visits.append((option[label], start[label]))
        label = parent[label]
    return Route(*np.array(visits[::-1], np.int64).T.copy())
