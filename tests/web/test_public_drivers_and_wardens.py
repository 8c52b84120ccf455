"""The public, drivers and wardens."""

import pytest

from tests.support.clients import ok


@pytest.fixture
def link(carrier):
    return ok(carrier.post(f"/v1/vehicles/{carrier.vehicle('AB 12')}/link"))


def test_anybody_sees_free_times_but_not_who_has_booked(council, carrier, visitor):
    area = council.area(name="Rua Áurea", hours="08:00-12:00")
    council.nightly(name="Market")
    carrier.book(area, "09:00", vehicle=carrier.vehicle("SECRET1"))
    page = visitor().get("/", date=carrier.day)
    page.shows("08:00\u201309:00 , 09:20\u201312:00", "Takes requests until 15 Mar 2027, 22:00")
    found = page.press("Show", q="AUREA rua")
    assert "Market" not in found.text
    assert "SECRET1" not in found.follow("Rua Áurea").shows("09:20\u201312:00 160").reply.text
    page.press("Show", q="%").shows("No area matches")
    assert page.press("Show", date="soon").marked() == {"date": "soon"}


def test_a_driver_works_through_the_days_stops(council, carrier, link, visitor, time):
    first, second = council.area(name="First"), council.area(name="Second")
    stays = [carrier.book(*stay, vehicle="AB12") for stay in ((first, "10:00"), (second, "11:00"))]
    phone = visitor()
    phone.get(link["url"]).shows("Tomorrow's stops", "Check-in opens on")
    time.set("2027-03-16T10:00")
    page = phone.get(link["url"]).shows("Today's stops").press("I have arrived").shows("Checked in")
    page = page.press("I have left")
    assert page.html.h1.text == "Second"
    page.press("+15").shows("11:15\u201311:35")
    assert [ok(carrier.get(f"/v1/bookings/{stay['id']}"))["status"] for stay in stays] == [
        "completed",
        "confirmed",
    ]


def test_a_vehicles_link_acts_for_no_other_vehicle_and_can_be_revoked(council, carrier, link, visitor, time):
    other = carrier.book(council.area(), "10:00", vehicle=carrier.vehicle("OTHER"))
    time.set("2027-03-16T10:00")
    assert (
        visitor().http.post(link["url"], data={"stop": other["id"], "action": "arrived"}).status_code == 404
    )
    ok(carrier.delete("/v1/vehicles/AB12/link"))
    visitor().get(link["url"]).shows("revoked", status=404)
    again = ok(carrier.post("/v1/vehicles/AB12/link"))
    ok(carrier.delete("/v1/vehicles/AB12"))
    carrier.vehicle("AB12")
    visitor().get(again["url"]).shows("revoked", status=404)


def test_a_sign_leads_to_the_vehicles_stops_or_books_on_the_spot(council, carrier, link, visitor):
    area, phone = council.area(code="A #1?", name="Mill Yard", max_stay_minutes=25), visitor()
    sign = phone.get("/sign/A%20%231%3F").shows("Mill Yard", "Free today")
    assert sign.press("Show my stops", plate="ab-12", code="000000").marked() == {"code": "000000"}
    sign.press("Show my stops", plate="ab-12", code=link["driver_code"]).shows("no booking here now")
    phone.get("/sign/A%20%231%3F").press("25 min").shows("The spot is yours until 12:25")
    assert [(each["area"], each["status"]) for each in carrier.all("/v1/bookings")] == [(area, "checked_in")]


def test_a_drivers_code_cannot_be_found_by_trying(council, link, visitor):
    sign = f"/sign/{council.area()}"
    forms = [visitor(address=f"198.51.100.{number}").get(sign) for number in range(2, 22)]
    assert {form.press("Show", plate="AB12", code="1").status for form in forms * 5} == {422}
    visitor().get(sign).press("Show", plate="AB12", code=link["driver_code"]).shows("Too many", status=429)


def test_a_warden_checks_a_plate_and_records_a_violation(council, carrier, patrol, time):
    here, there = council.area(name="Here"), council.area(name="There")
    booking = carrier.book(there, "10:00", vehicle=carrier.vehicle("AB12"))
    time.set("2027-03-16T10:05")
    page = patrol.get("/warden").press("Check", plate="ab-12", area=here)
    page.shows("Wrong area", "Its booking is at There, 10:00\u201310:20")
    assert page.press("Record it", note="x" * 1001).marked() == {"note": "x" * 1001}
    page.press("Record it", note="On the ramp").shows("is recorded")
    patrol.get("/warden/violations").shows("10:05 AB12 Wrong area Here On the ramp")
    patrol.get("/warden/due").shows("Nobody is due").press("Show", area=there).follow("AB12").shows("Booked")
    assert patrol.get("/warden").press("Check", plate="--").marked() == {"plate": "--"}

    ok(carrier.try_tap(booking, "spot-taken"), 201)
    patrol.get("/warden/taken").shows("There", "10:05").press("Dealt with").shows("No driver has reported")


def test_a_driver_who_would_miss_the_clients_window_is_asked(council, carrier, visitor):
    stop = {"area": council.area(), "minutes": 20} | dict.fromkeys(
        ["earliest", "latest"], carrier.at("10:00")
    )
    (booking,) = carrier.tour(stop)["bookings"]
    asked = visitor().get(carrier.tap(booking, "link")["url"]).press("+15").shows("start by", status=409)
    asked.press("Move my stops anyway").shows("10:15")
