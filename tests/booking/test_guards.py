"""Each race is forced: both callers have read before either writes. Each has a control with its guard off."""

from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from threading import Barrier, BrokenBarrierError

import pytest
from sqlalchemy import select, text
from sqlalchemy.exc import DBAPIError, IntegrityError

from app.booking.bookings import ledger, locks
from app.core.db.database import engine, transaction
from app.council.areas.models import Area
from tests.support.clients import at_once, refused

RAW_BOOKING = text("""
    INSERT INTO bookings (id, area_id, carrier_id, starts_at, ends_at, status, version, created_at)
    SELECT gen_random_uuid(), id, :carrier, :start, :end, 'confirmed', 1, now() FROM areas WHERE code = :area
""")


def raw_stay(carrier, area, minute, minutes=20):
    """`minute` counts from 10:00 in Paris."""
    start = datetime(2027, 3, 16, 9, tzinfo=UTC) + timedelta(minutes=minute)
    return {"carrier": carrier.id, "area": area, "start": start, "end": start + timedelta(minutes=minutes)}


@contextmanager
def trigger_off():
    with transaction() as db:
        db.execute(text("ALTER TABLE bookings DISABLE TRIGGER bookings_fit"))
    try:
        yield
    finally:
        with transaction() as db:
            db.execute(text("ALTER TABLE bookings ENABLE TRIGGER bookings_fit"))


@pytest.fixture
def race(monkeypatch):
    """Holds each caller after its checks until the other is there too, or is plainly kept out by a lock."""

    def run(calls, without=None):
        barrier, check = Barrier(2), ledger.check_quotas

        def check_then_wait(*arguments):
            check(*arguments)
            with suppress(BrokenBarrierError):
                barrier.wait(30 if without else 0.5)

        monkeypatch.setattr(ledger, "check_quotas", check_then_wait)
        if without:
            monkeypatch.setattr(locks, without, getattr(locks, without).replace("FOR NO KEY UPDATE", ""))
        with trigger_off():
            return sum(reply.is_success for reply in at_once(calls))

    return run


@pytest.mark.parametrize(("without", "winners"), [(None, 1), ("AREAS", 2)])
def test_two_bookings_for_the_last_spot(council, carrier, rival, race, without, winners):
    area = council.area()
    assert (
        race([lambda each=each: each.try_booking(area, "10:00") for each in (carrier, rival)], without)
        == winners
    )


@pytest.mark.parametrize(("without", "winners"), [(None, 1), ("AREAS", 2)])
def test_two_changes_into_the_last_spot(council, carrier, race, without, winners):
    area, move = council.area(), {"start": carrier.at("10:00")}
    paths = [f"/v1/bookings/{carrier.book(area, start)['id']}" for start in ("08:00", "12:00")]
    assert race([lambda path=path: carrier.patch(path, move) for path in paths], without) == winners


@pytest.mark.parametrize(("without", "winners"), [(None, 1), ("AREAS", 2)])
def test_two_tours_for_the_last_spot(council, carrier, race, without, winners):
    tour = {"date": carrier.day, "stops": [{"area": council.area(hours="10:00-10:20"), "minutes": 20}]}
    assert race([lambda: carrier.post("/v1/tours", tour)] * 2, without) == winners


@pytest.mark.parametrize(("without", "winners"), [(None, 1), ("VEHICLES", 2)])
def test_one_vehicle_for_two_areas(council, carrier, race, without, winners):
    areas, van = [council.area(), council.area()], carrier.vehicle("V1")
    assert (
        race([lambda area=area: carrier.try_booking(area, "10:00", vehicle=van) for area in areas], without)
        == winners
    )


@pytest.mark.parametrize(("without", "winners"), [(None, 1), ("CARRIER", 2)])
def test_two_bookings_for_the_last_of_a_quota(council, carrier, race, without, winners):
    areas = council.area(), council.area()
    council.quotas({"per": "carrier", "open_bookings": 1})
    assert race([lambda area=area: carrier.try_booking(area, "10:00") for area in areas], without) == winners


def test_postgres_refuses_overbooking_from_raw_sql(council, carrier):
    area = council.area(spots=2)
    council.close(area, "12:00", "13:00")
    council.close(area, "14:00", "15:00", 1)
    with transaction() as db:
        for stay in (0, 30), (40, 20), (20, 30), (240, 20), (-1380, 1380):
            db.execute(RAW_BOOKING, raw_stay(carrier, area, *stay))
    for stay in (25, 5), (49, 5), (101, 20), (259, 5):
        with pytest.raises(IntegrityError, match="no spot free"), transaction() as db:
            db.execute(RAW_BOOKING, raw_stay(carrier, area, *stay))
    with pytest.raises(IntegrityError, match="no spot free"), transaction() as db:
        db.execute(
            text("UPDATE bookings SET ends_at = ends_at + interval '15 min' WHERE starts_at > '2027-03-16'")
        )


def test_raw_sql_cannot_overbook_by_racing(council, carrier):
    stay = raw_stay(carrier, council.area(spots=3), 0)

    def insert():
        with suppress(IntegrityError), transaction() as db:
            db.execute(RAW_BOOKING, stay)
            db.execute(text("SELECT pg_sleep(0.05)"))

    at_once([insert] * 12)
    assert len(carrier.all("/v1/bookings")) == 3
    with trigger_off():
        at_once([insert] * 12)
    assert len(carrier.all("/v1/bookings")) == 15


def test_raw_sql_cannot_overbook_from_an_old_snapshot(council, carrier):
    stay = raw_stay(carrier, council.area(), 0)
    strict = engine().execution_options(isolation_level="REPEATABLE READ")
    with strict.connect() as connection, pytest.raises(DBAPIError, match="READ COMMITTED"):
        connection.execute(RAW_BOOKING, stay)


def test_a_lock_that_is_never_freed_becomes_a_503(council, carrier):
    area = council.area()
    with transaction() as db:
        db.execute(select(Area).with_for_update())
        reply = carrier.try_booking(area, "10:00")
    refused(reply, 503, "busy")
    assert reply.headers["retry-after"].isdigit()
    carrier.book(area, "10:00")


def test_a_dropped_connection_is_replaced_unnoticed(council, carrier):
    area = council.area()
    at_once([lambda: carrier.windows(area)] * 6)
    others = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database()"
    with transaction() as db:
        db.execute(text(f"{others} AND pid <> pg_backend_pid()"))
    for hour in range(10, 16):
        carrier.book(area, f"{hour}:00")


def test_a_worker_is_never_handed_a_connection_that_the_server_has_ended():
    with transaction() as first, transaction() as second:
        idle = [db.scalar(text("SELECT pg_backend_pid()")) for db in (second, first)]
    with transaction() as db:
        assert db.scalar(text("SELECT pg_terminate_backend(:pid, 60000)"), {"pid": idle[0]})
        with transaction() as fresh:
            assert fresh.scalar(text("SELECT pg_backend_pid()")) not in idle
