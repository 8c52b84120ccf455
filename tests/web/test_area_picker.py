"""One way to choose an area, in a city of 1,000."""

import pytest

from app.core.db.database import transaction
from app.web.area_picker import AreaPicker, NotOneArea
from tests.support.browser import PHONE, examine
from tests.support.clients import ok

CHURCH = "1 Rue de l'Église, Belleville-sur-Orne (92110030)"
NEW_BOOKING = "/council/bookings/new"


def picked(*texts):
    with transaction() as db:
        picker = AreaPicker(db)
    return [picker.pick(text) for text in texts]


def refusal(text):
    with pytest.raises(NotOneArea) as refused:
        picked(text)
    return refused.value


def test_a_code_a_name_or_enough_of_its_words_give_the_area(thousand_areas):
    ways = "92110030", CHURCH, "1 RUE DE L\u2019EGLISE", "eglise 1", " 1 égl belleville ", "1 eglise 92110"
    assert set(picked(*ways)) == {"92110030"}
    assert picked("2 rue des soeurs") == ["92220140"]
    assert picked(*(place.name for place in thousand_areas)) == [place.code for place in thousand_areas]


def test_what_fits_several_areas_or_none_is_refused_with_candidates(thousand_areas):
    several = refusal("eglise belleville")
    assert several.candidates == [f"9211003{door}" for door in range(10)]
    assert CHURCH in several.reason and "and 5 more" in several.reason
    assert "Did you mean 1 Rue Gambetta" in refusal("rue gambeta").reason
    assert refusal("77 rue pasteur montclair").candidates == [f"9244008{door}" for door in range(10)]
    assert refusal("harbour").candidates == refusal("x" * 5000).candidates == []


def test_a_near_miss_is_offered_and_never_taken(council):
    council.area(code="A10", name="52 High Street")
    council.area(code="B", name="1 Avenue Foch")
    for text in "A1", "5 High Street", "52 Hihg Street", "A-1", "52":
        assert refusal(text).candidates
    assert refusal("1 Avenue Foch (A10)").reason
    assert picked("a10", "high st", "52 High Street (A10)") == ["A10"] * 3


def test_a_retired_area_is_found_only_by_its_code(council):
    council.area(code="OLD", name="Mill Lane")
    council.area(code="NEW", name="Mill Lane")
    assert len(refusal("Mill Lane").candidates) == 2
    assert council.delete("/v1/admin/areas/OLD").is_success
    assert picked("mill", "OLD", "Mill Lane (OLD)") == ["NEW", "OLD", "OLD"]


def test_forms_take_a_name_without_any_script(thousand_areas, officer, patrol, carrier):
    form = officer.get(NEW_BOOKING)
    assert len(form.reply.content) < 20_000
    stay = {"carrier": carrier.id, "start": "2027-03-16T09:00", "minutes": "20"}
    refused = form.press("Book", area="eglise", **stay).shows("fits several areas", CHURCH, status=422)
    assert refused.marked() == {"area": "eglise"}
    refused.press("Book", area="1 rue de l'eglise").shows()
    assert [each["area"] for each in ok(carrier.get("/v1/bookings"))["items"]] == ["92110030"]
    officer.get("/council/bookings", area="1 eglise", date="2027-03-16").shows("09:00")
    officer.get("/council/bookings", area="harbour").shows("harbour", status=422)
    assert patrol.get("/warden/due", area="eglise").marked() == {"area": "eglise"}


@pytest.fixture
def tab(thousand_areas, officer, carrier, tab_of):
    tab = tab_of(officer, geolocation={"latitude": 48.8224, "longitude": 2.1996})
    tab.goto(NEW_BOOKING)
    return tab


def options(tab):
    return tab.get_by_role("listbox").get_by_role("option")


def test_suggestions_follow_the_typing_and_the_keyboard_takes_one(tab):
    field = tab.get_by_role("combobox", name="Area")
    field.press_sequentially("egli bellev")
    tab.locator(".suggestions").get_by_text("Areas found: 10.").wait_for()
    field.press("ArrowDown")
    assert tab.locator(f"#{field.get_attribute('aria-activedescendant')}").inner_text() == CHURCH
    examine(tab, "picker suggestions")
    field.press("Enter")
    assert (field.input_value(), field.get_attribute("aria-expanded")) == (CHURCH, "false")
    field.press("ArrowDown")
    tab.locator(".suggestions").get_by_text("Areas found: 1,000.").wait_for()
    field.press("Escape")
    assert (options(tab).count(), field.input_value(), tab.faults) == (0, CHURCH, [])


def test_near_me_lists_the_nearest_or_says_why_not(tab):
    field = tab.get_by_role("combobox", name="Area")
    field.click()
    options(tab).get_by_text("Near me").click()
    tab.locator(".suggestions").get_by_text("did not say where you are").wait_for()
    tab.context.grant_permissions(["geolocation"])
    options(tab).get_by_text("Near me").click()
    tab.locator(".suggestions").get_by_text("The nearest areas").wait_for()
    # 0.0004 degrees of longitude, at this latitude.
    assert options(tab).first.inner_text() == f"{CHURCH} 30 m"
    examine(tab, "picker near me", [PHONE])
    options(tab).first.click()
    assert field.input_value() == CHURCH


def test_the_map_fills_a_field_that_a_script_added(tab):
    tab.evaluate("""() => {
        const field = document.querySelector("[data-area]");
        field.after(Object.assign(field.cloneNode(), { id: "added", name: "to_area", ariaLabel: "To" }));
    }""")
    tab.locator("#added").click()
    options(tab).get_by_text("Choose on the map").click()
    tab.locator("dialog canvas").wait_for()
    tab.locator("dialog .map").click()
    name = tab.locator(".leaflet-popup b").inner_text()
    tab.wait_for_function("() => getComputedStyle(document.querySelector('.leaflet-popup')).opacity === '1'")
    tab.get_by_role("button", name="Choose this area").click()
    assert [each.input_value() for each in tab.locator("[data-area]").all()] == ["", name]
    assert picked(name)[0] in name
    tab.locator("#added").click()
    options(tab).get_by_text("Choose on the map").click()
    tab.locator("dialog canvas").wait_for()
    examine(tab, "picker map", [PHONE])
