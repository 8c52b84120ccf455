"""Importing and exporting areas, through the routes."""

import csv
import json
from pathlib import Path

import pytest

from tests.support.clients import Council, at_once, ok, refused

ROOT = Path(__file__).parents[2]
REAL = ROOT.parent / "shared/data/areas"
EXAMPLE = (ROOT / "examples/old-town-areas.csv").read_bytes()
HEADER = "code,name,spots,lat,lon,hours,max_stay_minutes,mode\n"

needs_real_files = pytest.mark.skipif(not REAL.is_dir(), reason=f"the cities' files are not in {REAL}")


def send(council, content, **query):
    headers = {"Authorization": f"Bearer {council.key}"}
    return council.http.post("/v1/admin/areas/import", content=content, params=query, headers=headers)


def counts(reply):
    result = ok(reply)
    return tuple(result[name] for name in ("created", "updated", "unchanged", "skipped"))


def notes(reply):
    return " ".join(ok(reply)["notes"])


def area(council, code, *fields):
    found = ok(council.get(f"/v1/areas/{code}"))
    return tuple(found[field] for field in fields)


def exported(council, kind):
    reply = council.get("/v1/admin/areas/export", format=kind)
    assert reply.status_code == 200, reply.text
    return reply.content


@needs_real_files
@pytest.mark.parametrize(
    ("name", "created", "skipped", "lat", "expected"),
    [
        ("lyon.csv", 14, 2, 45.733257, (2, 4.853464, "Mo-Sa 07:00-10:00,16:30-19:00", 30)),
        ("hauts-de-seine.csv", 980, 27, 48.839279, (2, 2.245871, "08:00-19:00", None)),
        ("antibes.csv", 21, 0, None, (1, None, "24/7", None)),
        ("portland.curblr.json", 32, 384, 45.521281, (2, -122.681145, "24/7", 30)),
    ],
)
def test_the_real_files_import_with_no_options(council, name, created, skipped, lat, expected):
    content = (REAL / name).read_bytes()
    assert counts(send(council, content)) == (created, 0, 0, skipped)
    assert counts(send(council, content)) == (0, 0, created, skipped)
    found = next(each for each in council.all("/v1/areas") if each["lat"] == pytest.approx(lat, abs=1e-6))
    assert tuple(found[key] for key in ("spots", "lon", "hours", "max_stay_minutes")) == pytest.approx(
        expected
    )
    assert (found["mode"], found["has_position"]) == ("nightly", lat is not None)
    for kind in "csv", "geojson":
        assert counts(send(council, exported(council, kind))) == (0, 0, created, 0)


def test_a_dry_run_shows_the_changes_and_makes_none(council):
    assert counts(send(council, EXAMPLE, dry_run=True)) == (4, 0, 0, 0)
    assert council.all("/v1/areas") == []
    ok(send(council, EXAMPLE))
    result = ok(send(council, "code;spots;Ward\n001;5;North\n", dry_run=True))
    assert result["changes"] == [
        {"code": "001", "action": "update", "before": {"spots": 3}, "after": {"spots": 5}}
    ]
    assert result["unread_columns"] == ["Ward"]
    assert area(council, "001", "spots") == (3,)


def test_every_bad_row_is_listed_and_nothing_is_written(council):
    rows = [
        "A,Sound,1,48.85,2.35,,,",
        "B,No spots,0,48.85,2.35,,,",
        "C,Hours,1,48.85,2.35,soon,,",
        "A,Same code,2,48.85,2.35,,,",
        "E/1,Slash,1,48.85,2.35,,,",
        "F,Nowhere,1,148.85,122.35,,,",
        "G,Mode,1,48.85,2.35,,,weekly",
    ]
    problem = refused(send(council, HEADER + "\n".join(rows)), 422, "bad_rows", "6 bad row", "spots is 0")
    assert [error["field"] for error in problem["errors"]] == [f"row {number}" for number in range(3, 9)]
    assert council.all("/v1/areas") == []
    assert counts(send(council, HEADER + "\n".join(rows), skip_bad_rows=True)) == (1, 0, 0, 6)


@pytest.mark.parametrize("text", ["\x00", "\ud800"])
@pytest.mark.parametrize("field", ["code", "name", "hours", "objective"])
def test_text_that_cannot_be_stored_is_refused(council, field, text):
    content = json.dumps([{"code": "A", "name": "A", text: 1, field: f"a{text}"}])
    refused(send(council, content), 422, "bad_rows", "feature 1")


def test_options_are_checked(council):
    refused(send(council, EXAMPLE, crs="EPSG:99999"), 422, "invalid", "crs")
    refused(send(council, EXAMPLE, map="colour:Farbe"), 422, "invalid", "field:heading")
    refused(send(council, EXAMPLE, map="spots:Anzahl"), 422, "bad_file", "Anzahl")
    refused(send(council, b" " * 50_000_001), 413, "body_too_large", "50 MB")


def test_the_caller_sets_system_mode_prefix_and_the_length_of_a_spot(council):
    options = {
        "crs": "Lambert-93",
        "mode": "first_come",
        "prefix": "N-",
        "spot_metres": 5,
        "map": ["length:L"],
    }
    ok(send(council, "id;nom;x;y;L\n7;Halles;700000;6600000;21\n", **options))
    assert area(council, "N-7", "lat", "lon", "mode", "spots") == (46.5, 3, "first_come", 4)


def test_a_form_upload_is_taken_too(council):
    headers = {"Authorization": f"Bearer {council.key}", "Idempotency-Key": "once"}
    for _ in range(2):
        reply = council.http.post("/v1/admin/areas/import", files={"file": EXAMPLE}, headers=headers)
        assert counts(reply) == (4, 0, 0, 0)


def test_made_codes_do_not_depend_on_the_order_of_rows(council):
    rows = ["Rue Ney,45.7696,4.8551", "Rue Ney,45.7701,4.8551", "Quai Est,,"]
    assert counts(send(council, "\n".join(["rue,lat,lon", *rows]))) == (3, 0, 0, 0)
    assert counts(send(council, "\n".join(["rue,lat,lon", *rows[::-1], rows[0]]))) == (0, 0, 3, 1)


def test_what_a_file_lacks_is_left_as_the_council_set_it(council):
    content = "id,adresse,longueur,duree_max\n1,Rue Ney,{},\n"
    ok(send(council, content.format(15)))
    own = {"spots": 5, "lat": 45.7, "lon": 4.8, "mode": "first_come", "hours": "Mo 08:00-09:00"}
    own |= {"max_stay_minutes": 20, "check_in_required": True}
    ok(council.patch("/v1/admin/areas/1", own))
    assert counts(send(council, content.format(15))) == (0, 0, 1, 0)
    assert counts(send(council, content.format(22))) == (0, 1, 0, 0)
    assert area(council, "1", *own) == tuple((own | {"spots": 3}).values())


def test_unreadable_hours_keep_a_new_area_closed(council):
    assert "'market days'" in notes(send(council, "id,street,times\n1,High Street,market days\n"))
    assert area(council, "1", "hours") == ("off",)


def test_an_area_whose_row_has_become_inactive_is_named(council):
    ok(send(council, "id,rue,active\n1,Rue Ney,oui\n"))
    assert "close them if need be: '1'" in notes(send(council, "id,rue,active\n1,Rue Ney,non\n"))


@pytest.mark.parametrize(
    ("zone", "rows"),
    [
        ("Europe/Paris", ["4.85,45.76"]),
        ("UTC", ["4.85,45.76", "45.77,4.86", "45.78,4.87"]),
    ],
)
def test_swapped_coordinates_are_put_right_with_a_note(council, zone, rows):
    council.city(time_zone=zone)
    content = "id,lat,lon\n" + "\n".join(f"{number},{row}" for number, row in enumerate(rows))
    assert "swapped" in notes(send(council, content))
    assert area(council, "0", "lat", "lon") == (45.76, 4.85)
    ok(send(council, content, keep_axes=True))
    assert area(council, "0", "lat", "lon") == (4.85, 45.76)


def test_with_nothing_to_go_by_a_likely_swap_is_only_noted(council):
    council.city(time_zone="UTC")
    assert "swapped" in notes(send(council, "id,lat,lon\n1,4.85,45.76\n"))
    assert area(council, "1", "lat") == (4.85,)
    ok(send(council, "id,lon,lat\n1,4.85,45.76\n"))
    assert area(council, "1", "lat") == (45.76,)


def test_an_area_with_no_position_can_be_booked_toured_and_placed(council, carrier):
    assert "no position" in notes(send(council, "id,street,spaces\n1,A,1\n2,B,1\n", mode="first_come"))
    carrier.book("1", "10:00")
    refused(carrier.try_booking("1", "10:00"), 409, "area_full")
    stops = [{"area": code, "minutes": 10} for code in "12"]
    assert ok(carrier.post("/v1/tours", {"date": carrier.day, "stops": stops}), 201)["duration_minutes"] == 30
    assert ok(council.patch("/v1/admin/areas/1", {"lat": 48.8, "lon": 2.3}))["has_position"]


def test_an_update_waits_for_confirmation_and_then_moves_what_it_hits(council, carrier):
    for code in "AB":
        council.area(2, code=code)
    bookings = [carrier.book("A", "10:00") for _ in range(2)]
    content = "code,spots,hours\nA,1,Tu 10:00-10:20\nB,2,off\nC,1,\n"
    assert ok(send(council, content, dry_run=True))["bookings"] == bookings[1:]
    assert refused(send(council, content), 409, "bookings_affected")["bookings"] == bookings[1:]
    assert [each["spots"] for each in council.all("/v1/areas")] == [2, 2]
    # The same file closes the only neighbour.
    (hit,) = ok(send(council, content, confirm=True))["bookings"]
    assert (hit["id"], hit["status"]) == (bookings[1]["id"], "cancelled")
    assert carrier.events()[-1] == "booking.cancelled"


def test_a_hit_booking_moves_to_an_area_that_the_file_adds(council, carrier):
    council.area(code="A")
    carrier.book("A", "10:00")
    content = HEADER + "A,Old,1,48.85,2.35,off,,\nB,New,1,48.8501,2.35,,,first_come\n"
    (hit,) = ok(send(council, content, confirm=True))["bookings"]
    assert (hit["area"], hit["status"]) == ("B", "confirmed")


def test_added_spots_go_to_the_waiting_list(council, carrier, rival):
    council.area(code="A")
    carrier.book("A", "10:00")
    rival.wait("A", "10:00")
    ok(send(council, "code,spots\nA,2\n"))
    assert len(rival.all("/v1/bookings")) == 1


def test_a_cut_that_races_bookings_strands_none(council, carrier):
    council.area(6, code="A")
    calls = [lambda: send(council, "code,spots\nA,1\n"), *[lambda: carrier.try_booking("A", "10:00")] * 6]
    cut, *booked = at_once(calls)
    assert (cut.status_code, sum(reply.status_code == 201 for reply in booked)) in ((200, 1), (409, 6))


def test_two_imports_at_once_create_each_area_once(council):
    results = at_once([lambda: counts(send(council, EXAMPLE))] * 2)
    assert sorted(results) == [(0, 0, 4, 0), (4, 0, 0, 0)]


@pytest.mark.parametrize("kind", ["csv", "geojson"])
def test_an_export_imports_again_unchanged_here_and_elsewhere(council, wipe, kind):
    council.area(
        code="007",
        name='=SUM(A1), "Ána"',
        lat=48.83185379190816,
        lon=-2.125,
        hours="Mo-Fr 08:00-12:00,14:00-19:00; PH off",
        max_stay_minutes=3,
        objective="hire",
        cap_minutes=0,
        hire_cost=[{"start": "08:00", "end": "00:00", "cost": 3}],
        max_vehicle_length_metres=7.125,
        vehicle_kinds=["van, small", "bike"],
        check_in_required=True,
        gap_minutes=5,
        no_return_minutes=30,
        held_back_percent=25,
        max_stay_by_kind={"bike": 45},
        caution=2.5,
        method="cbc",
        town="Clichy",
        postcode="01100",
    )
    council.area(code="NA", name="-", lat=48.8, lon=-2.1)
    council.area(code="-1.0", name="Total", lat=48.8, lon=-2.1)
    ok(send(council, 'id,name,wkt\nL,Line,"LINESTRING (-2.1 48.8, -2.1 48.8002)"\nN,Nowhere,\n'))
    ok(council.patch("/v1/admin/areas/L", {"lat": 48.8}))
    content, areas = exported(council, kind), council.all("/v1/areas")
    assert counts(send(council, content)) == (0, 0, 5, 0)
    elsewhere = Council(council.http, wipe())
    assert counts(send(elsewhere, content)) == (5, 0, 0, 0)
    assert (elsewhere.all("/v1/areas"), exported(elsewhere, kind)) == (areas, content)
    if kind == "csv":
        rows = {row["code"]: row for row in csv.DictReader(content.decode("utf-8-sig").splitlines())}
        assert not rows["007"]["name"].startswith("=")
        assert rows["L"]["shape"] == "LINESTRING (-2.1 48.8, -2.1 48.8002)"
        assert set(rows["L"]) - {"shape"} == set(areas[0]) - {"has_position", "retired_at"}


def test_our_own_cds_zones_import_again(council, wipe):
    ok(send(council, EXAMPLE))
    ok(send(council, 'id,name,wkt\nL,Line,"LINESTRING (-9.1 38.7, -9.1 38.7002)"\n'))
    zones, areas = ok(council.http.get("/cds/curbs/zones")), council.all("/v1/areas")
    assert counts(send(council, json.dumps(zones))) == (0, 0, 5, 0)
    zones["data"] |= ok(council.http.get("/cds/curbs/policies"))["data"]
    elsewhere = Council(council.http, wipe())
    assert counts(send(elsewhere, json.dumps(zones))) == (5, 0, 0, 0)
    assert elsewhere.all("/v1/areas") == areas


def test_an_update_is_in_the_audit_trail(council):
    council.area(code="A")
    ok(send(council, "code,spots\nA,2\n"))
    entries = {entry["action"]: entry for entry in council.all("/v1/admin/audit")}
    assert (entries["import_area"]["subject"], entries["import_area"]["detail"]) == ("A", {"spots": 2})
    assert entries["import_areas"]["detail"]["updated"] == 1


@pytest.mark.parametrize("row", ["#REF!,Quay,2,48.85,2.35,,,", "Q,#VALUE!,2,48.85,2.35,,,"])
def test_a_spreadsheets_error_is_no_code_and_no_name(council, row):
    refused(send(council, HEADER + row), 422, "bad_rows", "spreadsheet's error")


def test_half_a_position_is_refused(council):
    ok(send(council, HEADER + "Q,Quay,2,,,,,"))
    refused(council.patch("/v1/admin/areas/Q", {"lat": 48.85}), 422, "invalid", "lon")
    assert ok(council.patch("/v1/admin/areas/Q", {"lat": 48.85, "lon": 2.35}))["has_position"]


def test_a_position_that_only_fills_the_column_is_none(council):
    reply = send(council, 'ID,ADRESSE,GEOM_XY\n1,Quai Haut,"1,1"\n2,Quai Bas,"1,1"\n3,Rue Neuve,"7.12,43.58"')
    assert "whole degrees" in notes(reply)
    assert [area(council, code, "lat") for code in "123"] == [(None,), (None,), (43.58,)]
