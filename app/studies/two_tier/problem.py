"""A two-tier case and its plans. Time is in periods from 0; everything ends by `Problem.periods`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

MAX_ORDERS = 1000
MAX_PERIODS = 144
MAX_SATELLITES = 30
MAX_ZONES = 20


class Fleet(StrEnum):
    UNCONTROLLED = "uncontrolled"
    CONTROLLED = "controlled"


class Delivery(StrEnum):
    FIXED = "fixed"
    FLEXIBLE = "flexible"


class Unloading(StrEnum):
    FIXED = "fixed"
    BY_LOAD = "by_load"


class NoPlan(Exception):
    """Each argument names an item and a cause."""


class Satellite(NamedTuple):
    """`throughput` is the most that it passes on in a period."""

    docks: int
    throughput: int | None = None


class Truck(NamedTuple):
    """A type of truck."""

    id: str
    product: str
    capacity: int
    fixed_cost: float
    unload_periods: int = 1
    max_length: float | None = None


class Leg(NamedTuple):
    periods: int
    cost: float
    unit_cost: float = 0
    length: float = 0


class Slot(NamedTuple):
    """Where and when an order's truck docks."""

    satellite: str
    period: int


@dataclass(frozen=True, slots=True, eq=False)
class Order:
    """`slots` has each one's onward cost. The first is that of fixed delivery."""

    id: str
    product: str
    size: int
    zone: str
    ready: int
    slots: Mapping[Slot, float]


@dataclass(frozen=True, slots=True)
class Problem:
    """`fleet_sizes` is by product class. The methods give each limit as the chosen variant has it."""

    periods: int
    zones: tuple[str, ...]
    satellites: Mapping[str, Satellite]
    trucks: tuple[Truck, ...]
    legs: Mapping[tuple[str, str], Leg]
    orders: tuple[Order, ...]
    fleet_sizes: Mapping[str, int] = field(default_factory=dict)
    fleet: Fleet = Fleet.UNCONTROLLED
    delivery: Delivery = Delivery.FIXED
    unloading: Unloading = Unloading.FIXED

    @property
    def controlled(self) -> bool:
        return self.fleet == Fleet.CONTROLLED

    def slots(self, order: Order) -> Mapping[Slot, float]:
        return order.slots if self.delivery == Delivery.FLEXIBLE else dict([next(iter(order.slots.items()))])

    def throughput(self, satellite: str) -> int | None:
        return self.satellites[satellite].throughput if self.delivery == Delivery.FLEXIBLE else None

    def fleet_size(self, product: str) -> int | None:
        return self.fleet_sizes.get(product) if self.controlled else None

    def max_length(self, truck: Truck) -> float | None:
        return truck.max_length if self.controlled else None

    def unload_periods(self, truck: Truck, discharged: int) -> int:
        if self.unloading == Unloading.FIXED:
            return truck.unload_periods
        return -(-truck.unload_periods * discharged // truck.capacity)

    def trucks_for(self, order: Order) -> list[Truck]:
        return [t for t in self.trucks if t.product == order.product and t.capacity >= order.size]


class Stop(NamedTuple):
    satellite: str
    arrive: int
    leave: int
    orders: tuple[Order, ...]


class Trip(NamedTuple):
    """A truck leaves a zone with every order of the stops, and ends empty."""

    zone: str
    depart: int
    stops: tuple[Stop, ...]

    @property
    def orders(self) -> list[Order]:
        return [order for stop in self.stops for order in stop.orders]


class Route(NamedTuple):
    """One truck's day. `home` is the zone where a controlled truck ends it."""

    truck: Truck
    trips: tuple[Trip, ...]
    home: str | None = None


Plan = tuple[Route, ...]


class Costs(NamedTuple):
    trucks: float
    legs: float
    carrying: float
    onward: float


class Result(NamedTuple):
    """No plan costs less than `bound`."""

    plan: Plan
    costs: Costs
    bound: float
    proven: bool
    seconds: float

    @property
    def cost(self) -> float:
        return sum(self.costs)

    @property
    def gap(self) -> float:
        return 0.0 if self.proven else 1 - self.bound / self.cost
