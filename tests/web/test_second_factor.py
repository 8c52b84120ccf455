from datetime import timedelta

import pyotp
import pytest

from app.access.accounts import people
from app.core.db.database import transaction
from tests.support.browser import examine
from tests.support.clients import at_once
from tests.web.test_accounts import PASSWORD, email, is_signed_in, mailed_link, sign_in  # noqa: F401


class Phone:
    """Sets the second factor up from the page that offers it."""

    def __init__(self, page, time):
        self.app, self.time = pyotp.TOTP(page.html.select_one("main code").text.replace(" ", "")), time
        page = page.press("Turn it on", current_password=PASSWORD, code="000").shows("is wrong", status=422)
        page = page.press("Turn it on", current_password=PASSWORD, code=self.next_code())
        self.recovery = [each.text for each in page.shows("recovery codes").html.select("main code")]

    def next_code(self):
        self.time.advance(seconds=30)
        return self.app.at(self.time.now)


@pytest.fixture
def phone(email, patrol, time):  # noqa: F811
    return Phone(patrol.get("/account").follow("Add a second factor"), time)


def test_the_password_alone_opens_nothing_and_a_code_works_once(patrol, phone, visitor):
    first, second = visitor(), visitor()
    asking = first.get("/warden/due").press("Sign in", email=patrol.email, password=PASSWORD)
    assert not is_signed_in(first)
    code = phone.next_code()
    assert asking.press("Sign in", code=f"{code[:3]} {code[3:]}").path == "/warden/due"
    sign_in(second, patrol.email).press("Sign in", code=code).shows("has been used", status=422)
    assert not is_signed_in(second)


def test_a_recovery_code_works_once_even_from_two_browsers_at_once(patrol, phone, visitor):
    forms = [sign_in(visitor(), patrol.email) for _ in range(2)]
    tries = at_once(
        [lambda form=form: form.press("Sign in", code=phone.recovery[0].upper()) for form in forms]
    )
    assert sorted(page.status for page in tries) == [200, 422]
    page = patrol.get("/account/second-factor").shows("9 recovery codes left")
    page.press("Make new", current_password=PASSWORD, code=phone.next_code()).shows("not shown again")
    assert sign_in(visitor(), patrol.email).press("Sign in", code=phone.recovery[1]).status == 422


def test_wrong_codes_are_throttled_and_a_new_sign_in_gives_no_more(patrol, phone, visitor, time):
    form = sign_in(visitor(), patrol.email)
    assert [form.press("Sign in", code="é").status for _ in range(6)] == [422] * 5 + [429]
    sign_in(visitor(), patrol.email).press("Sign in", code=phone.next_code()).shows("Too many", status=429)
    time.advance(minutes=15)
    form.press("Sign in", code=phone.next_code()).shows("took too long")
    assert sign_in(visitor(), patrol.email).press("Sign in", code=phone.next_code()).path == "/warden"


def test_a_mailed_reset_still_asks_for_the_code_and_the_commands_link_removes_it(patrol, phone, visitor):
    visitor().get("/forgot").press("Send", email=patrol.email)
    (reader := visitor()).get(mailed_link(patrol.email)).press("Save", password=PASSWORD).shows(
        "Enter your code"
    )
    assert not is_signed_in(reader)
    with transaction() as db:
        link = people.password_link(
            people.with_address(db, patrol.email)[0], timedelta(days=1), from_command=True
        )
    assert visitor().get(link).press("Save", password=PASSWORD).path == "/warden"
    assert sign_in(visitor(), patrol.email).path == "/warden"


def test_removing_it_takes_the_password_and_a_code(patrol, phone, visitor):
    page = patrol.get("/account/second-factor")
    assert page.press("Remove", current_password="wrong", code=phone.next_code()).status == 422
    assert page.press("Remove", current_password=PASSWORD, code="123").status == 422
    page.press("Remove", current_password=PASSWORD, code=phone.next_code()).shows("is removed")
    assert sign_in(visitor(), patrol.email).path == "/warden"


def test_the_council_can_require_it_of_its_staff(email, patrol, officer, dispatcher, time):  # noqa: F811
    form = patrol.get("/account")
    page = officer.get("/council/settings").press("Save", require_second_factor="true")
    page.shows("requires a second factor")
    assert form.press("Save", name="Changed").path == "/account/second-factor"
    assert dispatcher.get("/carrier").path == "/carrier"
    Phone(patrol.get("/warden"), time)
    assert (patrol.get("/warden").path, "Changed" in patrol.get("/account").reply.text) == ("/warden", False)


def test_its_pages_suit_everybody(patrol, phone, tab_of):
    tab = tab_of()
    tab.goto("/account/second-factor")
    for label, typed in ("E-mail address", patrol.email), ("Password", PASSWORD):
        tab.get_by_label(label).fill(typed)
    tab.get_by_role("button", name="Sign in").click()
    tab.get_by_label("One-time code").fill(phone.next_code())
    examine(tab, "second factor asked")
    tab.get_by_role("button", name="Sign in").click()
    tab.get_by_label("Current password").fill(PASSWORD)
    tab.get_by_label("One-time code").fill(phone.next_code())
    examine(tab, "second factor on")
    tab.get_by_role("button", name="Make new").click()
    tab.get_by_text("I have copied them").wait_for()
    examine(tab, "second factor recovery")
