"""Back to the kerb: the visits of a plan as the day files that `baybook solve` reads."""

from collections import Counter, defaultdict
from typing import Any

from app.engine.allocation.problem import Day, Request
from app.formats.day_json import day_to_json
from app.planning.study_kinds.sharing.case import Case
from app.planning.study_kinds.sharing.plans import visits
from app.studies.sharing.problem import Plan


def requests_by_area(case: Case, plan: Plan) -> dict[str, list[Request]]:
    """A visit asks for its customer's window and stay, however many orders it brings."""
    market, requests, calls = case.market, defaultdict(list), Counter[str]()
    for route in plan:
        for place in filter(case.stays.__contains__, visits(market, route)):
            area, earliest, latest, minutes = case.stays[place]
            calls[area] += 1
            name = f"{calls[area]}: {market.carriers[route.carrier].name} at {market.places[place]}"
            requests[area].append(Request(name, earliest, latest, minutes))
    return dict(sorted(requests.items()))


def day_files(case: Case, plan: Plan, prefix: str, spots: int) -> dict[str, dict[str, Any]]:
    return {
        f"{prefix}-{area}": day_to_json(Day(case.spots.get(area, spots), tuple(requests)))
        for area, requests in requests_by_area(case, plan).items()
    }
