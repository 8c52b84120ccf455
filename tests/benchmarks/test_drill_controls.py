"""Each of the drill's checks passes with its guard on, and fails with it off.

The drill's own clients and checks run against the API in this process, where a test can remove a guard.
"""

from datetime import date, timedelta
from uuid import UUID

import pytest
from sqlalchemy import text

from app.booking.allocations import schedule
from app.booking.bookings import diary, rules
from app.booking.bookings import service as bookings
from app.booking.bookings.schemas import BookingIn
from app.booking.charges import record
from app.core.city import read_city
from app.core.db.database import in_transaction, transaction
from app.core.http import idempotency
from app.notify.events import backlog, delivery, feed
from benchmarks.drill import checks, clients, run
from benchmarks.drill import town as towns
from benchmarks.drill.closing import close_months
from benchmarks.drill.watch import Watch


@pytest.fixture
def town(http, admin_key, configure, monkeypatch):
    configure(webhook_allow_private=True)
    # So that a few dozen calls meet every case.
    monkeypatch.setattr(clients, "LOST_REPLIES", 0.5)
    monkeypatch.setattr(towns, "TURNED_AWAY", 0.3)
    monkeypatch.setattr(towns, "MORNING", range(480, 540, 5))
    monkeypatch.setattr(towns.Dispatcher, "_van", lambda self: self.draw.choice([self.vans[0]] * 3 + [None]))
    made = towns.Town([http], admin_key, date(2027, 3, 16), seed=1)
    yield made
    made.close()


@pytest.fixture
def drill(town, work, time, database_url):
    """Returns the checks that fail."""

    def commit_out_of_order():
        poller, overtaking = town.pollers[0], town.dispatchers[0]
        stay = {"area": "F1", "start": "2027-03-20T15:00", "minutes": 5, "reference": "slow"}
        carrier = UUID(town.council.all("/v1/admin/carriers")[0]["id"])
        with transaction() as db:
            slow = bookings.book(db, read_city(db), carrier, BookingIn(**stay))
            quick = stay | {"area": "F2", "reference": "quick"}
            overtaking.caller.must("POST", "/v1/bookings", quick)
            poller.step()
        town.record.bookings |= {"slow": {"id": str(slow.id)}, "quick": quick}

    def go():
        for dispatcher in town.dispatchers * 3:
            dispatcher.book()
        for dispatcher in town.dispatchers[::2]:
            for act in "request", "request", "request", "change", "withdraw":
                getattr(dispatcher, act)()
        next(each for each in town.dispatchers if each.bookings).cancel()
        commit_out_of_order()
        town.start_night(seconds=0.05)
        # The broker loses these tasks.
        in_transaction(schedule.runs_to_dispatch)
        town.pass_the_cutoff()
        for _ in range(4):
            time.advance(seconds=20)
            work()
            for webhook_id in in_transaction(delivery.webhooks_to_dispatch):
                delivery.deliver(webhook_id)
        close_months(database_url)
        return {checks.CHECKS[promise] for promise, how in checks.judge(town).items() if how}

    return go


def test_with_every_guard_on(drill, town, database_url):
    assert drill() == set()
    assert {"booked", "changed", "cancelled", "requested", "refused"} <= town.record.counts().keys()
    assert Watch(database_url).overtaken_events() == 1


def test_without_idempotency_keys(drill, monkeypatch):
    monkeypatch.setattr(idempotency, "once", lambda call, key, sent, work: work())
    assert checks.writes_are_there_once in drill()


def test_with_a_reply_that_leaves_before_its_commit(town, monkeypatch):
    """As when the process is killed between the two."""
    with monkeypatch.context() as fault:
        fault.setattr("sqlalchemy.engine.default.DefaultDialect.do_commit", lambda _, db: db.rollback())
        while not town.record.bookings:
            town.dispatchers[0].book()
    (broken,), (reference,) = [how for how in checks.judge(town).values() if how], town.record.bookings
    assert broken == [f"{reference} is there 0 times, not 1"]


def test_without_the_count_of_spots(drill, monkeypatch):
    monkeypatch.setattr(rules, "check_room", lambda *_: None)
    in_transaction(lambda db: db.execute(text("ALTER TABLE bookings DISABLE TRIGGER bookings_fit")))
    try:
        assert drill() == {checks.no_area_is_overbooked}
    finally:
        in_transaction(lambda db: db.execute(text("ALTER TABLE bookings ENABLE TRIGGER bookings_fit")))


def test_without_the_vehicles_diary(drill, monkeypatch):
    monkeypatch.setattr(diary, "check_diary", lambda *_, **options: None)
    assert drill() == {checks.no_van_is_in_two_places}


def test_without_handing_lost_work_out_again(drill, database_url, monkeypatch):
    monkeypatch.setattr(schedule, "DISPATCH_AGAIN", timedelta(days=1))
    assert drill() == {checks.requests_are_answered_once}
    watch = Watch(database_url)
    for seconds in 0, 61:
        watch.step(now=seconds)
    assert run.too_slow(watch.longest_wait) == ["a night waited 61 s"]


def test_without_calling_a_webhook_again(drill, monkeypatch):
    monkeypatch.setattr(backlog, "BACKOFF", ())
    assert drill() == {checks.events_are_delivered}


def test_with_events_numbered_as_they_are_written(drill, monkeypatch):
    monkeypatch.setattr(feed, "_NUMBER", text("UPDATE events SET position = serial WHERE position IS NULL"))
    assert drill() == {checks.pollers_missed_nothing}


def test_with_a_503_that_names_no_time(town, http):
    def once_without_it(reply):
        http.event_hooks["response"].remove(once_without_it)
        reply.status_code = 503

    http.event_hooks["response"].append(once_without_it)
    town.dispatchers[0].book()
    broken = [checks.CHECKS[promise] for promise, how in checks.judge(town).items() if how]
    assert broken == [checks.replies_were_proper]


def test_without_credits_for_what_is_changed_or_cancelled(drill, monkeypatch):
    monkeypatch.setattr(record, "credit_stays", lambda *arguments: None)
    assert drill() == {checks.statements_add_up}
