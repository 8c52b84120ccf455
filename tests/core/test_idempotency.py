from threading import Event

from sqlalchemy import text

from app.booking.bookings import ledger
from app.core.db.database import in_transaction, transaction
from app.core.http.idempotency import forget_old_replies
from app.operations import tables
from tests.support.clients import at_once, ok, refused

KEY = {"Idempotency-Key": "first"}


def stay(area, start="10:00"):
    return {"area": area, "start": f"2027-03-16T{start}", "minutes": 20}


def test_a_repeat_gets_the_first_reply_and_books_nothing(council, carrier):
    body = stay(council.area(spots=2))
    first = ok(carrier.post("/v1/bookings", body, headers=KEY), 201)
    respelt = dict(reversed(body.items()))
    assert ok(carrier.post("/v1/bookings", respelt, headers=KEY), 201) == first
    assert carrier.all("/v1/bookings") == [first]
    assert carrier.events() == ["booking.confirmed"]


def test_a_key_cannot_be_used_for_another_body_or_route(council, carrier):
    area = council.area(spots=2)
    ok(carrier.post("/v1/bookings", stay(area), headers=KEY), 201)
    refused(carrier.post("/v1/bookings", stay(area, "11:00"), headers=KEY), 422, "idempotency_key_reused")
    refused(carrier.post("/v1/vehicles", {"plate": "V1"}, headers=KEY), 422, "idempotency_key_reused")
    refused(
        carrier.post("/v1/vehicles", {"plate": "V1"}, headers={"Idempotency-Key": "k" * 256}), 422, "invalid"
    )


def test_each_carrier_has_its_own_keys(council, carrier, rival):
    body = stay(council.area(spots=2))
    assert (
        len({ok(each.post("/v1/bookings", body, headers=KEY), 201)["id"] for each in (carrier, rival)}) == 2
    )


def test_a_refusal_is_repeated_too_and_leaves_nothing_behind(council, carrier):
    area = council.area()
    booking = carrier.book(area, "10:00")
    first = refused(council.try_closing(area, "09:00", "11:00", headers=KEY), 409, "bookings_affected")
    ok(carrier.delete(f"/v1/bookings/{booking['id']}"))
    assert (
        refused(council.try_closing(area, "09:00", "11:00", headers=KEY), 409, "bookings_affected") == first
    )
    assert council.all(f"/v1/areas/{area}/closures") == []


def test_a_repeat_while_the_first_is_in_flight_is_a_409(council, carrier, monkeypatch):
    body, write, begun, repeated = stay(council.area(spots=2)), ledger.write, Event(), Event()

    def slow(*arguments):
        begun.set()
        repeated.wait(10)
        return write(*arguments)

    def repeat():
        begun.wait(10)
        reply = carrier.post("/v1/bookings", body, headers=KEY)
        repeated.set()
        return reply

    monkeypatch.setattr(ledger, "write", slow)
    first, second = at_once([lambda: carrier.post("/v1/bookings", body, headers=KEY), repeat])
    refused(second, 409, "idempotency_in_flight")
    assert carrier.all("/v1/bookings") == [ok(first, 201)]


def test_a_key_that_is_shown_once_is_stored_nowhere(council):
    body = {"name": "Vans", "email": "vans@example.org"}
    first = ok(council.post("/v1/admin/carriers", body, headers=KEY), 201)
    assert ok(council.post("/v1/admin/carriers", body, headers=KEY), 201) == first | {"api_key": None}
    with transaction() as db:
        dump = str(
            [db.scalars(text(f"SELECT t::text FROM {name} t")).all() for name in tables.metadata.tables]
        )
    assert first["id"] in dump
    assert first["api_key"] not in dump


def test_replies_are_kept_for_a_week(council, carrier, time):
    def repeat():
        in_transaction(forget_old_replies)
        return carrier.post("/v1/vehicles", {"plate": "V1"}, headers=KEY).status_code

    assert repeat() == 201
    time.advance(days=7)
    assert repeat() == 201
    time.advance(minutes=1)
    assert repeat() == 409
