"""How much a dispatcher must do for the day's tasks, in Chromium, in a city of 1,000 areas."""

import re
from collections import Counter

import pytest

from tests.support.browser import examine, out_of_keyboards_reach
from tests.support.clients import hhmm, ok

DAY, NEXT_WEEK = "2027-03-16", "2027-03-23"
VANS = "AB123CD", "EF456GH", "JK789LM"

# The browser itself reports what was done to it.
COUNT = """
    const typedIn = new Set();
    addEventListener("input", ({ target, inputType }) => {
        if (inputType !== "insertFromPaste" && !typedIn.has(target)) did("fields");
        typedIn.add(target);
    }, true);
    addEventListener("paste", () => did("pastes"), true);
    addEventListener("click", ({ target }) => target.closest("a, button, summary") && did("clicks"), true);
"""


@pytest.fixture
def tab(dispatcher, tab_of, carrier, thousand_areas):
    for plate in VANS:
        carrier.vehicle(plate)
    tab = tab_of(dispatcher, permissions=["clipboard-read", "clipboard-write"])
    tab.effort = Counter()
    tab.expose_function("did", lambda what: tab.effort.update([what]))
    tab.add_init_script(COUNT)
    tab.on("request", lambda call: call.method == "POST" and tab.effort.update(["submits"]))
    return tab


@pytest.fixture
def rounds(thousand_areas):
    """Twelve stops: van, area, hour and minutes. The last van's areas are nightly."""
    return [
        (plate, thousand_areas[400 * van + 11 * stop], 9 + stop, 10 + 5 * stop)
        for van, plate in enumerate(VANS)
        for stop in range(4)
    ]


def click(tab, name):
    """Brings the next page."""
    named = tab.get_by_role("button", name=name).or_(tab.get_by_role("link", name=name))
    with tab.expect_navigation():
        named.first.click()


def cell(tab, column, row):
    return tab.get_by_label(re.compile(rf"{column}, row {row}\b"))


def paste(tab, into, text):
    tab.evaluate("text => navigator.clipboard.writeText(text)", text)
    into.focus()
    tab.keyboard.press("Control+V")


def table(rounds):
    return "".join(
        f"{plate}\t{area.code if hour % 2 else area.name}\t{hour}h00\t{minutes}\n"
        for plate, area, hour, minutes in rounds
    )


def assert_asked(carrier, rounds, day):
    """The first two vans are booked, and the third is requested."""
    booked = [(each["vehicle"], each, each["start"]) for each in carrier.all("/v1/bookings", date=day)]
    (request,) = carrier.all("/v1/tour-requests", date=day)
    asked = sorted(booked, key=lambda each: each[0]) + [
        (request["vehicle"], stop, stop["earliest"]) for stop in request["stops"]
    ]
    assert [(plate, stop["area"], hhmm(start), stop["minutes"]) for plate, stop, start in asked] == [
        (plate, area.code, f"{hour:02}:00", minutes) for plate, area, hour, minutes in rounds
    ]


def test_twelve_stops_take_one_paste_and_one_submit_and_next_week_two_clicks(tab, carrier, rounds):
    tab.goto("/carrier/tours")
    examine(tab, "grid empty")
    paste(tab, tab.get_by_label("Copied cells"), "Van\tArea\tTime\tMinutes\n" + table(rounds))
    click(tab, "Book or request")
    assert tab.effort == {"pastes": 1, "clicks": 1, "submits": 1}
    assert_asked(carrier, rounds, DAY)

    tab.effort.clear()
    examine(tab, "day of rounds")
    click(tab, "Copy to next week")
    examine(tab, "grid full")
    click(tab, "Book or request")
    assert tab.effort == {"clicks": 2, "submits": 1}
    assert_asked(carrier, rounds, NEXT_WEEK)


def test_twelve_stops_by_hand_take_one_submit_and_only_the_keyboard(tab, carrier, rounds):
    tab.goto("/carrier/tours")
    for row, (plate, area, hour, minutes) in enumerate(rounds, 1):
        cell(tab, "Van", row).focus()
        for text in plate if hour == 9 else "", area.name, str(hour), str(minutes):
            if text:
                tab.keyboard.insert_text(text)
            tab.keyboard.press("Tab")
        tab.keyboard.press("Enter")
    click(tab, "Book or request")
    assert tab.effort == {"fields": 3 + 12 * 3, "clicks": 1, "submits": 1}
    assert_asked(carrier, rounds, DAY)


def test_cells_are_pasted_into_the_grid_and_a_refused_row_is_removed(tab, carrier, rounds):
    tab.goto("/carrier/tours")
    with tab.expect_navigation():
        paste(tab, cell(tab, "Van", 1), "AB123CD\tRue Pasteur\t7h\t5\n" + table(rounds))
    paste(tab, cell(tab, "Your reference", 2), "Bakery\nFlorist\n")
    click(tab, "Book or request")
    assert tab.locator("[aria-invalid=true]").input_value() == "Rue Pasteur"
    examine(tab, "grid refused")
    tab.get_by_role("button", name="Remove row 1", exact=True).click()
    click(tab, "More columns")
    examine(tab, "grid with every column")
    click(tab, "Book or request")
    assert_asked(carrier, rounds, DAY)
    assert [each["reference"] for each in carrier.all("/v1/bookings", vehicle=VANS[0])][:2] == [
        "Bakery",
        "Florist",
    ]


def test_a_decline_is_settled_with_one_click_from_the_day(tab, council, carrier, thousand_areas, work):
    area = thousand_areas[-1].code
    for plate in VANS:
        carrier.request(area, "09:00", minutes=35, vehicle=plate, max_shift_minutes=0)
    council.start_allocation(areas=[area])
    work()
    (declined,) = carrier.all("/v1/requests", status="declined")
    tab.goto("/carrier")
    assert out_of_keyboards_reach(tab) == []
    examine(tab, "day with a decline")
    click(tab, "Take")
    assert tab.effort == {"clicks": 1, "submits": 1}
    assert tab.locator(".attention li").count() == 0
    booking = ok(carrier.get(f"/v1/requests/{declined['id']}"))["booking"]
    assert (booking["vehicle"], booking["minutes"]) == (declined["vehicle"], 35)
