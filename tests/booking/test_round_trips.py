"""What a booking asks of Postgres. Its speed follows from these counts."""

import re
from contextlib import contextmanager

import pytest
from psycopg.pq import Trace
from sqlalchemy import event, text

from app.core.db.database import engine, run_sql, transaction
from app.core.db.read_ahead import Query, read, reading_ahead
from app.core.http import idempotency
from tests.support.clients import ok, refused


@pytest.fixture
def round_trips(tmp_path):
    """Counts the times that the server says that it is ready, in the driver's own trace of the protocol."""

    @contextmanager
    def counting():
        counted = []

        def trace(connection, *_):
            connection.pgconn.trace(file.fileno())
            connection.pgconn.set_trace_flags(Trace.SUPPRESS_TIMESTAMPS)

        def untrace(connection, *_):
            connection.pgconn.untrace()

        with (path := tmp_path / "trace").open("w") as file:
            event.listen(engine(), "checkout", trace)
            event.listen(engine(), "checkin", untrace)
            try:
                yield counted
            finally:
                event.remove(engine(), "checkout", trace)
                event.remove(engine(), "checkin", untrace)
        counted.append(len(re.findall(rb"^B\t\d+\tReadyForQuery", path.read_bytes(), re.MULTILINE)))

    return counting


@pytest.fixture
def with_every_rule(council, carrier, rival, allocate):
    """Sends a booking with a vehicle and a key. Odd and even hours have an area each."""
    areas = [council.nightly(gap_minutes=5, no_return_minutes=30, max_stay_minutes=60) for _ in range(2)]
    allocate()
    ok(council.post("/v1/admin/city/recommended-rules"))
    ok(council.put("/v1/admin/tariffs", {"currency": "EUR", "items": [{"per_minute": 5}]}))
    ok(council.put(f"/v1/admin/carriers/{rival.id}/limit", {"reason": "Too many no-shows."}))
    van = carrier.vehicle("V1")

    def send(hour, key=None):
        stay = {"area": areas[hour % 2], "start": carrier.at(f"{hour:02}:00"), "minutes": 20, "vehicle": van}
        return carrier.post("/v1/bookings", stay, headers={"Idempotency-Key": key or str(hour)})

    return send


@pytest.mark.parametrize("after_a_refusal", [False, True])
def test_a_booking_under_every_rule_takes_four_statements(with_every_rule, round_trips, after_a_refusal):
    """The key, the locks, the reading and the writing, between BEGIN and COMMIT."""
    ok(with_every_rule(8), 201)
    if after_a_refusal:
        refused(with_every_rule(8, "another"), 409, "area_full")
    with round_trips() as counted:
        booking = ok(with_every_rule(9), 201)
    assert (counted, booking["price"]) == ([6], 100)
    assert ok(with_every_rule(9), 201) == booking


def test_a_repeat_that_just_misses_the_first_commit_books_nothing(council, carrier, monkeypatch):
    stay = {"area": council.area(spots=2), "start": carrier.at("10:00"), "minutes": 20}
    first = ok(carrier.post("/v1/bookings", stay, headers={"Idempotency-Key": "k"}), 201)
    unseen = [[(True, None, None, None, None)]]
    monkeypatch.setattr(idempotency, "read", lambda *asked: unseen.pop() if unseen else read(*asked))
    assert ok(carrier.post("/v1/bookings", stay, headers={"Idempotency-Key": "k"}), 201) == first
    assert (unseen, carrier.all("/v1/bookings")) == ([], [first])


@pytest.mark.parametrize("words", [[], ["a"], ['"{a, b}\\', "%(words)s", "NULL"]])
def test_queries_give_together_what_they_give_alone(council, words):
    queries = [
        Query("SELECT word, NULL::int FROM unnest(%(words)s::text[]) AS word", {"words": words}),
        Query("SELECT id FROM city WHERE id = %(id)s", {"id": 2}),
        Query("SELECT horizon_days FROM city WHERE id = %(id)s", {"id": 1}),
    ]
    with transaction() as db:
        alone = [run_sql(db, *query) for query in queries]
        with reading_ahead(db, queries):
            db.execute(text("UPDATE city SET horizon_days = 9"))
            assert [read(db, query) for query in queries] == alone
        assert read(db, queries[2]) == [(9,)]
    assert alone == [[(word, None) for word in words], [], [(30,)]]
