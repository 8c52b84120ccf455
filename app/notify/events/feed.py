"""A carrier's events, for those who poll.

Transactions commit out of order, so a number given on writing could appear behind a cursor that has
already passed it. Events are therefore numbered on reading, when they are known to be committed.

A number is never less than the time in microseconds. So after a restore or a failover has lost some events,
new ones still lie beyond every cursor that was given out.
"""

from uuid import UUID

from sqlalchemy import func, select, text
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.errors import Problem
from app.core.http.paging import Page, PageQuery, paginate, read_cursor
from app.core.languages.messages import message
from app.notify.events.models import Event, ExpiredEvents
from app.notify.events.schemas import FeedEvent

_NUMBER = text("""
    UPDATE events SET position = fresh.rank + (
        SELECT greatest(
            max(position),
            (SELECT position FROM expired_events WHERE carrier_id = :carrier),
            extract(epoch FROM statement_timestamp()) * 1000000
        )
        FROM events WHERE carrier_id = :carrier AND position IS NOT NULL
    )
    FROM (
        SELECT id, row_number() OVER (ORDER BY serial) AS rank
        FROM events WHERE carrier_id = :carrier AND position IS NULL ORDER BY serial LIMIT :most
    ) AS fresh
    WHERE events.id = fresh.id
""")


def lock_feed(db: Session, carrier_id: UUID) -> None:
    """Until the commit, nobody else numbers the carrier's events, and none of them expires."""
    db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"feed {carrier_id}", 0))))


def number_events(db: Session, carrier_id: UUID, most: int) -> None:
    """The feed must be locked."""
    db.execute(_NUMBER, {"carrier": carrier_id, "most": most})


def read_feed(db: Session, city: City, carrier_id: UUID, query: PageQuery) -> Page[FeedEvent]:
    lock_feed(db, carrier_id)
    expired = db.get(ExpiredEvents, carrier_id)
    if expired and query.cursor and read_cursor(query.cursor, [int])[0] < expired.position:
        detail = message(
            "cursor_expired",
            "Events after this cursor have been deleted, because the council keeps them for a limited time. "
            "Read your bookings and requests again, and poll without a cursor.",
        )
        raise Problem(410, "cursor_expired", detail, field="cursor")
    number_events(db, carrier_id, query.limit + 1)
    numbered = select(Event).where(Event.carrier_id == carrier_id, Event.position.is_not(None))
    return paginate(db, numbered, [Event.position], query, lambda event: FeedEvent.of(event, city))
