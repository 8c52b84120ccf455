import random
from datetime import date

import pytest
from sqlalchemy import select, text

from app.booking.bookings.diary import read_diary
from app.core.city import read_city
from app.core.db.database import transaction
from app.council.carriers.models import Vehicle
from tests.support.clients import hhmm, ok, refused


def test_a_booking_is_confirmed_in_city_time_and_told(council, carrier):
    area = council.area()
    carrier.vehicle("AB123CD")
    booking = carrier.book(area, "2027-03-16T09:00Z", 20, vehicle="ab-123 cd", reference="Order 7")
    assert (booking["start"], booking["end"]) == ("2027-03-16T10:00:00+01:00", "2027-03-16T10:20:00+01:00")
    assert (booking["status"], booking["vehicle"], booking["reference"]) == (
        "confirmed",
        "AB123CD",
        "Order 7",
    )
    assert ok(carrier.get(f"/v1/bookings/{booking['id']}")) == booking
    assert [(event["type"], event["data"]) for event in carrier.all("/v1/events")] == [
        ("booking.confirmed", booking)
    ]


def test_back_to_back_stays_share_a_spot(council, carrier):
    area = council.area(spots=1)
    carrier.book(area, "10:00", 20)
    refused(carrier.try_booking(area, "10:19", 20), 409, "area_full", "10:19")
    carrier.book(area, "10:20", 20)
    carrier.book(area, "09:40", 20)


def test_a_stay_may_overlap_two_others_that_never_meet(council, carrier):
    area = council.area(spots=2)
    carrier.book(area, "09:00", 30)
    carrier.book(area, "09:40", 20)
    carrier.book(area, "09:20", 30)
    assert carrier.windows(area) == [("00:00", "09:20"), ("09:30", "09:40"), ("09:50", "00:00")]


def test_a_stay_may_end_at_closing_time(council, carrier):
    area = council.area(hours="08:00-20:00", name="Rua Áurea 2")
    carrier.book(area, "08:00", 630)
    assert carrier.windows(area, minutes=90) == [("18:30", "20:00")]
    assert carrier.windows(area, minutes=91) == []
    words = "Rua Áurea 2 closes at 20:00; this booking ends at 20:01."
    refused(carrier.try_booking(area, "18:31", 90), 422, "area_closed", words)
    carrier.book(area, "18:30", 90)


def test_all_that_is_offered_can_be_booked_and_nothing_else(council, carrier):
    area, draw = council.area(spots=2, hours="08:00-10:00,10:30-12:00"), random.Random(1)
    council.close(area, "08:40", "09:00")
    council.close(area, "11:00", "11:30", 1)
    outcomes = set()
    for _ in range(80):
        start, minutes = draw.randrange(470, 730, 5), draw.choice([5, 10, 25])
        begin, end = (f"{minute // 60:02}:{minute % 60:02}" for minute in (start, start + minutes))
        offered = any(low <= begin and end <= high for low, high in carrier.windows(area, minutes=minutes))
        status = carrier.try_booking(area, begin, minutes).status_code
        assert (status == 201) == offered
        outcomes.add(status)
    assert outcomes == {201, 409, 422}


def test_the_past_and_overlong_stays_are_not_offered(council, carrier):
    area = council.area(max_stay_minutes=30)
    assert carrier.windows(area, date="2027-03-15") == [("12:00", "00:00")]
    assert carrier.windows(area, date="2027-03-14") == carrier.windows(area, minutes=31) == []
    assert not carrier.availability(area, date="2027-03-14")["bookable"]
    assert not carrier.availability(area, date="2027-04-15")["bookable"]
    assert carrier.availability(area, date="2027-04-14")["bookable"]


def test_a_start_may_lie_five_minutes_back(council, carrier, time):
    area = council.area(spots=2)
    time.advance(seconds=40)
    carrier.book(area, "2027-03-15T11:55")
    refused(carrier.try_booking(area, "2027-03-15T11:54"), 422, "in_the_past", "start", "11:54")


@pytest.mark.parametrize(
    ("change", "code", "field"),
    [
        ({"minutes": 0}, "invalid", "minutes"),
        ({"minutes": True}, "invalid", "minutes"),
        ({"minutes": 61}, "stay_too_long", "minutes"),
        ({"minutes": 2000}, "stay_too_long", "minutes"),
        ({"area": "NOWHERE"}, "unknown_area", "area"),
        ({"vehicle": "ZZ999"}, "unknown_vehicle", "vehicle"),
        ({"start": "2027-03-16T07:59"}, "area_closed", "start"),
        ({"start": "2027-04-15T09:00"}, "beyond_horizon", "start"),
        ({"start": "2027-03-16T09:00:30"}, "invalid", "start"),
        ({"start": "2027-03-16"}, "invalid", "start"),
        ({"start": 1805187600}, "invalid", "start"),
        ({"start": "9999-12-31T23:59-12:00"}, "invalid", "start"),
        ({"refrence": "x"}, "invalid", "refrence"),
    ],
)
def test_a_bad_booking_names_its_field_and_stores_nothing(council, carrier, change, code, field):
    area = council.area(hours="08:00-20:00", max_stay_minutes=60)
    body = {"area": area, "start": "2027-03-16T09:00", "minutes": 20} | change
    problem = refused(carrier.post("/v1/bookings", body), 422, code, field)
    assert problem["errors"][0]["field"] == field
    assert carrier.all("/v1/bookings") == carrier.events() == []


def test_a_moved_booking_does_not_collide_with_itself(council, carrier):
    area = council.area(spots=1)
    booking = carrier.book(area, "10:00", 20, vehicle=carrier.vehicle("V1"))
    moved = ok(carrier.patch(f"/v1/bookings/{booking['id']}", {"start": carrier.at("10:05")}))
    assert (moved["id"], hhmm(moved["end"]), moved["version"]) == (booking["id"], "10:25", 2)
    assert carrier.events() == ["booking.confirmed", "booking.changed"]


def test_a_refused_change_leaves_the_booking_as_it_was(council, carrier, rival):
    area = council.area(spots=1)
    booking, _ = carrier.book(area, "10:00", 20), rival.book(area, "10:20", 20)
    path = f"/v1/bookings/{booking['id']}"
    refused(carrier.patch(path, {"minutes": 25, "reference": "longer"}), 409, "area_full")
    refused(carrier.patch(path, {"area": "NOWHERE"}), 422, "unknown_area")
    refused(carrier.patch(path, {"minutes": None}), 422, "invalid", "minutes cannot be null")
    assert ok(carrier.patch(path, {"minutes": 20})) == ok(carrier.get(path)) == booking
    assert carrier.events() == ["booking.confirmed"]


def test_a_booking_can_change_area_and_drop_its_vehicle(council, carrier):
    here, there = council.area(), council.area()
    booking = carrier.book(here, "10:00", vehicle=carrier.vehicle("V1"))
    moved = ok(carrier.patch(f"/v1/bookings/{booking['id']}", {"area": there, "vehicle": None}))
    assert (moved["area"], moved["vehicle"]) == (there, None)
    assert carrier.windows(here) == [("00:00", "00:00")]
    assert carrier.all("/v1/bookings", area=there) == [moved]


def test_a_stay_under_way_can_be_lengthened_but_one_that_is_over_is_history(council, carrier, time):
    path = f"/v1/bookings/{carrier.book(council.area(), '10:00', 20)['id']}"
    time.set("2027-03-16T10:15")
    assert hhmm(ok(carrier.patch(path, {"minutes": 30}))["end"]) == "10:30"
    time.set("2027-03-16T10:30")
    refused(carrier.patch(path, {"minutes": 60}), 409, "booking_closed", "10:30")
    refused(carrier.delete(path), 409, "booking_closed")


def test_cancelling_frees_the_spot_and_twice_is_harmless(council, carrier, rival):
    area = council.area(spots=1)
    path = f"/v1/bookings/{carrier.book(area, '10:00')['id']}"
    assert ok(carrier.delete(path))["status"] == ok(carrier.delete(path))["status"] == "cancelled"
    rival.book(area, "10:00")
    refused(carrier.patch(path, {"start": carrier.at("11:00")}), 409, "booking_closed", "cancelled")
    assert carrier.events() == ["booking.confirmed", "booking.cancelled"]


def test_another_carriers_booking_does_not_exist(council, carrier, rival):
    path = f"/v1/bookings/{carrier.book(council.area(), '10:00')['id']}"
    for reply in rival.get(path), rival.patch(path, {"minutes": 5}), rival.delete(path):
        refused(reply, 404, "not_found")
    assert rival.all("/v1/bookings") == rival.events() == []


def test_a_vehicle_needs_the_drive_between_its_stays(council, carrier):
    here, there, van = council.area(spots=2), council.area(), carrier.vehicle("V1")
    council.drives({(here, there): 10, (there, here): 4})
    carrier.book(here, "10:00", 20, vehicle=van)
    refused(carrier.try_booking(here, "10:10", vehicle=van), 409, "vehicle_busy", "V1", "10:00 to 10:20")
    refused(carrier.try_booking(there, "10:29", vehicle=van), 409, "vehicle_busy", "takes 10 minutes")
    refused(carrier.try_booking(there, "09:37", vehicle=van), 409, "vehicle_busy", "takes 4 minutes")
    carrier.book(there, "10:30", vehicle=van)
    carrier.book(there, "09:36", vehicle=van)


@pytest.mark.parametrize("join", ["nestloop", "hashjoin", "mergejoin"])
def test_a_diary_reads_no_other_vehicles_stays_whichever_join_postgres_likes(council, carrier, join):
    area = council.area(spots=10)
    for number in range(10):
        carrier.book(area, "10:00", vehicle=carrier.vehicle(f"V{number}"))
    with transaction() as db:
        for other in {"seqscan", "nestloop", "hashjoin", "mergejoin"} - {join}:
            db.execute(text(f"SET LOCAL enable_{other} = off"))
        van, day = db.scalars(select(Vehicle)).first(), read_city(db).span_of(date(2027, 3, 16))
        count = text("SELECT idx_tup_fetch + seq_tup_read FROM pg_stat_xact_user_tables WHERE relname = :of")
        before = db.scalar(count, {"of": "bookings"})
        assert len(read_diary(db, van, day, ())) == 1
        assert db.scalar(count, {"of": "bookings"}) - before == 1


def test_a_drive_that_is_not_listed_is_estimated(council, carrier):
    """0.02 degrees of latitude are 2,224 m: with a detour of 1.5, at 20 km/h, just over 10 minutes."""
    council.city(detour_factor=1.5)
    here, there, van = council.area(lat=48.85), council.area(lat=48.87), carrier.vehicle("V1")
    carrier.book(here, "10:00", 20, vehicle=van)
    refused(carrier.try_booking(there, "10:30", vehicle=van), 409, "vehicle_busy", "takes 11 minutes")
    carrier.book(there, "10:31", vehicle=van)


def test_two_carriers_that_list_one_plate_learn_nothing_of_each_other(council, carrier, rival):
    area = council.area(spots=2)
    for hirer in carrier, rival:
        hirer.book(area, "10:00", vehicle=hirer.vehicle("HIRED1"))
        assert len(hirer.all("/v1/bookings", vehicle="hired 1")) == 1


def test_a_full_area_offers_the_nearest_times_and_areas(council, carrier, rival):
    here = council.area(hours="09:00-12:00")
    near, full, far = (council.area(lat=48.85 + step) for step in (0.002, 0.001, 0.003))
    council.nightly(lat=48.8505)
    council.area(lat=48.8505, max_stay_minutes=10)
    rival.book(here, "09:50", 40)
    rival.book(full, "10:00", 20)
    offers = refused(carrier.try_booking(here, "10:05", 20), 409, "area_full")["alternatives"]
    assert [(offer["area"], hhmm(offer["start"]), offer["distance_metres"]) for offer in offers] == [
        (here, "10:30", 0),
        (here, "09:30", 0),
        (near, "10:05", 222),
        (far, "10:05", 334),
    ]
    for offer in offers:
        carrier.book(offer["area"], offer["start"], 20)


def test_offers_leave_the_vehicle_its_drive(council, carrier, rival):
    here, there, van = council.area(hours="10:00-12:00"), council.area(lat=49), carrier.vehicle("V1")
    council.drives({(there, here): 5, (here, there): 5})
    rival.book(here, "10:00", 30)
    carrier.book(there, "10:40", 10, vehicle=van)
    offers = refused(carrier.try_booking(here, "10:00", 20, vehicle=van), 409, "area_full")["alternatives"]
    assert [hhmm(offer["start"]) for offer in offers] == ["10:55"]


def test_an_area_can_limit_the_length_and_kind_of_vehicles(council, carrier):
    area = council.area(spots=3, max_vehicle_length_metres=7, vehicle_kinds=["Van", "cargo_bike"])
    carrier.vehicle("LONG", kind="van", length_metres=7.5)
    carrier.vehicle("TRUCK", kind="truck", length_metres=6)
    carrier.vehicle("PLAIN")
    for plate, cause in (
        ("LONG", "7.5 m"),
        ("TRUCK", "kind truck"),
        ("PLAIN", "no length"),
        (None, "name the"),
    ):
        refused(carrier.try_booking(area, "10:00", vehicle=plate), 422, "vehicle_not_allowed", cause)
    ok(carrier.patch("/v1/vehicles/plain", {"kind": "VAN", "length_metres": 7}))
    carrier.book(area, "10:00", vehicle="PLAIN")


def test_areas_are_found_by_distance_and_free_time(council, carrier):
    far, taken, near, _ = (council.area(lat=48.85 + step) for step in (0.003, 0.001, 0.002, 0.02))
    carrier.book(taken, "10:00", 20)

    def found(**search):
        return [
            area["code"] for area in carrier.all("/v1/search/areas", lat=48.85, lon=2.35, limit=1, **search)
        ]

    assert found() == [taken, near, far]
    assert found(within_metres=250) == [taken, near]
    assert found(start=carrier.at("10:10"), minutes=15) == [near, far]
    refused(carrier.get("/v1/search/areas", lat=48.85), 422, "invalid", "lat and lon")


def test_a_stay_under_way_cannot_be_moved_to_another_areas_past(council, carrier, time):
    path, elsewhere = f"/v1/bookings/{carrier.book(council.area(), '11:00', 120)['id']}", council.area()
    time.set("2027-03-16T12:00")
    refused(carrier.patch(path, {"area": elsewhere}), 422, "in_the_past")
    ok(carrier.patch(path, {"area": elsewhere, "start": carrier.at("12:00")}))


def test_a_change_answers_only_for_the_time_that_it_adds(council, carrier, time):
    area = council.area(spots=2)
    path = f"/v1/bookings/{carrier.book(area, '11:00', 120)['id']}"
    carrier.book(area, "11:00", 30)
    carrier.book(area, "14:00", 30)
    time.set("2027-03-16T12:00")
    ok(council.patch(f"/v1/admin/areas/{area}", {"spots": 1, "hours": "12:00-18:00"}))
    ok(carrier.patch(path, {"minutes": 180}))
    refused(carrier.patch(path, {"minutes": 181}), 409, "area_full", "14:00")
    ok(council.patch(f"/v1/admin/areas/{area}", {"max_stay_minutes": 30}))
    ok(carrier.patch(path, {"minutes": 70}))
