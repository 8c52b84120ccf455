"""Finds the zone and the booking of pushed events, and checks vans in and out by them."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial
from uuid import UUID, uuid4

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings.models import LIVE, LONGEST_STAY, OVERSTAY_WATCH, Booking, Status
from app.core.db.database import in_transaction, run_sql
from app.core.errors import Problem
from app.core.identity import audit
from app.core.identity.auth import Call
from app.core.time import clock
from app.exchange.cds.activity import LONGEST_SESSION
from app.exchange.cds.models import SensorEvent
from app.exchange.cds.places import metres_to
from app.kerbside.arrivals.checking import check_in, check_out

# About the error of a position between tall buildings.
NEAR_METRES = 25
# An area's point lies this close to any part of its zone: about 500 m north or south.
_REACH_DEGREES = 0.005
# Older news is kept, but moves no booking: the van may have gone on since.
FRESH = timedelta(minutes=15)
OF_A_VEHICLE = {
    "park_start",
    "park_end",
    "vehicle_detected",
    "vehicle_violation_start",
    "vehicle_violation_end",
    "citation_issued",
}

_NEAREST = f"""
    SELECT (
        SELECT zone.id FROM areas JOIN cds_zones AS zone ON area_id = areas.id AND ends_at IS NULL
        WHERE lat BETWEEN y - {_REACH_DEGREES} AND y + {_REACH_DEGREES}
            AND lon BETWEEN x - 2 * {_REACH_DEGREES} AND x + 2 * {_REACH_DEGREES}
            AND {metres_to("y", "x")} <= {NEAR_METRES}
        ORDER BY {metres_to("y", "x")}, zone.id LIMIT 1
    )
    FROM unnest(%(x)s::float[], %(y)s::float[]) WITH ORDINALITY AS seen(x, y, place) ORDER BY place
"""
# Of a plate's stays, an end belongs first to the one that is checked in, and else to the nearest in time.
_MATCHES = """
    SELECT by_plate.id, by_time.ids, earlier.track
    FROM unnest(%(zones)s::uuid[], %(plates)s::text[], %(times)s::timestamptz[], %(types)s::text[])
            WITH ORDINALITY AS seen(zone_id, plate, at, type, place)
        LEFT JOIN cds_zones AS zone ON zone.id = seen.zone_id
        LEFT JOIN LATERAL (
            SELECT bookings.id FROM vehicles JOIN bookings ON vehicle_id = vehicles.id
            WHERE vehicles.plate = seen.plate AND area_id = zone.area_id AND {held}
                AND starts_at <= at + %(lead)s AND ends_at > at - %(watch)s
            ORDER BY (type = 'park_end' AND status = 'checked_in' AND checked_in_at <= at) DESC,
                (type = 'park_start' AND status = 'confirmed' AND at < ends_at) DESC,
                greatest(starts_at - at, at - ends_at), bookings.id
            LIMIT 1
        ) AS by_plate ON true
        LEFT JOIN LATERAL (
            SELECT array_agg(id) AS ids FROM bookings
            WHERE seen.plate IS NULL AND area_id = zone.area_id AND {held}
                AND starts_at <= at + %(grace)s AND ends_at > at - %(grace)s
        ) AS by_time ON true
        LEFT JOIN LATERAL (
            SELECT track FROM sensor_events
            WHERE plate = seen.plate AND at BETWEEN seen.at - %(session)s AND seen.at + %(session)s
                AND zone_id IS NOT DISTINCT FROM seen.zone_id AND NOT detail ? 'event_session_id'
            ORDER BY at DESC LIMIT 1
        ) AS earlier ON true
    ORDER BY place
""".format(held="starts_at > at - %(back)s AND status IN ('confirmed', 'checked_in', 'completed')")


def nearest_zones(db: Session, positions: Sequence[tuple[float, float]]) -> list[UUID | None]:
    """For each longitude and latitude."""
    values = {"x": [round(x, 9) for x, _ in positions], "y": [round(y, 9) for _, y in positions]}
    return [zone_id for (zone_id,) in run_sql(db, _NEAREST, values)]


def match(call: Call, events: Sequence[SensorEvent]) -> None:
    """Sets each event's booking and track. Without a plate, it has a booking only if there is just one."""
    values = {
        "zones": [event.zone_id for event in events],
        "plates": [event.plate for event in events],
        "times": [event.at for event in events],
        "types": [event.type for event in events],
        "lead": max(clock.GRACE, call.city.check_in_minutes * clock.MINUTE),
        "grace": clock.GRACE,
        "watch": OVERSTAY_WATCH,
        "back": LONGEST_STAY + OVERSTAY_WATCH,
        "session": LONGEST_SESSION,
    }
    tracks: dict[tuple[str, UUID | None], UUID] = {}
    for event, (by_plate, by_time, track) in zip(events, run_sql(call.db, _MATCHES, values), strict=True):
        if event.type in OF_A_VEHICLE and by_plate:
            event.booking_id, event.matched_by = by_plate, "plate"
        elif event.type in OF_A_VEHICLE and by_time and len(by_time) == 1:
            event.booking_id, event.matched_by = by_time[0], "time"
        if session := event.detail.get("event_session_id"):
            event.track = UUID(session)
        elif event.plate:
            # Not made from the plate, which could be worked out from it after retention.
            event.track = tracks.setdefault((event.plate, event.zone_id), track or uuid4())
        else:
            event.track = event.device_id


def follow(call: Call, event_ids: Collection[UUID]) -> None:
    """Checks in and out by stored events. Each is a transaction, so that a batch holds no area for long.

    Doing it again changes nothing. So if this fails, the device's repeat finishes the work.
    """
    due = (
        select(Booking.id, SensorEvent.type, SensorEvent.at)
        .join(SensorEvent, Booking.id == SensorEvent.booking_id)
        .where(SensorEvent.id.in_(event_ids), SensorEvent.at >= clock.now() - FRESH)
        .where(SensorEvent.matched_by == "plate", SensorEvent.type.in_(["park_start", "park_end"]))
        .where(Booking.status.in_(LIVE))
        .order_by(SensorEvent.at, SensorEvent.type.desc())
    )
    for step in in_transaction(lambda db: db.execute(due).all()):
        # A van that is too early, or finds no room yet, stays an event and nothing more.
        with suppress(Problem):
            in_transaction(partial(_follow, call, *step))


def _follow(call: Call, booking_id: UUID, kind: str, at: datetime, db: Session) -> None:
    audit.act_as(db, "sensor", call.key_id)
    booking = db.get_one(Booking, booking_id)
    if kind == "park_start":
        if booking.status == Status.CONFIRMED:
            check_in(db, call.city, booking).checked_in_at = at
        return
    ledger.hold(db, [booking])
    if booking.status == Status.CHECKED_IN and booking.checked_in_at and booking.checked_in_at <= at:
        check_out(db, call.city, booking).checked_out_at = at
