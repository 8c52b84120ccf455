"""Playing a day, spreading it, and choosing among areas."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from pytest import approx

from app.engine.allocation.check import InvalidPlan, check, measure
from app.engine.allocation.problem import Day, Method, Objective, Request, Taken
from app.engine.allocation.solve import solve
from app.engine.joint.check import check as joint_check
from app.engine.joint.problem import Area, Group, Option, Stop, Vehicle
from app.engine.joint.solve import spread_alone
from app.engine.joint.whole import solve_group
from app.engine.street.model import Spreading, Street
from app.engine.street.play import Visit, play
from app.studies.generator import generate_day
from tests.engine.joint.brute_force import brute_force, tiny_district

STREET = Street()


def blocked(visits, spots=1, street=STREET, **more):
    return play([np.array([spots])] * 2, visits, street, days=20_000, **more).blocked


def test_two_vans_back_to_back_meet_as_often_as_the_model_says():
    """By direct draws: the second comes before the first has left, or the other way round."""
    draw, met = Random(1), 0
    for _ in range(40_000):
        first, second = (slot + (draw.gammavariate(4, 1) - 3.67) * 5 for slot in (600, 620))
        met += abs(second - first) < 20 * draw.lognormvariate(-0.03, 0.25)
    assert blocked([Visit(0, 600, 0, 0, 20), Visit(0, 620, 0, 0, 20)]).sum() == approx(
        met / 40_000, abs=0.015
    )


def test_punctual_vans_block_nobody_and_a_blocked_van_holds_no_spot():
    punctual = Street(lateness=0, stay_spread=0)
    assert blocked([Visit(0, at, 0, 0, 20) for at in (600, 620)], street=punctual).tolist() == [0, 0]
    assert blocked([Visit(0, at, 0, 0, 20) for at in (600, 610, 625)], street=punctual).tolist() == [0, 1, 0]


def test_a_delay_is_carried_to_the_next_stop():
    """It stays 30 minutes in place of 20, so it reaches the second area at 635, where another is parked."""
    visits = [Visit(0, 600, 0, 0, 20), Visit(1, 625, 0, 0, 4, after=0, drive=5), Visit(1, 632, 0, 0, 20)]
    assert blocked(visits, street=Street(0, 0.5, 0)).tolist() == [0, 1, 0]


def test_a_van_that_never_books_comes_at_any_minute_of_its_window():
    visits = [Visit(0, 600, 600, 600, 50), Visit(0, 700, 600, 700, 1)]
    assert blocked(visits, street=Street(0, 0, 0), unbooked=0.4)[1] == approx(0.4 * 0.5, abs=0.01)


def spread_day(day, objective=Objective.TOTAL_SHIFT, caution=0, cap=10):
    alone = solve(day, objective, cap=cap, seconds=60)
    return alone, spread_alone(replace(day, spreading=Spreading(caution, rounds=200)), alone, cap)


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("gap", [0, 3])
def test_without_caution_every_objective_keeps_its_value_and_blocks_fewer(objective, gap):
    day = replace(generate_day(3, requests=24, spots=2), gap=gap)
    alone, spread = spread_day(day, objective)
    check(day, spread.starts, objective, 10)
    assert (spread.value, spread.status, spread.declined) == (alone.value, alone.status, alone.declined)
    assert measure(day, spread.starts, objective) == alone.value
    before = spread_alone(replace(day, spreading=Spreading(rounds=0)), alone, 10)
    assert before.starts == alone.starts
    assert sum(spread.blocked) < sum(before.blocked)


def test_caution_buys_slack_with_shift_and_claims_no_proof():
    day = Day(1, (Request("a", 600, 600, 20), Request("b", 620, 620, 20)))
    free, cautious = spread_day(day)[1], spread_day(day, caution=200)[1]
    assert (free.value, free.status) == (0, "optimal")
    assert (cautious.bound, cautious.status) == (0, "feasible")
    assert cautious.value + 200 * sum(cautious.blocked) < 200 * sum(free.blocked) - 30


@pytest.mark.parametrize(
    ("objective", "limit", "most"),
    [(Objective.ON_TIME, None, 0), (Objective.CAPPED_SHIFT, None, 3), (Objective.TOTAL_SHIFT, 2, 2)],
)
def test_hard_limits_hold_at_any_caution(objective, limit, most):
    day = Day(1, tuple(Request(str(at), at, at, 20, max_shift=limit) for at in (600, 620)))
    assert spread_day(day, objective, 1000, cap=3)[1].starts == (600 - most, 620 + most)


def test_a_stay_keeps_clear_of_one_that_is_booked():
    held = (Taken(600, 30),)
    assert spread_day(Day(1, (Request("a", 630, 700, 20),), taken=held, booked=held))[1].starts[0] >= 665


def test_a_vans_day_gets_slack():
    areas = tuple(Area(code, Day(1, (Request(code, 600, 700, 20),), spreading=Spreading())) for code in "AB")
    group = Group(areas, (Vehicle("V", (Stop("A", "A"), Stop("B", "B"))),), {("A", "B"): 5, ("B", "A"): 5})
    (one,), (other,) = solve_group(group).plans
    assert abs(one - other) >= 20 + 5 + 15


def with_choices(seed):
    """A tiny district in which some requests may walk, and some areas keep a gap."""
    group, draw = tiny_district(seed), Random(-seed)
    areas = tuple(replace(area, day=replace(area.day, gap=draw.choice([0, 0, 1]))) for area in group.areas)
    keys = [(area.code, each.id) for area in areas for each in area.day.requests]
    choices = {
        key: tuple(
            Option(area.code, draw.choice([0, 0, 1, 2]))
            for area in draw.sample(areas, draw.randint(0, len(areas)))
        )
        for key in draw.sample(keys, 2)
    }
    return replace(group, areas=areas, choices=choices)


@pytest.mark.parametrize("seeds", [range(start, start + 40) for start in range(0, 120, 40)], ids=str)
def test_tiny_choices_of_area_match_brute_force(seeds):
    for seed in seeds:
        group = with_choices(seed)
        result, best = solve_group(group, seed=seed), brute_force(group)
        assert (result.rank, result.status) == (best, "optimal"), seed
        spread = solve_group(group.spread_as(lambda _: Spreading(rounds=30)), seed=seed)
        assert spread.rank == best, seed
        assert (
            solve_group(group.spread_as(lambda _: Spreading(60, rounds=30)), seed=seed).rank[:2] == best[:2]
        ), seed


def test_the_checker_holds_a_walk_to_its_options_and_counts_it_in_the_stay():
    areas = Area("A", Day(1, (Request("a", 600, 600, 20),))), Area("B", Day(1, (Request("b", 622, 622, 20),)))
    group = Group(areas, choices={("A", "a"): (Option("B", 3),)})
    joint_check(group, ((599,), (622,)), {("A", "a"): "B"})
    with pytest.raises(InvalidPlan, match="at B, from minute 622 to 623"):
        joint_check(group, ((600,), (622,)), {("A", "a"): "B"})
    with pytest.raises(InvalidPlan, match="not among its options"):
        joint_check(group, ((600,), (622,)), {("A", "a"): "A"})


@pytest.mark.parametrize("method", Method)
def test_every_method_keeps_the_gap_and_lets_it_pass_closing_time(method):
    day = Day(1, tuple(Request(name, 600, 600, 20) for name in "ab"), open=((600, 645),), gap=5)
    assert sorted(solve(day, method=method).starts) == [600, 625]
    assert solve(day, Objective.LEAST_TIME_MOVED, method=method).value == 20
