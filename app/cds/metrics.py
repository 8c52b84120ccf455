"""The Metrics API: sessions and hourly aggregates, as CSV that is sent while it is read."""

from codecs import BOM_UTF8
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, get_args

from sqlalchemy import text
from sqlalchemy.orm import Session

from app.cds import activity
from app.cds.activity import CHECK_IN, CHECK_OUT
from app.cds.events import HOUR, stay_event_id, vehicle_fields
from app.cds.places import find_all
from app.cds.queries import AggregatesQuery, Metric, SessionsQuery
from app.cds.wire import CSV, instant_of, milliseconds, versioned
from app.core import clock
from app.core.city import DAY, City
from app.core.downloads import Download
from app.core.spans import Span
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
_CHOSEN = "unnest(CAST(:zones AS uuid[])) WITH ORDINALITY AS chosen(zone_id, nearness)"
_SESSIONS = f"""
    SELECT sessions.kind, sessions.booking_id, start_id, end_id, began, ended, sessions.zone_id,
        sessions.curb_area_id, space_id, lat, lon, vehicles.kind AS vehicle_kind, length_metres,
        opening.detail AS opening, closing.detail AS closing
    FROM {activity.SESSIONS}
        LEFT JOIN {_CHOSEN} USING (zone_id)
        LEFT JOIN cds_zones ON cds_zones.id = sessions.zone_id LEFT JOIN areas ON areas.id = area_id
        LEFT JOIN vehicles ON vehicles.id = vehicle_id
        LEFT JOIN sensor_events AS opening ON opening.id = start_id
        LEFT JOIN sensor_events AS closing ON closing.id = end_id
    WHERE coalesce(began, ended) >= :since AND coalesce(began, ended) < :until
        AND (:anywhere OR nearness IS NOT NULL OR sessions.curb_area_id = :curb_area)
    ORDER BY CASE WHEN :by_distance THEN nearness END, coalesce(began, ended) DESC, 2, start_id, end_id
"""
# Hours are numbered by their place in `hours`, the instants at which the city's hours begin.
_AGGREGATES = f"""
    WITH parked AS (
        SELECT zone_id, began, ended FROM {activity.SESSIONS}
        WHERE kind = 'parking' AND coalesce(ended, began) >= :since AND coalesce(began, ended) < :until
    ), places AS (
        SELECT zone_id, nearness, {{place}} AS place, CASE WHEN ends_at IS NULL OR {{place}} = zone_id
            THEN spots ELSE 0 END AS spots
        FROM {_CHOSEN} JOIN cds_zones ON cds_zones.id = zone_id JOIN areas ON areas.id = area_id
    ), hours AS (
        SELECT number::int AS hour, starts, lead(starts) OVER (ORDER BY number) AS ends
        FROM unnest(CAST(:hours AS timestamptz[])) WITH ORDINALITY AS bounds(starts, number)
    ), facts AS (
        SELECT zone_id, width_bucket(coalesce(began, ended), CAST(:hours AS timestamptz[])) AS hour,
            1 AS sessions, 0 AS events, ended - began AS dwell, interval '0' AS used
        FROM parked WHERE coalesce(began, ended) >= :since
        UNION ALL
        SELECT zone_id, hour, 0, 0, NULL, least(ended, ends) - greatest(began, starts)
        FROM (
            SELECT *, generate_series(
                width_bucket(began, CAST(:hours AS timestamptz[])),
                width_bucket(ended, CAST(:hours AS timestamptz[]))
            ) AS hour FROM parked
        ) AS pieces JOIN hours USING (hour) WHERE ends IS NOT NULL AND ended > starts
        UNION ALL
        SELECT zone_id, width_bucket(at, CAST(:hours AS timestamptz[])), 0, 1, NULL, interval '0'
        FROM {activity.EVENTS}
    )
    SELECT place, hour, sessions, events, dwell, used, spots
    FROM (
        SELECT place, hour, sum(sessions) AS sessions, sum(events) AS events, avg(dwell) AS dwell,
            sum(used) AS used
        FROM facts JOIN places USING (zone_id) GROUP BY place, hour
    ) AS totals JOIN (
        SELECT place, min(nearness) AS nearness, greatest(sum(spots), 1) AS spots FROM places GROUP BY place
    ) AS sizes USING (place)
    ORDER BY nearness, hour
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


def _zones(db: Session, query: SessionsQuery) -> list[Any]:
    conditions = [_PLACE[query.curb_place_type]] if query.curb_place_type else []
    return find_all(db, "cds_zones", query, conditions, place=query.curb_place_id)


def _stream(db: Session, sql: str, values: dict[str, Any]) -> Iterable[Any]:
    # Postgres plans a cursor for its first rows, unless it is told that all are wanted.
    db.execute(text("SET LOCAL cursor_tuple_fraction = 1"))
    return db.execute(text(sql), values, execution_options={"yield_per": ROWS_AT_ONCE})


def _sessions(db: Session, query: SessionsQuery) -> Iterator[Sequence[Any]]:
    unbounded = query.min_lat is None and query.radius is None
    anywhere = unbounded and query.curb_place_type is None
    values = activity.during(*_period(db, query)) | {
        "zones": [] if anywhere else _zones(db, query),
        "anywhere": anywhere,
        "by_distance": query.radius is not None,
        "curb_area": query.curb_place_id if unbounded and query.curb_place_type == "area" else None,
    }
    for row in _stream(db, _SESSIONS, values):
        sensed = (row.closing or {}) | (row.opening or {})
        vehicle = sensed | {k: v for k, v in vehicle_fields(row.vehicle_kind, row.length_metres).items() if v}
        ids, positions, times = list[Any](), list[Any](), list[Any]()
        for source, at, pushed_id, detail in (
            (CHECK_IN, row.began, row.start_id, row.opening),
            (CHECK_OUT, row.ended, row.end_id, row.closing),
        ):
            location = (detail or {}).get("event_location")
            ids.append(at and (pushed_id or stay_event_id(row.booking_id, source)))
            positions += location["coordinates"][::-1] if location else [at and row.lat, at and row.lon]
            times.append(at and milliseconds(at))
        session_id = row.booking_id or sensed.get("event_session_id")
        place = row.zone_id, row.curb_area_id, row.space_id
        size = vehicle.get("vehicle_length"), vehicle.get("vehicle_type")
        yield row.kind, session_id, *ids, *positions, *times, *place, *size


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
    column = {"area": "curb_area_id", "space": "space_id"}.get(kind, "zone_id")
    values = activity.during(bounds[0], bounds[-1]) | {"zones": _zones(db, query), "hours": bounds}
    wanted = [query.metric_type] if query.metric_type else get_args(Metric)
    for place, hour, count, events, dwell, used, spots in _stream(
        db, _AGGREGATES.format(place=column), values
    ):
        length, (day, hour_of_day) = bounds[hour] - bounds[hour - 1], names[hour - 1]
        figures = {
            "total_sessions": count,
            "total_events": events,
            "turnover": round(count / (length / HOUR), 2),
            "average_dwell_time": None if dwell is None else round(dwell / clock.MINUTE, 2),
            "occupancy_percent": round(used / length / spots, 4),
        }
        for metric in wanted:
            if figures[metric] is not None:
                yield kind, place, metric, day.isoformat(), hour_of_day, figures[metric]
