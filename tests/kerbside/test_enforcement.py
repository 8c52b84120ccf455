import pytest

from tests.support.clients import hhmm, ok, refused


@pytest.fixture
def booking(council, carrier):
    council.area(code="HERE", spots=3)
    council.area(code="THERE")
    return carrier.book("HERE", "10:00", vehicle=carrier.vehicle("AB-123-CD"), reference="Order 7")


def verdict(warden, plate="AB123CD", area="HERE", **query):
    return ok(warden.get("/v1/enforcement/check", plate=plate, area=area, **query))["verdict"]


@pytest.mark.parametrize(
    ("at", "here", "there"),
    [
        ("09:54", "no_booking", "no_booking"),
        ("09:55", "booked", "wrong_area"),
        ("10:24", "booked", "wrong_area"),
        ("10:25", "overstay", "no_booking"),
        ("12:20", "overstay", "no_booking"),
        ("12:21", "no_booking", "no_booking"),
    ],
)
def test_the_verdict_through_the_day(warden, booking, at, here, there):
    assert [verdict(warden, area=area, at=warden.at(at)) for area in ("HERE", "THERE")] == [here, there]


def test_a_plate_is_found_however_it_is_typed(warden, booking, time):
    time.set("2027-03-16T10:10")
    wide = "".join(chr(ord(letter) + 0xFEE0) for letter in "AB123CD")
    assert {verdict(warden, plate) for plate in ("ab-123 cd", " AB.123.CD ", wide)} == {"booked"}
    assert verdict(warden, "AB123CE") == "unregistered"
    assert verdict(warden, at="2027-03-16T09:10:00 00:00") == "booked"
    refused(warden.get("/v1/enforcement/check", plate="AB123CD", area="NOWHERE"), 422, "unknown_area")


def test_the_first_verdict_that_holds_counts_over_every_carrier_of_the_plate(warden, rival, booking, time):
    rival.book("THERE", "10:30", vehicle=rival.vehicle("AB123CD"))
    time.set("2027-03-16T10:40")
    assert [verdict(warden, area=area) for area in ("HERE", "THERE")] == ["wrong_area", "booked"]


def test_a_cancelled_stay_is_none_and_one_checked_out_has_ended(warden, carrier, booking, time):
    later = carrier.book("THERE", "15:00", vehicle="AB123CD")
    ok(carrier.delete(f"/v1/bookings/{later['id']}"))
    assert {verdict(warden, area="THERE", at=warden.at(at)) for at in ("15:10", "15:40")} == {"no_booking"}
    time.set("2027-03-16T10:00")
    carrier.tap(booking, "check-in")
    time.set("2027-03-16T10:08:30")
    carrier.tap(booking, "check-out")
    assert (verdict(warden), verdict(warden, at=warden.at("10:05"))) == ("overstay", "booked")
    ok(carrier.delete("/v1/vehicles/AB123CD"))
    assert verdict(warden, area="THERE") == "unregistered"


def test_a_warden_sees_who_is_due_and_who_overstays_but_not_whose_they_are(warden, carrier, booking, time):
    carrier.book("HERE", "10:30")
    carrier.book("HERE", "11:00")
    time.set("2027-03-16T10:00")
    carrier.tap(booking, "check-in")
    time.set("2027-03-16T10:24")
    assert [hhmm(stay["start"]) for stay in warden.all("/v1/enforcement/areas/HERE/due")] == [
        "10:00",
        "10:30",
    ]
    assert warden.all("/v1/enforcement/overstays") == []
    time.set("2027-03-16T10:25")
    assert [stay["plate"] for stay in warden.all("/v1/enforcement/overstays", area="HERE")] == ["AB123CD"]

    seen = {"plate": "ab 123 cd", "area": "HERE", "note": "Still unloading"}
    violation = ok(warden.post("/v1/enforcement/violations", seen), 201)
    assert (violation["verdict"], hhmm(violation["at"])) == ("overstay", "10:25")
    assert ok(warden.post("/v1/enforcement/violations", seen), 201) == violation
    assert warden.all("/v1/enforcement/violations", plate="AB-123-CD", date=warden.day) == [violation]
    refused(
        warden.post("/v1/enforcement/violations", seen | {"at": warden.at("15:00")}), 422, "invalid", "future"
    )

    replies = [
        warden.get(f"/v1/enforcement/{path}") for path in ("areas/HERE/due", "overstays", "violations")
    ]
    replies.append(warden.get("/v1/enforcement/check", plate="AB123CD", area="HERE"))
    for secret in carrier.id, booking["id"], "Test carrier", "Order 7", "example.org":
        assert secret not in "".join(reply.text for reply in replies)


def test_a_check_lists_the_bookings_here_that_name_no_plate(council, carrier, rival, warden, time):
    here, there = council.area(3), council.area()
    for area, start in (here, "10:00"), (here, "11:00"), (there, "10:00"):
        rival.book(area, start)
    ok(rival.delete(f"/v1/bookings/{rival.book(here, '10:05')['id']}"))
    carrier.book(here, "10:00", vehicle=carrier.vehicle("AB12"))
    time.set("2027-03-16T10:10")
    found = ok(warden.get("/v1/enforcement/check", plate="ZZ99", area=here))
    assert found["verdict"] == "unregistered"
    assert [(each["area"], each["start"][11:16]) for each in found["without_plate"]] == [(here, "10:00")]
    assert ok(warden.get("/v1/enforcement/check", plate="AB12", area=here))["without_plate"] == []
