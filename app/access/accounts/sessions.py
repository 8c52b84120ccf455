"""Signing in and out."""

import secrets
import unicodedata
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import ColumnElement, case, delete, func, select, update
from sqlalchemy.orm import Session

from app.access.accounts import throttle
from app.access.accounts.models import ACCEPTED, Account, Proof, SignIn
from app.access.accounts.schemas import Credentials
from app.core.city import City
from app.core.errors import Problem
from app.core.identity.auth import digest
from app.core.identity.last_use import NOTED_EVERY
from app.core.languages.messages import message
from app.core.settings import settings
from app.core.time import clock

LONGEST, LONGEST_IDLE = timedelta(days=30), timedelta(days=7)
# A working day. Somebody whom the provider has dropped is out by the next.
LONGEST_WITHOUT_PASSWORD = timedelta(hours=12)
TIME_FOR_THE_CODE = timedelta(minutes=10)
# Wrong passwords in a quarter of an hour. One stranger's guesses do not shut the owner out.
FROM_ONE_PLACE, FOR_ONE_ACCOUNT, FOR_ANY_ACCOUNT = 5, 50, 50

_hasher = PasswordHasher()


def hashed(password: str) -> str:
    return _hasher.hash(unicodedata.normalize("NFKC", password))


@cache
def _nobodys() -> str:
    return hashed(secrets.token_urlsafe())


def check_password(db: Session, typed: Credentials, client: str) -> Account | Problem:
    """An unknown address gets the same answer as a wrong password, and takes as long."""
    limits = {
        f"sign in from {client}": FOR_ANY_ACCOUNT,
        f"sign in {typed.email} from {client}": FROM_ONE_PLACE,
        f"sign in {typed.email}": FOR_ONE_ACCOUNT,
    }
    if refusal := throttle.attempt(db, limits):
        return refusal
    wrong = Problem(
        422,
        "wrong_password",
        message("password_wrong", "The e-mail address or the password is wrong."),
        field="password",
    )
    # The lock keeps a sign-in with the old password from outliving a change of it.
    account = db.scalar(
        select(Account).where(Account.email == typed.email, ACCEPTED).with_for_update(of=Account)
    )
    stored = (account and account.password) or _nobodys()
    try:
        _hasher.verify(stored, unicodedata.normalize("NFKC", typed.password))
    except VerificationError:
        return wrong
    if account is None or account.key.revoked_at:
        return wrong
    if _hasher.check_needs_rehash(stored):
        account.password = hashed(typed.password)
    throttle.forgive(db, limits)
    return account


def may_use_password(city: City, account: Account) -> bool:
    """Without a provider the setting is void, so that taking that away shuts nobody out."""
    return city.staff_passwords or not account.is_staff or settings().oidc_issuer is None


def still_counts(city: City, sign_in: SignIn) -> bool:
    return sign_in.proof != Proof.PASSWORD or may_use_password(city, sign_in.account)


def only_single_sign_on() -> Problem:
    detail = message("passwords_off", "The council's staff sign in with single sign-on, not with a password.")
    return Problem(403, "sign_in_refused", detail)


def begin(db: Session, account: Account, browser: str, address: str, proof: Proof = Proof.PASSWORD) -> str:
    """Returns the cookie's secret."""
    secret, account.address = secrets.token_urlsafe(32), address
    db.add(SignIn(digest=digest(secret), account_id=account.id, browser=browser, proof=proof))
    return secret


def ends_at() -> ColumnElement[datetime]:
    longest = case(
        (SignIn.proof == Proof.PASSWORD, LONGEST),
        (SignIn.proof == Proof.AWAITING_CODE, TIME_FOR_THE_CODE),
        else_=LONGEST_WITHOUT_PASSWORD,
    )
    return func.least(SignIn.created_at + longest, SignIn.seen_at + LONGEST_IDLE)


def is_open() -> ColumnElement[bool]:
    return (ends_at() > clock.now()) & (SignIn.proof != Proof.AWAITING_CODE)


def _by_cookie(db: Session, secret: str, which: ColumnElement[bool]) -> SignIn | None:
    found = db.scalar(select(SignIn).where(SignIn.digest == digest(secret), which))
    return None if found is None or found.account.key.revoked_at else found


def awaiting_code(db: Session, secret: str) -> SignIn | None:
    """Its password was right. It opens no page."""
    return _by_cookie(db, secret, (ends_at() > clock.now()) & (SignIn.proof == Proof.AWAITING_CODE))


def find(db: Session, secret: str) -> SignIn | None:
    if (found := _by_cookie(db, secret, is_open())) is None:
        return None
    if clock.now() - found.seen_at > NOTED_EVERY:
        unheld = select(SignIn.id).where(SignIn.id == found.id).with_for_update(skip_locked=True)
        db.execute(update(SignIn).where(SignIn.id.in_(unheld)).values(seen_at=clock.now()))
    return found


def of(db: Session, account: Account) -> Sequence[SignIn]:
    own = select(SignIn).where(SignIn.account_id == account.id, is_open())
    return db.scalars(own.order_by(SignIn.seen_at.desc())).all()


def end(db: Session, account: Account, *which: ColumnElement[bool]) -> None:
    db.execute(delete(SignIn).where(SignIn.account_id == account.id, *which))


def end_by_cookie(db: Session, secret: str) -> None:
    db.execute(delete(SignIn).where(SignIn.digest == digest(secret)))


def forget_old(db: Session) -> None:
    db.execute(delete(SignIn).where(ends_at() <= clock.now()))
