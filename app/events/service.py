import base64
import secrets
from uuid import UUID

from sqlalchemy import Select, func, select, update
from sqlalchemy.orm import Session

from app.core import clock
from app.core.errors import Problem, not_found
from app.core.settings import settings
from app.events.addresses import NotAllowed, check_url
from app.events.models import Delivery, Webhook

# Each webhook can tie up one sender, so one carrier must not have as many as there are senders.
MAX_WEBHOOKS = 20


def webhooks_of(carrier_id: UUID) -> Select[Webhook]:
    return select(Webhook).where(Webhook.carrier_id == carrier_id, Webhook.removed_at.is_(None))


def add_webhook(db: Session, carrier_id: UUID, url: str) -> Webhook:
    try:
        check_url(url, settings().webhook_allow_private)
    except NotAllowed as refusal:
        raise Problem(422, "address_not_allowed", str(refusal), field="url") from None
    db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"webhooks {carrier_id}", 0))))
    if len(db.scalars(webhooks_of(carrier_id)).all()) >= MAX_WEBHOOKS:
        raise Problem(409, "too_many_webhooks", f"You have {MAX_WEBHOOKS} webhooks. Remove one first.")
    secret = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
    webhook = Webhook(carrier_id=carrier_id, url=url, secret=secret)
    db.add(webhook)
    db.flush()
    return webhook


def remove_webhook(db: Session, carrier_id: UUID, webhook_id: UUID) -> Webhook:
    webhook = db.scalar(webhooks_of(carrier_id).where(Webhook.id == webhook_id))
    if webhook is None:
        raise not_found(f"webhook {webhook_id}")
    webhook.removed_at = clock.now()
    waiting = update(Delivery).where(Delivery.webhook_id == webhook.id, Delivery.due_at.is_not(None))
    db.execute(waiting.values(due_at=None))
    return webhook
