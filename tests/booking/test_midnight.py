"""First come keeps out of a date that is still to be allocated, and a van out of one endless stay."""

import pytest

from tests.support.clients import hhmm, ok, refused

TODAY = "2027-03-15"


@pytest.fixture
def area(council, carrier, work):
    """Nightly, and allocated for today alone."""
    code, carrier.day = council.nightly(), TODAY
    work()
    return code


def test_a_booking_may_overhang_only_a_little(council, carrier, area, night):
    refused(carrier.try_booking(area, "23:59", 1440), 409, "not_open_yet", "2027-03-16", "60 minutes")
    refused(carrier.try_booking(area, "23:50", 71), 409, "not_open_yet")
    assert carrier.all("/v1/search/areas", start=carrier.at("23:50"), minutes=71) == []
    booking = carrier.book(area, "23:50", 70)
    night()
    assert ok(carrier.patch(f"/v1/bookings/{booking['id']}", {"minutes": 600}))["minutes"] == 600


def test_nor_by_changing_extending_or_running_late(council, carrier, area, time):
    council.city(cutoff="23:59", overhang_minutes=30)
    booking = carrier.book(area, "23:20", 60)
    path = f"/v1/bookings/{booking['id']}"
    refused(carrier.patch(path, {"minutes": 71}), 409, "not_open_yet")
    refused(carrier.patch(path, {"start": carrier.at("23:31")}), 409, "not_open_yet")
    refused(carrier.try_tap(booking, "extend", minutes=11), 409, "not_open_yet")
    late = refused(carrier.try_tap(booking, "late", minutes=11), 409, "cannot_move")
    assert late["in_the_way"]["cause"] == "not_open_yet"
    time.set(f"{TODAY}T23:20")
    carrier.tap(booking, "check-in")
    refused(carrier.try_tap(booking, "late", minutes=12), 409, "cannot_move", "2027-03-16")
    assert carrier.tap(booking, "extend", minutes=10)["minutes"] == 70


def test_nor_by_a_tour_a_wait_or_the_councils_move(council, carrier, area):
    late = {"area": area, "earliest": carrier.at("23:50")}
    too_long = {"date": TODAY, "stops": [late | {"minutes": 71}]}
    refused(carrier.post("/v1/tours", too_long), 409, "tour_does_not_fit")
    assert carrier.wait(area, "23:50", 100)["status"] == "waiting"
    served = carrier.wait(area, "23:50", 100, max_shift_minutes=60)["booking"]
    assert hhmm(served["start"]) == "23:20"
    council.close(area, f"{TODAY}T19:00", f"{TODAY}T23:30", confirm=True)
    assert carrier.slot(served) is None


def test_a_series_may_have_a_window_over_midnight(council, carrier):
    carrier.series(council.nightly(hours="22:00-06:00"), "23:00", "04:00", until="2027-03-16")
    (request,) = carrier.all("/v1/requests")
    assert (request["earliest"][:16], request["latest"][:16]) == ("2027-03-16T23:00", "2027-03-17T04:00")


def test_a_wait_reaches_past_midnight_once_that_date_is_open(council, carrier, rival):
    area = council.area()
    rival.book(area, "23:00", 70)
    assert carrier.wait(area, "23:50", max_shift_minutes=30)["booking"]["start"][:16] == "2027-03-17T00:10"


def test_stays_of_one_van_that_touch_count_as_one(council, carrier, rival):
    area, van = council.area(spots=2, max_stay_minutes=30), carrier.vehicle("V1")
    carrier.book(area, "09:00", 20, vehicle=van)
    second = carrier.book(area, "09:20", 10, vehicle=van)
    refused(carrier.try_booking(area, "09:30", 30, vehicle=van), 422, "stay_too_long", "09:00 to 10:00")
    refused(carrier.try_booking(area, "08:59", 1, vehicle=van), 422, "stay_too_long")
    refused(carrier.try_tap(second, "extend", minutes=1), 422, "stay_too_long")
    plain = carrier.book(area, "09:30", 30)
    refused(carrier.patch(f"/v1/bookings/{plain['id']}", {"vehicle": van}), 422, "stay_too_long")
    assert hhmm(carrier.wait(area, "09:30", vehicle=van, max_shift_minutes=5)["booking"]["start"]) == "09:31"


def test_the_night_keeps_such_stays_apart_and_lets_short_ones_touch(council, carrier, allocate):
    area = council.nightly(spots=2, max_stay_minutes=30)
    for plate, minutes, second in ("LONG", 30, "09:30"), ("SHORT", 15, "09:15"):
        van = carrier.vehicle(plate)
        carrier.request(area, "09:00", minutes=minutes, vehicle=van, max_shift_minutes=0)
        carrier.request(area, second, minutes=minutes, vehicle=van)
    allocate()
    slots = sorted((each["vehicle"], hhmm(each["start"])) for each in carrier.all("/v1/bookings"))
    assert slots == [("LONG", "09:00"), ("LONG", "09:31"), ("SHORT", "09:00"), ("SHORT", "09:15")]


def test_a_tour_a_delay_and_a_closure_keep_such_stays_apart(council, carrier):
    area, van = council.area(max_stay_minutes=30), carrier.vehicle("V1")
    stop = {"area": area, "minutes": 30}
    stays = carrier.tour(stop, stop, vehicle=van, start={"earliest": carrier.at("09:00")})["bookings"]

    def starts():
        return sorted(carrier.slot(each)[1] for each in stays)

    assert starts() == ["09:00", "09:31"]
    carrier.tap(stays[0], "late", minutes=10)
    assert starts() == ["09:10", "09:41"]
    council.close(area, "09:00", "11:00", confirm=True)
    assert starts() == ["11:00", "11:31"]
