"""Keeps the published zones and policies in step with the areas.

CDS promises things about the past: when an id was first published, and that it never means anything else.
So zones and policies are stored. Each call first publishes what has changed, whoever changed it.
"""

from collections import defaultdict
from datetime import datetime
from importlib.metadata import version
from math import floor
from uuid import UUID

from sqlalchemy import select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.db.database import Json, run_sql
from app.core.time import clock
from app.core.time.spans import Span
from app.council.areas.hours import Schedule
from app.council.areas.models import Area, AreaShape, Closure
from app.council.areas.places import Point, position
from app.council.tariffs.service import price_list
from app.exchange.cds import geometry
from app.exchange.cds.models import Policy, Zone
from app.exchange.cds.policies import policies_of
from app.exchange.cds.time_spans import Period, published_period, timetable
from app.exchange.cds.wire import instant_of, milliseconds, present, stable_id

AREAS_AT_ONCE = 2000
# A curb area is a neighbourhood at most. A hundredth of a degree is about a kilometre.
SQUARES_PER_DEGREE = 100

_RELEASE = version("baybook")
# A new release of either can change what the same hours come to.
_READING = version("holidays"), version("opening-hours-py")
# A row's xmin changes with every write to it, whoever writes and whatever the clock says.
_STALE = """
    SELECT id, wanted FROM (
        SELECT areas.id, stamp, CASE WHEN lat IS NOT NULL AND lon IS NOT NULL AND retired_at IS NULL THEN
            concat(%(setting)s::text, ' ', areas.xmin, ' ', area_shapes.xmin, ' ', closed) END AS wanted
        FROM areas
            LEFT JOIN area_shapes ON area_shapes.area_id = areas.id
            LEFT JOIN cds_zones ON cds_zones.area_id = areas.id AND cds_zones.ends_at IS NULL
            LEFT JOIN (
                SELECT area_id, md5(string_agg(concat(id, starts_at, ends_at), '' ORDER BY id)) AS closed
                FROM closures
                WHERE spots IS NULL AND ends_at > %(now)s GROUP BY area_id
            ) AS closures ON closures.area_id = areas.id
    ) AS stamps WHERE stamp IS DISTINCT FROM wanted
"""


def publish(db: Session, city: City) -> None:
    period, now = published_period(city), clock.now()
    setting = stable_id(
        _RELEASE, _READING, city.time_zone, city.country, city.local_holidays, period, str(city.tariff_id)
    )
    values = {"setting": setting.hex[:12], "now": now}
    if not run_sql(db, _STALE, values):
        return
    run_sql(db, "SELECT pg_advisory_xact_lock(hashtextextended('cds publishing', 0))", {})
    stale = run_sql(db, _STALE, values)
    for first in range(0, len(stale), AREAS_AT_ONCE):
        _publish(db, city, period, dict(stale[first : first + AREAS_AT_ONCE]), _whole(now))


def _publish(db: Session, city: City, period: Period, stamps: dict[int, str | None], now: datetime) -> None:
    shapes = dict(
        db.execute(select(AreaShape.area_id, AreaShape.geometry).where(AreaShape.area_id.in_(stamps))).all()
    )
    closures: defaultdict[int, list[Span]] = defaultdict(list)
    whole = select(Closure).where(Closure.area_id.in_(stamps), Closure.spots.is_(None), Closure.ends_at > now)
    for closure in db.scalars(whole):
        closures[closure.area_id].append((closure.starts_at, closure.ends_at))
    history: defaultdict[int, list[Json]] = defaultdict(list)
    published = select(Zone.__table__).where(Zone.area_id.in_(stamps)).order_by(Zone.number.desc())
    for row in db.execute(published).mappings():
        history[row["area_id"]].append(dict(row))

    prices = price_list(db, city.tariff_id)
    zones: list[Json] = []
    policies: dict[UUID, Json] = {}
    for area in db.scalars(select(Area).where(Area.id.in_(stamps))).all():
        point, earlier = None if area.retired_at else position(area), history[area.id]
        shape = point and geometry.zone_geometry(point, shapes.get(area.id))
        zone = earlier.pop(0) if earlier and earlier[0]["ends_at"] is None else None
        if zone and zone["geometry"] != shape:
            ended = max(zone["starts_at"], _whole(area.retired_at or area.updated_at))
            db.execute(update(Zone).where(Zone.id == zone["id"]).values(ends_at=ended, updated_at=now))
            earlier.insert(0, zone | {"ends_at": ended})
            zone = None
        if point is None or shape is None:
            continue
        rules = policies_of(
            area,
            timetable(Schedule.of(area, city), period),
            closures[area.id],
            prices.rates_at(area.code) if prices else (),
        )
        own = {stable_id("policy", policy): policy for policy in rules}
        policies |= own
        zone = zone or _new_zone(area, point, shape, earlier)
        is_space = area.spots == 1 and shape["type"] == "Polygon" and shape != geometry.marker(point)
        content = {
            "properties": _properties(area, list(own), earlier),
            "space_id": stable_id("space", zone["id"]) if is_space else None,
        }
        if zone | content != zone:
            zone |= content | {"updated_at": now}
        zones.append(zone | {"stamp": stamps[area.id] or ""})
    if zones:
        contents = [{"id": key, "published_at": now, "content": policy} for key, policy in policies.items()]
        db.execute(insert(Policy).on_conflict_do_nothing(), contents)
        adding = insert(Zone)
        changing = {name: adding.excluded[name] for name in ("properties", "space_id", "updated_at", "stamp")}
        db.connection().execute(adding.on_conflict_do_update(index_elements=["id"], set_=changing), zones)


def _new_zone(area: Area, point: Point, shape: Json, earlier: list[Json]) -> Json:
    return geometry.bounds(shape) | {
        "id": stable_id("zone", area.code, shape, len(earlier)),
        "area_id": area.id,
        "number": len(earlier),
        "curb_area_id": stable_id("area", *(floor(degrees * SQUARES_PER_DEGREE) for degrees in point)),
        "starts_at": _start_after(area, earlier[0]) if earlier else _whole(area.created_at),
        "ends_at": None,
        "outline": geometry.outline(shape),
        "geometry": shape,
    }


def _start_after(area: Area, previous: Json) -> datetime:
    """An area that was moved goes on at once. One that was retired, only from when it was brought back."""
    ended: datetime = previous["ends_at"]
    return max(ended, _whole(area.updated_at))


def _properties(area: Area, policy_ids: list[UUID], earlier: list[Json]) -> Json:
    return present(
        {
            "name": area.name,
            "user_zone_id": area.code,
            "num_spaces": area.spots,
            "curb_policy_ids": [str(policy_id) for policy_id in policy_ids],
            "prev_curb_zone_ids": [str(zone["id"]) for zone in earlier] or None,
            "custom_attributes": {"mode": area.mode, "hours": area.hours},
        }
    )


def _whole(instant: datetime) -> datetime:
    """Cut to the millisecond, so that a zone is valid at its own `start_date`."""
    return instant_of(milliseconds(instant))
