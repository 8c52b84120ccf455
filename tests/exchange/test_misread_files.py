"""Files that release 0.1.0 misread or refused. Those in `misread/` are made up."""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest

from tests.support.clients import hhmm, ok, refused
from tests.support.files import bad_rows, download, upload

FOLDER = Path(__file__).with_name("misread")
REAL = Path(__file__).parents[3] / "shared/data/areas"
AREAS, REQUESTS, TOURS = "/v1/admin/areas/import", "/v1/uploads/requests", "/v1/uploads/tours"
DRIVES = "/v1/admin/uploads/travel-times"

needs_real_files = pytest.mark.skipif(not REAL.is_dir(), reason=f"the cities' files are not in {REAL}")


def file(pattern):
    (path,) = FOLDER.glob(pattern)
    return path.read_bytes()


def imported(council, content, **options):
    return ok(upload(council, AREAS, content, **options))


def areas(council, *fields):
    return sorted(tuple(area[field] for field in fields) for area in council.all("/v1/areas"))


WEEK = [("1", "Mo-Fr 07:00-10:00"), ("2", "Mo-Sa 08:00-12:00"), ("3", "Sa 09:00-11:00")]
MILL = ("Mill Lane", 2, "Mo-Fr 07:00-18:00; Sa 08:00-12:00")
THREE = [("Forge Yard", 3, 48.853), ("Mill Lane", 1, 48.851), ("Quay Street", 2, 48.852)]


@pytest.mark.parametrize(
    ("pattern", "fields", "expected", "note"),
    [
        ("01-*", "name", [("Mill Lane",), ("Wharf Road",)], "'PARKING_TYPE' is read as use"),
        ("02b-*", "name", [("Mill Lane",)], "'DisabledParking'"),
        ("03-*", "hours", [("09:00-11:00,14:00-16:00",), ("20:00-07:00",), ("24/7",)], "2-Fin' is read as"),
        ("04-*", "code hours", WEEK, "'finish_time' is read as closes"),
        ("05-*", "code hours", WEEK, "'Restriction_Days' is read as days"),
        ("06-*", "code hours", WEEK, "'Restriction_Start' is read as opens"),
        ("08-*", "name spots hours", [MILL, ("Quay Street", 1, "Mo-Fr 07:00-10:00,16:00-19:00")], "joined"),
        ("09-*", "name spots hours", [MILL, ("Quay Street", 1, "Mo-Fr 07:00-10:00")], "joined"),
        ("10-*", "name spots", [("MOLINO", 3), ("MUELLE", 2)], "same shape"),
        (
            "11-*",
            "name max_stay_minutes",
            [("12 Mill Lane", 30), ("3 Quay Street", 20), ("9 Forge Yard", 10)],
            "",
        ),
        (
            "12-*",
            "name hours",
            [("Mill Lane", "Mo-Fr 08:00-18:00"), ("Quay Street", "Mo-Sa 07:00-11:00")],
            "disabled",
        ),
        (
            "13-*",
            "name lon",
            [("4 PL DU MOULIN", 2.3543), ("4 RUE DU MOULIN", 2.3512), ("7 QUAI DES FORGES", 2.3574)],
            "",
        ),
        ("15-*", "name", [("Forge Yard",), ("Mill Lane",), ("Quay Street",)], ""),
        ("16-*.kml", "name spots lat", THREE, ""),
        ("16-*.zip", "name spots lat", THREE, ""),
    ],
)
def test_each_file_gives_its_right_result_with_no_options(council, pattern, fields, expected, note):
    assert note in " ".join(imported(council, file(pattern))["notes"])
    assert areas(council, *fields.split()) == expected
    assert imported(council, file(pattern))["unchanged"] == len(expected)


def test_street_cleaning_days_are_kept_in_hours_that_fit(council, carrier):
    council.city(horizon_days=60)
    imported(council, file("15-*"), mode="first_come")
    (code,) = (code for code, name in areas(council, "code", "name") if name == "Quay Street")
    days = [ok(carrier.get(f"/v1/areas/{code}/availability", date=f"2027-04-{day}")) for day in ("06", "13")]
    assert [hhmm(day["windows"][0]["start"]) for day in days] == ["11:00", "08:00"]


@pytest.mark.parametrize("options", [{}, {"map": "use:tipo"}, {"dry_run": True}, {"skip_bad_rows": True}])
def test_uses_in_codes_stop_the_file_until_rows_are_chosen(council, options):
    reply = upload(council, AREAS, file("02-*"), **options)
    problem = refused(reply, 422, "bad_file", "'tipo'", "'CG' (2), 'PD' (1), 'SR' (1)", "keep=tipo:CG")
    assert [column["heading"] for column in problem["file_columns"] if column["in_doubt"]] == ["tipo"]
    tried = imported(council, file("02-*"), **options | {"keep": "TIPO:cg", "dry_run": True})
    assert [change["code"] for change in tried["changes"]] == ["1", "4"]
    assert tried["file_columns"][-1]["values"][0] == {"value": "CG", "count": 2}
    assert areas(council, "code") == []


def test_keep_is_repeatable_and_checked(council):
    assert imported(council, file("02-*"), keep=["tipo:CG", "tipo:SR", "id:1", "id:3"])["created"] == 2
    refused(
        upload(council, AREAS, file("02-*"), keep="tipo:XX"), 422, "bad_file", "no row has 'XX'", "'CG' (2)"
    )
    refused(upload(council, AREAS, file("02-*"), keep="kind:CG"), 422, "bad_file", "no column 'kind'")
    refused(upload(council, AREAS, file("02-*"), keep="CG"), 422, "invalid", "heading:value")
    refused(upload(council, AREAS, file("15-*"), keep="a:b"), 422, "bad_file", "leave out the option keep")
    assert imported(council, file("02-*"), ignore="tipo")["created"] == 2


def test_lengths_in_an_american_city_are_feet(council):
    council.city(time_zone="America/New_York")
    assert "read as feet" in " ".join(imported(council, file("07-*"))["notes"])
    assert areas(council, "code", "spots") == [("1", 1), ("2", 1), ("3", 2)]
    imported(council, file("07-*"), length_unit="m")
    assert areas(council, "code", "spots") == [("1", 4), ("2", 6), ("3", 9)]


def test_projected_positions_are_offered_the_systems_that_land_in_the_city(council):
    council.city(time_zone="Europe/Berlin")
    reply = upload(council, AREAS, file("14-*"))
    assert "25830" not in refused(reply, 422, "bad_file", "EPSG:25832", "49.39, 8.67")["detail"]
    (warning,) = (
        n for n in imported(council, file("14-*"), crs=25830, dry_run=True)["notes"] if "not in" in n
    )
    assert "49.39, -3.33" in warning and "EPSG:25832" in warning
    assert "not in the city" not in " ".join(imported(council, file("14-*"), crs=25832)["notes"])
    assert areas(council, "lat", "lon")[0] == pytest.approx((49.39, 8.67), abs=0.005)
    refused(
        upload(council, AREAS, file("14-*"), crs=27700), 422, "bad_file", "outside the region", "EPSG:25832"
    )


def test_json_of_no_known_format_is_one_fault(council):
    refused(upload(council, AREAS, file("17-*")), 422, "bad_file", "none of the known formats")


def test_an_area_is_matched_when_it_comes_again_under_a_better_name(council):
    """Without the columns that release 0.1.0 passed over, a file gives the areas that it made."""
    assert imported(council, file("13-*"), ignore=["Type voie", "emprise"])["created"] == 3
    assert imported(council, file("13-*"))["updated"] == 3
    assert imported(council, file("13-*"))["unchanged"] == 3
    assert imported(council, "street,lat,lon\nMill,48.8,2.3\n")["created"] == 1
    assert imported(council, "street,lat,lon\n4 Mill Lane,48.8,2.3\n")["updated"] == 1
    assert imported(council, "street,lat,lon\n4 Mill Lane,48.8,2.3\n", prefix="N-")["created"] == 1


def test_a_bays_periods_that_were_areas_of_their_own_are_named(council):
    assert imported(
        council, "name,lat,lon,spaces\n" + "Mill Lane,48.8512,2.3511,2\nMill Lane,48.8512,2.3511,1"
    )
    (first,), (second,) = areas(council, "code")
    result = imported(council, file("08-*"))
    assert (result["created"], result["changes"][0]["code"]) == (1, first)
    assert f"close them if need be: '{second}'" in " ".join(result["notes"])


def test_an_area_with_no_id_is_named_when_its_row_is_now_skipped(council):
    content = "name,lat,lon,q\nMill,48.8,2.3,Loading\nQuay,48.9,2.3,Disabled\n"
    assert imported(council, content, ignore="q")["created"] == 2
    assert "close them if need be: 'QUAY-" in " ".join(imported(council, content)["notes"])


def test_no_note_denies_hours_that_the_file_may_hold(council):
    content = "id,street,weight limit\n1,Mill Lane,3.5 t 10:00-19:00\n"
    assert "No hours are read" in " ".join(imported(council, content)["notes"])
    coded = imported(council, "id,street,hour code\n1,Mill Lane,7\n2,Quay Street,7\n")
    assert "stays open at all times, although" in " ".join(coded["notes"])
    assert areas(council, "code", "hours") == [("1", "24/7"), ("2", "off")]


def test_zones_without_their_policies_are_closed(council):
    imported(council, json.dumps({"zones": json.loads(file("15-*"))["zones"]}))
    assert areas(council, "hours") == [("off",)] * 3


@needs_real_files
@pytest.mark.parametrize("form", ["csv", "geojson", "kml", "shp.zip"])
def test_montpellier_gives_its_delivery_bays(council, form):
    result = imported(council, (REAL / f"montpellier.{form}").read_bytes())
    assert (result["created"], result["skipped"]) == (145, 164)
    assert (3.87003, 43.61475) in {
        (round(lon, 5), round(lat, 5)) for lon, lat in areas(council, "lon", "lat")
    }


@needs_real_files
def test_washington_is_in_feet_and_closed(council):
    imported(council, (REAL / "washington.geojson").read_bytes())
    names, spots, hours = zip(*areas(council, "name", "spots", "hours"), strict=True)
    assert (sum(spots), set(hours)) == (1025, {"off"})
    assert "1700 L STREET NW" in names


@needs_real_files
def test_paris_keeps_its_hours_and_whole_street_names(council):
    imported(council, (REAL / "paris.csv").read_bytes())
    found = {lat: (name, hours) for lat, name, hours in areas(council, "lat", "name", "hours")}
    with (REAL / "paris.csv").open(encoding="utf-8-sig") as text:
        rows = [row for row in csv.DictReader(text, delimiter=";") if row["Plage horaire 1-Début"]]
    timed = Counter(found[float(row["geo_point_2d"].split(",")[0])][1] for row in rows)
    assert (timed.total(), timed["24/7"], timed["off"], timed["09:30-16:30,19:00-07:30"]) == (163, 0, 0, 44)
    assert ("86 RUE D'AMSTERDAM", "24/7") in found.values()


@needs_real_files
def test_newton_keeps_its_longest_stays(council):
    imported(council, (REAL / "newton.csv").read_bytes())
    assert Counter(areas(council, "max_stay_minutes")) == {(30,): 20, (10,): 1}


@pytest.fixture
def streets(council, carrier):
    for code in "FORGE", "WHARF", "012":
        council.area(code=code, name=f"{code.title()} Yard")
    for code, name in ("MILL-1", "Mill Lane"), ("QUAY-2", "Quai Élevé"), ("007", "Mill Lane"):
        council.nightly(code=code, name=name, town="Clichy" if code == "007" else None)
    carrier.vehicle("AB123CD")


def starts(reply):
    return [hhmm(stop["start"]) for stop in ok(reply)["items"][0]["stops"]]


@pytest.mark.parametrize(
    "headings",
    [
        "date,vehicle,area,minutes,time window start,time window end",
        "Datum,Kennzeichen,Ort,minutes,Zeitfenster von,Zeitfenster bis",
        "q,w,e,minutes,r,t",
        "date,vehicle,area,minutes,earliest,zzz",
    ],
)
def test_a_tours_windows_hold_under_any_heading(streets, carrier, headings):
    content = "\n".join([headings, *file("18-*").decode().splitlines()[1:]])
    first, second, third = starts(upload(carrier, TOURS, content, date="2027-03-20"))
    assert "08:30" <= first <= "09:00" and "13:30" <= second <= "14:00" and "15:00" <= third <= "16:00"
    assert {(each["start"][:10], each["vehicle"]) for each in carrier.all("/v1/bookings")} == {
        ("2027-03-16", "AB123CD")
    }


@pytest.mark.parametrize(
    ("heading", "value", "settling"),
    [
        ("ETA", "08:30", {"map": "earliest:ETA"}),
        ("driver's shift", "08:30-17:00", {"map": "window:driver's shift"}),
        ("notes", "ring twice; 8h30-9h only", {"ignore": "notes"}),
        ("state", "Cancelled", {"ignore": "state"}),
    ],
)
def test_a_column_that_may_limit_a_tour_stops_it(streets, carrier, heading, value, settling):
    content = f"date,area,minutes,{heading}\n2027-03-16,FORGE,20,{value}\n"
    refused(upload(carrier, TOURS, content), 422, "bad_file", value, "option ignore")
    (start,) = starts(upload(carrier, TOURS, content, **settling))
    assert start >= "08:30" or "ignore" in settling


def test_a_tours_own_start_is_not_passed_over(streets, carrier):
    content = (
        "date,area,minutes,earliest,latest,Abfahrt\n2027-03-16,FORGE,20,,,8:30\n2027-03-16,WHARF,20,,,\n"
    )
    refused(upload(carrier, TOURS, content), 422, "bad_file", "map=start_earliest:Abfahrt")


def test_decimal_minutes_are_rounded_up_with_a_note(streets, council, carrier):
    assert "3 times, the first in row 2" in ok(upload(council, DRIVES, file("19-*")))["notes"][0]
    assert sorted(each["minutes"] for each in council.all("/v1/admin/travel-times")) == [5, 6, 7]
    content = "area;date;window;minutes\n007;2027-03-16;8:00-9:00;{}\n"
    assert ok(upload(carrier, REQUESTS, content.format("12,5")))["items"][0]["minutes"] == 13
    assert bad_rows(upload(carrier, REQUESTS, content.format("0,0138889"))) == [(2, "minutes", "invalid")]


def test_a_window_in_one_column_gives_its_requests(streets, carrier):
    items = ok(upload(carrier, REQUESTS, file("20-*")))["items"]
    assert [
        (each["area"], hhmm(each["earliest"]), hhmm(each["latest"]), each["minutes"]) for each in items
    ] == [
        ("MILL-1", "08:00", "10:00", 20),
        ("QUAY-2", "09:00", "09:30", 15),
        ("007", "14:00", "15:00", 30),
    ]


@pytest.mark.parametrize(
    ("window", "earliest", "latest"),
    [
        ("8h30 à 10h", "16T08:30", "16T10:00"),
        ("8-10h", "16T08:00", "16T10:00"),
        ("8:00 AM \u2013 1:00 PM", "16T08:00", "16T13:00"),
        ("23:00-01:00", "16T23:00", "17T01:00"),
        ("2027-03-16 08:00 - 2027-03-16 09:00", "16T08:00", "16T09:00"),
    ],
)
def test_a_window_is_read_as_carriers_write_it(streets, carrier, window, earliest, latest):
    (item,) = ok(upload(carrier, REQUESTS, f"area,Okno,minutes\n007,{window},20\n", date="2027-03-16"))[
        "items"
    ]
    assert (item["earliest"][8:16], item["latest"][8:16]) == (earliest, latest)


def test_an_area_goes_by_its_name_or_its_code_in_another_case(streets, carrier):
    content = "area;date;window;minutes\n" + "{};2027-03-16;8:00-9:00;20\n" * 3
    items = ok(upload(carrier, REQUESTS, content.format("mill-1", "QUAI ELEVE", "Mill Lane, Clichy")))[
        "items"
    ]
    assert [item["area"] for item in items] == ["MILL-1", "QUAY-2", "007"]
    reply = upload(carrier, REQUESTS, content.format("007", "mill lane", "007"))
    assert bad_rows(reply) == [(3, "area", "unknown_area")]
    assert "007 (Mill Lane, Clichy), MILL-1 (Mill Lane)" in reply.json()["detail"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_requests_for_a_place_upload_and_export_and_upload_again_unchanged(streets, carrier, kind):
    rows = [",48.85012345678901,2.35,300", "007,,,150", "007,48.8,2.3,"]
    content = "area,lat,lon,walk_metres,window,minutes\n" + "".join(f"{row},8:00-9:00,20\n" for row in rows)
    items = ok(upload(carrier, REQUESTS, content, date="2027-03-16"))["items"]
    assert [(item["lon"], item["walk_metres"]) for item in items] == [(2.35, 300), (None, 150), (None, 0)]
    exported = download(carrier, "/v1/exports/requests", format=kind)
    again = ok(upload(carrier, REQUESTS, exported))
    assert (again["created"], again["unchanged"], again["notes"]) == (0, 3, [])
    for item in items:
        ok(carrier.delete(f"/v1/requests/{item['id']}"))
    anew = ok(upload(carrier, REQUESTS, exported))["items"]
    assert [(item["lon"], item["walk_metres"]) for item in anew] == [(2.35, 300), (None, 150), (None, 0)]
