"""What happened on the kerb, as SQL that events and metrics share. Its marks are filled by `during`."""

from datetime import datetime
from typing import Any

from app.booking.bookings.models import LONGEST_STAY, OVERSTAY_WATCH
from app.core.time import clock

# No session is longer: the longest stay, and a check-out at the last moment, with time to spare.
LONGEST_SESSION = LONGEST_STAY + 2 * OVERSTAY_WATCH

# An event's source. Of events in the same millisecond, the higher counts as the later.
CHECK_IN, PUSHED, VIOLATION, CHECK_OUT = range(4)


def during(since: datetime, until: datetime) -> dict[str, Any]:
    return {
        "since": since,
        "until": until,
        "before": since - LONGEST_SESSION,
        "after": until + LONGEST_SESSION,
        "settled": clock.now() - OVERSTAY_WATCH,
    }


def _zone_at(at: str) -> str:
    """The first zone also stands for the time before it."""
    return f"""
        JOIN cds_zones AS zone USING (area_id)
        WHERE (number = 0 OR zone.starts_at <= {at}) AND (zone.ends_at IS NULL OR {at} < zone.ends_at)
    """


def _pushed(kind: str, at: str) -> str:
    """The pushed event that checked the stay in or out, if one did."""
    return f"""(
        SELECT id FROM sensor_events WHERE booking_id = stay.id AND type = '{kind}' AND at = {at} LIMIT 1
    )"""


# Without a check-out, the booked end counts, once it is too late for one.
_STAYS = f"""(
    SELECT bookings.id, zone.id AS zone_id, curb_area_id, vehicle_id, checked_in_at AS began,
        CASE WHEN checked_out_at IS NOT NULL OR bookings.ends_at <= :settled
            THEN greatest(coalesce(checked_out_at, bookings.ends_at), checked_in_at) END AS ended
    FROM bookings {_zone_at("checked_in_at")} AND checked_in_at >= :before AND checked_in_at < :until
) AS stay"""

EVENTS = f"""(
    SELECT * FROM (
        SELECT began AS at, {CHECK_IN} AS source, id, zone_id, curb_area_id FROM {_STAYS}
        WHERE {_pushed("park_start", "began")} IS NULL
        UNION ALL
        SELECT ended, {CHECK_OUT}, id, zone_id, curb_area_id FROM {_STAYS}
        WHERE {_pushed("park_end", "ended")} IS NULL
        UNION ALL
        SELECT at, {VIOLATION}, violations.id, zone.id, curb_area_id FROM violations {_zone_at("at")}
        UNION ALL
        SELECT at, {PUSHED}, id, zone_id, curb_area_id FROM sensor_events
    ) AS of_any_time WHERE at >= :since AND at < :until
) AS events"""

# A start and the end that follows it on the same track are one session. Either may be missing.
_PAIRS = """(
    SELECT kind, zone_id, curb_area_id, booking_id, CASE WHEN paired THEN next_booking END AS end_booking,
        CASE WHEN starts THEN id END AS start_id, CASE WHEN starts THEN at END AS began,
        CASE WHEN NOT starts THEN id WHEN paired THEN next_id END AS end_id,
        CASE WHEN NOT starts THEN at WHEN paired THEN next_at END AS ended
    FROM (
        SELECT *, lead(id) OVER track AS next_id, lead(at) OVER track AS next_at,
            lead(booking_id) OVER track AS next_booking,
            starts AND NOT lead(starts) OVER track AND lead(at) OVER track <= at + {longest} AS paired,
            NOT starts AND lag(starts) OVER track AND at <= lag(at) OVER track + {longest} AS taken
        FROM (
            SELECT id, at, track, zone_id, curb_area_id, booking_id,
                type IN ('park_start', 'enter_area') AS starts,
                CASE WHEN type IN ('park_start', 'park_end') THEN 'parking' ELSE 'area' END AS kind
            FROM sensor_events WHERE at >= :before AND at < :after
                AND type IN ('park_start', 'park_end', 'enter_area', 'exit_area')
        ) AS moves
        WINDOW track AS (
            PARTITION BY track, kind, CASE WHEN kind = 'parking' THEN zone_id ELSE curb_area_id END
            ORDER BY at, starts DESC, id
        )
    ) AS neighbours WHERE taken IS NOT TRUE
) AS pair""".format(longest=f"interval '{LONGEST_SESSION.total_seconds()} seconds'")

# A stay that was both checked in and sensed counts once.
SESSIONS = f"""(
    SELECT 'parking' AS kind, zone_id, curb_area_id, id AS booking_id, vehicle_id, began, ended,
        {_pushed("park_start", "began")} AS start_id, {_pushed("park_end", "ended")} AS end_id
    FROM {_STAYS}
    UNION ALL
    SELECT kind, zone_id, curb_area_id, NULL, NULL, began, ended, start_id, end_id FROM {_PAIRS}
    WHERE kind = 'area' OR NOT EXISTS (
        SELECT FROM bookings WHERE id IN (booking_id, end_booking) AND checked_in_at IS NOT NULL
    )
) AS sessions"""
