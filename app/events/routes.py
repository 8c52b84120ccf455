from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.core.auth import Call, Role
from app.core.paging import Page, PageQuery, paginate
from app.core.routing import Router
from app.events import feed, service
from app.events.models import Webhook
from app.events.schemas import FeedEvent, NewWebhookOut, WebhookIn, WebhookOut

carrier = Router("Events and webhooks", Role.CARRIER, prefix="/v1")


@carrier.get("/events")
def list_events(call: Call, query: Annotated[PageQuery, Query()]) -> Page[FeedEvent]:
    """Oldest first. To poll, pass the `cursor` of the last event that you have seen: none is missed."""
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
    return WebhookOut.of(service.remove_webhook(call.db, call.carrier, id), call.city)
