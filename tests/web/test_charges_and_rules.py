import re

from sqlalchemy import select

from app.core.db.database import transaction
from app.notify.mail.models import Mail
from tests.support.clients import ok

PASSWORD = "three unrelated words"


def test_from_a_tariff_to_a_statement(council, carrier, officer, dispatcher, time):
    area = council.area()
    page = officer.get("/council/settings/tariffs").press("Save", currency="eur", no_show_fee="5")
    for wrong in "0.005", "-1", "a":
        assert page.press("Add the tariff", per_minute=wrong).marked() == {"per_minute": wrong}
    page = page.press("Add the tariff", per_minute="0,05", free_minutes="10").shows("€0.05")
    page.press("Add the tariff", per_minute="0.06").shows("contradict", status=422)

    form = dispatcher.get("/carrier/book", area=area, date=carrier.day).shows("€0.05", "No-show fee: €5.00")
    quoted = form.press("Show the price", start="09:00", minutes="30", vehicle="AB1").shows("costs €1.00")
    quoted = quoted.press("Book", minutes="40").shows("costs €1.50")
    assert carrier.all("/v1/bookings") == []
    quoted.press("Book").shows("Booked")
    (booking,) = carrier.all("/v1/bookings")
    dispatcher.get(f"/carrier/bookings/{booking['id']}").press("Save", minutes="50").shows("€2.00").press(
        "Save"
    )

    month = officer.get("/council/charges").follow("March 2027")
    month.follow("Correct").shows("Nothing is left")
    credit = officer.get(f"/council/charges/lines/{carrier.all('/v1/charges')[-1]['id']}")
    credit.press("Record the credit", amount="0.25", reason="Blocked").shows("-€0.25")
    time.set("2027-04-01T09:00")
    officer.signed_in("admin").get("/council/charges").press("Close the month").shows("Statements issued: 1")
    statement = dispatcher.signed_in("carrier", carrier.id).get("/carrier/charges").follow("Statement 1")
    assert "2.00" in statement.shows("€1.75", "Blocked").follow("CSV").reply.text
    officer.get("/council/settings/tariffs").press("Remove").shows("bookings are free")


def test_getting_started_offers_the_recommended_rules(council, officer):
    page = officer.get("/council").follow("Set the recommended rules").press("Set the recommended rules")
    page.shows("Minutes a day at one area: 240")
    assert ok(council.get("/v1/admin/city"))["require_vehicle"]


def test_an_areas_rules_are_typed_and_shown(council, officer, visitor):
    area = council.area(spots=4)
    typed = {"no_return_minutes": "60", "held_back_percent": "30", "max_stay_by_kind": "Cargo bike 90"}
    officer.get(f"/council/areas/at/{area}/edit").press("Save", **typed).shows("Saved")
    visitor().get(f"/areas/{area}").shows("cargo bike: 90", "No return within 60", "only on the day: 1")


def apply_at(driver, area):
    form = driver.get(f"/sign/{area}").follow("Sign up")
    page = form.press("Send", company="One Van", name="Test person", email="van@example.org")
    with transaction() as db:
        return page, re.search(r"\d{8}", db.scalars(select(Mail.body).order_by(Mail.id.desc())).first())[0]


def test_a_driver_goes_from_the_sign_to_a_booking(council, visitor):
    area = council.area()
    council.city(approve_confirmed=True)
    council.quotas({"per": "carrier", "days_ahead": 3, "open_bookings": 2})
    page, code = apply_at(driver := visitor(), area)
    page = page.press("Confirm", code="1", plate="ab 12", password=PASSWORD).shows("not the code", status=422)
    assert council.all("/v1/admin/carriers") == []
    page.press("Confirm", code=code, password=PASSWORD).press("20 min")
    (booking,) = council.all("/v1/admin/bookings")
    assert (booking["vehicle"], booking["status"]) == ("AB12", "checked_in")
    quota = council.all("/v1/admin/quotas")[-1]
    assert quota["carrier"] == booking["carrier"]
    assert (quota["minutes_per_day"], quota["open_bookings"], quota["days_ahead"]) == (120, 2, 3)
    driver.get("/carrier/vehicles").shows("AB12")
    driver.get(page.path).shows("has been used", status=404)


def test_a_code_cannot_be_guessed_and_ends_with_its_hour_or_the_setting(council, visitor, time):
    council.city(approve_confirmed=True)
    page, code = apply_at(visitor(), council.area())
    for guess in range(5):
        page.press("Confirm", code=str(guess), password=PASSWORD).shows(status=422)
    page.press("Confirm", code=code, password=PASSWORD).shows(status=429)
    time.advance(minutes=16)
    council.city(approve_confirmed=False)
    page.press("Confirm", code=code, password=PASSWORD).shows(status=404)
    council.city(approve_confirmed=True)
    time.advance(minutes=45)
    page.press("Confirm", code=code, password=PASSWORD).shows(status=404)
    assert council.all("/v1/admin/carriers") == []
