"""A good tour through many stops: orders from annealing and from a beam, improved by the label search.

Effort is counted in moves and labels, never in seconds, so a tour always gets the same plan.
"""

import numpy as np

from app.engine.tours.annealing import Annealed, anneal, choices_within
from app.engine.tours.fitting import fitting_route
from app.engine.tours.labels import ANY_TOUR, NO_TAILS, Scope, fewer_unplaced_than, rank_of, search
from app.engine.tours.problem import MAX_STOPS
from app.engine.tours.tables import Ints, Route, Tables, hard_rules_only, stops_of, unavoidable, unplaced_of

# Together these take about a second for 60 stops on one core. The sizes were traded off on generated tours.
RUNS = 3
LENIENT_RUNS = 2
MOVES_A_STOP = 5000
POLISH_ROUNDS = 4
POLISH_REACH = 7
BEAM_EFFORT = 300_000_000  # the beam's width, times the steps that one label costs over all layers
WIDEST_BEAM = 20_000
POLISH_LABELS = 72_000  # a layer's width, times the options that each label may go on to

# How much of a stay may be unplaced beyond what the stop cannot avoid: nothing, and then steps up to all.
STRICT = (0.0,)
LENIENT = (0.0, 0.2, 0.5, 1.0)


def good_route(tables: Tables, earliest: int, latest: int) -> Route | None:
    floor = unavoidable(tables, earliest)
    width = POLISH_LABELS // max(len(tables.stay), MAX_STOPS)

    def rank(route: Route) -> int:
        return rank_of(tables, route, latest)

    def better_near(options: Ints, route: Route | None) -> Route | None:
        """Search the orders near that of `options`, with all options and starts."""
        scope = Scope(stops_of(tables, options), POLISH_REACH, earliest, latest, floor, NO_TAILS)
        return search(tables, scope, rank(route) if route else ANY_TOUR, width).route

    def polished(runs: list[Annealed]) -> list[Route]:
        """A route near the run's order. A run that breaks a hard rule has none, but may be near one."""
        own = [None if run.late else Route(run.options, run.starts) for run in runs]
        routes = [better_near(run.options, route) or route for run, route in zip(runs, own, strict=True)]
        return [route for route in routes if route]

    routes = polished(_runs(tables, STRICT, earliest, latest, RUNS))
    if built := _built_stop_by_stop(tables, earliest, floor):
        routes.append(better_near(built.options, built) or built)
    if (
        not floor
        and all(unplaced_of(tables, route) for route in routes)
        and (fitting := fitting_route(tables))
    ):
        routes.append(better_near(fitting.options, fitting) or fitting)
    if all(unplaced_of(tables, route) > floor for route in routes):
        routes += polished(_runs(tables, LENIENT, earliest, latest, LENIENT_RUNS))
    if not routes:
        routes = polished([least_late(tables, earliest)])
    if not routes:
        return None

    best = min(routes, key=rank)
    for _ in range(POLISH_ROUNDS):
        better = better_near(best.options, best)
        if better is None:
            break
        best = better
    return best


def least_late(tables: Tables, earliest: int) -> Annealed:
    """The order that comes closest to the hard rules, whatever is free."""
    runs = _runs(hard_rules_only(tables), STRICT, earliest, earliest, RUNS)
    return min(runs, key=lambda run: run.late)


def _built_stop_by_stop(tables: Tables, earliest: int, floor: int) -> Route | None:
    """A beam over all orders that leave no more unplaced than they must, keeping those that waste least.

    It beats annealing on a busy day, where a move shifts all later stays out of their gaps.
    """
    stops = len(tables.release)
    width = min(WIDEST_BEAM, BEAM_EFFORT // (stops**2 * (stops + len(tables.stay))))
    scope = Scope(np.arange(stops), stops, earliest, earliest, floor, NO_TAILS)
    return search(tables, scope, fewer_unplaced_than(floor + 1), width).route


def _runs(
    tables: Tables, shares: tuple[float, ...], earliest: int, latest: int, count: int
) -> list[Annealed]:
    """Annealing runs from different tour starts, since a run hardly moves a tour to another time of day."""
    choices = choices_within(tables, shares)
    each_stop = choices.first_choice[:-1]
    last_starts = np.maximum.reduceat(choices.start[:, -1], each_stop)
    work = int(np.sum(tables.least_stay + tables.least_drive))
    last = min(latest, max(earliest, min(int(last_starts.min()), int(last_starts.max()) - work)))
    first = min(last, int(choices.start[:, 0].min()))
    moves = MOVES_A_STOP * len(each_stop)
    return [
        anneal(tables, choices, earliest, latest, first + (last - first) * run // count, moves, seed=run)
        for run in range(count)
    ]
