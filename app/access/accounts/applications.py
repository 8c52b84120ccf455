"""A carrier applies, and the council approves or declines."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.access.accounts import people, throttle
from app.access.accounts.models import Application
from app.access.accounts.schemas import ApplicationIn, Person
from app.core.errors import Problem, not_found
from app.core.identity import audit
from app.core.identity.auth import Role
from app.core.languages.language import _, current, speaking
from app.core.languages.messages import message
from app.council.carriers.models import Carrier
from app.notify.mail.outbox import post_to

# In a quarter of an hour.
FROM_ONE_PLACE = 10


def apply(db: Session, new: ApplicationIn, client: str) -> None:
    """The same application twice is one. No mail is sent, since anybody can type any address."""
    if refusal := throttle.attempt(db, {f"apply from {client}": FROM_ONE_PLACE}):
        raise refusal
    if not db.scalar(select(Application.id).filter_by(**dict(new))):
        db.add(Application(**dict(new), language=current()))


def waiting(db: Session, limit: int = 100) -> Sequence[Application]:
    return db.scalars(select(Application).order_by(Application.id).limit(limit)).all()


def _taken_up(db: Session, application_id: UUID) -> Application:
    application = db.get(Application, application_id, with_for_update=True)
    if application is None:
        raise not_found(message("application_unknown", "There is no application {id}.", id=application_id))
    db.delete(application)
    return application


def approve(db: Session, application_id: UUID, address: str) -> tuple[Carrier, str]:
    """Whoever applied is invited as the carrier's first dispatcher, by the link that is returned too."""
    asked = _taken_up(db, application_id)
    db.add(carrier := Carrier(name=asked.company, email=asked.email, language=asked.language))
    db.flush()
    with speaking(asked.language):
        opening = _("The council has approved %(company)s.") % {"company": asked.company}
        try:
            link = people.invite(
                db, Person(name=asked.name, email=asked.email), Role.CARRIER, carrier.id, address, opening
            )
        except Problem as refusal:
            refusal.field = None
            raise
    audit.record(db, "approve_carrier", carrier.id, {}, carrier.id)
    return carrier, link


def decline(db: Session, application_id: UUID, reason: str | None) -> None:
    """Without a reason no mail is sent, which suits an application that nobody meant."""
    asked = _taken_up(db, application_id)
    if reason:
        with speaking(asked.language):
            lines = [_("The council has not approved %(company)s:") % {"company": asked.company}, reason]
            post_to(db, asked.name, asked.email, _("Your application for the loading areas"), lines)
    audit.record(db, "decline_carrier", application_id, {})
