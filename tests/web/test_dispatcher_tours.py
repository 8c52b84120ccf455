"""A dispatcher's grid of rounds."""

import pytest

from app.web.carrier.grid.arrivals import read_arrival
from tests.support.clients import hhmm, ok

DAY, NEXT_WEEK = "2027-03-16", "2027-03-23"


@pytest.fixture
def street(council, carrier):
    """Two areas, 5 minutes apart, and two vans."""
    quay = council.area(2, code="Q", name="Quay")
    mill = council.area(2, code="M", name="Mill Yard", hours="08:00-12:00", max_stay_minutes=20)
    council.drives({(quay, mill): 5, (mill, quay): 5})
    carrier.vehicle("AB1")
    carrier.vehicle("AB2")


@pytest.fixture
def grid(street, dispatcher):
    return dispatcher.get("/carrier/tours")


def cells(*rows):
    names = "vehicle", "area", "arrival", "minutes", "reference"
    return {
        f"stops[{at}].{name}": text
        for at, row in enumerate(rows)
        for name, text in zip(names, row, strict=False)
    }


def booked(carrier):
    return [hhmm(each["start"]) for each in carrier.all("/v1/bookings", status="confirmed")]


def stops(carrier, day=DAY):
    return sorted(
        (each["vehicle"], each["area"], hhmm(each["start"]), each["minutes"])
        for each in carrier.all("/v1/bookings", status="confirmed", date=day)
    )


def shown(page, column):
    return [each["value"] for each in page.html.select(f".{column} input[type=text]") if each["value"]]


@pytest.mark.parametrize(
    ("texts", "first", "last"),
    [
        (["9", "9h", "09:00:00", "900", "0900", "9.00", "9 AM", "at 9", "a las 9"], 540, 540),
        (["9-10:30", "9h \u2013 10h30", "9 to 10.30am", "de 9h à 10h30", "from 9 to 10:30"], 540, 630),
        (["2-4pm", "14/16", "entre 14 y 16"], 840, 960),
        (["11-1pm"], 660, 780),
        (["22:00-2:00", "22:00-26:00"], 1320, 1560),
        (["from 9", "9:00-", "après 9h", "desde las 9"], 540, None),
        (["by 11", "-11:00", "avant 11h", "<11"], None, 660),
    ],
)
def test_arrivals_are_read_as_people_write_them(texts, first, last):
    for text in texts:
        assert [end and end.minutes for end in read_arrival(text)] == [first, last], text


def test_what_is_no_arrival_is_not_guessed():
    for text in "9-5", "30", "975", "morning", "9-10-11", "-", "13pm", "9:00:30", "48:00", "0,375":
        assert read_arrival(text) is None, text


def test_a_round_is_planned_booked_planned_again_and_cancelled(carrier, grid):
    plan = grid.press("Show the plan", **cells(["ab 1", "mill", "8", "15"], [], ["", "Q", "", "0:15"]))
    plan.shows("1. Mill Yard 08:00\u201308:15 2. Quay 08:20\u201308:35")
    assert booked(carrier) == []
    for _ in range(2):
        day = plan.press("Book or request").shows("1 round is booked.")
    assert stops(carrier) == [("AB1", "M", "08:00", 15), ("AB1", "Q", "08:20", 15)]
    tour = day.follow("Part of a round")
    tour.press("Plan and book", **{"start.earliest": "10:00"}).shows("nothing was changed", status=409)
    tour.press("Plan and book", from_stop="1", **{"start.earliest": "10:00"}).shows("booked again")
    assert booked(carrier) == ["08:00", "10:00"]
    tour.press("Cancel the round").shows("The round is cancelled")
    assert booked(carrier) == []


@pytest.mark.parametrize(
    "paste",
    [
        "AB1\tQuay\t9:00\t15\nAB1\tMill Yard\t10:00\t10\nAB2\tQ\t11:00\t20\n",
        "15\t9h\tquay\tab-1\r\n10\t10h\tm\t\r\n\r\n20\t11h\tQ\tAB 2",
        "Matrícula;Dirección;Hora;Minutos\nAB1;Quay;9;15\n;Mill;10;10\nAB2;Quay;11;20",
        "Minutes,To,From,Area,Van\n15,9:00,9:00,Q,AB1\n10,10 am,10 am,M,AB1\n20,11.00,11.00,Q,AB2",
        "AB1\nQuay\t0900\t15 min\nMill Yard\t10:00\t10 min\nAB2\nQuay\t11:00\t20 min",
        'AB1\tQ\t16/03/2027 09:00\t00:15\t"Back\ndoor"\nAB1\tM\t16/03/2027 10:00\t00:10\t\n'
        "AB2\tQ\t16/03/2027 11:00\t00:20\tBakery",
    ],
)
def test_a_paste_is_read_with_or_without_headings(carrier, grid, paste):
    grid.press("Book or request", paste=paste).shows("2 rounds are booked.")
    assert stops(carrier) == [("AB1", "M", "10:00", 10), ("AB1", "Q", "09:00", 15), ("AB2", "Q", "11:00", 20)]


@pytest.mark.parametrize(
    ("paste", "doubt"),
    [
        ("AB1\tQuay\t9:00\t15\tcancelled", "not understood, and are kept in the reference: 'cancelled'"),
        ("AB1\tQuay\t9\t15", "not understood"),
        ("Van\tArea\tPallets\nAB1\tQuay\t3", "'Pallets' is read as 'Minutes'"),
        ("Tuesday's list\t\nVan\tArea\tMinutes\nAB1\tQuay\t3", "above the headings"),
    ],
)
def test_a_doubtful_paste_is_shown_and_not_sent(carrier, grid, paste, doubt):
    page = grid.press("Book or request", paste=paste).shows(doubt, "Nothing is sent yet")
    assert (shown(page, "vehicle"), booked(carrier)) == (["AB1"], [])


def test_a_paste_that_is_too_long_is_refused_and_kept(grid):
    paste = "AB1\tQuay\t\t5\n" * 151
    assert grid.press("Book or request", paste=paste).shows("150 stops", status=422).marked() == {
        "paste": paste
    }


def test_every_fault_is_marked_in_its_cell(grid):
    assert grid.press("Book or request").marked() == {"stops[0].area": ""}
    page = grid.press("Book or request", **cells(["", "Quai", "9-5", "ten"], ["-", "Q", "", ""]))
    assert page.shows("Did you mean Quay (Q)?", status=422).marked() == {
        "stops[0].vehicle": "",
        "stops[0].area": "Quai",
        "stops[0].arrival": "9-5",
        "stops[0].minutes": "ten",
        "stops[1].vehicle": "-",
        "stops[1].minutes": "",
    }
    assert grid.press("Book or request", date="2027-03-01", **cells(["AB1", "Q", "", "5"])).marked() == {
        "date": "2027-03-01"
    }


def test_a_refused_row_is_marked_and_nothing_is_half_written(carrier, rival, grid):
    for _ in range(2):
        rival.book("Q", "15:00")
    paste = "AB1\tQ\t9:00\t15\tFlowers\nAB2\tM\t13:00\t15\nNEW9\tQ\t15:00\t15\n?\tM\t9:00\t25"
    page = grid.press("Book or request", paste=paste)
    assert page.marked() == {"stops[2].vehicle": "NEW9"}
    page = page.press("Book or request", add=["NEW9"])
    page.shows("Mill Yard is closed then. On 16 Mar 2027 it is open 08:00-12:00.", "no spot free", status=422)
    assert page.marked() == {
        "stops[1].arrival": "13:00",
        "stops[2].arrival": "15:00",
        "stops[3].minutes": "25",
    }
    assert (booked(carrier), len(carrier.all("/v1/vehicles"))) == ([], 2)
    mended = {"stops[1].arrival": "11", "stops[2].arrival": "15-15:20", "stops[3].minutes": "20"}
    page.press("Book or request", **mended).shows("4 rounds are booked", "Flowers", "NEW9")
    assert booked(carrier) == ["09:00", "09:00", "11:00", "15:20"]


def test_a_plan_that_is_overtaken_says_so(carrier, rival, grid):
    plan = grid.press("Show the plan", **cells(["AB1", "M", "8-8:05", "15"])).shows("08:00\u201308:15")
    for _ in range(2):
        rival.book("M", "08:00", 5)
    plan.press("Book or request").shows("The times differ", "08:05\u201308:20")


def test_a_price_is_shown_before_it_is_charged(council, carrier, grid):
    ok(council.put("/v1/admin/tariffs", {"currency": "EUR", "items": [{"per_minute": 10}]}))
    page = grid.press("Book or request", **cells(["AB1", "Q", "9", "15"])).shows("€1.50")
    page = page.press("Book or request", **{"stops[0].minutes": "20"}).shows("€2.00")
    assert booked(carrier) == []
    page.press("Book or request").shows("1 round is booked", "€2.00")


def test_a_copy_keeps_all_that_was_asked_and_is_not_taken_twice(council, carrier, dispatcher, street):
    council.area(code="W", lat=48.9)
    carrier.book("Q", "07:00", vehicle="AB2", reference="Milk")
    ok(carrier.delete(f"/v1/bookings/{carrier.book('Q', '18:00', vehicle='AB2')['id']}"))
    near = {"lat": 48.9005, "lon": 2.35, "walk_metres": 300, "minutes": 10, "optional": True}
    terms = {"vehicle": "AB1", "date": DAY, "margin_minutes": 7, "fixed_order": True}
    for start, first in ("09:00", near), ("15:00", {"area": "W", "minutes": 5}):
        tour = {"start": {"earliest": f"{DAY}T{start}"}, "stops": [first, {"area": "Q", "minutes": 10}]}
        ok(carrier.post("/v1/tours", tour | terms), 201)
    copy = dispatcher.get("/carrier").follow("Copy to next week")
    copy.press("Book or request").shows("3 rounds are booked", "Tuesday 23 March", "Milk")
    assert stops(carrier, NEXT_WEEK) == stops(carrier)
    again = dispatcher.get("/carrier").follow("Copy to next week").press("Book or request")
    again.shows("AB2 has this round on that date already", status=422)
    assert len(stops(carrier, NEXT_WEEK)) == 5


def test_the_address_of_a_plan_of_the_first_release_fills_the_grid(carrier, dispatcher, street):
    old = {"date": DAY, "vehicle": "AB2", "start.earliest": "10:00", "plan": "1", "stops[1].area": ""}
    old |= {"stops[2].area": "M", "stops[2].minutes": "15", "stops[2].latest": "11:00"}
    dispatcher.get("/carrier/tours", **old).press("Book or request")
    assert stops(carrier) == [("AB2", "M", "10:00", 15)]


def test_a_round_at_nightly_areas_is_requested_changed_repeated_and_answered(
    council, carrier, dispatcher, night
):
    council.nightly(code="Q", name="Quay"), council.nightly(code="M", name="Mill Yard")
    council.drives({("Q", "M"): 5, ("M", "Q"): 5})
    carrier.vehicle("AB1")
    typed = cells(["", "Mill Yard", "8", "15"], ["", "Quay", "", "15"]) | {"stops[0].fixed_order": "true"}
    form = dispatcher.get("/carrier/tours").press("More columns")
    day = form.press("Book or request", **typed).shows("1 round is requested", "AB1 Mill Yard · Quay")
    changed = day.follow("Change").press("Save", **{"stops[0].minutes": "25"})
    changed.shows("The request is changed.", "served in this order", "45 min")
    listed = changed.follow("Repeat every week").press("Book or request", until="2027-03-30")
    series = listed.shows("1 standing round is set up").follow("Tue").shows("Tuesday 30 March")
    form = series.press("Save", until="2027-03-29").follow("Change the stops")
    assert form.press("Save", **{"stops[1].vehicle": "?"}).marked() == {"stops[1].vehicle": "?"}
    form.press("Save", **{"stops[1].minutes": "5"}).shows("The standing round is changed.", "in this order")
    pending = carrier.all("/v1/tour-requests", status="pending")
    assert [(each["date"], each["vehicle"], each["stops"][1]["minutes"]) for each in pending] == [
        (DAY, "AB1", 15),
        (NEXT_WEEK, "AB1", 5),
    ]
    night()
    assert booked(carrier) == ["08:00", "08:30"]
    dispatcher.get("/carrier/tours", copy_of=NEXT_WEEK, date=NEXT_WEEK).shows("repeat by themselves")


def test_tours_come_from_a_spreadsheet(council, carrier, dispatcher):
    table = (
        f"date,vehicle,area,minutes,earliest\n2027-03-16,{carrier.vehicle('AB1')},{council.area()},10,09:00"
    )
    preview = dispatcher.get("/carrier/tours").follow("Upload").press("Show", file=table.encode())
    assert booked(carrier) == []
    preview.shows("09:00\u201309:10").press("Book 1 round").shows("1 round is booked", "AB1")
    assert booked(carrier) == ["09:00"]


def test_a_spreadsheet_books_what_it_can_and_requests_the_rest(council, carrier, dispatcher):
    now, later = council.area(), council.nightly()
    rows = f"a,{now},10,,", f"b,{later},10,,yes", f"b,{now},10,yes,"
    table = "\n".join(["date,tour,area,minutes,optional,fixed_order", *(f"2027-03-16,{row}" for row in rows)])
    preview = dispatcher.get("/carrier/tours").follow("Upload").press("Show", file=table.encode())
    assert carrier.all("/v1/tour-requests") == []
    preview.shows("planned overnight").press("Send 2 rounds").shows("1 round is booked. 1 round is requested")
    (request,) = carrier.all("/v1/tour-requests")
    assert (request["fixed_order"], [stop["optional"] for stop in request["stops"]]) == (True, [False, True])
