import pytest

from tests.support.clients import ok, refused


def as_sent(area):
    return {name: value for name, value in area.items() if name not in ("has_position", "retired_at")}


def ids(bookings):
    return [booking["id"] for booking in bookings]


def test_an_area_has_the_contracts_defaults_and_a_unique_code(council, carrier):
    area = ok(carrier.get(f"/v1/areas/{council.area(code='007')}"))
    assert (area["hours"], area["max_stay_minutes"], area["objective"]) == ("24/7", None, "total_shift")
    refused(council.post("/v1/admin/areas", as_sent(area)), 409, "area_exists", "007")
    refused(carrier.get("/v1/areas/7"), 404, "not_found")
    assert carrier.all("/v1/areas") == [area]


@pytest.mark.parametrize(
    "change",
    [{"hours": "Mo-Xy 08:00-12:00"}, {"hours": "weekdays"}, {"hours": "Su off"},
     {"hours": "08:00-19:00; Apr 31 off"}, {"spots": 0}, {"lat": 91}, {"mode": "weekly"},
     {"code": "a/b"}, {"max_stay": 30}, {"hire_cost": [{"start": "10:00", "end": "09:00", "cost": 1}]}],
)  # fmt: skip
def test_a_bad_area_is_refused_by_field(council, change):
    area = ok(council.get(f"/v1/areas/{council.area()}"))
    refused(
        council.post("/v1/admin/areas", as_sent(area) | {"code": "NEW"} | change), 422, "invalid", *change
    )
    refused(council.patch(f"/v1/admin/areas/{area['code']}", change), 422, "invalid", *change)
    assert council.all("/v1/areas") == [area]


def test_a_whole_closure_closes_and_a_partial_one_takes_spots(council, carrier):
    area = council.area(spots=2)
    whole = council.close(area, "09:00", "10:00")
    council.close(area, "11:00", "12:00", 1)
    refused(carrier.try_booking(area, "08:50"), 422, "area_closed", "Roadworks")
    carrier.book(area, "11:00")
    refused(carrier.try_booking(area, "11:00"), 409, "area_full")
    assert len(carrier.all(f"/v1/areas/{area}/closures", limit=1)) == 2
    ok(council.delete(f"/v1/admin/areas/{area}/closures/{whole['id']}"))
    carrier.book(area, "08:50")


def test_a_closure_must_run_forwards_and_end_in_the_future(council):
    area = council.area()
    refused(council.try_closing(area, "10:00", "10:00"), 422, "invalid", "end")
    refused(council.try_closing(area, "2027-03-14T09:00", "2027-03-14T10:00"), 422, "in_the_past", "end")
    refused(council.try_closing("NOWHERE", "09:00", "10:00"), 404, "not_found")


def test_a_closure_over_bookings_waits_for_confirmation_and_then_tells_the_carrier(council, carrier):
    council.city(move_minutes=0)
    area = council.area()
    hit, spared = carrier.book(area, "09:50"), carrier.book(area, "11:00")
    assert refused(council.try_closing(area, "10:00", "11:00"), 409, "bookings_affected")["bookings"] == [hit]
    assert council.all(f"/v1/areas/{area}/closures") == []

    council.close(area, "10:00", "11:00", confirm=True)
    assert carrier.all("/v1/bookings", status="confirmed") == [spared]
    told = carrier.all("/v1/events")[-1]
    assert (told["type"], told["data"]["id"]) == ("booking.cancelled", hit["id"])
    assert "Roadworks" in told["data"]["reason"]


def test_fewer_spots_keep_those_who_booked_first(council, carrier):
    council.city(move_minutes=0)
    area = council.area(spots=2)
    first, second, third = (
        carrier.book(area, "09:00"),
        carrier.book(area, "09:10"),
        carrier.book(area, "09:25"),
    )
    path = f"/v1/admin/areas/{area}"
    assert refused(council.patch(path, {"spots": 1}), 409, "bookings_affected")["bookings"] == [second]
    assert ok(council.get(f"/v1/areas/{area}"))["spots"] == 2
    assert ok(council.patch(path, {"spots": 1}, confirm=True))["spots"] == 1
    assert ids(carrier.all("/v1/bookings", status="confirmed")) == ids([first, third])


def test_shorter_hours_hit_only_stays_still_to_come(council, carrier, time):
    area = council.area()
    carrier.book(area, "07:00")
    evening = carrier.book(area, "17:50")
    time.set("2027-03-16T12:00")
    reply = council.patch(f"/v1/admin/areas/{area}", {"hours": "08:00-18:00"})
    assert refused(reply, 409, "bookings_affected")["bookings"] == [evening]
    ok(council.patch(f"/v1/admin/areas/{area}", {"hours": "08:00-19:00", "max_stay_minutes": 5}))


def test_temporary_spots_in_use_are_not_taken_away_unasked(council, carrier):
    area = council.area()
    path = f"/v1/admin/areas/{area}/temporary-spots"
    spots = {"start": council.at("09:00"), "end": council.at("10:00"), "spots": 1, "reason": "Fair"}
    added = ok(council.post(path, spots), 201)
    carrier.book(area, "09:00", 120)
    refused(carrier.try_booking(area, "09:41"), 409, "area_full", "10:00")
    extra = carrier.book(area, "09:40")
    assert refused(council.delete(f"{path}/{added['id']}"), 409, "bookings_affected")["bookings"] == [extra]
    assert carrier.all(f"/v1/areas/{area}/temporary-spots") == [added]


@pytest.mark.parametrize(
    ("drive", "code", "field"),
    [({"minutes": -1}, "invalid", "items[1].minutes"), ({"to": "X"}, "unknown_area", "items[1].to"),
     ({"minutes": 5}, "invalid", "listed twice")],
)  # fmt: skip
def test_a_bad_travel_time_leaves_the_table_as_it_was(council, drive, code, field):
    here, there = council.area(), council.area()
    council.drives({(there, here): 7})
    good = {"from": here, "to": there, "minutes": 4}
    refused(council.put("/v1/admin/travel-times", {"items": [good, good | drive]}), 422, code, field)
    assert council.all("/v1/admin/travel-times") == [{"from": there, "to": here, "minutes": 7}]
