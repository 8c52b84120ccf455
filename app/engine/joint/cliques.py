"""Limits on the kerb that hold for every plan, but not for every mixture of plans. They tighten the bound.

Take a stretch of time at one area, and one stay. If that stay touches the stretch at all, it meets every stay
that covers the whole stretch, so together they fit the spots.
"""

from typing import NamedTuple

import numpy as np

from app.engine.joint.layout import Layout, Records
from app.engine.toolkit.jit import Floats, Ints, inner_kernel, kernel

# New limits are those that the mixture of the last so many rounds breaks by so much.
ROUNDS, LEAST_BREACH = 50, 0.1
# At an area with more stays, they cost more than they gain.
MOST_STAYS, LONGEST_STRETCH, LIMITS_A_STAY = 50, 60, 4

# A stay counts against the limit in `row` if it starts from `first` to `last`.
TERM = np.dtype([(name, np.int64) for name in ("stay", "first", "last", "row")])


class Terms(NamedTuple):
    """`terms[begins[number] : begins[number + 1]]` are one stay's."""

    terms: Records
    begins: Ints


class Cliques:
    """Each limit gets a price like a minute of kerb, in a row of its own after those of the minutes."""

    def __init__(self, layout: Layout) -> None:
        self._stays, self._minutes = layout.stays, len(layout.kerb)
        self._areas = [here for here in layout.by_home() if 1 < len(here) <= MOST_STAYS]
        self.rows = LIMITS_A_STAY * sum(map(len, self._areas))
        self._unused = list(range(self._minutes, self._minutes + self.rows))
        self._used: dict[tuple[int, int, int], int] = {}
        self._recent, self._rounds = np.empty((ROUNDS, len(layout.stays)), dtype=np.int64), 0
        self._keep(np.zeros(0, dtype=TERM))

    def follow(self, starts: Ints, free: Floats, prices: Floats, excess: Floats) -> None:
        """Takes note of a round. Now and then it drops the limits without a price, and adds broken ones."""
        self._recent[self._rounds % ROUNDS], self._rounds = starts, self._rounds + 1
        if self._rounds % ROUNDS:
            return
        idle = [key for key, row in self._used.items() if prices[row] == 0 and excess[row] <= 0]
        rows = [self._used.pop(key) for key in idle]
        free[rows] = excess[rows] = 0
        self._unused += rows
        added = [term for here in self._areas for term in self._add(here, free, excess)]
        kept = self.terms.terms[~np.isin(self.terms.terms["row"], rows)]
        self._keep(np.concatenate([kept, np.array(added, dtype=TERM)]))

    def _keep(self, terms: Records) -> None:
        terms = terms[np.argsort(terms["stay"], kind="stable")]
        self.terms = Terms(terms, np.searchsorted(terms["stay"], np.arange(len(self._stays) + 1)))

    def _add(self, here: Ints, free: Floats, excess: Floats) -> list[tuple[int, int, int, int]]:
        """For each of an area's stays, the limit that is broken most."""
        starts, holds, first_row = (
            self._recent[:, here],
            self._stays["hold"][here],
            self._stays["row"][here[0]],
        )
        low, high = int(starts.min()), int((starts + holds).max())
        spots, begun = free[first_row + low : first_row + high], np.zeros((len(here), high - low))
        np.add.at(begun, (np.arange(len(here)), starts - low), 1 / ROUNDS)
        breaches, stretches = np.full(len(here), LEAST_BREACH), np.zeros((len(here), 2), dtype=np.int64)
        _find_breaches(begun.cumsum(axis=1), holds, spots, breaches, stretches)
        terms = []
        for number, breach, (begin, end) in zip(here.tolist(), breaches, stretches.tolist(), strict=True):
            first, last = low + begin, low + end
            if end and self._unused and (number, first, last) not in self._used:
                row = self._used[number, first, last] = self._unused.pop()
                free[row], excess[row] = spots[begin : end + 1].max(), breach
                for other, hold in zip(here.tolist(), holds.tolist(), strict=True):
                    if other == number:
                        terms.append((other, first - hold + 1, last, row))
                    elif last - first < hold:
                        terms.append((other, last - hold + 1, first, row))
        return terms


def warm_up() -> None:
    one = np.ones(1)
    _find_breaches(np.ones((1, 1)), np.ones(1, dtype=np.int64), one, one, np.ones((1, 2), dtype=np.int64))


@inner_kernel
def _between(begun: Floats, stay: int, after: int, until: int) -> float:
    return float(max(0.0, begun[stay, until] - (begun[stay, after] if after >= 0 else 0.0)))


@kernel
def _find_breaches(begun: Floats, holds: Ints, spots: Floats, breaches: Floats, stretches: Ints) -> None:
    """`begun` has the chance that each stay has begun by each minute. A stretch includes its last minute."""
    for first in range(len(spots)):
        most = spots[first]
        for last in range(first + 1, min(len(spots), first + LONGEST_STRETCH)):
            most, covering = max(most, spots[last]), 0.0
            for stay in range(len(holds)):
                covering += _between(begun, stay, last - holds[stay], first)
            if covering + 1 < most + LEAST_BREACH:
                break
            for stay in range(len(holds)):
                others = covering - _between(begun, stay, last - holds[stay], first)
                breach = others + _between(begun, stay, first - holds[stay], last) - most
                if breach > breaches[stay] + 1e-9:
                    breaches[stay], stretches[stay, 0], stretches[stay, 1] = breach, first, last
