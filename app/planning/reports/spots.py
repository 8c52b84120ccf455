"""Which areas need more spots, and which could do with fewer."""

from math import ceil
from typing import Literal

from sqlalchemy.orm import Session

from app.core.city import City
from app.core.db.database import run_sql
from app.council.areas.models import Area
from app.planning.reports.facts import ANSWERS, REFUSALS, STAYS, scope
from app.planning.reports.schemas import AreaPeriod, SpotAdvice, SpotsOut

# More spots are advised once one stay in twenty is unmet. A dispatcher can absorb a smaller shift than this.
UNMET_SHARE, FELT_SHIFT_MINUTES = 0.05, 15
# Fewer are advised only on the evidence of a whole week.
DAYS_NEEDED = 7

_PEAKS = f"""
    SELECT area_id, max(booked), sum(arrivals) FROM (
        SELECT area_id, sum(sum(step)) OVER (PARTITION BY area_id ORDER BY instant) AS booked,
            count(*) FILTER (WHERE step > 0) AS arrivals
        FROM ({STAYS}) AS stays, LATERAL (
            VALUES (starts_at, 1),
                (greatest(starts_at, least(ends_at, date_trunc('minute', checked_out_at))), -1)
        ) AS steps (instant, step)
        WHERE status <> 'no_show' GROUP BY area_id, instant
    ) AS loads GROUP BY area_id
"""
_UNMET = f"""
    SELECT area_id, count(*) FILTER (WHERE turned_away), count(*) FROM (
        SELECT area_id, cause IS NOT NULL AS turned_away FROM ({ANSWERS}) AS answers
        WHERE cause = 'area_full' OR shift_minutes > {FELT_SHIFT_MINUTES}
        UNION ALL SELECT area_id, true FROM ({REFUSALS}) AS refusals
    ) AS unmet GROUP BY area_id
"""


def spot_advice(db: Session, city: City, query: AreaPeriod) -> SpotsOut:
    """The areas that are shortest of spots come first."""
    (areas, values), (first, last) = scope(db, city, query), query.dates(city)
    booked = {area: (int(peak), int(count)) for area, peak, count in run_sql(db, _PEAKS, values)}
    unmet = {area: counts for area, *counts in run_sql(db, _UNMET, values)}
    items = []
    for area in areas:
        (peak, bookings), (turned_away, missed) = booked.get(area.id, (0, 0)), unmet.get(area.id, (0, 0))
        long_enough = (
            min(last, city.today()) - max(first, city.date_of(area.created_at))
        ).days + 1 >= DAYS_NEEDED
        items.append(_advice(area, peak, missed / max(1, bookings + turned_away, missed), long_enough))
    return SpotsOut(first=first, last=last, items=sorted(items, key=lambda item: -item.unmet_share))


def _advice(area: Area, peak: int, share: float, long_enough: bool) -> SpotAdvice:
    advice: Literal["more", "fewer", "keep"] = "keep"
    suggested = area.spots
    # Where the spots were never all booked, something else shifted the stays: hours, closures or drives.
    if share >= UNMET_SHARE and peak >= area.spots:
        advice, suggested = "more", area.spots + ceil(share * area.spots)
    elif long_enough and share < UNMET_SHARE and max(1, peak) < area.spots:
        advice, suggested = "fewer", max(1, peak)
    return SpotAdvice(
        area=area.code,
        name=area.name,
        spots=area.spots,
        peak_spots=peak,
        unmet_share=round(share, 4),
        advice=advice,
        suggested_spots=suggested,
    )
