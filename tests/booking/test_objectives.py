"""One spot, open from 09:00. Stays of 10, 20 and 30 minutes all wish to start at 09:00."""

import pytest

from app.engine.allocation.questions import Question
from app.engine.allocation.solve import solve
from app.formats.day_files import day_from_json
from tests.support.clients import hhmm, ok, refused


@pytest.fixture
def area(council, carrier):
    code = council.nightly(hours="09:00-18:00", cap_minutes=15)
    carrier.vehicle("BIKE", kind="cargo_bike")
    carrier.request(code, "09:00", minutes=10)
    carrier.request(code, "09:00", minutes=20, vehicle="BIKE")
    carrier.request(code, "09:00", minutes=30, goods="Medicine")
    return code


def order_of_stays(carrier):
    return [booking["minutes"] for booking in carrier.all("/v1/bookings")]


@pytest.mark.parametrize(
    ("objective", "value", "declined"),
    [
        ("on_time", 2, 2),
        ("total_shift", 10 + 30, 0),
        ("max_shift", 30, 0),
        ("capped_shift", 10, 1),
        ("fewest_moved", 2, 0),
        ("least_time_moved", 10 + 20, 0),
        ("hire", 2 * 10 + 10, 2),
    ],
)
def test_each_objective_reaches_its_optimum(council, carrier, area, allocate, objective, value, declined):
    ok(council.patch(f"/v1/admin/areas/{area}", {"objective": objective}))
    outcome = allocate()
    assert (outcome["objective"], outcome["status"]) == (objective, "optimal")
    assert (outcome["value"], outcome["bound"], outcome["declined"]) == (value, value, declined)
    assert len(carrier.all("/v1/bookings")) == outcome["confirmed"] == 3 - declined


def test_hire_says_what_to_hire_and_temporary_spots_then_serve_all(council, carrier, area, allocate):
    prices = [{"start": "09:05", "end": "00:00", "cost": 3}]
    ok(council.patch(f"/v1/admin/areas/{area}", {"objective": "hire", "hire_cost": prices}))
    advice = allocate(dry_run=True)
    assert [(hhmm(hire["start"]), hhmm(hire["end"]), hire["places"]) for hire in advice["hire"]] == [
        ("09:00", "09:10", 2),
        ("09:10", "09:20", 1),
    ]
    assert advice["value"] == 2 * 5 + 3 * (2 * 5 + 10)
    for hire in advice["hire"]:
        spots = {"start": hire["start"], "end": hire["end"], "spots": hire["places"], "reason": "Hired"}
        ok(council.post(f"/v1/admin/areas/{area}/temporary-spots", spots), 201)
    outcome = allocate()
    assert (outcome["value"], outcome["hire"], outcome["confirmed"]) == (0, [], 3)
    assert carrier.windows(area) == [("09:30", "18:00")]


@pytest.mark.parametrize(
    ("rule", "order"),
    [
        ({"goods": "medicine"}, [30, 10, 20]),
        ({"vehicle_kind": "cargo_bike"}, [20, 10, 30]),
        ({"goods": "medicine", "vehicle_kind": "cargo_bike"}, [10, 20, 30]),
    ],
)
def test_the_councils_weights_decide_who_goes_first(council, carrier, area, allocate, rule, order):
    ok(council.put("/v1/admin/priorities", {"items": [rule | {"weight": 10}]}))
    allocate()
    assert order_of_stays(carrier) == order


def test_a_weighted_carrier_is_the_last_to_be_declined(council, carrier, rival, area, allocate):
    rival.request(area, "09:00", minutes=40)
    rules = {"items": [{"carrier": rival.id, "weight": 2}]}
    refused(rival.put("/v1/admin/priorities", rules), 403, "forbidden")
    ok(council.put("/v1/admin/priorities", rules))
    allocate(objective="on_time")
    assert (order_of_stays(rival), order_of_stays(carrier)) == ([40], [])


def test_a_dry_run_changes_nothing(council, carrier, area, allocate):
    assert allocate(dry_run=True)["value"] == 40
    assert allocate(dry_run=True, spots=2)["value"] == 10
    assert allocate(dry_run=True, objective="capped_shift", cap_minutes=30, method="cbc")["value"] == 40
    assert {request["status"] for request in carrier.all("/v1/requests")} == {"pending"}
    assert carrier.events() == []
    assert not carrier.availability(area)["bookable"]
    carrier.request(area, "15:00")


def test_a_dry_run_of_a_past_day_solves_its_requests_as_if_they_had_no_slots(carrier, area, allocate, time):
    allocate(objective="on_time")
    bookings = carrier.all("/v1/bookings")
    time.advance(days=9)
    outcome = allocate(dry_run=True)
    assert (outcome["value"], outcome["confirmed"]) == (40, 3)
    assert carrier.all("/v1/bookings") == bookings


def test_a_run_shows_its_slots_and_the_day_that_it_solved(council, area, work):
    started = council.start_allocation(dry_run=True)
    work()
    plan = ok(council.get(f"/v1/admin/allocations/{started['id']}/areas/{area}"))
    assert sorted(hhmm(slot["start"]) for slot in plan["slots"]) == ["09:00", "09:10", "09:30"]
    assert solve(day_from_json(plan["day"])).value == 40


def test_the_overloaded_interval_is_reported(area, allocate):
    overload = allocate(dry_run=True)["overload"]
    assert (hhmm(overload["start"]), hhmm(overload["end"])) == ("09:00", "09:00")
    assert (overload["needed"], overload["offered"]) == (60, 30)


# The questions about the street are answered with the vans' whole days, which a day file lacks.
@pytest.mark.parametrize("question", [each for each in Question if each not in ("caution", "street")])
def test_a_dry_run_answers_a_planners_question_as_the_command_does(council, area, work, question):
    from app.engine.allocation.planning import answer

    def timeless(part):
        if isinstance(part, dict):
            return {key: timeless(value) for key, value in part.items() if key != "seconds"}
        return [timeless(item) for item in part] if isinstance(part, list | tuple) else part

    started = council.start_allocation(dry_run=True, question=question)
    work()
    plan = ok(council.get(f"/v1/admin/allocations/{started['id']}/areas/{area}"))
    assert timeless(plan["answer"]) == timeless(
        answer(question, day_from_json(plan["day"]), cap=15, seed=plan["seed"])
    )
