"""Signing in and out, invitations and forgotten passwords."""

from anyio import CapacityLimiter
from fastapi import Response

from app.access.accounts import people, sessions
from app.access.accounts.models import Account, SignIn
from app.access.accounts.schemas import SHORTEST_PASSWORD, Addressee, Credentials, NewPassword
from app.core.errors import Problem
from app.core.identity.auth import Role
from app.core.languages.language import _
from app.web import cookies
from app.web.pages import EVERYONE, Pages
from app.web.visit import HOMES, Done, Visit

pages = Pages("", EVERYONE)

# Each hash of a password takes 64 MB.
HASHING = CapacityLimiter(2)
_BROWSERS = {"Edg": "Edge", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}
_SYSTEMS = {each: each for each in ("Android", "iPhone", "iPad", "Windows", "Mac", "Linux")}


def begin_session(visit: Visit, account: Account) -> None:
    """With a new cookie, so that one that was planted before is worth nothing."""
    if visit.sign_in:
        sessions.end(visit.db, visit.account, SignIn.id == visit.sign_in.id)
    agent = visit.sent.http.headers.get("user-agent", "")
    names = (
        next((name for mark, name in each.items() if mark in agent), "") for each in (_BROWSERS, _SYSTEMS)
    )
    browser = ", ".join(filter(None, names))
    visit.cookies[cookies.SESSION] = sessions.begin(visit.db, account, browser, visit.address)


@pages.get("/login")
def sign_in_form(visit: Visit) -> Response | Done:
    if visit.sign_in and not visit.problem:
        return Done(visit.next_path() or HOMES[Role(visit.account.role)])
    return visit.page("accounts/login.html")


@pages.post("/login", again=sign_in_form, limiter=HASHING)
def sign_in(visit: Visit) -> Done | Problem:
    account = sessions.check_password(visit.db, visit.read(Credentials), visit.client)
    if isinstance(account, Problem):
        return account
    begin_session(visit, account)
    return Done(visit.next_path() or HOMES[Role(account.role)])


@pages.post("/logout", again=None)
def sign_out(visit: Visit) -> Done:
    if visit.sign_in:
        sessions.end(visit.db, visit.account, SignIn.id == visit.sign_in.id)
    visit.cookies[cookies.SESSION] = None
    return Done("/login", _("You are signed out."))


@pages.get("/forgot")
def forgot_form(visit: Visit) -> Response:
    return visit.page("accounts/forgot.html")


@pages.post("/forgot", again=forgot_form)
def send_reset(visit: Visit) -> Done | Problem:
    refusal = people.offer_reset(visit.db, visit.read(Addressee).email, visit.client)
    return refusal or Done("/login", _("If that address has an account, a link is on its way to it."))


@pages.get(people.PASSWORD_PATH)
def password_form(visit: Visit, token: str) -> Response:
    account = people.behind_link(visit.db, token)
    return visit.page("accounts/password.html", person=account, shortest=SHORTEST_PASSWORD)


@pages.post(people.PASSWORD_PATH, again=password_form, limiter=HASHING)
def choose_password(visit: Visit, token: str) -> Done:
    account = people.behind_link(visit.db, token)
    people.set_password(visit.db, account, visit.read(NewPassword).password)
    begin_session(visit, account)
    return Done(HOMES[Role(account.role)], _("Your password is set."))
