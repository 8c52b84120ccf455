"""Works through the outbox. A webhook has one sender at a time, so a slow receiver ties up one thread."""

import logging
import random
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy import ColumnElement, exists, func, or_, select, update
from sqlalchemy.orm import Session, contains_eager

from app.core.city import read_city
from app.core.db.database import transaction
from app.core.settings import settings
from app.core.telemetry import counters
from app.core.time import clock
from app.notify.events import receivers
from app.notify.events.models import Delivery, Event, Webhook
from app.notify.events.schemas import Message
from app.notify.events.sending import Answer, send

log = logging.getLogger(__name__)

# Seconds between tries: quick at first, because a slot is news for hours only, and about three days in all.
BACKOFF = (2, 5, 10, 20, 40, 120, 300, 900, 1800, 3600, 7200, 14_400, 28_800, 43_200, 86_400, 86_400)
JITTER = 0.2
# A sender gives its thread back after this long, so that a long backlog takes turns with the others.
TURN = timedelta(seconds=10)
# A receiver that is down refuses at once. Its backlog must not keep a core busy.
FAILURES_A_TURN = 20
# A task that nobody has begun by then is taken for lost.
DISPATCH_AGAIN = timedelta(seconds=15)


def _idle(now: datetime) -> ColumnElement[bool]:
    free = func.greatest(Webhook.busy_until, Webhook.paused_until, now) <= now
    return Webhook.removed_at.is_(None) & Webhook.disabled_at.is_(None) & free


def webhooks_to_dispatch(db: Session) -> list[UUID]:
    now = clock.now()
    return list(
        db.scalars(
            update(Webhook)
            .where(
                _idle(now),
                or_(Webhook.dispatched_at.is_(None), Webhook.dispatched_at <= now - DISPATCH_AGAIN),
                exists().where(Delivery.webhook_id == Webhook.id, Delivery.due_at <= now),
            )
            .values(dispatched_at=now)
            .returning(Webhook.id)
        )
    )


def deliver(webhook_id: UUID) -> None:
    """Sends what is due, oldest first, until the turn is over. No transaction spans a call."""
    began = clock.now()
    lease = began + 2 * TURN + timedelta(seconds=settings().webhook_timeout_seconds)
    with transaction() as db:
        claim = update(Webhook).where(Webhook.id == webhook_id, _idle(began))
        webhook = db.scalar(claim.values(busy_until=lease, dispatched_at=None).returning(Webhook))
    if webhook is None:
        return
    try:
        failures = 0
        while clock.now() < began + TURN and failures < FAILURES_A_TURN:
            if (taken := _deliver_next(webhook)) is None:
                break
            failures = 0 if taken else failures + 1
    finally:
        with transaction() as db:
            ours = update(Webhook).where(Webhook.id == webhook_id, Webhook.busy_until == lease)
            db.execute(ours.values(busy_until=None))
        counters.save()


def _deliver_next(webhook: Webhook) -> bool | None:
    """Returns whether the receiver took it, or null if nothing more is to be sent in this turn."""
    with transaction() as db:
        delivery = db.scalar(
            select(Delivery)
            .join(Delivery.event)
            .options(contains_eager(Delivery.event))
            .where(Delivery.webhook_id == webhook.id, Delivery.due_at <= clock.now())
            .order_by(Delivery.due_at, Event.serial)
            .limit(1)
        )
        if delivery is None:
            return None
        body = Message.of(delivery.event, read_city(db)).model_dump_json()
        secrets = db.get_one(Webhook, webhook.id).secrets
    error = send(webhook.url, secrets, str(delivery.event_id), body)
    counters.count("webhook_calls")
    counters.count("webhook_failures", by=error is not None)
    with transaction() as db:
        # Both are gone if their carrier was erased meanwhile.
        hook = db.get(Webhook, webhook.id, with_for_update={"key_share": True})
        if hook and (sent := db.get(Delivery, (webhook.id, delivery.event_id))):
            _record(hook, sent, error)
            receivers.note_outcome(db, hook, error)
    return None if isinstance(error, Answer) and (error.gone or error.rest) else error is None


def _record(webhook: Webhook, delivery: Delivery, error: str | None) -> None:
    now = clock.now()
    delivery.attempts += 1
    delivery.due_at, delivery.error, webhook.last_error = None, error, error
    if error is None:
        delivery.delivered_at = webhook.last_success_at = now
    elif delivery.attempts > len(BACKOFF):
        # Not with the error, which may name the receiver.
        log.warning("Gave up event %s for webhook %s", delivery.event_id, webhook.id)
        counters.count("webhook_given_up")
    elif webhook.removed_at is None:
        wait = BACKOFF[delivery.attempts - 1] * random.uniform(1, 1 + JITTER)
        delivery.due_at = now + timedelta(seconds=wait)
