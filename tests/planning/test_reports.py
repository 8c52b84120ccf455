from datetime import date, timedelta

import pytest

from app.kerbside.no_shows import releasing
from tests.support.clients import ok, refused

ONE_DAY = {"first": "2027-03-16", "last": "2027-03-16"}


def report(council, **query):
    return {row["key"]: row for row in ok(council.get("/v1/admin/reports/usage", **ONE_DAY | query))["items"]}


def counted(row):
    return {name: value for name, value in row.items() if value and name not in ("key", "name")}


@pytest.fixture
def day(council, carrier, rival, warden, allocate, time):
    """One spot, open for ten hours less a closure of one."""
    council.city(share_declines=False)
    area = council.nightly(code="A", hours="09:00-19:00", check_in_required=True)
    council.close(area, "18:00", "20:00")
    carrier.request(area, "09:00", minutes=40, max_shift_minutes=0, vehicle=carrier.vehicle("V1"))
    carrier.request(area, "09:10", minutes=40)
    rival.request(area, "09:00", minutes=50, max_shift_minutes=0)
    allocate()
    for start in "09:10", "09:10", "09:15":
        refused(rival.try_booking(area, start, 10), 409, "area_full")
    ok(rival.delete(f"/v1/bookings/{rival.book(area, '15:00')['id']}"))
    first, _ = carrier.all("/v1/bookings")
    time.set("2027-03-16T09:05")
    carrier.tap(first, "check-in")
    time.set("2027-03-16T09:50")
    ok(warden.post("/v1/enforcement/violations", {"plate": "V1", "area": area}), 201)
    carrier.tap(first, "check-out")
    releasing.sweep()


def test_by_area_by_hour_and_by_carrier(council, carrier, rival, day):
    own = {
        "bookings": 2,
        "booked_minutes": 80,
        "used_minutes": 45,
        "check_ins": 1,
        "no_shows": 1,
        "overstays": 1,
    }
    own |= {"requests": 2, "moved": 1, "shift_minutes": 30, "violations": 1}
    theirs = {"requests": 1, "declined": 1, "refused": 2, "turned_away_minutes": 70}
    assert {key: counted(row) for key, row in report(council, by="carrier").items()} == {
        carrier.id: own,
        rival.id: theirs,
    }
    shares = {"offered_minutes": 540, "booked_share": round(80 / 540, 4), "used_share": round(45 / 540, 4)}
    assert counted(report(council)["A"]) == own | theirs | {"requests": 3} | shares
    hours = report(council, by="hour", area="A")
    assert [
        (hours[at]["offered_minutes"], hours[at]["booked_minutes"]) for at in ("08", "09", "10", "18")
    ] == [(0, 0), (60, 60), (60, 20), (0, 0)]
    assert counted(report(council, first="2027-03-17", last="2027-03-17")["A"]) == {"offered_minutes": 600}


def test_a_refused_tour_and_a_refusal_under_a_key_count_as_turned_away(council, carrier, rival):
    area = council.area(code="A", hours="10:00-10:20")
    rival.book(area, "10:00")
    refused(
        carrier.post("/v1/tours", {"date": council.day, "stops": [{"area": area, "minutes": 20}]}),
        409,
        "tour_does_not_fit",
    )
    body = {"area": area, "start": council.at("10:05"), "minutes": 5}
    refused(carrier.post("/v1/bookings", body, headers={"Idempotency-Key": "k"}), 409, "area_full")
    assert report(council)["A"]["turned_away_minutes"] == 25


def test_the_day_on_which_the_clocks_go_forward_has_no_third_hour(council):
    council.area()
    hours = report(council, by="hour", first="2027-03-28", last="2027-03-28")
    assert [row["offered_minutes"] for row in hours.values()] == [60, 60, 0] + [60] * 21


def test_which_areas_need_more_spots_or_fewer(council, carrier, day, time):
    for area, stays in (council.area(code="ROOMY", spots=5), 2), (council.area(code="RIGHT", spots=2), 2):
        for _ in range(stays):
            carrier.book(area, "15:00")
        carrier.book(area, "15:20")
    time.set("2027-03-25T12:00")
    council.area(code="TOO-NEW", spots=5)
    assert report(council)["TOO-NEW"]["offered_minutes"] == 0
    advice = ok(council.get("/v1/admin/reports/spots"))["items"]
    assert [(row["area"], row["advice"], row["suggested_spots"]) for row in advice] == [
        ("A", "more", 2),
        ("RIGHT", "keep", 2),
        ("ROOMY", "fewer", 2),
        ("TOO-NEW", "keep", 5),
    ]


def test_a_spot_that_is_left_early_and_booked_again_is_one_spot(council, carrier, time):
    wish = {"area": council.area(), "minutes": 60}
    for _ in range(3):
        booking = ok(carrier.post("/v1/bookings/now", wish), 201)
        time.advance(minutes=5, seconds=20)
        carrier.tap(booking, "check-out")
    assert ok(council.get("/v1/admin/reports/spots"))["items"][0]["peak_spots"] == 1


def test_check_ins_suggest_travel_times_and_stay_lengths(council, carrier, time):
    """Twenty rounds: 12 minutes at A, then a drive of 9 where the table says 3. Four have a break."""
    a, b, van = council.area(code="A", max_stay_minutes=60), council.area(code="B"), carrier.vehicle("V1")
    council.drives({(a, b): 3, (b, a): 4})
    for turn in range(20):
        time.set(f"{date(2027, 3, 16) + timedelta(turn)}T10:00")
        first = ok(carrier.post("/v1/bookings/now", {"area": a, "minutes": 20, "vehicle": van}), 201)
        time.advance(minutes=12)
        carrier.tap(first, "check-out")
        time.advance(minutes=9 if turn % 5 else 50)
        ok(carrier.post("/v1/bookings/now", {"area": b, "minutes": 5, "vehicle": van}), 201)
    suggested = ok(council.get("/v1/admin/suggestions"))
    assert suggested == {
        "street": [],
        "travel_times": [{"from": a, "to": b, "minutes": 9, "current_minutes": 3, "samples": 20}],
        "stays": [
            {"area": a, "max_stay_minutes": 15, "current_minutes": 60, "typical_minutes": 12, "samples": 20}
        ],
    }
    assert ok(council.post("/v1/admin/suggestions/accept", suggested)) == {"count": 2}
    assert [drive["minutes"] for drive in council.all("/v1/admin/travel-times")] == [9, 4]
    assert ok(council.get("/v1/admin/suggestions")) == {"travel_times": [], "stays": [], "street": []}
