"""A good tour through many stops: anneal for the order, then let the label search improve on it.

Effort is counted in moves and labels, never in seconds, so a tour always gets the same plan.
"""

import numpy as np

from app.engine.tours.annealing import Annealed, anneal, choices_within
from app.engine.tours.labels import ANY_TOUR, NO_TAILS, Scope, rank_of, search
from app.engine.tours.tables import Route, Tables, stops_of, unplaced_of

# Together these take about a second for 60 stops on one core.
RUNS = 4
MOVES_A_STOP = 8000
POLISH_ROUNDS = 3
POLISH_REACH = 5
POLISH_EFFORT = 600_000  # labels a layer, times the options of all stops...

# How much of a stay may be unplaced beyond what the stop cannot avoid: nothing, and then steps up to all.
STRICT = (0.0,)
LENIENT = (0.0, 0.2, 0.5, 1.0)


def good_route(tables: Tables, earliest: int, latest: int) -> Route | None:
    floor = sum(tables.least_unplaced[:, earliest].tolist())
    runs = _runs(tables, STRICT, earliest, latest)
    if all(run.late for run in runs):
        runs += _runs(tables, LENIENT, earliest, latest)

    def improved(order_of: Route, route: Route | None, reach: int) -> Route | None:
        scope = Scope(stops_of(tables, order_of.options), reach, earliest, latest, floor, NO_TAILS)
        cutoff = rank_of(tables, route, latest) if route else ANY_TOUR
        return search(tables, scope, cutoff, POLISH_EFFORT // len(tables.stay) // 10).route

    runs.sort(key=lambda run: run[:3])
    route = Route(runs[0].options, runs[0].starts) if runs[0].late == 0 else None
    for run in runs[:RUNS]:
        route = improved(Route(run.options, run.starts), route, POLISH_REACH) or route
    for _ in range(POLISH_ROUNDS):
        better = improved(route, route, POLISH_REACH) if route else None
        if better is None:
            break
        route = better
    return route


def _runs(tables: Tables, shares: tuple[float, ...], earliest: int, latest: int) -> list[Annealed]:
    """A run hardly moves a tour to another time of day, so the runs start at different times."""
    choices = choices_within(tables, shares)
    each_stop = choices.first_choice[:-1]
    last_starts = np.maximum.reduceat(choices.start[:, -1], each_stop)
    work = int(np.sum(tables.least_stay + tables.least_drive))
    last = min(latest, max(earliest, min(int(last_starts.min()), int(last_starts.max()) - work)))
    first = min(last, int(choices.start[:, 0].min()))
    moves = MOVES_A_STOP * len(each_stop)
    return [
        anneal(tables, choices, earliest, latest, first + (last - first) * run // RUNS, moves, seed=run)
        for run in range(RUNS)
    ]


def least_late(tables: Tables, earliest: int) -> Route:
    """The order that comes closest to the hard rules. A stay may start before the vehicle arrives."""
    best = min(_runs(tables, LENIENT[-1:], earliest, earliest), key=lambda run: run[:3])
    return Route(best.options, best.starts)
