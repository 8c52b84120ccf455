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
from app.core.http.paging import Page, PageQuery, paginate
from app.notify.events.models import Event
from app.notify.events.schemas import FeedEvent

_NUMBER = text("""
    UPDATE events SET position = fresh.rank + (
        SELECT greatest(max(position), extract(epoch FROM statement_timestamp()) * 1000000)
        FROM events WHERE carrier_id = :carrier AND position IS NOT NULL
    )
    FROM (
        SELECT id, row_number() OVER (ORDER BY serial) AS rank
        FROM events WHERE carrier_id = :carrier AND position IS NULL ORDER BY serial LIMIT :most
    ) AS fresh
    WHERE events.id = fresh.id
""")


def read_feed(db: Session, city: City, carrier_id: UUID, query: PageQuery) -> Page[FeedEvent]:
    db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"feed {carrier_id}", 0))))
    db.execute(_NUMBER, {"carrier": carrier_id, "most": query.limit + 1})
    numbered = select(Event).where(Event.carrier_id == carrier_id, Event.position.is_not(None))
    return paginate(db, numbered, [Event.position], query, lambda event: FeedEvent.of(event, city))
