"""An officer on the telephone: finding a booking, acting on it, and seeing who is at an area."""

import pytest

from tests.support.browser import examine
from tests.support.clients import ok
from tests.web.test_council import rows_of

DASH = "\N{EN DASH}"
# Counts what a person does, across pages.
COUNTING = """
    document.addEventListener("click", () => window.did("click"), true);
    document.addEventListener("input", ({ target }) => window.did(`fill ${target.name}`), true);
"""


def test_a_plates_booking_is_cancelled_with_a_field_a_reason_and_three_clicks(
    thousand_areas, officer, carrier, tab_of
):
    plates = [carrier.vehicle(f"AB{number}CD") for number in range(100, 160)]
    booked = [
        carrier.book(area.code, "10:00", vehicle=plate)
        for area, plate in zip(thousand_areas[:780:13], plates, strict=True)
    ]
    tab, done = tab_of(officer), []
    tab.expose_function("did", lambda what: done.append(what))
    tab.add_init_script(COUNTING)

    tab.goto("/council")
    tab.get_by_label("Plate, carrier, area or reference").fill("ab-157 cd")
    tab.get_by_role("button", name="Find a booking").click()
    tab.get_by_role("link", name=f"10:00{DASH}10:20").click()
    tab.get_by_label("Reason for cancelling").fill("Its driver rang.")
    tab.get_by_role("button", name="Cancel the booking").click()
    tab.get_by_text("It is cancelled, and its carrier is told.").wait_for()

    assert done == ["fill q", "click", "click", "fill reason", "click"]
    cancelled = carrier.all("/v1/bookings", status="cancelled")
    assert [(each["id"], each["reason"]) for each in cancelled] == [
        (booked[57]["id"], "The council says: Its driver rang.")
    ]
    examine(tab, "cancelled by the council")


@pytest.fixture
def three_bookings(council, carrier):
    other = council.carrier()
    ok(council.patch(f"/v1/admin/carriers/{other.id}", {"name": "Müller & Söhne"}))
    five, more = (
        council.area(2, name="5 Rue de l'Église", town="Sèvres"),
        council.area(name="52 Rue de l'Église"),
    )
    return [
        carrier.book(five, "09:00", vehicle=carrier.vehicle("A12B"), reference="Order 100%"),
        other.book(five, "10:00", vehicle=other.vehicle("XY999ZZ"), reference="a 12 boxes"),
        other.book(more, "11:00"),
    ]


def test_one_field_finds_a_plate_a_carrier_an_area_or_a_reference(officer, three_bookings):
    for words, hours in {
        "a-12 b": ["09"],
        "999": ["10"],
        "xy 99": ["10"],
        "muller": ["10", "11"],
        "EGLISE": ["09", "10", "11"],
        "5 eglise": ["09", "10"],
        "sohne sevres": ["10"],
        "order 100": ["09"],
        "%": ["09"],
        three_bookings[2]["id"]: ["11"],
        "nobody": [],
    }.items():
        rows = rows_of(officer.get("/council").press("Find a booking", q=words))
        assert [row[0].split(", ")[1][:2] for row in rows] == hours, words


def test_a_search_is_audited_without_its_words(council, three_bookings):
    assert len(council.all("/v1/admin/bookings", q="xy-999-zz")) == 1
    (entry,) = council.all("/v1/admin/audit", action="list_all_bookings")
    assert "xy-999" not in str(entry)


def test_figures_areas_and_carriers_lead_to_their_bookings(officer, carrier, three_bookings, time):
    time.set(f"{carrier.day}T09:05")
    carrier.tap(three_bookings[0], "check-in")
    assert len(rows_of(officer.get("/council").follow("3 Bookings today"))) == 3
    assert [row[1] for row in rows_of(officer.get("/council").follow("1 Checked in now"))] == ["A12B"]
    assert len(rows_of(officer.get("/council/areas").follow(f"Bookings {three_bookings[2]['area']}"))) == 1
    theirs = officer.get("/council/carriers").follow("Bookings Müller")
    assert [len(rows_of(page)) for page in (theirs, theirs.press("Search", q="sevres"))] == [2, 1]
    assert len(rows_of(theirs.follow("Remove this filter"))) == 3

    time.set("2027-03-17T09:00")
    gone = officer.get("/council/bookings", q="A12B").shows("No booking matches")
    assert len(rows_of(gone.follow("Show earlier bookings"))) == 1


def test_a_long_result_is_paged_and_keeps_its_words(officer, council, carrier, monkeypatch):
    monkeypatch.setattr("app.web.council.bookings.ROWS_A_PAGE", 2)
    quay, mill = council.area(name="Quay"), council.area(name="Mill")
    for hour in "09", "10", "11":
        for area in quay, mill:
            carrier.book(area, f"{hour}:00")
    rest = officer.get("/council/bookings", q="quay").follow("Next page")
    assert [(row[0][-11:-6], row[2]) for row in rows_of(rest)] == [("11:00", "Quay")]


def test_a_van_is_booked_moved_and_cancelled(officer, council, carrier):
    council.area(name="Quay")
    carrier.vehicle("AB123")
    form = officer.get("/council/areas").follow("Quay").follow("Book for a carrier")
    asked = {"start": "13:00", "minutes": "20"}
    assert list(
        form.press("Book it", **asked, vehicle="ZZ9").shows("No carrier lists", status=422).marked()
    ) == ["vehicle"]
    page = form.press("Book it", **asked, vehicle="ab 123").shows("It is booked", "Test carrier", "13:00")
    full = form.press("Book it", **asked, carrier=carrier.id).shows("These have room", status=409)
    full.press("Take 12:40 at Quay").shows("It is booked", f"12:40{DASH}13:00")

    page.press("Save", start="12:45", reason="Rang").shows("These have room", status=409)
    soon = page.press("Save", start="12:10", reason="By telephone").shows("notice", status=422)
    moved = soon.press("Save", confirm="true").shows("12:10", "By telephone")
    assert list(moved.press("Cancel the booking").marked()) == ["reason"]
    moved.press("Cancel the booking", reason="Van broke down").shows("Cancelled", "Van broke down")


def test_a_plate_that_two_carriers_list_is_not_guessed(officer, council, carrier):
    area = council.area()
    for each in carrier, council.carrier():
        each.vehicle("AB123")
    form = officer.get("/council/bookings/new")
    refused = form.press("Book it", area=area, start="13:00", minutes="20", vehicle="AB123")
    assert list(refused.shows("Several carriers", status=422).marked()) == ["carrier"]


def test_an_area_shows_who_is_booked_when(officer, council, carrier):
    area = council.area(2, name="Quay", gap_minutes=5)
    carrier.book(area, "2027-03-15T23:50", vehicle=carrier.vehicle("NIGHT1"))
    carrier.book(area, "09:00", 60, vehicle=carrier.vehicle("AB123"))
    carrier.book(area, "09:30")
    ok(carrier.delete(f"/v1/bookings/{carrier.book(area, '12:00')['id']}"))
    page = officer.get(f"/council/areas/at/{area}", date=carrier.day).shows("1 cancelled booking", "5 min")
    assert [row[:3] for row in rows_of(page) if "Test carrier" in row] == [
        [f"23:50{DASH}00:10", "NIGHT1", "Test carrier"],
        [f"09:00{DASH}10:00", "AB123", "Test carrier"],
        [f"09:30{DASH}09:50", "", "Test carrier"],
    ]
    assert len(page.html.select("svg[role=img] rect.stay")) == 3
    assert "09:00 AB123" in page.html.figure.text


def test_a_closures_preview_gives_each_bookings_fate_and_it_comes_true(officer, council, carrier):
    area = council.area(name="Quay", hours="09:00-12:20")
    booked = [carrier.book(area, start) for start in ("09:00", "11:40")]
    closure = {"start": f"{carrier.day}T09:00", "end": f"{carrier.day}T12:00", "reason": "Crane"}
    asked = officer.get(f"/council/areas/at/{area}").press("Add the closure", **closure)
    asked.shows("Moved: 1. Shortened: 0. Cancelled: 1.", status=409)
    assert [row[-1] for row in rows_of(asked)[:2]] == ["Cancelled", f"Moved by 20 min 12:00{DASH}12:20"]
    asked.press("Go ahead")
    after = [ok(carrier.get(f"/v1/bookings/{each['id']}")) for each in booked]
    assert (after[0]["status"], after[1]["start"][11:16]) == ("cancelled", "12:00")


def test_a_closure_that_touches_only_a_round_says_so(officer, council, carrier):
    area = council.nightly()
    ok(
        carrier.post("/v1/tour-requests", {"date": carrier.day, "stops": [{"area": area, "minutes": 10}]}),
        201,
    )
    page = officer.get(f"/council/areas/at/{area}")
    page.press("Retire it").shows("Rounds that were asked for", status=409)
