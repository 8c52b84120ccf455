"""Finds a carrier by its name in what the council keeps, where no id leads to it."""

import re
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy import delete, func, or_, select
from sqlalchemy.orm import Session

from app.access.accounts.models import Account, Application
from app.core.http.idempotency import StoredReply
from app.core.identity.audit import AuditEntry, AuditNote
from app.core.identity.auth import ApiKey
from app.council.carriers.models import Carrier
from app.operations.privacy.columns import ANONYMOUS_NAME
from app.planning.study_jobs.models import Study

# A shorter name, such as the "A" of a study's carriers A and B, says nothing of who it is.
SHORTEST_NAME = 3
_FORM_STATUS = 303
_ZIP = b"PK"


def forget_mentions(db: Session, carrier: Carrier) -> None:
    """Before its own rows go. It misses another spelling of the name."""
    people = select(Account.email).join(Account.key).where(ApiKey.carrier_id == carrier.id)
    addresses = {carrier.email.lower(), *db.scalars(people)}
    db.execute(delete(Application).where(Application.email.in_(addresses)))
    words = [each for each in (carrier.name, *addresses) if len(each) >= SHORTEST_NAME]
    # A name that is one word may also be an ordinary one, so there its capitals count.
    spelt = (re.escape(word) if word.isalpha() else f"(?i:{re.escape(word)})" for word in words)
    named = re.compile(rf"(?<!\w)(?:{'|'.join(spelt)})(?!\w)")

    for key in db.scalars(select(ApiKey).where(ApiKey.carrier_id.is_(None))):
        key.name = named.sub(ANONYMOUS_NAME, key.name)
    studies = [study for study in db.scalars(select(Study)).all() if _names(db, study, named)]
    for study in studies:
        db.delete(study)
    entries = select(AuditEntry.serial).where(AuditEntry.subject.in_([str(study.id) for study in studies]))
    db.execute(delete(AuditNote).where(AuditNote.serial.in_(entries)))
    _forget_replies(db, [study.id for study in studies])
    db.flush()


def _names(db: Session, study: Study, named: re.Pattern[str]) -> bool:
    """A workbook is compressed, so there the result stands in for the file."""
    if named.search(study.name or ""):
        return True
    content = to_json(study.tables) if study.file.startswith(_ZIP) else study.file
    db.expire(study, ["file", "tables"])
    return any(named.search(content.decode(way, "replace")) for way in ("utf-8", "cp1252", "utf-16"))


def _forget_replies(db: Session, study_ids: list[UUID]) -> None:
    """A form's notice may name anybody, and is kept only for a double click."""
    councils = StoredReply.owner.in_(select(ApiKey.id).where(ApiKey.carrier_id.is_(None)))
    about = [func.strpos(StoredReply.body, str(each)) > 0 for each in study_ids]
    db.execute(delete(StoredReply).where(councils, or_(StoredReply.status == _FORM_STATUS, *about)))
