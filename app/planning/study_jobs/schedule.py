"""Which studies need a worker."""

from datetime import timedelta
from uuid import UUID

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.core.time import clock
from app.planning.study_jobs.models import Study

# A study that is not finished by then is handed out again, in case its task or its worker was lost.
DISPATCH_AGAIN = timedelta(seconds=20)
# Only the oldest are with the broker at any time, which bounds those repeats.
AT_ONCE = 4


def studies_to_dispatch(db: Session) -> list[UUID]:
    now = clock.now()
    oldest = select(Study.id).where(Study.due_at.is_not(None)).order_by(Study.id).limit(AT_ONCE)
    due = select(Study.id).where(Study.due_at <= now, Study.id.in_(oldest))
    handed_out = update(Study).where(Study.id.in_(due.with_for_update(key_share=True, skip_locked=True)))
    return sorted(db.scalars(handed_out.values(due_at=now + DISPATCH_AGAIN).returning(Study.id)))
