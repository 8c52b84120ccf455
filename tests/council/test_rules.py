"""The rules that a council can turn on, asked by every way of booking."""

from tests.support.clients import at_once, hhmm, ok, refused

RECOMMENDED = "/v1/admin/city/recommended-rules"


def path(booking):
    return f"/v1/bookings/{booking['id']}"


def tour(carrier, *stops, **more):
    return {
        "date": carrier.day,
        "stops": [{"area": area, "minutes": minutes} for area, minutes in stops],
        **more,
    }


def series(carrier, area, **more):
    rule = {"area": area, "earliest": "15:00", "latest": "15:30", "minutes": 20, "until": "2027-03-19"}
    return carrier.post("/v1/standing-requests", rule | more)


def test_every_stay_needs_a_plate(council, carrier, night):
    area, nightly, van = council.area(), council.nightly(), carrier.vehicle("V1")
    old, pending = carrier.book(area, "07:00"), carrier.request(nightly, "09:00")
    council.city(require_vehicle=True)
    named = carrier.book(area, "09:00", vehicle=van)
    for reply in (
        carrier.try_booking(area, "10:00"),
        carrier.patch(path(named), {"vehicle": None}),
        carrier.patch(path(old), {"minutes": 30}),
        carrier.try_request(nightly, "09:00"),
        carrier.try_waiting(area, "09:00"),
        carrier.post("/v1/tours", tour(carrier, (area, 10))),
        series(carrier, nightly),
        council.post(
            "/v1/admin/bookings",
            {"carrier": carrier.id, "area": area, "start": carrier.at("12:00"), "minutes": 5},
        ),
    ):
        refused(reply, 422, "vehicle_required")
    ok(carrier.patch(path(old), {"minutes": 10}))
    night()
    assert "plate" in carrier.answer(pending)["reason"]


def test_quotas_on_requests_hold_when_they_are_sent_or_changed(council, carrier, rival):
    area = council.nightly()
    council.quotas(
        {"per": "carrier", "requests_per_day": 3, "request_minutes_per_day": 70, "tight_requests_per_day": 1}
    )
    tight, loose = carrier.request(area, "09:00", "09:01"), carrier.request(area, "10:00", "11:00")
    refused(carrier.try_request(area, "12:00", "13:00", max_shift_minutes=0), 409, "quota_exceeded", "tight")
    refused(
        carrier.patch(f"/v1/requests/{loose['id']}", {"latest": carrier.at("10:00")}),
        409,
        "quota_exceeded",
        "tight",
    )
    refused(carrier.try_request(area, "12:00", "13:00", 31), 409, "quota_exceeded", "70 minutes", "make 71")
    two = {"items": [carrier.wish(area, "12:00", "13:00", 5)] * 2}
    refused(carrier.post("/v1/requests/batch", two), 409, "quota_exceeded", "items[1]", "3 requests")
    ok(carrier.patch(f"/v1/requests/{loose['id']}", {"minutes": 50}))
    refused(series(carrier, area), 409, "quota_exceeded", "2027-03-16")
    ok(carrier.delete(f"/v1/requests/{tight['id']}"))
    ok(series(carrier, area), 201)
    replies = at_once([lambda: rival.try_request(area, "09:00", "10:00")] * 6)
    assert sorted(reply.status_code for reply in replies) == [201] * 3 + [409] * 3


def test_no_return(council, carrier, time):
    area, other, van = council.area(no_return_minutes=60), council.area(), carrier.vehicle("V1")
    first = carrier.book(area, "09:00", vehicle=van)
    carrier.book(other, "09:30", 10, vehicle=van)
    for start in "09:20", "10:19", "07:41":
        refused(carrier.try_booking(area, start, vehicle=van), 409, "too_soon_to_return", "60 minutes")
    assert (
        carrier.wait(area, "10:00", vehicle=van, max_shift_minutes=30)["booking"]["start"][11:16] == "10:20"
    )
    time.set("2027-03-16T09:00")
    carrier.tap(first, "late", minutes=5)
    assert [hhmm(each["start"]) for each in carrier.all("/v1/bookings", area=area)] == ["09:05", "10:25"]
    time.set("2027-03-16T09:05")
    carrier.tap(first, "check-in")
    time.set("2027-03-16T09:10")
    carrier.tap(first, "check-out")
    refused(carrier.try_booking(area, "09:10", 5, vehicle=van), 409, "too_soon_to_return", "09:05 to 09:10")


def test_no_return_in_tours_requests_and_the_councils_moves(council, carrier, night):
    area, nightly = council.area(no_return_minutes=60), council.nightly(no_return_minutes=60)
    van, other = carrier.vehicle("V1"), carrier.vehicle("V2")
    start = {"earliest": carrier.at("09:00"), "latest": carrier.at("09:00")}
    first, second = ok(
        carrier.post("/v1/tours", tour(carrier, (area, 20), (area, 20), vehicle=van, start=start)), 201
    )["bookings"]
    assert (hhmm(first["start"]), hhmm(second["start"])) == ("09:00", "10:20")
    council.close(area, "10:15", "10:45", confirm=True)
    assert carrier.slot(second) == (area, "10:45")

    early = carrier.request(nightly, "09:00", vehicle=other)
    refused(carrier.try_request(nightly, "09:30", "10:19", vehicle=other), 409, "too_soon_to_return")
    late = carrier.request(nightly, "09:30", "10:20", vehicle=other)
    night()
    assert [hhmm(carrier.answer(each)["booking"]["start"]) for each in (early, late)] == ["09:00", "10:20"]


def test_the_night_keeps_no_return_though_another_stay_comes_between(council, carrier, night):
    area, between, van = council.nightly(no_return_minutes=60), council.nightly(), carrier.vehicle("V1")
    stays = [carrier.request(area, "09:00", "11:40", vehicle=van) for _ in range(3)]
    for at in "09:30", "10:50":
        carrier.request(between, at, vehicle=van, minutes=5, max_shift_minutes=0)
    night()
    starts = sorted(hhmm(carrier.answer(each)["booking"]["start"]) for each in stays)
    assert starts == ["09:00", "10:20", "11:40"]


def test_a_longest_stay_by_kind_of_vehicle(council, carrier, night):
    rules = {"spots": 2, "max_stay_minutes": 30, "max_stay_by_kind": {"Electric": 60}}
    area, nightly = council.area(**rules), council.nightly(**rules)
    clean, diesel = carrier.vehicle("E1", kind="electric"), carrier.vehicle("D1", kind="van")
    long = carrier.book(area, "09:00", 45, vehicle=clean)
    carrier.book(area, "09:45", 15, vehicle=clean)
    for reply in (
        carrier.try_booking(area, "10:00", 5, vehicle=clean),
        carrier.try_booking(area, "12:00", 31, vehicle=diesel),
        carrier.patch(path(long), {"vehicle": diesel}),
        carrier.try_request(nightly, "12:00", minutes=31, vehicle=diesel),
        carrier.post("/v1/tours", tour(carrier, (area, 31), vehicle=diesel)),
    ):
        refused(reply, 422, "stay_too_long")
    assert carrier.windows(area, minutes=60, vehicle_kind="electric") and not carrier.windows(
        area, minutes=60
    )
    request = carrier.request(nightly, "14:00", minutes=60, vehicle=clean)
    night()
    assert carrier.answer(request)["status"] == "confirmed"


def test_late_cancellations_count_like_no_shows(council, carrier, time):
    area = council.area(spots=5)
    council.city(late_cancel_minutes=60, no_show_limit=2)
    in_time, late, dodging = (carrier.book(area, start) for start in ("10:00", "09:59", "09:30"))
    time.set("2027-03-16T09:00")
    slip = carrier.book(area, "09:00")
    ok(carrier.patch(path(dodging), {"start": "2027-03-20T09:00"}))
    assert [ok(carrier.delete(path(each)))["cancelled_late"] for each in (in_time, slip, late)] == [
        False,
        False,
        True,
    ]
    assert (ok(carrier.get("/v1/limit"))["no_shows"], ok(carrier.get("/v1/limit"))["limited"]) == (1, False)
    ok(carrier.delete(path(dodging)))
    refused(carrier.try_booking(area, "15:00"), 409, "carrier_limited", "cancelled late")


def test_spots_held_back_are_for_those_who_book_on_the_day(council, carrier, rival, time, night):
    area = council.nightly(spots=2, held_back_percent=50)
    asked = [carrier.request(area, "09:00", max_shift_minutes=0, wait=True) for _ in range(2)]
    night()
    assert sorted(carrier.answer(each)["status"] for each in asked) == ["confirmed", "declined"]
    refused(rival.try_booking(area, "09:00"), 409, "area_full", "only on the day")
    assert rival.windows(area) == [("00:00", "09:00"), ("09:20", "00:00")]
    time.set("2027-03-16T08:00")
    ok(rival.delete(path(rival.book(area, "09:00"))))
    assert [each["status"] for each in carrier.all("/v1/waiting-list")] == ["waiting"]
    rival.book(area, "09:00")


def test_a_dry_run_only_lists_the_recommended_rules_and_stricter_ones_stay(council):
    council.quotas(
        {"per": "vehicle", "minutes_per_area": 90, "days_ahead": 7}, {"per": "carrier", "open_bookings": 5}
    )
    before = council.all("/v1/admin/quotas")
    listed = ok(council.post(RECOMMENDED, dry_run=True))
    assert (
        council.all("/v1/admin/quotas") == before and not ok(council.get("/v1/admin/city"))["require_vehicle"]
    )
    for _ in range(2):
        assert ok(council.post(RECOMMENDED)) == listed | {"dry_run": False}
    city, quotas = ok(council.get("/v1/admin/city")), council.all("/v1/admin/quotas")
    assert (city["require_vehicle"], city["caution"]) == (True, 60)
    assert quotas == [*listed["quotas"], before[1]] and (
        quotas[0]["minutes_per_area"],
        quotas[0]["days_ahead"],
    ) == (90, 7)


def test_one_van_cannot_hold_one_area_for_over_four_hours(council, carrier, time):
    ok(council.post(RECOMMENDED))
    area, other, van, spare = (
        council.area(spots=2),
        council.area(),
        carrier.vehicle("V1"),
        carrier.vehicle("V2"),
    )
    carrier.book(area, "2027-03-15T23:30", 60, vehicle=van)
    booking, last = (
        carrier.book(area, "08:00", 200, vehicle=van),
        carrier.book(area, "20:00", 10, vehicle=van),
    )
    for reply in (
        carrier.try_booking(area, "15:00", 1, vehicle=van),
        carrier.patch(path(booking), {"minutes": 201}),
        carrier.patch(path(carrier.book(other, "16:00", vehicle=van)), {"area": area}),
        carrier.post("/v1/tours", tour(carrier, (area, 5), vehicle=van)),
    ):
        refused(reply, 409, "quota_exceeded", "240 minutes")
    assert carrier.wait(area, "15:00", vehicle=van)["booking"] is None
    time.set("2027-03-16T07:55")
    refused(carrier.try_tap(booking, "check-in"), 409, "no_room_yet", "240 minutes")
    # Handing the stay to another plate near its end gives back only what is left.
    time.set("2027-03-16T11:15")
    ok(carrier.patch(path(booking), {"vehicle": spare}))
    refused(carrier.try_booking(area, "13:00", 6, vehicle=van), 409, "quota_exceeded", "make 241")
    time.set("2027-03-16T20:09")
    ok(carrier.delete(path(last)))
    refused(carrier.try_booking(area, "22:00", 7, vehicle=van), 409, "quota_exceeded", "make 241")
    carrier.book(area, "22:00", 6, vehicle=van)


def test_nor_by_requests_or_a_walk(council, carrier, rival, night):
    ok(council.post(RECOMMENDED))
    area, near, van = council.nightly(), council.nightly(lat=48.8501), carrier.vehicle("V1")
    carrier.request(area, "06:00", minutes=240, vehicle=van)
    refused(carrier.try_request(area, "15:00", minutes=1, vehicle=van), 409, "quota_exceeded")
    refused(series(carrier, area, vehicle=van), 409, "quota_exceeded")
    carrier.request(near, "12:00", minutes=200, vehicle=van, walk_metres=100)
    rival.request(near, "12:00", minutes=200, vehicle=rival.vehicle("R1"))
    night()
    assert sum(each["minutes"] for each in carrier.all("/v1/bookings", area=area)) == 240
    refused(carrier.try_booking(area, "22:00", vehicle=van), 409, "quota_exceeded")


def test_an_honest_fleet_of_200_vans_meets_no_limit(council, carrier):
    ok(council.post(RECOMMENDED))
    areas, vans = (
        [council.nightly(spots=20) for _ in range(6)],
        [carrier.vehicle(f"V{n}") for n in range(200)],
    )
    items = [
        carrier.wish(
            areas[(number + stop) % 6], f"{7 + stop:02}:00", minutes=45, vehicle=van, max_shift_minutes=5
        )
        for number, van in enumerate(vans)
        for stop in range(12)
    ]
    assert len(ok(carrier.post("/v1/requests/batch", {"items": items}), 201)["items"]) == 2400


def test_nor_by_running_late_near_the_end_of_a_stay(council, carrier, time):
    ok(council.post(RECOMMENDED))
    booking = carrier.book(council.area(no_return_minutes=30), "08:00", 120, vehicle=carrier.vehicle("V1"))
    time.set("2027-03-16T09:50")
    carrier.tap(booking, "late", minutes=5)
    carrier.tap(booking, "extend", minutes=10)
    time.set("2027-03-16T11:00")
    refused(carrier.try_tap(booking, "late", minutes=5), 409, "cannot_move", "240 minutes")
