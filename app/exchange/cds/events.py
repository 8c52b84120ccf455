"""The Events API, outwards: check-ins, check-outs, violations and pushed events, and the devices' status."""

from datetime import datetime, timedelta
from typing import Any, get_args
from uuid import UUID, uuid5

from sqlalchemy import select, text
from sqlalchemy.orm import Session

from app.booking.bookings.models import OVERSTAY_WATCH, Booking
from app.core.db.database import Json
from app.core.http.paging import make_cursor, read_cursor
from app.core.time import clock
from app.council.areas.models import Area
from app.council.carriers.models import Carrier
from app.exchange.cds import activity
from app.exchange.cds.activity import CHECK_IN, CHECK_OUT, PUSHED, VIOLATION
from app.exchange.cds.models import SensorEvent, Zone
from app.exchange.cds.queries import EventsQuery, StatusQuery
from app.exchange.cds.sightings import VehicleType
from app.exchange.cds.wire import Found, milliseconds, present, stable_id
from app.kerbside.enforcement.models import Violation

HOUR = timedelta(hours=1)

_VEHICLE_TYPES = frozenset(get_args(VehicleType))
_AT_PLACE = {
    "curb_area_id": "curb_area_id = :curb_area_id",
    "curb_zone_id": "zone_id = :curb_zone_id",
    "curb_space_id": "zone_id IN (SELECT id FROM cds_zones WHERE space_id = :curb_space_id)",
    "curb_object_id": "false",
}


def stay_event_id(booking_id: UUID, source: int) -> UUID:
    return uuid5(booking_id, "park_start" if source == CHECK_IN else "park_end")


def vehicle_fields(kind: str | None, metres: float | None) -> Json:
    known = kind if kind in _VEHICLE_TYPES else "other"
    return {"vehicle_length": metres and round(100 * metres), "vehicle_type": kind and known}


def events(db: Session, query: EventsQuery) -> Found:
    """Newest first. A device's clock may be a little ahead, so the last hour reaches past now."""
    now, hour = clock.now(), query.event_time
    span = (hour, hour + HOUR) if hour else (now - HOUR, now + clock.GRACE + clock.MINUTE)
    conditions, values = _at_place(query)
    if query.cursor:
        conditions.append("(at, source, id) < (:at, :source, :id)")
        values |= zip(("at", "source", "id"), read_cursor(query.cursor, [datetime, int, UUID]), strict=True)
    search = f"""
        SELECT at, source, id, zone_id, curb_area_id FROM {activity.EVENTS} WHERE {" AND ".join(conditions)}
        ORDER BY at DESC, source DESC, id DESC LIMIT :limit + 1
    """
    rows = db.execute(text(search), values | activity.during(*span)).all()
    page = rows[: query.limit]

    def ids(*sources: int) -> list[UUID]:
        return [row.id for row in page if row.source in sources]

    stays = select(Booking, Carrier.name).join(Carrier).where(Booking.id.in_(ids(CHECK_IN, CHECK_OUT)))
    shown = {
        (source, booking.id): _stay(booking, carrier, source)
        for booking, carrier in db.execute(stays)
        for source in (CHECK_IN, CHECK_OUT)
    }
    for violation in db.scalars(select(Violation).where(Violation.id.in_(ids(VIOLATION)))):
        shown[VIOLATION, violation.id] = _violation(violation)
    for event in db.scalars(select(SensorEvent).where(SensorEvent.id.in_(ids(PUSHED)))):
        shown[PUSHED, event.id] = _pushed(event)
    in_zones = Zone.id.in_({row.zone_id for row in page})
    spaces = dict(db.execute(select(Zone.id, Zone.space_id).where(in_zones)).all())
    listed = [
        present(
            {"event_time": milliseconds(at), "event_publication_time": milliseconds(at)}
            | shown[source, key]
            | {"curb_zone_id": zone_id, "curb_space_id": spaces.get(zone_id)}
            | {"curb_area_ids": curb_area_id and [curb_area_id]}
        )
        for at, source, key, zone_id, curb_area_id in page
    ]
    return Found({"events": listed}, now, make_cursor(page[-1][:3]) if len(rows) > query.limit else None)


def status(db: Session, query: StatusQuery) -> Found:
    conditions, values = _at_place(query)
    if query.cursor:
        conditions.append("id > :after")
        (values["after"],) = read_cursor(query.cursor, [UUID])
    search = f"SELECT id, status FROM sensors WHERE {' AND '.join(conditions)} ORDER BY id LIMIT :limit + 1"
    rows = db.execute(text(search), values).all()
    listed = [{"data_source_device_id": device_id, **state} for device_id, state in rows[: query.limit]]
    cursor = make_cursor([rows[-2].id]) if len(rows) > query.limit else None
    return Found({"status": listed}, clock.now(), cursor)


def _at_place(query: StatusQuery) -> tuple[list[str], dict[str, Any]]:
    return ["true", *(sql for name, sql in _AT_PLACE.items() if getattr(query, name))], dict(query)


def _location(area: Area) -> Json | None:
    return None if area.lat is None else {"type": "Point", "coordinates": [area.lon, area.lat]}


def _stay(booking: Booking, carrier: str, source: int) -> Json:
    fields: Json = {
        "event_id": stay_event_id(booking.id, source),
        "event_type": "park_start" if source == CHECK_IN else "park_end",
        "event_purpose": "delivery",
        "event_location": _location(booking.area),
        "event_session_id": booking.id,
        "data_source_type": "data_feed",
        "data_source_operator_name": carrier,
        "data_source_device_id": stable_id("device", booking.vehicle_id or booking.id),
        "vehicle_license_plate": booking.plate,
    }
    custom = {"booking_id": str(booking.id)}
    if source == CHECK_OUT and booking.checked_out_at is None:
        fields["event_publication_time"] = milliseconds(booking.ends_at + OVERSTAY_WATCH)
        custom["presumed"] = "true"
    if vehicle := booking.vehicle:
        fields |= vehicle_fields(vehicle.kind, vehicle.length_metres)
    return fields | {"custom_attributes": custom}


def _violation(violation: Violation) -> Json:
    return {
        "event_id": violation.id,
        "event_type": "vehicle_violation_start",
        "event_location": _location(violation.area),
        "event_publication_time": milliseconds(violation.created_at),
        "data_source_type": "in_person",
        "data_source_device_id": stable_id("device", violation.key_id),
        "vehicle_license_plate": violation.plate,
        "enforcement": {
            "enforcement_id": violation.id,
            "violations": [{"violation_code": violation.verdict}],
        },
        "custom_attributes": violation.booking_id and {"booking_id": str(violation.booking_id)},
    }


def _pushed(event: SensorEvent) -> Json:
    personal = event.personal or {}
    # Ours come last, so that a device cannot claim a booking.
    ours = {"booking_id": event.booking_id and str(event.booking_id), "matched_by": event.matched_by}
    return {
        **event.detail,
        **personal,
        "event_id": event.id,
        "event_type": event.type,
        "event_publication_time": milliseconds(event.received_at),
        "data_source_device_id": event.device_id,
        "custom_attributes": present(personal.get("custom_attributes", {}) | ours) or None,
    }
