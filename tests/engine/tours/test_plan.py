"""Tours from the street, long tours, and what the planner refuses."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from numba.core.dispatcher import Dispatcher

from app.engine.tours import annealing, labels, profiles, tables
from app.engine.tours import plan as planner
from app.engine.tours.check import InvalidPlan, check
from app.engine.tours.plan import plan, stops_at_fault, warm_up
from app.engine.tours.problem import (
    MAX_END,
    MAX_MINUTE,
    MAX_STOPS,
    InvalidTour,
    Option,
    Plan,
    Stop,
    Tour,
    Visit,
)
from benchmarks.tours_cases import busy_tour, planted_tour

ANY_START = ((0, MAX_MINUTE),)
ALL_FREE = ((0, MAX_END),)


def stop(area=0, minutes=10, allowed=ANY_START, free=ALL_FREE):
    return Stop((Option(area, minutes, allowed, free),))


def stays(result):
    return [(visit.stop, visit.start, visit.end) for visit in result.visits]


@pytest.mark.parametrize(
    ("earliest", "latest", "start", "duration"), [(480, 480, 480, 70), (480, 510, 510, 40), (0, 900, 540, 10)]
)
def test_waiting_for_the_first_stay_counts(earliest, latest, start, duration):
    result = plan(Tour((stop(free=((540, 600),)),), ((0,),), earliest, latest))

    assert result == Plan((Visit(0, 0, 540, 550, 0),), start, duration, unplaced=0, proven=True)


def test_a_one_way_street_decides_the_order():
    result = plan(Tour((stop(0), stop(1)), ((0, 9), (2, 0)), 600, 600))

    assert stays(result) == [(1, 600, 610), (0, 612, 622)]


def test_a_longer_walk_beats_waiting_for_the_nearest_area():
    by_place = Stop((Option(0, 10, ANY_START, ((660, 700),)), Option(1, 16, ANY_START, ALL_FREE)))

    assert plan(Tour((by_place,), ((0, 1), (1, 0)), 600, 600)).visits == (Visit(0, 1, 600, 616, 0),)


def test_the_same_area_twice_keeps_the_margin_across_midnight():
    result = plan(Tour((stop(), stop(allowed=((1435, 1435),))), ((3,),), 1430))

    assert stays(result) == [(1, 1435, 1445), (0, 1448, 1458)]


def test_advice_waits_hours_to_save_one_unplaced_minute():
    result = plan(Tour((stop(free=((480, 487), (900, 904), (905, 909))),), ((0,),), 480, 480))

    assert (result.fits, result.unplaced, stays(result)) == (False, 2, [(0, 899, 909)])


def test_the_largest_numbers_overflow_nothing():
    far = ((MAX_MINUTE, MAX_MINUTE), (MAX_MINUTE, MAX_MINUTE))
    assert plan(Tour((stop(0, 1440), stop(1, 1440)) * 6, far)) is None
    assert plan(Tour((stop(0, 1440), stop(1, 1440)) * 7, far)) is None

    result = plan(Tour((stop(0, 1440, free=()),) * 4, ((0,),)))
    assert (result.unplaced, result.duration) == (MAX_END, MAX_END)


def test_twelve_stops_of_eight_options_that_want_one_gap_are_proven():
    """Three stays of 10 minutes at one area share a gap of 20, so 10 minutes are unplaced."""
    tour = busy_tour(1, 12, "flexible", options=8, taken=0, client_share=0)
    rival = stop(0, 10, ((600, 800),), ((700, 720),))

    result = plan(replace(tour, stops=(rival,) * 3 + tour.stops[3:]))

    assert (result.unplaced, result.proven) == (10, True)


@pytest.mark.parametrize(
    ("stops", "mode", "options", "taken", "window"),
    [
        (13, "semi", 1, 0.85, None),
        (25, "fixed", 8, 0.6, 120),
        (40, "flexible", 1, 0.6, None),
        (MAX_STOPS, "fixed", 1, 0, 5),
        (MAX_STOPS, "flexible", 3, 0.6, 45),
    ],
)
def test_a_long_tour_fits_and_is_as_short_as_the_hidden_one(stops, mode, options, taken, window):
    tour, hidden_duration = planted_tour(7, stops, mode, options, taken, window)

    result = plan(tour)

    assert result.fits
    assert result.duration <= hidden_duration
    assert not result.proven


def test_a_long_tour_along_one_road_drives_it_once():
    places = [7 * index % 30 for index in range(30)]
    road = tuple(tuple(abs(start - end) for end in places) for start in places)

    assert plan(Tour(tuple(stop(area) for area in range(30)), road)).duration == 30 * 10 + 29


def test_long_advice_names_only_the_stops_in_the_way():
    rival = stop(free=((600, 615),), allowed=((500, 700),))

    result = plan(Tour((rival, rival, *[stop()] * 14), ((0,),)))

    assert (result.unplaced, result.duration) == (5, 160)
    assert {visit.stop for visit in result.visits if visit.unplaced} <= {0, 1}


@pytest.mark.parametrize("others", [3, 20])
def test_two_clients_who_want_the_same_minute_are_named(others):
    at_ten = stop(allowed=((600, 605),))
    tour = Tour((at_ten, *[stop()] * others, at_ten), ((0,),))

    assert plan(tour) is None
    assert stops_at_fault(tour) == (0, others + 1)


def test_a_day_too_short_for_a_long_tour_names_some_stops():
    tour = Tour((stop(allowed=((600, 730),)),) * 15, ((0,),))

    assert plan(tour) is None
    assert stops_at_fault(tour)


def test_stops_that_close_before_the_tour_starts_are_named():
    tour = Tour((stop(allowed=()), stop(), stop(allowed=((400, 599),))), ((0,),), 600)

    assert plan(tour) is None
    assert stops_at_fault(tour) == (0, 2)


def test_threads_get_the_same_plan():
    tour = busy_tour(3, 14, "flexible", options=2)

    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(plan, [tour] * 2)) == {plan(tour)}


def test_every_kernel_is_warmed_up_and_releases_the_gil():
    warm_up()
    modules = annealing, labels, profiles, tables
    kernels = [item for module in modules for item in vars(module).values() if isinstance(item, Dispatcher)]

    assert kernels
    assert all(kernel.targetoptions["nogil"] for kernel in kernels)
    # A second signature would be a compilation in the middle of a call.
    assert all(len(kernel.signatures) == 1 for kernel in (annealing._anneal, labels._search, profiles._fill))


def test_the_types_import_without_numpy():
    code = "import sys, app.engine.tours.problem; sys.exit('numpy' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Tour((), ((0,),)), "number of stops is 0"),
        (lambda: Tour((stop(),) * 61, ((0,),)), "number of stops is 61"),
        (lambda: Tour((stop(1),), ((0,),)), "area of stop 0 is 1"),
        (lambda: Tour((stop(),), ((0, -1), (1, 0))), "from area 0 is -1"),
        (lambda: Tour((stop(),), ((0, 1), (1,))), "area 1 has 1 travel times"),
        (lambda: Tour((stop(),), ((0,),), 600, 500), "latest start is 500"),
        (lambda: Stop(()), "number of options is 0"),
        (lambda: stop(minutes=0), "minutes is 0"),
        (lambda: stop(allowed=((600, 500),)), "last start of an allowed range is 500"),
        (lambda: stop(free=((600, 600),)), "end of a free window is 600"),
    ],
)
def test_nonsense_is_refused_with_its_value(make, message):
    with pytest.raises(InvalidTour, match=message):
        make()


TOUR = Tour((stop(0), stop(1, allowed=((600, 620),), free=((616, 700),))), ((0, 4), (4, 0)), 590, 600)
PLAN = Plan((Visit(0, 0, 600, 610, 0), Visit(1, 0, 614, 624, 2)), 600, 24, 2, proven=False)


def with_last(**changes):
    return replace(PLAN, visits=(PLAN.visits[0], replace(PLAN.visits[1], **changes)))


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (with_last(stop=0), "serves stops"),
        (with_last(option=1), "no option 1"),
        (with_last(start=613, end=623), "before the arrival at 614"),
        (with_last(start=621, end=631), "may not start at 621"),
        (with_last(end=623), "stays 9 minutes"),
        (with_last(unplaced=0), "stop 1 has 2 unplaced"),
        (replace(PLAN, start=589), "outside 590 to 600"),
        (replace(PLAN, duration=23), "lasts 24"),
        (replace(PLAN, unplaced=0), "it has 2 unplaced"),
    ],
)
def test_the_checker_finds_each_kind_of_fault(broken, message):
    check(TOUR, PLAN)
    with pytest.raises(InvalidPlan, match=message):
        check(TOUR, broken)


def test_a_faulty_search_never_reaches_the_caller(monkeypatch):
    search = planner.best_route

    def a_minute_early(*arguments):
        route, proven = search(*arguments)
        route.starts[-1] -= 1
        return route, proven

    monkeypatch.setattr(planner, "best_route", a_minute_early)
    with pytest.raises(InvalidPlan):
        plan(Tour((stop(), stop()), ((0,),)))


@pytest.mark.parametrize(("stops", "options", "taken"), [(30, 1, 0.85), (40, 1, 0.85), (40, 2, 0.9)])
def test_a_long_tour_on_a_nearly_full_day_finds_the_order_that_fits(stops, options, taken):
    for seed in range(3):
        assert plan(planted_tour(seed, stops, "fixed", options, taken, None)[0]).fits, seed
