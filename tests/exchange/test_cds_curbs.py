from datetime import UTC, datetime, timedelta
from uuid import uuid4

import pytest
from sqlalchemy import text

from app.core.db.database import transaction
from app.exchange.cds import publishing
from tests.support.cds import allows_loading, draw, listed, ms, zone_of
from tests.support.clients import at_once, ok
from worker.chores import CHORES

MEDIA_TYPE = "application/vnd.cds+json;version=1.1"
# At this latitude, 0.0001 degrees are 7.3 m to the east, or 11.1 m to the north.
BAY = [[2.35, 48.85], [2.3501, 48.85], [2.3501, 48.85002], [2.35, 48.85002], [2.35, 48.85]]


def policies_of(council, code):
    ids = zone_of(council, code)["curb_policy_ids"]
    found = listed(council, "curbs/policies", ids=",".join(ids))
    assert len(found) == len(ids) == len({policy["priority"] for policy in found})
    return sorted(found, key=lambda policy: -policy["priority"])


def codes(council, **query):
    return [zone["user_zone_id"] for zone in listed(council, "curbs/zones", **query)]


def test_an_area_is_a_public_zone_with_a_small_square_around_its_point(http, council):
    council.area(spots=3, code="RIVOLI-1")
    reply = http.get("/cds/curbs/zones")
    assert reply.headers["content-type"] == MEDIA_TYPE
    assert ok(reply).items() >= {"version": "1.1.0", "time_zone": "Europe/Paris"}.items()
    (zone,) = reply.json()["data"]["zones"]
    assert (zone["user_zone_id"], zone["name"], zone["num_spaces"]) == ("RIVOLI-1", "Street RIVOLI-1", 3)
    assert zone["start_date"] == reply.json()["last_updated"] == ms("2027-03-15T12:00")
    ((south_west, south_east, north_east, _, closing),) = zone["geometry"]["coordinates"]
    assert south_west == closing
    assert 2.3499 < south_west[0] < 2.35 < south_east[0] and south_east[1] < 48.85 < north_east[1] < 48.8501
    assert ok(http.get(f"/cds/curbs/zones/{zone['curb_zone_id']}"))["data"] == zone
    assert reply.json()["data"]["policies"] == listed(council, "curbs/policies") != []
    assert "geometry" not in listed(council, "curbs/zones", include_geometry="false")[0]


def test_an_area_without_a_position_is_left_out(council):
    placed, lost = council.area(), council.area()
    assert sorted(codes(council)) == sorted([placed, lost])
    with transaction() as db:
        db.execute(text("UPDATE areas SET lat = NULL, lon = NULL WHERE code = :code"), {"code": lost})
    assert codes(council) == [placed]


@pytest.mark.parametrize(
    ("accept", "status"),
    [
        ("", 200),
        ("*/*", 200),
        ("application/json", 200),
        (MEDIA_TYPE, 200),
        ('application/vnd.cds+json; Version="1.1.0"', 200),
        (f"application/vnd.cds+json;version=2.0, {MEDIA_TYPE};q=0.5", 200),
        ("application/vnd.cds+json;version=1.0", 406),
        ("application/vnd.cds+json;version=1.10", 406),
        (f"{MEDIA_TYPE};q=0", 406),
        ("text/html", 406),
    ],
)
def test_the_version_is_chosen_by_accept(http, accept, status):
    assert http.get("/cds/curbs/zones", headers={"Accept": accept}).status_code == status


@pytest.mark.parametrize(
    ("path", "status", "error", "words"),
    [
        ("zones?min_lat=1", 400, "bad_param", "add min_lng, max_lat, max_lng"),
        ("zones?lat=1&lng=1&radius=1&min_lat=0&min_lng=0&max_lat=2&max_lng=2", 400, "bad_param", "not both"),
        ("zones?min_lat=3&min_lng=0&max_lat=2&max_lng=2", 400, "bad_param", "swap"),
        ("zones?time=noon", 400, "bad_param", "'noon'"),
        ("zones?cursor=x", 400, "bad_param", "cursor"),
        ("policies?ids=1,2", 400, "bad_param", "ids"),
        (f"zones/{uuid4()}", 404, "not_found", "no curb zone"),
        ("policies/7", 404, "not_found", "UUID"),
        (f"objects/{uuid4()}", 404, "not_found", "objects"),
    ],
    ids=range(9),
)
def test_errors_have_the_specifications_shape(http, path, status, error, words):
    reply = ok(http.get(f"/cds/curbs/{path}"), status)
    assert (reply["error"], set(reply)) == (error, {"error", "error_description", "error_details"})
    assert words in reply["error_description"]


def test_ids_last_until_the_geometry_or_the_rule_changes(council, time):
    code = council.area(hours="Mo-Fr 08:00-18:00")
    first, (rule,) = zone_of(council, code), policies_of(council, code)
    time.advance(days=40)
    assert zone_of(council, code)["last_updated_date"] == first["last_updated_date"]
    ok(council.patch(f"/v1/admin/areas/{code}", {"name": "New name", "spots": 4}))
    assert (
        policies_of(council, code) == [rule] == policies_of(council, council.area(hours="Mo-Fr 8:00-18:00"))
    )
    ok(council.patch(f"/v1/admin/areas/{code}", {"max_stay_minutes": 30}))
    renamed = zone_of(council, code)
    assert (renamed["curb_zone_id"], renamed["start_date"]) == (first["curb_zone_id"], first["start_date"])
    assert renamed["last_updated_date"] > first["last_updated_date"]
    assert renamed["curb_policy_ids"] != first["curb_policy_ids"]
    assert ok(council.get(f"/cds/curbs/policies/{rule['curb_policy_id']}"))["data"] == rule

    ok(council.patch(f"/v1/admin/areas/{code}", {"lat": 48.86}))
    moved, old = zone_of(council, code), f"/cds/curbs/zones/{first['curb_zone_id']}"
    assert moved["prev_curb_zone_ids"] == [first["curb_zone_id"]]
    assert council.get(old).status_code == council.get(old, time=moved["start_date"]).status_code == 404
    assert ok(council.get(old, show_historic="true"))["data"]["end_date"] == moved["start_date"]
    (then,) = listed(council, "curbs/zones", time=first["start_date"])
    assert then["curb_zone_id"] == first["curb_zone_id"]
    ok(council.patch(f"/v1/admin/areas/{code}", {"lat": 48.85}))
    assert zone_of(council, code)["curb_zone_id"] not in (first["curb_zone_id"], moved["curb_zone_id"])


def test_callers_at_once_get_the_same_zones(council):
    for _ in range(5):
        council.area()
    first, *others = at_once([lambda: listed(council, "curbs/zones")] * 6)
    assert len(first) == 5 and others == [first] * 5


def test_hours_stays_and_vehicles_make_one_policy(council):
    limits = {"max_stay_minutes": 30, "vehicle_kinds": ["van", "truck"], "max_vehicle_length_metres": 7.5}
    (policy,) = policies_of(council, council.area(hours="Mo-Fr 07:00-11:30; Sa 22:00-02:00", **limits))
    assert policy["time_spans"] == [
        {
            "days_of_week": ["mon", "tue", "wed", "thu", "fri"],
            "time_of_day_start": "07:00",
            "time_of_day_end": "11:30",
        },
        {"days_of_week": ["sat"], "time_of_day_start": "22:00"},
        {"days_of_week": ["sun"], "time_of_day_start": "00:00", "time_of_day_end": "02:00"},
    ]
    assert [(rule["activity"], rule["max_stay"], rule["user_classes"]) for rule in policy["rules"]] == [
        ("loading", 30, [kind, "max_length_750_cm"]) for kind in ("truck", "van")
    ]
    assert "time_spans" not in policies_of(council, council.area())[0]


def test_holidays_are_given_by_name_and_by_date(council):
    usual, by_date = policies_of(council, council.area(hours="Mo-Fr 08:00-18:00; PH off"))
    assert usual["time_spans"][-1] == {"designated_period": "holidays", "designated_period_except": True}
    easter_monday = {"start_date": ms("2027-03-29T08:00"), "end_date": ms("2027-03-29T18:00")}
    assert by_date["time_spans"] == [easter_monday]


@pytest.mark.parametrize(
    "hours",
    [
        "24/7",
        "off",
        "Mo-Sa 07:00-12:00,14:00-19:00; PH 09:00-15:00",
        "Apr-Sep Mo-Fr 06:00-10:00; Oct-Mar 08:00-20:00",
        "20:00-06:00; Mar 20-Mar 24 off; PH off",
        "Mo[1] 08:00-12:00; week 02-52/2 We 09:00-11:00",
        "sunrise-sunset",
        "24/7; PH off",
    ],
)
def test_the_policies_allow_loading_just_when_the_area_is_open(council, hours):
    code = council.area(hours=hours)
    council.close(code, "2027-03-17T09:00", "2027-03-18T09:30")
    policies = policies_of(council, code)
    for offset in range(1, 30):
        day = datetime(2027, 3, 15, tzinfo=UTC) + timedelta(days=offset)
        windows = ok(council.get(f"/v1/areas/{code}/availability", date=f"{day:%Y-%m-%d}"))["windows"]
        spans = [[datetime.fromisoformat(free[edge]) for edge in ("start", "end")] for free in windows]
        edges = [edge for start, end in spans for edge in (start, end - timedelta(minutes=1))]
        for instant in edges + [day + timedelta(minutes=minutes) for minutes in range(-60, 1320, 20)]:
            is_open = any(start <= instant < end for start, end in spans)
            assert allows_loading(policies, instant) == is_open, instant


def test_a_closure_comes_and_goes_and_bookings_take_spots(council, carrier):
    code = council.area(spots=3)
    closure = council.close(code, "08:00", "09:00")
    council.close(code, "10:00", "11:00", spots=1)
    carrier.book(code, "10:00")

    def room(at):
        (zone,) = listed(council, "curbs/zones", time=ms(f"2027-03-16T{at}"))
        return zone["available"], zone["available_spaces"]

    assert [room(at) for at in ("08:30", "09:00", "10:00", "10:20")] == [
        (False, 0),
        (True, 3),
        (True, 1),
        (True, 2),
    ]
    assert len(policies_of(council, code)) == 2
    ok(council.delete(f"/v1/admin/areas/{code}/closures/{closure['id']}"))
    assert len(policies_of(council, code)) == 1


@pytest.mark.parametrize(
    ("kind", "coordinates", "published"),
    [
        ("Polygon", [BAY[::-1]], ("Polygon", [BAY])),
        ("MultiPolygon", [[BAY]], ("Polygon", [BAY])),
        ("LineString", [[*BAY[0], 35], [*BAY[1], 35]], ("LineString", BAY[:2])),
        ("MultiLineString", [BAY[:2], BAY[1:3]], ("LineString", BAY[:3])),
        ("MultiLineString", [BAY[1:3], BAY[:2]], ("LineString", BAY[:2])),
    ],
)
def test_a_shape_becomes_one_line_or_one_anticlockwise_polygon(council, kind, coordinates, published):
    draw(code := council.area(), kind, coordinates)
    geometry = zone_of(council, code)["geometry"]
    assert (geometry["type"], geometry["coordinates"]) == published


def test_a_box_takes_the_zones_that_it_touches(council):
    draw(council.area(code="SLANT"), "LineString", [[2.35, 48.85], [2.351, 48.851]])
    draw(council.area(code="BAY"), "Polygon", [BAY])

    def within(west, south, east, north):
        return sorted(codes(council, min_lng=west, min_lat=south, max_lng=east, max_lat=north))

    assert within(-180, -90, 180, 90) == ["BAY", "SLANT"]
    assert within(2.3504, 48.8504, 2.3506, 48.8507) == ["SLANT"]
    assert within(2.3507, 48.8501, 2.3509, 48.8503) == []
    assert within(2.35005, 48.850005, 2.35006, 48.85001) == ["BAY"]


def test_a_radius_is_in_centimetres_and_pages_nearest_first(council):
    for code, steps in ("FAR", 30), ("NEAR", 10), ("OUT", 90), ("MID", -20):
        council.area(code=code, lat=48.85 + steps / 10_000)
    draw(council.area(code="LINE"), "LineString", [[2.34, 48.8501], [2.36, 48.8501]])
    assert codes(council, lat=48.85, lng=2.35, radius=40_000, limit=1) == ["LINE", "NEAR", "MID", "FAR"]
    assert [codes(council, lat=48.85, lng=2.35, radius=cm) for cm in (1100, 1120)] == [[], ["LINE"]]
    assert codes(council, limit=2) == codes(council)


def test_zones_that_are_near_each_other_share_a_curb_area(council):
    for code, lat in ("A", 48.851), ("B", 48.855), ("C", 48.9):
        council.area(code=code, lat=lat)
    near, far = listed(council, "curbs/areas", lat=48.853, lng=2.35, radius=1_000_000, limit=1)
    assert [sorted(codes(council, area=each["curb_area_id"])) for each in (near, far)] == [["A", "B"], ["C"]]
    assert far["curb_zone_ids"] == [zone_of(council, "C")["curb_zone_id"]]
    assert listed(council, "curbs/areas", min_lat=48.852, max_lat=48.853, min_lng=2, max_lng=3) == [near]
    assert ok(council.get(f"/cds/curbs/areas/{far['curb_area_id']}"))["data"] == far


def test_only_a_polygon_of_one_spot_is_a_space(council, carrier):
    council.area()
    draw(council.area(spots=2), "Polygon", [BAY])
    draw(single := council.area(), "Polygon", [BAY])
    carrier.book(single, "10:00")
    (space,) = listed(council, "curbs/spaces")
    assert zone_of(council, single)["curb_space_ids"] == [space["curb_space_id"]]
    assert (space["length"], space["available"]) == (732, True)
    then = council.get(f"/cds/curbs/spaces/{space['curb_space_id']}", time=ms("2027-03-16T10:05"))
    assert ok(then)["data"]["available"] is False
    assert listed(council, "curbs/spaces", zone=str(uuid4())) == []


def test_a_saved_page_of_zones_imports_into_another_city(http, council, wipe):
    def described():
        areas = council.all("/v1/areas")
        same = "code", "name", "spots", "max_stay_minutes"
        return [
            [*(area[key] for key in same), round(area["lat"], 6), round(area["lon"], 6)]
            for area in sorted(areas, key=lambda area: area["code"])
        ], [policies_of(council, code)[0].get("time_spans") for code in ("A", "B")]

    council.area(code="A", spots=3, hours="Mo-Fr 07:00-11:30; Sa 08:00-10:00; PH off", max_stay_minutes=30)
    council.area(code="B", lat=48.86, max_vehicle_length_metres=7)
    before, saved = described(), http.get("/cds/curbs/zones").content
    council.key = wipe()
    headers = {"Authorization": f"Bearer {council.key}"}
    assert ok(http.post("/v1/admin/areas/import", content=saved, headers=headers))["created"] == 2
    assert described() == before


def test_the_chore_leaves_a_caller_nothing_to_publish_and_nothing_stale(council, monkeypatch):
    monkeypatch.setattr(publishing, "AREAS_A_TRANSACTION", 2)
    first, *_ = areas = [council.area(spots=2) for _ in range(5)]
    CHORES["CDS zones"][1]()
    with monkeypatch.context() as patched:
        patched.setattr(publishing, "_publish", lambda *_: pytest.fail("the caller had to publish"))
        assert sorted(codes(council)) == sorted(areas)
    council.change(first, spots=3)
    assert zone_of(council, first)["num_spaces"] == 3


def test_areas_that_differ_in_one_rule_share_no_policy(council):
    rules = [
        {},
        {"hours": "08:00-12:00"},
        {"no_return_minutes": 30},
        {"max_vehicle_length_metres": 6},
        {"max_stay_minutes": 45},
        {"max_stay_by_kind": {"van": 45}},
        {"vehicle_kinds": ["van"]},
    ]
    for rule in rules * 2:
        council.area(**rule)
    assert len({tuple(zone["curb_policy_ids"]) for zone in listed(council, "curbs/zones")}) == len(rules)
