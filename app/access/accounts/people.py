"""Inviting and removing people, and setting their passwords."""

import secrets
from collections.abc import Sequence
from datetime import timedelta
from uuid import UUID

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session, contains_eager

from app.access.accounts import sessions, throttle
from app.access.accounts.models import ACCEPTED, Account
from app.access.accounts.schemas import Person
from app.core.city import read_city
from app.core.db.collation import in_name_order
from app.core.errors import Problem, not_found
from app.core.identity import audit
from app.core.identity.auth import ApiKey, Role, digest, issue_key, key_works
from app.core.languages.language import _, current, speaking
from app.core.languages.messages import as_days, as_minutes, message, translated
from app.core.settings import settings
from app.core.time import clock
from app.council.carriers.caps import Capped, refuse_past_cap
from app.notify.mail.outbox import post_to

PASSWORD_PATH = "/password/{token}"
INVITATION_DAYS, RESET_MINUTES = 7, 60
# In a quarter of an hour.
RESETS_FOR_ONE_ACCOUNT, RESETS_FROM_ONE_PLACE, INVITATIONS_BY_ONE_CARRIER = 3, 20, 30
# Stands in a list of keys where an ordinary key shows how it begins.
ACCOUNT_HINT = "(account)"


def with_address(db: Session, email: str) -> Sequence[Account]:
    """Its account, if it has one, and then its invitations. The address is locked until the commit."""
    db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"account {email}", 0))))
    return db.scalars(select(Account).where(Account.email == email).order_by(~ACCEPTED, Account.id)).all()


def _is_in_use(account: Account) -> bool:
    return account.is_accepted and not account.key.revoked_at


def add(db: Session, person: Person, role: Role, carrier_id: UUID | None, address: str) -> Account:
    """It replaces this organisation's earlier invitation. A dispatcher learns nothing of other people's."""
    by_dispatcher = audit.actor_of(db).name == Role.CARRIER
    for other in with_address(db, person.email):
        is_own = other.key.carrier_id == carrier_id
        if _is_in_use(other) and (is_own or not by_dispatcher):
            detail = message("account_exists", "{email} already has an account.", email=person.email)
            raise Problem(409, "account_exists", detail, field="email")
        if is_own:
            drop(db, other)
    key, _secret = issue_key(db, role, person.name, carrier_id)
    key.hint = ACCOUNT_HINT
    db.add(account := Account(key=key, email=person.email, address=address))
    db.flush()
    if carrier_id:
        refuse_past_cap(db, carrier_id, Capped.PEOPLE, ApiKey, key_works(), ApiKey.hint == ACCOUNT_HINT)
    audit.record(db, "add_account", account.id, {"role": role}, carrier_id)
    return account


def password_link(account: Account, lasts: timedelta, *, from_command: bool = False) -> str:
    """It works once, and ends any earlier link. One from the command line is the way back in."""
    token, account.token_from_command = secrets.token_urlsafe(32), from_command
    account.token_digest, account.token_until = digest(token), clock.now() + lasts
    return (settings().public_url or account.address) + PASSWORD_PATH.format(token=token)


def invite(
    db: Session, person: Person, role: Role, carrier_id: UUID | None, address: str, opening: str
) -> str:
    """Returns the link that it mails. The mail begins with `opening`, and is in the current language."""
    if carrier_id and (refusal := throttle.attempt(db, {f"invite {carrier_id}": INVITATIONS_BY_ONE_CARRIER})):
        raise refusal
    account = add(db, person, role, carrier_id, address)
    link = password_link(account, timedelta(days=INVITATION_DAYS))
    how = [_("Choose your password within %(time)s:") % {"time": translated(as_days(INVITATION_DAYS))}, link]
    if not sessions.may_use_password(read_city(db), account):
        link = f"{settings().public_url or address}/login"
        how = [_("Sign in with single sign-on:"), link]
    lines = [opening, "", *how]
    post_to(db, person.name, person.email, _("Your account for the loading areas"), lines, account.id)
    return link


def offer_reset(db: Session, email: str, client: str) -> Problem | None:
    """The answer is the same whether or not the address has an account."""
    limits = {f"reset from {client}": RESETS_FROM_ONE_PLACE, f"reset {email}": RESETS_FOR_ONE_ACCOUNT}
    if refusal := throttle.attempt(db, limits):
        return refusal
    account = db.scalar(select(Account).where(Account.email == email, Account.password.is_not(None)))
    if account and not account.key.revoked_at and sessions.may_use_password(read_city(db), account):
        with speaking(account.language or current()):
            lines = [
                _("Choose a new password within %(time)s:") % {"time": translated(as_minutes(RESET_MINUTES))},
                password_link(account, timedelta(minutes=RESET_MINUTES)),
                "",
                _("If you did not ask for this, do nothing. Your password stays as it is."),
            ]
            post_to(db, account.name, email, _("A new password for the loading areas"), lines, account.id)
    return None


def behind_link(db: Session, token: str) -> Account:
    live = select(Account).where(Account.token_digest == digest(token), Account.token_until > clock.now())
    account = db.scalar(live.with_for_update(of=Account))
    if account is None or account.key.revoked_at:
        raise Problem(
            404, "link_used", message("password_link_used", "This link has been used, or is too old.")
        )
    if not (account.token_from_command or sessions.may_use_password(read_city(db), account)):
        raise sessions.only_single_sign_on()
    make_way_for(db, account, account.email)
    return account


def make_way_for(db: Session, account: Account, email: str) -> None:
    """Only the person who has an address is told that it has an account elsewhere."""
    for other in with_address(db, email):
        if other is not account and _is_in_use(other):
            detail = message(
                "address_has_other_account",
                "{email} has an account with another organisation. Have that removed first, or ask to be "
                "invited at another address.",
                email=email,
            )
            raise Problem(409, "account_exists", detail)
        if other is not account and other.is_accepted:
            drop(db, other)


def set_password(db: Session, account: Account, password: str) -> None:
    """Signs the account out everywhere."""
    account.password, account.token_digest, account.token_until = sessions.hashed(password), None, None
    db.flush()
    sessions.end(db, account)
    audit.act_as(db, account.role, account.key_id)
    audit.record(db, "set_password", account.id, {}, account.key.carrier_id)


def colleagues(db: Session, carrier_id: UUID | None, *only: ColumnElement[bool]) -> Sequence[Account]:
    """A carrier's people, or the council's with its wardens."""
    own = select(Account).join(Account.key).options(contains_eager(Account.key))
    own = own.where(ApiKey.carrier_id == carrier_id, ApiKey.revoked_at.is_(None), *only)
    return db.scalars(own.order_by(ApiKey.role, in_name_order(ApiKey.name), Account.id)).all()


def remove(db: Session, remover: Account, account_id: UUID) -> Account:
    """Nobody can remove themselves, so the last person cannot shut everybody out."""
    found = colleagues(db, remover.key.carrier_id, Account.id == account_id)
    if not found:
        raise not_found(message("account_unknown", "There is no account {id}.", id=account_id))
    if account_id == remover.id:
        raise Problem(
            409, "own_account", message("account_is_own", "You cannot remove yourself. Ask a colleague to.")
        )
    audit.record(db, "remove_account", account_id, {}, remover.key.carrier_id)
    drop(db, found[0])
    return found[0]


def drop(db: Session, account: Account) -> None:
    """With its sessions, its mail and the invitations that it made. The key stays, for the audit trail."""
    account.key.revoked_at = account.key.revoked_at or clock.now()
    db.delete(account)
    db.flush()
    end_invitations_by(db, account.key_id)


def _invitations(db: Session, *which: ColumnElement[bool]) -> Sequence[Account]:
    return db.scalars(select(Account).join(Account.key).where(~ACCEPTED, *which)).all()


def end_invitations_by(db: Session, key_id: UUID) -> None:
    for invitation in _invitations(db, ApiKey.made_by == key_id):
        drop(db, invitation)


def forget_old(db: Session) -> None:
    for invitation in _invitations(db, Account.token_until <= clock.now()):
        drop(db, invitation)
