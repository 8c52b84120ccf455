"""Each role's day in Chromium, on a new `baybook serve`. Only the city's time zone is set through the API."""

import email
import email.policy
import re

from playwright.sync_api import expect

from tests.support.browser import PHONE, open_tab
from tests.support.clients import eventually
from tests.support.processes import admin_key, council_at_noon, free_port, run

PASSWORD = "kerb van morning tea"
expect.set_options(timeout=60_000)


def fill(tab, button, **inputs):
    """By label, with _ for a space. A list's choice is given by its text."""
    form = tab.locator("form", has=tab.get_by_role("button", name=button, exact=True))
    for label, value in inputs.items():
        control = form.get_by_label(re.compile(rf"^\s*{label.replace('_', ' ')}\b")).first
        if control.evaluate("control => control.tagName") == "SELECT":
            control.select_option(label=value)
        else:
            control.fill(value)
    press(tab, button)


def press(tab, button, how="click"):
    with tab.expect_navigation():
        getattr(tab.get_by_role("button", name=re.compile(f"^{button}")).first, how)()


def go(tab, *links):
    for link in links:
        tab.get_by_role("link", name=link, exact=True).first.click()
        tab.wait_for_load_state()


def shows(tab, text):
    expect(tab.locator("main")).to_contain_text(text)


def shows_soon(tab, text):
    eventually(lambda: tab.reload() and text in tab.locator("main").inner_text())


def test_from_applying_to_the_plate_check(start, browser, tmp_path):
    folder, port = tmp_path / "data", free_port()
    address, serve = f"http://127.0.0.1:{port}", start("serve", "--data-dir", folder, "--port", port)
    http = serve.client(port)
    tomorrow = council_at_noon(http, admin_key(folder)).day
    council, dispatcher = open_tab(browser, address), open_tab(browser, address)
    driver, warden = (open_tab(browser, address, viewport=PHONE) for _ in range(2))

    def mailed_link(to):
        for path in folder.glob("mail/*.eml"):
            mail = email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
            if mail["To"] == to and (link := re.search(r"http\S+", mail.get_content())):
                return link[0]
        return None

    def accept(tab, link):
        tab.goto(link)
        fill(tab, "Save and sign in", New_password=PASSWORD)

    accept(
        council,
        run("admin-account", "kerb@example.org", "--url", address, "--data-dir", folder).stdout.strip(),
    )
    for number, (name, mode) in enumerate(
        [("Market", "Nightly"), ("Mill", "First come"), ("Park", "First come")]
    ):
        go(council, "Areas", "Add an area")
        for day in council.locator(".week input[type=text]").all():
            day.fill("0-24")
        place = {"Latitude": f"41.38{number}", "Longitude": "2,17"}
        fill(council, "Add the area", Name=name, Code=name.upper(), Spots="1", How_to_book=mode, **place)
    go(council, "People")
    fill(council, "Send the invitation", Name="Early shift", E="warden@example.org", Role="Warden")

    dispatcher.goto("/")
    go(dispatcher, "Apply as a carrier")
    fill(
        dispatcher, "Send the application", Company="Example Parcels", Your_name="Desk", E="vans@example.org"
    )
    go(council, "Carriers")
    press(council, "Approve")
    accept(dispatcher, eventually(lambda: mailed_link("vans@example.org")))
    press(dispatcher, "Sign out")
    fill(dispatcher, "Sign in", E="vans@example.org", Password=PASSWORD)

    for plate in "ab-123", "cd-456":
        go(dispatcher, "Vans")
        fill(dispatcher, "Add the van", Plate=plate)
    drivers_link = dispatcher.get_by_label("Driver's link for AB123").input_value()
    go(dispatcher, "Single requests")
    for plate in "AB123", "CD456":
        wish = {"Date": tomorrow, "Earliest": "09:00", "Latest": "09:00", "Minutes": "20"}
        fill(dispatcher, "Send the request", Area="Market", Van=plate, **wish)

    council.goto(f"/council/nights?date={tomorrow}")
    council.get_by_text("Plan this date now").click()
    council.get_by_label("Close the requests early").check()
    press(council, "Plan it now")
    go(dispatcher, "Day")
    shows_soon(dispatcher, "09:00\u201309:20")
    expect(dispatcher.locator("td .tag.moved")).to_have_text(re.compile("20 min (earlier|later)"))
    council.reload()
    go(council, "Market")
    shows(council, re.compile("prove", re.IGNORECASE))

    go(dispatcher, "Rounds")
    fill(dispatcher, "Show the plan first", Copied="AB123\tMill\t14:00\t15\nAB123\tPark\t14-16\t15")
    expect(dispatcher.locator(".map canvas")).to_be_visible()
    press(dispatcher, "Book or request", how="dblclick")
    go(dispatcher, "Rounds", "Booked rounds")
    expect(dispatcher.get_by_role("region", name="Booked rounds").locator("tbody tr")).to_have_count(1)

    dispatcher.goto("/areas/MILL")
    go(dispatcher, "Book here")
    fill(dispatcher, "Book", Van="AB123")
    driver.goto(drivers_link)
    shows(driver, "Tomorrow's stops")
    driver.goto("/sign/MILL")
    press(driver, "I have arrived")
    shows(driver, "The spot is yours")

    accept(warden, eventually(lambda: mailed_link("warden@example.org")))
    fill(warden, "Check", Plate="ab 123", Area="Mill")
    shows(warden, "Booked")
    press(driver, "I have left")
    fill(warden, "Check", Next_plate="cd456")
    shows(warden, "No booking")
    warden.get_by_text("Record a violation").click()
    press(warden, "Record it")
    shows(warden, "is recorded")

    go(council, "Studies", "Consolidation centre")
    press(council, "Try the example")
    shows_soon(council, "Download the result")
    assert [fault for tab in (council, dispatcher, driver, warden) for fault in tab.faults] == []
