"""Checks a comparison against the formula as published, term by term. Shares no arithmetic with `costs`."""

from collections.abc import Sequence
from math import isclose

from app.studies.consolidation.costs import Outcome, Town, Trade


class WrongFigure(Exception):
    pass


def check(town: Town, outcomes: Sequence[Sequence[Outcome]]) -> None:
    if [len(carriers) for carriers in outcomes] != [len(trade.customers) for trade in town.trades]:
        raise WrongFigure("the result does not have one row for each carrier")
    everyone = sum(count for trade in town.trades for count in trade.customers)
    for trade, carriers in zip(town.trades, outcomes, strict=True):
        cost_in, km_in = _per_customer(
            trade, sum(trade.customers), trade.centre_factor + 1 / trade.trunk_factor
        )
        cost_in += town.centre_cost / everyone
        for number, (count, outcome) in enumerate(zip(trade.customers, carriers, strict=True), 1):
            cost_out, km_out = _per_customer(trade, count, 1)
            each = 1, cost_out, cost_in, km_out, km_in
            for name, given, unit in zip(Outcome._fields, outcome, each, strict=True):
                if not isclose(given, count * unit, rel_tol=1e-6):
                    raise WrongFigure(
                        f"{trade.name}, carrier {number}: {name} is {given}, not {count * unit}"
                    )


def _per_customer(trade: Trade, customers: float, k: float) -> tuple[float, float]:
    """The thesis' letters: cd and ct cost a km and an hour, va and vb are town and highway speeds, and w is
    the width of a delivery strip."""
    cd, ct, va, vb = trade.cost_per_km, trade.cost_per_hour, trade.town_kmh, trade.highway_kmh
    density, haul = customers / trade.area_km2, 2 * trade.depot_km / trade.stops_per_trip
    g, h = cd / 2 + ct / va - ct / (2 * vb), cd + ct / va
    w = (3 * g / (h * density)) ** 0.5
    cost = k * (cd + ct / vb) * haul + g / (w * density) + h * w / 3 + ct * trade.stop_hours
    return cost, w / 3 + 1 / (2 * w * density) + k * haul
