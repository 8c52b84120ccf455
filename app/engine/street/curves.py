"""The chances that a van arrives, and that it is there, in cells of a few minutes around its slot."""

from functools import lru_cache
from math import ceil, factorial, hypot
from statistics import NormalDist

import numpy as np

from app.engine.allocation.problem import Day
from app.engine.street.model import GAMMA_MEDIAN, GAMMA_SHAPE, Street
from app.engine.toolkit.jit import Floats, Ints

# A curve is cut off where it falls below this.
NEGLIGIBLE = 0.004
# Equally likely values that stand for a distribution.
_QUANTILES = (np.arange(200) + 0.5) / 200


def cell_minutes(street: Street) -> int:
    """Finer cells cost time, and plan no better."""
    return min(max(2, round(0.4 * street.lateness)), 15)


def lead_cells(street: Street) -> int:
    """A curve begins so many cells before its slot."""
    return ceil(GAMMA_MEDIAN / 2 * street.lateness / cell_minutes(street)) + 1


def _misses(street: Street) -> Floats:
    grid = np.linspace(0, 25, 2501)
    below = 1 - np.exp(-grid) * sum(grid**term / factorial(term) for term in range(GAMMA_SHAPE))
    return street.lateness * (np.interp(_QUANTILES, below, grid) - GAMMA_MEDIAN) / 2


@lru_cache(maxsize=4096)
def curve(street: Street, minutes: int) -> Floats:
    """By cell: the chance of arriving in it, and of being there at its middle. The last row is 0."""
    step, lead = cell_minutes(street), lead_cells(street)
    normal = np.array([NormalDist().inv_cdf(share) for share in _QUANTILES[2::5].tolist()])
    comes = _misses(street) / step + lead
    leaves = np.add.outer(comes, minutes * np.exp(street.stay_log_mean + street.stay_spread * normal) / step)
    size = int(leaves.max()) + 3

    def shares(times: Floats) -> Floats:
        """Each time is divided between the two nearest cells."""
        cell, beyond = times.astype(np.int64), times % 1
        return (np.bincount(cell, 1 - beyond, size) + np.bincount(cell + 1, beyond, size)) / len(times)

    arrives, departs = shares(comes), shares(leaves.ravel())
    both = np.stack([arrives, np.cumsum(arrives - departs) - (arrives - departs) / 2], axis=1).clip(0, 1)
    last = int(np.flatnonzero(both.max(axis=1) >= NEGLIGIBLE)[-1])
    return np.concatenate([both[: last + 1], np.zeros((1, 2))])


def drift_minutes(street: Street) -> float:
    """With this much slack before a stop, a delay at the stop before is seldom carried into it.

    That is 1.6 deviations of the difference between two arrivals and a stay of 15 minutes.
    """
    return 1.6 * hypot(street.lateness, street.lateness, 15 * street.stay_spread) + 1e-6


def street_spots(day: Day, length: int) -> Ints:
    """By minute, the spots that vans can use. Booked ones count, since their vans come and go too."""
    spots = np.full(length, day.spots, dtype=np.int64)
    for held in day.taken:
        spots[held.start : held.start + held.minutes] -= held.spots
    spots = spots.clip(min=0)
    for held in day.booked:
        spots[held.start : held.start + held.minutes + day.gap] += held.spots
    return spots.clip(max=day.spots)
