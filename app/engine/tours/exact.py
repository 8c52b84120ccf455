"""The best tour through a few stops, with its proof.

The label search runs ever wider. A narrow run finds a good tour, whose rank prunes the next run, and the
first run that never fills its width is a proof.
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
from app.engine.tours.tables import Route, Tables, hard_rules_only, unavoidable, unplaced_of

# Labels a layer. Each run costs a small share of the next; the last bounds memory at about 120 MB.
WIDTHS = (16, 256, 4096, 65_536, 524_288)

# With one label for each set and last option, no layer has more than C(12, 6) * 6 * 8 = 44,352.
ONE_LABEL_EACH = 44_352


def best_route(tables: Tables, earliest: int, latest: int) -> Found:
    stops = len(tables.release)
    floor = unavoidable(tables, earliest)
    scope = Scope(np.arange(stops), stops, earliest, latest, floor, shortest_tails(tables))
    route, fewest = _fewest_unplaced(tables, scope)
    if route is None:
        return Found(None, True)
    scope = scope._replace(floor=unplaced_of(tables, route))
    for width in WIDTHS:
        shorter, complete = search(tables, scope, rank_of(tables, route, latest), width)
        route = shorter or route
        if complete:
            break
    return Found(route, fewest and complete)


def any_route(tables: Tables, earliest: int) -> Route | None:
    """A route that keeps the hard rules, if there is one. Free windows play no part."""
    hard_only = hard_rules_only(tables)
    stops = len(tables.release)
    scope = Scope(np.arange(stops), stops, earliest, earliest, 0, NO_TAILS)
    narrow = search(hard_only, scope, ANY_TOUR, WIDTHS[0])
    return narrow.route or search(hard_only, scope, ANY_TOUR, ONE_LABEL_EACH).route


def _fewest_unplaced(tables: Tables, scope: Scope) -> Found:
    """A later tour start saves no unplaced minutes, so one start is enough here, and far fewer labels."""
    scope = scope._replace(latest=scope.earliest)
    route, complete = search(tables, scope, ANY_TOUR, WIDTHS[0])
    if route is None and not complete:
        route = any_route(tables, scope.earliest)
    if route is None:
        return Found(None, True)
    for width in WIDTHS[1:]:
        if complete or unplaced_of(tables, route) == scope.floor:
            break
        fewer, complete = search(tables, scope, fewer_unplaced_than(unplaced_of(tables, route)), width)
        route = fewer or route
    return Found(route, complete or unplaced_of(tables, route) == scope.floor)
