import re

import pytest
from sqlalchemy import select

from app.access.accounts import sessions
from app.access.accounts.models import Account, SignIn
from app.core.db.database import transaction
from app.notify.mail.models import Mail
from app.notify.mail.sending import send_due
from app.web import cookies
from tests.support.clients import at_once, ok

PASSWORD = "kerb van morning tea"


def mailed_link(email):
    with transaction() as db:
        bodies = db.scalars(select(Mail.body).where(Mail.to_email == email).order_by(Mail.id)).all()
    return re.search(r"http\S+", bodies[-1])[0]


def sign_in(visitor, email, password=PASSWORD):
    return visitor.get("/login").press("Sign in", email=email, password=password)


def is_signed_in(visitor):
    return visitor.get("/account").path == "/account"


@pytest.fixture
def email(patrol):
    with transaction() as db:
        db.scalars(select(Account).filter_by(email=patrol.email)).one().password = sessions.hashed(PASSWORD)
    return patrol.email


def test_an_invitation_works_once_and_leaves_no_secret_behind(dispatcher, visitor, configure, tmp_path):
    dispatcher.get("/people").press("Send", name="Ana", email="Ana@Example.org").follow("Go back").shows(
        "Invited"
    )
    link, ana = mailed_link("ana@example.org"), visitor()
    ana.get(link).press("Save", password="short").shows("at least 12", status=422)
    assert ana.get(link).press("Save", password=PASSWORD).path == "/carrier"
    visitor().get(link).shows("has been used", status=404)
    assert sign_in(visitor(), " ANA@example.org").path == "/carrier"
    dispatcher.get("/people").press("Send", name="Ana", email="ana@example.org").shows("already", status=409)

    configure(data_dir=tmp_path)
    send_due()
    assert link in next((tmp_path / "mail").iterdir()).read_text()
    with transaction() as db:
        assert db.scalars(select(Mail.body)).all() == [""]
        assert db.scalar(select(Account.password).filter_by(email="ana@example.org")).startswith("$argon2id$")


def test_only_the_council_chooses_a_role(dispatcher, officer, visitor):
    form = dispatcher.get("/people").html.select_one("[name=csrf]")["value"]
    dispatcher.http.post(
        "/people", data={"csrf": form, "name": "A", "email": "a@example.org", "role": "admin"}
    )
    officer.get("/people").press("Send", name="B", email="b@example.org", role="warden")
    for person, home in ("a@example.org", "/carrier"), ("b@example.org", "/warden"):
        assert visitor().get(mailed_link(person)).press("Save", password=PASSWORD).path == home


def test_a_wrong_password_and_an_unknown_address_look_the_same(email, visitor):
    wrong, unknown = sign_in(visitor(), email, "wrong"), sign_in(visitor(), "nobody@example.org")
    assert (wrong.status, wrong.text) == (unknown.status, unknown.text)
    assert wrong.marked() == {"password": ""}
    assert email in wrong.reply.text


def test_guesses_are_throttled_without_shutting_the_owner_out(email, visitor, time):
    guesses = at_once([lambda: sign_in(visitor(), email, "wrong").status] * 8)
    assert sorted(guesses) == [422] * 5 + [429] * 3
    sign_in(visitor(), email).shows("Try again in 15 min", status=429)
    assert sign_in(visitor(address="198.51.100.2"), email).path == "/warden"
    time.advance(minutes=15)
    assert sign_in(visitor(), email).path == "/warden"


def test_one_subscribers_ipv6_addresses_count_as_one(email, visitor):
    guesses = [sign_in(visitor(address=f"2001:db8::{number}"), email, "wrong").status for number in range(6)]
    assert guesses == [422] * 5 + [429]


def test_signing_in_changes_the_cookie_and_goes_on_only_within_the_site(email, visitor):
    person = visitor()
    form = person.get("/warden/due", area="X")
    before = person.http.cookies[cookies.SESSION]
    assert str(form.press("Sign in", email=email, password=PASSWORD).reply.url).endswith("/warden/due?area=X")
    assert person.http.cookies[cookies.SESSION] != before
    for elsewhere in "//example.org", "/\\example.org", "https://example.org", "/\t/example.org":
        reply = person.http.get("/login", params={"next": elsewhere}, follow_redirects=False)
        assert reply.headers["location"] == "/warden"


def test_a_reset_ends_every_session_and_ignores_a_forged_host(email, patrol, visitor, time):
    stranger = visitor()
    stranger.http.headers["Host"] = "forged.example"
    known, unknown = (stranger.get("/forgot").press("Send", email=each) for each in (email, "x@example.org"))
    assert known.text == unknown.text
    assert mailed_link(email).startswith("http://testserver/password/")
    time.advance(minutes=60)
    visitor().get(mailed_link(email)).shows("too old", status=404)

    visitor().get("/forgot").press("Send", email=email)
    assert is_signed_in(patrol)
    visitor().get(mailed_link(email)).press("Save", password="another long password")
    assert not is_signed_in(patrol)
    assert sign_in(visitor(), email).status == 422


def test_a_session_ends_on_the_server(email, patrol, visitor, time):
    sign_in(phone := visitor(), email)
    patrol.get("/account").press("End")
    assert not is_signed_in(phone)
    patrol.get("/account").press("Sign out")
    with transaction() as db:
        assert not db.scalars(select(SignIn)).all()

    sign_in(phone, email)
    for days, still in (6, True), (6, True), (7, False):
        time.advance(days=days)
        assert is_signed_in(phone) == still


def test_a_new_password_needs_the_old_one(email, patrol, visitor):
    sign_in(phone := visitor(), email)
    page, new = patrol.get("/account"), "another long password"
    assert page.press("Change", current_password="wrong", password=new).marked() == {"current_password": ""}
    page.press("Change", current_password=PASSWORD, password=new).shows("is changed")
    assert (is_signed_in(patrol), is_signed_in(phone)) == (True, False)


def test_removing_a_person_or_erasing_their_carrier_signs_them_out(council, carrier, dispatcher, visitor):
    colleague = visitor().signed_in("carrier", carrier.id, name="Ana")
    dispatcher.get("/people").press("Remove Ana").shows("Removed")
    assert not is_signed_in(colleague)
    assert [person["email"] for person in ok(carrier.get("/v1/export"))["people"]] == [dispatcher.email]
    ok(council.delete(f"/v1/admin/carriers/{carrier.id}", confirm=True))
    assert not is_signed_in(dispatcher)
    with transaction() as db:
        assert not db.scalars(select(Account)).all()


def test_a_form_from_another_site_or_session_is_refused(dispatcher, officer):
    own, other = (
        each.get("/people").html.select_one("[name=csrf]")["value"] for each in (dispatcher, officer)
    )
    form = {"name": "Ana", "email": "ana@example.org"}
    for token, site in ("", "same-origin"), (other, "same-origin"), ("é", "same-origin"), (own, "cross-site"):
        reply = dispatcher.http.post("/people", data=form | {"csrf": token}, headers={"Sec-Fetch-Site": site})
        assert reply.status_code == 403
    assert "Ana" not in dispatcher.get("/people").text


def test_a_double_click_does_its_work_once(dispatcher):
    page = dispatcher.get("/people")
    replies = at_once([lambda: page.press("Send", name="Ana", email="ana@example.org")] * 2)
    assert [reply.status for reply in replies] == [200, 200]
    with transaction() as db:
        assert len(db.scalars(select(Mail)).all()) == 1


def test_a_refused_form_keeps_what_was_typed_and_marks_each_field(visitor):
    page = visitor().get("/apply").press("Send", company='"><b>\x00', name=" ", email="ana@", note="Beer")
    page.shows("Fill this in.", "is not an e-mail address", "Beer", status=422)
    assert page.marked() == {"name": " ", "email": "ana@"}
    assert page.html.select_one("[name=company]")["value"] == '"><b>\ufffd'
