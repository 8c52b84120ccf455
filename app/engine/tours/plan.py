"""The tour planner's entry points. They keep no state, so any number of threads may call them."""

from app.engine.tours.check import check
from app.engine.tours.conflicts import stops_at_fault
from app.engine.tours.exact import best_route
from app.engine.tours.fitting import fitting_route
from app.engine.tours.heuristic import good_route
from app.engine.tours.problem import EXACT_STOPS, Option, Plan, Stop, Tour, Visit
from app.engine.tours.profiles import full_search
from app.engine.tours.tables import Route, Tables, tabulate, usable_options

__all__ = ["plan", "stops_at_fault", "warm_up"]


def plan(tour: Tour) -> Plan | None:
    """The checked plan with the fewest unplaced minutes, then the shortest, then the earliest.

    `None` means that no order keeps the hard rules (beyond `EXACT_STOPS`: that none was found).
    `stops_at_fault` then says which stops to look at.
    """
    usable = usable_options(tour)
    if not all(usable):
        return None
    tables = tabulate(tour, usable)
    if len(tour.stops) <= EXACT_STOPS:
        route, proven = best_route(tables, tour.earliest, tour.latest)
    else:
        route, proven = good_route(tables, tour.earliest, tour.latest), False
    if route is None:
        return None
    result = _as_plan(tour, usable, tables, route, proven)
    check(tour, result)
    return result


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that the first real plan does not wait."""
    stop = Stop((Option(area=0, minutes=1, allowed=((0, EXACT_STOPS),), free=((0, EXACT_STOPS + 1),)),))
    short, long = (Tour((stop,) * stops, travel=((0,),)) for stops in (2, EXACT_STOPS + 1))
    plan(short)
    plan(long)
    fitting_route(tabulate(short, usable_options(short)))
    full_search(tabulate(short, usable_options(short)), short.latest, most_unplaced=0)


def _as_plan(tour: Tour, usable: list[list[int]], tables: Tables, route: Route, proven: bool) -> Plan:
    origins = [(stop, index) for stop, indices in enumerate(usable) for index in indices]
    visits = []
    for option, start in zip(route.options.tolist(), route.starts.tolist(), strict=True):
        stop, index = origins[option]
        end = start + tables.stay.item(option)
        visits.append(Visit(stop, index, start, end, tables.unplaced.item(option, start)))
    start = min(tour.latest, visits[0].start)
    unplaced = sum(visit.unplaced for visit in visits)
    return Plan(tuple(visits), start, visits[-1].end - start, unplaced, proven)
