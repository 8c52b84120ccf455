"""A driver's day: finding the way, calling in, running late and skipping a stop."""

import pytest

from tests.support.browser import PHONE, examine, out_of_keyboards_reach
from tests.support.clients import ok, refused
from tests.support.pages import words


@pytest.fixture
def link(carrier):
    return ok(carrier.post(f"/v1/vehicles/{carrier.vehicle('AB12')}/link"))["url"]


@pytest.fixture
def stops(council, carrier, link):
    """Three stops of 20 minutes, 5 minutes' drive apart. Only the first two follow closely."""
    areas = [
        council.area(name=name, lat=48.85 + step / 10) for step, name in enumerate(["One", "Two", "Three"])
    ]
    council.drives({(one, other): 5 for one in areas for other in areas if one != other})
    starts = zip(areas, ["10:00", "10:30", "15:00"], strict=True)
    return [carrier.book(area, start, vehicle="AB12") for area, start in starts]


def main_button(page):
    (button,) = page.html.select("main .main")
    return words(button)


def starts(carrier, stops):
    return [slot and slot[1] for slot in map(carrier.slot, stops)]


@pytest.mark.parametrize(
    ("phone", "address"),
    [
        ("Mozilla/5.0 (Linux; Android 15)", "geo:48.850000,-0.000050?q=48.850000,-0.000050"),
        (
            "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0)",
            "https://maps.apple.com/?daddr=48.850000,-0.000050&dirflg=d",
        ),
        ("Mozilla/5.0 (X11; Linux)", "https://www.openstreetmap.org/directions?route=%3B48.850000,-0.000050"),
    ],
)
def test_the_way_there_opens_in_the_phones_own_navigation(council, carrier, link, visitor, phone, address):
    carrier.book(council.area(lon=-0.00005), "10:00", vehicle="AB12")
    driver = visitor()
    driver.http.headers["User-Agent"] = phone
    assert driver.get(link).html.select_one("a.main")["href"] == address


def test_a_carrier_gives_the_number_that_its_drivers_call(council, carrier, rival, dispatcher, link, visitor):
    def offered():
        return [each["href"] for each in visitor().get(link).html.select("a[href^=tel]")]

    assert offered() == []
    form = dispatcher.get("/carrier/telephone")
    assert form.press("Save", phone="ask for Ana").marked() == {"phone": "ask for Ana"}
    form.press("Save", phone="\u202a+44 (0)20\u00a07946\u20110000\u202c").shows("+44 (0)20 7946-0000")
    assert offered() == ["tel:+442079460000"]
    assert ok(rival.get("/v1/carrier"))["phone"] is None
    ok(carrier.patch("/v1/carrier", {"phone": "020 7946 0001"}))
    assert ok(council.get(f"/v1/admin/carriers/{carrier.id}"))["phone"] == "020 7946 0001"
    for wrong in {"phone": "12"}, {"phone": "020 7946 0001 / 020 7946 0002"}, {"name": "Another"}:
        refused(carrier.patch("/v1/carrier", wrong), 422, "invalid")
    form.press("Save", phone="").shows("no number")
    assert offered() == []


def test_the_main_button_is_one_that_works_now(carrier, rival, stops, link, visitor, time):
    before, driver, events = rival.book(stops[0]["area"], "09:35", 20), visitor(), carrier.events()
    for now, button in ("09:49", "Navigate there"), ("09:50", "Navigate there"), ("09:55", "I have arrived"):
        time.set(f"2027-03-16T{now}")
        assert main_button(driver.get(link)) == button, now
    time.set("2027-03-16T09:52")
    driver.get(link).shows("Check-in opens at 10:00")
    assert (carrier.events(), starts(carrier, stops)[0]) == (events, "10:00"), "looking changes nothing"
    ok(rival.delete(f"/v1/bookings/{before['id']}"))
    assert main_button(driver.get(link).press("I have arrived").shows("Checked in")) == "I have left"


def test_at_a_sign_only_the_lengths_that_fit_are_offered(council, carrier, rival, link, visitor, time):
    area, driver = council.area(hours="08:00-12:25"), visitor()
    page = driver.get(link, at=area)
    assert [words(each) for each in page.html.select(".choices button")] == ["10 min", "20 min"]
    assert carrier.all("/v1/bookings") == []
    time.advance(hours=1)
    assert not driver.get(link, at=area).shows("cannot park here now", "closed").html.select("main button")


def test_a_delay_says_what_it_moved(stops, link, visitor, time):
    time.set("2027-03-16T09:30")
    page = visitor().get(link)
    page.press("+5").shows("moved by 5 minutes, to 10:05. No other stop had to move.")
    page.press("+15").shows(
        "moved by 15 minutes, to 10:20. 1 later stop moved too, to 10:45.", "10:45 Two Moved from 10:30 15:00"
    )
    page.press("+15").shows("nothing more was moved", "10:20\u201310:40")
    time.set("2027-03-16T10:20")
    page.press("+5").press("I have arrived").press("+15").shows("You can stay until 11:00. 1 later stop")


def test_a_refused_delay_offers_another_area_or_a_later_time(
    council, carrier, rival, stops, link, visitor, time, tab_of
):
    rival.book(stops[0]["area"], "10:20", 100)
    nearby = council.area(name="Round the corner", lat=48.851)
    council.drives({(nearby, stops[1]["area"]): 5, (stops[0]["area"], stops[1]["area"]): 5})
    time.set("2027-03-16T09:55")
    page = visitor().get(link).press("+5")
    page.shows(
        "One has no spot free",
        "Take the next free time One, 12:00\u201312:20 Two, 12:25",
        "Round the corner, 111 m",
        status=409,
    )
    assert starts(carrier, stops) == ["10:00", "10:30", "15:00"]

    tab = tab_of(viewport=PHONE)
    tab.goto(link.removeprefix("http://testserver"))
    tab.get_by_text("I am running late").click()
    tab.get_by_role("button", name="+5 min").click()
    tab.get_by_text("What you can do instead").wait_for()
    assert out_of_keyboards_reach(tab) == []
    examine(tab, "driver refused delay", [PHONE])

    assert main_button(page).startswith("Go to Round")
    page.press("Go to Round", area=stops[2]["area"]).shows("no longer free", status=409)
    page.press("Go to Round").shows("moved by 5 minutes")
    assert carrier.slot(stops[0]) == (nearby, "10:05")


def test_a_driver_can_take_the_next_free_time(carrier, rival, stops, link, visitor):
    rival.book(stops[0]["area"], "10:20", 100)
    visitor().get(link).press("+5").press("Take the next free time").shows("moved by 120 minutes")
    assert starts(carrier, stops) == ["12:00", "12:25", "15:00"]


def test_a_later_stop_that_is_in_the_way_can_be_skipped(council, carrier, stops, link, visitor):
    council.change(stops[1]["area"], hours="06:00-10:50")
    own_link = carrier.tap(stops[0], "link")["url"]
    assert "Skip Two" not in visitor().get(own_link).press("+15").shows("Two is not open", status=409).text
    visitor().http.post(own_link, data={"action": "late 15", "skip": stops[1]["id"]})
    assert starts(carrier, stops) == ["10:00", "10:30", "15:00"], "a booking's link cancels no other"

    page = visitor().get(link).press("+15")
    page.press("Skip Two").shows("Two is skipped", "moved by 15 minutes")
    assert starts(carrier, stops) == ["10:15", None, "15:00"]


def test_a_driver_skips_a_stop_and_is_told_if_that_counts(council, carrier, stops, link, visitor, time):
    council.city(late_cancel_minutes=60)
    assert "late cancellation" not in visitor().get(link).text
    time.set("2027-03-16T09:30")
    page = visitor().get(link).shows("counts as a late cancellation").press("Yes, skip it")
    assert page.shows("One is skipped").html.h1.text == "Two"
    assert starts(carrier, stops) == [None, "10:30", "15:00"]
    assert carrier.events()[-1] == "booking.cancelled"
