"""The pages on which an officer acts on many bookings, or on many areas."""

from tests.support.clients import ok


def test_a_carriers_stays_are_all_cancelled_after_a_preview(officer, council, carrier):
    booking = carrier.book(council.area(), "10:00")
    asked = officer.get(f"/council/carriers/{carrier.id}").press("Cancel them", reason="Licence ended")
    asked.shows("Would become", "Cancelled", status=409).press("Go ahead").shows("Bookings cancelled: 1")
    assert carrier.slot(booking) is None


def test_a_street_is_closed_its_closure_edited_and_lifted(officer, council, carrier):
    first, *_ = (council.area(name=name) for name in ("Quay 1", "Quay 2", "Mill"))
    carrier.book(first, "10:00")
    form = officer.get("/council/areas", q="quay").follow("Close several")
    market = {"start": "2027-03-16T00:00", "end": "2027-03-16T23:00", "reason": "Market"}
    form.press("Close them", **market).shows("Mill", status=409).press("Go ahead").shows("Areas closed: 2")
    area = officer.get("/council/areas").follow("Quay 1")
    edit = area.follow("Change 16")
    edit.press("Save", spots="1").shows("Saved")
    edit.press("Remove it at all 2 areas").shows("No closure is planned", "1 booking is affected")


def test_many_areas_are_changed_after_a_look_at_the_week(officer, council, carrier):
    carrier.series(council.nightly(name="Quay 1"))
    council.area(name="Mill")
    form = officer.get("/council/areas", q="quay").follow("Change several")
    form.press("Change them").shows("at least one", status=422)
    seen = form.press("Preview", hours="Mo, We 06:00-12:00").shows("Tuesday 16 March Closed")
    seen.press("Change them").shows("Standing requests that would", status=409).press("Go ahead").shows(
        "changed: 1"
    )
    assert sorted(each["hours"] for each in council.all("/v1/areas")) == ["24/7", "Mo, We 06:00-12:00"]


def test_hours_are_previewed_with_the_week_and_the_holidays(officer, council):
    code = council.area(name="Quay")
    form = officer.get("/council/areas").follow("Quay").follow("Change the hours")
    form.press("Preview", Sa="9-13", holidays_off="true").shows(
        "20 March 09:00\N{EN DASH}13:00", "Easter Monday Closed"
    )
    assert ok(council.get(f"/v1/areas/{code}"))["hours"] == "24/7"


def test_the_council_names_its_region_and_its_own_holidays(officer, council):
    form = officer.get("/council/settings")
    assert list(form.press("Save the settings", local_holidays="June").marked()) == ["local_holidays"]
    saved = form.press("Save the settings", country="GB-SCT", local_holidays="2027-06-14, 2027-06-15")
    saved.shows("Saint Andrew", "14 Jun 2027 Local holiday").press("Save the settings", local_holidays="")
    assert council.city()["local_holidays"] is None


def test_an_area_is_retired_and_brought_back(officer, council, visitor):
    council.area(name="Quay")
    officer.get("/council/areas").follow("Quay").press("Retire it").shows("Retired on")
    assert "Quay" not in visitor().get("/").text + officer.get("/council/areas").text
    officer.get("/council/areas").follow("Retired areas").follow("Quay").press("Bring it back")
    visitor().get("/").shows("Quay")
