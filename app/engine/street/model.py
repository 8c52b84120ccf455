"""How vans behave on a real street. Times are in minutes.

A van aims at its slot and misses it by `lateness * (G - 3.67) / 2`, where G is Gamma(4, 1): the median is 0
and the late tail is the longer. It stays its minutes times a lognormal. If no spot is free when it comes, it
is blocked: it double-parks, and holds no spot.

This module imports nothing heavy, so the API process can use it.
"""

from dataclasses import dataclass
from math import log

GAMMA_SHAPE, GAMMA_MEDIAN = 4, 3.67
MAX_LATENESS, MAX_CAUTION = 120, 1000
# A slot is tight if its van is expected to be blocked at least this often.
TIGHT_CHANCE = 0.25
# Rounds of annealing that spread a plan. More than the usual gain next to nothing.
USUAL_ROUNDS, MAX_ROUNDS = 1000, 100_000
# Where a plan is to be spread, its solver gets this share of the time limit.
SHARE_FOR_SOLVING = 0.85
# The share of vehicles that never book in a rehearsal, unless it is given.
USUAL_UNBOOKED = 0.2


@dataclass(frozen=True, slots=True)
class Street:
    """`lateness` is the deviation of arrivals from their slots.

    `overstay` is the share by which the mean stay exceeds its booked length, and `stay_spread` is the
    deviation of the logarithm of a stay's real length.
    """

    lateness: float = 10
    overstay: float = 0
    stay_spread: float = 0.25

    @property
    def stay_log_mean(self) -> float:
        return log(1 + self.overstay) - self.stay_spread**2 / 2


@dataclass(frozen=True, slots=True)
class Spreading:
    """How to plan for that street. Sparing one van a full area is worth `caution` minutes of shift.

    At 0, the objective's own value comes first, and blocked vans only choose among plans that are as good.
    """

    caution: float = 0
    street: Street = Street()
    rounds: int = USUAL_ROUNDS
