"""Random markets with shared customers, after the recipe in Roca-Riu's thesis."""

import numpy as np

from app.studies.sharing.problem import Carrier, Market, Order, straight_lines

SIDE = 100
SHARED = 0.25
SIZES = (5, 20), (10, 35), (25, 50)
CAPACITIES = 100, 200, 300, 400, 500
HANDOVER_COST = 50
# The recipe gives no width for a cluster. At this deviation they are distinct, and seldom leave the square.
CLUSTER_SPREAD = 8


def generate_shared(
    seed: int, customers: int | None = None, carriers: int = 2, capacity: float | None = None
) -> Market:
    """What is not given is drawn. Depots are spaced evenly around the square: two at opposite corners."""
    random = np.random.default_rng(seed)
    customers = customers or int(random.integers(10, 31))
    capacity = capacity or float(random.choice(CAPACITIES))
    smallest, largest = SIZES[random.integers(len(SIZES))]
    points = random.uniform(0, SIDE, (customers, 2))
    if random.random() < 0.5:
        centres = random.uniform(0, SIDE, (random.integers(3, 6), 2))
        points = random.normal(random.choice(centres, customers), CLUSTER_SPREAD).clip(0, SIDE)
    orders = []
    for customer in range(customers):
        owners = random.integers(2, carriers + 1) if carriers > 1 and random.random() < SHARED else 1
        for owner in sorted(random.choice(carriers, owners, replace=False).tolist()):
            orders.append(Order(owner, customer, float(random.integers(smallest, largest + 1))))
    along = 4 * np.arange(carriers) / carriers
    corners = SIDE * np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])
    depots = np.column_stack([np.interp(along, range(5), axis) for axis in corners])
    return Market(
        places=tuple(range(1, customers + carriers + 1)),
        carriers=tuple(Carrier(number + 1, customers + number, capacity) for number in range(carriers)),
        orders=tuple(orders),
        distances=straight_lines(np.vstack([points, depots])).round(2),
        handover_cost=HANDOVER_COST,
    )
