"""The Curbs API: zones, the curb areas around them, spaces and policies."""

from collections.abc import Collection, Sequence
from datetime import datetime
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.booking.bookings.kerb import Holding, read_kerbs
from app.core.city import City
from app.core.db.database import Json, columns_of, copy_of, run_sql
from app.core.errors import not_found
from app.core.languages.messages import verbatim
from app.core.time import clock
from app.council.areas.models import Area
from app.exchange.cds import geometry
from app.exchange.cds.models import Policy, Zone
from app.exchange.cds.places import CURB_AREAS, find_page
from app.exchange.cds.queries import AreasQuery, PoliciesQuery, SpacesQuery, Where, ZonesQuery
from app.exchange.cds.wire import Found, instant_of, milliseconds, present

_VALID = "starts_at <= %(time)s AND (ends_at IS NULL OR %(time)s < ends_at)"
_IN_USE = """id IN (
    SELECT jsonb_array_elements_text(properties -> 'curb_policy_ids')::uuid FROM cds_zones
    WHERE ends_at IS NULL
)"""
_ONE = "id = %(one)s"


def found(db: Session, data: Json, cursor: str | None = None) -> Found:
    return Found(data, db.scalar(select(func.max(Zone.updated_at))) or clock.now(), cursor)


def only(items: Found, kind: str, wanted: UUID) -> Found:
    matches, *_ = items.data.values()
    if not matches:
        raise not_found(verbatim(f"There is no curb {kind} {wanted}."))
    return Found(matches[0], items.updated)


def zones(db: Session, city: City, query: ZonesQuery, one: UUID | None = None) -> Found:
    time = None if query.time is None else instant_of(query.time)
    conditions = [_VALID] if time else [] if query.show_historic else ["ends_at IS NULL"]
    conditions += ["curb_area_id = %(area)s"] * bool(query.area) + [_ONE] * bool(one)
    ids, cursor = find_page(db, "cds_zones", query, query, conditions, time=time, area=query.area, one=one)
    page = _zones(db, ids)
    minute, room = _room(db, city, page, time)
    shown = []
    for zone in page:
        is_open, free = room.get(zone.id, (None, None))
        fields = {
            "curb_zone_id": zone.id,
            "geometry": zone.geometry if query.include_geometry else None,
            **zone.properties,
            **_dates(zone.starts_at, zone.updated_at),
            "start_date": milliseconds(zone.starts_at),
            "end_date": zone.ends_at and milliseconds(zone.ends_at),
            "curb_area_ids": None if zone.ends_at else [zone.curb_area_id],
            "curb_space_ids": [zone.space_id] if zone.space_id and not zone.ends_at else None,
            "available": is_open,
            "available_spaces": free,
            "availability_time": None if zone.ends_at else minute,
        }
        shown.append(present(fields))
    # With its policies, a saved page says all about its zones.
    named = {UUID(policy_id) for zone in page for policy_id in zone.properties["curb_policy_ids"]}
    return found(db, {"zones": shown, "policies": _policies(db, named)}, cursor)


def areas(db: Session, query: AreasQuery, one: UUID | None = None) -> Found:
    ids, cursor = find_page(db, CURB_AREAS, query, query, [_ONE] * bool(one), one=one)
    details = f"""
        SELECT id, starts_at, updated_at, zone_ids, south, west, north, east FROM {CURB_AREAS}
        WHERE id = ANY(%(ids)s)
    """
    shown = {
        area_id: {
            "curb_area_id": area_id,
            "geometry": geometry.rectangle(*box),
            **_dates(published, updated),
            "curb_zone_ids": zone_ids,
        }
        for area_id, published, updated, zone_ids, *box in run_sql(db, details, {"ids": ids})
    }
    return found(db, {"areas": [shown[area_id] for area_id in ids if area_id in shown]}, cursor)


def spaces(db: Session, city: City, query: SpacesQuery, one: UUID | None = None) -> Found:
    """Spots are not numbered, so only a polygon that holds a single spot is a space."""
    conditions = ["ends_at IS NULL", "space_id = %(one)s" if one else "space_id IS NOT NULL"]
    conditions += ["id = %(zone)s"] * bool(query.zone)
    ids, cursor = find_page(db, "cds_zones", query, query, conditions, zone=query.zone, one=one)
    page = [zone for zone in _zones(db, ids) if zone.space_id and not zone.ends_at]
    minute, room = _room(db, city, page, None if query.time is None else instant_of(query.time))
    shown = [
        {
            "curb_space_id": zone.space_id,
            "curb_zone_id": zone.id,
            "name": zone.properties["name"],
            "geometry": zone.geometry,
            "length": geometry.length_in_centimetres(zone.geometry),
            **_dates(zone.starts_at, zone.updated_at),
            "available": room[zone.id][1] > 0,
            "availability_time": minute,
        }
        for zone in page
    ]
    return found(db, {"spaces": shown}, cursor)


def policies(db: Session, query: PoliciesQuery) -> Found:
    """Those in use, unless they are asked for by id."""
    condition = "id = ANY(%(ids)s)" if query.ids else _IN_USE
    ids, cursor = find_page(db, "cds_policies", Where(), query, [condition], ids=query.ids)
    return found(db, {"policies": _policies(db, ids)}, cursor)


def _policies(db: Session, ids: Collection[UUID]) -> list[Json]:
    return [
        {"curb_policy_id": policy.id, "published_date": milliseconds(policy.published_at), **policy.content}
        for policy in db.scalars(select(Policy).where(Policy.id.in_(ids)).order_by(Policy.id))
    ]


def _zones(db: Session, ids: Sequence[UUID]) -> list[Zone]:
    rows = f"""
        SELECT {columns_of(Zone)} FROM unnest(%(ids)s::uuid[]) WITH ORDINALITY AS wanted(id, place)
        JOIN cds_zones USING (id) ORDER BY place
    """
    return [copy_of(Zone, row) for row in run_sql(db, rows, {"ids": list(ids)})]


def _dates(published: datetime, updated: datetime) -> Json:
    return {"published_date": milliseconds(published), "last_updated_date": milliseconds(updated)}


def _room(
    db: Session, city: City, page: Sequence[Zone], time: datetime | None
) -> tuple[int, dict[UUID, tuple[bool, int]]]:
    """The minute, and for each zone that has not ended whether it is open then, and its spots not booked."""
    minute = (time or clock.now()).replace(second=0, microsecond=0)
    zone_of = {zone.area_id: zone.id for zone in page if zone.ends_at is None}
    rows = run_sql(db, f"SELECT {columns_of(Area)} FROM areas WHERE id = ANY(%(ids)s)", {"ids": [*zone_of]})
    holding = Holding.EVER if minute < clock.this_minute() else Holding.LIVE
    span = minute, minute + clock.MINUTE
    kerbs = read_kerbs(db, city, [copy_of(Area, row) for row in rows], span, holding=holding)
    return milliseconds(minute), {
        zone_of[kerb.area.id]: (bool(kerb.open), max(0, kerb.room()[0][2]) if kerb.open else 0)
        for kerb in kerbs.values()
    }
