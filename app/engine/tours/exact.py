"""The best tour through a few stops, with its proof.

The label search runs ever wider. A narrow run finds a good tour, whose rank prunes the next run, and the
first run that never fills its width is a proof. If the widest does fill it, the full search takes over.
"""

import numpy as np

from app.engine.tours.labels import (
    ANY_TOUR,
    NO_TAILS,
    Found,
    Scope,
    fewer_unplaced_than,
    rank_of,
    search,
    shortest_tails,
)
from app.engine.tours.profiles import full_search
from app.engine.tours.tables import Route, Tables, hard_rules_only, unavoidable, unplaced_of

# Labels a layer. Each run costs a small share of the next; the last, a fifth of the full search.
WIDTHS = (16, 256, 4096, 65_536)

# For the tours whose profiles have too many bends for the full search. It takes about as much memory.
LAST_WIDTH = 524_288

# With one label for each set and last option, no layer has more than C(12, 6) * 6 * 8 = 44,352.
ONE_LABEL_EACH = 44_352


def best_route(tables: Tables, earliest: int, latest: int) -> Found:
    stops = len(tables.release)
    floor = unavoidable(tables, earliest)
    scope = Scope(np.arange(stops), stops, earliest, latest, floor, shortest_tails(tables))
    route, complete = search(tables, scope._replace(latest=earliest), ANY_TOUR, WIDTHS[0])
    if route is None and not complete:
        route = any_route(tables, earliest)
    if route is None:
        return Found(None, True)
    if complete:
        scope = scope._replace(floor=unplaced_of(tables, route))

    route, proven = _improved(tables, scope, route, WIDTHS)
    if proven:
        return Found(route, True)
    if best := full_search(tables, latest, unplaced_of(tables, route)):
        return Found(best, True)
    return Found(*_improved(tables, scope, route, (LAST_WIDTH,)))


def any_route(tables: Tables, earliest: int) -> Route | None:
    """A route that keeps the hard rules, if there is one. Free windows play no part."""
    hard_only = hard_rules_only(tables)
    stops = len(tables.release)
    scope = Scope(np.arange(stops), stops, earliest, earliest, 0, NO_TAILS)
    narrow = search(hard_only, scope, ANY_TOUR, WIDTHS[0])
    return narrow.route or search(hard_only, scope, ANY_TOUR, ONE_LABEL_EACH).route


def _improved(tables: Tables, scope: Scope, route: Route, widths: tuple[int, ...]) -> tuple[Route, bool]:
    """First the fewest unplaced minutes, then the shortest tour. Also says whether both are proven."""
    # A later tour start saves no unplaced minutes, so one start is enough for those, and far fewer labels.
    one_start = scope._replace(latest=scope.earliest)
    unplaced = unplaced_of(tables, route)
    fewest = unplaced == scope.floor
    for width in widths:
        if fewest:
            break
        fewer, complete = search(tables, one_start, fewer_unplaced_than(unplaced), width)
        route = fewer or route
        unplaced = unplaced_of(tables, route)
        fewest = complete or unplaced == scope.floor

    scope = scope._replace(floor=unplaced)
    for width in widths:
        shorter, complete = search(tables, scope, rank_of(tables, route, scope.latest), width)
        route = shorter or route
        if complete:
            return route, fewest
    return route, False
