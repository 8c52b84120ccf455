"""Made-up cases, as the JSON that the study reads. Each has a plan under all eight variants."""

from collections import Counter
from math import ceil, cos, dist, sin, tau
from random import Random
from typing import Any, NamedTuple

# A city 16 km across with satellites in its middle 6 km, and 15 km/h in half-hour periods.
EDGE_KM, CORE_KM, KM_A_PERIOD = 8, 3, 7.5
COST_A_KM, UNIT_COST_A_KM, ONWARD_COST_A_KM = 1.5, 0.02, 0.4
# Class, share of the orders, capacity, fixed cost.
CLASSES = ("dry", 0.7, 30, 90), ("chilled", 0.3, 20, 110)
SIZES = 2, 9
UNLOAD_PERIODS = 2
# A trip from the far side of the city, with its unloading and the way back, takes six.
MIN_PERIODS = 8
# Satellites within this of a customer's nearest can serve it too.
DETOUR_KM = 2


class _Trip(NamedTuple):
    """One that delivers some of the orders on its own. Together they show that the limits can be met."""

    product: str
    satellite: str
    period: int
    load: int


def generate(
    seed: int = 0, *, orders: int = 20, satellites: int = 3, periods: int = 12, zones: int = 2
) -> dict[str, Any]:
    random = Random(seed)
    edge = {f"Z{n + 1}": _point(EDGE_KM, n / zones) for n in range(zones)}
    core = {
        f"S{n + 1}": _point(CORE_KM * random.uniform(0.4, 1), (n + random.random() / 2) / satellites)
        for n in range(satellites)
    }
    places = edge | core
    km = {
        (a, b): max(0.1, round(dist(places[a], places[b]), 1))
        for a in places
        for b in core
        if a in edge or a < b
    }
    drive = {pair: ceil(length / KM_A_PERIOD) for pair, length in km.items()}

    rows: list[dict[str, Any]] = []
    trips: list[_Trip] = []
    while len(rows) < orders:
        product, _, capacity, _ = random.choices(CLASSES, [share for _, share, _, _ in CLASSES])[0]
        zone, satellite = random.choice(list(edge)), random.choice(list(core))
        way = drive[zone, satellite]
        period = random.randint(way, periods - UNLOAD_PERIODS - way)
        load = 0
        for _ in range(min(random.randint(1, 3), orders - len(rows))):
            size = random.randint(SIZES[0], min(SIZES[1], capacity // 3))
            load += size
            customer = [x + random.uniform(-1, 1) for x in core[satellite]]
            away = {name: dist(customer, at) for name, at in core.items()}
            near = [
                name
                for name in sorted(away, key=away.__getitem__)[:2]
                if away[name] <= away[satellite] + DETOUR_KM
            ]
            slots = [
                {
                    "satellite": name,
                    "period": at,
                    "onward_cost": round(ONWARD_COST_A_KM * size * away[name], 2),
                }
                for name in dict.fromkeys([satellite, *near])
                for at in (period, period - 1, period + 1)
            ]
            ready = max(0, period - way - random.randint(1, 4))
            order = {"id": f"o{len(rows) + 1}", "class": product, "size": size, "zone": zone, "ready": ready}
            rows.append(order | slots[0] | {"alternatives": slots[1:]})
        trips.append(_Trip(product, satellite, period, load))

    docked = Counter((trip.satellite, trip.period + n) for trip in trips for n in range(UNLOAD_PERIODS))
    passed_on: Counter[tuple[str, int]] = Counter()
    for trip in trips:
        passed_on[trip.satellite, trip.period] += trip.load
    return {
        "periods": periods,
        "zones": list(edge),
        "satellites": [
            {
                "id": name,
                "docks": max([1, *(trucks for (at, _), trucks in docked.items() if at == name)]),
                "throughput": max(
                    [CLASSES[0][2], *(load for (at, _), load in passed_on.items() if at == name)]
                ),
            }
            for name in core
        ],
        "trucks": [
            {
                "id": product,
                "class": product,
                "capacity": capacity,
                "fixed_cost": fixed_cost,
                "unload_periods": UNLOAD_PERIODS,
                "max_length": max(3 * EDGE_KM + 2 * CORE_KM, 4 * periods),
            }
            for product, _, capacity, fixed_cost in CLASSES
        ],
        "fleet": dict(Counter(trip.product for trip in trips)),
        "legs": [
            {
                "from": start,
                "to": end,
                "periods": drive[start, end],
                "length": length,
                "cost": round(COST_A_KM * length, 2),
                "unit_cost": round(UNIT_COST_A_KM * length, 3),
            }
            for (start, end), length in km.items()
        ],
        "orders": rows,
    }


def _point(radius: float, turn: float) -> tuple[float, float]:
    return radius * cos(tau * turn), radius * sin(tau * turn)
