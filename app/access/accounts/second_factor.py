"""Codes from an authenticator app (TOTP, RFC 6238), and recovery codes for when the phone is lost."""

import hmac
import secrets

import pyotp
from sqlalchemy.orm import Session

from app.access.accounts import throttle
from app.access.accounts.models import Account, Proof, SignIn
from app.core.city import City
from app.core.errors import Problem
from app.core.identity import audit
from app.core.identity.auth import digest
from app.core.languages.messages import message
from app.core.time import clock

STEP_SECONDS = 30
RECOVERY_CODES = 10
# Wrong codes in a quarter of an hour. Only somebody who has the password can use these up.
FROM_ONE_PLACE, FOR_ONE_ACCOUNT = 5, 20
# Without the letters that look like digits. Sixteen of these make 80 bits.
_ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz"


def new_secret() -> str:
    return pyotp.random_base32()


def app_address(city: City, account: Account, secret: str) -> str:
    """What the QR code holds. A colon would end the issuer's name."""
    return pyotp.TOTP(secret).provisioning_uri(name=account.email, issuer_name=city.name.replace(":", " "))


def is_required(city: City, account: Account) -> bool:
    return city.require_second_factor and account.is_staff


def must_be_set_up(city: City, sign_in: SignIn) -> bool:
    """The provider asks for its own second factor."""
    account = sign_in.account
    return is_required(city, account) and not account.code_secret and sign_in.proof != Proof.PROVIDER


def _plain(typed: str) -> str:
    return "".join(typed.split()).replace("-", "").lower()


def _step_of(secret: str, typed: str) -> int | None:
    """A phone's clock may be one step off."""
    now, codes = int(clock.now().timestamp()) // STEP_SECONDS, pyotp.HOTP(secret)
    steps = now + 1, now, now - 1
    return next(
        (step for step in steps if hmac.compare_digest(codes.at(step).encode(), typed.encode())), None
    )


def _wrong() -> Problem:
    detail = message("code_wrong", "This code is wrong, or has been used. Wait for the next one.")
    return Problem(422, "wrong_code", detail, field="code")


def check_code(db: Session, account: Account, typed: str, client: str) -> Problem | None:
    """Takes the app's code or a recovery code, each once. The refusal must be committed to count."""
    limits = {f"code of {account.id} from {client}": FROM_ONE_PLACE, f"code of {account.id}": FOR_ONE_ACCOUNT}
    if refusal := throttle.attempt(db, limits):
        return refusal
    db.refresh(account, with_for_update={"of": Account})
    code, spare = _plain(typed), account.recovery_digests or []
    step = _step_of(account.code_secret, code) if account.code_secret else None
    if step is not None and step > (account.code_step or 0):
        account.code_step = step
    elif (used := digest(code).hex()) in spare:
        account.recovery_digests = [each for each in spare if each != used]
        _record(db, account, "use_recovery_code")
    else:
        return _wrong()
    throttle.forgive(db, limits)
    return None


def turn_on(db: Session, account: Account, secret: str, typed: str) -> list[str]:
    """Returns the recovery codes. The first code shows that the app has the secret."""
    if (step := _step_of(secret, _plain(typed))) is None:
        raise _wrong()
    account.code_secret, account.code_step = secret, step
    _record(db, account, "add_second_factor")
    return new_recovery_codes(account)


def new_recovery_codes(account: Account) -> list[str]:
    """They replace the old ones, and are stored only as hashes."""
    codes = [
        "-".join("".join(secrets.choice(_ALPHABET) for _ in range(4)) for _ in range(4))
        for _ in range(RECOVERY_CODES)
    ]
    account.recovery_digests = [digest(_plain(code)).hex() for code in codes]
    return codes


def turn_off(db: Session, account: Account) -> None:
    if account.code_secret:
        account.code_secret = account.code_step = account.recovery_digests = None
        _record(db, account, "remove_second_factor")


def _record(db: Session, account: Account, action: str) -> None:
    audit.act_as(db, account.role, account.key_id)
    audit.record(db, action, account.id, {}, account.key.carrier_id)
