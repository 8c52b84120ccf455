import json
from dataclasses import replace
from itertools import product
from math import inf

import pytest
from pytest import approx

from app.engine.toolkit.cbc_process import run_cbc
from app.engine.toolkit.time_limit import Clock
from app.planning.study_kinds.two_tier.inputs import TwoTierOptions, read
from app.studies.two_tier import model, solvers
from app.studies.two_tier.check import InvalidPlan, check
from app.studies.two_tier.generator import generate
from app.studies.two_tier.model import Model
from app.studies.two_tier.problem import (
    Delivery,
    Fleet,
    Leg,
    NoPlan,
    Order,
    Problem,
    Route,
    Satellite,
    Slot,
    Stop,
    Trip,
    Truck,
    Unloading,
)
from app.studies.two_tier.reach import first_bound
from app.studies.two_tier.search import Search
from app.studies.two_tier.solve import solve
from app.studies.two_tier.solvers import branch, linear_bound, read_plan
from tests.support.two_tier_oracle import least_cost, tiny_case

VARIANTS = list(product(Fleet, Delivery, Unloading))
PATIENT = 120


def generated(variant, seed=0, **size):
    options = TwoTierOptions(**dict(zip(("fleet", "delivery", "unloading"), variant, strict=True)))
    return read(json.dumps(generate(seed, **size)).encode(), options).problem


def agrees_with_enumeration(problem):
    """Whether the case has a plan."""
    least = least_cost(problem)
    if least == inf:
        with pytest.raises(NoPlan) as refusal:
            solve(problem, PATIENT)
        assert "may exist" not in str(refusal.value)
        return False
    result = solve(problem, PATIENT)
    assert result.proven and result.cost == approx(least)
    # The search often finds the optimum, and would hide a fault in the models.
    exact, relaxed = (Model(problem, Clock(PATIENT), exact=exact) for exact in (True, False))
    claim = branch(exact, Clock(PATIENT), None, lambda: None)
    assert claim.bound == approx(least) == sum(check(problem, read_plan(exact, claim.values)))
    assert first_bound(problem) <= least and 0 < linear_bound(relaxed, Clock(PATIENT)) <= least + 1e-6
    return True


@pytest.mark.parametrize("variant", VARIANTS, ids="-".join)
def test_each_variant_matches_enumeration(variant):
    first = 6 * VARIANTS.index(variant)
    assert sum(agrees_with_enumeration(tiny_case(seed, *variant)) for seed in range(first, first + 6)) >= 2


VAN = Truck("van", "dry", 10, 100, 2, 12)
LEGS = {
    ("Z", "A"): Leg(1, 5, 1, 3),
    ("A", "B"): Leg(1, 2, 0.5, 1),
    ("B", "Z"): Leg(1, 6, 9, 2),
    ("A", "Z"): Leg(1, 4, 9, 3),
}
RICE = Order("rice", "dry", 5, "Z", 0, {Slot("A", 1): 3})
SALT = Order("salt", "dry", 4, "Z", 0, {Slot("A", 3): 0, Slot("B", 3): 1})
OIL = Order("oil", "dry", 6, "Z", 5, {Slot("A", 6): 0})
STREET = Problem(
    9,
    ("Z",),
    {"A": Satellite(1, 6), "B": Satellite(1)},
    (VAN,),
    LEGS,
    (RICE, SALT, OIL),
    {"dry": 1},
    *VARIANTS[-1],
)
MORNING = Trip("Z", 0, (Stop("A", 1, 2, (RICE,)), Stop("B", 3, 4, (SALT,))))
NOON = Trip("Z", 5, (Stop("A", 6, 8, (OIL,)),))
PLAN = (Route(VAN, (MORNING, NOON), "Z"),)


def test_a_day_priced_by_arithmetic():
    assert check(STREET, PLAN) == (100, 5 + 2 + 6 + 5 + 4, 9 + 4 * 0.5 + 6, 3 + 1)
    assert solve(STREET, PATIENT).plan == PLAN


@pytest.mark.parametrize(
    "change, message",
    [
        ({"periods": 8}, "works until period 9"),
        ({"fleet": Fleet.UNCONTROLLED}, "goes back to a zone"),
        ({"delivery": Delivery.FIXED}, "'salt' is not expected at 'B'"),
        ({"unloading": Unloading.FIXED}, "stays 1 periods"),
        ({"fleet_sizes": {"dry": 0}}, "takes 1 trucks"),
        ({"satellites": {"A": Satellite(1, 5), "B": Satellite(1)}}, "passes on 6 in period 6"),
        ({"satellites": {"A": Satellite(1), "B": Satellite(0)}}, "'B' has 1 trucks in period 3"),
        ({"legs": LEGS | {("A", "B"): Leg(1, 2, 0, 1.5)}}, "drives 12.5"),
        ({"legs": LEGS | {("A", "B"): Leg(0, 2)}}, "reaches 'B' in period 2, not 3"),
        ({"legs": LEGS | {("B", "Z"): Leg(2, 2)}}, "leaves 'Z' before it is there"),
        ({"legs": LEGS | {("A", "Z"): None}}, "no leg from 'A' to 'Z'"),
        ({"orders": (RICE, SALT)}, "nobody gave"),
        ({"orders": (RICE, SALT, OIL, replace(OIL, id="tea"))}, "'tea' is delivered 0 times"),
    ],
)
def test_the_checker_holds_a_plan_to_each_rule(change, message):
    with pytest.raises(InvalidPlan, match=message):
        check(replace(STREET, **change), PLAN)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"size": 11}, "carries 11"),
        ({"size": 5}, "stays 2"),
        ({"ready": 6}, "ready"),
        ({"zone": "Y"}, "zone"),
        ({"product": "cold"}, "class"),
    ],
)
def test_the_checker_holds_an_order_to_its_truck(change, message):
    oil = replace(OIL, **change)
    with pytest.raises(InvalidPlan, match=message):
        check(replace(STREET, orders=(oil,)), (Route(VAN, (Trip("Z", 5, (Stop("A", 6, 8, (oil,)),)),), "Z"),))


def test_an_order_is_not_split_between_trucks_that_dock_together():
    """Three orders of 6 weigh less than two trucks of 10, and still need three."""
    orders = tuple(Order(name, "dry", 6, "Z", 0, {Slot("A", 1): 0}) for name in "abc")
    result = solve(Problem(4, ("Z",), {"A": Satellite(3)}, (VAN,), LEGS, orders), PATIENT)
    assert result.proven and result.cost == 3 * (100 + 5 + 6)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"fleet_sizes": {"dry": 1}}, "no plan exists: .* class 'dry' takes 2 trucks, and its fleet is 1"),
        (
            {"satellites": {"A": Satellite(1)}},
            "no plan exists: .* 'A' has 2 trucks in period 6, and docks is 1",
        ),
        ({"satellites": {"A": Satellite(2, 11)}}, "no plan exists: .* 'A' passes on 12 in period 6"),
    ],
)
def test_limits_that_cannot_hold_are_named(change, message):
    roomy = replace(
        STREET, orders=(OIL, replace(OIL, id="tea")), satellites={"A": Satellite(2)}, fleet_sizes={}
    )
    with pytest.raises(NoPlan, match=message):
        solve(replace(roomy, **change), PATIENT)


@pytest.mark.parametrize("variant", VARIANTS, ids="-".join)
def test_the_search_alone_plans_100_orders(variant):
    problem = generated(variant, orders=100, satellites=5, periods=24)
    search = Search(problem, clock := Clock(PATIENT), 0)
    while search.plan is None and search.steps < 1000:
        search.run(10, clock)
    assert first_bound(problem) < sum(check(problem, search.plan)) == approx(search.best.score.cost)


@pytest.mark.parametrize("fault", ["missing", "too large", "false bound"])
def test_without_a_proof_the_plan_is_not_called_optimal(fault, monkeypatch):
    if fault == "missing":
        monkeypatch.setattr(solvers, "executable", lambda: "/no/such/cbc")
    elif fault == "too large":
        monkeypatch.setattr(model, "MAX_VARIABLES", 5)
    else:
        monkeypatch.setattr(solvers, "_run", lambda *_: (solvers.Answer(None, None, None, True), ""))
    result = solve(STREET, 0.5)
    assert (result.plan, result.proven, result.bound) == (PLAN, False, first_bound(STREET))


def test_a_stopped_search_still_gives_its_bound(monkeypatch):
    def stopped_at_the_root(program, write, clock, options, waiting):
        return run_cbc(program, write, clock, [*options, "-maxNodes", "0", "-cuts", "off"], waiting)

    problem = generated(VARIANTS[-1], orders=15)
    relaxed, search = Model(problem, clock := Clock(PATIENT), exact=False), Search(problem, clock, 0)
    monkeypatch.setattr(solvers, "run_cbc", stopped_at_the_root)
    claim = branch(relaxed, clock, None, lambda: None)
    assert not claim.finished
    assert linear_bound(relaxed, clock) - 0.01 < claim.bound < sum(check(problem, search.plan))
