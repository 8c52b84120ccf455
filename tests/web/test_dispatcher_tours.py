"""A dispatcher's tour planner."""

import pytest

from tests.support.clients import hhmm


@pytest.fixture
def stops(council):
    """With an empty row between them. Only Mill Yard first reaches it before it closes."""
    quay, mill = (
        council.area(name="Quay"),
        council.area(name="Mill Yard", hours="08:00-08:30", max_stay_minutes=20),
    )
    council.drives({(quay, mill): 5, (mill, quay): 5})
    return {"start.latest": "08:00", "stops[0].area": quay, "stops[2].area": mill}


def booked(carrier):
    return [hhmm(each["start"]) for each in carrier.all("/v1/bookings", status="confirmed")]


def test_a_tour_is_planned_booked_planned_again_and_cancelled(carrier, dispatcher, stops):
    plan = dispatcher.get("/carrier/tours").press("Plan", **stops)
    plan.shows("This tour fits", "1. Mill Yard 08:00\u201308:15 2. Quay 08:20\u201308:35")
    assert booked(carrier) == []
    for _ in range(2):
        tour = plan.press("Book this tour").shows("The tour is booked.")
    assert booked(carrier) == ["08:00", "08:20"]
    tour.follow("Plan the same for Wednesday").shows("This tour fits", "2. Quay 08:20")
    tour.press("Plan and book", **{"start.earliest": "10:00"}).shows("nothing was changed", status=409)
    tour.press("Plan and book", from_stop="0", **{"start.earliest": "10:00"}).shows("booked again")
    assert booked(carrier)[1] >= "10:00"
    tour.press("Cancel the tour").shows("Cancelled").follow("Tuesday").shows("Every stop")
    assert booked(carrier) == []


def test_a_fault_is_marked_in_its_own_row(dispatcher, stops):
    form = dispatcher.get("/carrier/tours")
    assert form.press("Plan").marked() == {"stops[0].area": ""}
    for wrong in (
        {"stops[2].minutes": "25"},
        {"stops[2].minutes": "x"},
        {"start.latest": "07:00"},
        {"date": ""},
    ):
        assert form.press("Plan", **stops | wrong).marked() == wrong
    longer = form.press("More stops", **stops).shows("Stop 6")
    longer.press("Plan").shows("This tour fits")


def test_a_plan_that_is_overtaken_says_so(carrier, rival, dispatcher, stops):
    plan = dispatcher.get("/carrier/tours").press("Plan", **stops)
    taken = rival.book(stops["stops[2].area"], "08:00", minutes=20)
    lost = plan.press("Book this tour").shows("What is in the way", "Stop 3, Mill Yard", status=409)
    assert "stops[" not in lost.text
    assert booked(carrier) == []
    rival.patch(f"/v1/bookings/{taken['id']}", {"minutes": 5})
    plan.press("Book this tour").shows("at other times than the plan showed")
    assert booked(carrier) == ["08:05", "08:25"]


def test_tours_come_from_a_spreadsheet(council, carrier, dispatcher):
    table = (
        f"date,vehicle,area,minutes,earliest\n2027-03-16,{carrier.vehicle('AB1')},{council.area()},10,09:00"
    )
    preview = dispatcher.get("/carrier/tours").follow("Upload").press("Show", file=table.encode())
    assert booked(carrier) == []
    preview.shows("09:00\u201309:10").press("Book 1 tour").shows("1 tour is booked", "AB1")
    assert booked(carrier) == ["09:00"]


def test_a_tour_at_nightly_areas_is_requested_changed_repeated_and_answered(
    council, carrier, dispatcher, night
):
    quay, mill = council.nightly(name="Quay"), council.nightly(name="Mill Yard")
    typed = {"start.latest": "08:00", "stops[0].area": mill, "stops[1].area": quay, "fixed_order": "true"}
    plan = dispatcher.get("/carrier/tours").press("Plan", **typed).shows("The night plans this tour")
    sent = plan.press("Request this tour").shows("The tour is requested.", "served in this order", "30 min")
    changed = sent.follow("Change the request").press("Plan", **{"stops[0].minutes": "25"}).press("Save")
    changed.shows("The tour request is changed.", "served in this order", "40 min")
    series = changed.press("Set it up", until="2027-03-19").shows("Standing tour", "Start by 08:00", "Friday")
    series.press("Save", until="2027-03-18").shows("is changed")
    assert len(carrier.all("/v1/tour-requests", status="pending")) == 3
    night()
    assert booked(carrier) == ["08:00", "08:25"]


def test_a_spreadsheet_books_what_it_can_and_requests_the_rest(council, carrier, dispatcher):
    now, later = council.area(), council.nightly()
    rows = f"a,{now},10,,", f"b,{later},10,,yes", f"b,{now},10,yes,"
    table = "\n".join(["date,tour,area,minutes,optional,fixed_order", *(f"2027-03-16,{row}" for row in rows)])
    preview = dispatcher.get("/carrier/tours").follow("Upload").press("Show", file=table.encode())
    assert carrier.all("/v1/tour-requests") == []
    preview.shows("the night will plan them").press("Send 2 tours").shows(
        "1 tour is booked. 1 tour is requested"
    )
    (request,) = carrier.all("/v1/tour-requests")
    assert (request["fixed_order"], [stop["optional"] for stop in request["stops"]]) == (True, [False, True])
