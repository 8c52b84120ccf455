"""A plan as JSON and as tables, under the file's own names and numbers."""

from collections import defaultdict
from itertools import groupby
from typing import Any

from app.core.languages.language import N_
from app.planning.study_kinds.report import Table
from app.studies.sharing.check import length_of, places_of
from app.studies.sharing.problem import Market, Plan, Route


def amount(value: float) -> float:
    """Without the noise of summing floats, and never minus zero."""
    return round(value, 6) + 0.0


def percent(share: float | None) -> float | None:
    return None if share is None else amount(100 * share)


def status(proven: bool) -> str:
    return N_("optimal") if proven else N_("feasible")


def visits(market: Market, route: Route) -> list[int]:
    """The places at which the vehicle stops. Orders in a row at one place are one visit."""
    return [place for place, _ in groupby(places_of(market, route))]


def routes_json(market: Market, plan: Plan) -> list[dict[str, Any]]:
    return [_route_json(market, route) for route in plan]


def _route_json(market: Market, route: Route) -> dict[str, Any]:
    last = {order: position for position, order in enumerate(route.orders)}
    delivered = [market.orders[order] for order in sorted(last, key=last.__getitem__)]
    entry: dict[str, Any] = {
        "carrier": market.carriers[route.carrier].name,
        "orders": [[market.places[order.customer], market.carriers[order.owner].name] for order in delivered],
        "distance": amount(length_of(market, route)),
        "size": amount(sum(order.size for order in delivered)),
    }
    if market.has_pickups:
        entry["stops"] = [
            {"place": market.places[place], "order": order + 1, "pickup": position < last[order]}
            for position, (order, place) in enumerate(
                zip(route.orders, places_of(market, route), strict=True)
            )
        ]
    return entry


def handovers_json(market: Market, plan: Plan) -> list[dict[str, Any]]:
    handed = defaultdict(list)
    for route in plan:
        for number in dict.fromkeys(route.orders):
            if (order := market.orders[number]).owner != route.carrier:
                handed[order.owner, route.carrier].append(order)
    return [
        {
            "from": market.carriers[giver].name,
            "to": market.carriers[taker].name,
            "customers": [market.places[place] for place in sorted(order.customer for order in orders)],
            "size": amount(sum(order.size for order in orders)),
        }
        for (giver, taker), orders in sorted(handed.items())
    ]


def plan_tables(market: Market, plan: Plan) -> list[Table]:
    """Who hands what to whom, if anyone does, and the routes."""
    handed = [
        (str(each["from"]), str(each["to"]), _listed(each["customers"]), each["size"])
        for each in handovers_json(market, plan)
    ]
    routes = [
        (
            str(entry["carrier"]),
            _listed([market.places[place] for place in visits(market, route)]),
            entry["size"],
            entry["distance"],
        )
        for route, entry in zip(plan, routes_json(market, plan), strict=True)
    ]
    tables = [
        Table(N_("Orders handed over"), (N_("From"), N_("To"), N_("Customers"), N_("Size")), handed, 3),
        Table(N_("Routes"), (N_("Carrier"), N_("Stops in order"), N_("Size"), N_("Distance")), routes, 2),
    ]
    return [table for table in tables if table.rows]


def _listed(names: list[Any]) -> str:
    return ", ".join(map(str, names))
