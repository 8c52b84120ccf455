import base64
import secrets
from datetime import timedelta
from uuid import UUID

from sqlalchemy import Select, func, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.errors import Problem, invalid, not_found
from app.core.identity.audit import actor_of
from app.core.languages.messages import message, plural, verbatim
from app.core.settings import settings
from app.core.time import clock
from app.notify.events.addresses import NotAllowed, check_url
from app.notify.events.models import Delivery, Event, Webhook
from app.notify.events.schemas import ReplayIn

# Each webhook can tie up one socket of a push worker.
MAX_WEBHOOKS = 20
MAX_REPLAYED = 10_000


def webhooks_of(carrier_id: UUID) -> Select[Webhook]:
    return select(Webhook).where(Webhook.carrier_id == carrier_id, Webhook.removed_at.is_(None))


def add_webhook(db: Session, carrier_id: UUID, url: str) -> Webhook:
    try:
        check_url(url, settings().webhook_allow_private)
    except NotAllowed as refusal:
        raise Problem(422, "address_not_allowed", verbatim(str(refusal)), field="url") from None
    db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"webhooks {carrier_id}", 0))))
    if len(db.scalars(webhooks_of(carrier_id)).all()) >= MAX_WEBHOOKS:
        raise Problem(
            409,
            "too_many_webhooks",
            plural(
                "too_many_webhooks",
                "You have {count} webhook. Remove one first.",
                "You have {count} webhooks. Remove one first.",
                count=MAX_WEBHOOKS,
            ),
        )
    # Or adding and removing, again and again, would tie up any number of sockets.
    held = Webhook.removed_at.is_(None) | (Webhook.busy_until > clock.now())
    if db.scalars(select(func.count()).where(Webhook.carrier_id == carrier_id, held)).one() >= MAX_WEBHOOKS:
        detail = message(
            "webhook_still_busy",
            "A webhook that you removed is still being called. Try again in half a minute.",
        )
        raise Problem(409, "too_many_webhooks", detail)
    webhook = Webhook(carrier_id=carrier_id, url=url, secret=_new_secret(), made_by=actor_of(db).key_id)
    db.add(webhook)
    db.flush()
    return webhook


def _new_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


def get_webhook(db: Session, carrier_id: UUID, webhook_id: UUID, *, lock: bool = True) -> Webhook:
    row = webhooks_of(carrier_id).where(Webhook.id == webhook_id)
    webhook = db.scalar(row.with_for_update(key_share=True) if lock else row)
    if webhook is None:
        raise not_found(message("webhook_unknown", "There is no webhook {id}.", id=webhook_id))
    return webhook


def rotate_secret(webhook: Webhook, overlap_hours: int) -> Webhook:
    webhook.old_secret, webhook.secret = webhook.secret, _new_secret()
    webhook.old_secret_until = clock.now() + timedelta(hours=overlap_hours)
    return webhook


def _switch_on(webhook: Webhook) -> None:
    webhook.disabled_at = webhook.paused_until = None


def send_test(db: Session, webhook: Webhook) -> Delivery:
    """To this webhook alone."""
    _switch_on(webhook)
    event = Event(
        carrier_id=webhook.carrier_id,
        type="webhook.test",
        data={"id": str(webhook.id)},
        created_at=clock.now(),
    )
    delivery = Delivery(webhook_id=webhook.id, event=event, attempts=0, due_at=clock.now())
    db.add(delivery)
    db.flush()
    return delivery


def replay(db: Session, city: City, webhook: Webhook, wanted: ReplayIn) -> int:
    """Under their first ids, also events from before the webhook was added. Returns how many."""
    events = select(Event.id).where(Event.carrier_id == webhook.carrier_id)
    if wanted.since:
        events = events.where(Event.created_at >= city.instant(wanted.since, "since"))
    else:
        events = events.where(Event.id == wanted.event)
    ids = db.scalars(events.limit(MAX_REPLAYED + 1)).all()
    if len(ids) > MAX_REPLAYED:
        raise invalid(
            "since",
            message(
                "too_many_events",
                "That is over {most} events. Begin later, or read them from GET /v1/events.",
                most=MAX_REPLAYED,
            ),
        )
    if wanted.event and not ids:
        raise Problem(
            422,
            "unknown_event",
            message("event_not_yours", "There is no event {id} among yours.", id=wanted.event),
            field="event",
        )
    if ids:
        _switch_on(webhook)
        anew = {
            "attempts": 0,
            "due_at": clock.now(),
            "delivered_at": None,
            "error": None,
            "error_message": None,
        }
        again = insert(Delivery).on_conflict_do_update(index_elements=["webhook_id", "event_id"], set_=anew)
        db.execute(again, [{"webhook_id": webhook.id, "event_id": event_id, **anew} for event_id in ids])
    return len(ids)


def remove_webhook(db: Session, webhook: Webhook) -> Webhook:
    webhook.removed_at = clock.now()
    give_up_waiting(db, webhook)
    return webhook


def give_up_waiting(db: Session, webhook: Webhook) -> None:
    waiting = update(Delivery).where(Delivery.webhook_id == webhook.id, Delivery.due_at.is_not(None))
    db.execute(waiting.values(due_at=None))
