import pytest

from app.kerbside.no_shows import releasing
from tests.support.clients import at_once, hhmm, ok, refused


def span(booking):
    return hhmm(booking["start"]), hhmm(booking["end"])


@pytest.fixture
def at(time):
    return lambda time_of_day: time.set(f"2027-03-16T{time_of_day}")


def test_check_in_opens_ten_minutes_ahead_and_says_when(council, carrier, rival, at):
    booking = carrier.book(council.area(), "10:00")
    refused(carrier.try_tap(booking, "check-in"), 409, "too_early", "2027-03-16 09:50")
    at("09:49")
    refused(carrier.try_tap(booking, "check-in"), 409, "too_early", "opens at 09:50")
    refused(carrier.try_tap(booking, "check-out"), 409, "not_checked_in")
    refused(rival.try_tap(booking, "check-in"), 404, "not_found")
    council.city(check_in_minutes=11)
    assert span(carrier.tap(booking, "check-in")) == ("09:49", "10:20")


@pytest.mark.parametrize("obstacle", ["another van", "the hours", "a whole day"])
def test_an_early_van_is_let_in_only_if_there_is_room(council, carrier, rival, at, obstacle):
    area = council.area(hours="10:00-12:00" if obstacle == "the hours" else "24/7")
    booking = carrier.book(area, "10:00", 1440 if obstacle == "a whole day" else 20)
    if obstacle == "another van":
        rival.book(area, "09:40")
    at("09:55")
    refused(carrier.try_tap(booking, "check-in"), 409, "no_room_yet", "Check in at 10:00")
    assert carrier.all("/v1/bookings") == [booking]
    at("10:00")
    assert carrier.tap(booking, "check-in")["status"] == "checked_in"


def test_leaving_early_frees_the_spot_at_once_and_repeats_are_harmless(council, carrier, rival, at):
    area = council.area()
    booking, wait = carrier.book(area, "10:00", 60), rival.wait(area, "10:30")
    at("10:02")
    assert carrier.tap(booking, "check-in") == carrier.tap(booking, "check-in")
    refused(carrier.delete(f"/v1/bookings/{booking['id']}"), 409, "checked_in", "Check out")
    refused(carrier.patch(f"/v1/bookings/{booking['id']}", {"start": carrier.at("14:00")}), 409, "checked_in")
    at("10:10")
    assert carrier.tap(booking, "check-out") == carrier.tap(booking, "check-out")
    assert carrier.events() == ["booking.confirmed", "booking.checked_in", "booking.completed"]
    assert ok(rival.get(f"/v1/waiting-list/{wait['id']}"))["status"] == "served"
    rival.book(area, "10:10")
    refused(carrier.try_tap(booking, "check-in"), 409, "booking_closed", "checked out")


def test_a_cancelled_or_ended_stay_has_no_check_in(council, carrier, at):
    cancelled, ended = (carrier.book(council.area(), "10:00") for _ in range(2))
    ok(carrier.delete(f"/v1/bookings/{cancelled['id']}"))
    at("10:20")
    refused(carrier.try_tap(cancelled, "check-in"), 409, "booking_closed", "cancelled")
    refused(carrier.try_tap(ended, "check-in"), 409, "booking_closed", "ended at 2027-03-16 10:20")


def test_of_a_cancel_and_a_check_in_one_wins(council, carrier, at):
    area = council.area(spots=9)
    bystander = carrier.book(area, "10:00")
    at("10:00")
    for booking in [carrier.book(area, "10:00") for _ in range(8)]:
        path = f"/v1/bookings/{booking['id']}"
        replies = at_once(
            [lambda path=path: carrier.delete(path), lambda path=path: carrier.post(f"{path}/check-in")]
        )
        assert sorted(reply.status_code for reply in replies) == [200, 409]
        assert ok(carrier.get(path)) in [reply.json() for reply in replies]
    assert ok(carrier.get(f"/v1/bookings/{bystander['id']}")) == bystander


def test_checking_in_elsewhere_ends_a_forgotten_stay(council, carrier, at):
    van = carrier.vehicle("V1")
    first, second = (carrier.book(council.area(), start, vehicle=van) for start in ("10:00", "10:20"))
    at("10:00")
    carrier.tap(first, "check-in")
    at("10:15")
    carrier.tap(second, "check-in")
    assert [(each["status"], each["checked_out_at"]) for each in carrier.all("/v1/bookings")] == [
        ("completed", None),
        ("checked_in", None),
    ]


def test_a_stay_is_extended_where_there_is_room_once_for_each_tap(council, carrier, rival, at):
    area = council.area(max_stay_minutes=45)
    booking = carrier.book(area, "10:00")
    rival.book(area, "10:40")
    at("10:15")
    assert [span(carrier.tap(booking, "extend", minutes=10)) for _ in range(2)] == [("10:00", "10:30")] * 2
    at("10:25")
    assert span(carrier.tap(booking, "extend", minutes=10)) == ("10:00", "10:40")
    refused(carrier.try_tap(booking, "extend", minutes=1), 409, "area_full")
    refused(carrier.try_tap(booking, "extend", minutes=30), 422, "stay_too_long")


def test_a_van_with_no_booking_books_now(council, carrier, rival):
    wish = {"area": council.area(), "minutes": 15, "vehicle": carrier.vehicle("V1")}
    booking = ok(carrier.post("/v1/bookings/now", wish), 201)
    assert (span(booking), booking["status"]) == (("12:00", "12:15"), "checked_in")
    assert ok(carrier.post("/v1/bookings/now", wish), 201) == booking
    assert refused(rival.post("/v1/bookings/now", wish | {"vehicle": None}), 409, "area_full")["alternatives"]


@pytest.fixture
def round_of_three(council, carrier):
    """Five minutes' drive each. The second stop has five minutes to spare, and the third has 35."""
    areas, van = [council.area() for _ in range(3)], carrier.vehicle("V1")
    council.drives({(areas[0], areas[1]): 5, (areas[1], areas[2]): 5})
    return [
        carrier.book(area, start, vehicle=van)
        for area, start in zip(areas, ["10:00", "10:30", "11:30"], strict=True)
    ]


def starts(reply):
    return [hhmm(booking["start"]) for booking in reply["items"]]


def test_running_late_moves_the_day_as_little_as_possible(carrier, rival, round_of_three, at):
    at("09:50")
    assert [starts(carrier.tap(round_of_three[0], "late", minutes=15)) for _ in range(2)] == [
        ["10:15", "10:40", "11:30"]
    ] * 2
    assert carrier.events()[3:] == ["booking.changed"] * 2
    rival.book(round_of_three[1]["area"], "11:00", 10)
    assert starts(carrier.tap(round_of_three[0], "late", minutes=5)) == ["10:20", "11:10", "11:35"]


def test_a_parked_van_that_is_late_leaves_later(carrier, round_of_three, at):
    at("10:00")
    carrier.tap(round_of_three[0], "check-in")
    moved = carrier.tap(round_of_three[0], "late", minutes=10)["items"]
    assert list(map(span, moved)) == [("10:00", "10:30"), ("10:35", "10:55"), ("11:30", "11:50")]


@pytest.mark.parametrize("cause", ["area_full", "area_closed"])
def test_or_it_changes_nothing_and_says_what_is_in_the_way(council, carrier, rival, round_of_three, cause):
    blocked = round_of_three[1]
    if cause == "area_full":
        rival.book(blocked["area"], "10:50", 120)
    else:
        council.close(blocked["area"], "10:50", "14:00")
    problem = refused(
        carrier.try_tap(round_of_three[0], "late", minutes=15), 409, "cannot_move", "10:40 to 11:40"
    )
    assert problem["in_the_way"] == {"booking": blocked["id"], "area": blocked["area"], "cause": cause}
    assert carrier.all("/v1/bookings") == round_of_three


def test_a_taken_spot_is_reported_to_wardens_and_an_alternative_offered(council, carrier, warden, at):
    area, near = council.area(), council.area(lat=48.851)
    booking = carrier.book(area, "10:00")
    refused(carrier.try_tap(booking, "spot-taken"), 409, "too_early")
    at("10:02")
    carrier.tap(booking, "check-in")
    refused(
        carrier.try_tap(booking, "take-alternative", area=near, start=carrier.at("10:02")),
        409,
        "not_reported",
    )
    report = ok(carrier.try_tap(booking, "spot-taken", plate="zz-1", note="A car"), 201)
    assert ok(carrier.try_tap(booking, "spot-taken"), 201) == report
    assert [(each["area"], hhmm(each["start"])) for each in report["alternatives"]] == [
        (near, "10:02"),
        (area, "10:17"),
    ]
    (seen,) = warden.all("/v1/enforcement/taken-spots", area=area)
    assert (seen["plate"], seen["note"]) == ("ZZ1", "A car")
    for place, start in (near, "15:00"), (council.area(lat=40), "10:02"):
        refused(
            carrier.try_tap(booking, "take-alternative", area=place, start=carrier.at(start)),
            422,
            "not_offered",
        )
    assert carrier.tap(booking, "take-alternative", area=near, start=carrier.at("10:02"))["area"] == near
    ok(warden.post(f"/v1/enforcement/taken-spots/{seen['id']}/close"))
    assert warden.all("/v1/enforcement/taken-spots") == []


def statuses(carrier):
    return [booking["status"] for booking in carrier.all("/v1/bookings")]


def test_an_unclaimed_booking_is_released_to_the_waiting_list_where_check_in_is_required(
    council, carrier, rival, at
):
    strict, lax = council.area(spots=3, check_in_required=True), council.area()
    _, parked, kept_out, _ = (carrier.book(area, "10:00", 60) for area in (strict, strict, strict, lax))
    rival.wait(strict, "10:30")
    at("10:09")
    carrier.tap(parked, "check-in")
    ok(carrier.try_tap(kept_out, "spot-taken"), 201)
    releasing.sweep()
    assert statuses(rival) == []
    at("10:10")
    releasing.sweep()
    assert (statuses(carrier), statuses(rival)) == (
        ["no_show", "checked_in", "cancelled", "confirmed"],
        ["confirmed"],
    )
    ok(council.patch(f"/v1/admin/areas/{lax}", {"check_in_required": True}))
    at("13:00")
    releasing.sweep()
    assert statuses(carrier) == ["no_show", "completed", "cancelled", "confirmed"]


def test_many_no_shows_limit_a_carrier_until_the_council_lifts_that(council, carrier, rival, at, time, work):
    council.city(no_show_limit=2)
    area, nightly = council.area(spots=3, check_in_required=True), council.nightly()
    request = carrier.request(nightly, "2027-03-17T09:00")
    for client in carrier, carrier, rival:
        client.book(area, "10:00")
    at("10:10")
    releasing.sweep()
    assert [ok(client.get("/v1/limit"))["limited"] for client in (carrier, rival)] == [True, False]
    refused(
        carrier.try_booking(area, "11:11"),
        409,
        "carrier_limited",
        "2 bookings were not claimed",
        "2027-04-15",
    )
    refused(carrier.try_request(nightly, "2027-03-18T09:00"), 409, "carrier_limited")
    refused(
        carrier.try_tap(carrier.book(area, "11:10"), "late", minutes=600), 409, "cannot_move", "limits you"
    )
    at("22:00")
    work()
    assert "The council limits you" in carrier.answer(request)["reason"]

    assert ok(council.delete(f"/v1/admin/carriers/{carrier.id}/limit")) | {"id": 0} == {
        "id": 0,
        "no_shows": 0,
        "late_cancellations": 0,
        "limited": False,
        "suspended": False,
        "reason": None,
        "until": None,
    }
    carrier.book(area, "2027-03-18T09:00")
    assert [event for event in carrier.events() if event.startswith("carrier")] == [
        "carrier.limited",
        "carrier.limit_lifted",
    ]
    ok(
        council.put(
            f"/v1/admin/carriers/{rival.id}/limit", {"reason": "Warned twice.", "until": "2027-03-17T00:00"}
        )
    )
    refused(rival.try_booking(area, "2027-03-18T09:00"), 409, "carrier_limited", "Warned twice.")
    time.set("2027-03-17T00:00")
    rival.book(area, "2027-03-18T09:00")


def test_a_driver_needs_only_the_bookings_link(http, council, carrier, rival, at):
    booking = carrier.book(council.area(name="<b>Ana</b>"), "10:00", reference="<script>")
    url = carrier.tap(booking, "link")["url"]
    assert carrier.tap(booking, "link")["url"] == url
    refused(rival.try_tap(booking, "link"), 404, "not_found")
    page = http.get(url)
    assert "&lt;b&gt;Ana" in page.text
    assert "<script>" not in page.text
    early = http.post(url, data={"action": "arrived"})
    assert (early.status_code, "Check-in opens at" in early.text, "09:50" in early.text) == (409, True, True)
    at("09:55")
    for action, words in (
        ("late 5", "10:05"),
        ("late 5", "10:05"),
        ("taken", "Come back at"),
        ("arrived", "Checked in"),
        ("left", "Checked out"),
    ):
        assert words in http.post(url, data={"action": action}).text
    assert [
        http.post(url, data={"action": bad}).status_code for bad in ("", "late", "late ²", "move", "\x00")
    ] == [422] * 5
    assert {entry["actor"] for entry in council.all("/v1/admin/audit", subject=booking["id"])[-3:]} == {
        "driver"
    }
    ok(carrier.delete(f"/v1/bookings/{booking['id']}/link"))
    assert [
        reply.status_code
        for reply in (http.get(url), http.post(url, data={"action": "left"}), http.get("/stay/%00"))
    ] == [404] * 3
