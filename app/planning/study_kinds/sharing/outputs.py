"""The sharing study's report."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from app.core.languages.language import N_, _
from app.formats.plain_text import printable
from app.planning.study_kinds.report import Report, Table
from app.planning.study_kinds.sharing.case import Case
from app.planning.study_kinds.sharing.inputs import SharingOptions
from app.planning.study_kinds.sharing.kerb import day_files, requests_by_area
from app.planning.study_kinds.sharing.plans import (
    amount,
    handovers_json,
    percent,
    plan_tables,
    routes_json,
    status,
    visits,
)
from app.studies.continuity.exact import solve_pickups_exactly
from app.studies.sharing.exact import solve_exactly
from app.studies.sharing.problem import Market, Method, Plan
from app.studies.sharing.search import Effort
from app.studies.sharing.study import Comparison, Exact, compare

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LONGEST_LABEL = 24


def exact_model(market: Market, method: Method) -> Exact | None:
    if method == Method.SEARCH:
        return None
    return solve_pickups_exactly if market.has_pickups else solve_exactly


def report(case: Case, options: SharingOptions) -> Report:
    market = case.market
    found = compare(market, Effort(options.seconds, options.seed), exact_model(market, options.method))
    alone, shared = found.alone.checked, found.shared.checked
    carriers = [_carrier(market, found, number) for number in range(len(market.carriers))]
    result = _saving(alone.cost, shared.cost) | {
        "status": status(found.alone.proven and found.shared.proven),
        "seconds": round(found.seconds, 4),
        "handover_cost": market.handover_cost,
        "carriers": carriers,
        "handovers": handovers_json(market, shared.plan),
        "routes": routes_json(market, shared.plan),
        "routes_alone": routes_json(market, alone.plan),
    }
    tables = [_summary(result), _accounts(carriers), *plan_tables(market, shared.plan)]
    if case.stays:
        tables.append(_kerb(case, alone.plan, shared.plan))
    days = day_files(case, alone.plan, "alone", options.spots) | day_files(
        case, shared.plan, "shared", options.spots
    )
    return Report(result, tables, partial(_draw, carriers), days)


def _saving(alone: float, shared: float) -> dict[str, Any]:
    return {
        "alone": amount(alone),
        "shared": amount(shared),
        "saving": amount(alone - shared),
        "saving_share": amount(1 - shared / alone) if alone else None,
    }


def _carrier(market: Market, found: Comparison, number: int) -> dict[str, Any]:
    before, after = found.alone.checked.accounts[number], found.shared.checked.accounts[number]
    entry = {"carrier": market.carriers[number].name} | _saving(before.cost, after.cost)
    entry |= {"distance": amount(after.distance), "handover": amount(after.handover)}
    for name, solved in ("alone", found.alone), ("shared", found.shared):
        routes = [route for route in solved.checked.plan if route.carrier == number]
        entry[f"vehicles_{name}"] = len(routes)
        entry[f"visits_{name}"] = sum(len(visits(market, route)) for route in routes)
    return entry


def _costs(entry: dict[str, Any]) -> tuple[float | None, ...]:
    return entry["alone"], entry["shared"], entry["saving"], percent(entry["saving_share"])


def _summary(result: dict[str, Any]) -> Table:
    headings = N_("Status"), N_("Alone"), N_("Shared"), N_("Saving"), N_("Saving %"), N_("Hand-over cost")
    row = result["status"], *_costs(result), float(result["handover_cost"])
    return Table(N_("Cost of all carriers"), headings, [row], translated=(0,))


def _accounts(carriers: Sequence[dict[str, Any]]) -> Table:
    more = {
        "handover": N_("Paid for hand-overs"),
        "visits_alone": N_("Visits alone"),
        "visits_shared": N_("Visits shared"),
    }
    headings = N_("Carrier"), N_("Alone"), N_("Shared"), N_("Saving"), N_("Saving %"), *more.values()
    rows = [(str(each["carrier"]), *_costs(each), *(each[key] for key in more)) for each in carriers]
    return Table(N_("Cost of each carrier"), headings, rows)


def _kerb(case: Case, alone: Plan, shared: Plan) -> Table:
    before, after = requests_by_area(case, alone), requests_by_area(case, shared)
    rows: list[tuple[str | int, ...]] = [
        (
            area,
            len(before[area]),
            len(after[area]),
            *(sum(r.minutes for r in each[area]) for each in (before, after)),
        )
        for area in before
    ]
    headings = N_("Area"), N_("Visits alone"), N_("Visits shared"), N_("Minutes alone"), N_("Minutes shared")
    return Table(N_("At the kerb"), headings, rows)


def _draw(carriers: Sequence[dict[str, Any]], figure: "Figure") -> None:
    from matplotlib.ticker import MaxNLocator

    costs, calls = figure.subplots(1, 2, sharey=True)
    for axes, prefix, label in (costs, "", _("Cost")), (calls, "visits_", _("Visits to customers")):
        for offset, plan, name, colour, hatch in (
            (-0.2, "alone", _("Alone"), "#bbbbbb", "//"),
            (0.2, "shared", _("Shared"), "#0072b2", ""),
        ):
            rows = [row + offset for row in range(len(carriers))]
            values = [carrier[prefix + plan] for carrier in carriers]
            bars = axes.barh(rows, values, 0.38, label=name, color=colour, hatch=hatch, edgecolor="white")
            axes.bar_label(bars, fmt="{:,.0f}" if prefix else "{:,.1f}", padding=3)
        axes.set_xlabel(label)
        axes.margins(x=0.12)
        axes.spines[["top", "right"]].set_visible(False)
    calls.xaxis.set_major_locator(MaxNLocator(integer=True))
    costs.set_yticks(
        range(len(carriers)), [printable(str(each["carrier"]))[:LONGEST_LABEL] for each in carriers]
    )
    costs.invert_yaxis()
    figure.legend(*costs.get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
