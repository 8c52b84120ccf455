"""Whatever moves a booking keeps to what it was made under."""

import pytest

from app.kerbside.no_shows.releasing import sweep
from tests.support.clients import hhmm, ok, refused

# 0.001 degrees to the north are 111 m, which is 3 minutes there and back at 4.5 km/h.
DOOR = {"lat": 48.85, "lon": 2.35}


@pytest.mark.parametrize(("now", "start"), [("12:05", "15:00"), ("11:35", "12:05")])
def test_it_is_moved_earlier_only_with_fair_notice(council, carrier, time, now, start):
    booking = carrier.book(area := council.area(), "12:50")
    time.set(f"2027-03-16T{now}")
    council.close(area, "12:25", "15:00", confirm=True)
    assert carrier.slot(booking) == (area, start)


def test_a_move_by_the_council_is_no_no_show(council, carrier, time):
    council.city(no_show_limit=1)
    booking = carrier.book(area := council.area(check_in_required=True), "12:50")
    council.close(area, "12:00", "13:00", confirm=True)
    ok(carrier.patch(f"/v1/bookings/{booking['id']}", {"reference": "Order 7"}))
    time.set("2027-03-16T13:11")
    sweep()
    record = ok(carrier.get("/v1/limit"))
    assert (carrier.slot(booking), record["no_shows"], record["limited"]) == (None, 0, False)


def test_a_tour_keeps_its_start(council, carrier):
    area, at_nine = council.area(), dict.fromkeys(["earliest", "latest"], carrier.at("09:00"))
    (stop,) = carrier.tour({"area": area, "minutes": 20}, start=at_nine)["bookings"]
    council.close(area, "08:00", "12:00", confirm=True)
    assert carrier.slot(stop) == (area, "12:00")


@pytest.fixture
def two_stops(council, carrier):
    """At 09:00 and 09:40: a stay of 20, a drive of 5 and the margin of 15 that the city had then."""
    first, second = council.area(), council.area(lat=49)
    council.drives({(first, second): 5, (second, first): 5})
    council.city(margin_minutes=15)
    stops = [
        {"area": first, "minutes": 20, "latest": carrier.at("09:30")},
        {"area": second, "minutes": 20, "earliest": carrier.at("09:40"), "latest": carrier.at("10:00")},
    ]
    start = dict.fromkeys(["earliest", "latest"], carrier.at("09:00"))
    stays = carrier.tour(*stops, start=start)["bookings"]
    council.city(margin_minutes=0)
    assert [hhmm(each["start"]) for each in stays] == ["09:00", "09:40"]
    return stays


def test_a_closure_keeps_a_tours_margin_or_cancels_the_stop(council, carrier, two_stops):
    council.close(two_stops[0]["area"], "09:00", "09:10", confirm=True)
    assert (carrier.slot(two_stops[0]), carrier.events()[-1]) == (None, "booking.cancelled")


def test_a_delay_keeps_the_margin_and_the_clients_window(carrier, two_stops):
    late = refused(carrier.try_tap(two_stops[0], "late", minutes=21), 409, "cannot_move", "10:00")
    assert (late["in_the_way"]["booking"], late["in_the_way"]["cause"]) == (
        two_stops[1]["id"],
        "terms_broken",
    )
    carrier.tap(two_stops[0], "late", minutes=20)
    assert [carrier.slot(each)[1] for each in two_stops] == ["09:20", "10:00"]
    carrier.tap(two_stops[0], "late", minutes=30, anyway=True)
    assert [carrier.slot(each)[1] for each in two_stops] == ["09:50", "10:15"]


def test_a_late_van_is_not_moved_to_before_it_can_come(council, carrier):
    booking = carrier.book(area := council.area(), "10:00")
    carrier.tap(booking, "late", minutes=30)
    council.close(area, "10:30", "12:00", confirm=True)
    assert carrier.slot(booking) == (area, "12:00")


@pytest.mark.parametrize("made_by", ["tour", "request"])
@pytest.mark.parametrize(("walk_metres", "slot"), [(50, None), (150, ("NEXT", "10:00"))])
def test_it_moves_only_within_its_walk_which_is_added(council, carrier, allocate, made_by, walk_metres, slot):
    council.area(code="NEXT", lat=48.851)
    council.area(code="FAR", lat=48.854)
    area, wish = council.nightly(), DOOR | {"minutes": 20, "walk_metres": walk_metres}
    wish |= dict.fromkeys(["earliest", "latest"], carrier.at("10:00"))
    if made_by == "request":
        ok(carrier.post("/v1/requests", wish), 201)
    allocate()
    if made_by == "tour":
        carrier.tour(wish)
    (booking,) = carrier.all("/v1/bookings", area=area)
    (after,) = council.close(area, "00:00", "23:59", confirm=True)["bookings"]
    assert carrier.slot(booking) == slot
    assert slot is None or (after["minutes"], after["walk_minutes"]) == (23, 3)


def test_an_area_that_moves_out_of_a_stops_walk_hits_it(council, carrier):
    area = council.area()
    (stop,) = carrier.tour(DOOR | {"minutes": 20, "walk_metres": 50})["bookings"]
    asked = refused(council.patch(f"/v1/admin/areas/{area}", {"lat": 48.857}), 409, "bookings_affected")
    assert [(each["booking"], each["fate"]) for each in asked["fates"]] == [(stop["id"], "cancelled")]


def test_moved_stays_keep_the_areas_gap(council, carrier):
    area = council.area(gap_minutes=5, hours="10:00-18:00")
    stays = [carrier.book(area, start) for start in ("10:00", "10:25")]
    council.close(area, "10:00", "11:00", confirm=True)
    assert sorted(carrier.slot(each)[1] for each in stays) == ["11:00", "11:25"]


def test_a_slot_from_the_waiting_list_keeps_the_waits_limits(council, carrier):
    area = council.area()
    booking = carrier.wait(area, "10:00", max_shift_minutes=15)["booking"]
    council.close(area, "09:30", "10:16", confirm=True)
    assert carrier.slot(booking) is None
