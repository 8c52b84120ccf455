"""To the council's provider, and back from it."""

import logging
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote, unquote

from anyio import CapacityLimiter

from app.access.accounts.models import Proof
from app.access.single_sign_on import provider, staff
from app.core.errors import Problem
from app.core.identity.auth import Role
from app.core.languages.messages import message
from app.core.settings import settings
from app.web import cookies
from app.web.pages import EVERYONE, Pages, no_such_page
from app.web.signing_in import begin_session
from app.web.visit import HOMES, Done, Visit, own_path

log = logging.getLogger(__name__)

pages = Pages("/login/provider", EVERYONE)

# Each of these holds a connection to the database while it waits for the provider.
ASKING = CapacityLimiter(4)
LONGEST_PATH = 1000


@contextmanager
def _explaining() -> Iterator[None]:
    if settings().oidc_issuer is None:
        raise no_such_page()
    try:
        yield
    except provider.ProviderFault as fault:
        log.warning("Single sign-on failed: %s", fault)
        detail = message(
            "provider_failed",
            "Single sign-on is not working. Try again, or show this to whoever runs the service: {cause}",
            cause=str(fault),
        )
        raise Problem(503, "provider_failed", detail) from None


def _attempt(visit: Visit, secret: str) -> provider.Attempt:
    return provider.Attempt(secret, f"{visit.address}{pages.prefix}/return")


@pages.get(limiter=ASKING)
def go_to_provider(visit: Visit) -> Done:
    secret = secrets.token_urlsafe(32)
    visit.cookies[cookies.PROVIDER] = f"{secret}.{quote(visit.next_path()[:LONGEST_PATH], safe='')}"
    with _explaining():
        return Done(provider.sign_in_address(_attempt(visit, secret)))


@pages.get("/return", limiter=ASKING)
def return_from_provider(visit: Visit) -> Done | Problem:
    secret, _, wanted = visit.sent.http.cookies.get(cookies.PROVIDER, "").partition(".")
    attempt = _attempt(visit, secret)
    with _explaining():
        if not attempt.has_state(visit.query.get("state", "")):
            raise staff.refusal(
                message("provider_wrong_state", "This sign-in is too old, or began elsewhere. Start again.")
            )
        if (error := visit.query.get("error")) == "access_denied":
            raise staff.refusal(message("provider_denied", "The provider did not let you in."))
        if error:
            raise provider.ProviderFault(f"The provider answers {error[:60]}.")
        claims = provider.claims_for(attempt, visit.query.get("code", ""))
        account = staff.account_for(visit.db, claims, visit.address)
    if isinstance(account, Problem):
        return account
    begin_session(visit, account, Proof.PROVIDER)
    visit.cookies[cookies.PROVIDER] = None
    return Done(own_path(unquote(wanted)) or HOMES[Role(account.role)])
