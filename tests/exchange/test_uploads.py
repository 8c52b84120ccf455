from datetime import date, time
from io import BytesIO

import pytest
from xlsxwriter import Workbook

from app.exchange.uploads import requests as request_uploads
from tests.support.clients import hhmm, ok, refused
from tests.support.files import bad_rows, download, upload

REQUESTS, TOURS, DRIVES = "/v1/uploads/requests", "/v1/uploads/tours", "/v1/admin/uploads/travel-times"
HEAD = "area,date,earliest,latest,minutes"
formats = pytest.mark.parametrize("kind", ["csv", "xlsx"])


@pytest.fixture
def streets(council, carrier):
    council.nightly(code="007", spots=5, max_stay_minutes=60)
    council.nightly(code="SÉ", spots=5, hours="08:00-18:00")
    for code in "ABC":
        council.area(code=code)
    for plate in "V1", "V2":
        carrier.vehicle(plate)


def sent(carrier, *fields):
    return [tuple(request[field] for field in fields) for request in carrier.all("/v1/requests")]


def workbook():
    data = BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        shapes = [book.add_format({"num_format": shape}) for shape in ("000", "d/m/yy", "h:mm", "0.00", "0")]
        sheet.write_row(2, 0, [*HEAD.split(","), "vehicle"])
        rows = [
            [7, date(2027, 3, 16), time(8, 30), 9.0, 20, "v-1"],
            ["SÉ", date(2027, 3, 16), time(14), 14.3, 90],
        ]
        for number, row in enumerate(rows, 3):
            for column, (cell, shape) in enumerate(zip(row, [*shapes, None], strict=False)):
                sheet.write(number, column, cell, shape)
    return data.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        f"{HEAD},vehicle\n007,2027-03-16,08:30,09:00,20,V1\nSÉ,2027-03-16,14:00,14:30,90,\n".encode(),
        "Livraisons;;\r\n\r\nDurée (min);Aire;Date;Au plus tôt;Au plus tard;Immatriculation\r\n"
        "20,0;007;16/03/2027;8h30;9h;v 1\r\n;;;;;\r\n1h30;SÉ;16/03/2027;14h;14h30;\r\n".encode("cp1252"),
        "ZONA\tDESDE\tHASTA\tDURACIÓN\tMATRÍCULA\r007\t16 de marzo de 2027 8.30\t9.00\t20\tV1\r"
        "SÉ\t3/16/27 2:00 PM\t2:30 PM\t90 min\t\r".encode("utf-16"),
        workbook(),
    ],
    ids=["clean", "french excel", "spanish utf-16", "workbook"],
)
def test_a_list_as_it_was_saved_gives_the_requests_of_the_clean_one(streets, carrier, content):
    assert ok(upload(carrier, REQUESTS, content))["created"] == 2
    assert sent(carrier, "area", "earliest", "latest", "minutes", "vehicle") == [
        ("007", "2027-03-16T08:30:00+01:00", "2027-03-16T09:00:00+01:00", 20, "V1"),
        ("SÉ", "2027-03-16T14:00:00+01:00", "2027-03-16T14:30:00+01:00", 90, None),
    ]


def test_the_files_faults_and_the_services_refusals_come_in_one_list(streets, carrier):
    rows = [
        "Tuesday's round",
        "Zone,date,earliest,latest,minutes,Plate,all or none,goods",
        "007,2027-03-16,8:30,9:00,20,,,",
        "007,2027-03-32,8:30,9:00,soon,,,",
        "NOWHERE,2027-03-16,8:30,9:00,20,,,",
        "",
        "007,2027-03-16,8:30,9:00,61,,,",
        "SÉ,2027-03-16,19:00,20:00,20,,,",
        "007,2027-03-16,8:30,9:00,20,V9,,",
        "007,2027-03-16,8:30,9:00,20,,yes,",
        "007,2027-03-15,18:30,19:00,20,,,",
        "A,2027-03-16,8:30,9:00,20,,,",
        "007,2027-03-28,2:30,9:00,20,,,",
        "007,2027-03-16,8:30,9:00,20,5,,,x",
        "007,2027-03-16,8:30,,0,,,#N/A",
    ]
    assert bad_rows(upload(carrier, REQUESTS, "\n".join(rows))) == [
        (4, "date", "invalid"),
        (4, "minutes", "invalid"),
        (5, "Zone", "unknown_area"),
        (7, "minutes", "stay_too_long"),
        (8, "earliest", "area_closed"),
        (9, "Plate", "unknown_vehicle"),
        (10, None, "invalid"),
        (11, None, "requests_closed"),
        (12, "Zone", "not_nightly"),
        (13, "earliest", "nonexistent_time"),
        (14, None, "invalid"),
        (15, "latest", "invalid"),
        (15, "goods", "invalid"),
        (15, "minutes", "invalid"),
    ]
    assert sent(carrier) == []


def test_refusals_are_all_listed_where_the_file_itself_is_sound(streets, carrier):
    rows = [f"{area},2027-03-16,8:30,9:00,20" for area in ("X", "007", "Y")]
    assert [row for row, *_ in bad_rows(upload(carrier, REQUESTS, "\n".join([HEAD, *rows])))] == [2, 4]
    assert sent(carrier) == []


def test_a_dry_run_shows_requests_warnings_and_unread_columns_and_keeps_nothing(streets, carrier):
    text = "area,earliest,latest,minutes,vehicle,Customer\n007,8:30,8:30,20,V1,Ana\nSÉ,8:35,8:35,20,V1,Rui\n"
    shown = ok(upload(carrier, REQUESTS, text, dry_run=True, date="2027-03-16"))
    assert [(item["row"], len(item["warnings"])) for item in shown["items"]] == [(2, 1), (3, 1)]
    assert shown["notes"] == ["These columns were not read: 'Customer'."]
    assert sent(carrier) == []
    assert "option date" in upload(carrier, REQUESTS, text).json()["detail"]


def test_an_ambiguous_date_needs_the_option(streets, carrier):
    text = f"{HEAD}\n007,03/04/2027,8:30,9:00,20\n"
    refused(upload(carrier, REQUESTS, text), 422, "bad_rows", "Row 2", "3 April or 4 March", "date_order")
    assert ok(upload(carrier, REQUESTS, text, date_order="day_first"))["items"][0]["date"] == "2027-04-03"


@pytest.mark.parametrize(
    "rest", [("sequence", "20", "10", "30"), ("id,after", "b,a", "a,", "c,b")], ids=["sequence", "after"]
)
def test_rows_can_be_put_in_order_and_tied_together(streets, carrier, rest):
    rows = [f"007,2027-03-16,8:00,12:00,20,V1,oui,{cells}" for cells in rest[1:]]
    ok(upload(carrier, REQUESTS, "\n".join([f"{HEAD},vehicle,all_or_none,{rest[0]}", *rows])))
    second, first, third = sent(carrier, "id", "after", "all_or_none")
    assert (first[1:], second[1:], third[1:]) == ((None, True), (first[0], True), (second[0], True))


def test_each_broken_order_is_named(streets, carrier, rival):
    theirs = rival.request("007", "09:00")["id"]
    cells = ["16,V1,a,b", "16,V1,b,a", "16,V2,c,a", "16,V2,d,z", f"17,V2,e,{theirs}"]
    rows = [f"007,8:00,12:00,20,2027-03-{each}" for each in cells]
    text = "\n".join(["area,earliest,latest,minutes,date,vehicle,id,after", *rows])
    assert bad_rows(upload(carrier, REQUESTS, text)) == [
        (3, "after", "circular_order"),
        (4, "after", "invalid"),
        (5, "after", "invalid"),
        (6, "after", "unknown_request"),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (HEAD, "nothing below"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not a text file"),
        (b"PK\x03\x04", "damaged"),
        ("area,date,earliest,lastest,minutes\n", "'latest' is missing"),
        (f"{HEAD},vehicel\n007,2027-03-16,8:30,9:00,20,V1", "looks like 'vehicle'"),
        (HEAD + "\n007,2027-03-16,8:30,9:00,20" * 4, "more than 3 rows"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_list_of_requests_says_why(monkeypatch, carrier, content, words):
    monkeypatch.setattr(request_uploads, "MAX_REQUESTS", 3)
    refused(upload(carrier, REQUESTS, content), 422, "bad_file", words)


def test_a_file_sent_twice_gets_a_note_unless_its_key_makes_it_a_repeat(streets, carrier):
    text, key = f"{HEAD}\n007,2027-03-16,8:30,9:00,20\n", {"Idempotency-Key": "tuesday"}
    first = ok(upload(carrier, REQUESTS, text, key))
    assert (ok(upload(carrier, REQUESTS, text, key)), first["notes"], len(sent(carrier))) == (first, [], 1)
    refused(upload(carrier, REQUESTS, text + "\n", key), 422, "idempotency_key_reused")
    assert "repeats a request that you sent before" in ok(upload(carrier, REQUESTS, text))["notes"][0]


@formats
def test_exported_requests_upload_again_unchanged(streets, council, carrier, kind):
    council.city(horizon_days=366)
    first = carrier.request("007", "00:00", "09:00", vehicle="V1", reference="=1+1", goods="fish")
    carrier.request("SÉ", "10:00", vehicle="V1", after=first["id"], all_or_none=True, reference="0042")
    carrier.request("007", "2027-10-31T02:30+01:00", max_shift_minutes=0, wait=True, reference="-")
    ok(carrier.delete(f"/v1/requests/{carrier.request('007', '11:00')['id']}"))
    fields = "area", "earliest", "latest", "vehicle", "max_shift_minutes", "goods", "reference", "wait"
    before, file = (
        sent(carrier, *fields, "all_or_none"),
        download(carrier, "/v1/exports/requests", format=kind),
    )

    again = ok(upload(carrier, REQUESTS, file))
    assert (again["created"], again["unchanged"], again["notes"]) == (0, 4, [])
    for (request_id,) in sent(carrier, "id"):
        ok(carrier.delete(f"/v1/requests/{request_id}"))
    items = ok(upload(carrier, REQUESTS, file))["items"]
    assert sent(carrier, *fields, "all_or_none")[4:] == before[:3]
    assert items[1]["after"] == items[0]["id"]


def test_a_withdrawn_row_is_not_sent_and_another_kind_of_status_gets_a_note(streets, carrier):
    rows = [f"007,2027-03-16,8:00,12:00,20,V1,{cells}" for cells in ("1,pending", "2,withdrawn", "3,")]
    text = "\n".join([f"{HEAD},vehicle,sequence,status", *rows])
    first, last = ok(upload(carrier, REQUESTS, text))["items"]
    assert (last["row"], last["after"]) == (4, first["id"])
    assert "'status'" in ok(upload(carrier, REQUESTS, text.replace("pending", "paid")))["notes"][0]


def test_an_edited_export_is_a_new_request_only_on_another_date(streets, carrier):
    carrier.request("007", "09:00", minutes=25)
    text = download(carrier, "/v1/exports/requests").decode()
    assert bad_rows(upload(carrier, REQUESTS, text.replace(",25,", ",30,"))) == [
        (2, "minutes", "request_differs")
    ]
    assert bad_rows(upload(carrier, REQUESTS, text.replace("03-16,", "03-17,"))) == [(2, "date", "invalid")]
    assert ok(upload(carrier, REQUESTS, text.replace("-03-16", "-03-17")))["created"] == 1


@formats
@pytest.mark.parametrize("language", ["en", "fr", "es"])
@pytest.mark.parametrize("what", ["requests", "tours"])
def test_each_template_uploads_as_it_is(streets, carrier, what, language, kind):
    file = download(carrier, f"/v1/templates/{what}", format=kind, language=language)
    reply = ok(upload(carrier, f"/v1/uploads/{what}", file, dry_run=True))
    assert (reply["created"], reply["notes"]) == (1, [])


STOPS = """vehicle;area;minutes;earliest;latest;reference;lat;lon
V1;A;20;9:00;9:00;bread;;
V2;A;20;9:00;9:30;;;
v-1;B;10;;10:00;;;
V2;;10;11:00;11:00;;48,8501;2,35
"""


def test_several_vehicles_tours_are_booked_around_each_other(streets, carrier):
    tried = ok(upload(carrier, TOURS, STOPS, date="2027-03-16", dry_run=True))
    assert (tried["created"], carrier.all("/v1/bookings"), carrier.events()) == (2, [], [])
    tours = ok(upload(carrier, TOURS, STOPS, date="2027-03-16"))["items"]
    assert [(tour["vehicle"], tour["rows"]) for tour in tours] == [("V1", [2, 4]), ("V2", [3, 5])]
    at_a = [each for each in carrier.all("/v1/bookings", area="A") if hhmm(each["start"]) < "11"]
    assert [(each["vehicle"], each["reference"]) for each in at_a] == [("V1", "bread"), ("V2", None)]
    assert hhmm(at_a[0]["start"]) == "09:00" and hhmm(at_a[1]["start"]) >= "09:20"
    assert len(carrier.all("/v1/tours")) == 2


def test_one_tour_that_does_not_fit_books_none_and_every_bad_stop_is_named(streets, carrier):
    for plate in "V3", "V4":
        carrier.vehicle(plate)
    more = ["V3;A;20;9:05;9:05;;;", "V4;X;5;;;;;", "V4;C;5;;;;;", "V4;;5;;;;2,35;48,85", "V9;C;5;;;;;"]
    more += [";C;5;;;;;", "V4;;5;;;;;"]
    assert bad_rows(upload(carrier, TOURS, STOPS + "\n".join(more), date="2027-03-16")) == [
        (6, None, "tour_does_not_fit"),
        (7, "area", "unknown_area"),
        (9, None, "no_area_in_reach"),
        (10, "vehicle", "unknown_vehicle"),
        (11, "vehicle", "invalid"),
        (12, None, "invalid"),
    ]
    assert (carrier.all("/v1/bookings"), carrier.all("/v1/tours"), carrier.events()) == ([], [], [])


def test_a_tour_of_optional_stops_alone_is_named_by_its_first_row(streets, carrier):
    text = "tour,area,minutes,optional\nam,A,10,no\npm,A,10,yes\npm,B,10,yes\n"
    reply = upload(carrier, TOURS, text, date="2027-03-16")
    assert [row for row, *_ in bad_rows(reply)] == [3]
    assert "a stop that is not optional" in reply.text
    assert carrier.all("/v1/bookings") == []


def test_a_tour_takes_its_start_from_any_of_its_rows(streets, carrier):
    head = "date,tour,area,minutes,start_earliest,start_latest\n"
    text = head + "16/3/27,am,A,10,,\n16/3/27,am,B,10,7:15,7:15\n16/3/27,pm,A,10,15:00,15:00\n"
    clash = text + "16/3/27,pm,B,10,16:00,\n"
    assert bad_rows(upload(carrier, TOURS, clash)) == [(5, "start_earliest", "invalid")]
    assert [hhmm(tour["start"]) for tour in ok(upload(carrier, TOURS, text))["items"]] == ["07:15", "15:00"]


@pytest.mark.parametrize(("tours", "stops", "words"), [(201, 1, "at most 200"), (11, 13, "at most 10")])
def test_more_tours_than_a_call_can_plan_are_refused(carrier, tours, stops, words):
    text = "tour,area,minutes\n" + "".join(f"{tour},A,5\n" * stops for tour in range(tours))
    refused(upload(carrier, TOURS, text, date="2027-03-16"), 422, "bad_file", words)


def drives(council):
    return {(each["from"], each["to"]): each["minutes"] for each in council.all("/v1/admin/travel-times")}


@pytest.mark.parametrize(
    "text",
    [
        "from,to,minutes\n007,A,4\nA,007,5\nA,B,0\n",
        "Temps;Origine;Destination\n4,0;007;A\n0:05;A;007\n0;A;B\n",
        ",007,A,B\n007,0,4,\nA,5,0,0\nB,,-,0\n",
        "Drives in minutes\n\n;from / to;A;007;B\n;007;4;;\n;A;;5;0\n",
        "name,b,a,from,007\nRua 1,,4,007,\nRua 2,0,,A,5\n",
    ],
    ids=["pairs", "french pairs", "matrix", "matrix with a title", "matrix with names, shuffled"],
)
def test_pairs_and_a_matrix_give_the_same_travel_times(streets, council, text):
    council.drives({("007", "A"): 4, ("A", "007"): 9, ("B", "C"): 1})
    tried = ok(upload(council, DRIVES, text, dry_run=True))
    assert [tried[count] for count in ("created", "updated", "unchanged", "removed")] == [1, 1, 1, 1]
    assert ("B", "C") in drives(council) and "A to B, is listed one way only" in tried["notes"][-1]
    ok(upload(council, DRIVES, text))
    assert drives(council) == {("007", "A"): 4, ("A", "007"): 5, ("A", "B"): 0}


def test_bad_travel_times_are_all_listed_and_the_old_ones_stay(streets, council):
    council.drives({("A", "B"): 4})
    pairs = "from,to,minutes\nA,B,5\nA,X,5\nA,B,6\nB,A,-1\nB,C,2.5 km\n"
    assert [fault[:2] for fault in bad_rows(upload(council, DRIVES, pairs))] == [
        (3, "to"),
        *((row, "minutes") for row in (4, 5, 6)),
    ]
    matrix = ",A,B,X\nA,0,far,1\nY,1,1,1\nB,1,0,1,5\n"
    assert [fault[:2] for fault in bad_rows(upload(council, DRIVES, matrix))] == [
        *((1, "X"), (2, "B"), (3, None), (4, None))
    ]
    refused(upload(council, DRIVES, "x,y\n1,2\n"), 422, "bad_file", "from, to, minutes", "matrix")
    refused(upload(council, DRIVES, "from,to,minutes\n"), 422, "bad_file", "no drive")
    assert drives(council) == {("A", "B"): 4}


def test_travel_times_that_look_like_seconds_get_a_note(streets, council):
    assert "seconds" in ok(upload(council, DRIVES, "from,to,time\nA,B,240\nB,A,300\n"))["notes"][0]


@formats
def test_exported_travel_times_upload_again_unchanged(streets, council, kind):
    council.area(code="-1")
    council.drives({("007", "-1"): 4, ("-1", "SÉ"): 1440, ("A", "A"): 0})
    reply = ok(upload(council, DRIVES, download(council, "/v1/admin/exports/travel-times", format=kind)))
    assert [reply[count] for count in ("created", "updated", "unchanged", "removed")] == [0, 0, 3, 0]
