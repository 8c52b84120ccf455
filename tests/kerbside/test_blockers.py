"""A vehicle in the way of the next one, and what the city learns from its check-ins."""

from uuid import UUID, uuid4

import pytest
from sqlalchemy import select

from app.core.db.database import in_transaction
from app.kerbside.arrivals import warnings
from app.notify.mail.models import Mail
from tests.support.clients import hhmm, ok


@pytest.fixture
def overstay(council, carrier, rival, time):
    """At 09:21 one van is still parked, and the next is due at 09:30."""
    area, near = council.area(code="A"), council.area(code="B", lat=48.8503)
    parked, due = rival.book(area, "09:00", vehicle=rival.vehicle("SLOW1")), carrier.book(area, "09:30")
    time.set("2027-03-16T09:00")
    rival.tap(parked, "check-in")
    warnings.sweep()
    assert "booking.at_risk" not in carrier.events()
    time.set("2027-03-16T09:21")
    return parked, due, near


def test_the_next_carrier_is_told_once_and_can_move(carrier, overstay):
    _, due, near = overstay
    warnings.sweep()
    warnings.sweep()
    (event,) = [each for each in carrier.all("/v1/events") if each["type"] == "booking.at_risk"]
    offer = event["data"]["alternatives"][0]
    assert (event["data"]["id"], offer["area"], hhmm(offer["start"])) == (due["id"], near, "09:30")
    assert "Street B, 33 m away" in in_transaction(lambda db: db.scalars(select(Mail.body)).one())
    assert carrier.tap(due, "take-alternative", area=near, start=offer["start"])["area"] == near


def test_nobody_is_warned_where_a_spot_is_left(council, carrier, warden, overstay):
    ok(council.patch("/v1/admin/areas/A", {"spots": 2}))
    warnings.sweep()
    assert "booking.at_risk" not in carrier.events()
    assert ok(warden.get("/v1/enforcement/blockers"))["items"] == []


def test_wardens_see_it_first(rival, warden, time, overstay):
    time.set("2027-03-16T08:50")
    rival.tap(rival.book(overstay[2], "08:50", 10, vehicle=rival.vehicle("IDLE1")), "check-in")
    time.set("2027-03-16T09:26")
    assert [each["plate"] for each in warden.all("/v1/enforcement/overstays", limit=1)] == ["SLOW1", "IDLE1"]
    (blocker,) = ok(warden.get("/v1/enforcement/blockers"))["items"]
    assert (blocker["plate"], hhmm(blocker["needed_at"])) == ("SLOW1", "09:30")


def test_both_drivers_see_it(http, carrier, rival, time, overstay):
    def page(owner, booking):
        return http.get(owner.tap(booking, "link")["url"]).text

    assert "Go to Street B, 33 m away" in page(carrier, overstay[1])
    time.set("2027-03-16T09:08")
    assert "12 minutes are left." in page(rival, overstay[0])
    assert "Another van needs this spot at 09:30." in page(rival, overstay[0])


def test_a_sensor_sees_a_vehicle_with_no_booking(council, carrier, warden, time):
    carrier.book(council.area(), "09:30")
    time.set("2027-03-16T09:15")

    def sense(kind):
        at = int(time.now.timestamp() * 1000)
        event = {"event_id": str(uuid4()), "event_type": kind, "event_time": at, "event_publication_time": at}
        event |= {"data_source_type": "in_ground", "data_source_device_id": str(UUID(int=1))}
        ok(
            council.post(
                "/cds/events/event",
                [event | {"event_location": {"type": "Point", "coordinates": [2.35, 48.85]}}],
            ),
            201,
        )
        return [each["overstayed"] for each in ok(warden.get("/v1/enforcement/blockers"))["items"]]

    assert sense("park_start") == [False]
    warnings.sweep()
    assert "booking.at_risk" in carrier.events()
    time.advance(minutes=2)
    assert sense("park_end") == []


def test_the_city_learns_its_lateness_and_overstaying(council, carrier, time):
    """Every van is 5 minutes off its slot, either way, and stays 30 minutes in place of 20."""
    area = council.area(40)
    bookings = [carrier.book(area, "09:00") for _ in range(30)]
    for comes, goes, some in ("08:55", "09:25", bookings[:15]), ("09:05", "09:35", bookings[15:]):
        for at, action in (comes, "check-in"), (goes, "check-out"):
            time.set(f"2027-03-16T{at}")
            for booking in some:
                carrier.tap(booking, action)
    found = ok(council.get("/v1/admin/suggestions"))["street"]
    ok(council.post("/v1/admin/suggestions/accept", {"street": found}))
    city = council.city()
    assert (city["lateness_minutes"], city["overstay_percent"], city["stay_spread_percent"]) == (5, 50, 0)
    assert ok(council.get("/v1/admin/suggestions"))["street"] == []


def test_the_forecast_is_reported_against_the_outcome(council, carrier, allocate, time):
    area = council.nightly()
    requests = [carrier.request(area, start) for start in ("09:00", "09:20", "15:00")]
    expected = allocate()["expected_blocked"]
    for request, at in zip(requests, ("09:05", "09:20"), strict=False):
        time.set(f"2027-03-16T{at}")
        carrier.tap(carrier.answer(request)["booking"], "check-in")
    time.set("2027-03-16T09:26")
    carrier.tap(carrier.answer(requests[0])["booking"], "check-out")
    (row,) = ok(council.get("/v1/admin/reports/forecast"))["items"]
    assert (row["slots"], row["tight"], row["seen"], row["blocked"]) == (3, 1, 2, 1)
    assert row["expected_blocked"] == pytest.approx(expected, abs=0.02)
