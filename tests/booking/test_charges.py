"""Tariffs, the record of charges, and statements. Prices are in cents."""

import csv
import io
from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook
from sqlalchemy import text
from sqlalchemy.exc import IntegrityError

from app.core.db.database import transaction
from app.core.time.clock import MINUTE
from app.kerbside.no_shows import releasing
from tests.support.clients import Council, at_once, ok, refused

TARIFFS = "/v1/admin/tariffs"
FEES = {"no_show_fee": 700, "late_cancel_fee": 300, "overstay_fee": 900}


def put(council, *items, currency="EUR", **fees):
    return council.put(TARIFFS, {"currency": currency, "items": items, **fees})


def lines(carrier):
    return [(each["kind"], each["amount"]) for each in carrier.all("/v1/charges")]


def path(booking):
    return f"/v1/bookings/{booking['id']}"


def close(council, month):
    return council.post("/v1/admin/statements", {"month": month})


def test_stays_are_free_until_there_is_a_tariff_and_after_it(council, carrier):
    area = council.area(spots=3)
    before = carrier.book(area, "09:00")
    assert (before["price"], ok(council.get(TARIFFS))["items"]) == (None, [])
    ok(put(council, {"areas": [area], "free_minutes": 10, "per_minute": 5}))
    assert ok(carrier.get("/v1/price", area=area, start=carrier.at("09:00"), minutes=30))["price"] == 100
    assert carrier.book(area, "09:00", 30)["price"] == 100
    assert carrier.book(area, "11:00", 10)["price"] == carrier.book(council.area(), "11:00")["price"] == 0
    ok(put(council))
    assert carrier.book(area, "09:00")["price"] is ok(carrier.get(path(before)))["price"] is None
    assert lines(carrier) == [("stay", 100)]


@pytest.mark.parametrize(
    ("start", "minutes", "kind", "price"),
    [
        ("2027-03-16T07:40", 30, "van", 10 * 2 + 10 * 10),
        ("2027-03-16T07:55", 30, "van", 25 * 10),
        ("2027-03-16T08:00", 30, "electric", 30),
        ("2027-03-20T08:00", 30, "van", 20 * 2),
        ("2027-03-21T23:50", 30, "van", 30 * 7),
        # The clocks skip from 02:00 to 03:00, when the Sunday price begins.
        ("2027-03-28T01:45", 30, "van", 5 * 2 + 15 * 7),
    ],
)
def test_each_minute_costs_what_its_tariff_says(council, carrier, start, minutes, kind, price):
    area = council.area()
    peak = {"weekdays": ["Mo", "Tu"], "start": "08:00", "end": "10:00", "per_minute": 10}
    sunday = {"weekdays": ["Su"], "start": "03:00", "end": "02:00", "per_minute": 7}
    clean = {"vehicle_kinds": ["Electric"], "per_minute": 1}
    ok(put(council, {"free_minutes": 10, "per_minute": 2}, peak, sunday, clean))
    assert carrier.book(area, start, minutes, vehicle=carrier.vehicle("V1", kind=kind))["price"] == price


def test_bad_tariffs_name_the_cause_and_change_nothing(council, carrier):
    area, other = council.area(), council.area()
    good = ok(put(council, {"per_minute": 1}, {"areas": [area], "per_minute": 5}))
    refused(put(council, {"per_minute": -1}), 422, "invalid", "per_minute")
    refused(put(council, {"per_minute": 0.5}), 422, "invalid", "per_minute")
    refused(put(council, no_show_fee=-1), 422, "invalid", "no_show_fee")
    refused(put(council, currency="Euro"), 422, "invalid", "ISO 4217")
    refused(put(council, {"areas": ["NOWHERE"]}), 422, "unknown_area", "NOWHERE")
    both = {"areas": [other, area], "per_minute": 6}
    refused(put(council, {"areas": [area], "per_minute": 5}, both), 422, "tariffs_contradict", area)
    night = {"weekdays": ["Su"], "start": "22:00", "end": "06:00", "per_minute": 1}
    refused(put(council, night, {"weekdays": ["Mo"], "per_minute": 2}), 422, "tariffs_contradict")
    carrier.book(area, "09:00")
    refused(put(council, {"per_minute": 1}, currency="GBP"), 409, "charges_open", "EUR", "2027-03")
    assert ok(council.get(TARIFFS)) == good


def test_a_price_is_fixed_until_its_carrier_changes_the_stay(council, carrier):
    area = council.area()
    ok(put(council, {"per_minute": 5}))
    booking = carrier.book(area, "09:00")
    ok(put(council, {"per_minute": 8}))
    assert ok(carrier.patch(path(booking), {"reference": "Order 7"}))["price"] == 100
    assert ok(carrier.patch(path(booking), {"minutes": 30}))["price"] == 240
    for _ in range(2):
        ok(carrier.delete(path(booking)))
    assert lines(carrier) == [("stay", 100), ("stay", -100), ("stay", 240), ("stay", -240)]


def test_a_move_by_the_council_never_raises_it(council, carrier):
    area, cheap = council.area(), council.area(lat=48.9)
    ok(
        put(
            council,
            {"per_minute": 2},
            {"start": "10:00", "end": "12:00", "per_minute": 9},
            {"areas": [cheap]},
        )
    )
    booking = carrier.book(area, "09:40")
    council.close(area, "06:00", "10:00", confirm=True)
    moved = ok(carrier.get(path(booking)))
    assert (moved["start"][11:16], moved["price"], lines(carrier)) == ("10:00", 40, [("stay", 40)])
    by_hand = council.patch(
        f"/v1/admin/bookings/{booking['id']}", {"area": cheap, "reason": "Works"}, confirm=True
    )
    assert (ok(by_hand)["price"], lines(carrier)) == (0, [("stay", 40), ("stay", -40)])


def test_a_stay_under_way_gets_no_cheaper_with_another_vehicle(council, carrier, time):
    ok(put(council, {"per_minute": 5}, {"vehicle_kinds": ["bike"]}))
    booking = carrier.book(council.area(), "09:00", vehicle=carrier.vehicle("V1"))
    time.set("2027-03-16T09:19")
    assert ok(carrier.patch(path(booking), {"vehicle": carrier.vehicle("B1", kind="bike")}))["price"] == 100


def test_the_night_and_tours_are_priced(council, carrier, night):
    nightly, area = council.nightly(), council.area()
    ok(put(council, {"per_minute": 3}))
    request = carrier.request(nightly, "09:00")
    stops = [{"area": area, "minutes": 10}, {"area": area, "minutes": 5}]
    assert ok(carrier.post("/v1/tours/plan", {"date": carrier.day, "stops": stops}))["price"] == 45
    assert carrier.tour(*stops)["price"] == 45
    night()
    assert carrier.answer(request)["booking"]["price"] == 60
    assert sum(amount for _, amount in lines(carrier)) == 105


def test_fees_are_those_of_the_booking_and_are_charged_once(council, carrier, warden, time):
    area = council.area(spots=3, check_in_required=True)
    ok(put(council, {"per_minute": 1}, **FEES))
    _absent, late, long = (carrier.book(area, "09:00", vehicle=carrier.vehicle(plate)) for plate in "ABC")
    ok(put(council, {"per_minute": 1}))
    time.set("2027-03-16T09:06")
    assert ok(carrier.delete(path(late)))["cancelled_late"]
    carrier.tap(long, "check-in")
    time.set("2027-03-16T09:30")
    releasing.sweep()
    ok(warden.post("/v1/enforcement/violations", {"plate": "C", "area": area}), 201)
    carrier.tap(long, "check-out")
    fees = [("stay", -20), ("late_cancel", 300), ("time_held", 6), ("no_show", 700), ("overstay", 900)]
    assert lines(carrier)[3:] == fees


def test_a_month_closes_into_statements_that_never_change(council, carrier, rival, time):
    area = council.area(spots=2)
    ok(put(council, {"per_minute": 5}))
    (
        carrier.book(area, "09:00", reference="=1+1"),
        carrier.book(area, "2027-04-02T09:00"),
        rival.book(area, "09:00", 7),
    )
    refused(close(council, "2027-03"), 409, "month_not_over")
    time.set("2027-04-01T00:00")
    mine, theirs = ok(close(council, "2027-03"), 201)["items"]
    assert [(each["number"], each["total"]) for each in (mine, theirs)] == [(1, 100), (2, 35)]
    refused(close(council, "2027-03"), 409, "month_closed", "2027-03")
    refused(carrier.get(f"/v1/statements/{theirs['id']}"), 404, "not_found")
    refused(carrier.get(f"/v1/exports/statements/{theirs['id']}"), 404, "not_found")

    credits = f"/v1/admin/charges/{carrier.all('/v1/charges')[0]['id']}/credits"
    refused(council.post(credits, {"reason": "Blocked", "month": "2027-03"}), 409, "month_closed")
    assert ok(council.post(credits, {"reason": "Blocked", "amount": 30}), 201)["month"] == "2027-04"
    refused(council.post(credits, {"reason": "Blocked", "amount": 71}), 409, "credit_too_large", "0.70 EUR")
    assert carrier.all("/v1/statements") == [mine]

    rows = list(
        csv.DictReader(io.StringIO(council.get("/v1/admin/exports/statements").content.decode("utf-8-sig")))
    )
    assert [(row["statement"], row["amount"], row["amount_minor"]) for row in rows] == [
        ("1", "1.00", "100"),
        ("2", "0.35", "35"),
    ]
    assert not rows[0]["reference"].startswith("=")
    book = CalamineWorkbook.from_filelike(
        io.BytesIO(rival.get(f"/v1/exports/statements/{theirs['id']}", format="xlsx").content)
    )
    assert Decimal(str(book.get_sheet_by_index(0).to_python()[1][-1])) == Decimal("0.35")

    time.set("2027-05-01T00:00")
    assert [(each["number"], each["total"]) for each in ok(close(council, "2027-04"), 201)["items"]] == [
        (3, 70)
    ]
    ok(put(council, {"per_minute": 1}, currency="GBP"))


@pytest.mark.parametrize(
    "sql", ["UPDATE charges SET amount = 1", "DELETE FROM charges", "DELETE FROM statements"]
)
def test_postgres_keeps_the_record(sql):
    with pytest.raises(IntegrityError, match="only be added to"), transaction() as db:
        db.execute(text(sql))


def test_credits_and_a_cancellation_at_once_give_back_no_more_than_was_charged(council, carrier):
    ok(put(council, {"per_minute": 5}))
    booking = carrier.book(council.area(), "09:00")
    credits = f"/v1/admin/charges/{carrier.all('/v1/charges')[0]['id']}/credits"
    at_once(
        [
            lambda: carrier.delete(path(booking)),
            *[lambda: council.post(credits, {"reason": "x", "amount": 40})] * 4,
        ]
    )
    assert sum(amount for _, amount in lines(carrier)) == 0


ACTS = ["book", "book", "change", "cancel", "move", "shut", "open", "tariff", "credit", "wait", "close"]


@settings(max_examples=8, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.lists(st.tuples(st.sampled_from(ACTS), st.integers(0, 59), st.booleans()), min_size=20, max_size=35)
)
def test_statements_add_up_to_the_charges_after_any_acts_and_repeats(http, wipe, time, acts):
    time.set("2027-03-31T23:00")
    council = Council(http, wipe(), "2027-03-31")
    area, carriers, made, closures, issued = (
        council.area(spots=2),
        [council.carrier(), council.carrier()],
        [],
        [],
        [],
    )
    ok(put(council, {"per_minute": 3, "free_minutes": 5}, **FEES))

    def later(minutes):
        return (time.now + MINUTE * minutes).isoformat()

    def act(name, number, key):
        who, booking = made[number % len(made)] if made else (carriers[0], {"id": carriers[0].id})
        once, charges = {"Idempotency-Key": key}, council.all("/v1/admin/charges") if name == "credit" else []
        if name == "book":
            stay, who = (
                {"area": area, "start": later(2 * number), "minutes": 10 + number},
                carriers[number % 2],
            )
            if (reply := who.post("/v1/bookings", stay, headers=once)).is_success:
                made.append((who, reply.json()))
        elif name == "change":
            reply = who.patch(path(booking), {"start": later(number), "minutes": 60 - number})
        elif name == "cancel":
            reply = who.delete(path(booking))
        elif name == "move":
            move = {"start": later(3 * number), "reason": "Works"}
            reply = council.patch(f"/v1/admin/bookings/{booking['id']}", move, confirm=True)
        elif name == "shut":
            closures.append(
                (reply := council.try_closing(area, later(number), later(400), confirm=True)).json()
            )
        elif name == "open" and closures:
            reply = council.delete(f"/v1/admin/areas/{area}/closures/{closures.pop()['id']}")
        elif name == "tariff":
            reply = put(
                council,
                {"per_minute": number % 7},
                {"start": "00:00", "end": "01:00", "per_minute": 9},
                **FEES,
            )
        elif charges:
            credits = f"/v1/admin/charges/{charges[number % len(charges)]['id']}/credits"
            reply = council.post(credits, {"reason": "Goodwill", "amount": 1 + number}, headers=once)
        elif name == "close":
            issued.extend((reply := close(council, "2027-03")).json().get("items", ()))
        else:
            time.advance(minutes=number)
            return
        assert reply.status_code < 500

    for step, (name, number, repeated) in enumerate(acts):
        for _ in range(1 + repeated):
            act(name, number, f"step {step}")
    time.set("2027-05-01T00:00")
    issued += ok(close(council, "2027-04"), 201)["items"]

    charges, sums, owed = council.all("/v1/admin/charges"), Counter(), Counter()
    for charge in charges:
        sums[charge["carrier"], charge["month"]] += charge["amount"]
        # What an officer gave back is no part of the price.
        owed[charge["booking"]] += charge["amount"] * (charge["kind"] == "stay" and not charge["note"])
    assert council.all("/v1/admin/statements") == issued
    assert [each["number"] for each in issued] == list(range(1, len(issued) + 1))
    assert {(each["carrier"], each["month"]): each["total"] for each in issued} == dict(sums)
    credited = {charge["booking"] for charge in charges if charge["note"]}
    for booking in council.all("/v1/admin/bookings"):
        if booking["id"] not in credited:
            assert owed[booking["id"]] == (0 if booking["status"] == "cancelled" else booking["price"])
    for charge in charges:
        assert sum(each["amount"] for each in charges if each["credits"] == charge["id"]) >= -max(
            0, charge["amount"]
        )
