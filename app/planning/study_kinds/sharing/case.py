"""What a file of carriers and orders holds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from app.studies.sharing.problem import Market


class Stay(NamedTuple):
    """Where, when and for how long a vehicle stops for a customer. Times are minutes from midnight."""

    area: str
    earliest: int
    latest: int
    minutes: int


@dataclass(frozen=True, slots=True)
class Case:
    """`stays` go by place and `spots` by area. `keeps` has, by carrier, the shares that its own row gives."""

    market: Market
    stays: dict[int, Stay] = field(default_factory=dict)
    spots: dict[str, int] = field(default_factory=dict)
    keeps: dict[int, dict[str, float]] = field(default_factory=dict)
