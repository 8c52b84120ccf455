"""Setting up and removing one's second factor."""

from fastapi import Response

from app.access.accounts import second_factor, sessions
from app.access.accounts.models import SignIn
from app.access.accounts.schemas import CodeAndPassword, Enrolment
from app.core.errors import Problem
from app.core.identity.auth import digest
from app.core.languages.language import _
from app.web.account import check_own_password
from app.web.pages import SECOND_FACTOR_PATH, Pages
from app.web.signing_in import HASHING
from app.web.visit import HOMES, Done, Visit

pages = Pages(SECOND_FACTOR_PATH, tuple(HOMES))


@pages.get()
def show_second_factor(visit: Visit) -> Response:
    """A refused form keeps its secret, which the app has by then."""
    secret = visit.form.get("secret", "")[:64] or second_factor.new_secret()
    return visit.page(
        "accounts/second_factor.html",
        secret=secret,
        app_address=second_factor.app_address(visit.city, visit.account, secret),
        required=second_factor.is_required(visit.city, visit.account),
    )


def _recovery_codes(visit: Visit, codes: list[str]) -> Response:
    visit.instead = Done(pages.prefix, _("That was done already. A secret is shown only once."))
    return visit.page("accounts/recovery_codes.html", codes=codes)


@pages.post(again=show_second_factor, limiter=HASHING)
def turn_on(visit: Visit) -> Response | Done | Problem:
    if visit.account.code_secret:
        return Done(pages.prefix)
    typed = visit.read(Enrolment)
    if refusal := check_own_password(visit, typed.current_password):
        return refusal
    codes = second_factor.turn_on(visit.db, visit.account, typed.secret, typed.code)
    sessions.end(visit.db, visit.account, SignIn.digest != digest(visit.sent.secret))
    return _recovery_codes(visit, codes)


@pages.post("/change", again=show_second_factor, limiter=HASHING)
def change(visit: Visit) -> Response | Done | Problem:
    typed, account = visit.read(CodeAndPassword), visit.account
    refusal = check_own_password(visit, typed.current_password)
    if refusal := refusal or second_factor.check_code(visit.db, account, typed.code, visit.client):
        return refusal
    if "remove" not in visit.form:
        return _recovery_codes(visit, second_factor.new_recovery_codes(account))
    second_factor.turn_off(visit.db, account)
    return Done(pages.prefix, _("The second factor is removed."))
