from dataclasses import replace
from random import Random

import numpy as np
import pytest

from app.engine.allocation.check import InvalidPlan
from app.engine.allocation.problem import Day, InvalidDay, Objective, Request
from app.engine.joint import annealing, exact
from app.engine.joint.attempt import RESHUFFLE, Attempt
from app.engine.joint.bound import vehicle_bound
from app.engine.joint.check import check, clashes, rank
from app.engine.joint.layout import lay_out
from app.engine.joint.problem import Area, Group, Rank, Stop, Vehicle
from app.engine.joint.search import Search
from app.engine.joint.solve import place, reconcile
from app.engine.joint.whole import solve_alone, solve_group
from app.studies.districts import generate_district
from benchmarks.towns import generate_town
from tests.engine.joint.brute_force import brute_force, tiny_district


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in range(0, 300, 50)], ids=str)
def test_tiny_districts_match_brute_force(seeds):
    for seed in seeds:
        group = tiny_district(seed)
        result, best = solve_group(group, seed=seed), brute_force(group)
        assert (result.rank, result.status) == (best, "optimal"), seed
        assert result.bound <= best[2], seed
        assert rank(group, place(group, seconds=60)) == best, seed


def test_the_search_reaches_those_optima_without_branching(monkeypatch):
    monkeypatch.setattr(exact, "MAX_STAYS", 0)
    missed = [
        seed
        for seed in range(30)
        if solve_group(tiny_district(seed)).rank != brute_force(tiny_district(seed))
    ]
    assert len(missed) <= 1


def two_areas(objective=Objective.TOTAL_SHIFT, **stop):
    """One van wishes to be at A and at B at minute 600, for 20 minutes each. The drive takes 5."""
    areas = tuple(Area(code, Day(1, (Request(code, 600, 600, 20),)), objective) for code in "AB")
    return Group(
        areas, (Vehicle("V", (Stop("A", "A"), Stop("B", "B", **stop))),), {("A", "B"): 5, ("B", "A"): 5}
    )


def test_an_area_is_optimal_only_where_it_keeps_its_own_optimum():
    result = solve_group(two_areas())
    assert (result.rank.weighted_shift, result.bound, result.undrivable) == (25, 0, 1)
    assert [area.status == "optimal" for area in result.areas] == [area.value == 0 for area in result.areas]


@pytest.mark.parametrize(
    ("plans", "stop", "words"),
    [
        (((600,), (624,)), {}, "comes from A at 625"),
        (((610,), (600,)), {}, "due at A"),
        (((625,), (600,)), {"after": 0}, "against its order"),
        (((600,), (625,)), {"last": 620}, "not from 0 to 620"),
        (((600,), (1430,)), {}, "at B"),
    ],
)
def test_the_checker_names_what_is_broken(plans, stop, words):
    check(two_areas(), ((600,), (625,)))
    with pytest.raises(InvalidPlan, match=words):
        check(two_areas(**stop), plans)


def test_an_area_that_no_clash_touches_keeps_its_own_objective():
    """At C, `fewest_moved` moves the long stay alone, by 54 or more. The least shift moves two."""
    wishes = (Request("long", 600, 600, 60), *(Request(str(at), at, at, 2) for at in (600, 602, 604, 655)))
    linked = two_areas()
    third = Area("C", Day(1, (*wishes, Request("C", 900, 900, 10))), Objective.FEWEST_MOVED)
    van = Vehicle("V", (*linked.vehicles[0].stops, Stop("C", "C")))
    group = Group(
        (*linked.areas, third), (van,), dict.fromkeys([(a, b) for a in "ABC" for b in "ABC" if a != b], 5)
    )
    kept = solve_group(group).areas[2]
    assert (kept.status, kept.value) == ("optimal", 1)


def test_but_it_gives_way_where_that_saves_a_decline():
    """A and B allow no shift, and the van can keep both only if its stay at C moves."""
    areas = (
        Area("A", Day(1, (Request("A", 600, 600, 20, max_shift=0),))),
        Area("C", Day(1, (Request("C", 640, 640, 20),)), Objective.MAX_SHIFT),
        Area("B", Day(1, (Request("B", 590, 670, 20, max_shift=0),), open=((590, 670),))),
    )
    van = Vehicle("V", tuple(Stop(code, code) for code in "ACB"))
    group = Group(areas, (van,), dict.fromkeys([(a, b) for a in "ABC" for b in "ABC" if a != b], 5))
    assert solve_group(group).rank.declined == 0


@pytest.fixture(scope="module")
def district():
    group = generate_district(1, areas=6, vehicles=30, spots=(2,))
    return group, solve_alone(group, seconds=120)


@pytest.mark.parametrize("cores", [1, 2])
def test_a_district_is_drivable_and_one_seed_gives_one_plan(district, cores, monkeypatch):
    monkeypatch.setattr("app.engine.joint.search.PASSES", (30, 300))
    group, alone = district
    assert any(clashes(group, tuple(each.starts for each in alone)))
    first, second = (reconcile(group, alone, seconds=600, seed=7, cores=cores) for _ in range(2))
    assert first.plans == second.plans
    assert first.rank.declined == 0
    assert sum(each.value for each in alone) <= first.bound <= first.rank.weighted_shift


def test_vehicles_raise_the_bound_of_a_crowded_district(monkeypatch):
    monkeypatch.setattr("app.engine.joint.search.PASSES", (30, 300))
    group = generate_district(3, areas=6, vehicles=40, spots=(2,))
    alone = solve_alone(group, seconds=120)
    result = reconcile(group, alone, seconds=600)
    assert 1.5 * sum(each.value for each in alone) < result.bound <= result.rank.weighted_shift


def test_a_group_that_no_one_attempt_covers_is_still_covered_only_once(monkeypatch):
    monkeypatch.setattr("app.engine.joint.search.WIDE", 200)
    layout, attempts = lay_out(generate_town(1, 100).group()), []
    search = Search(layout, layout.stays["area"] >= 0, [Rank(0, 0, 0)] * 100, 0, 1, float("inf"))
    monkeypatch.setattr(Attempt, "improve", lambda attempt, _: attempts.append(attempt.chosen))
    search.spread([RESHUFFLE])
    assert (len(attempts) > 4, sorted(np.concatenate(attempts))) == (True, layout.requests.tolist())


def test_with_no_time_at_all_the_plan_is_still_drivable(district):
    result = reconcile(*district, seconds=0)
    assert (list(clashes(district[0], result.plans)), result.rank.declined) == ([], 0)


def test_without_vehicles_the_areas_keep_their_plans(district):
    group, alone = district
    assert reconcile(replace(group, vehicles=()), alone).areas == tuple(alone)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"drives": {("A", "B"): 5}}, "drive from B to A"),
        ({"vehicles": (Vehicle("V", (Stop("A", "B"),)),)}, "does not exist"),
        ({"vehicles": (Vehicle("V", (Stop("A", "A", 1), Stop("B", "B", 0))),)}, "circle"),
    ],
)
def test_a_group_that_makes_no_sense_is_refused(change, words):
    with pytest.raises(InvalidDay, match=words):
        replace(two_areas(), **change)


def test_the_kernels_of_the_first_release_still_mend_a_plan():
    stays, kerb, links = lay_out(two_areas())[:3]
    both, scratch = np.arange(2), (np.empty(5000), np.empty(2, dtype=np.int64), np.ones(1, dtype=np.int64))
    annealing.put_all(stays, kerb, both, np.array([600, 600]))
    assert not annealing.is_sound(stays, kerb, links, both)
    annealing.eject(stays, kerb, links, both)
    annealing.fill(stays, kerb, links, both, *scratch)
    assert annealing.anneal(stays, kerb, links, both, RESHUFFLE, 0, 300, *scratch)
    assert abs(np.diff(stays["start"])) >= 25


def test_the_bound_that_knows_of_vehicles_is_true_from_any_plan_and_mostly_tight():
    gaps = []
    for seed in range(150):
        group = tiny_district(seed)
        layout = lay_out(group)
        Attempt(layout, layout.requests, seed, lambda: False).settle()
        if not layout.rank(layout.requests).declined:
            gaps.append(brute_force(group)[2] - vehicle_bound(layout, lambda: False))
    assert min(gaps) == 0
    assert gaps.count(0) > len(gaps) / 2 > 10


def test_cliques_raise_the_bound_and_never_past_the_proven_best(monkeypatch):
    gains = 0
    for seed in range(40):
        draw = Random(seed)
        opens = [draw.randrange(600, 690) for _ in range(12)]
        wishes = (
            Request(str(n), at, at + draw.randrange(40), draw.randint(5, 25)) for n, at in enumerate(opens)
        )
        group = Group((Area("A", Day(1 + seed % 2, tuple(wishes), gap=seed % 3)),))
        (best,), layout = solve_alone(group, seconds=60), lay_out(group)
        Attempt(layout, layout.requests, seed, lambda: False).settle()
        bound = vehicle_bound(layout, lambda: False)
        assert (best.status, bound <= best.value) == ("optimal", True), seed
        with monkeypatch.context() as without:
            without.setattr("app.engine.joint.cliques.MOST_STAYS", 0)
            gains += bound > vehicle_bound(layout, lambda: False)
    assert gains > 5


def test_the_bound_on_declines_is_true_from_any_plan_and_often_above_the_areas_own():
    gaps, gains = [], 0
    for seed in range(200):
        group = tiny_district(seed)
        layout = lay_out(group)
        Attempt(layout, layout.requests, seed, lambda: False).settle()
        if layout.rank(layout.requests).declined:
            gaps.append(brute_force(group)[0] - (bound := vehicle_bound(layout, lambda: False)))
            gains += bound > sum(each.declined for each in solve_alone(group, seconds=60))
    assert min(gaps) == 0
    assert gaps.count(0) > len(gaps) / 2 > 10
    assert gains > 10
