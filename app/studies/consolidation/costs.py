"""Cost and distance, for each carrier alone and through the centre."""

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Trade:
    """Carriers whose goods can share a van. `customers` has one number a carrier."""

    name: str
    area_km2: float
    depot_km: float
    stops_per_trip: float
    customers: tuple[float, ...]
    cost_per_km: float = 0.3
    cost_per_hour: float = 26.36
    town_kmh: float = 25
    highway_kmh: float = 50
    stop_hours: float = 0.3
    trunk_factor: float = 1.4
    centre_factor: float = 0.1

    @property
    def town_rate(self) -> float:
        return self.cost_per_km + self.cost_per_hour / self.town_kmh

    @property
    def highway_rate(self) -> float:
        return self.cost_per_km + self.cost_per_hour / self.highway_kmh

    @property
    def strip_rate(self) -> float:
        """The price of advancing along a delivery strip. A best width exists only where it is positive."""
        return self.town_rate - self.highway_rate / 2


@dataclass(frozen=True, slots=True)
class Town:
    """The trades share the centre and its cost, but not their vans."""

    trades: tuple[Trade, ...]
    centre_cost: float = 0

    @property
    def customers(self) -> float:
        return sum(sum(trade.customers) for trade in self.trades)


class Unit(NamedTuple):
    """For one customer. Only `local`, the driving between customers, depends on their density."""

    approach: float
    local: float
    stop: float
    km: float

    @property
    def cost(self) -> float:
        return self.approach + self.local + self.stop


class Outcome(NamedTuple):
    customers: float
    cost_alone: float
    cost_with_centre: float
    km_alone: float
    km_with_centre: float

    @property
    def saving_share(self) -> float:
        return 1 - self.cost_with_centre / self.cost_alone


def alone(trade: Trade, customers: float) -> Unit:
    return _unit(trade, customers, 1)


def pooled(trade: Trade, customers: float) -> Unit:
    return _unit(trade, customers, trade.centre_factor + 1 / trade.trunk_factor)


def _unit(trade: Trade, customers: float, approach_factor: float) -> Unit:
    density = customers / trade.area_km2
    width = sqrt(3 * trade.strip_rate / (trade.town_rate * density))
    approach_km = approach_factor * 2 * trade.depot_km / trade.stops_per_trip
    return Unit(
        approach=trade.highway_rate * approach_km,
        # At the best width, driving along the strip costs as much as driving across it.
        local=2 * trade.town_rate * width / 3,
        stop=trade.cost_per_hour * trade.stop_hours,
        km=width / 3 + 1 / (2 * width * density) + approach_km,
    )


def compare(town: Town) -> list[list[Outcome]]:
    """By trade and carrier. Every customer bears the same part of the centre's own cost."""
    fee = town.centre_cost / town.customers
    outcomes = []
    for trade in town.trades:
        joint = pooled(trade, sum(trade.customers))
        units = [(count, alone(trade, count)) for count in trade.customers]
        outcomes.append(
            [Outcome(n, n * own.cost, n * (joint.cost + fee), n * own.km, n * joint.km) for n, own in units]
        )
    return outcomes


def added(outcomes: list[Outcome]) -> Outcome:
    return Outcome(*map(sum, zip(*outcomes, strict=True)))


def in_all(town: Town) -> Outcome:
    return added([added(carriers) for carriers in compare(town)])
