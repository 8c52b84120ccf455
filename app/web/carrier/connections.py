"""Calendar feeds, keys and webhooks, and the carrier's own data to take away."""

from uuid import UUID

from fastapi import Response
from sqlalchemy import Select, select
from sqlalchemy.orm import joinedload

from app.access.accounts import throttle
from app.access.keys import service as keys
from app.access.keys.schemas import KeyIn
from app.core.errors import not_found
from app.core.http.downloads import Download
from app.core.http.paging import PageQuery
from app.core.identity import audit
from app.core.identity.auth import ApiKey, Role, key_works
from app.core.identity.links import Link, LinkKind
from app.core.languages.language import _
from app.core.languages.messages import message
from app.council.carriers.models import Vehicle
from app.exchange.calendars import routes as calendars
from app.notify.events import routes as events
from app.notify.events.models import Delivery
from app.notify.events.schemas import DeliveryOut, ReplayIn, RotationIn, WebhookIn
from app.notify.events.service import get_webhook
from app.operations.privacy.routes import export_my_data
from app.web.carrier.common import address, group, plates
from app.web.visit import Done, Visit

pages = group("/connections")

HOME = address("/connections")
DELIVERIES_SHOWN = 50
# In a quarter of an hour. Revoking a key and making another must not be a way round the rate limit.
NEW_KEYS = 30


def _own_keys(visit: Visit) -> Select[ApiKey]:
    return select(ApiKey).where(ApiKey.carrier_id == visit.call.carrier, keys.for_programs())


def _shown_once(visit: Visit, secret: str, kind: str, back: str, overlap_hours: int = 0) -> Response:
    visit.instead = Done(back, _("That was done already. A secret is shown only once."))
    return visit.page("carrier/secret.html", secret=secret, kind=kind, back=back, overlap_hours=overlap_hours)


@pages.get()
def list_connections(visit: Visit) -> Response:
    feeds = select(Link.id, Link.token, Vehicle.plate).outerjoin(Vehicle).order_by(Link.id)
    feeds = feeds.where(Link.carrier_id == visit.call.carrier, Link.kind == LinkKind.CALENDAR)
    working = visit.db.scalars(_own_keys(visit).where(key_works()).order_by(ApiKey.id)).all()
    return visit.page(
        "carrier/connections.html",
        calendars=[
            (feed_id, plate, visit.address + calendars.PATH.format(token=token))
            for feed_id, token, plate in visit.db.execute(feeds)
        ],
        keys=working,
        makers=keys.makers_of(visit.db, working),
        webhooks=visit.run(events.list_webhooks, query=PageQuery()).items,
        plates=plates(visit),
    )


@pages.post("/calendars", again=list_connections)
def add_calendar(visit: Visit) -> Done:
    visit.run(calendars.add_calendar, body=visit.read(calendars.CalendarIn))
    return Done(HOME, _("The calendar is ready. Copy its address into your calendar program."))


@pages.post("/calendars/{id:uuid}/revoke", again=list_connections)
def revoke_calendar(visit: Visit, id: UUID) -> Done:
    visit.run(calendars.revoke_calendar, id=id)
    return Done(HOME, _("The calendar's address no longer works."))


@pages.post("/keys", again=list_connections)
def issue_key(visit: Visit) -> Response:
    carrier = visit.call.carrier
    if refusal := throttle.attempt(visit.db, {f"keys of {carrier}": NEW_KEYS}):
        raise refusal
    key, secret = keys.add_key(visit.db, visit.city, visit.read(KeyIn, role=Role.CARRIER, carrier=carrier))
    audit.record(visit.db, "issue_key", key.id, {"role": key.role, "carrier": str(carrier)}, carrier)
    return _shown_once(visit, secret, "key", HOME)


@pages.post("/keys/{id:uuid}/revoke", again=list_connections)
def revoke_key(visit: Visit, id: UUID) -> Done:
    if visit.db.scalar(_own_keys(visit).where(ApiKey.id == id)) is None:
        raise not_found(message("page_key_unknown", "There is no key {id}.", id=id))
    keys.revoke_key(visit.db, id)
    audit.record(visit.db, "revoke_key", id, {}, visit.call.carrier)
    return Done(HOME, _("The key no longer works."))


@pages.post("/webhooks", again=list_connections)
def add_webhook(visit: Visit) -> Response:
    webhook = visit.run(events.add_webhook, body=visit.read(WebhookIn))
    return _shown_once(visit, webhook.secret, "webhook", f"{HOME}/webhooks/{webhook.id}")


@pages.get("/webhooks/{id:uuid}")
def show_webhook(visit: Visit, id: UUID) -> Response:
    webhook = get_webhook(visit.db, visit.call.carrier, id, lock=False)
    own = select(Delivery).where(Delivery.webhook_id == id).options(joinedload(Delivery.event))
    latest = visit.db.scalars(own.order_by(Delivery.event_id.desc()).limit(DELIVERIES_SHOWN))
    deliveries = [(delivery.event.created_at, DeliveryOut.of(delivery)) for delivery in latest]
    return visit.page("carrier/webhook.html", webhook=webhook, deliveries=deliveries)


@pages.post("/webhooks/{id:uuid}/test", again=show_webhook)
def send_test(visit: Visit, id: UUID) -> Done:
    visit.run(events.test_webhook, id=id)
    return Done(f"{HOME}/webhooks/{id}", _("A test is on its way. Reload this page to see how it went."))


@pages.post("/webhooks/{id:uuid}/replay", again=show_webhook)
def send_again(visit: Visit, id: UUID) -> Done:
    get_webhook(visit.db, visit.call.carrier, id, lock=False)
    visit.run(events.replay_events, id=id, body=visit.read(ReplayIn))
    return Done(f"{HOME}/webhooks/{id}", _("The message is on its way again."))


@pages.post("/webhooks/{id:uuid}/secret", again=show_webhook)
def renew_secret(visit: Visit, id: UUID) -> Response:
    rotation = visit.read(RotationIn)
    secret = visit.run(events.rotate_secret, id=id, body=rotation).secret
    return _shown_once(visit, secret, "webhook", f"{HOME}/webhooks/{id}", rotation.overlap_hours)


@pages.post("/webhooks/{id:uuid}/remove", again=show_webhook)
def remove_webhook(visit: Visit, id: UUID) -> Done:
    visit.run(events.remove_webhook, id=id)
    return Done(HOME, _("The webhook is removed."))


@pages.get("/export")
def export_data(visit: Visit) -> Download:
    return visit.run(export_my_data)
