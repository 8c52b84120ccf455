"""When the broker comes back empty, all that it held is due again at once."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.booking.allocations.models import GroupPart, Run, State
from app.core.time import clock
from app.notify.events.models import Webhook
from app.planning.study_jobs.models import Study


def make_due(db: Session) -> None:
    """A locked row is in a worker's hands, so it is passed over."""
    now = clock.now()
    for kind, handed_out, due in (
        (Run, (Run.due_at > now) & (Run.state != State.FAILED), {"due_at": now}),
        (GroupPart, GroupPart.due_at > now, {"due_at": now}),
        (Study, Study.due_at > now, {"due_at": now}),
        (Webhook, Webhook.dispatched_at.is_not(None), {"dispatched_at": None}),
    ):
        free = select(kind.id).where(handed_out).with_for_update(key_share=True, skip_locked=True)
        db.execute(update(kind).where(kind.id.in_(free)).values(due))
