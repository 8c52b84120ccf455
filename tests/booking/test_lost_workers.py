"""Runs that are lost with their worker or with the broker."""

from contextlib import suppress
from itertools import pairwise

import pytest
from sqlalchemy import select

from app.booking.allocations import running, schedule, solving
from app.booking.allocations.models import Run
from app.core.db.database import in_transaction
from worker import lost_tasks


class Killed(BaseException):
    pass


def test_an_area_that_keeps_killing_its_worker_is_reported_and_never_waits_a_minute(
    council, carrier, time, work, monkeypatch
):
    van, fatal, sound = carrier.vehicle("AB123CD"), council.nightly(spots=2), council.nightly()
    requests = [carrier.request(area, at, vehicle=van) for area, at in ((fatal, "08:00"), (sound, "12:00"))]
    started, solve, tries = council.start_allocation(), solving.solve_area, []

    def dying(city, sheet, *more):
        if sheet.day.spots == 2 and len(tries) < 6:
            tries.append(time.now)
            raise Killed
        return solve(city, sheet, *more)

    monkeypatch.setattr(solving, "solve_area", dying)
    seen = set()
    for _ in range(60):
        with suppress(Killed):
            work()
        seen.add(
            (council.allocation(started)["status"], *(carrier.answer(each)["status"] for each in requests))
        )
        time.advance(seconds=5)
    assert {("failed", "pending", "confirmed"), ("done", "confirmed", "confirmed")} <= seen
    assert max((later - one).total_seconds() for one, later in pairwise(tries)) < 60


def test_a_worker_that_lost_its_lock_does_not_store_a_plan_over_its_successors(council, carrier, monkeypatch):
    carrier.request(council.nightly(), "08:00")
    council.start_allocation()
    run_id, solve = in_transaction(lambda db: db.scalar(select(Run.id))), solving.solve_area

    def killed(*_):
        raise Killed

    def overtaken(*day):
        monkeypatch.setattr(solving, "solve_area", killed)
        with pytest.raises(Killed):
            running.make_plan(run_id)
        return solve(*day)

    monkeypatch.setattr(solving, "solve_area", overtaken)
    running.make_plan(run_id)
    assert in_transaction(lambda db: db.execute(select(Run.state, Run.starts)).one()) == ("solving", None)


def test_what_an_emptied_broker_held_is_handed_out_again_at_once(council):
    council.nightly()
    council.start_allocation()
    lost = in_transaction(schedule.runs_to_dispatch)
    assert in_transaction(schedule.runs_to_dispatch) == []
    in_transaction(lost_tasks.make_due)
    assert in_transaction(schedule.runs_to_dispatch) == lost != []
