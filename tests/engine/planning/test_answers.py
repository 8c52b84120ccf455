import json
import random
import threading
from dataclasses import replace
from itertools import count, product

import pytest

from app.engine.allocation.planning import answer
from app.engine.allocation.problem import Day, Objective, Request, Taken
from app.engine.allocation.questions import Question
from app.engine.allocation.study import Study
from app.studies.generator import generate_day

# Three vans want one spot at 10:00 for 20 minutes: one comes 20 minutes early and one 20 late.
THREE_VANS = Day(1, tuple(Request(name, 600, 600, 20) for name in "abc"))


def column(found, key):
    return [plan[key] for plan in found["plans"]]


def starts_on_time(day, request):
    return [
        start
        for start in range(request.earliest, min(request.latest, day.last_start) + 1)
        if any(opens <= start and start + request.minutes <= closes for opens, closes in day.open)
    ]


def all_fit(day, requests, spots, parked=()):
    if not requests:
        return True
    held = [
        minute
        for one in day.taken
        for minute in range(one.start, one.start + one.minutes)
        for _ in range(one.spots)
    ]
    stays = (range(start, start + requests[0].minutes) for start in starts_on_time(day, requests[0]))
    return any(
        all(parked.count(minute) + held.count(minute) < spots for minute in stay)
        and all_fit(day, requests[1:], spots, (*parked, *stay))
        for stay in stays
    )


def test_the_overloaded_interval_names_its_requests():
    day = replace(THREE_VANS, requests=(*THREE_VANS.requests, Request("later", 900, 900, 5)))
    assert answer(Question.OVERLOAD, day)["overload"] == {
        "start": 600, "end": 600, "needed": 60, "offered": 20, "excess": 40, "request_ids": ["a", "b", "c"]
    }  # fmt: skip


@pytest.mark.parametrize("seed", range(4))
def test_no_objective_loses_at_its_own_measure_when_time_is_short(seed):
    draw = random.Random(seed)
    starts = [draw.randrange(480, 720) for _ in range(40)]
    asked = (
        Request(str(n), at, at + 10, draw.randint(5, 40), draw.randint(1, 3)) for n, at in enumerate(starts)
    )
    plans = answer(Question.OBJECTIVES, Day(2, tuple(asked)), seconds=0.02, seed=seed)["plans"]
    assert "feasible" in {plan["status"] for plan in plans}
    for own, other in product(plans, plans):
        aim = own["objective"]
        if aim not in other["not_allowed_under"]:
            assert own["declined"] <= other["declined"]
            # With declines, their weight is ranked before the measure.
            assert other["declined"] or own["scores"][aim] <= other["scores"][aim]


def test_each_plan_is_scored_under_every_measure():
    plans = {plan["objective"]: plan for plan in answer(Question.OBJECTIVES, THREE_VANS, cap=10)["plans"]}
    # Under a cap of 10, two fit: at 9:50 and 10:10.
    assert {name: (plan["declined"], plan["value"]) for name, plan in plans.items()} == {
        "on_time": (2, 2),
        "total_shift": (0, 40),
        "max_shift": (0, 20),
        "capped_shift": (1, 20),
        "fewest_moved": (0, 2),
        "least_time_moved": (0, 40),
        "hire": (0, 40),
    }
    assert list(plans["total_shift"]["scores"].values()) == [0, 40, 20, 40, 2, 40, 0]
    assert plans["total_shift"]["not_allowed_under"] == ["on_time", "capped_shift", "hire"]


def test_a_wider_cap_serves_more_vans():
    found = answer(Question.CAPS, THREE_VANS, cap=19)
    assert column(found, "cap") == [0, 10, 19, 20, 30, 45, 60, 90, 120, None]
    assert column(found, "declined") == [2, 1, 1] + [0] * 7
    assert column(found, "value") == [0, 20, 20] + [40] * 7
    assert set(column(found, "status")) == {"optimal"}


def test_each_further_spot_saves_one_vans_shift():
    found = answer(Question.SPOTS, THREE_VANS)
    assert (found["fewest_spots"], found["proven"]) == (3, True)
    assert (column(found, "spots"), column(found, "value")) == ([1, 2, 3], [40, 20, 0])
    assert column(found, "saves") == [None, {"declined": 0, "value": 20}, {"declined": 0, "value": 20}]


def test_an_area_with_spots_to_spare_is_shown_what_one_too_few_costs():
    found = answer(Question.SPOTS, replace(THREE_VANS, spots=9))
    assert (column(found, "spots"), column(found, "value")) == ([2, 3, 9], [20, 0, 0])


def test_no_number_of_spots_opens_a_closed_area():
    day = replace(
        THREE_VANS, requests=(*THREE_VANS.requests, Request("dawn", 300, 320, 5)), open=((480, 840),)
    )
    found = answer(Question.SPOTS, day)
    assert (found["fewest_spots"], found["never_on_time"], found["enough"]) == (None, ["dawn"], 3)


def test_more_vans_at_once_than_an_area_can_have_spots():
    day = replace(THREE_VANS, spots=999, taken=(Taken(600, 20, spots=998),))
    found = answer(Question.SPOTS, day, objective=Objective.ON_TIME)
    assert (found["fewest_spots"], found["never_on_time"], found["proven"]) == (None, [], True)


@pytest.mark.parametrize("seed", range(15))
def test_the_fewest_spots_agree_with_brute_force(small_day, seed):
    day = small_day(seed, most_requests=6)
    possible = [request for request in day.requests if starts_on_time(day, request)]
    found = answer(Question.SPOTS, day, objective=Objective.ON_TIME)
    assert found["never_on_time"] == [request.id for request in day.requests if request not in possible]
    assert found["enough"] == next(spots for spots in count(1) if all_fit(day, possible, spots))
    assert found["proven"]


def test_a_search_that_settles_nothing_proves_nothing(monkeypatch):
    monkeypatch.setattr(Study, "fits_on_time", lambda *_: None)
    # Two spots are needed, but only because of the taken one, which the overload test ignores.
    day = Day(1, (Request("a", 600, 600, 20),), taken=(Taken(600, 20),))
    found = answer(Question.SPOTS, day)
    assert (found["at_least"], found["enough"], found["proven"]) == (1, 2, False)


def test_the_night_gains_where_the_first_comer_blocks_a_tight_window():
    day = Day(1, (Request("wide", 600, 660, 30), Request("tight", 610, 610, 10)))
    found = answer(Question.GAIN, day)
    assert found["night"]["value"] == 0
    assert found["order_of_arrival"]["night_saves"] == {"declined": 0, "value": 20}
    assert found["greedy_2015"]["night_saves"] == {"declined": 0, "value": 0}
    on_time = answer(Question.GAIN, day, objective=Objective.ON_TIME)
    assert on_time["order_of_arrival"]["night_saves"]["declined"] == 1


@pytest.mark.parametrize("question", Question)
@pytest.mark.parametrize("requests", [0, 60])
def test_a_stopped_question_still_gives_a_whole_answer_as_json(question, requests):
    stop = threading.Event()
    stop.set()
    found = answer(question, generate_day(1, spots=2, requests=requests, pattern="early"), stop=stop)
    assert json.loads(json.dumps(found)) == found
    assert (found["question"], found["stopped"]) == (question, True)
    if question in (Question.CAPS, Question.SPOTS):
        ranks = list(zip(column(found, "declined"), column(found, "value"), strict=True))
        assert ranks == sorted(ranks, reverse=True), "more room must never look worse"
