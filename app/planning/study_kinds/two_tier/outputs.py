"""The two-tier study's JSON, plot and day files."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from app.core.languages.language import _
from app.engine.allocation.problem import DAY_MINUTES, Day, Request
from app.formats.day_json import day_to_json
from app.formats.errors import BadFile
from app.formats.plain_text import printable
from app.planning.study_kinds.report import Report
from app.planning.study_kinds.two_tier.inputs import Case, TwoTierOptions
from app.planning.study_kinds.two_tier.tables import tables
from app.studies.two_tier.problem import NoPlan, Plan, Problem, Route, Stop
from app.studies.two_tier.solve import solve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# With more trucks than this, the names on the bars run into each other.
MOST_LABELLED = 30


def report(case: Case, options: TwoTierOptions) -> Report:
    problem = case.problem
    try:
        solved = solve(problem, options.seconds, options.seed)
    except NoPlan as error:
        raise BadFile(*error.args) from None
    plan = tuple(sorted(solved.plan, key=lambda route: (route.trips[0].depart, route.truck.id)))
    result = {
        "fleet": problem.fleet.value,
        "delivery": problem.delivery.value,
        "unloading": problem.unloading.value,
        "status": "optimal" if solved.proven else "feasible",
        "cost": solved.cost,
        "bound": solved.bound,
        "gap": solved.gap,
        "seconds": round(solved.seconds, 4),
        "costs": solved.costs._asdict(),
        "trucks": [
            {
                "truck": number,
                "type": route.truck.id,
                "class": route.truck.product,
                "capacity": route.truck.capacity,
                "timetable": list(_timetable(problem, route)),
            }
            for number, route in enumerate(plan, 1)
        ],
        "satellites": [_use(problem, plan, name) for name in problem.satellites],
    }
    return Report(result, tables(result), partial(_draw, result), _days(case, plan))


def _timetable(problem: Problem, route: Route) -> Iterator[dict[str, Any]]:
    """Each place in turn. `load` is what the truck leaves it with."""

    def row(place: str, arrive: int | None, leave: int | None, load: int) -> dict[str, Any]:
        return {"place": place, "arrive": arrive, "leave": leave, "load": load, "loads": [], "unloads": []}

    def back_at(zone: str) -> int | None:
        return last.leave + problem.legs[last.satellite, zone].periods if last else None

    last: Stop | None = None
    for trip in route.trips:
        load = sum(order.size for order in trip.orders)
        yield row(trip.zone, back_at(trip.zone), trip.depart, load) | {"loads": [o.id for o in trip.orders]}
        for last in trip.stops:
            load -= sum(order.size for order in last.orders)
            yield row(last.satellite, last.arrive, last.leave, load) | {
                "unloads": [o.id for o in last.orders]
            }
    if route.home:
        yield row(route.home, back_at(route.home), None, 0)


def _stops(plan: Plan) -> list[tuple[int, Stop]]:
    return [
        (number, stop) for number, route in enumerate(plan, 1) for trip in route.trips for stop in trip.stops
    ]


def _use(problem: Problem, plan: Plan, name: str) -> dict[str, Any]:
    stops = [stop for _number, stop in _stops(plan) if stop.satellite == name]
    docked, passed_on = [0] * problem.periods, [0] * problem.periods
    for stop in stops:
        passed_on[stop.arrive] += sum(order.size for order in stop.orders)
        for period in range(stop.arrive, stop.leave):
            docked[period] += 1
    return {
        "id": name,
        "docks": problem.satellites[name].docks,
        "throughput": problem.throughput(name),
        "stops": len(stops),
        "orders": sum(len(stop.orders) for stop in stops),
        "docked": docked,
        "passed_on": passed_on,
    }


def _days(case: Case, plan: Plan) -> dict[str, dict[str, Any]]:
    """Each stop asks for a spot in its satellite's area, at just the time that the plan has."""
    requests: dict[str, list[Request]] = {area: [] for area in case.spots}
    for number, stop in sorted(_stops(plan), key=lambda numbered: numbered[1].arrive):
        start, end = case.minute(stop.arrive), case.minute(stop.leave)
        request = Request(f"truck-{number}-period-{stop.arrive}", start, start, end - start)
        requests[case.areas[stop.satellite]].append(request)
    hours = ((0, max(DAY_MINUTES, case.minute(case.problem.periods))),)
    return {
        area: day_to_json(Day(spots=case.spots[area], requests=tuple(stays), open=hours))
        for area, stays in requests.items()
        if stays
    }


def _draw(result: dict[str, Any], figure: "Figure") -> None:
    from matplotlib.ticker import MaxNLocator

    trucks, satellites = result["trucks"], result["satellites"]
    top, bottom = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
    for truck in trucks:
        number, rows = truck["truck"], truck["timetable"]
        for before, row in pairwise(rows):
            driving = top.hlines(number, before["leave"], row["arrive"], color="#555555", zorder=0)
            if row["unloads"]:
                stay = row["leave"] - row["arrive"]
                unloading = top.barh(number, stay, 0.7, row["arrive"], color="#9ecae9", edgecolor="#0072b2")
                if len(trucks) <= MOST_LABELLED:
                    name = printable(row["place"])[:12]
                    top.text(row["arrive"] + stay / 2, number, name, ha="center", va="center", size=7)
    figure.legend([driving, unloading], [_("Driving"), _("Unloading")], loc="outside upper left", ncols=2)
    top.set(ylabel=_("Truck"), ylim=(len(trucks) + 0.6, 0.4))
    docked = [satellite["docked"] for satellite in satellites]
    most = max(map(max, docked))
    extent = 0, len(docked[0]), len(docked) - 0.5, -0.5
    image = bottom.imshow(docked, cmap="Blues", aspect="auto", extent=extent, vmin=0, vmax=most)
    bottom.set_yticks(range(len(docked)), [printable(satellite["id"])[:20] for satellite in satellites])
    bottom.set(xlabel=_("Period"))
    figure.colorbar(image, ax=bottom, label=_("Trucks docked"), ticks=MaxNLocator(4, integer=True))
    for axis in top.yaxis, bottom.xaxis:
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
