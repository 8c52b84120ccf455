"""How many must take part, which newcomer is worth admitting, and which input matters."""

from bisect import bisect_left
from dataclasses import fields, replace
from math import sqrt
from typing import Any, NamedTuple

from app.studies.consolidation.costs import Town, Trade, alone, in_all, pooled

INPUTS = (*(field.name for field in fields(Trade) if field.name != "name"), "centre_cost")
# Enough halvings of 0..1 to reach the precision of a float.
HALVINGS = 52
# More customers than any town has.
LARGEST_NEWCOMER = 10**9


class Newcomer(NamedTuple):
    """`customers` is `None` where no size is enough. No size gains more than `greatest_gain`."""

    customers: int | None
    greatest_gain: float


class Sensitivity(NamedTuple):
    """The saving share with one input lowered and raised; `None` where the formula then fails."""

    input: str
    lower: float | None
    higher: float | None


class Participation:
    """A share of every trade joins, from carriers of the usual mix of sizes. The rest drive alone."""

    def __init__(self, town: Town) -> None:
        self._centre_cost = town.centre_cost
        self._approach_saving = 0.0
        self._local: list[tuple[float, float]] = []
        for trade in town.trades:
            everyone = sum(trade.customers)
            joint = pooled(trade, everyone)
            self._approach_saving += everyone * (alone(trade, everyone).approach - joint.approach)
            apart = sum(count * alone(trade, count).local for count in trade.customers)
            self._local.append((apart, everyone * joint.local))

    def saving(self, share: float) -> float:
        """After the centre's own cost. However few join, their customers lie no thinner than before."""
        local = sum(max(0, share * apart - sqrt(share) * joint) for apart, joint in self._local)
        return share * self._approach_saving + local - self._centre_cost

    def break_even(self) -> float | None:
        """The least share at which the centre loses nothing. The saving is convex, so it crosses 0 once."""
        if self.saving(1) < 0:
            return None
        low, high = 0.0, 1.0
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.saving(middle) < 0 else (low, middle)
        return high if low else 0.0


def smallest_newcomer(town: Town, trade: Trade, gain: float) -> Newcomer:
    """The fewest customers that lower the cost a customer of the trade's members by the share `gain`."""
    members, everyone = sum(trade.customers), town.customers

    def cost(more: int) -> float:
        return pooled(trade, members + more).cost + town.centre_cost / (everyone + more)

    now, unit = cost(0), pooled(trade, members)
    least = bisect_left(range(LARGEST_NEWCOMER), True, lo=1, key=lambda more: cost(more) <= (1 - gain) * now)
    return Newcomer(least if least < LARGEST_NEWCOMER else None, 1 - (unit.approach + unit.stop) / now)


def sensitivity(town: Town, step: float) -> list[Sensitivity]:
    return [
        Sensitivity(name, _saving_with(town, name, 1 - step), _saving_with(town, name, 1 + step))
        for name in INPUTS
    ]


def _saving_with(town: Town, name: str, factor: float) -> float | None:
    if name == "centre_cost":
        return in_all(replace(town, centre_cost=town.centre_cost * factor)).saving_share
    trades = []
    for trade in town.trades:
        value = getattr(trade, name)
        scaled: Any = tuple(count * factor for count in value) if name == "customers" else value * factor
        trades.append(replace(trade, **{name: scaled}))
    if any(trade.strip_rate <= 0 for trade in trades):
        return None
    return in_all(replace(town, trades=tuple(trades))).saving_share
