"""What the kernels share: their schedules, the layout of their scratch space, and random draws."""

from typing import NamedTuple

import numpy as np

from app.engine.allocation.problem import MAX_GAP, MAX_MINUTE
from app.engine.toolkit.jit import Floats, Ints, inner_kernel, signed, unsigned

# A fine under which no fault pays, and the cost of a start that is not allowed.
FORBIDDEN = 1e10
NEVER = 1e30
# The parts of a kernel's `out`: the cost of each start, then the street's figures by cell.
MINUTES = MAX_MINUTE + MAX_GAP + 2
CELLS = 12 * MAX_MINUTE
SCRATCH = MINUTES + 3 * CELLS
# A tour mostly looks this many minutes before and after its present time, and else at the whole day.
TOUR_REACH, WHOLE_DAY_SHARE = 60, 0.3
# The share of its pull that a minute of shift costs within a stay's slack.
WITHIN_SLACK = 0.1
# Starts that cost this many temperatures more than the best are never drawn.
UNLIKELY = 8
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


@inner_kernel
def random_share(seed: Ints) -> float:
    """SplitMix64."""
    seed[0] += -0x61C8864680B583EB
    mixed = unsigned(seed[0])
    mixed = (mixed ^ (mixed >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return signed(mixed >> unsigned(11)) / 2.0**53


@inner_kernel
def draw_start(low: int, high: int, temperature: float, out: Floats, seed: Ints) -> int:
    """A start by its Boltzmann weight. `out` keeps the costs."""
    least = NEVER
    for start in range(low, high + 1):
        least = min(least, out[unsigned(start)])
    scale, total = _STEPS / temperature, 0.0
    for start in range(low, high + 1):
        loss = (out[unsigned(start)] - least) * scale
        if loss < UNLIKELY * _STEPS:
            total += _ODDS[unsigned(int(loss))]
    total *= random_share(seed)
    drawn = low
    for start in range(low, high + 1):
        loss = (out[unsigned(start)] - least) * scale
        if loss < UNLIKELY * _STEPS:
            drawn = start
            total -= _ODDS[unsigned(int(loss))]
            if total < 0:
                break
    return drawn
