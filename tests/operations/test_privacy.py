from threading import Event
from time import sleep

import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from app.booking.allocations.digest import write_digests
from app.booking.bookings import ledger
from app.core.db.database import in_transaction, transaction
from app.core.http.idempotency import forget_old_replies
from app.operations import tables
from app.operations.privacy.retention import apply_retention
from tests.support.clients import at_once, ok, refused

PERSONAL = ["SECRET1", "Order 7", "Ana's Vans", "ana@vans.test", "hooks.vans.test"]


def found(*words):
    """Each of the words that is anywhere in the database, with its table."""
    with transaction() as db:
        dump = {
            name: "".join(db.scalars(text(f"SELECT t::text FROM {name} t")))
            for name in tables.metadata.tables
        }
    return [(word, name) for word in words for name, rows in dump.items() if word in rows]


@pytest.fixture
def busy(council, carrier, rival, warden, time, work):
    """A carrier that has used every feature with its plate and reference, on 16 March."""
    ok(council.patch(f"/v1/admin/carriers/{carrier.id}", {"name": "Ana's Vans", "email": "ana@vans.test"}))
    own = {"vehicle": carrier.vehicle("SECRET1"), "reference": "Order 7"}
    street, nightly, other = council.area(), council.nightly(), council.nightly()
    ok(carrier.post("/v1/webhooks", {"url": "https://hooks.vans.test/"}), 201)
    ok(carrier.post("/v1/calendars", {"vehicle": "SECRET1"}), 201)
    booking = ok(
        carrier.post(
            "/v1/bookings",
            {"area": street, "start": carrier.at("10:00"), "minutes": 20, **own},
            headers={"Idempotency-Key": "k"},
        ),
        201,
    )
    ok(
        carrier.post(
            "/v1/tours",
            {"date": carrier.day, "stops": [{"area": street, "minutes": 5, "reference": "Order 7"}], **own},
        ),
        201,
    )
    rule = {"area": nightly, "earliest": "07:00", "latest": "07:00", "minutes": 20, "until": carrier.day}
    ok(carrier.post("/v1/standing-requests", rule | own), 201)
    tour = {"stops": [{"area": nightly, "minutes": 5, "earliest": "20:00"}], "until": carrier.day}
    ok(carrier.post("/v1/standing-tours", tour | own), 201)
    carrier.request(other, "10:00", max_shift_minutes=0, wait=True, **own)
    rival.book(street, "15:00")
    carrier.wait(street, "15:00", **own)
    time.set("2027-03-15T22:00")
    work()
    in_transaction(write_digests)
    time.set("2027-03-16T10:00")
    carrier.tap(booking, "link")
    carrier.tap(booking, "check-in")
    ok(carrier.try_tap(booking, "spot-taken", plate="SECRET1", note="Order 7"), 201)
    assert {word for word, _ in found(*PERSONAL)} == set(PERSONAL)
    return street


def usage(council):
    return ok(council.get("/v1/admin/reports/usage", by="area", first="2027-03-16", last="2027-03-16"))


def test_the_trail_says_who_changed_what(council, carrier, rival):
    area = council.area()
    booking = carrier.book(area, "10:00")
    rival.wait(area, "10:00")
    refused(council.try_closing(area, "10:00", "10:10"), 409, "bookings_affected")
    ok(carrier.delete(f"/v1/bookings/{booking['id']}"))
    ok(council.patch(f"/v1/admin/areas/{area}", {"hours": "10:05-18:00"}, confirm=True))
    trail = council.all("/v1/admin/audit")[2:]
    assert [(entry["actor"], entry["action"]) for entry in trail] == [
        ("admin", "add_area"),
        ("carrier", "booking.confirmed"),
        ("carrier", "join_waiting_list"),
        ("carrier", "booking.cancelled"),
        ("waiting list", "booking.confirmed"),
        ("waiting list", "waiting.served"),
        ("admin", "booking.changed"),
        ("admin", "change_area"),
    ]
    assert (trail[-1]["key_name"], trail[-1]["detail"]) == (
        "Tests",
        {"hours": "10:05-18:00", "confirm": True},
    )
    assert council.all("/v1/admin/audit", subject=booking["id"], carrier=carrier.id) == [trail[1], trail[3]]
    assert council.all("/v1/admin/audit", subject=area) == [trail[0], trail[-1]]


@pytest.mark.parametrize("statement", ["UPDATE audit SET actor = 'x'", "DELETE FROM audit", "TRUNCATE audit"])
def test_the_trail_cannot_be_changed(council, statement):
    council.area()
    with pytest.raises(DBAPIError, match="only be added to"), transaction() as db:
        db.execute(text(statement))


def test_after_the_retention_period_plates_go_and_statistics_stay(council, carrier, warden, busy, time):
    council.city(retention_days=30)
    ok(warden.post("/v1/enforcement/violations", {"plate": "SECRET1", "area": busy, "note": "Order 7"}), 201)
    ok(carrier.delete("/v1/vehicles/SECRET1"))
    time.set("2027-04-14T12:00")
    before, untouched = usage(council), found("SECRET1")
    apply_retention()
    assert found("SECRET1") == untouched
    recent = carrier.book(busy, "2027-04-15T10:00", vehicle=carrier.vehicle("KEPT"))

    time.set("2027-04-19T12:00")
    in_transaction(forget_old_replies)
    apply_retention()
    assert (found("SECRET1", "Order 7"), usage(council)) == ([], before)
    assert ok(carrier.get(f"/v1/bookings/{recent['id']}")) == recent
    assert len(ok(carrier.get("/v1/export"))["bookings"]) == len(carrier.all("/v1/bookings"))
    assert (len(carrier.all("/v1/tours")), len(carrier.all("/v1/tour-requests"))) == (2, 1)

    for key in council.all("/v1/admin/keys"):
        if key["carrier"] == carrier.id:
            ok(council.delete(f"/v1/admin/keys/{key['id']}"))
    time.advance(days=31)
    apply_retention()
    assert (found(*PERSONAL, "KEPT"), usage(council)) == ([], before)


def test_a_carriers_data_is_exported_whole_without_secrets_or_others(council, carrier, rival, busy):
    reply = carrier.get("/v1/export")
    assert reply.content == council.get(f"/v1/admin/carriers/{carrier.id}/export").content
    data = reply.json()
    assert [name for name, part in data.items() if not part] == ["people", "violations", "sensor_events"]
    assert sorted(data["bookings"], key=str) == sorted(carrier.all("/v1/bookings"), key=str)
    assert [word for word in (rival.id, "whsec_", carrier.key) if word in reply.text] == []


def test_erasure_waits_for_a_booking_that_is_under_way(council, carrier, monkeypatch):
    area, van, checked, check = council.area(), carrier.vehicle("SECRET1"), Event(), ledger.check_quotas

    def slowly(*arguments):
        checked.set()
        sleep(0.5)
        check(*arguments)

    def erase():
        checked.wait(60)
        return council.delete(f"/v1/admin/carriers/{carrier.id}", confirm=True)

    monkeypatch.setattr(ledger, "check_quotas", slowly)
    replies = at_once([lambda: carrier.try_booking(area, "10:00", vehicle=van, reference="Order 7"), erase])
    assert [reply.status_code for reply in replies] == [201, 200]
    assert (found("SECRET1", "Order 7"), council.all("/v1/admin/bookings", status="confirmed")) == ([], [])


def test_erasure_leaves_no_trace_of_who_it_was_and_frees_its_slots(council, carrier, rival, busy, time):
    time.set("2027-03-16T10:05")
    wait, path = rival.wait(busy, "10:15", 5), f"/v1/admin/carriers/{carrier.id}"
    refused(council.delete(path), 409, "confirmation_needed", "Ana's Vans")
    assert ok(council.delete(path, confirm=True)) == ok(council.delete(path, confirm=True))
    assert found(*PERSONAL) == []
    assert usage(council)["items"][0]["check_ins"] == 1
    assert ok(rival.get(f"/v1/waiting-list/{wait['id']}"))["status"] == "served"
    refused(carrier.get("/v1/bookings"), 401, "unauthorized")
    refused(council.patch(path, {"name": "Back"}), 409, "carrier_erased")
    refused(
        council.post("/v1/admin/keys", {"role": "carrier", "name": "Back", "carrier": carrier.id}),
        422,
        "unknown_carrier",
    )


def test_listing_a_rivals_plate_shows_nothing_of_where_a_warden_saw_it(council, carrier, rival, warden, time):
    here, elsewhere = council.area(code="SEEN-HERE"), council.area()
    carrier.vehicle("AB12")
    rival.book(elsewhere, "10:00", vehicle=rival.vehicle("AB12"))
    time.set("2027-03-16T10:05")
    seen = {"plate": "AB12", "area": here, "note": "At the clinic"}
    assert ok(warden.post("/v1/enforcement/violations", seen), 201)["verdict"] == "wrong_area"
    for path in "/v1/export", "/v1/exports/violations", "/v1/events":
        assert [word for word in (here, "clinic") if word in rival.get(path).text] == []
    assert "clinic" in council.get("/v1/admin/exports/violations").text


def test_exports_long_lists_and_a_plates_past_go_on_the_trail(council, carrier, warden):
    area, viewer, van = council.area(spots=2), council.key_for("viewer"), carrier.vehicle("SECRET1")
    carrier.book(area, "10:00", vehicle=van), carrier.book(area, "10:00")
    before = len(council.all("/v1/admin/audit"))
    for client, path, query in (
        (carrier, "/v1/export", {}),
        (warden, "/v1/enforcement/check", {"plate": van, "area": area}),
        (viewer, "/v1/admin/bookings", {}),
        (viewer, "/v1/admin/reports/usage", {}),
        (council, f"/v1/admin/carriers/{carrier.id}/export", {}),
        (warden, "/v1/enforcement/check", {"plate": van, "area": area, "at": "2027-03-14T10:00"}),
        (warden, "/v1/enforcement/violations", {"plate": van}),
        (viewer, "/v1/admin/bookings", {"vehicle": van}),
        (viewer, "/v1/admin/bookings", {"limit": 1}),
        (viewer, "/v1/admin/exports/bookings", {}),
        (viewer, "/cds/events/events", {}),
    ):
        assert client.get(path, **query).status_code == 200
    trail = council.all("/v1/admin/audit")[before:]
    assert [f"{entry['actor']} {entry['action']}" for entry in trail] == [
        "admin export_carrier",
        "warden check_plate",
        "warden list_violations",
        "viewer list_all_bookings",
        "viewer list_all_bookings",
        "viewer export_bookings",
        "viewer read_cds_events",
    ]
    assert (trail[0]["subject"], van in str(trail)) == (carrier.id, False)
