"""A planner's table of depots, customers, orders and distances, as a case."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from app.engine.allocation.problem import Request
from app.formats.errors import BadFile, Faults, at, quoted
from app.planning.study_kinds.sharing.case import Case, Stay
from app.planning.study_kinds.sharing.table_rows import KEEPS, POSITION, STAY, Entry, read_entries
from app.studies.sharing.problem import (
    MAX_CARRIERS,
    MAX_ORDERS,
    MAX_PLACES,
    Carrier,
    Floats,
    Market,
    Order,
    require_count,
    straight_lines,
)

EARTH_KM = 6371.0088

Facts = dict[str, Any]


def case_from_table(content: bytes, encoding: str | None) -> Case:
    entries = read_entries(content, encoding)
    depots, orders = ([entry for entry in entries if entry.kind == kind] for kind in ("depot", "order"))
    require_count("depots", len(depots), MAX_CARRIERS)
    require_count("orders", len(orders), MAX_ORDERS)
    sites = [entry for entry in entries if "customer" in entry.values]
    customers = _gathered(sites, "customer", (*POSITION, *STAY, "spots"))
    require_count("customers", len(customers), MAX_PLACES - len(depots))
    place_of = {name: place for place, name in enumerate(customers)}
    carriers = _carriers(depots, len(customers))
    names = (*customers, *(depot.values["carrier"] for depot in depots))
    distances = _by_position(names, [*customers.values(), *(depot.values for depot in depots)])
    _put_distances(distances, names, [entry for entry in entries if entry.kind == "distance"])
    market = Market(
        places=names,
        carriers=carriers,
        orders=_orders(orders, carriers, place_of),
        distances=distances,
        handover_cost=_handover_cost(depots),
    )
    stays = {place_of[name]: stay for name, facts in customers.items() if (stay := _stay(name, facts))}
    keeps = [
        {key.removeprefix("keep_"): depot.values[key] for key in KEEPS if key in depot.values}
        for depot in depots
    ]
    return Case(market, stays, _spots(customers), dict(enumerate(keeps)))


def _gathered(entries: Iterable[Entry], key: str, columns: Iterable[str]) -> dict[str, Facts]:
    """What the rows say of each name. They may repeat each other, but not differ."""
    gathered: defaultdict[str, Facts] = defaultdict(dict)
    faults = Faults()
    for row, _, values in entries:
        facts = gathered[values[key]]
        for column in filter(values.__contains__, columns):
            if facts.setdefault(column, values[column]) != values[column]:
                faults.add(row, column, f"{key} {quoted(values[key])} has another {column} on an earlier row")
    faults.refuse_if_any()
    return dict(gathered)


def _carriers(depots: list[Entry], first_place: int) -> tuple[Carrier, ...]:
    carriers: dict[str, Carrier] = {}
    limited = any("capacity" in depot.values for depot in depots)
    for row, _, values in depots:
        name, capacity = values["carrier"], values.get("capacity", math.inf)
        if name in carriers:
            raise BadFile(f"row {row}: carrier {quoted(name)} has a depot already; keep one")
        if not capacity or (limited and capacity == math.inf):
            raise BadFile(f"row {row}: carrier {quoted(name)} has no capacity; give its vehicles one above 0")
        carriers[name] = Carrier(name, first_place + len(carriers), capacity)
    return tuple(carriers.values())


def _handover_cost(depots: list[Entry]) -> float:
    given = [(row, values["handover_cost"]) for row, _, values in depots if "handover_cost" in values]
    for row, cost in given:
        if cost != given[0][1]:
            raise BadFile(f"row {row}: handover_cost differs from row {given[0][0]}; all pairs pay the same")
    return float(given[0][1]) if given else 0.0


def _orders(
    entries: list[Entry], carriers: tuple[Carrier, ...], place_of: dict[str, int]
) -> tuple[Order, ...]:
    number_of = {carrier.name: number for number, carrier in enumerate(carriers)}
    faults, orders = Faults(), []
    first_rows: dict[tuple[str, str], int] = {}
    for row, _, values in entries:
        owner, customer, pickup = values["carrier"], values["customer"], values.get("pickup")
        name = f"the order of carrier {quoted(owner)} at customer {quoted(customer)}"
        with faults.at(row):
            if owner not in number_of:
                raise BadFile(f"carrier {quoted(owner)} has no depot; add a row of that kind")
            if pickup and pickup not in place_of:
                raise BadFile(f"the pickup {quoted(pickup)} is no customer; add a row of that kind")
            size, capacity = values.get("size", 1.0), carriers[number_of[owner]].capacity
            if "size" not in values and capacity < math.inf:
                raise BadFile(f"{name} has no size, which the vehicles' capacity calls for")
            if size > capacity:
                raise BadFile(
                    f"{name} has size {size:.12g}, larger than a vehicle's capacity of {capacity:.12g}"
                )
            if size and not pickup and first_rows.setdefault((owner, customer), row) != row:
                raise BadFile(f"{name} is on row {first_rows[owner, customer]} too; add them up in one")
            if size:
                source = place_of[pickup] if pickup else None
                orders.append(
                    Order(number_of[owner], place_of[customer], size, source, values.get("revenue"))
                )
    faults.refuse_if_any()
    return tuple(orders)


def _by_position(names: tuple[str, ...], places: list[Facts]) -> Floats:
    """Straight lines, in the unit of x and y, or in kilometres. NaN for a place without a position."""
    on_earth = any("lat" in facts or "lon" in facts for facts in places)
    axes = POSITION[2:] if on_earth else POSITION[:2]
    for name, facts in zip(names, places, strict=True):
        if (given := tuple(filter(facts.__contains__, POSITION))) not in ((), axes):
            raise BadFile(
                f"{quoted(name)} has {' and '.join(given)}; give every place x and y, or else lat and lon"
            )
    points = np.array([[facts.get(axis, np.nan) for axis in axes] for facts in places])
    if on_earth:
        lat, lon = np.radians(points).T
        across = np.cos(lat)[:, None] * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
        distances = (
            2 * EARTH_KM * np.arcsin(np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across).clip(0, 1))
        )
    else:
        distances = straight_lines(points)
    np.fill_diagonal(distances, 0)
    return np.asarray(distances)


def _put_distances(distances: Floats, names: tuple[str, ...], entries: list[Entry]) -> None:
    """A distance holds in both directions, unless the way back has a row too."""
    places, faults = defaultdict(list), Faults()
    for place, name in enumerate(names):
        places[name].append(place)
    given: dict[tuple[int, int], float] = {}
    for row, _, values in entries:
        with faults.at(row):
            for name in values["from"], values["to"]:
                if len(places[name]) != 1:
                    what = (
                        "both a customer and a carrier"
                        if places[name]
                        else "neither a customer nor a carrier"
                    )
                    raise BadFile(f"{quoted(name)} is {what}")
            leg = places[values["from"]][0], places[values["to"]][0]
            if given.setdefault(leg, values["distance"]) != values["distance"]:
                raise BadFile(f"an earlier row has another distance from {quoted(values['from'])} to there")
    faults.refuse_if_any()
    for (start, end), distance in given.items():
        if start != end:
            distances[start, end], distances[end, start] = distance, given.get((end, start), distance)


def _stay(name: str, facts: Facts) -> Stay | None:
    missing = [column for column in STAY if column not in facts]
    if len(missing) == len(STAY) and "spots" not in facts:
        return None
    with at(f"customer {quoted(name)}"):
        if missing:
            raise BadFile(f"{missing[0]} is empty; give all of {', '.join(STAY)}, or none")
        stay = Stay(*(facts[column] for column in STAY))
        Request(name, stay.earliest, stay.latest, stay.minutes)
    return stay


def _spots(customers: dict[str, Facts]) -> dict[str, int]:
    spots: dict[str, int] = {}
    for name, facts in customers.items():
        if "spots" in facts and spots.setdefault(facts["area"], facts["spots"]) != facts["spots"]:
            area = quoted(facts["area"])
            raise BadFile(f"customer {quoted(name)}: the area {area} has other spots at an earlier customer")
    return spots
