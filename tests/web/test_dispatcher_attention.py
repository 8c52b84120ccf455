"""What needs a dispatcher's attention, and the remedy for each."""

import pytest
from sqlalchemy import update

from app.booking.bookings.models import Booking
from app.core.db.database import transaction
from tests.support.clients import hhmm, ok, refused

DAY = "2027-03-16"


@pytest.fixture
def van(carrier):
    return carrier.vehicle("AB1")


def live(carrier):
    return [
        (each["vehicle"], each["area"], hhmm(each["start"]), each["minutes"])
        for each in carrier.all("/v1/bookings")
        if each["status"] in ("confirmed", "checked_in")
    ]


def settled(page):
    assert page.status == 200 and not page.html.select(".attention li"), page.text
    return page


@pytest.fixture
def declined(council, carrier, rival, van, night):
    """The market has room for its 25 minutes only from 10:00, and the area next door at any time."""
    market = council.nightly(code="M", name="Market", hours="09:00-09:30,10:00-11:00")
    council.area(code="N", name="Next door", lat=48.851)
    council.close(market, "09:00", "09:10")
    request = carrier.request(market, "09:00", "10:00", 25, vehicle=van, reference="Order 7")
    ok(carrier.patch(f"/v1/requests/{request['id']}", {"latest": f"{DAY}T09:10", "max_shift_minutes": 0}))
    night()
    assert carrier.answer(request)["status"] == "declined"
    return request


def test_an_alternative_keeps_the_van_and_the_minutes_and_settles_the_decline(carrier, dispatcher, declined):
    day = dispatcher.get("/carrier").shows("Needs attention 1", "Take 10:00 here")
    settled(day.press("Take 09:00 at Next door, 111 m away")).shows("Booked: Next door", "Order 7")
    assert live(carrier) == [("AB1", "N", "09:00", 25)]
    assert carrier.answer(declined)["status"] == "confirmed"
    day.press("Take 10:00 here").shows("Only a request that is declined", status=409)
    dispatcher.get(f"/carrier/requests/{declined['id']}").shows("booked later")


def test_an_alternative_that_is_gone_leaves_the_decline_with_new_ones(carrier, rival, dispatcher, declined):
    day = dispatcher.get("/carrier")
    rival.book("M", "10:00")
    day = day.press("Take 10:00 here").shows("Take 10:20 here", status=409)
    assert live(carrier) == []
    settled(day.press("Do without"))


def test_a_program_takes_an_alternative_and_its_wait_ends(carrier, declined):
    path = f"/v1/requests/{declined['id']}/take-alternative"
    ok(carrier.post("/v1/waiting-list", {"request": declined["id"], "max_shift_minutes": 15}), 201)
    refused(carrier.post(path, {"area": "N", "start": "2027-03-17T09:00"}), 422, "invalid", "2027-03-16")
    booking = ok(carrier.post(path, {"area": "N", "start": f"{DAY}T09:00"}))["booking"]
    assert (booking["request"], booking["reference"]) == (declined["id"], "Order 7")
    assert [each["status"] for each in carrier.all("/v1/waiting-list")] == ["withdrawn"]


@pytest.fixture
def declined_round(council, carrier, van, night):
    area = council.nightly(code="M", name="Market")
    stop = {"area": area, "minutes": 25, "earliest": f"{DAY}T09:00", "latest": f"{DAY}T09:00"}
    asked = ok(carrier.post("/v1/tour-requests", {"date": DAY, "vehicle": van, "stops": [stop]}), 201)
    council.close(area, "08:00", "09:30", confirm=True)
    night()
    return f"/v1/tour-requests/{asked['id']}"


def test_a_declined_round_is_booked_as_near_to_its_times_as_is_free(carrier, dispatcher, declined_round):
    day = dispatcher.get("/carrier").shows("Declined AB1", "outside your times: 09:30 Market")
    settled(day.press("Book this instead")).shows("from 09:30 to 09:55")
    assert live(carrier) == [("AB1", "M", "09:30", 25)]
    assert ok(carrier.get(declined_round))["tour"]["status"] == "confirmed"


def test_a_declined_round_that_is_sent_with_other_stops_is_settled(carrier, dispatcher, declined_round):
    grid = dispatcher.get("/carrier").follow("Change the stops")
    grid = grid.press("Book or request").shows("no time", status=422)
    assert ok(carrier.get(declined_round))["status"] == "declined"
    settled(grid.press("Book or request", **{"stops[0].arrival": "11"}))
    assert live(carrier) == [("AB1", "M", "11:00", 25)]


def test_a_request_served_in_another_street_is_shown_until_it_is_kept(
    council, carrier, dispatcher, van, night
):
    market = council.nightly(code="M", name="Market", hours="09:00-09:20,12:00-14:00")
    council.nightly(code="N", name="Next door", lat=48.851)
    carrier.request(market, "10:00", "12:00", vehicle=van, walk_metres=200)
    council.close(market, "12:00", "13:00", confirm=True)
    night()
    day = dispatcher.get("/carrier").shows("Another street AB1", "You asked for Market.", "The walk adds")
    day.shows("Take 13:00 at Market")
    settled(day.press("Keep it"))
    assert live(carrier)[0][1] == "N"


def test_what_the_council_moves_or_cancels_needs_attention_each_time(council, carrier, dispatcher, van):
    area = council.area(code="M", hours="09:00-12:00")
    path = f"/v1/admin/bookings/{carrier.book(area, '09:00', 25, vehicle=van)['id']}"
    ok(council.patch(path, {"start": f"{DAY}T10:00", "reason": "A crane"}))
    stale = dispatcher.get("/carrier").shows("Moved booking AB1", "A crane")
    ok(council.delete(path, reason="A parade"))
    day = stale.press("Keep it").shows("Cancelled AB1", "A parade")
    settled(day.press("Take 10:00 here"))
    assert live(carrier) == [("AB1", "M", "10:00", 25)]


def test_a_booking_that_is_done_without_is_not_given_back(council, carrier, dispatcher, van):
    area = council.area(code="M", hours="09:00-10:00")
    carrier.book(area, "09:00", vehicle=van)
    closure = council.close(area, "09:00", "10:00", confirm=True)
    settled(dispatcher.get("/carrier").shows("Cancelled AB1").press("Do without"))
    ok(council.delete(f"/v1/admin/areas/M/closures/{closure['id']}"))
    assert live(carrier) == []


def test_a_request_that_lost_its_booking_with_its_set_takes_an_alternative(
    council, carrier, dispatcher, van, work
):
    market, quay = council.nightly(code="M"), council.nightly(code="Q", hours="12:00-12:20")
    carrier.request(market, "09:00", vehicle=van, all_or_none=True)
    carrier.request(quay, "12:00", vehicle=van, all_or_none=True)
    council.start_allocation(areas=[market])
    work()
    council.close(quay, "12:00", "12:20", confirm=True)
    council.start_allocation(areas=[quay])
    work()
    assert [each["status"] for each in carrier.all("/v1/bookings")] == ["cancelled"]
    dispatcher.get("/carrier").shows("Needs attention 2").press("Take 09:00 here").shows("Needs attention 1")
    assert live(carrier) == [("AB1", "M", "09:00", 20)]


def test_a_tight_booking_is_offered_a_time_with_slack(council, carrier, rival, dispatcher, van):
    area = council.area(code="M", hours="09:00-12:00")
    rival.book(area, "09:00")
    booking = carrier.book(area, "09:20", vehicle=van)
    with transaction() as db:
        db.execute(update(Booking).where(Booking.id == booking["id"]).values(blocked_percent=40))
    day = dispatcher.get("/carrier").shows("Tight AB1", "On about 40 days in 100")
    settled(day.press("Take"))
    assert "09:30" <= live(carrier)[0][2] <= "10:00"


def test_a_booking_without_a_van_is_given_one(council, carrier, dispatcher, van):
    carrier.book(council.area(code="M"), "09:00")
    settled(dispatcher.get("/carrier").shows("no driver sees this booking").press("Save"))
    assert live(carrier) == [("AB1", "M", "09:00", 20)]


def test_a_dispatcher_reports_a_delay_and_checks_in_and_out(council, carrier, dispatcher, van, time):
    market, quay = council.area(code="M", name="Market"), council.area(code="Q", name="Quay")
    council.drives({(market, quay): 5})
    last = {"area": quay, "minutes": 20, "earliest": f"{DAY}T09:25", "latest": f"{DAY}T09:50"}
    stops = [{"area": market, "minutes": 20, "earliest": f"{DAY}T09:00"}, last]
    ok(carrier.post("/v1/tours", {"date": DAY, "vehicle": van, "stops": stops, "fixed_order": True}), 201)
    time.set(f"{DAY}T09:07")
    day = dispatcher.get("/carrier").shows("Wednesday", "Late AB1", "Today", "7 min after its start")
    settled(day.press("Arrives in 10")).shows("2 bookings are moved: Market 09:17\u201309:37. Quay 09:42")
    form = dispatcher.get("/carrier", date=DAY).follow("Delay")
    refusal = form.press("Report the delay", minutes="13").shows("Nothing was changed", status=409)
    day = refusal.press("Move them anyway").shows("Market 09:30", "Quay 09:55")
    time.set(f"{DAY}T09:30")
    dispatcher.get("/carrier", date=DAY).press("Check in").shows("Checked in at Market, until 09:50.")
    time.set(f"{DAY}T09:56")
    settled(dispatcher.get("/carrier", date=DAY).shows("Overstaying AB1").press("Check out"))
    assert [each["status"] for each in carrier.all("/v1/bookings")] == ["completed", "confirmed"]


def test_a_van_whose_spot_is_taken_is_sent_next_door(council, carrier, dispatcher, van, time):
    booking = carrier.book(council.area(), "09:00", vehicle=van)
    council.area(code="N", name="Next door", lat=48.851)
    time.set(f"{DAY}T09:01")
    ok(carrier.try_tap(booking, "spot-taken"), 201)
    settled(dispatcher.get("/carrier").shows("Spot taken AB1").press("Take 09:01 at Next door"))
    assert live(carrier) == [("AB1", "N", "09:01", 20)]
