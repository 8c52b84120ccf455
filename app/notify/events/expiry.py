"""Deletes events and their deliveries once they are older than the city keeps them.

Only the beginning of a feed goes, so one number says whether a poller has missed any.
"""

from datetime import datetime
from functools import partial
from itertools import takewhile
from uuid import UUID

from sqlalchemy import delete, exists, select, text
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.city import DAY, read_city
from app.core.db.database import in_transaction
from app.core.time import clock
from app.notify.events.feed import lock_feed, number_events
from app.notify.events.models import Delivery, Event, ExpiredEvents

# The carrier's polls wait for one batch, which takes some tens of milliseconds.
BATCH = 1000

_WITH_OLD_EVENTS = text("""
    SELECT id FROM carriers WHERE least(
        (SELECT created_at FROM events WHERE carrier_id = carriers.id AND position IS NOT NULL
            ORDER BY position LIMIT 1),
        (SELECT created_at FROM events WHERE carrier_id = carriers.id AND position IS NULL
            ORDER BY serial LIMIT 1)
    ) < :until
""")


def expire_events() -> None:
    for carrier_id in in_transaction(_carriers_due):
        while in_transaction(partial(_expire_batch, carrier_id=carrier_id)) == BATCH:
            pass


def _kept_since(db: Session) -> datetime | None:
    days = read_city(db).event_days
    return None if days is None else clock.now() - days * DAY


def _carriers_due(db: Session) -> list[UUID]:
    until = _kept_since(db)
    return list(db.scalars(_WITH_OLD_EVENTS, {"until": until})) if until else []


def _expire_batch(db: Session, carrier_id: UUID) -> int:
    """Returns how many went. One that is still to be sent stays, and so do those after it."""
    if (until := _kept_since(db)) is None:
        return 0
    lock_feed(db, carrier_id)
    number_events(db, carrier_id, BATCH)
    unsent = exists().where(Delivery.event_id == Event.id, Delivery.due_at.is_not(None))
    first = (
        select(Event.id, Event.position, ((Event.created_at < until) & ~unsent).label("goes"))
        .where(Event.carrier_id == carrier_id, Event.position.is_not(None))
        .order_by(Event.position)
        .limit(BATCH)
    )
    if old := list(takewhile(lambda event: event.goes, db.execute(first).all())):
        ids, last = [event.id for event in old], {"position": old[-1].position}
        db.execute(delete(Delivery).where(Delivery.event_id.in_(ids)))
        db.execute(delete(Event).where(Event.id.in_(ids)))
        noted = insert(ExpiredEvents).values(carrier_id=carrier_id, **last)
        db.execute(noted.on_conflict_do_update(index_elements=["carrier_id"], set_=last))
    return len(old)
