"""How vans behave on a real street. Times are in minutes.

A van aims at its slot and misses it by `lateness * (G - 3.67) / 2`, where G is Gamma(4, 1): the median is 0
and the late tail is the longer. It stays its minutes times a lognormal. If no spot is free when it comes, it
is blocked: it double-parks, and holds no spot.

This module imports nothing heavy, so the API process can use it.
"""

from dataclasses import dataclass
from math import log

from app.engine.allocation.problem import InvalidDay

GAMMA_SHAPE, GAMMA_MEDIAN = 4, 3.67
MAX_LATENESS, MAX_CAUTION = 120, 1000
# A slot is tight if its van is expected to be blocked at least this often.
TIGHT_CHANCE = 0.25


@dataclass(frozen=True, slots=True)
class Street:
    """`lateness` is the deviation of arrivals from their slots.

    `overstay` is the share by which the mean stay exceeds its booked length, and `stay_spread` is the
    deviation of the logarithm of a stay's real length.
    """

    lateness: float = 10
    overstay: float = 0
    stay_spread: float = 0.25

    def __post_init__(self) -> None:
        for name, low, high in ("lateness", 0, MAX_LATENESS), ("overstay", -0.5, 2), ("stay_spread", 0, 1):
            if not low <= (value := getattr(self, name)) <= high:
                raise InvalidDay(f"{name} is {value}; it must be from {low} to {high}")

    @property
    def stay_log_mean(self) -> float:
        return log(1 + self.overstay) - self.stay_spread**2 / 2
