"""Finds or makes the account of a person whom the provider vouches for, with the role that it gives them."""

from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.access.accounts import people, sessions
from app.access.accounts.models import Account
from app.access.accounts.schemas import Person
from app.access.single_sign_on.provider import ProviderFault
from app.core.db.database import Json
from app.core.errors import Problem, validated
from app.core.identity import audit
from app.core.identity.auth import Role
from app.core.languages.messages import Message, message
from app.core.settings import settings

# Somebody with several gets the first.
ROLES = Role.ADMIN, Role.WARDEN, Role.VIEWER


def roles_by_value() -> dict[str, Role]:
    pairs = [each.rpartition("=") for each in settings().oidc_roles.split(",")]
    if not all(value.strip() and role.strip() in ROLES for value, _, role in pairs):
        raise ProviderFault(f"BAYBOOK_OIDC_ROLES must list VALUE=ROLE, with the roles {', '.join(ROLES)}.")
    return {value.strip(): Role(role.strip()) for value, _, role in pairs}


def _role(claims: Json) -> Role | None:
    """The claim's name may be a path, such as `realm_access.roles`."""
    name = settings().oidc_role_claim
    found: Any = claims
    for step in [name] if name in claims else name.split("."):
        found = found.get(step) if isinstance(found, dict) else None
    values = found if isinstance(found, list) else [found]
    given = {role for value, role in roles_by_value().items() if value in values}
    return next((role for role in ROLES if role in given), None)


def refusal(detail: Message) -> Problem:
    return Problem(403, "sign_in_refused", detail)


def _person(claims: Json) -> Person:
    if claims.get("email_verified", settings().oidc_trust_email) not in (True, "true"):
        raise refusal(message("provider_unverified", "The provider has not verified your e-mail address."))
    name = str(claims.get("name") or "").strip() or str(claims.get("email"))
    try:
        return validated(Person, {"email": claims.get("email"), "name": name[:200]})
    except Problem:
        raise refusal(
            message("provider_no_address", "The provider gave no name and e-mail address that can be used.")
        ) from None


def account_for(db: Session, claims: Json, address: str) -> Account | Problem:
    """A refusal that is returned must be committed: it signs out somebody who has lost their role."""
    audit.act_as(db, "single sign-on")
    person, role, subject = _person(claims), _role(claims), f"{claims['iss']} {claims['sub']}"
    at_address = people.with_address(db, person.email)
    account = db.scalar(select(Account).where(Account.subject == subject))
    if role is None:
        if account:
            sessions.end(db, account)
        return refusal(
            message("provider_no_role", "The provider gives you no role here. Ask the council's IT for one.")
        )
    account = account or next((each for each in at_address if each.is_staff), None)
    account = account or people.add(db, person, role, None, address)
    if account.key.revoked_at:
        raise refusal(message("account_revoked", "The council has revoked your account."))
    # An address can pass to a new employee. Only a change of provider changes a person's subject.
    if account.subject != subject and (account.subject or "").startswith(f"{claims['iss']} "):
        raise refusal(
            message(
                "address_was_anothers", "Your address is that of another person's account. Have it removed."
            )
        )
    people.make_way_for(db, account, person.email)
    if not account.is_accepted:
        account.token_digest = account.token_until = None
    if account.role != role:
        audit.record(db, "change_role", account.id, {"role": role})
    account.subject, account.email = subject, person.email
    account.key.role, account.key.name = role, person.name
    return account
