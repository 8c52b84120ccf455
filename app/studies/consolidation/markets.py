"""How one trade's saving depends on its carriers' market shares, before the centre's own cost."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from math import exp
from typing import NamedTuple

from app.studies.consolidation.costs import Town, Trade, alone, in_all, pooled

# Swept in about half a second.
MAX_SPLITS = 100_000

# The size of carrier i, from 1 to m, before scaling.
SHAPES: dict[str, Callable[[int, int], float]] = {
    "equal": lambda i, m: 1,
    "two_groups": lambda i, m: 1 if i <= m / 2 else 2,
    "linear": lambda i, m: i,
    "exponential": lambda i, m: exp(3 * i / m),
}


class Split(NamedTuple):
    """`extra` has what carriers hold above the least, largest first, without its zeros."""

    saving_share: float
    extra: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Market:
    """So many customers among so many carriers, each with at least `least`."""

    customers: int
    carriers: int
    least: int = 1

    @property
    def spare(self) -> int:
        return self.customers - self.carriers * self.least

    def sizes(self, split: Split) -> list[int]:
        return [self.least + more for more in split.extra] + [self.least] * (self.carriers - len(split.extra))

    def count(self) -> int | None:
        """The ways to split it, or `None` if there are over `MAX_SPLITS`."""
        if self.spare < 0 or self.carriers == 1:
            return int(self.spare >= 0)
        if self.spare > 2 * MAX_SPLITS:
            return None
        ways = [1] * (self.spare + 1)
        for parts in range(2, min(self.carriers, self.spare) + 1):
            for total in range(parts, self.spare + 1):
                ways[total] += ways[total - parts]
            if ways[-1] > MAX_SPLITS:
                return None
        return ways[-1]


def sweep(trade: Trade, market: Market) -> list[Split]:
    """Every split, from the least saving to the greatest."""
    smallest = market.least * alone(trade, market.least).cost
    with_centre = market.customers * pooled(trade, market.customers).cost

    @cache
    def cost_above_smallest(more: int) -> float:
        return (market.least + more) * alone(trade, market.least + more).cost - smallest

    return sorted(
        Split(1 - with_centre / (market.carriers * smallest + sum(map(cost_above_smallest, extra))), extra)
        for extra in _partitions(market.spare, market.carriers, market.spare)
    )


def _partitions(total: int, parts: int, largest: int) -> Iterator[tuple[int, ...]]:
    if total == 0:
        yield ()
        return
    for first in range(-(-total // parts), min(total, largest) + 1):
        for rest in _partitions(total - first, parts - 1, first):
            yield (first, *rest)


def by_shape(trade: Trade, carriers: int) -> dict[str, float]:
    """The saving share if the trade's customers were spread over so many carriers in each of `SHAPES`."""
    savings = {}
    for name, size in SHAPES.items():
        sizes = [size(i, carriers) for i in range(1, carriers + 1)]
        scale = sum(trade.customers) / sum(sizes)
        savings[name] = in_all(
            Town((replace(trade, customers=tuple(scale * n for n in sizes)),))
        ).saving_share
    return savings
