from app.booking.waiting.serving import sweep
from tests.support.clients import at_once, hhmm, most_at_once, ok, refused

PATH = "/v1/waiting-list"


def slot(carrier, wait):
    booking = ok(carrier.get(f"{PATH}/{wait['id']}"))["booking"]
    return booking and hhmm(booking["start"])


def test_freed_time_goes_to_those_waiting_in_turn_and_within_their_limits(council, carrier, rival):
    area = council.area(hours="09:00-10:00")
    first, _ = rival.book(area, "09:00", 30), rival.book(area, "09:30", 30)
    waits = [
        carrier.wait(area, "09:30", max_shift_minutes=5),
        carrier.wait(area, "09:30", max_shift_minutes=20),
        carrier.wait(area, "09:00"),
        carrier.wait(area, "09:00", 10),
    ]
    ok(rival.delete(f"/v1/bookings/{first['id']}"))
    assert [slot(carrier, wait) for wait in waits] == [None, "09:10", None, "09:00"]
    assert carrier.events() == ["booking.confirmed"] * 2 + ["waiting.served"] * 2
    refused(carrier.delete(f"{PATH}/{waits[1]['id']}"), 409, "already_served")
    refused(rival.get(f"{PATH}/{waits[0]['id']}"), 404, "not_found")


def test_every_way_of_freeing_time_serves_the_list(council, carrier, rival):
    def freed_by(act, closed=False):
        area = council.area()
        held = council.close(area, "09:00", "10:00") if closed else rival.book(area, "09:00", 60)
        wait = carrier.wait(area, "09:30")
        assert slot(carrier, wait) is None
        assert act(f"/v1/admin/areas/{area}", held).is_success
        return slot(carrier, wait)

    fair = {"start": council.at("09:00"), "end": council.at("10:00"), "spots": 1, "reason": "Fair"}
    assert {
        freed_by(lambda _, held: rival.patch(f"/v1/bookings/{held['id']}", {"minutes": 30})),
        freed_by(lambda _, held: rival.patch(f"/v1/bookings/{held['id']}", {"area": council.area()})),
        freed_by(lambda area, _: council.patch(area, {"spots": 2})),
        freed_by(lambda area, _: council.post(f"{area}/temporary-spots", fair)),
        freed_by(lambda area, held: council.delete(f"{area}/closures/{held['id']}"), closed=True),
    } == {"09:30"}


def test_nobody_can_book_freed_time_ahead_of_the_list(council, carrier, rival):
    area = council.area()
    held, wait = rival.book(area, "09:00"), carrier.wait(area, "09:00")
    at_once(
        [lambda: rival.delete(f"/v1/bookings/{held['id']}"), *[lambda: rival.try_booking(area, "09:00")] * 8]
    )
    assert (slot(carrier, wait), most_at_once(council.all("/v1/admin/bookings", status="confirmed"))) == (
        "09:00",
        1,
    )


def test_a_declined_request_waits_and_is_then_confirmed(council, carrier, rival, night):
    area = council.nightly(objective="on_time")
    ok(council.put("/v1/admin/priorities", {"items": [{"carrier": rival.id, "weight": 9}]}))
    winner = rival.request(area, "09:00", minutes=60)
    dropped, by_itself, later = (
        carrier.request(area, at, wait=wait)
        for at, wait in (("09:00", True), ("09:05", True), ("09:10", False))
    )
    refused(carrier.post(PATH, {"request": later["id"]}), 409, "cannot_wait", "pending")
    night()
    ok(carrier.delete(f"/v1/requests/{dropped['id']}"))
    ok(carrier.post(PATH, {"request": later["id"], "max_shift_minutes": 15}), 201)
    refused(carrier.post(PATH, {"request": later["id"]}), 409, "cannot_wait", "already")
    refused(rival.post(PATH, {"request": later["id"]}), 422, "unknown_request")
    ok(rival.delete(f"/v1/requests/{winner['id']}"))
    answers = [carrier.answer(request) for request in (by_itself, later)]
    assert [(each["status"], each["reason"], hhmm(each["booking"]["start"])) for each in answers] == [
        ("confirmed", None, "09:05"),
        ("confirmed", None, "09:25"),
    ]
    assert "waiting list served it" in ok(carrier.get(f"/v1/requests/{later['id']}/explanation"))["detail"]
    assert sorted(wait["status"] for wait in carrier.all(PATH)) == ["served", "served", "withdrawn"]


def test_a_van_is_given_only_what_it_can_drive_to(council, carrier, rival):
    area, other, van = council.area(hours="09:00-09:30"), council.area(), carrier.vehicle("V1")
    council.drives({(other, area): 15})
    held, own = rival.book(area, "09:00"), carrier.book(other, "08:40", vehicle=van)
    wait = carrier.wait(area, "09:00", vehicle=van, max_shift_minutes=10)
    ok(rival.delete(f"/v1/bookings/{held['id']}"))
    assert slot(carrier, wait) is None
    ok(carrier.patch(f"/v1/bookings/{own['id']}", {"minutes": 10}))
    sweep()
    assert slot(carrier, wait) == "09:05"


def test_a_wait_ends_when_no_notice_is_left(council, carrier, rival, time):
    area = council.area()
    held, wait, left = (
        rival.book(area, "09:00"),
        carrier.wait(area, "09:00"),
        carrier.wait(area, "09:00", notice_minutes=0),
    )
    assert ok(carrier.delete(f"{PATH}/{left['id']}"))["status"] == "withdrawn"
    time.set("2027-03-16T08:51")
    ok(rival.delete(f"/v1/bookings/{held['id']}"))
    assert (slot(carrier, wait), carrier.events()) == (None, ["waiting.expired"])


def test_a_wait_that_could_never_be_served_is_refused(council, carrier):
    area = council.area(hours="09:00-12:00", max_stay_minutes=30)
    refused(carrier.try_waiting(area, "14:00"), 422, "area_closed")
    refused(carrier.try_waiting(area, "09:00", 45), 422, "stay_too_long")
    refused(carrier.try_waiting(area, "2027-03-15T11:00"), 422, "in_the_past")
    refused(carrier.try_waiting(council.nightly(), "09:00"), 409, "not_open_yet")
    refused(carrier.post(PATH, {"area": area}), 422, "invalid", "either")
    assert carrier.wait(area, "09:00")["status"] == "served"
