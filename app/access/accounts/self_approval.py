"""An applicant lets itself in with a code that was mailed to it, where the council allows that.

It is a code and not a link, so that a stranger cannot have us mail an address that leads to another host.
"""

import hmac
import secrets
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.access.accounts import people, throttle
from app.access.accounts.models import Account, Application
from app.access.accounts.schemas import ApplicationIn, NewPassword, Person
from app.core.city import City
from app.core.errors import Problem, invalid
from app.core.http.fields import Name, Plate
from app.core.identity import audit
from app.core.identity.auth import Role, digest
from app.core.languages.language import _
from app.core.languages.messages import as_minutes, message, translated
from app.core.time import clock
from app.council.carriers.models import Carrier, Vehicle
from app.council.carriers.schemas import VehicleIn
from app.council.carriers.service import add_vehicle
from app.council.quotas.service import give_starter_quota
from app.notify.mail.outbox import post_to

CODE_MINUTES, CODE_DIGITS = 60, 8
# In a quarter of an hour, for one address.
CODES, GUESSES = 3, 5


class Confirming(NewPassword):
    code: Name
    plate: Plate | None = None


def send_code(db: Session, new: ApplicationIn) -> Application:
    """For an application that is stored. The mail holds none of the applicant's own words."""
    if refusal := throttle.attempt(db, {f"application code for {new.email}": CODES}):
        raise refusal
    asked = db.scalars(select(Application).filter_by(**dict(new)).limit(1)).one()
    code = f"{secrets.randbelow(10**CODE_DIGITS):0{CODE_DIGITS}}"
    asked.code_digest, asked.code_until = digest(code), clock.now() + CODE_MINUTES * clock.MINUTE
    lines = [
        _("Enter this code within %(time)s:") % {"time": translated(as_minutes(CODE_MINUTES))},
        code,
        "",
        _("If you did not apply as a carrier, do nothing."),
    ]
    post_to(db, new.email, new.email, _("Your code for the loading areas"), lines)
    return asked


def awaiting_code(db: Session, city: City, application_id: UUID) -> Application:
    asked = db.get(Application, application_id, with_for_update=True)
    if not (city.approve_confirmed and asked and asked.code_until and asked.code_until > clock.now()):
        detail = message(
            "application_code_old", "This code has been used, or is too old. Sign in, or apply again."
        )
        raise Problem(404, "link_used", detail)
    return asked


def confirm(
    db: Session, city: City, asked: Application, typed: Confirming, address: str
) -> tuple[Account, Vehicle | None] | Problem:
    """A wrong code is returned, not raised, so that the attempt counts."""
    if refusal := throttle.attempt(db, {f"application guess for {asked.email}": GUESSES}):
        return refusal
    if not hmac.compare_digest(digest("".join(typed.code.split())), asked.code_digest or b""):
        return invalid("code", message("application_code_wrong", "This is not the code that we sent."))
    db.delete(asked)
    db.add(carrier := Carrier(name=asked.company, email=asked.email, language=asked.language))
    db.flush()
    audit.act_as(db, "applicant")
    audit.record(db, "approve_carrier", carrier.id, {"starter_quota": True}, carrier.id)
    give_starter_quota(db, city, carrier.id)
    account = people.add(db, Person(name=asked.name, email=asked.email), Role.CARRIER, carrier.id, address)
    people.set_password(db, account, typed.password)
    return account, add_vehicle(db, carrier.id, VehicleIn(plate=typed.plate)) if typed.plate else None
