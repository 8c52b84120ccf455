"""Carriers, their orders, and a plan to deliver them. This module loads no solver.

There are two settings. With shared customers, an order leaves from a depot, goes only to a carrier that
serves its customer too, and fleets are unlimited. With pickups, every order is collected on the way, may go
to any carrier, and each carrier drives one tour. Money is in units of distance.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Name = str | int
Floats = NDArray[np.float64]

# The distances take 32 MB at this many places.
MAX_PLACES = 2000
MAX_ORDERS = 3000
MAX_CARRIERS = 20
# Keeps the rounding of long sums far below a cent.
MAX_AMOUNT = 1e7
MAX_EXACT_ORDERS = 60
DEFAULT_FEE = 20.0
DEFAULT_RATE = 2.0


class InvalidMarket(ValueError):
    """The case cannot be planned. The message names the item and the cause."""


class Method(StrEnum):
    SEARCH = "search"
    EXACT = "exact"


class Carrier(NamedTuple):
    """`depot` is a place, and `capacity` that of each vehicle."""

    name: Name
    depot: int
    capacity: float = math.inf


class Order(NamedTuple):
    """`owner` is a carrier; `customer` and `pickup` are places. Whoever delivers it earns the `revenue`."""

    owner: int
    customer: int
    size: float = 1.0
    pickup: int | None = None
    revenue: float | None = None


class Route(NamedTuple):
    """From the carrier's depot and back. An order with a pickup is in `orders` twice."""

    carrier: int
    orders: tuple[int, ...]


Plan = tuple[Route, ...]


class Floor(NamedTuple):
    """The least that one carrier accepts: its own orders kept, orders in all, and profit."""

    own: int = 0
    orders: int = 0
    profit: float = -math.inf


Floors = tuple[Floor, ...]


def require_amount(name: str, value: float, *, zero: bool = True) -> float:
    if not 0 <= value <= MAX_AMOUNT or not (zero or value):
        least = "from 0 to" if zero else "above 0, and at most"
        raise InvalidMarket(f"{name} is {value:.12g}; it must be {least} {MAX_AMOUNT:,.0f}")
    return value


def require_count(things: str, count: int, most: int) -> None:
    if not 1 <= count <= most:
        raise InvalidMarket(f"there are {count:,} {things}; a study takes from 1 to {most:,}")


def straight_lines(points: Floats) -> Floats:
    x, y = points.T
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y))


@dataclass(frozen=True, eq=False)
class Market:
    """`distances[a, b]` is NaN where unknown. An order without a revenue earns `fee + rate * distance`."""

    places: tuple[Name, ...]
    carriers: tuple[Carrier, ...]
    orders: tuple[Order, ...]
    distances: Floats
    handover_cost: float = 0.0
    fee: float = DEFAULT_FEE
    rate: float = DEFAULT_RATE

    def __post_init__(self) -> None:
        require_count("carriers", len(self.carriers), MAX_CARRIERS)
        require_count("orders", len(self.orders), MAX_ORDERS)
        require_amount("the hand-over cost", self.handover_cost)
        self._check_orders()
        for number, carrier in enumerate(self.carriers):
            self._check_distances(carrier, [self.orders[order] for order in self.within_reach(number)])

    @property
    def has_pickups(self) -> bool:
        return self.orders[0].pickup is not None

    @cached_property
    def takers(self) -> tuple[tuple[int, ...], ...]:
        """For each order, the carriers that may deliver it."""
        serving = defaultdict(list)
        for order in self.orders:
            serving[order.customer].append(order.owner)
        everyone = range(len(self.carriers))
        return tuple(
            tuple(
                carrier
                for carrier in (everyone if self.has_pickups else sorted(serving[order.customer]))
                if order.size <= self.carriers[carrier].capacity
            )
            for order in self.orders
        )

    @cached_property
    def revenues(self) -> tuple[float, ...]:
        return tuple(map(self._revenue, self.orders))

    def within_reach(self, carrier: int) -> list[int]:
        return [order for order, takers in enumerate(self.takers) if carrier in takers]

    def owned_by(self, carrier: int) -> list[int]:
        return [number for number, order in enumerate(self.orders) if order.owner == carrier]

    def describe(self, order: Order) -> str:
        owner, customer = self.carriers[order.owner].name, self.places[order.customer]
        return f"the order of carrier {owner!r} at customer {customer!r}"

    def _revenue(self, order: Order) -> float:
        if order.revenue is not None:
            return order.revenue
        source = self.carriers[order.owner].depot if order.pickup is None else order.pickup
        return self.fee + self.rate * float(self.distances[source, order.customer])

    def _check_orders(self) -> None:
        times = Counter(order[:2] for order in self.orders)
        for order in self.orders:
            name, capacity = self.describe(order), self.carriers[order.owner].capacity
            require_amount(f"the size of {name}", order.size, zero=False)
            if order.size > capacity:
                raise InvalidMarket(
                    f"{name} has size {order.size:.12g}, larger than a vehicle's capacity of "
                    f"{capacity:.12g}; an order is never split"
                )
            if (order.pickup is not None) != self.has_pickups:
                has = "has no" if self.has_pickups else "has a"
                raise InvalidMarket(f"{name} {has} pickup, unlike the first; give one to all orders or none")
            if times[order[:2]] > 1 and not self.has_pickups:
                raise InvalidMarket(f"{name} is given {times[order[:2]]} times; add them up in one")

    def _check_distances(self, carrier: Carrier, orders: list[Order]) -> None:
        """A distance is needed if some vehicle could drive it."""
        pickups = (order.pickup for order in orders if order.pickup is not None)
        places = sorted({carrier.depot, *pickups, *(order.customer for order in orders)})
        needed = self.distances[np.ix_(places, places)]
        for start, end in np.argwhere(~((needed >= 0) & (needed <= MAX_AMOUNT)))[:1]:
            name = f"the distance from {self.places[places[start]]!r} to {self.places[places[end]]!r}"
            if np.isnan(needed[start, end]):
                raise InvalidMarket(f"{name} is missing, and carrier {carrier.name!r} may have to drive it")
            require_amount(name, needed[start, end])
