"""A warden on the beat: from the sign to the verdict, and on to a violation with its photo."""

from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from app.access.accounts import people
from app.core.db.database import transaction
from tests.support.browser import PHONE, examine
from tests.support.clients import ok
from tests.support.photos import picture


def scan(tab, url):
    """As from a scanning app: the visit begins outside the site, so a strict cookie would stay behind."""
    tab.set_content(f"<a href='{url}'>Open</a>")
    with tab.expect_request(url) as request, tab.expect_navigation():
        tab.click("a")
    assert request.value.all_headers()["sec-fetch-site"] == "cross-site"


@pytest.fixture
def phone(tab_of, patrol):
    """It signs in on the page, so that its cookie is as the service sets it."""
    with transaction() as db:
        people.set_password(db, people.with_address(db, patrol.email)[0], password := "kerb van morning tea")

    def sign_in():
        tab.get_by_label("E-mail").fill(patrol.email)
        tab.get_by_label("Password").fill(password)
        with tab.expect_navigation():
            tab.keyboard.press("Enter")

    tab = tab_of(viewport=PHONE)
    tab.sign_in = sign_in
    return tab


def test_checking_a_plate_at_a_sign_takes_the_scan_one_field_and_one_tap(
    thousand_areas, carrier, phone, address, time
):
    first, here = thousand_areas[0], thousand_areas[617]
    carrier.book(here.code, "10:00", vehicle=carrier.vehicle("AB12"))
    time.set("2027-03-16T10:05")
    scan(phone, f"{address}/sign/{first.code}")
    phone.get_by_role("link", name="Wardens").click()
    phone.sign_in()
    expect(phone.locator("h1")).to_have_text(first.name)

    phone.goto("about:blank")
    scan(phone, f"{address}/sign/{here.code}")
    expect(phone.locator("h1")).to_have_text(here.name)
    expect(phone.get_by_label("Plate")).to_be_focused()
    phone.keyboard.type("ab-12")
    button = phone.get_by_role("button", name="Check", exact=True)
    expect(button).to_be_in_viewport(ratio=1)
    button.click()
    expect(phone.locator(".verdict")).to_contain_text("It may be here 10:00\u201310:20")
    expect(phone.locator(".verdict")).to_be_in_viewport(ratio=1)
    examine(phone, "warden booked", [PHONE])


def test_a_warden_finds_an_area_by_its_name(thousand_areas, patrol):
    page = patrol.get("/warden").press("Check", area="3 rue du moulin", plate="AB12")
    assert page.shows("Not registered").html.h1.text == "3 Rue du Moulin"
    assert page.press("Show", area="4 rue pasteur").html.h1.text == "4 Rue Pasteur"
    assert page.press("Show", area="pasteur").shows("several", status=422).marked() == {"area": "pasteur"}


def test_the_sign_stays_the_drivers_for_everybody_else(
    council, carrier, visitor, patrol, officer, dispatcher
):
    area, sign = council.area(code="A #1?", name="Mill Yard"), "/sign/A%20%231%3F"
    link = ok(carrier.post(f"/v1/vehicles/{carrier.vehicle('AB12')}/link"))["url"]
    for phone in (driver := visitor()), patrol:
        phone.get(link)
    assert patrol.get(sign).shows("Check a plate Mill Yard").reply.url.params["area"] == area
    assert driver.get(sign).shows("Park for", "Wardens: check").path == urlsplit(link).path
    officer.get(sign).shows("Driver's code").follow("Wardens").shows("Check a plate Mill Yard")
    assert "Wardens" not in dispatcher.get(sign).shows("Driver's code").text
    assert patrol.get("/sign/NOWHERE").status == 404


def test_a_check_says_that_a_booking_names_no_plate(council, carrier, patrol, time):
    carrier.book(area := council.area(), "10:00")
    assert "names no plate" not in patrol.get("/warden", area=area, plate="ZZ99").text
    time.set("2027-03-16T10:05")
    page = patrol.get("/warden", area=area, plate="ZZ99")
    page.shows("Not registered", "1 booking here names no plate", "10:00\u201310:20")


def test_a_van_that_checked_out_early_is_not_said_to_have_run_out_of_time(council, carrier, patrol, time):
    booking = carrier.book(council.area(), "10:00", vehicle=carrier.vehicle("AB12"))
    time.set("2027-03-16T10:00")
    carrier.tap(booking, "check-in"), carrier.tap(booking, "check-out")
    time.advance(minutes=10)
    patrol.get("/warden", area=booking["area"], plate="AB12").shows("Overstay", "already checked out")


def test_a_violation_is_recorded_with_its_photo_or_not_at_all(council, warden, patrol, visitor):
    page = patrol.get("/warden", area=council.area(), plate="ZZ99")
    for wrong, status, why in (b"no picture", 422, "JPEG"), (bytes(20_000_001), 413, "20 MB"):
        again = page.press("Record it", note="On the ramp", file=wrong).shows(
            why, "On the ramp", status=status
        )
        assert again.html.select("details[open] [type=file][aria-invalid]")
    assert warden.all("/v1/enforcement/violations") == []

    page.press("Record it", file=picture()).shows("recorded, with its photo")
    violation = patrol.get("/warden/violations").shows("Photo").follow("ZZ99")
    photo = patrol.get(address := violation.html.select_one("img.photo")["src"]).reply
    assert (photo.headers["content-type"], photo.headers["cache-control"]) == ("image/jpeg", "no-store")
    assert visitor().get(address).path == "/login"
    violation.press("Remove the photo").press("Add the photo", file=picture(kind="PNG")).shows("is saved")


def test_the_browser_does_not_send_a_photo_that_is_too_large(council, patrol, tab_of, tmp_path):
    tab = tab_of(patrol, viewport=PHONE)
    tab.goto(f"/warden?area={council.area()}&plate=ZZ99")
    tab.get_by_text("Record a violation").click()
    (large := tmp_path / "large.jpg").write_bytes(bytes(20_000_001))
    tab.get_by_label("Photo").set_input_files(large)
    expect(tab.get_by_role("alert")).to_contain_text("over 20 MB")
    expect(tab.get_by_label("Photo")).to_have_value("")
    examine(tab, "warden large photo", [PHONE])
    tab.get_by_role("button", name="Record it").click()
    expect(tab.get_by_role("status")).to_have_text("The violation by ZZ99 is recorded.")
