"""What a confirmed change to the street does to the bookings that it hits."""

import pytest

from tests.support.clients import hhmm, ok


def slots(bookings):
    return [
        (each["area"], hhmm(each["start"])) if each["status"] != "cancelled" else None for each in bookings
    ]


def now(carrier, *bookings):
    return slots(ok(carrier.get(f"/v1/bookings/{booking['id']}")) for booking in bookings)


def test_they_move_by_the_least_in_all_and_each_carrier_is_told(council, carrier, rival):
    """In order of booking, the long stay would take 11:00 and the short one 11:50: 40 minutes more."""
    area = council.area(hours="10:00-18:00")
    long, short = carrier.book(area, "10:00", 50), rival.book(area, "10:50", 10)
    closure = council.close(area, "10:00", "11:00", confirm=True)
    assert slots(closure["bookings"]) == [(area, "11:00"), (area, "11:10")]
    assert now(carrier, long) + now(rival, short) == [(area, "11:10"), (area, "11:00")]
    for told in carrier.all("/v1/events")[-1], rival.all("/v1/events")[-1]:
        assert (told["type"], "Roadworks" in told["data"]["reason"]) == ("booking.changed", True)


def test_else_they_go_to_the_nearest_area_that_takes_them_or_are_cancelled(council, carrier):
    area = council.area(spots=3)
    council.area(lat=48.8501, max_stay_minutes=10)
    council.nightly(lat=48.8502)
    near, further = (
        council.area(lat=48.851, hours="10:00-10:20"),
        council.area(lat=48.852, hours="10:05-10:30"),
    )
    council.area(lat=48.86)
    bookings = [carrier.book(area, "10:00") for _ in range(3)]
    council.close(area, "06:00", "14:01", confirm=True)
    assert now(carrier, *bookings) == [(near, "10:00"), (further, "10:05"), None]
    assert sorted(carrier.events()[3:]) == ["booking.cancelled", "booking.changed", "booking.changed"]


@pytest.mark.parametrize(("reopens", "slot"), [("11:00", ("HERE", "11:00")), ("11:01", ("NEAR", "10:00"))])
def test_the_next_street_is_preferred_to_a_shift_of_over_an_hour(council, carrier, reopens, slot):
    council.area(code="NEAR", lat=48.851)
    booking = carrier.book(
        council.area(code="HERE", hours="10:00-18:00"), "10:00", vehicle=carrier.vehicle("V1")
    )
    council.close("HERE", "10:00", reopens, confirm=True)
    assert now(carrier, booking) == [slot]


def test_a_moved_stay_is_still_drivable(council, carrier):
    area, other, van = council.area(), council.area(lat=49), carrier.vehicle("V1")
    council.drives({(other, area): 10, (area, other): 10})
    carrier.book(other, "09:30", vehicle=van)
    hit = carrier.book(area, "10:00", vehicle=van)
    council.close(area, "10:00", "11:30", confirm=True)
    assert now(carrier, hit) == [(area, "09:00")]


def test_a_requests_own_limit_holds_and_its_window_is_no_shift(council, carrier, allocate):
    area = council.nightly(spots=2, hours="09:00-18:00")
    strict, wide = (
        carrier.request(area, "09:00", max_shift_minutes=10),
        carrier.request(area, "09:00", "15:00", max_shift_minutes=0),
    )
    allocate()
    council.close(area, "09:00", "15:00", confirm=True)
    assert slots(carrier.answer(each)["booking"] for each in (strict, wide)) == [None, (area, "15:00")]


def test_a_tours_stop_keeps_to_its_clients_window(council, carrier):
    area = council.area()
    stop = {"area": area, "minutes": 20, "earliest": council.at("10:00"), "latest": council.at("11:30")}
    (booking,) = ok(carrier.post("/v1/tours", {"date": council.day, "stops": [stop]}), 201)["bookings"]
    council.close(area, "10:00", "11:00", confirm=True)
    assert now(carrier, booking) == [(area, "11:00")]


def test_shorter_hours_move_bookings_on_every_date_ahead_of_the_waiting_list(council, carrier, rival):
    area = council.area()
    bookings = [carrier.book(area, f"2027-03-{day}T17:50") for day in (16, 17, 18)]
    wait = rival.wait(area, "17:40")
    ok(council.patch(f"/v1/admin/areas/{area}", {"hours": "08:00-18:00"}, confirm=True))
    assert now(carrier, *bookings) == [(area, "17:40")] * 3
    assert ok(rival.get(f"/v1/waiting-list/{wait['id']}"))["status"] == "waiting"


@pytest.mark.parametrize("status", ["checked_in", "confirmed"])
def test_a_running_stay_is_cut_short_and_nothing_moves_into_the_past(council, carrier, time, status):
    area = council.area(spots=2)
    parked, expected = carrier.book(area, "10:00", 60), carrier.book(area, "10:15", 30)
    time.set("2027-03-16T10:05")
    if status == "checked_in":
        carrier.tap(parked, "check-in")
    changed = council.close(area, "10:30", "12:00", confirm=True)["bookings"]
    assert [(each["status"], hhmm(each["end"])) for each in changed] == [
        (status, "10:30"),
        ("confirmed", "12:30"),
    ]
    assert changed[1]["id"] == expected["id"]
