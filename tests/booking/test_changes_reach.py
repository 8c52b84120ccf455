"""A change to an area, the city or a vehicle reaches the bookings, requests, series and waits."""

import pytest
from icalendar import Calendar

from app.booking.carrier_limits.service import end_expired_limits
from app.booking.requests import intake
from app.booking.waiting import service as waiting
from app.core.db.database import in_transaction
from tests.support.cds import listed, ms, zone_of
from tests.support.clients import hhmm, ok, refused
from tests.support.mail_server import posted

SERIES = "/v1/standing-requests"


def pending(carrier):
    requests = sorted(carrier.all("/v1/requests", status="pending"), key=lambda request: request["date"])
    return {int(request["date"][8:]): request for request in requests}


def skipped(carrier):
    return [int(each["date"][8:]) for each in carrier.all(SERIES)[0]["skipped"]]


def closure_path(closure):
    return f"/v1/admin/areas/{closure['area']}/closures/{closure['id']}"


def test_the_preview_is_what_then_happens_and_changes_nothing(council, carrier, time):
    area = council.area(spots=3, hours="09:00-12:20")
    stays = [carrier.book(area, "10:00", 60), carrier.book(area, "10:40"), carrier.book(area, "10:40", 90)]
    time.set("2027-03-16T10:05")
    asked = refused(council.try_closing(area, "10:30", "12:00"), 409, "bookings_affected")
    assert (asked["bookings"], carrier.events(), posted(carrier)) == (stays, ["booking.confirmed"] * 3, [])
    fates = [(each["fate"], each["end"] and hhmm(each["end"])) for each in asked["fates"]]
    assert fates == [("shortened", "10:30"), ("moved", "12:20"), ("cancelled", None)]
    done = {each["id"]: each for each in council.close(area, "10:30", "12:00", confirm=True)["bookings"]}
    assert [done[each["booking"]]["end"] for each in asked["fates"][:2]] == [
        each["end"] for each in asked["fates"][:2]
    ]


def test_a_closure_deleted_as_a_mistake_gives_the_slots_back_to_their_holders(council, carrier, rival):
    area = council.area(spots=3, hours="09:00-12:20")
    kept, moved, given_up = (carrier.book(area, "10:00", minutes) for minutes in (90, 20, 90))
    closure = council.close(area, "09:00", "12:00", confirm=True)
    assert [carrier.slot(each) for each in (kept, moved, given_up)] == [None, (area, "12:00"), None]
    ok(carrier.delete(f"/v1/bookings/{given_up['id']}"))
    for _ in range(2):
        rival.wait(area, "10:00")
    assert len(ok(council.delete(closure_path(closure)))["bookings"]) == 2
    assert [carrier.slot(each) for each in (kept, moved, given_up)] == [(area, "10:00")] * 2 + [None]
    assert [each["status"] for each in rival.all("/v1/waiting-list")] == ["served", "waiting"]
    assert carrier.events()[-2:] == ["booking.confirmed", "booking.changed"]
    assert "booking back" in posted(carrier)[-1]


def test_a_slot_is_not_given_back_to_a_van_that_has_other_plans(council, carrier):
    area, other, van = council.area(), council.area(lat=49), carrier.vehicle("V1")
    booking = carrier.book(area, "10:00", vehicle=van)
    closure = council.close(area, "00:00", "23:59", confirm=True)
    carrier.book(other, "10:00", vehicle=van)
    assert (ok(council.delete(closure_path(closure)))["bookings"], carrier.slot(booking)) == ([], None)


def test_a_closure_is_edited(council, carrier):
    council.city(move_minutes=0)
    area = council.area()
    morning, noon = carrier.book(area, "09:00"), carrier.book(area, "12:00")
    closure, later = council.close(area, "08:00", "10:00", confirm=True), {"start": council.at("11:00")}
    policies = zone_of(council, area)["curb_policy_ids"]
    refused(council.patch(closure_path(closure), later), 422, "invalid", "end")
    later["end"] = council.at("13:00")
    assert refused(council.patch(closure_path(closure), later), 409, "bookings_affected")["bookings"] == [
        noon
    ]
    ok(council.patch(closure_path(closure), later, confirm=True))
    assert [carrier.slot(each) for each in (morning, noon)] == [(area, "09:00"), None]
    assert zone_of(council, area)["curb_policy_ids"] != policies


def test_a_series_follows_the_hours_and_whole_days_closed(council, carrier):
    area = council.nightly(hours="Mo-We 06:00-12:00")
    carrier.series(area)
    council.change(area, confirm=False, hours="We-Fr 06:00-12:00")
    assert (list(pending(carrier)), skipped(carrier)) == ([17, 18, 19], [16])
    council.close(area, "2027-03-17T06:00", "2027-03-17T09:00")
    closure = council.close(area, "2027-03-18T06:00", "2027-03-18T12:00")
    assert (list(pending(carrier)), skipped(carrier)) == ([17, 19], [16, 18])
    assert "no request on: 2027-03-16, 2027-03-18" in posted(carrier)[-1]
    ok(council.delete(closure_path(closure)))
    council.change(area, hours="08:00-12:00")
    assert (pending(carrier), skipped(carrier)) == ({}, [16, 17, 18, 19])
    assert (carrier.events(), len(posted(carrier))) == (["series.changed"] * 4, 4)


def test_an_area_that_turns_first_come_answers_its_requests_and_its_series_waits(council, carrier, rival):
    council.city(horizon_days=2)
    area = council.nightly()
    path, single = f"{SERIES}/{carrier.series(area)['id']}", rival.request(area, "07:00", max_shift_minutes=5)
    council.change(area, confirm=False, mode="first_come")
    assert [each["start"][8:16] for each in carrier.all("/v1/bookings")] == ["16T07:00", "17T07:00"]
    assert (pending(carrier), skipped(carrier), rival.answer(single)["status"]) == ({}, [18, 19], "declined")
    assert "is booked for you" in posted(carrier)[0] and "first come" in posted(rival)[0]
    for client, request in (rival, single), (carrier, carrier.all("/v1/requests", status="confirmed")[0]):
        assert client.get(f"/v1/requests/{request['id']}/explanation").status_code in (200, 409)
    ok(carrier.patch(path, {"minutes": 30}))
    council.change(area, mode="nightly")
    assert {day: each["minutes"] for day, each in pending(carrier).items()} == {18: 30, 19: 30}


def test_requests_and_waits_that_could_no_longer_be_sent_end(council, carrier, rival):
    nightly, area = council.nightly(), council.area()
    early, late = carrier.request(nightly, "07:00"), carrier.request(nightly, "10:00")
    rival.book(area, "07:00")
    carrier.wait(area, "07:00")
    body = {"areas": [nightly, area], "changes": {"hours": "08:00-18:00"}}
    changed = ok(council.patch("/v1/admin/areas", body, confirm=True))
    assert ([each["id"] for each in changed["requests"]], len(changed["waits"])) == ([early["id"]], 1)
    assert (carrier.events(), len(posted(carrier))) == (["request.declined", "waiting.expired"], 1)
    asked = council.patch(f"/v1/admin/areas/{nightly}", {"max_stay_minutes": 5}, ask=True)
    assert [each["id"] for each in refused(asked, 409, "bookings_affected")["requests"]] == [late["id"]]
    assert carrier.answer(late)["status"] == "pending"


def test_an_import_takes_the_same_path(council, carrier):
    carrier.series(council.nightly(code="K1", name="Quay"))
    rows, key = (
        b"code,name,spots,hours\nK1,Quay,1,We 06:00-12:00\n",
        {"Authorization": f"Bearer {council.key}"},
    )
    ok(council.http.post("/v1/admin/areas/import", content=rows, headers=key))
    assert (list(pending(carrier)), carrier.events()) == ([17], ["series.changed"])


def test_a_removed_vehicles_requests_series_and_waits_end(council, carrier, rival):
    nightly, area, van = council.nightly(), council.area(), carrier.vehicle("V1")
    series, single = carrier.series(nightly, vehicle=van), carrier.request(nightly, "12:00", vehicle=van)
    rival.book(area, "15:00")
    carrier.wait(area, "15:00", vehicle=van)
    booking, other = carrier.book(area, "17:00", vehicle=van), carrier.request(nightly, "13:00")
    ended = ok(carrier.delete("/v1/vehicles/V1"))
    assert [(each["id"], each["status"]) for each in ended["series"]] == [(series["id"], "ended")]
    assert (len(ended["requests"]), ended["requests"][-1]["id"], len(ended["waits"])) == (5, single["id"], 1)
    assert (carrier.all("/v1/requests", status="pending"), carrier.slot(booking)) == (
        [other],
        (area, "17:00"),
    )


def test_a_vehicle_that_no_longer_suits_an_area_loses_its_requests_until_it_does(council, carrier):
    carrier.series(
        council.nightly(max_vehicle_length_metres=6), vehicle=carrier.vehicle("V1", length_metres=5)
    )
    for length, dates in (7, []), (6, [16, 17, 18, 19]):
        ok(carrier.patch("/v1/vehicles/V1", {"length_metres": length}))
        assert list(pending(carrier)) == dates


@pytest.mark.parametrize("zone", ["Europe/Helsinki", "America/Los_Angeles"])
def test_a_new_time_zone_keeps_series_in_local_time_and_asks_about_bookings(council, carrier, zone):
    carrier.series(council.nightly(), since="2027-03-17")
    ok(carrier.delete(f"/v1/requests/{pending(carrier)[18]['id']}"))
    booking = carrier.book(council.area(hours="12:00-18:00"), "17:30")
    asked = refused(council.patch("/v1/admin/city", {"time_zone": zone}), 409, "bookings_affected")
    assert (asked["bookings"][0]["id"], council.city()["time_zone"]) == (booking["id"], "Europe/Paris")
    ok(council.patch("/v1/admin/city", {"time_zone": zone}, confirm=True))
    assert {day: hhmm(each["earliest"]) for day, each in pending(carrier).items()} == {
        17: "07:00",
        19: "07:00",
    }
    assert "12:00" <= carrier.slot(booking)[1] <= "17:40" and zone in posted(carrier)[0]


def test_new_holidays_reach_bookings_and_series(council, carrier):
    """17 March is a holiday in Ireland."""
    carrier.series(council.nightly())
    booking = carrier.book(council.area(hours="08:00-18:00; PH off", lat=49), "2027-03-17T10:00")
    refused(council.patch("/v1/admin/city", {"country": "IE"}), 409, "bookings_affected")
    ok(council.patch("/v1/admin/city", {"country": "IE", "local_holidays": ["2027-03-19"]}, confirm=True))
    assert (carrier.slot(booking), skipped(carrier)) == (None, [17, 19])


def test_only_what_was_edited_on_one_date_stays_apart(council, carrier):
    old, new = carrier.vehicle("OLD"), carrier.vehicle("NEW")
    path = f"{SERIES}/{carrier.series(council.nightly(), vehicle=old, reference='Bread')['id']}"
    for day, edit in (17, {"reference": "Cakes"}), (18, {"latest": "2027-03-18T08:00"}):
        ok(carrier.patch(f"/v1/requests/{pending(carrier)[day]['id']}", edit))
    ok(carrier.patch(path, {"vehicle": new, "reference": "Rolls", "earliest": "06:00"}))
    assert [
        (each["vehicle"], each["reference"], hhmm(each["earliest"])) for each in pending(carrier).values()
    ] == [
        (new, "Rolls", "06:00"),
        (new, "Cakes", "06:00"),
        (new, "Rolls", "07:00"),
        (new, "Rolls", "06:00"),
    ]


def test_a_tour_has_the_van_that_all_its_stops_have(council, carrier):
    old, new = carrier.vehicle("OLD"), carrier.vehicle("NEW")
    tour = carrier.tour(*({"area": council.area(), "minutes": 10} for _ in range(2)), vehicle=old)
    for stop in tour["bookings"]:
        ok(carrier.patch(f"/v1/bookings/{stop['id']}", {"vehicle": new}))
    assert [each["vehicle"] for each in carrier.all("/v1/tours", vehicle=new)] == [new]
    assert carrier.all("/v1/tours", vehicle=old) == []


@pytest.mark.parametrize(
    ("change", "words"), [({"name": "Quay"}, "now called Quay"), ({"lat": 48.8572}, "48.85720")]
)
def test_those_booked_are_told_of_a_new_name_or_place(http, council, carrier, change, words):
    booking, url = (
        carrier.book(area := council.area(), "10:00"),
        ok(carrier.post("/v1/calendars", {}), 201)["url"],
    )
    council.change(area, confirm=False, objective="max_shift", lon=2.35001)
    council.change(area, confirm=False, **change)
    assert (carrier.events(), carrier.slot(booking)) == (
        ["booking.confirmed", "booking.changed"],
        (area, "10:00"),
    )
    assert [words in mail for mail in posted(carrier)] == [True]
    assert Calendar.from_ical(http.get(url).content).walk("VEVENT")[0]["sequence"] == 1


def test_a_slot_from_the_waiting_list_and_the_end_of_a_limit_are_told(council, carrier, rival, time):
    held = rival.book(area := council.area(), "10:00")
    carrier.wait(area, "10:00")
    ok(rival.delete(f"/v1/bookings/{held['id']}"))
    assert "10:00-10:20" in posted(carrier)[0]
    ok(council.put(f"/v1/admin/carriers/{carrier.id}/limit", {"reason": "Late", "until": "2027-03-15T13:00"}))
    for now in "12:59", "13:00", "13:01":
        time.set(f"2027-03-15T{now}")
        in_transaction(end_expired_limits)
        assert carrier.events().count("carrier.limit_lifted") == (now >= "13:00")
    assert "limit is lifted" in posted(carrier)[-1]


@pytest.mark.parametrize("second", ["10:00", "10:05"])
def test_a_van_that_waited_twice_and_cancels_is_not_booked_again(council, carrier, rival, second):
    area, van = council.area(hours="10:00-10:25"), carrier.vehicle("V1")
    held = rival.book(area, "10:00")
    for start in "10:00", second:
        carrier.wait(area, start, vehicle=van)
    rival.wait(area, "10:00")
    ok(rival.delete(f"/v1/bookings/{held['id']}"))
    ok(carrier.delete(f"/v1/bookings/{carrier.all('/v1/bookings')[0]['id']}"))
    assert [each["status"] for each in council.all("/v1/admin/waiting-list")] == [
        "served",
        "withdrawn",
        "served",
    ]


def test_the_cap_on_waits_holds_for_declined_requests(council, carrier, allocate):
    wish = carrier.wish(council.nightly(), "09:00", max_shift_minutes=0, wait=True)
    ok(carrier.post("/v1/requests/batch", {"items": [wish] * 260}), 201)
    allocate()
    assert len(carrier.all("/v1/waiting-list", limit=1000)) == waiting.MAX_WAITS == 200


def test_a_request_can_be_shortened_at_a_full_area_and_date(council, carrier, monkeypatch):
    monkeypatch.setattr(intake, "MAX_REQUESTS_A_DAY", 2)
    monkeypatch.setattr(intake, "RESERVE", 0)
    area = council.nightly()
    request, _ = carrier.request(area, "09:00"), carrier.request(area, "10:00")
    refused(carrier.try_request(area, "11:00"), 409, "too_many_requests")
    assert ok(carrier.patch(f"/v1/requests/{request['id']}", {"minutes": 10}))["minutes"] == 10


@pytest.mark.parametrize("change", [None, {"minutes": 1}])
def test_minutes_that_have_passed_do_not_go_back_to_the_quota(council, carrier, time, change):
    council.quotas({"per": "carrier", "minutes_per_day": 60})
    path = f"/v1/bookings/{carrier.book(area := council.area(), '10:00', 60)['id']}"
    time.set("2027-03-16T10:45")
    ok(carrier.patch(path, change) if change else carrier.delete(path))
    refused(carrier.try_booking(area, "12:00", 16), 409, "quota_exceeded", "61")
    carrier.book(area, "12:00", 15)


def test_a_retired_area_keeps_its_history_and_comes_back(council, carrier, time, allocate):
    area, near = council.nightly(), council.area(lat=48.851, hours="12:00-12:20")
    carrier.series(area, since="2027-03-17")
    allocate()
    past, moved, lost = (carrier.book(area, start) for start in ("06:00", "12:00", "20:00"))
    zone, path = zone_of(council, area), f"/v1/admin/areas/{area}"
    time.set("2027-03-16T08:00")
    assert refused(council.delete(path), 409, "bookings_affected")["bookings"] == [moved, lost]
    ok(council.delete(path, confirm=True))
    assert [carrier.slot(each) for each in (past, moved, lost)] == [(area, "06:00"), (near, "12:00"), None]
    for found in carrier.all("/v1/areas"), carrier.all("/v1/search/areas", lat=48.85, lon=2.35):
        assert [each["code"] for each in found] == [near]
    assert [each["code"] for each in carrier.all("/v1/areas", retired=True)] == [area]
    tour = carrier.post("/v1/tours", {"date": carrier.day, "stops": [{"area": area, "minutes": 5}]})
    asking = carrier.try_request(area, "2027-03-18T09:00")
    for reply in carrier.try_booking(area, "15:00"), carrier.try_waiting(area, "15:00"), asking, tour:
        refused(reply, 422, "area_retired")
    assert (pending(carrier), carrier.windows(area), len(listed(council, "curbs/zones"))) == ({}, [], 1)
    old = ok(council.get(f"/cds/curbs/zones/{zone['curb_zone_id']}", show_historic="true"))["data"]
    assert old["end_date"] == ms("2027-03-16T08:00")

    time.set("2027-03-16T09:00")
    assert ok(council.post(f"{path}/restore"))["retired_at"] is None
    assert [carrier.slot(each) for each in (moved, lost)] == [(area, "12:00"), (area, "20:00")]
    assert (list(pending(carrier)), zone_of(council, area)["start_date"]) == (
        [17, 18, 19],
        ms("2027-03-16T09:00"),
    )
