"""Makes what is older than the council's retention period anonymous, a day of it in each transaction."""

from datetime import datetime

from sqlalchemy import func, select, text
from sqlalchemy.orm import Session

from app.core.city import DAY, CityRow, read_city
from app.core.db.database import in_transaction
from app.core.identity import audit
from app.core.time import clock
from app.council.carriers.models import Carrier
from app.exchange.cds.models import SensorEvent
from app.kerbside.enforcement.models import Violation
from app.operations.privacy.anonymising import anonymise
from app.operations.privacy.erasure import erase

_OLD = {
    "bookings": "area_id IN (SELECT id FROM areas) AND starts_at >= :since AND starts_at < :until",
    "requests": "earliest >= :since AND earliest < :until",
    "waits": "earliest >= :since AND earliest < :until",
    "tours": "starts_at >= :since AND starts_at < :until",
    "series": """least(ended_at, CAST(rule ->> 'until' AS date) + 2) < :until
        AND coalesce(rule ->> 'vehicle', rule ->> 'reference') IS NOT NULL""",
    "events": "created_at >= :since AND created_at < :until",
    "taken_spots": "reported_at >= :since AND reported_at < :until",
    "charges": "created_at < :until AND note IS NOT NULL",
    "violations": "at < :until AND plate IS NOT NULL",
    "sensor_events": "at < :until AND personal IS NOT NULL",
}
_UNUSED = (
    "DELETE FROM links USING bookings WHERE bookings.id = booking_id AND starts_at < :until",
    "DELETE FROM mails WHERE created_at < :until",
    "DELETE FROM applications WHERE created_at < :until",
    "DELETE FROM links USING vehicles WHERE vehicles.id = vehicle_id AND removed_at < :until",
    """DELETE FROM vehicles WHERE removed_at < :until
        AND NOT EXISTS (SELECT FROM bookings WHERE vehicle_id = vehicles.id)
        AND NOT EXISTS (SELECT FROM requests WHERE vehicle_id = vehicles.id)
        AND NOT EXISTS (SELECT FROM waits WHERE vehicle_id = vehicles.id)""",
    "DELETE FROM deliveries USING webhooks WHERE webhooks.id = webhook_id AND removed_at < :until",
    "DELETE FROM webhooks WHERE removed_at < :until",
)
# A carrier has left once its last key was revoked and its last stay is over.
_GONE = text("""
    SELECT id FROM carriers WHERE erased_at IS NULL
        AND (SELECT max(coalesce(revoked_at, 'infinity')) FROM api_keys WHERE carrier_id = carriers.id)
            < :until
        AND NOT EXISTS (SELECT FROM bookings WHERE carrier_id = carriers.id AND starts_at >= :until)
""")


def apply_retention() -> None:
    while in_transaction(_next_day):
        pass


def _next_day(db: Session) -> bool:
    """Returns whether more is due."""
    days, done = read_city(db).retention_days, db.scalar(select(CityRow.anonymous_until))
    if days is None:
        return False
    audit.act_as(db, "retention")
    due = clock.this_minute() - days * DAY
    since = done or _beginning(db)
    until = min(due, since + DAY)
    if since < until:
        anonymise(db, _OLD, {"since": since, "until": until})
        db.get_one(CityRow, 1).anonymous_until = until
    if until < due:
        return True
    for statement in _UNUSED:
        db.execute(text(statement), {"until": due})
    for carrier_id in db.scalars(_GONE, {"until": due}).all():
        erase(db, carrier_id)
        audit.record(db, "erase_carrier", carrier_id, {}, carrier_id)
    return False


def _beginning(db: Session) -> datetime:
    columns = Carrier.created_at, Violation.at, SensorEvent.at
    firsts = [db.scalar(select(func.min(column))) for column in columns]
    return min(filter(None, [*firsts, clock.now()])) - DAY
