"""What an officer does for a carrier, or to many areas at once."""

from tests.support.clients import ok, refused
from tests.support.mail_server import posted

PATH, WHY = "/v1/admin/bookings", {"reason": "Asked by telephone"}


def test_an_officer_books_moves_and_cancels_and_the_carrier_is_told(council, carrier, rival):
    area, van = council.area(), carrier.vehicle("V1")
    council.quotas({"per": "carrier", "minutes_per_day": 5})
    stay = {"carrier": carrier.id, "area": area, "start": council.at("10:00"), "minutes": 20, "vehicle": van}
    path = f"{PATH}/{ok(council.post(PATH, stay), 201)['id']}"
    assert refused(council.post(PATH, stay | {"vehicle": None}), 409, "area_full")["alternatives"]
    refused(council.post(PATH, stay | {"carrier": rival.id}), 422, "unknown_vehicle")
    refused(council.post(PATH, stay | {"carrier": path[-36:]}), 422, "unknown_carrier")
    refused(council.patch(path, {"minutes": 30}), 422, "invalid", "reason")
    refused(council.delete(path), 422, "invalid", "reason")
    assert WHY["reason"] in ok(council.patch(path, WHY | {"start": council.at("11:00")}))["reason"]
    for _ in range(2):
        assert ok(council.delete(path, reason="A crane"))["status"] == "cancelled"
    assert carrier.events() == ["booking.confirmed", "booking.changed", "booking.cancelled"]
    booked, moved, cancelled = posted(carrier)
    assert "is booked for you" in booked and WHY["reason"] in moved and "A crane" in cancelled
    trail = council.all("/v1/admin/audit", subject=path[-36:])
    assert [each["actor"] for each in trail] == ["admin"] * 3 and "crane" not in str(trail)


def test_a_move_that_breaks_the_bookings_terms_needs_confirming(council, carrier, time):
    area = council.area()
    stop = {"area": area, "minutes": 20, "earliest": council.at("10:00"), "latest": council.at("11:00")}
    (booking,), plain = carrier.tour(stop)["bookings"], carrier.book(area, "09:00")
    path, late = f"{PATH}/{booking['id']}", WHY | {"start": council.at("11:01")}
    refused(council.patch(path, late), 409, "terms_broken", "11:00")
    assert (carrier.slot(booking), posted(carrier)) == ((area, "10:00"), [])
    ok(council.patch(path, late, confirm=True))
    time.set("2027-03-16T08:00")
    sooner = council.patch(f"{PATH}/{plain['id']}", WHY | {"start": council.at("08:29")})
    refused(sooner, 409, "terms_broken", "notice")


def test_all_of_a_carriers_future_stays_are_cancelled(council, carrier, rival, time):
    area = council.area()
    begun, future, theirs = (
        carrier.book(area, "09:00"),
        carrier.book(area, "10:00"),
        rival.book(area, "11:00"),
    )
    carrier.series(council.nightly(), since="2027-03-17")
    for client in carrier, rival:
        client.wait(area, "10:00")
    time.set("2027-03-16T09:05")
    body = WHY | {"carrier": carrier.id}
    assert refused(council.post(f"{PATH}/cancel", body), 409, "bookings_affected")["bookings"] == [future]
    ok(council.post(f"{PATH}/cancel", body, confirm=True))
    assert (
        carrier.all("/v1/bookings", status="confirmed"),
        carrier.all("/v1/requests", status="pending"),
    ) == ([begun], [])
    assert rival.all("/v1/bookings", status="confirmed")[1:] == [theirs]
    assert [WHY["reason"] in mail and "has ended" in mail for mail in posted(carrier)] == [True]


def test_bookings_are_found_by_plate_area_carrier_and_time(council, carrier, rival):
    here, there = council.area(), council.area()
    stays = [
        carrier.book(here, "09:00", vehicle=carrier.vehicle("AB-12")),
        rival.book(here, "10:00", vehicle=rival.vehicle("AB12")),
        carrier.book(there, "11:00"),
    ]

    def found(**query):
        return [stays.index(each) for each in council.all(PATH, **query)]

    assert (found(vehicle="ab 12"), found(area=there), found(carrier=carrier.id)) == ([0, 1], [2], [0, 2])
    assert found(since=council.at("09:20"), until=council.at("11:00")) == [1, 2]
    assert found(since=council.at("10:05"), until=council.at("10:05")) == [1]
    assert ok(council.get(f"{PATH}/{stays[1]['id']}")) == stays[1]


def test_a_street_is_closed_and_opened_again_in_one_act(council, carrier):
    street, beyond = [council.area(), council.area(lat=48.8501)], council.area(lat=48.852)
    booking = carrier.book(street[0], "10:00")
    body = {"areas": street, "start": council.at("00:00"), "end": council.at("23:59"), "reason": "Market"}
    refused(council.post("/v1/admin/closures", body | {"areas": [*street, "X"]}), 422, "unknown_area", "X")
    refused(council.post("/v1/admin/closures", body), 409, "bookings_affected")
    assert council.all(f"/v1/areas/{street[1]}/closures") == []
    first, _ = ok(council.post("/v1/admin/closures", body, confirm=True), 201)["closures"]
    assert (carrier.slot(booking), len(posted(carrier))) == ((beyond, "10:00"), 1)
    ok(council.delete(f"/v1/admin/areas/{street[0]}/closures/{first['id']}", everywhere=True))
    assert (carrier.slot(booking), council.all(f"/v1/areas/{street[1]}/closures")) == (
        (street[0], "10:00"),
        [],
    )


def test_many_areas_are_changed_at_once_but_not_named_alike(council):
    areas = [council.area(), council.area()]
    refused(
        council.patch("/v1/admin/areas", {"areas": areas, "changes": {"name": "X"}}), 422, "invalid", "name"
    )
    ok(council.patch("/v1/admin/areas", {"areas": areas, "changes": {"spots": 4}}))
    assert [each["spots"] for each in council.all("/v1/areas")] == [4, 4]
    assert [each["detail"] for each in council.all("/v1/admin/audit", action="change_area")] == [
        {"spots": 4}
    ] * 2
