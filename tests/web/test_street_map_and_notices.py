"""The streets under the maps, and the council's contact and notices. No test loads another site."""

import json

import pytest

from app.web.maps import PRESETS
from tests.support.browser import PHONE, examine, out_of_keyboards_reach
from tests.support.clients import ok, refused

MAP, NO_STREETS = "/council/settings/map", "has not chosen a street map"


def images_from(page):
    return page.reply.headers["content-security-policy"].partition("img-src 'self' data:")[2].split()


def map_of(page):
    return json.loads(page.html.select_one(".map")["data-map"])


def test_without_streets_pages_say_so_and_ask_for_no_click(officer, council, visitor):
    first = officer.get("/council/areas/new").shows(NO_STREETS, "Type the position")
    assert not first.html.select(".map") and "Click on the map" not in first.text
    council.area()
    assert not map_of(officer.get("/council/areas/new"))["pick"]
    assert images_from(visitor().get("/").shows(NO_STREETS)) == []


@pytest.mark.parametrize(
    ("source", "host"),
    [
        ("openstreetmap", "tile.openstreetmap.org"),
        ("ign_france", "data.geopf.fr"),
        ("ign_spain", "www.ign.es"),
    ],
)
def test_a_preset_is_chosen_from_getting_started(officer, council, visitor, source, host):
    form = officer.get("/council").follow("Choose a street map")
    assert form.html.find("a", href=PRESETS[source].terms_url)
    assert form.press("Save", source=source).html.select_one("[name=source][checked]")["value"] == source
    officer.get("/council").shows("Choose a street map Done")
    assert map_of(officer.get("/council/areas/new").shows("Click on the map"))["pick"]
    council.area()
    home = visitor().get("/")
    assert images_from(home) == [f"https://{host}"] and NO_STREETS not in home.text
    assert map_of(home)["tiles"]["credit_url"].startswith("https://")
    visitor().get("/about").shows(host)


def test_the_operators_setting_holds_until_the_council_chooses(officer, configure):
    configure(tile_url="https://{s}.tiles.example.org/{z}/{x}/{y}.png")
    form = officer.get(MAP).shows("The operator's choice")
    assert images_from(form) == ["https://*.tiles.example.org"]
    assert form.press("Save", source="own").marked() == {"tile_url": ""}
    own = form.press("Save", source="own", tile_url="https://maps.example.org:8443/{z}/{x}/{-y}.png?key=1")
    assert images_from(own) == ["https://maps.example.org:8443"]
    assert images_from(own.press("Save", source="none")) == images_from(form)


def test_an_address_that_would_break_a_page_or_its_policy_is_refused(council):
    for url in (
        "https://a.example.org/{z}/{x}.png",
        "https://a.example.org/{z}/{x}/{y}?key={key}",
        "https://a.example.org;script-src/{z}/{x}/{y}",
        "https://*/{z}/{x}/{y}",
        "https://a.example.org/{z}/{x}/{y}\nSet-Cookie: a",
    ):
        refused(council.patch("/v1/admin/city", {"tile_url": url}), 422, "invalid", "tile_url")
    for name in "privacy_url", "accessibility_url", "tile_credit_url":
        for url in "javascript:alert(1)", "www.example.org":
            refused(council.patch("/v1/admin/city", {name: url}), 422, "invalid", "the whole address")


def test_the_chosen_streets_are_drawn_with_their_credit(thousand_areas, officer, tab_of, address):
    tab = tab_of(officer)
    tab.goto(MAP)
    examine(tab, "street map unchosen", [PHONE])
    tab.get_by_label("Another provider").check()
    assert out_of_keyboards_reach(tab) == []
    tab.get_by_label("Address of the tiles").fill(address + "/static/icon.svg?{z}/{x}/{y}")
    tab.get_by_label("Credit on the map").fill("<b>Surveyors</b>")
    tab.get_by_label("Page that the credit").fill("https://example.org/credit")
    tab.get_by_role("button", name="Save").click()
    tab.locator(".leaflet-tile-loaded").first.wait_for()
    credit = tab.get_by_role("link", name="<b>Surveyors</b>")
    assert credit.get_attribute("href") == "https://example.org/credit"
    tab.get_by_label("Address of the tiles").fill(address + "/static/none?{z}/{x}/{y}")
    tab.get_by_role("button", name="Save").click()
    tab.get_by_text("The streets could not be loaded.").wait_for()
    examine(tab, "street map failing", [PHONE])


def test_every_kind_of_page_leads_to_the_contact_and_the_notices(officer, council, carrier, visitor):
    anybody = visitor()
    anybody.get("/about").shows("has not given its contact", "has not published its privacy notice")
    notices = {"privacy_url": "https://example.org/p", "accessibility_url": "https://example.org/a"}
    officer.get("/council/settings").press("Save", contact="<b>Desk</b>\nkerb@example.org", **notices).shows()
    assert notices.items() <= ok(council.get("/v1/admin/city")).items()
    about = anybody.get("/about").shows("<b>Desk</b>")
    links = {link["href"] for link in about.html.main.select("a")}
    assert links == {"mailto:kerb@example.org", *notices.values()}

    def footer(page):
        return [link["href"] for link in page.html.select("footer a")[:3]]

    for path in "/", "/login", f"/sign/{council.area()}", "/drive/revoked":
        assert footer(anybody.get(path)) == ["/about#contact", *notices.values()], path
    # This page is made without the database.
    assert footer(anybody.get("/nowhere")) == [
        f"/about#{part['id']}" for part in about.html.select("section")
    ]
