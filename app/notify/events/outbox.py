"""Events are written in the transaction of the change that they tell of, and sent later."""

from collections.abc import Iterable
from typing import Any, NamedTuple
from uuid import UUID

from pydantic import BaseModel
from pydantic_core import to_json
from sqlalchemy.orm import Session

from app.core.db.database import new_id, run_sql
from app.core.identity.audit import actor_of
from app.core.time import clock

# For each event: its row, an audit entry, and a delivery to each of the carrier's webhooks.
# Another statement can end with this, to write its own rows in the same round trip.
RECORD_EVENTS = """
    written AS (
        INSERT INTO events (id, carrier_id, type, data, created_at)
        SELECT id, carrier_id, type, data, %(now)s
        FROM jsonb_to_recordset(%(events)s::jsonb) AS new (id uuid, carrier_id uuid, type text, data jsonb)
        RETURNING id, carrier_id, type, data
    ), audited AS (
        INSERT INTO audit (at, actor, key_id, carrier_id, action, subject, detail)
        SELECT %(now)s, %(actor)s, %(key)s, carrier_id, type, data ->> 'id', jsonb_strip_nulls(
            jsonb_build_object(
                'area', data->'area', 'start', data->'start', 'end', data->'end', 'version', data->'version'
            )
        ) FROM written
    )
    INSERT INTO deliveries (webhook_id, event_id, due_at)
    SELECT webhooks.id, written.id, %(now)s FROM written JOIN webhooks USING (carrier_id)
    WHERE webhooks.removed_at IS NULL AND webhooks.disabled_at IS NULL
"""


class NewEvent(NamedTuple):
    carrier_id: UUID
    type: str
    data: BaseModel


def event_values(db: Session, events: Iterable[NewEvent]) -> dict[str, Any]:
    actor = actor_of(db)
    return {
        "now": clock.now(),
        "actor": actor.name,
        "key": actor.key_id,
        "events": to_json([{"id": new_id(), **each._asdict()} for each in events]).decode(),
    }


def record_events(db: Session, events: Iterable[NewEvent]) -> None:
    if events := list(events):
        run_sql(db, f"WITH {RECORD_EVENTS}", event_values(db, events))
