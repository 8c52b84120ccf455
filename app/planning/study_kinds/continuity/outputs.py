"""The continuity study's report."""

import math
from functools import partial
from typing import Any

from app.core.languages.language import N_
from app.planning.study_kinds.continuity import curves
from app.planning.study_kinds.continuity.inputs import Case, ContinuityOptions
from app.planning.study_kinds.report import Report, Table
from app.planning.study_kinds.sharing.inputs import as_bad_file
from app.planning.study_kinds.sharing.outputs import exact_model
from app.planning.study_kinds.sharing.plans import amount, handovers_json, percent, plan_tables, routes_json
from app.studies.continuity.study import Continuity, Outcome, study_continuity
from app.studies.sharing.problem import Market
from app.studies.sharing.search import Effort

_PLANS = {"alone": N_("Alone"), "free": N_("Free collaboration"), "with_floors": N_("With the chosen floors")}


def run(case: Case, options: ContinuityOptions) -> Continuity:
    exact = exact_model(case.market, options.method)
    with as_bad_file():
        return study_continuity(case.market, Effort(options.seconds, options.seed), case.keeps, exact)


def report(case: Case, options: ContinuityOptions) -> Report:
    market, study = case.market, run(case, options)
    outcomes = zip(_PLANS, (study.alone, study.free, study.chosen), strict=True)
    plans = {name: _plan(market, study, outcome) for name, outcome in outcomes if outcome}
    points = curves.points(study)
    result: dict[str, Any] = {
        "setting": "pickups" if market.has_pickups else "shared",
        "seconds": round(study.seconds, 4),
    }
    result |= dict.fromkeys(_PLANS) | plans | {"curves": points}
    tables = [_summary(plans), _curves(points), _carriers(plans)]
    tables += plan_tables(market, study.chosen.checked.plan) if study.chosen else []
    return Report(result, tables, partial(curves.draw, points, plans["alone"]["extra_cost"]))


def _plan(market: Market, study: Continuity, outcome: Outcome) -> dict[str, Any]:
    carriers = [
        {
            "carrier": carrier.name,
            "own": account.own,
            "orders": account.orders,
            "cost": amount(account.cost),
            "profit": amount(account.profit),
            "floor": floor._asdict() | {"profit": amount(floor.profit) if floor.profit > -math.inf else None},
        }
        for carrier, account, floor in zip(
            market.carriers, outcome.checked.accounts, outcome.floors, strict=True
        )
    ]
    plan = outcome.checked.plan
    return curves.figures(study, outcome) | {
        "carriers": carriers,
        "handovers": handovers_json(market, plan),
        "routes": routes_json(market, plan),
    }


def _summary(plans: dict[str, dict[str, Any]]) -> Table:
    headings = N_("Plan"), N_("Status"), N_("Cost"), N_("Profit"), N_("Gain in profit %")
    rows = [
        (_PLANS[name], plan["status"], plan["cost"], plan["profit"], percent(plan["gain"]))
        for name, plan in plans.items()
    ]
    return Table(N_("All carriers"), headings, rows, 2, translated=(0, 1))


def _curves(points: list[dict[str, Any]]) -> Table:
    headings = (
        N_("Floor"),
        N_("Kept %"),
        N_("Cost"),
        N_("Extra cost"),
        N_("Gain in profit %"),
        N_("Points lost"),
    )
    rows = [
        (
            curves.FLOORS[point["floor"]],
            percent(point["share"]),
            point["cost"],
            point["extra_cost"],
            percent(point["gain"]),
            percent(point["gain_lost"]),
        )
        for point in points
    ]
    return Table(N_("What each floor costs"), headings, rows, translated=(0,))


def _carriers(plans: dict[str, dict[str, Any]]) -> Table:
    headings = N_("Plan"), N_("Carrier"), N_("Own orders"), N_("Number of orders"), N_("Profit")
    rows = [
        (_PLANS[name], str(each["carrier"]), each["own"], each["orders"], each["profit"])
        for name, plan in plans.items()
        for each in plan["carriers"]
    ]
    return Table(N_("What each carrier keeps"), headings, rows, 2, translated=(0,))
