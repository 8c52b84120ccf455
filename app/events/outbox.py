"""Events are written in the transaction of the change that they tell of, and sent later."""

from collections.abc import Iterable
from uuid import UUID

from pydantic import BaseModel
from pydantic_core import to_json
from sqlalchemy import text
from sqlalchemy.orm import Session

from app.core import clock
from app.core.database import new_id

_WRITE = text("""
    WITH written AS (
        INSERT INTO events (id, carrier_id, type, data, created_at)
        SELECT id, carrier_id, :type, data, :now
        FROM jsonb_to_recordset(CAST(:events AS jsonb)) AS told (id uuid, carrier_id uuid, data jsonb)
        RETURNING id, carrier_id
    )
    INSERT INTO deliveries (webhook_id, event_id, due_at)
    SELECT webhooks.id, written.id, :now
    FROM written JOIN webhooks USING (carrier_id)
    WHERE webhooks.removed_at IS NULL
""")


def tell(db: Session, event_type: str, news: Iterable[tuple[UUID, BaseModel]]) -> None:
    """One event for each carrier and its data, with a delivery to each of that carrier's webhooks."""
    events = [{"id": new_id(), "carrier_id": carrier_id, "data": data} for carrier_id, data in news]
    if events:
        values = {"type": event_type, "now": clock.now(), "events": to_json(events).decode()}
        db.connection().execute(_WRITE, values)
