"""Events are written in the transaction of the change that they tell of, and sent later."""

from collections.abc import Iterable
from typing import Any, NamedTuple
from uuid import UUID

from pydantic import BaseModel
from pydantic_core import to_json
from sqlalchemy.orm import Session

from app.core.db.database import Json, new_id, run_sql
from app.core.db.packing import pack
from app.core.identity.audit import actor_of
from app.core.identity.plain_values import maybe_personal
from app.core.time import clock

# For each event: its row, an audit entry, and a delivery to each of the carrier's webhooks.
# Another statement can end with this, to write its own rows in the same round trip.
RECORD_EVENTS = """
    new_events AS (
        SELECT * FROM jsonb_to_recordset(%(events)s::jsonb)
            AS new (id uuid, carrier_id uuid, type text, data jsonb, packed bytea, subject text, detail jsonb)
    ), written AS (
        INSERT INTO events (id, carrier_id, type, data, packed, created_at)
        SELECT id, carrier_id, type, data, packed, %(now)s FROM new_events
    ), audited AS (
        INSERT INTO audit (at, actor, key_id, carrier_id, action, subject, detail)
        SELECT %(now)s, %(actor)s, %(key)s, carrier_id, type, subject, detail FROM new_events
    )
    INSERT INTO deliveries (webhook_id, event_id, due_at)
    SELECT webhooks.id, new_events.id, %(now)s FROM new_events JOIN webhooks USING (carrier_id)
    WHERE webhooks.removed_at IS NULL AND webhooks.disabled_at IS NULL
"""
_AUDITED = "area", "start", "end", "version"


class NewEvent(NamedTuple):
    carrier_id: UUID
    type: str
    data: BaseModel


def _row(event: NewEvent) -> Json:
    whole = event.data.model_dump(mode="json", by_alias=True)
    personal = maybe_personal(whole)
    return {
        "id": new_id(),
        "carrier_id": event.carrier_id,
        "type": event.type,
        "data": personal,
        "packed": "\\x" + pack(to_json(whole | dict.fromkeys(personal)), event.carrier_id).hex(),
        "subject": whole.get("id"),
        "detail": {name: whole[name] for name in _AUDITED if whole.get(name) is not None},
    }


def event_values(db: Session, events: Iterable[NewEvent]) -> dict[str, Any]:
    actor = actor_of(db)
    return {
        "now": clock.now(),
        "actor": actor.name,
        "key": actor.key_id,
        "events": to_json([_row(each) for each in events]).decode(),
    }


def record_events(db: Session, events: Iterable[NewEvent]) -> None:
    if events := list(events):
        run_sql(db, f"WITH {RECORD_EVENTS}", event_values(db, events))
