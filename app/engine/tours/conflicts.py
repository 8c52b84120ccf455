"""Names the stops to blame when no order keeps the hard rules."""

from dataclasses import replace

from app.engine.tours.exact import any_route
from app.engine.tours.heuristic import least_late
from app.engine.tours.problem import EXACT_STOPS, Tour
from app.engine.tours.tables import stops_of, tabulate, usable_options


def stops_at_fault(tour: Tour) -> tuple[int, ...]:
    """Indices of stops, in rising order, for a tour that has no plan.

    They are the stops that can never start, if there are any. Otherwise they cannot be served together,
    though they can without any one of them. A long tour whose conflict is wider than `EXACT_STOPS` gets
    the stops that come too late in the least late order found.
    """
    usable = usable_options(tour)
    if not all(usable):
        return tuple(stop for stop, options in enumerate(usable) if not options)
    if len(tour.stops) <= EXACT_STOPS:
        return _smallest_conflict(tour, list(range(len(tour.stops))))

    tables = tabulate(tour, usable)
    run = least_late(tables, tour.earliest)
    options, starts = run.options, run.starts
    order: list[int] = stops_of(tables, options).tolist()
    arrivals = starts[:-1] + tables.stay[options[:-1]] + tables.drive_to[options[1:], options[:-1]]
    late = [place for place in range(1, len(order)) if arrivals[place - 1] > starts[place]]
    if not late:
        return ()
    nearest = sorted(range(len(order)), key=lambda place: abs(place - late[0]))[:EXACT_STOPS]
    conflict = _smallest_conflict(tour, sorted(order[place] for place in nearest))
    return conflict or tuple(sorted(order[place] for place in late))


def _smallest_conflict(tour: Tour, stops: list[int]) -> tuple[int, ...]:
    """Drop every stop without which the others still conflict. Empty if these can be served together."""
    if _can_serve(tour, stops):
        return ()
    # A stop can be a short cut between two others, so leaving one out may let an earlier one go too.
    size = None
    while size != len(stops):
        size = len(stops)
        for stop in list(stops):
            others = [other for other in stops if other != stop]
            if not _can_serve(tour, others):
                stops = others
    return tuple(stops)


def _can_serve(tour: Tour, stops: list[int]) -> bool:
    part = replace(tour, stops=tuple(tour.stops[stop] for stop in stops))
    return any_route(tabulate(part, usable_options(part)), tour.earliest) is not None
