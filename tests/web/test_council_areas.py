"""What the council's forms do to areas."""

import random
from datetime import datetime

import pytest
from opening_hours import OpeningHours

from app.web.council import week
from tests.support.clients import ok

PLACE = {"name": "Mill Yard", "spots": "2", "lat": "51,4779", "lon": "-0.00005"}


def area_of(council, code):
    return next(area for area in council.all("/v1/areas") if area["code"] == code)


def page_of(officer, name):
    return officer.get("/council/areas").follow(name)


@pytest.mark.parametrize("code", ["new", "#1 N?"])
def test_an_area_is_added_and_changed_whatever_its_code(officer, council, code):
    form = officer.get("/council/areas").follow("Add an area")
    refused = form.press("Add the area", code=code, **PLACE, Mo="8 till noon")
    assert refused.marked() == {"Mo": "8 till noon"}
    added = refused.press("Add the area", Mo="14-19, 8.30-12", Su="", hire_cost="8-10 3", holidays_off="true")
    added.shows("Mill Yard", "Mon 08:30\N{EN DASH}12:00", "Closed on public holidays")
    before = area_of(council, code)
    assert before["hours"] == "Mo 08:30-12:00,14:00-19:00; Tu-Sa 00:00-24:00; PH off"
    assert before["hire_cost"] == [{"start": "08:00", "end": "10:00", "cost": 3}]

    assert added.follow("Edit").press("Save", name=" ").marked() == {"name": " "}
    added.follow("Edit").press("Save", spots="3", vehicle_kinds="Van, cargo bike").shows("Saved")
    changes = {"spots": 3, "vehicle_kinds": ["van", "cargo bike"]}
    assert area_of(council, code) == before | changes
    assert council.all("/v1/admin/audit", action="change_area")[0]["detail"] == changes
    assert form.press("Add the area", code=code, **PLACE).marked() == {"code": code}


def test_the_week_editor_reads_hours_as_openstreetmap_does():
    dice, span = random.Random(1), [datetime.fromisoformat(day) for day in ("2027-03-15", "2027-03-29")]
    days = ["", "Mo ", "Mo-Fr ", "Sa,Su ", "Fr-Tu ", "Tu,Th-Sa "]
    times = ["off", "08:00-12:00", "14:00-24:00,07:30-09:00", "00:00-24:00", "10:00-00:00", "22:00-06:00"]

    def open_times(hours):
        return [
            (start, end)
            for start, end, state, _ in OpeningHours(hours).intervals(*span)
            if str(state) == "open"
        ]

    shown = 0
    for _ in range(200):
        hours = "; ".join(dice.choice(days) + dice.choice(times) for _ in range(dice.randint(1, 3)))
        if found := week.week_of(hours):
            assert open_times(week.hours_of(found)) == open_times(hours), hours
            shown += bool(open_times(hours))
    assert shown > 80


def test_rules_that_a_week_cannot_show_are_kept(officer, council):
    code = council.area(name="Quay", hours="Mo-Fr 08:00-19:00; Aug off")
    page_of(officer, "Quay").follow("Edit").press("Save", spots="4").shows("Saved")
    hours = page_of(officer, "Quay").follow("Change the hours").shows("edited as text")
    assert hours.html.select_one("[name=Su]")["placeholder"] == "Closed"
    hours.press("Save the rules").shows("Saved")
    assert area_of(council, code)["hours"] == "Mo-Fr 08:00-19:00; Aug off"
    assert hours.press("Save the rules", hours="weekdays").marked() == {"hours": "weekdays"}
    hours.press("Replace all the rules", Sa="9-13", Su="9-13").shows("Saved")
    assert area_of(council, code)["hours"] == "Sa-Su 09:00-13:00"


def test_a_closure_that_hits_a_booking_asks_first(officer, council, carrier):
    code = council.area(name="Quay")
    booking = carrier.book(code, "09:00", vehicle=carrier.vehicle("AB123"))
    closure = {"start": "2027-03-16T08:00", "end": "2027-03-16T09:30", "reason": "Crane"}
    page = page_of(officer, "Quay")
    assert list(page.press("Add the closure", **closure | {"end": "2027-03-16T07:00"}).marked()) == ["end"]
    asked = page.press("Add the closure", **closure).shows("cancel 1 booking", "AB123", "09:30", status=409)
    assert "confirm=true" not in asked.text
    assert council.all(f"/v1/areas/{code}/closures") == []
    closed = asked.press("Go ahead").shows("1 booking is affected", "Crane")
    assert ok(carrier.get(f"/v1/bookings/{booking['id']}"))["start"].startswith("2027-03-16T09:30")
    closed.press("Remove").shows("No closure is planned")


def test_temporary_spots_are_added_and_taken_away(officer, council, carrier):
    code = council.area(name="Quay")
    spots = {"start": "2027-03-16T08:00", "end": "2027-03-16T12:00", "spots": "1", "reason": "Fair"}
    page = page_of(officer, "Quay").press("Add the spots", **spots).shows("Fair")
    for _ in range(2):
        carrier.book(code, "09:00")
    page.press("Remove").shows("cancel 1 booking", status=409).press("Go ahead").shows("There are none")


def test_an_import_is_previewed_and_then_confirmed(officer, council, carrier):
    known = council.area(code="K1", name="Quay")
    carrier.book(known, "06:00")
    rows = "code,name,spots,lat,lon,hours\nK1,Quay,1,48.85,2.35,Mo-Su 08:00-20:00\nK2,Mill,3,48.86,2.35,\n"
    form = officer.get("/council/areas").follow("Import")
    assert form.press("Preview", file=b"").status == 422
    unknown = form.press("Preview", file=b"a,b\n1,2\n")
    unknown.shows("the option \u201cRead as\u201d", status=422)
    bad = form.press("Preview", file=f"{rows}K3,Lane,many,48.87,2.35,\n".encode())
    assert "skip_bad_rows" not in bad.shows("1 row cannot be read", "many", status=422).text
    preview = bad.press("Preview", skip_bad_rows="true")
    preview.shows("To add 1", "To change 1", "Left out 1", "cancel 1 booking")
    assert len(council.all("/v1/areas")) == 1
    listed = preview.press("Import").shows("Areas added: 1", "1 booking was moved")
    assert area_of(council, "K2")["spots"] == 3
    form.press("Preview", file=listed.follow("Export all as CSV").reply.content).shows("would change nothing")


def test_columns_and_rows_are_chosen_on_the_page_and_remembered(officer, council):
    def file(*codes):
        rows = (
            f"{code},Mill Lane,Clichy,48.8{code},2.35,{kind},07:00,2\n"
            for code, kind in zip(codes, "AB", strict=True)
        )
        return ("id,name,ville,lat,lon,tipo,q,NB\n" + "".join(rows)).encode()

    form = officer.get("/council/areas/import")
    stopped = form.press("Preview", file=file(1, 2))
    stopped.shows("'A' (1), 'B' (1)", "\u201cKeep only\u201d", "Not understood", "Mill Lane", status=422)
    assert "keep=" not in stopped.text
    closed = stopped.press("Preview", keep="tipo:A").shows("To add 1", "Closed 1")
    preview = closed.press("Preview", column=["ignore:q", "spots:NB"]).shows("Always open 1")
    assert "Always open" in preview.html.select_one("[data-map]")["data-map"]
    assert council.all("/v1/areas") == []
    preview.press("Import").press("Search", q="clichy").shows("1 area.")
    form.press("Preview", file=file(3, 4)).shows("last file with these headings", "To add 1").press("Import")
    assert [(area["code"], area["spots"]) for area in council.all("/v1/areas")] == [("1", 2), ("3", 2)]
    preview.press("Preview", file=b"id,name\n9,Quay\n").shows("To add 1")


def test_areas_are_searched_and_paged_and_have_signs(officer, council):
    rows = "".join(f"C{n},Calle Ávila {n:02},1,48.85,2.35\n" for n in range(30))
    form = officer.get("/council/areas/import")
    listed = form.press("Preview", file=f"code,name,spots,lat,lon\n{rows}".encode()).press("Import")
    assert len(listed.follow("Next page").html.select("tbody tr")) == 5
    signs = listed.press("Search", q="avila 2").shows("12 areas").follow("Print their signs")
    assert len(signs.html.select(".sheet .qr")) == 12
    page_of(officer, "Ávila 07").follow("Print its sign").shows("http://testserver/sign/C7")
