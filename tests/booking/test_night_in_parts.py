"""A large group on several workers, with the sizes lowered so that a small one is cut."""

import threading
from contextlib import nullcontext, suppress
from itertools import count

import pytest
from sqlalchemy import func, select

from app.booking.allocations import budget, parts, schedule
from app.booking.allocations.models import GroupPart
from app.core.db.database import in_transaction
from app.engine.joint import in_parts
from app.engine.joint.whole import solve_group
from app.formats.group_file import group_from_json
from benchmarks.towns import generate_town
from tests.booking.test_lost_workers import Killed
from tests.support.clients import ok


@pytest.fixture
def town(council, carrier, monkeypatch):
    monkeypatch.setattr(in_parts, "LEAST_REQUESTS", 1)
    monkeypatch.setattr(in_parts, "MOST_ABROAD", 1)
    monkeypatch.setattr(in_parts, "ROUNDS", (30, 30))
    generate_town(1, 16).send(council, [carrier])
    return council.start_allocation(seed=1, spread_rounds=10)


def watch_parts(monkeypatch, happen):
    """`happen` is called with the number of each try. Returns the parts that were planned."""
    plan_part, tries, planned = parts.plan_part, count(1), []

    def watched(part, seconds):
        happen(next(tries))
        planned.append((parts.part_to_text(part), threading.get_ident()))
        return plan_part(part, seconds)

    monkeypatch.setattr(parts, "plan_part", watched)
    return planned


def assert_all_is_confirmed_as_the_stored_run_gives(council, carrier, started):
    assert {each["status"] for each in carrier.all("/v1/requests", limit=1000)} == {"confirmed"}
    assert in_transaction(lambda db: db.scalar(select(func.count(GroupPart.id)))) == 0
    (joint,) = {
        tuple(area["joint"].items()) for area in council.allocation(started)["areas"] if area["joint"]
    }
    group, seed = group_from_json(ok(council.get(f"/v1/admin/allocations/{started['id']}/areas/T5/group")))
    assert solve_group(group, seconds=600, seed=seed).rank.weighted_shift == dict(joint)["value"]


def test_another_worker_takes_the_parts_that_the_joining_one_has_not_begun(
    council, carrier, town, work, monkeypatch
):
    def help_out(number):
        if number == 1:
            handed_out.extend(in_transaction(schedule.parts_to_dispatch) for _ in range(2))
            (helper := threading.Thread(target=parts.plan_open_parts)).start()
            helper.join()

    handed_out, planned = [], watch_parts(monkeypatch, help_out)
    work()
    first, again = handed_out
    assert first > 1 and again == 0
    assert [worker for _, worker in planned].index(threading.get_ident()) == first - 1
    assert len(dict(planned)) == len(planned)
    assert_all_is_confirmed_as_the_stored_run_gives(council, carrier, town)


def test_the_joining_worker_may_be_lost_again_and_again_and_no_part_is_planned_twice(
    council, carrier, town, work, time, monkeypatch
):
    def kill(number):
        if number in (3, 6, 9, 12):
            raise Killed

    planned = watch_parts(monkeypatch, kill)
    for _ in range(5):
        with suppress(Killed):
            work()
        time.advance(seconds=15)
    assert len(dict(planned)) == len(planned) > 4
    assert_all_is_confirmed_as_the_stored_run_gives(council, carrier, town)


def test_parts_that_always_fail_are_given_up_and_everyone_still_gets_a_slot(
    carrier, town, work, monkeypatch, caplog
):
    assert watch_parts(monkeypatch, lambda _: 1 / 0) == []
    work()
    assert "is given up after 3 tries" in caplog.text
    assert {each["status"] for each in carrier.all("/v1/requests", limit=1000)} == {"confirmed"}


def test_a_worker_that_hangs_with_a_part_does_not_hold_the_group_past_its_deadline(
    council, carrier, town, work, monkeypatch
):
    monkeypatch.setattr(budget, "seconds_for_group", lambda *_: 1)
    monkeypatch.setattr(parts, "GRACE_SECONDS", 0.1)
    monkeypatch.setattr(parts, "alone_with", lambda _: nullcontext(False))
    work()
    assert {each["status"] for each in carrier.all("/v1/requests", limit=1000)} == {"confirmed"}
