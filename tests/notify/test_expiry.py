"""How events are stored, and how they expire."""

from uuid import UUID

import pytest
from sqlalchemy import text

from app.core.db.database import transaction
from app.core.db.packing import unpack
from app.notify.events import expiry
from app.notify.events.expiry import expire_events
from app.operations.privacy.retention import apply_retention
from tests.notify.test_events import push, subscribe  # noqa: F401
from tests.support.clients import ok, refused


@pytest.fixture
def book(council, carrier):
    """Books a stay for tomorrow, whatever the date is by then."""
    area = council.area(spots=99)
    return lambda day="2027-03-16", **more: ok(
        carrier.post("/v1/bookings", {"area": area, "start": f"{day}T10:00", "minutes": 20, **more}), 201
    )


def test_an_event_is_stored_in_under_a_third_of_its_length_and_comes_back_whole(carrier, book):
    booking = book(vehicle=carrier.vehicle("AB123CD"), reference='Żabka "7" \\')
    assert [event["data"] for event in carrier.all("/v1/events")] == [booking]
    with transaction() as db:
        stored = db.scalar(text("SELECT pg_column_size(data) + pg_column_size(packed) FROM events"))
    assert stored < len(str(booking)) / 3


def test_what_was_packed_once_stays_readable():
    packed = bytes.fromhex("01abc69650480e0ef4845a0b00")
    assert unpack(packed, UUID(int=7)) == (
        b'{"status":"no_show","carrier":"00000000-0000-0000-0000-000000000007","cause":"booking"}'
    )


def test_retention_blanks_the_plate_and_the_reference_of_an_event(council, carrier, book, time):
    booking = book(vehicle=carrier.vehicle("AB123CD"), reference="Order 7")
    council.city(retention_days=7)
    time.advance(days=9)
    apply_retention()
    assert carrier.all("/v1/events")[0]["data"] == booking | {"vehicle": None, "reference": None}


def test_events_are_kept_for_ever_unless_the_council_chooses(council, carrier, book, time):
    book()
    time.advance(days=3000)
    expire_events()
    assert carrier.events() == ["booking.confirmed"]
    refused(council.patch("/v1/admin/city", {"event_days": 6}), 422, "invalid")


@pytest.mark.parametrize("polled", [False, True])
def test_a_poller_is_told_only_if_it_has_missed_an_event(council, carrier, rival, book, time, polled):
    council.city(event_days=7)
    book()
    (first,) = carrier.all("/v1/events")
    book()
    last = carrier.all("/v1/events")[-1] if polled else None
    time.advance(days=7, minutes=1)
    kept = book("2027-03-23")
    expire_events()
    refused(carrier.get("/v1/events", cursor=first["cursor"]), 410, "cursor_expired", "without a cursor")
    (event,) = carrier.all("/v1/events")
    assert (event["data"], carrier.all("/v1/events", cursor=event["cursor"])) == (kept, [])
    assert last is None or carrier.all("/v1/events", cursor=last["cursor"]) == [event]
    assert rival.all("/v1/events", cursor=first["cursor"]) == []


def test_a_long_feed_expires_in_batches(council, carrier, book, time, monkeypatch):
    monkeypatch.setattr(expiry, "BATCH", 2)
    council.city(event_days=7)
    for _ in range(5):
        book()
    for wait, left in ({"days": 7}, 5), ({"minutes": 1}, 0):
        time.advance(**wait)
        expire_events()
        assert len(carrier.events()) == left


def test_an_event_stays_until_it_is_sent(council, carrier, book, receivers, subscribe, time):  # noqa: F811
    council.city(event_days=7)
    receiver = receivers()
    deliveries = f"/v1/webhooks/{subscribe(carrier, receiver.url)['id']}/deliveries"
    booking = book()
    time.advance(days=8)
    expire_events()
    push()
    assert ([body["data"] for body in receiver.bodies()], len(carrier.all(deliveries))) == ([booking], 1)
    expire_events()
    assert (carrier.events(), carrier.all(deliveries)) == ([], [])


def test_exports_reports_and_statements_do_not_change(council, carrier, book, time):
    ok(council.put("/v1/admin/tariffs", {"currency": "EUR", "items": [{"per_minute": 5}]}))
    council.city(event_days=7)
    book(vehicle=carrier.vehicle("V1"), reference="Order 7")
    ok(carrier.delete(f"/v1/bookings/{book()['id']}"))
    time.advance(days=30)
    ok(council.post("/v1/admin/statements", {"month": "2027-03"}), 201)

    def read():
        dates = {"first": "2027-03-15", "last": "2027-03-17"}
        paths = "exports/bookings", "exports/usage", "exports/fairness", "reports/usage"
        replies = [council.get(f"/v1/admin/{path}", **dates) for path in paths]
        replies += [council.get(f"/v1/admin/{path}") for path in ("exports/statements", "charges")]
        return [reply.raise_for_status().text for reply in replies]

    before = read()
    expire_events()
    assert (carrier.events(), read()) == ([], before)
