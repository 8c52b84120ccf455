from uuid import uuid4

import pytest
from sqlalchemy import text

from app.core.db.database import transaction
from app.operations import tables
from app.operations.privacy.retention import apply_retention
from tests.support.cds import CAMERA, listed, ms, new_sensor, push, sighting, table, zone_of
from tests.support.clients import at_once, ok


@pytest.fixture
def sensor(council):
    return new_sensor(council)


@pytest.fixture
def zone(council):
    return zone_of(council, council.area(spots=2, code="BAY"))


@pytest.fixture
def booking(carrier, zone, time):
    """From 10:00 to 10:40 on 16 March, and it is 10:00."""
    made = carrier.book("BAY", "10:00", 40, vehicle=carrier.vehicle("SECRET1", kind="van", length_metres=6.5))
    time.set("2027-03-16T10:00")
    return made


def events(council, **query):
    return listed(council, "events/events", **query)


def status_of(carrier, booking):
    return ok(carrier.get(f"/v1/bookings/{booking['id']}"))["status"]


def tables_with(word):
    with transaction() as db:
        holds = "SELECT EXISTS (SELECT FROM {} t WHERE t::text ILIKE :word)"
        return {
            name
            for name in tables.metadata.tables
            if db.scalar(text(holds.format(name)), {"word": f"%{word}%"})
        }


def figures(council, **query):
    rows = table(council, "aggregates", **query)
    return {(int(row["hour"]), row["metric_type"]): float(row["value"]) for row in rows}


def test_a_stay_and_a_violation_come_out_newest_first(council, carrier, warden, zone, booking, time):
    assert events(council) == []
    carrier.tap(booking, "check-in")
    time.set("2027-03-16T10:10")
    ok(warden.post("/v1/enforcement/violations", {"plate": "OTHER", "area": "BAY"}), 201)
    time.set("2027-03-16T10:30:00.250")
    carrier.tap(booking, "check-out")
    end, violation, start = found = events(council, limit=1)
    assert [
        (event["event_type"], event["event_time"], event["vehicle_license_plate"]) for event in found
    ] == [
        ("park_end", ms("2027-03-16T10:30") + 250, "SECRET1"),
        ("vehicle_violation_start", ms("2027-03-16T10:10"), "OTHER"),
        ("park_start", ms("2027-03-16T10:00"), "SECRET1"),
    ]
    assert start["event_session_id"] == end["event_session_id"] == booking["id"]
    assert (start["curb_zone_id"], start["vehicle_type"], start["vehicle_length"]) == (
        zone["curb_zone_id"],
        "van",
        650,
    )
    assert violation["enforcement"]["violations"] == [{"violation_code": "unregistered"}]
    time.set("2027-03-16T11:20")
    assert events(council) == [end]
    assert events(council, event_time="2027-03-16T09", curb_area_id=zone["curb_area_ids"][0]) == found
    assert events(council, event_time="2027-03-16T10") == events(council, curb_zone_id=str(uuid4())) == []
    assert ok(council.get("/cds/events/events", event_time="2027-03-16"), 400)["error_details"] == [
        "event_time"
    ]


def test_without_a_check_out_the_booked_end_is_presumed_two_hours_later(council, carrier, booking, time):
    carrier.tap(booking, "check-in")
    time.set("2027-03-16T12:39")
    assert len(events(council, event_time="2027-03-16T09")) == 1
    time.set("2027-03-16T12:40")
    end, _ = events(council, event_time="2027-03-16T09")
    assert (end["event_time"], end["custom_attributes"]["presumed"]) == (ms("2027-03-16T10:40"), "true")


def test_old_events_keep_their_zone_when_the_area_moves(council, carrier, zone, booking, time):
    carrier.tap(booking, "check-in")
    time.advance(minutes=5)
    ok(council.patch("/v1/admin/areas/BAY", {"lat": 48.86}))
    assert [event["curb_zone_id"] for event in events(council)] == [zone["curb_zone_id"]]


def test_a_camera_checks_the_van_in_and_out_and_the_stay_counts_once(
    council, carrier, sensor, zone, booking, time
):
    arrival = sighting("park_start", zone, "secret-1")
    time.advance(minutes=1)
    assert ok(push(sensor, arrival), 201) == {"success": 1, "total": 1, "failures": []}
    assert status_of(carrier, booking) == "checked_in"
    time.set("2027-03-16T10:25")
    here = {"type": "Point", "coordinates": [2.3501, 48.8501]}
    leaving = sighting("park_end", plate="SECRET1", event_location=here)
    ok(push(sensor, leaving), 201)
    assert status_of(carrier, booking) == "completed"
    found = events(council)
    assert [event["event_id"] for event in found] == [leaving["event_id"], arrival["event_id"]]
    assert found[0]["custom_attributes"] == {"booking_id": booking["id"], "matched_by": "plate"}
    (session,) = table(council, "sessions")
    assert (session["event_id_start"], session["event_id_end"]) == (arrival["event_id"], leaving["event_id"])
    assert figures(council)[10, "average_dwell_time"] == 25
    trail = council.all("/v1/admin/audit", action="push_events")
    assert [entry["detail"] for entry in trail] == [{"sent": 1, "stored": 1, "refused": 0, "matched": 1}] * 2
    assert "audit" not in tables_with("secret")


def test_other_plates_old_news_and_bare_sensors_move_no_booking(
    council, carrier, sensor, zone, booking, time
):
    elsewhere = zone_of(council, council.area(lat=48.86))
    time.set("2027-03-16T10:20")
    batch = [
        sighting("park_start", zone, "OTHER", "2027-03-16T10:19", custom_attributes={"booking_id": "x"}),
        sighting("park_start", elsewhere, "SECRET1", "2027-03-16T10:18"),
        sighting("park_start", zone, None, "2027-03-16T10:17"),
        sighting("park_start", zone, "SECRET1", "2027-03-16T10:00"),
    ]
    ok(push(sensor, *batch), 201)
    assert status_of(carrier, booking) == "confirmed"
    assert [event.get("custom_attributes") for event in events(council)] == [
        None,
        None,
        {"booking_id": booking["id"], "matched_by": "time"},
        {"booking_id": booking["id"], "matched_by": "plate"},
    ]


def test_repeats_are_harmless(council, carrier, sensor, zone, booking):
    event = sighting("park_start", zone, "SECRET1")
    replies = at_once([lambda: push(sensor, event, event)] * 4)
    assert sorted(reply.status_code for reply in replies) == [200, 200, 200, 201]
    assert len(events(council)) == carrier.events().count("booking.checked_in") == 1
    assert ok(push(sensor, event | {"event_type": "park_end"}), 409)["error"] == "conflict"
    other, keyed = sighting("scheduled_report"), {"headers": {"Idempotency-Key": "k"}}
    assert ok(push(sensor, other, **keyed), 201) == ok(push(sensor, other, **keyed), 201)
    assert ok(push(sensor, event, **keyed), 400)["error"] == "idempotency_key_reused"


def test_each_bad_event_is_listed_and_the_good_ones_are_kept(council, sensor, zone):
    good = sighting("park_start", zone)
    bad = [
        sighting("landed", zone),
        sighting("park_end", {"curb_zone_id": str(uuid4())}),
        sighting("park_end", zone, event_time=good["event_time"] // 1000),
        sighting("park_end", zone, at="2027-03-15T12:06"),
        sighting("park_end", zone, data_source_type=None),
    ]
    outcome = ok(push(sensor, good, *bad), 201)
    assert (outcome["success"], outcome["total"]) == (1, 6)
    assert [failure["item"] for failure in outcome["failures"]] == bad
    assert [(failure["error"], *failure["error_details"]) for failure in outcome["failures"]] == [
        ("bad_param", "event_type"),
        ("not_found", "curb_zone_id"),
        ("bad_param", "event_time"),
        ("bad_param", "event_time"),
        ("missing_param", "data_source_type"),
    ]
    assert ok(push(sensor, *bad), 400)["success"] == 0
    assert "1000" in ok(push(sensor, *[good] * 1001), 400)["error_description"]
    assert len(events(council)) == 1


def test_a_devices_status_is_that_of_its_latest_event(council, sensor, zone):
    ok(push(sensor, sighting("scheduled_report", zone, at="2027-03-15T11:00")), 201)
    ok(push(sensor, sighting("comms_lost")), 201)
    ok(push(sensor, sighting("comms_restored", at="2027-03-15T11:30")), 201)
    ok(push(sensor, sighting("scheduled_report", data_source_device_id=str(uuid4()))), 201)
    (device,) = listed(council, "events/status", curb_zone_id=zone["curb_zone_id"])
    assert (device["data_source_device_id"], device["sensor_status_is_online"]) == (CAMERA, False)
    assert len(listed(council, "events/status", limit=1)) == 2


def test_sessions_and_aggregates_add_up(council, carrier, sensor, zone, booking, time):
    """Of two spots, one is used 10:00-10:30 by the booking and the other 10:20-11:20 by a stranger."""
    carrier.tap(booking, "check-in")
    ok(push(sensor, sighting("park_start", zone, "SECRET1", "2027-03-16T09:59")), 201)
    time.set("2027-03-16T10:30")
    carrier.tap(booking, "check-out")
    time.set("2027-03-16T13:00")
    area = {"curb_area_ids": zone["curb_area_ids"]}
    for event in (
        sighting("park_end", zone, "OTHER", "2027-03-16T11:20"),
        sighting("park_start", zone, "OTHER", "2027-03-16T10:20", vehicle_type="car"),
        sighting("park_end", zone, "THIRD", "2027-03-16T11:30"),
        sighting("enter_area", None, "OTHER", "2027-03-16T12:00", **area),
    ):
        ok(push(sensor, event), 201)
    rows = table(council, "sessions")
    assert [
        (row["session_type"], row["event_time_start"], row["event_time_end"], row["vehicle_type"])
        for row in rows
    ] == [
        ("area", str(ms("2027-03-16T12:00")), "", ""),
        ("parking", "", str(ms("2027-03-16T11:30")), ""),
        ("parking", str(ms("2027-03-16T10:20")), str(ms("2027-03-16T11:20")), "car"),
        ("parking", str(ms("2027-03-16T10:00")), str(ms("2027-03-16T10:30")), "van"),
    ]
    in_area = {"curb_place_type": "area", "curb_place_id": zone["curb_area_ids"][0]}
    assert table(council, "sessions", start_time=0, **in_area) == rows
    assert table(council, "sessions", lat=48.85, lng=2.35, radius=100) == rows[1:]
    assert table(council, "sessions", lat=48.86, lng=2.35, radius=100) == []
    span = {"start_time": ms("2027-03-16T10:00"), "end_time": ms("2027-03-16T10:20")}
    assert table(council, "sessions", **span) == rows[3:]
    assert (
        figures(council, **span)
        == figures(council, **span, **in_area)
        == {
            (10, "total_sessions"): 2,
            (10, "total_events"): 3,
            (10, "turnover"): 2,
            (10, "average_dwell_time"): 45,
            (10, "occupancy_percent"): round((30 + 40) / 120, 4),
        }
    )
    assert figures(council, start_time=ms("2027-03-16T11:00"), metric_type="occupancy_percent") == {
        (11, "occupancy_percent"): round(20 / 120, 4)
    }


def test_the_hour_that_the_clocks_repeat_is_one_of_120_minutes(council, sensor, zone, time):
    time.set("2027-10-31T12:00")
    start = ms("2027-10-31T02:00")
    stay = (
        sighting("park_start", zone, event_time=start),
        sighting("park_end", zone, event_time=start + 150 * 60_000),
    )
    ok(push(sensor, *stay), 201)
    assert figures(council, metric_type="occupancy_percent") == {
        (2, "occupancy_percent"): 0.5,
        (3, "occupancy_percent"): 0.25,
    }


def test_retention_takes_the_plates_and_leaves_the_sessions(council, sensor, zone, time):
    council.city(retention_days=7)
    for kind, plate in ("park_start", "SECRET1"), ("park_start", "SECRET2"), ("park_end", "SECRET1"):
        ok(push(sensor, sighting(kind, zone, plate, vehicle_company_name="Secret Ltd")), 201)
        time.advance(minutes=5)
    before = table(council, "sessions")
    assert tables_with("secret") == {"sensor_events"}
    time.advance(days=8)
    apply_retention()
    assert table(council, "sessions") == before
    ok(push(sensor, sighting("park_start", zone, "SECRET3", "2027-03-15T12:00")), 201)
    assert tables_with("secret") == set()


def test_a_carrier_exports_and_erases_its_own_sightings(council, carrier, rival, sensor, zone, booking):
    rival.vehicle("SECRET1")
    ok(push(sensor, sighting("park_start", zone, "SECRET1")), 201)
    (seen,) = ok(carrier.get("/v1/export"))["sensor_events"]
    assert (seen["plate"], seen["booking"]) == ("SECRET1", booking["id"])
    assert ok(rival.get("/v1/export"))["sensor_events"] == []
    ok(council.delete(f"/v1/admin/carriers/{rival.id}", confirm="true"))
    assert "sensor_events" in tables_with("secret")
    ok(push(sensor, sighting("vehicle_detected", None, "secret 1")), 201)
    ok(council.delete(f"/v1/admin/carriers/{carrier.id}", confirm="true"))
    assert tables_with("secret") == set()


def test_a_location_may_be_a_feature_as_in_version_1_0_1(council):
    zone, camera = zone_of(council, council.area()), new_sensor(council)
    point = {"type": "Point", "coordinates": [2.35, 48.85]}
    feature = {"type": "Feature", "properties": {"timestamp": 1}, "geometry": point}
    ok(push(camera, sighting("park_start", event_location=feature)), 201)
    (stored,) = listed(council, "events/events")
    assert (stored["event_location"], stored["curb_zone_id"]) == (point, zone["curb_zone_id"])
