from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.notify.events import feed, service
from app.notify.events.models import Delivery, Webhook
from app.notify.events.schemas import (
    DeliveryOut,
    FeedEvent,
    NewWebhookOut,
    ReplayIn,
    ReplayOut,
    RotationIn,
    WebhookIn,
    WebhookOut,
)

carrier = Router("Events and webhooks", Role.CARRIER, prefix="/v1")

_USUAL_ROTATION = RotationIn()


@carrier.get("/events")
def list_events(call: Call, query: Annotated[PageQuery, Query()]) -> Page[FeedEvent]:
    """Oldest first. To poll, pass the `cursor` of the last event that you have seen: none is missed.

    If events after it have expired, the answer is 410 `cursor_expired`.
    """
    return feed.read_feed(call.db, call.city, call.carrier, query)


@carrier.post("/webhooks")
def add_webhook(call: Call, body: WebhookIn) -> NewWebhookOut:
    """From now on, each of your events is sent to this address."""
    webhook = service.add_webhook(call.db, call.carrier, body.url)
    return NewWebhookOut(**dict(WebhookOut.of(webhook, call.city)), secret=webhook.secret)


@carrier.get("/webhooks")
def list_webhooks(call: Call, query: Annotated[PageQuery, Query()]) -> Page[WebhookOut]:
    rows = service.webhooks_of(call.carrier)
    return paginate(call.db, rows, [Webhook.id], query, lambda row: WebhookOut.of(row, call.city))


@carrier.delete("/webhooks/{id}")
def remove_webhook(call: Call, id: UUID) -> WebhookOut:
    webhook = service.get_webhook(call.db, call.carrier, id)
    return WebhookOut.of(service.remove_webhook(call.db, webhook), call.city)


@carrier.get("/webhooks/{id}/deliveries")
def list_deliveries(call: Call, id: UUID, query: Annotated[PageQuery, Query()]) -> Page[DeliveryOut]:
    """Oldest first."""
    webhook = service.get_webhook(call.db, call.carrier, id, lock=False)
    rows = select(Delivery).where(Delivery.webhook_id == webhook.id).options(selectinload(Delivery.event))
    return paginate(call.db, rows, [Delivery.event_id], query, DeliveryOut.of)


@carrier.post("/webhooks/{id}/test", status=202)
def test_webhook(call: Call, id: UUID) -> DeliveryOut:
    """Sends it a `webhook.test` event. Its deliveries show what came of that."""
    return DeliveryOut.of(service.send_test(call.db, service.get_webhook(call.db, call.carrier, id)))


@carrier.post("/webhooks/{id}/replay", status=202)
def replay_events(call: Call, id: UUID, body: ReplayIn) -> ReplayOut:
    """Sends one event again, or all since a time, each under its first `webhook-id`."""
    webhook = service.get_webhook(call.db, call.carrier, id)
    return ReplayOut(count=service.replay(call.db, call.city, webhook, body))


@carrier.post("/webhooks/{id}/rotate", status=200)
def rotate_secret(call: Call, id: UUID, body: RotationIn = _USUAL_ROTATION) -> NewWebhookOut:
    webhook = service.rotate_secret(service.get_webhook(call.db, call.carrier, id), body.overlap_hours)
    return NewWebhookOut(**dict(WebhookOut.of(webhook, call.city)), secret=webhook.secret)
