"""A dispatcher's vehicles, keys, webhooks and calendars."""

from tests.support.clients import Client, ok


def copied(page):
    return page.html.select_one("input[readonly]")["value"]


def test_a_vehicle_is_described_given_a_new_link_and_removed(carrier, dispatcher, visitor):
    page = dispatcher.get("/carrier/vehicles").press("Add", plate="Ñ 12", length_metres="5,9")
    assert page.press("Add", plate="ñ12").marked() == {"plate": "ñ12"}
    old, vehicle = copied(page), page.follow("Details")
    vehicle.press("Save", kind="Van").shows("Ñ12 van 5.9 m")
    new = copied(vehicle.press("Revoke").shows("no longer work"))
    assert [visitor().get(link).status for link in (old, new)] == [404, 200]
    vehicle.press("Remove").shows("You list no van")
    assert carrier.all("/v1/vehicles") == []


def test_a_key_is_shown_once_and_revoked(council, carrier, rival, dispatcher, http):
    page = dispatcher.get("/carrier/connections")
    assert len(page.html.select("[aria-label=Keys] tbody tr")) == 1
    assert page.press("Make a key").marked() == {"name": ""}
    key = copied(page.press("Make a key", name="Planner"))
    page = page.press("Make a key", name="Planner").shows("only once")
    assert key not in page.reply.text
    carrier.vehicle("AB1")
    assert len(Client(http, key).all("/v1/vehicles")) == 1
    page.press("Revoke Planner")
    assert Client(http, key).get("/v1/vehicles").status_code == 401
    trail = council.all("/v1/admin/audit", carrier=carrier.id)
    assert [each["action"] for each in trail if "key" in each["action"]] == ["issue_key", "revoke_key"]


def test_a_persons_own_key_cannot_be_revoked_here(council, dispatcher):
    (own,) = (key for key in council.all("/v1/admin/keys") if key["hint"] == "(account)")
    token = {"csrf": dispatcher.get("/carrier").html.select_one("[name=csrf]")["value"]}
    assert (
        dispatcher.http.post(f"/carrier/connections/keys/{own['id']}/revoke", data=token).status_code == 404
    )


def test_a_webhook_is_added_tested_given_a_new_secret_and_removed(carrier, dispatcher):
    form = dispatcher.get("/carrier/connections")
    assert form.press("Add a webhook", url="ftp://example.org").marked() == {"url": "ftp://example.org"}
    secret = form.press("Add a webhook", url="https://hooks.example.org/")
    page = secret.follow("I have copied it").press("Send a test").shows("webhook.test On its way")
    assert copied(secret).startswith("whsec_")
    assert copied(secret) not in page.reply.text
    assert copied(page.press("Make a new secret").shows("another 24 hours")) != copied(secret)
    page.press("Remove")
    assert carrier.all("/v1/webhooks") == []


def test_a_calendar_and_the_export_hold_the_carriers_bookings(council, carrier, dispatcher, http):
    booking = carrier.book(council.area(), "09:00", vehicle=carrier.vehicle("AB1"))
    page = dispatcher.get("/carrier/connections").press("Add a calendar", vehicle="AB1")
    assert copied(page) == ok(carrier.get("/v1/calendars"))["items"][0]["url"]
    for reply in http.get(copied(page)), page.follow("JSON").reply, page.follow("CSV").reply:
        assert booking["id"] in reply.text
    page.press("Revoke AB1")
    assert http.get(copied(page)).status_code == 404
