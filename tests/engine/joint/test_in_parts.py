"""Large groups, with the sizes lowered so that small ones are cut."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from app.engine.allocation.problem import Objective
from app.engine.joint import in_parts
from app.engine.joint.check import check, rank
from app.engine.joint.cutting import cut
from app.engine.joint.layout import lay_out, owners_of
from app.engine.joint.part import Step, plan_part
from app.engine.joint.problem import Booked, Group, Option, Tour, places_of
from app.engine.joint.solve import reconcile
from app.engine.joint.splitting import Split
from app.engine.joint.whole import solve_alone, solve_group
from app.engine.street.model import Spreading
from app.formats.part_file import part_from_text, part_to_text
from app.studies.districts import generate_district
from benchmarks.towns import generate_town
from tests.engine.joint.brute_force import brute_force, tiny_district


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(in_parts, "LEAST_REQUESTS", 1)
    monkeypatch.setattr(in_parts, "MOST_ABROAD", 1)
    monkeypatch.setattr(in_parts, "PARTS_A_SET", 4)
    monkeypatch.setattr(in_parts, "ROUNDS", (30, 60, 60))
    monkeypatch.setattr("app.engine.joint.sharing.SHARING_PASSES", (30,))
    monkeypatch.setattr("app.engine.joint.bound.QUICK_ROUNDS", 100)
    monkeypatch.setattr("app.engine.joint.bound.ROUNDS", 100)


def planner(seen, lose=lambda index: False):
    def plan_parts(parts, count, deadline):
        for index, part in enumerate(parts):
            seen.append(part)
            assert part_from_text(part_to_text(part)) == part
            yield None if lose(index) else plan_part(part, 600)

    return plan_parts


def with_everything(seed):
    """Walks, tours, orders, sets, bookings, limits, objectives, fair shares and caution, all at once."""
    draw, town = random.Random(seed), generate_town(seed, 16)
    group, codes = town.group(), list(town.areas)
    terms = {
        "share_declines": True,
        "share_shift": seed % 2 == 1,
        "spreading": Spreading(30 * (seed % 3), rounds=20),
    }
    areas = []
    for area in group.areas:
        requests = (
            replace(each, max_shift=draw.choice([0, 10, None]), carrier=draw.choice("ab"))
            for each in area.day.requests
        )
        objective = draw.choice([Objective.TOTAL_SHIFT] * 3 + [Objective.FEWEST_MOVED, Objective.ON_TIME])
        areas.append(
            replace(
                area,
                objective=objective,
                day=replace(area.day, requests=tuple(requests), gap=draw.choice([0, 5]), **terms),
            )
        )
    choices = {
        key: (Option(key[0]), *(Option(code, 4) for code in draw.sample(codes, 2) if code != key[0]))
        for key in draw.sample(group.keys, 40)
    }
    vehicles = [
        draw.choice(
            [
                each,
                replace(
                    each, tours=(Tour(tuple(range(len(each.stops))), optional=(0,) * (len(each.stops) > 1)),)
                ),
                replace(each, stops=tuple(replace(stop, all_or_none=True) for stop in each.stops)),
                replace(
                    each,
                    stops=tuple(
                        replace(stop, after=at - 1 if at else None) for at, stop in enumerate(each.stops)
                    ),
                ),
                replace(each, booked=(Booked(draw.choice(codes), 600, 630),)),
            ]
        )
        for each in group.vehicles[4:]
    ]
    drives = {
        pair: town.drive(*pair) for each in vehicles for pair in product(places_of(each, choices), repeat=2)
    }
    return Group(tuple(areas), tuple(vehicles), drives, choices)


def test_a_cut_goes_between_districts_that_one_van_joins():
    districts = [generate_district(seed, 8, 20, prefix=f"D{seed}") for seed in range(4)]
    group = Group(
        tuple(area for each in districts for area in each.areas),
        tuple(van for each in districts for van in each.vehicles),
        {pair: minutes for each in districts for pair, minutes in each.drives.items()},
    )
    first, *others = group.vehicles
    far = others.pop()
    joined = replace(first, stops=first.stops + far.stops)
    group = Group(
        group.areas, (joined, *others), dict.fromkeys(product(joined.places, repeat=2), 5) | group.drives
    )
    layout = lay_out(group)
    owners = owners_of(layout)
    part_of = cut(layout, owners, np.ones(owners.max() + 1), 4, np.random.default_rng(0))
    assert sorted(np.bincount(part_of)) == [8] * 4
    assert Split(group, layout, owners, part_of).is_abroad.sum() == min(len(first.stops), len(far.stops))


@pytest.mark.parametrize("seed", range(4))
def test_the_parts_fit_together_under_every_rule_even_where_some_are_lost(seed):
    group, seen = with_everything(seed), []
    alone = solve_alone(group, seconds=5)
    result = reconcile(
        group, alone, seconds=600, plan_parts=planner(seen, lambda index: seed > 1 and index == 1)
    )
    check(group, result.plans, result.served_at)
    assert {part.step for part in seen} == {Step.IMPROVE, Step.SHARE, Step.SPREAD}


def test_the_plan_does_not_depend_on_who_plans_the_parts_and_mends_most_of_the_first_plan():
    group = generate_town(1, 64).group().spread_as(lambda usual: replace(usual, rounds=20))
    alone, seen = solve_alone(group, seconds=60), []
    result = reconcile(group, alone, seconds=600, plan_parts=planner(seen))
    assert reconcile(group, alone, seconds=600, cores=2).plans == result.plans
    assert len({tuple(area.code for area in part.group.areas) for part in seen}) > 4
    assert max(len(part.group.keys) for part in seen) < 0.6 * len(group.keys)
    assert sum(each.bound for each in alone) <= result.bound <= result.rank.weighted_shift
    first = reconcile(group, alone, plan_parts=lambda *_: ())
    assert result.rank.weighted_shift < first.rank.weighted_shift / 4


def test_with_no_time_or_no_planner_there_is_still_a_checked_plan_that_serves_everyone():
    group = generate_town(2, 60).group()
    alone = solve_alone(group, seconds=60)
    for result in reconcile(group, alone, seconds=0), reconcile(group, alone, plan_parts=lambda *_: ()):
        check(group, result.plans)
        assert result.undrivable > 0 == rank(group, result.plans).declined


def test_the_search_ends_once_a_cut_gains_nothing():
    group, seen = generate_town(2, 60).group(), []
    reconcile(group, solve_alone(group, seconds=60), plan_parts=planner(seen, lambda _: True))
    assert {part.rounds for part in seen if part.step == Step.IMPROVE} == {30}


def test_bounds_from_parts_are_true():
    for seed in range(60):
        group = tiny_district(seed)
        result, best = solve_group(group, seed=seed), brute_force(group)
        assert result.declined_bound <= best[0], seed
        assert result.bound <= best[2] or result.rank[:2] != best[:2], seed


def test_a_group_that_no_cut_suits_is_planned_whole(monkeypatch):
    monkeypatch.setattr(in_parts, "MOST_ABROAD", 0.1)
    group, seen = generate_district(1, 8, 20), []
    assert reconcile(group, solve_alone(group, seconds=5), seconds=1, plan_parts=planner(seen)).undrivable
    assert seen == []
