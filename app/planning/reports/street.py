"""What check-ins and sensors show of the street: how late vans are, and how the nights' forecasts fared."""

from collections.abc import Mapping
from math import hypot
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.city import DAY, City
from app.core.db.database import run_sql
from app.council.areas.models import Area
from app.engine.street.model import GAMMA_MEDIAN, GAMMA_SHAPE, MAX_LATENESS, TIGHT_CHANCE
from app.planning.reports.facts import scope
from app.planning.reports.schemas import AreaPeriod, ForecastOut, ForecastRow, StreetSetting, StreetSuggestion

ARRIVALS_NEEDED, STAYS_NEEDED = 30, 30
# Further from its slot than this, a van was on another errand. Closer to its booking, it booked at the kerb.
FURTHEST, BOOKED_AHEAD = "120 minutes", "15 minutes"
# The root mean square of the model's misses, where the lateness is 1.
SQUARES_A_LATENESS = hypot(1, (GAMMA_SHAPE - GAMMA_MEDIAN) / 2)

# A sensor sees a van that is too early to check in, and one whose driver does not.
_SEEN = """
    SELECT stays.*, least(checked_in_at, sensed.came) AS came, coalesce(sensed.went, checked_out_at) AS went,
        coalesce(promised_at, starts_at) AS due,
        coalesce(promised_minutes, extract(epoch FROM ends_at - starts_at) / 60) AS booked_minutes
    FROM unnest(%(areas)s::int[]) AS area, LATERAL (
        SELECT * FROM bookings WHERE area_id = area AND starts_at >= %(start)s
            AND starts_at < %(end)s OFFSET 0
    ) AS stays, LATERAL (
        SELECT min(at) FILTER (WHERE type = 'park_start') AS came,
            max(at) FILTER (WHERE type = 'park_end') AS went
        FROM sensor_events WHERE booking_id = stays.id
    ) AS sensed
"""
_HABITS = f"""
    SELECT count(*), sqrt(avg(miss * miss)), count(ratio), avg(ratio), stddev_pop(ln(ratio)) FROM (
        SELECT extract(epoch FROM came - due) / 60 AS miss, CASE WHEN went > came + interval '1 minute'
            THEN least(extract(epoch FROM went - came) / 60 / booked_minutes, 5) END AS ratio
        FROM ({_SEEN}) AS seen
        WHERE came BETWEEN due - interval '{FURTHEST}' AND due + interval '{FURTHEST}'
            AND created_at < due - interval '{BOOKED_AHEAD}'
    ) AS arrivals
"""
# A van was blocked if its driver said so, or if as many others as there are spots were seen there when it
# came.
_OUTCOMES = f"""
    WITH seen AS ({_SEEN}), present AS (
        SELECT id, sum(step) OVER (PARTITION BY area_id ORDER BY at, step, id) AS vans, step FROM seen,
            LATERAL (
            VALUES (came, 1), (greatest(came + interval '1 second', coalesce(went, ends_at)), -1)
        ) AS steps (at, step) WHERE came IS NOT NULL
    ), forecasts AS (
        SELECT DISTINCT ON (slot.key) runs.area_id, slot.key::uuid AS request_id,
            slot.value::int / 100.0 AS chance
        FROM runs, jsonb_each_text(blocked) AS slot
        WHERE day BETWEEN %(first)s AND %(last)s AND NOT dry_run AND state = 'done'
            AND runs.area_id = ANY(%(asked)s)
    )
    SELECT forecasts.area_id, count(*), sum(chance), count(*) FILTER (WHERE chance >= {TIGHT_CHANCE}),
        count(*) FILTER (WHERE known), coalesce(sum(chance) FILTER (WHERE known), 0),
        count(*) FILTER (WHERE reported OR vans > spots)
    FROM forecasts LEFT JOIN seen USING (request_id) LEFT JOIN areas ON areas.id = seen.area_id
        LEFT JOIN present ON present.id = seen.id AND step = 1,
        LATERAL (SELECT EXISTS (SELECT FROM taken_spots WHERE booking_id = seen.id) AS reported) AS reports,
        LATERAL (SELECT reported OR came IS NOT NULL AS known) AS outcome
    GROUP BY forecasts.area_id
"""


def suggest_street(db: Session, city: City, values: Mapping[str, Any]) -> list[StreetSuggestion]:
    """Only where enough was seen, and the figure differs by more than noise."""
    ((arrivals, lateness, stays, ratio, spread),) = run_sql(db, _HABITS, values)
    found: list[tuple[StreetSetting, float, int, int]] = []
    if arrivals >= ARRIVALS_NEEDED:
        found.append(
            ("lateness_minutes", min(MAX_LATENESS, float(lateness) / SQUARES_A_LATENESS), arrivals, 2)
        )
    if stays >= STAYS_NEEDED:
        found.append(("overstay_percent", min(200, max(-50, 100 * (float(ratio) - 1))), stays, 5))
        found.append(("stay_spread_percent", min(100, 100 * float(spread)), stays, 5))
    return [
        StreetSuggestion(setting=name, value=round(value), current=getattr(city, name), samples=samples)
        for name, value, samples, noise in found
        if abs(value - getattr(city, name)) >= noise
    ]


def forecast_report(db: Session, city: City, query: AreaPeriod) -> ForecastOut:
    (first, last), (asked, values) = query.dates(city), scope(db, city, query)
    # A slot may lie at another area than its request, and after midnight.
    values |= {
        "asked": values["areas"],
        "areas": list(db.scalars(select(Area.id))),
        "end": values["end"] + DAY,
    }
    found = {
        area_id: row for area_id, *row in run_sql(db, _OUTCOMES, values | {"first": first, "last": last})
    }
    names = "slots", "expected_blocked", "tight", "seen", "expected_among_seen", "blocked"
    items = [
        ForecastRow.model_validate(
            {"area": area.code, "name": area.name, **dict(zip(names, found[area.id], strict=True))}
        )
        for area in asked
        if area.id in found
    ]
    return ForecastOut(first=first, last=last, items=items)
