"""Keeps an uploaded file between its preview and its confirmation."""

from datetime import timedelta
from uuid import UUID

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.access.accounts.models import Account, Draft
from app.core.errors import invalid
from app.core.languages.messages import message
from app.core.time import clock

KEPT_FOR = timedelta(hours=12)
KEPT_FOR_EACH = 3


def keep(db: Session, account: Account, content: bytes) -> UUID:
    own = select(Draft.id).where(Draft.account_id == account.id).order_by(Draft.id.desc())
    db.execute(delete(Draft).where(Draft.id.in_(own.offset(KEPT_FOR_EACH - 1))))
    db.add(draft := Draft(account_id=account.id, content=content))
    db.flush()
    return draft.id


def content_of(db: Session, account: Account, draft_id: str) -> bytes:
    own = db.scalars(select(Draft).where(Draft.account_id == account.id))
    for draft in own:
        if str(draft.id) == draft_id:
            return draft.content
    raise invalid("file", message("draft_too_old", "The preview is too old. Choose the file again."))


def forget_old(db: Session) -> None:
    db.execute(delete(Draft).where(Draft.created_at < clock.now() - KEPT_FOR))
