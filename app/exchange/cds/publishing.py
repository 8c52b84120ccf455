"""Keeps the published zones and policies in step with the areas.

CDS promises things about the past: when an id was first published, and that it never means anything else.
So zones and policies are stored. A chore publishes what has changed, whoever changed it, and each call first
publishes whatever that has not reached yet.
"""

from collections import defaultdict
from datetime import datetime
from importlib.metadata import version
from math import floor
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.core.city import City, read_city
from app.core.db.database import Json, columns_of, copy_of, in_transaction, run_sql
from app.core.time import clock
from app.core.time.spans import Span
from app.council.areas.hours import Schedule
from app.council.areas.models import Area, Closure
from app.council.areas.places import Point, position
from app.council.tariffs.service import price_list
from app.exchange.cds import geometry
from app.exchange.cds.models import Policy, Zone
from app.exchange.cds.policies import limits_of, policies_of
from app.exchange.cds.time_spans import Period, published_period, timetable
from app.exchange.cds.wire import instant_of, milliseconds, present, stable_id
from app.formats.collector import full_collections_put_off

AREAS_AT_ONCE = 2000
# About a second of the chore, during which a call waits for it.
AREAS_A_TRANSACTION = 10_000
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
_COLUMNS = ", ".join(Zone.__table__.columns.keys())
# In the order in which areas are locked, since a new zone takes a share of its area's lock.
_ADD_ZONES = f"""
    INSERT INTO cds_zones ({_COLUMNS})
    SELECT {_COLUMNS} FROM jsonb_populate_recordset(NULL::cds_zones, %(rows)s::jsonb) ORDER BY area_id
"""
_RENEW_ZONES = """
    UPDATE cds_zones SET properties = given.properties, space_id = given.space_id,
        updated_at = given.updated_at, stamp = given.stamp, ends_at = given.ends_at
    FROM jsonb_populate_recordset(NULL::cds_zones, %(rows)s::jsonb) AS given
    WHERE cds_zones.id = given.id AND cds_zones.area_id = ANY(%(areas)s)
"""
_REMEMBERED = "id", "starts_at", "ends_at", "updated_at", "stamp", "space_id", "geometry", "properties"
_HISTORY = f"""
    SELECT area_id, {", ".join(_REMEMBERED)} FROM cds_zones
    WHERE area_id = ANY(%(areas)s) ORDER BY number DESC
"""


def publish(db: Session, city: City, most: int | None = None) -> bool:
    """Says whether it has left any, because there were over `most`."""
    period, now = published_period(city), clock.now()
    setting = stable_id(
        _RELEASE, _READING, city.time_zone, city.country, city.local_holidays, period, str(city.tariff_id)
    )
    values = {"setting": setting.hex[:12], "now": now}
    if not run_sql(db, f"{_STALE} LIMIT 1", values):
        return False
    run_sql(db, "SELECT pg_advisory_xact_lock(hashtextextended('cds publishing', 0))", {})
    stale = sorted(run_sql(db, _STALE, values))
    taken, rules = stale[:most], _Rules(db, city, period)
    with full_collections_put_off():
        for first in range(0, len(taken), AREAS_AT_ONCE):
            _publish(db, rules, dict(taken[first : first + AREAS_AT_ONCE]), _whole(now))
    return len(taken) < len(stale)


def publish_ahead() -> None:
    """So that callers seldom find anything left to do."""
    while in_transaction(lambda db: publish(db, read_city(db), AREAS_A_TRANSACTION)):
        pass


class _Rules:
    """Most areas of a city share their policies with many others."""

    def __init__(self, db: Session, city: City, period: Period) -> None:
        self._city, self._period, self._prices = city, period, price_list(db, city.tariff_id)
        self._known: dict[object, dict[UUID, Json]] = {}

    def policies(self, area: Area, closures: list[Span]) -> dict[UUID, Json]:
        schedule = Schedule.of(area, self._city)
        rates = self._prices.rates_at(area.code) if self._prices else ()
        key = schedule, repr(limits_of(area)), tuple(closures), tuple(rates)
        if key not in self._known:
            made = policies_of(area, timetable(schedule, self._period), closures, rates)
            self._known[key] = {stable_id("policy", policy): policy for policy in made}
        return self._known[key]


def _publish(db: Session, rules: _Rules, stamps: dict[int, str | None], now: datetime) -> None:
    these = {"areas": list(stamps)}
    shapes = dict(
        run_sql(db, "SELECT area_id, geometry FROM area_shapes WHERE area_id = ANY(%(areas)s)", these)
    )
    closures: defaultdict[int, list[Span]] = defaultdict(list)
    whole = select(Closure).where(Closure.area_id.in_(stamps), Closure.spots.is_(None), Closure.ends_at > now)
    for closure in db.scalars(whole):
        closures[closure.area_id].append((closure.starts_at, closure.ends_at))
    history: defaultdict[int, list[Json]] = defaultdict(list)
    for area_id, *values in run_sql(db, _HISTORY, these):
        history[area_id].append(dict(zip(_REMEMBERED, values, strict=True)))

    added, renewed, policies = list[Json](), list[Json](), dict[UUID, Json]()
    for row in run_sql(db, f"SELECT {columns_of(Area)} FROM areas WHERE id = ANY(%(areas)s)", these):
        area = copy_of(Area, row)
        point, earlier = None if area.retired_at else position(area), history[area.id]
        shape = point and geometry.zone_geometry(point, shapes.get(area.id))
        zone = earlier.pop(0) if earlier and earlier[0]["ends_at"] is None else None
        if zone and zone.pop("geometry") != shape:
            ended = max(zone["starts_at"], _whole(area.retired_at or area.updated_at))
            renewed.append(zone | {"ends_at": ended, "updated_at": now})
            earlier.insert(0, renewed[-1])
            zone = None
        if point is None or shape is None:
            continue
        own = rules.policies(area, closures[area.id])
        policies |= own
        (renewed if zone else added).append(zone := zone or _new_zone(area, point, shape, earlier))
        is_space = area.spots == 1 and shape["type"] == "Polygon" and area.id in shapes
        content = {
            "properties": _properties(area, list(own), earlier),
            "space_id": stable_id("space", zone["id"])
            if is_space and shape != geometry.marker(point)
            else None,
        }
        if zone | content != zone:
            zone |= content | {"updated_at": now}
        zone["stamp"] = stamps[area.id] or ""
    if policies:
        contents = [{"id": key, "published_at": now, "content": policy} for key, policy in policies.items()]
        db.execute(insert(Policy).on_conflict_do_nothing(), contents)
    run_sql(db, _RENEW_ZONES, these | {"rows": to_json(renewed).decode()})
    run_sql(db, _ADD_ZONES, {"rows": to_json(added).decode()})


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
