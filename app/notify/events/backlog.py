"""A sender's work in the database: taking a webhook, reading what is due, and noting what came of it."""

import logging
import random
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import ARRAY, ColumnElement, Uuid, any_, exists, func, literal, or_, select, update
from sqlalchemy.orm import Session

from app.core.city import read_city
from app.core.telemetry import counters
from app.core.time import clock
from app.notify.events import receivers
from app.notify.events.models import Delivery, Event, Webhook
from app.notify.events.schemas import Message

log = logging.getLogger(__name__)

# Seconds between tries: quick at first, because a slot is news for hours only, and about three days in all.
BACKOFF = (2, 5, 10, 20, 40, 120, 300, 900, 1800, 3600, 7200, 14_400, 28_800, 43_200, 86_400, 86_400)
JITTER = 0.2
# A task that nobody has begun by then is taken for lost.
DISPATCH_AGAIN = timedelta(seconds=15)


class Recipient(NamedTuple):
    webhook_id: UUID
    carrier_id: UUID
    failing: bool


class Due(NamedTuple):
    event_id: UUID
    due_at: datetime
    body: str
    secrets: list[str]


class Terms(NamedTuple):
    lease: datetime | None
    secrets: list[str]


class Sent(NamedTuple):
    due: Due
    error: str | None


def _idle(now: datetime) -> ColumnElement[bool]:
    free = func.greatest(Webhook.busy_until, Webhook.paused_until, now) <= now
    return Webhook.removed_at.is_(None) & Webhook.disabled_at.is_(None) & free


def webhooks_to_dispatch(db: Session) -> list[UUID]:
    """Those that are failing come last."""
    now = clock.now()
    due = select(Webhook.id).where(
        _idle(now),
        or_(Webhook.dispatched_at.is_(None), Webhook.dispatched_at <= now - DISPATCH_AGAIN),
        exists().where(Delivery.webhook_id == Webhook.id, Delivery.due_at <= now),
    )
    # One that its carrier is changing must not hold up the others.
    free = due.with_for_update(key_share=True, skip_locked=True)
    marking = update(Webhook).where(Webhook.id.in_(free)).values(dispatched_at=now)
    rows = db.execute(marking.returning(Webhook.failing_since.is_not(None), Webhook.id))
    return [webhook_id for _, webhook_id in sorted(rows)]


def find(db: Session, ids: Sequence[UUID]) -> list[Recipient]:
    rows = select(Webhook.id, Webhook.carrier_id, Webhook.failing_since.is_not(None))
    return [Recipient(*row) for row in db.execute(rows.where(Webhook.id.in_(ids)))]


def claim(db: Session, webhook_id: UUID, lease: timedelta) -> Webhook | None:
    """Null if another sender has it."""
    now = clock.now()
    taking = update(Webhook).where(Webhook.id == webhook_id, _idle(now))
    return db.scalar(taking.values(busy_until=now + lease, dispatched_at=None).returning(Webhook))


def release(db: Session, claimed: Webhook) -> None:
    ours = update(Webhook).where(Webhook.id == claimed.id, Webhook.busy_until == claimed.busy_until)
    db.execute(ours.values(busy_until=None))


def terms_of_the_busy(db: Session) -> dict[UUID, Terms]:
    """Of the webhooks that a sender has, unless they are failing or removed."""
    found = select(Webhook).where(
        Webhook.busy_until > clock.now(), Webhook.removed_at.is_(None), Webhook.failing_since.is_(None)
    )
    return {webhook.id: Terms(webhook.busy_until, webhook.secrets) for webhook in db.scalars(found)}


def read_due(db: Session, claimed: Webhook, most: int) -> list[Due]:
    """Oldest first. Nothing, once the webhook is gone or has passed to another sender."""
    webhook = db.get(Webhook, claimed.id)
    if webhook is None or webhook.busy_until != claimed.busy_until:
        return []
    # Cut before the join, so that the cost does not grow with the backlog.
    oldest = (
        select(Delivery.event_id, Delivery.due_at)
        .where(Delivery.webhook_id == webhook.id, Delivery.due_at <= clock.now())
        .order_by(Delivery.due_at)
        .fetch(most, with_ties=True)
        .subquery()
    )
    rows = select(Event, oldest.c.due_at).join(oldest, oldest.c.event_id == Event.id)
    city, secrets = read_city(db), webhook.secrets
    return [
        Due(event.id, due_at, Message.of(event, city).model_dump_json(), secrets)
        for event, due_at in db.execute(rows.order_by(oldest.c.due_at, Event.serial).limit(most))
    ]


def record(db: Session, webhook_id: UUID, calls: Sequence[Sent]) -> None:
    # It is gone if its carrier was erased meanwhile.
    webhook = db.get(Webhook, webhook_id, with_for_update={"key_share": True}) if calls else None
    if webhook is None:
        return
    now = clock.now()
    if taken := [due for due, error in calls if error is None]:
        done = {"due_at": None, "delivered_at": now, "error": None, "error_message": None}
        delivered = update(Delivery).where(_deliveries(webhook, taken))
        db.execute(
            delivered.values(attempts=Delivery.attempts + 1, **done),
            execution_options={"synchronize_session": False},
        )
        webhook.last_success_at = now
    if failed := [call for call in calls if call.error is not None]:
        errors = {due.event_id: error for due, error in failed}
        for delivery in db.scalars(select(Delivery).where(_deliveries(webhook, [due for due, _ in failed]))):
            _note_failure(webhook, delivery, errors[delivery.event_id])
    for _, error in calls:
        receivers.note_outcome(db, webhook, error)


def _deliveries(webhook: Webhook, sent: Sequence[Due]) -> ColumnElement[bool]:
    """Without any that a replay has made due anew since they were read."""
    ids, latest = [due.event_id for due in sent], max(due.due_at for due in sent)
    return (
        (Delivery.webhook_id == webhook.id)
        & (Delivery.event_id == any_(literal(ids, ARRAY(Uuid))))
        & (func.coalesce(Delivery.due_at, latest) <= latest)
    )


def _note_failure(webhook: Webhook, delivery: Delivery, error: str | None) -> None:
    delivery.attempts += 1
    delivery.due_at, delivery.error = None, error
    if delivery.attempts > len(BACKOFF):
        # Not with the error, which may name the receiver.
        log.warning("Gave up event %s for webhook %s", delivery.event_id, webhook.id)
        counters.count("webhook_given_up")
    elif webhook.removed_at is None:
        wait = BACKOFF[delivery.attempts - 1] * random.uniform(1, 1 + JITTER)
        delivery.due_at = clock.now() + timedelta(seconds=wait)
