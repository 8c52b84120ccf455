"""Sharing and continuity, against enumeration and the published costs, and as a user runs them.

One file, so that the search is seldom compiled twice at once.
"""

import csv
import json
import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np
import pytest
from typer.testing import CliRunner

from app.cli.study import study_app
from app.engine.toolkit.time_limit import Clock
from app.formats.day_json import day_from_json
from app.planning.study_kinds.sharing.inputs import read_case
from app.studies.continuity.exact import solve_pickups_exactly
from app.studies.continuity.floors import Keep, floors_from, require_counts, rounded_up
from app.studies.continuity.generator import generate_pickups
from app.studies.continuity.study import study_continuity
from app.studies.sharing.check import InvalidPlan, check
from app.studies.sharing.exact import solve_exactly
from app.studies.sharing.generator import generate_shared
from app.studies.sharing.problem import Carrier, Floor, InvalidMarket, Market, Order, Route, straight_lines
from app.studies.sharing.search import Effort
from app.studies.sharing.study import compare, plan_alone
from tests.support.markets import alone_among, every_assignment, least_cost, small_market

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples" / "studies"
DATA = ROOT.parent / "shared" / "data" / "sccvrp"
# These searches end by their patience, so a busy machine gives the same plans.
AMPLE = Effort(200, patience=8)

# Depots at 0 and 10 on a line, and customers at 1 and 9. Both carriers serve both.
LINE = Market(
    ("near A", "near B", "A", "B"),
    (Carrier("A", 2, 10), Carrier("B", 3, 10)),
    (Order(0, 0, 4), Order(0, 1, 4), Order(1, 0, 4), Order(1, 1, 4)),
    straight_lines(np.array([[1.0, 0], [9, 0], [0, 0], [10, 0]])),
    handover_cost=6,
)


def run(*arguments):
    return CliRunner().invoke(study_app, list(map(str, arguments)))


def as_json(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_each_of_a_pair_pays_half_of_one_handover():
    found = compare(LINE, AMPLE)

    assert [account.cost for account in found.alone.checked.accounts] == [18, 18]
    assert [account.cost for account in found.shared.checked.accounts] == [2 + 3, 2 + 3]


def test_a_handover_dearer_than_its_saving_is_not_made():
    shared = compare(replace(LINE, handover_cost=33), AMPLE).shared.checked

    assert (shared.cost, [account.own for account in shared.accounts]) == (36, [2, 2])


@pytest.mark.parametrize(
    ("market", "routes", "fault"),
    [
        (LINE, [(0, (0, 1)), (1, (2,))], "exactly one route"),
        (LINE, [(0, (0, 1)), (1, (2, 3)), (1, (0,))], "exactly one route"),
        (LINE, [(0, (0, 1, 2)), (1, (3,))], "overloaded"),
        (LINE, [(0, (0, 1, 0)), (1, (2, 3))], "too often"),
        (replace(LINE, orders=LINE.orders[:3]), [(0, (0,)), (1, (1, 2))], "does not serve"),
        (generate_pickups(0, 1), [(0, (0, 0)), (0, (1, 1, 2, 2))], "more than one tour"),
        (generate_pickups(0, 1), [(0, (0, 1, 1, 2, 2))], "too seldom"),
    ],
)
def test_the_checker_refuses(market, routes, fault):
    with pytest.raises(InvalidPlan, match=fault):
        check(market, tuple(Route(*route) for route in routes))


@pytest.mark.parametrize("floor", [Floor(own=2), Floor(orders=3), Floor(profit=55.01)])
def test_the_checker_holds_each_floor(floor):
    swapped = Route(0, (0, 2)), Route(1, (1, 3))

    check(LINE, swapped, (Floor(1, 2, 22 + 38 - 5), Floor()))
    with pytest.raises(InvalidPlan, match="floor"):
        check(LINE, swapped, (floor, Floor()))


@pytest.mark.parametrize("pickups", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_every_point_of_the_curves_matches_enumeration(seed, pickups):
    market = small_market(seed, pickups=pickups)
    assignments = list(every_assignment(market))
    keep = Fraction(1, 3), Fraction(2, 3), Fraction(4, 5)

    study = study_continuity(market, AMPLE, [Keep(*map(float, keep))] * len(market.carriers))

    assert study.alone.checked.cost == pytest.approx(sum(account[3] for account in alone_among(assignments)))
    assert study.free.checked.cost == pytest.approx(least_cost(assignments))
    assert study.chosen.checked.cost == pytest.approx(least_cost(assignments, keep))
    for (kind, share), outcome in study.curves.items():
        one = Keep(0, 0, 0)._replace(**{kind: Fraction(share).limit_denominator(100)})
        assert outcome.checked.cost == pytest.approx(least_cost(assignments, one)), (kind, share)


@pytest.mark.parametrize("pickups", [False, True])
@pytest.mark.parametrize(
    ("seed", "keep"), [(0, (0, 0, 0)), (1, (0.5, 0, 0)), (2, (0, 1, 0)), (3, (0, 0, 1)), (4, (0, 0, 9))]
)
def test_the_exact_models_prove_what_enumeration_finds(seed, keep, pickups):
    market = small_market(seed, pickups=pickups, orders=3 if pickups else 5)
    floors = floors_from([Keep(*keep)] * len(market.carriers), plan_alone(market, AMPLE).checked)
    least = least_cost(list(every_assignment(market)), keep)

    found, proven = (solve_pickups_exactly if pickups else solve_exactly)(market, Clock(200), floors)

    assert proven
    assert (found and found.cost) == (least and pytest.approx(least))


def test_floors_on_counts_are_refused_exactly_when_no_assignment_keeps_them():
    random, refused = Random(0), 0
    for seed in range(60):
        market = small_market(seed, orders=5)
        assignments = list(every_assignment(market))
        keeps = [Keep(random.choice((0, 0.5, 1)), random.choice((0, 1, 1.5))) for _ in market.carriers]
        wanted = [
            (k.own * was[1], k.orders * was[1])
            for k, was in zip(keeps, alone_among(assignments), strict=True)
        ]
        if any(
            all(a[0] >= own and a[1] >= count for a, (own, count) in zip(each, wanted, strict=True))
            for each in assignments
        ):
            require_counts(market, keeps)
        else:
            refused += 1
            with pytest.raises(InvalidMarket, match="cannot all hold"):
                require_counts(market, keeps)
    assert 10 < refused < 50


def test_counts_round_up_but_not_for_the_error_of_a_float():
    assert [rounded_up(1 / 3, 10), rounded_up(2 / 3, 15), rounded_up(0.07, 100)] == [4, 10, 7]


@pytest.mark.skipif(not DATA.is_dir(), reason="the published cases are not in ../shared/data/sccvrp")
def test_the_published_costs_are_reached():
    rows = list(csv.DictReader((DATA / "published.csv").read_text().splitlines()))
    assert len(rows) == 12
    for row in rows:
        found = compare(read_case((DATA / row["file"]).read_bytes(), None).market, Effort(200, patience=4))

        # The published 253.02 lies below what exhaustive search finds.
        shared = 253.28 if row["file"] == "vrps_3L.dat" else float(row["shared"])
        costs = found.alone.checked.cost, found.shared.checked.cost
        assert costs == pytest.approx((float(row["alone"]), shared), abs=0.02), row["file"]


@pytest.mark.parametrize("market", [generate_shared(0, 500, 5, 100), generate_pickups(0, 60)])
def test_with_no_time_at_all_there_is_still_a_whole_plan(market):
    found = compare(market, Effort(1e-9))

    assert check(market, found.shared.checked.plan).cost <= check(market, found.alone.checked.plan).cost


def test_the_generators_follow_the_recipes():
    shared, pickups = generate_shared(1, 1000), generate_pickups(1, 15, 150)

    assert len(shared.orders) == pytest.approx(1250, abs=50)
    assert (shared.distances[1000, 1001], shared.handover_cost) == (141.42, 50)
    depots = [carrier.depot for carrier in pickups.carriers]
    assert [pickups.distances[leg] for leg in pairwise([*depots, depots[0]])] == pytest.approx([200] * 3)
    away = [pickups.distances[depots[o.owner], end] for o in pickups.orders for end in (o.pickup, o.customer)]
    assert len(away) == 90
    assert 140 < max(away) <= 150


def test_the_commands_json_adds_up_from_the_table(tmp_path):
    rows = list(csv.DictReader((EXAMPLES / "sharing.csv").read_text().splitlines()))
    at = {row["customer"] or row["carrier"]: (float(row["x"]), float(row["y"])) for row in rows if row["x"]}

    (line,) = as_json("sharing", EXAMPLES / "sharing.csv", "--days", tmp_path, "--plot", tmp_path / "a.png")

    orders = [(*order, route["carrier"]) for route in line["routes"] for order in route["orders"]]
    assert sorted(o[:2] for o in orders) == sorted((r["customer"], r["carrier"]) for r in rows if r["size"])
    stops = [[r["carrier"], *(customer for customer, _ in r["orders"]), r["carrier"]] for r in line["routes"]]
    distance = sum(math.dist(at[a], at[b]) for route in stops for a, b in pairwise(route))
    pairs = {frozenset(order[1:]) for order in orders if order[1] != order[2]}
    assert line["shared"] == pytest.approx(distance + 2 * len(pairs))
    assert sum(each["saving"] for each in line["carriers"]) == pytest.approx(line["alone"] - line["shared"])
    handed = {
        (customer, each["from"], each["to"]) for each in line["handovers"] for customer in each["customers"]
    }
    assert handed == {order for order in orders if order[1] != order[2]}
    days = [
        day_from_json(json.loads((tmp_path / f"{plan}-Quay.json").read_text()))
        for plan in ("alone", "shared")
    ]
    assert [sorted(request.minutes for request in day.requests) for day in days] == [
        [15, 15, 15, 25, 25],
        [15, 15, 25],
    ]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_published_file_keeps_its_numbers_and_can_be_proven(tmp_path):
    legs = {(1, 2): 8, (1, 3): 1, (1, 4): 9, (2, 3): 9, (2, 4): 1}
    cost = " ".join(f"<{a},{b}>:{distance}," for (a, b), distance in legs.items())
    file = tmp_path / "line.dat"
    file.write_text(f"n=2; D={{3,4}}; CJ=[{{1,2}},{{1,2}}]; d=[[4,4],[4,4]]; Q=10; cv=6; cost=#[{cost}]#;")

    first, second = as_json("sharing", file, file, "--method", "exact", "--seconds", 200)

    assert (first["alone"], first["shared"], first["status"], second["shared"]) == (36, 10, "optimal", 10)
    routes = [(route["carrier"], sorted(route["orders"])) for route in first["routes"]]
    assert routes == [(1, [[1, 1], [1, 2]]), (2, [[2, 1], [2, 2]])]
    assert "no customer has an area" in run("sharing", file, "--days", tmp_path).stderr


def test_the_chosen_floors_hold_and_no_higher_floor_is_cheaper(tmp_path):
    floors = "--keep-own", "1/2", "--keep-profit", "90%"
    (line,) = as_json(
        "continuity", EXAMPLES / "continuity.csv", *floors, "--seconds", 0.5, "--plot", tmp_path / "a.svg"
    )

    for before, after in zip(line["alone"]["carriers"], line["with_floors"]["carriers"], strict=True):
        assert after["own"] >= 2
        assert after["profit"] >= 0.9 * before["profit"]
    for floor in "own", "orders", "profit":
        costs = [point["cost"] for point in line["curves"] if point["floor"] == floor]
        costs = [line["free"]["cost"], *costs, line["alone"]["cost"]]
        assert (len(costs), costs) == (7, sorted(costs))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--keep-orders", "1.25"), "cannot all hold: carriers 'North', 'River', 'West' need 15 orders"),
        (
            ("--keep-profit", "3"),
            "cannot all hold: the search found no plan that gives carrier 'North' a profit",
        ),
        (("--keep-own", "1.5"), "--keep-own 1.5"),
        (("--keep-own", "1/0"), "--keep-own 1/0"),
        (("--seconds", "nan"), "--seconds nan"),
        (("--generate", "shared"), "either files"),
    ],
)
def test_floors_and_options_that_cannot_hold_exit_2(options, cause):
    result = run("continuity", EXAMPLES / "continuity.csv", "--seconds", 0.2, *options, "--json")

    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_generated_cases_stand_beside_the_published_figures():
    (line,) = as_json("continuity", "--generate", "pickups", "--cases", 1, "--seconds", 0.2)

    assert [(each["radius"], each["published"]) for each in line["gains"]] == [
        (150, 0.12),
        (200, 0.28),
        (300, 0.43),
    ]
    assert [point["published"] for point in line["curves"] if point["published"]] == [
        0.14,
        0.21,
        0.1,
        0.17,
        0.17,
        0.21,
    ]
    gain = sum(each["gain"] for each in line["gains"]) / 3
    assert [point["gain"] + point["gain_lost"] for point in line["curves"]] == pytest.approx(
        [gain] * 15, abs=1e-5
    )
    assert "Own orders" in run("continuity", "--generate", "shared", "--cases", 1, "--seconds", 0.1).stdout
