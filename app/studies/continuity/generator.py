"""Random markets with pickups, after the recipe of Gansterer, Hartl and Wieser."""

import math

import numpy as np

from app.studies.sharing.problem import Carrier, Market, Order, straight_lines

DEPOTS = (0, 0), (200, 0), (100, 100 * math.sqrt(3))

PUBLISHED_ORDERS = 10
PUBLISHED_GAINS = {150: 0.12, 200: 0.28, 300: 0.43}
"""By radius, the share by which free collaboration raised profit, with that many orders a carrier."""
PUBLISHED_COSTS = {
    ("own", 1 / 3): 0.14,
    ("own", 2 / 3): 0.21,
    ("orders", 1 / 3): 0.10,
    ("orders", 2 / 3): 0.17,
    ("profit", 0.8): 0.17,
    ("profit", 0.9): 0.21,
}
"""By floor, what it took off that gain, on average over the radii."""


def generate_pickups(seed: int, orders_each: int = PUBLISHED_ORDERS, radius: float = 200) -> Market:
    """Both ends of an order are uniform in the disc around its owner's depot."""
    random = np.random.default_rng(seed)
    owners = np.repeat(range(len(DEPOTS)), orders_each)
    away = radius * np.sqrt(random.random(2 * len(owners)))
    angle = random.uniform(0, 2 * math.pi, len(away))
    ends = np.array(DEPOTS)[np.repeat(owners, 2)] + away[:, None] * np.column_stack(
        [np.cos(angle), np.sin(angle)]
    )
    return Market(
        places=tuple(range(1, len(ends) + len(DEPOTS) + 1)),
        carriers=tuple(Carrier(number + 1, len(ends) + number) for number in range(len(DEPOTS))),
        orders=tuple(
            Order(owner, 2 * number + 1, pickup=2 * number) for number, owner in enumerate(owners.tolist())
        ),
        distances=straight_lines(np.vstack([ends, DEPOTS])),
    )
