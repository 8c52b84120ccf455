"""The Metrics API: sessions and hourly aggregates, as CSV that is sent while it is read."""

import json
from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, get_args

from sqlalchemy import text
from sqlalchemy.orm import Session

from app.core.city import DAY, City
from app.core.db.database import run_sql
from app.core.http.downloads import Download
from app.core.time import clock
from app.core.time.spans import Span
from app.exchange.cds import activity
from app.exchange.cds.activity import CHECK_IN, CHECK_OUT
from app.exchange.cds.events import HOUR, stay_event_id, vehicle_fields
from app.exchange.cds.places import find_all
from app.exchange.cds.queries import AggregatesQuery, Metric, SessionsQuery
from app.exchange.cds.wire import CSV, instant_of, milliseconds, present, versioned
from app.formats.table_writer import csv_chunks

USUAL_PERIOD = 31 * DAY
ROWS_AT_ONCE = 2000

SESSION_COLUMNS = (
    "session_type",
    "event_session_id",
    "event_id_start",
    "event_id_end",
    "event_location_start_latitude",
    "event_location_start_longitude",
    "event_location_end_latitude",
    "event_location_end_longitude",
    "event_time_start",
    "event_time_end",
    "curb_zone_id",
    "curb_area_ids",
    "curb_space_id",
    "vehicle_length",
    "vehicle_type",
)
AGGREGATE_COLUMNS = "curb_place_type", "curb_place_id", "metric_type", "date", "hour", "value"

_PLACE = {
    "area": "curb_area_id = %(place)s",
    "zone": "id = %(place)s",
    "space": "space_id = %(place)s",
    "object": "false",
}
_FIRST = """SELECT least(
    (SELECT min(checked_in_at) FROM bookings), (SELECT min(at) FROM sensor_events),
    (SELECT min(at) FROM violations)
)"""
_AMONG = "zone_id = ANY(CAST(:zones AS uuid[]))"
# A look-up, and not a join, since Postgres can only guess at the number of rows here.
_NEARNESS = "CAST(:ranks AS jsonb) -> CAST({zone} AS text)"
_SESSIONS = f"""
    SELECT sessions.kind, sessions.booking_id, start_id, end_id, began, ended, opening.detail, closing.detail,
        lat, lon, vehicles.kind, length_metres,
        CAST(sessions.zone_id AS text), CAST(sessions.curb_area_id AS text), CAST(space_id AS text)
    FROM (SELECT * FROM {activity.SESSIONS} WHERE {{among}}) AS sessions
        LEFT JOIN cds_zones ON cds_zones.id = sessions.zone_id LEFT JOIN areas ON areas.id = area_id
        LEFT JOIN vehicles ON vehicles.id = vehicle_id
        LEFT JOIN sensor_events AS opening ON opening.id = start_id
        LEFT JOIN sensor_events AS closing ON closing.id = end_id
    WHERE coalesce(began, ended) >= :since AND coalesce(began, ended) < :until
    ORDER BY {_NEARNESS.format(zone="sessions.zone_id")},
        coalesce(began, ended) DESC, 2, start_id, end_id
"""
_HOURS = "(CAST(:hours AS timestamptz[]))"
# Hours are numbered by their place in `hours`, the instants at which the city's hours begin.
_AGGREGATES = f"""
    SELECT place, hour, sessions, events, dwell, used FROM (
        SELECT coalesce(CAST(:place AS uuid), zone_id) AS place, hour, sum(sessions) AS sessions,
            sum(events) AS events, avg(dwell) AS dwell, coalesce(sum(used), interval '0') AS used
        FROM (
            SELECT zone_id, hour, (hour = first)::int AS sessions, 0 AS events,
                CASE WHEN hour = first THEN ended - began END AS dwell,
                CASE WHEN began < ended
                    THEN least(ended, {_HOURS}[hour + 1]) - greatest(began, {_HOURS}[hour]) END AS used
            FROM (
                SELECT *, generate_series(first, greatest(first, last)) AS hour FROM (
                    SELECT zone_id, began, ended, width_bucket(coalesce(began, ended), {_HOURS}) AS first,
                        width_bucket(ended - interval '1 microsecond', {_HOURS}) AS last
                    FROM {activity.SESSIONS}
                    WHERE kind = 'parking' AND coalesce(ended, began) >= :since AND {{among}}
                ) AS parked
            ) AS pieces WHERE hour BETWEEN 1 AND cardinality({_HOURS}) - 1
            UNION ALL
            SELECT zone_id, width_bucket(at, {_HOURS}), 0, 1, NULL, NULL
            FROM {activity.EVENTS} WHERE {{among}}
        ) AS facts GROUP BY 1, 2
    ) AS totals
    ORDER BY {_NEARNESS.format(zone="place")}, place, hour
"""
_SPOTS = """
    SELECT cds_zones.id, spots, ends_at IS NULL FROM cds_zones JOIN areas ON areas.id = area_id
    WHERE cds_zones.id = ANY(%(zones)s)
"""


def sessions(query: SessionsQuery) -> Download:
    return Download("sessions.csv", versioned(CSV), lambda db: _csv(SESSION_COLUMNS, _sessions(db, query)))


def aggregates(city: City, query: AggregatesQuery) -> Download:
    return Download(
        "aggregates.csv", versioned(CSV), lambda db: _csv(AGGREGATE_COLUMNS, _aggregates(db, city, query))
    )


def _csv(headings: Sequence[str], rows: Iterator[Sequence[Any]]) -> Iterator[bytes]:
    """For programs, so without the byte-order mark, which they would read as part of the first heading."""
    chunks = csv_chunks(headings, rows)
    yield next(chunks).removeprefix(BOM_UTF8)
    yield from chunks


def _period(db: Session, query: SessionsQuery) -> Span:
    """Cut to the time in which anything happened, so that a range without bounds costs no more."""
    latest = clock.now() + clock.GRACE + clock.MINUTE
    until = latest if query.end_time is None else min(latest, instant_of(query.end_time))
    since = until - USUAL_PERIOD if query.start_time is None else instant_of(query.start_time)
    return min(until, max(since, db.scalar(text(_FIRST)) or until)), until


def _scope(db: Session, query: SessionsQuery) -> tuple[str, dict[str, Any]]:
    """The condition for being at the place asked for, and the values of that and of the order."""
    kind, place = query.curb_place_type, query.curb_place_id
    zones = find_all(db, "cds_zones", query, [_PLACE[kind]] if kind else [], place=place)
    ranks = {str(zone): rank for rank, zone in enumerate(zones if query.radius is not None else ())}
    among = _AMONG
    if query.min_lat is None and query.radius is None:
        # An event may name a curb area and no zone.
        among = {None: "true", "area": "curb_area_id = :place"}.get(kind, _AMONG)
    return among, {"zones": zones, "ranks": json.dumps(ranks), "place": place}


def _stream(db: Session, sql: str, values: dict[str, Any]) -> Iterable[Any]:
    # Postgres plans a cursor for its first rows, unless it is told that all are wanted.
    db.execute(text("SET LOCAL cursor_tuple_fraction = 1"))
    return db.execute(text(sql), values, execution_options={"yield_per": ROWS_AT_ONCE})


def _sessions(db: Session, query: SessionsQuery) -> Iterator[Sequence[Any]]:
    among, values = _scope(db, query)
    for row in _stream(db, _SESSIONS.format(among=among), values | activity.during(*_period(db, query))):
        kind, booking_id, start_id, end_id, began, ended, opening, closing, lat, lon, *rest = row
        vehicle_kind, metres, *place = rest
        known = (closing or {}) | (opening or {}) | present(vehicle_fields(vehicle_kind, metres))
        ids, positions, times = list[Any](), list[Any](), list[Any]()
        for source, at, pushed_id, detail in (
            (CHECK_IN, began, start_id, opening),
            (CHECK_OUT, ended, end_id, closing),
        ):
            location = (detail or {}).get("event_location")
            ids.append(at and (pushed_id or stay_event_id(booking_id, source)))
            positions += location["coordinates"][::-1] if location else [at and lat, at and lon]
            times.append(at and milliseconds(at))
        size = known.get("vehicle_length"), known.get("vehicle_type")
        yield kind, booking_id or known.get("event_session_id"), *ids, *positions, *times, *place, *size


def _hours(city: City, period: Span) -> tuple[list[datetime], list[tuple[date, int]]]:
    """The bounds and names of the city's hours that touch the period. One that the clocks repeat is one."""
    bounds: list[datetime] = []
    names: list[tuple[date, int]] = []
    at = period[0].replace(second=0, microsecond=0) - HOUR
    while not bounds or bounds[-1] < period[1]:
        at -= city.local(at).minute * clock.MINUTE
        if (name := (city.date_of(at), city.local(at).hour)) not in names[-1:]:
            if at <= period[0]:
                bounds, names = [], []
            bounds.append(at)
            names.append(name)
        at += HOUR
    return bounds, names


def _aggregates(db: Session, city: City, query: AggregatesQuery) -> Iterator[Sequence[Any]]:
    kind, period = query.curb_place_type or "zone", _period(db, query)
    if period[0] == period[1]:
        return
    bounds, names = _hours(city, period)
    among, values = _scope(db, query)
    sizes = run_sql(db, _SPOTS, {"zones": values["zones"]})
    spots = {zone: count for zone, count, _ in sizes}
    if kind != "zone":
        spots = {query.curb_place_id: max(1, sum(count for _, count, current in sizes if current))}
    values |= activity.during(bounds[0], bounds[-1]) | {"hours": bounds}
    wanted = [query.metric_type] if query.metric_type else get_args(Metric)
    for place, hour, count, events, dwell, used in _stream(db, _AGGREGATES.format(among=among), values):
        if place not in spots:
            continue
        name = str(place)
        length, (day, hour_of_day) = bounds[hour] - bounds[hour - 1], names[hour - 1]
        figures = {
            "total_sessions": count,
            "total_events": events,
            "turnover": round(count / (length / HOUR), 2),
            "average_dwell_time": None if dwell is None else round(dwell / clock.MINUTE, 2),
            "occupancy_percent": round(used / length / spots[place], 4),
        }
        for metric in wanted:
            if figures[metric] is not None:
                yield kind, name, metric, day.isoformat(), hour_of_day, figures[metric]
