from dataclasses import replace

import pytest

from app.engine.allocation.baselines import GreedyPlan, greedy_2015, order_of_arrival
from app.engine.allocation.check import InvalidPlan, check
from app.engine.allocation.problem import Day, Objective, Request, Taken


def allowed(day, starts, objective):
    try:
        check(day, starts, objective, 2)
    except InvalidPlan:
        return False
    return True


@pytest.mark.parametrize("objective", [Objective.TOTAL_SHIFT, Objective.CAPPED_SHIFT, Objective.ON_TIME])
def test_each_arrival_takes_the_least_shifted_start_that_the_checker_allows(small_day, objective):
    for seed in range(80):
        day, expected = small_day(seed), ()
        for count, request in enumerate(day.requests, 1):
            so_far = replace(day, requests=day.requests[:count])
            options = [start for start in range(25) if allowed(so_far, (*expected, start), objective)]
            expected += (min(options, key=request.shift, default=None),)
        assert order_of_arrival(day, objective, 2) == expected


@pytest.mark.parametrize("objective", Objective)
def test_both_baselines_give_checked_plans(small_day, objective):
    for seed in range(80):
        day = small_day(seed)
        check(day, order_of_arrival(day, objective, 2), objective, 2)
        check(day, greedy_2015(day, objective, 2).starts, objective, 2)


def test_under_hire_a_van_that_finds_no_spot_hires_for_the_fewest_minutes():
    day = Day(1, (Request("a", 600, 600, 30), Request("b", 600, 620, 30)))
    assert order_of_arrival(day, Objective.HIRE) == greedy_2015(day, Objective.HIRE).starts == (600, 620)


def test_the_greedy_rule_puts_the_rest_before_or_after_a_sequence_shortest_first():
    day = Day(1, (Request("a", 600, 600, 30), Request("b", 601, 601, 20), Request("c", 602, 602, 10)))
    # c goes before a (12 early); b is then 29 late after a, rather than 31 early before c.
    assert greedy_2015(day, should_stop=lambda: True) == GreedyPlan((600, 630, 590), finished=False)


def test_a_swap_lets_the_tight_window_go_first():
    day = Day(1, (Request("wide", 600, 660, 30), Request("tight", 610, 610, 10)))
    assert greedy_2015(day, should_stop=lambda: True).starts == (600, 590)
    assert greedy_2015(day) == GreedyPlan((620, 610), finished=True)


def test_the_greedy_rule_works_around_a_closure():
    day = Day(2, (Request("a", 600, 640, 20), Request("b", 600, 640, 20)), taken=(Taken(590, 40, spots=2),))
    assert greedy_2015(day).starts == (630, 630)
