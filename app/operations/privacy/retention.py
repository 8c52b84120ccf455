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
from app.operations.privacy.anonymising import forget_old
from app.operations.privacy.erasure import erase

# A carrier has left once its last key has ended and its last stay is over.
_GONE = text("""
    SELECT id FROM carriers WHERE erased_at IS NULL
        AND (SELECT max(least(revoked_at, expires_at, 'infinity')) FROM api_keys
            WHERE carrier_id = carriers.id) < :until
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
        forget_old(db, until, since)
        db.get_one(CityRow, 1).anonymous_until = until
    if until < due:
        return True
    forget_old(db, due)
    for carrier_id in db.scalars(_GONE, {"until": due}).all():
        erase(db, carrier_id)
        audit.record(db, "erase_carrier", carrier_id, {}, carrier_id)
    return False


def _beginning(db: Session) -> datetime:
    columns = Carrier.created_at, Violation.at, SensorEvent.at
    firsts = [db.scalar(select(func.min(column))) for column in columns]
    return min(filter(None, [*firsts, clock.now()])) - DAY
