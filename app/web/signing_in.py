"""Signing in and out, invitations and forgotten passwords."""

from urllib.parse import urlencode

from anyio import CapacityLimiter
from fastapi import Response

from app.access.accounts import people, second_factor, sessions
from app.access.accounts.models import Account, Proof
from app.access.accounts.schemas import SHORTEST_PASSWORD, Addressee, Credentials, NewPassword, OneTimeCode
from app.core.errors import Problem
from app.core.identity.auth import Role
from app.core.languages.language import _
from app.core.settings import settings
from app.web import cookies
from app.web.pages import EVERYONE, Pages
from app.web.visit import HOMES, Done, Visit

pages = Pages("", EVERYONE)

# Each hash of a password takes 64 MB.
HASHING = CapacityLimiter(2)
_BROWSERS = {"Edg": "Edge", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}
_SYSTEMS = {each: each for each in ("Android", "iPhone", "iPad", "Windows", "Mac", "Linux")}


def begin_session(visit: Visit, account: Account, proof: Proof = Proof.PASSWORD) -> None:
    """With a new cookie, so that one that was planted before is worth nothing."""
    sessions.end_by_cookie(visit.db, visit.sent.secret)
    agent = visit.sent.http.headers.get("user-agent", "")
    names = (
        next((name for mark, name in each.items() if mark in agent), "") for each in (_BROWSERS, _SYSTEMS)
    )
    browser = ", ".join(filter(None, names))
    visit.cookies[cookies.SESSION] = sessions.begin(visit.db, account, browser, visit.address, proof)


def _after_password(visit: Visit, account: Account, notice: str = "") -> Done:
    if account.code_secret:
        begin_session(visit, account, Proof.AWAITING_CODE)
        return Done(f"/login?{urlencode({'next': visit.next_path()})}", notice)
    begin_session(visit, account)
    return Done(visit.next_path() or HOMES[Role(account.role)], notice)


@pages.get("/login")
def sign_in_form(visit: Visit) -> Response | Done:
    if visit.sign_in and not visit.problem:
        return Done(visit.next_path() or HOMES[Role(visit.account.role)])
    awaited = sessions.awaiting_code(visit.db, visit.sent.secret)
    return visit.page("accounts/code.html" if awaited else "accounts/login.html")


@pages.post("/login", again=sign_in_form, limiter=HASHING)
def sign_in(visit: Visit) -> Done | Problem:
    account = sessions.check_password(visit.db, visit.read(Credentials), visit.client)
    if isinstance(account, Problem):
        return account
    if not sessions.may_use_password(visit.city, account):
        return sessions.only_single_sign_on()
    return _after_password(visit, account)


@pages.post("/login/code", again=sign_in_form)
def give_code(visit: Visit) -> Done | Problem:
    if (waiting := sessions.awaiting_code(visit.db, visit.sent.secret)) is None:
        return Done("/login", _("That took too long. Sign in again."))
    account = waiting.account
    if refusal := second_factor.check_code(visit.db, account, visit.read(OneTimeCode).code, visit.client):
        return refusal
    begin_session(visit, account)
    return Done(visit.next_path() or HOMES[Role(account.role)])


@pages.post("/logout", again=None)
def sign_out(visit: Visit) -> Done:
    sessions.end_by_cookie(visit.db, visit.sent.secret)
    visit.cookies[cookies.SESSION] = None
    return Done("/login", _("You are signed out."))


@pages.get("/forgot")
def forgot_form(visit: Visit) -> Response:
    return visit.page("accounts/forgot.html")


@pages.post("/forgot", again=forgot_form)
def send_reset(visit: Visit) -> Done | Problem:
    refusal = people.offer_reset(visit.db, visit.read(Addressee).email, visit.client)
    if not settings().smtp_url:
        return refusal or Done(
            "/about#contact", _("No e-mail could be sent. Contact the council to get back in.")
        )
    return refusal or Done("/login", _("If that address has an account, a link is on its way to it."))


@pages.get(people.PASSWORD_PATH)
def password_form(visit: Visit, token: str) -> Response:
    account = people.behind_link(visit.db, token)
    return visit.page("accounts/password.html", person=account, shortest=SHORTEST_PASSWORD)


@pages.post(people.PASSWORD_PATH, again=password_form, limiter=HASHING)
def choose_password(visit: Visit, token: str) -> Done:
    account = people.behind_link(visit.db, token)
    people.set_password(visit.db, account, visit.read(NewPassword).password)
    notice = _("Your password is set.")
    if not account.token_from_command:
        return _after_password(visit, account, notice)
    second_factor.turn_off(visit.db, account)
    begin_session(visit, account, Proof.COMMAND)
    return Done(HOMES[Role(account.role)], notice)
