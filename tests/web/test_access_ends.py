"""Whatever lets somebody in has an owner and an end."""

import pytest
from sqlalchemy import select

from app.access.accounts import cleanup
from app.core.db.database import in_transaction, transaction
from app.notify.mail.models import Mail
from tests.support.clients import Client, ok, refused
from tests.web.test_accounts import PASSWORD, is_signed_in, mailed_link, sign_in


def invite(person, email="ana@example.org"):
    return person.get("/people").press("Send", name="Ana", email=email)


def new_key(http, dispatcher):
    page = dispatcher.get("/carrier/connections").press("Make a key", name="Depot")
    return Client(http, page.html.select_one("main input[readonly]")["value"])


@pytest.fixture
def addresses(council, carrier, dispatcher):
    """The carrier has one grant of every kind. These are the addresses that need no key."""
    booking = carrier.book(council.area(), "10:00", vehicle=carrier.vehicle("AB12"))
    ok(carrier.post("/v1/webhooks", {"url": "https://hooks.example.org/in?secret=hush"}), 201)
    invite(dispatcher)
    links = [
        carrier.tap(booking, "link"),
        ok(carrier.post("/v1/vehicles/AB12/link")),
        ok(carrier.post("/v1/calendars", {"vehicle": "AB12"}), 201),
    ]
    return [link["url"] for link in links] + [mailed_link("ana@example.org")]


def test_one_list_has_every_grant_with_its_maker_its_last_use_and_its_end(
    http, council, carrier, rival, addresses, time
):
    time.advance(hours=1)
    http.get(addresses[2])
    listed = {
        grant["kind"]: grant for grant in council.all(f"/v1/admin/carriers/{carrier.id}/grants", limit=3)
    }
    assert {kind: (each["name"], each["made_by_name"], each["ends_at"]) for kind, each in listed.items()} == {
        "key": ("Test carrier", "Tests", None),
        "person": ("Test person", None, None),
        "session": ("Test person", "Test person", "2027-03-22T12:00:00+01:00"),
        "invitation": ("Ana", "Test person", "2027-03-22T12:00:00+01:00"),
        "booking_link": ("AB12", "Test carrier", "2027-03-23T10:20:00+01:00"),
        "vehicle_link": ("AB12", "Test carrier", None),
        "calendar": ("AB12", "Test carrier", None),
        "webhook": ("hooks.example.org", "Test carrier", None),
    }
    assert [listed[kind]["last_used_at"] for kind in ("calendar", "vehicle_link")] == [
        "2027-03-15T13:00:00+01:00",
        None,
    ]
    assert (len(carrier.all("/v1/grants")), len(rival.all("/v1/grants"))) == (8, 1)


def test_one_act_shuts_a_carrier_out_and_the_keys_page_says_what_is_live(
    http, council, carrier, rival, dispatcher, officer, addresses
):
    page = officer.get("/council/settings/keys")
    for _ in carrier, rival:
        page = page.press("Revoke Test carrier")
    page.shows("What else is live", "Test carrier 2 2 1 1")
    assert [http.get(url).status_code for url in addresses] == [200] * 4
    page.follow("Test carrier").press("End all its access").shows("is shut out", "Nobody and nothing")
    assert [http.get(url).status_code for url in addresses] == [404] * 4
    assert not is_signed_in(dispatcher)
    assert "What else is live" not in officer.get("/council/settings/keys").text
    back = council.key_for("carrier", carrier=carrier.id)
    assert (back.all("/v1/webhooks"), len(back.all("/v1/bookings"))) == ([], 1)


def test_each_grant_can_be_ended_alone_and_only_through_its_carrier(council, carrier, rival, addresses):
    path = f"/v1/admin/carriers/{carrier.id}/grants"
    for left, grant in reversed(list(enumerate(council.all(path)))):
        refused(council.delete(f"/v1/admin/carriers/{rival.id}/grants/{grant['id']}"), 404, "not_found")
        ok(council.delete(f"{path}/{grant['id']}"))
        assert len(council.all(path)) == left


def test_another_organisations_invitation_or_account_is_neither_touched_nor_revealed(
    dispatcher, rival, officer, visitor
):
    stranger = visitor().signed_in("carrier", rival.id)
    invite(officer)
    first = mailed_link("ana@example.org")
    invite(stranger).shows("Pass on the invitation")
    assert visitor().get(first).press("Save", password=PASSWORD).path == "/warden"

    known, unknown = invite(dispatcher), invite(dispatcher, "eva@example.org")
    for page, email in (known, "ana"), (unknown, "eva"):
        page.shows(f"no e-mail was sent to {email}@").follow("Go back").shows(
            f"Ana Invited {email}@example.org"
        )
    visitor().get(mailed_link("ana@example.org")).shows("has an account with another", status=409)
    assert sign_in(visitor(), "ana@example.org").path == "/warden"
    officer.get("/people").press("Remove Ana")
    assert visitor().get(mailed_link("ana@example.org")).press("Save", password=PASSWORD).path == "/carrier"


@pytest.mark.parametrize("button", ["Remove Bea", "Remove, and revoke their key Bea"])
def test_a_removed_dispatchers_invitations_end_and_their_keys_are_marked_or_revoked(
    http, carrier, dispatcher, visitor, button
):
    leaver = visitor().signed_in("carrier", carrier.id, name="Bea")
    key = new_key(http, leaver)
    invite(leaver)
    link = mailed_link("ana@example.org")
    dispatcher.get("/people").press(button).shows("Removed")
    visitor().get(link).shows("too old", status=404)
    with transaction() as db:
        assert db.scalars(select(Mail)).all() == []
    kept = button == "Remove Bea"
    assert key.get("/v1/bookings").status_code == (200 if kept else 401)
    assert ("Bea No longer here" in dispatcher.get("/carrier/connections").text) == kept
    ok(carrier.get("/v1/bookings"))


def test_an_invitation_that_ran_out_is_not_revived_and_leaves_the_list(officer, visitor, time):
    invite(officer)
    link = mailed_link("ana@example.org")
    time.advance(days=4)
    officer.get("/people").shows("Ana")
    time.advance(days=3)
    visitor().get("/forgot").press("Send", email="ana@example.org")
    assert mailed_link("ana@example.org") == link
    in_transaction(cleanup.forget_old)
    assert "Ana" not in officer.get("/people").shows("People").text


def test_a_stays_link_ends_when_it_passes_to_another_van_or_a_week_after_it(http, council, carrier, time):
    booking, vans = carrier.book(council.area(), "10:00"), [carrier.vehicle(plate) for plate in "AB"]
    path, link = f"/v1/bookings/{booking['id']}", carrier.tap(booking, "link")["url"]
    for change, status in (
        ({"vehicle": vans[0]}, 200),
        ({"minutes": 25}, 200),
        ({"vehicle": vans[1]}, 404),
        ({"vehicle": vans[0]}, 404),
    ):
        ok(carrier.patch(path, change))
        assert http.get(link).status_code == status
    link = carrier.tap(booking, "link")["url"]
    for now, status in ("2027-03-23T10:24", 200), ("2027-03-23T10:25", 404):
        time.set(now)
        assert http.get(link).status_code == status


def test_a_vehicle_that_is_listed_again_has_none_of_its_old_addresses(http, carrier, addresses):
    ok(carrier.delete("/v1/vehicles/AB12"))
    carrier.vehicle("AB12")
    assert [http.get(url).status_code for url in addresses[1:3]] == [404, 404]


@pytest.mark.parametrize("address", ["198.51.100.1", "198.51.100.9"])
def test_a_rivals_wrong_codes_do_not_lock_the_driver_out(council, carrier, rival, visitor, address):
    sign, guesser = f"/sign/{council.area()}", visitor(address=address)
    code = ok(carrier.post(f"/v1/vehicles/{carrier.vehicle('AB12')}/link"))["driver_code"]
    rival.vehicle("AB12")
    form = guesser.get(sign)
    assert [form.press("Show", plate="AB12", code=f"{n}").status for n in range(40)] == [422] * 5 + [429] * 35
    assert visitor().get(sign).press("Show", plate="AB12", code=code).path.startswith("/drive/")
