"""Takes plates, references and contacts out of rows that stay for the statistics."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from sqlalchemy import text
from sqlalchemy.orm import Session

ANONYMOUS_NAME, ANONYMOUS_EMAIL = "Former carrier", "nobody@anonymous.invalid"

# By table. A request's reason may name its vehicle, and a tour's stops may be its clients' doors.
_EMPTIED = {
    "bookings": """vehicle_id = NULL, reference = NULL,
        reason = CASE WHEN reason_message->>'id' = 'council_says' THEN 'By the council.' ELSE reason END,
        reason_message = CASE WHEN reason_message->>'id' <> 'council_says' THEN reason_message END""",
    "requests": """vehicle_id = NULL, reference = NULL, reason_message = NULL, lat = NULL, lon = NULL,
        reason = CASE WHEN reason IS NOT NULL THEN 'Declined.' END""",
    "waits": "vehicle_id = NULL, reference = NULL",
    "series": """rule = rule
        || '{"vehicle": null, "reference": null, "all_or_none": false, "lat": null, "lon": null}'""",
    "tours": """wish = jsonb_build_object('date', day, 'stops', (
        SELECT jsonb_agg(
            jsonb_build_object('area', code, 'minutes', extract(epoch FROM ends_at - starts_at)::int / 60)
            ORDER BY stop
        )
        FROM bookings JOIN areas ON areas.id = area_id WHERE tour_id = tours.id
    ))""",
    "charges": "note = NULL",
    "taken_spots": "plate = NULL, note = NULL",
    "violations": "plate = NULL, note = NULL",
    "sensor_events": "plate = NULL, personal = NULL",
    "events": """data = data || (
        SELECT coalesce(jsonb_object_agg(key, NULL::jsonb), '{}') FROM jsonb_object_keys(data) AS key
        WHERE key IN ('vehicle', 'reference', 'reason', 'booking', 'lat', 'lon')
    )""",
}


def anonymise(db: Session, rows: Mapping[str, str], values: Mapping[str, Any]) -> None:
    """`rows` has, by table, the SQL condition for those of its rows."""
    for table, condition in rows.items():
        db.execute(text(f"UPDATE {table} SET {_EMPTIED[table]} WHERE {condition}"), values)


def forget_contact(db: Session, carrier_id: UUID) -> None:
    """For a carrier that has no working key."""
    values = {"carrier": carrier_id, "name": ANONYMOUS_NAME, "email": ANONYMOUS_EMAIL}
    for statement in (
        "DELETE FROM deliveries USING webhooks WHERE webhooks.id = webhook_id AND carrier_id = :carrier",
        "DELETE FROM webhooks WHERE carrier_id = :carrier",
        "DELETE FROM mails WHERE carrier_id = :carrier",
        """DELETE FROM mails USING accounts JOIN api_keys ON api_keys.id = key_id
            WHERE to_email = email AND api_keys.carrier_id = :carrier""",
        "DELETE FROM accounts USING api_keys WHERE api_keys.id = key_id AND carrier_id = :carrier",
        "DELETE FROM links WHERE carrier_id = :carrier",
        "DELETE FROM vehicles WHERE carrier_id = :carrier",
        # The council's own calls may have been answered with this carrier's name or plates.
        "DELETE FROM stored_replies WHERE owner = :carrier OR strpos(body, CAST(:carrier AS text)) > 0",
        "UPDATE api_keys SET name = :name WHERE carrier_id = :carrier",
        """UPDATE carriers SET name = :name, email = :email, limit_reason = NULL, limit_reason_message = NULL
            WHERE id = :carrier""",
    ):
        db.execute(text(statement), values)
