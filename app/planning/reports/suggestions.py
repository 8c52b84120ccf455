"""Travel times and longest stays that fit what check-ins show, for the council to accept."""

from collections.abc import Iterator, Mapping
from math import ceil
from typing import Any

from sqlalchemy.orm import Session

from app.booking.bookings.locks import lock_and_load_areas
from app.core.city import City
from app.core.db.database import run_sql
from app.core.errors import validated
from app.core.http.fields import MAX_STAY_MINUTES
from app.core.http.periods import Period
from app.council.areas.models import Area
from app.council.areas.service import unknown_area
from app.council.areas.travel import TravelTimes, set_travel_times
from app.council.city.schemas import CityPatch
from app.council.city.service import change_city
from app.planning.reports.facts import STAYS, scope
from app.planning.reports.schemas import AreaPeriod, DriveSuggestion, StaySuggestion, Suggestions
from app.planning.reports.street import suggest_street

DRIVES_NEEDED, STAYS_NEEDED = 5, 20
# The time between two stops also holds breaks and waits for the next slot, which only ever add to it.
# So the drive is taken to be its lower quartile.
DRIVE_QUANTILE, LONGEST_LEG = 0.25, "90 minutes"
# The longest stay should do for 19 in 20 vans, and be a round number on a sign.
STAY_QUANTILE, ROUND_MINUTES = 0.95, 5
# Smaller differences are noise.
LEAST_CHANGE_MINUTES, LEAST_CHANGE_SHARE = 2, 0.2

_DRIVES = f"""
    SELECT origin, area_id, count(*),
        percentile_cont({DRIVE_QUANTILE}) WITHIN GROUP (ORDER BY extract(epoch FROM leg) / 60)
    FROM (
        SELECT area_id, lag(area_id) OVER round AS origin,
            checked_in_at - lag(checked_out_at) OVER round AS leg
        FROM ({STAYS}) AS stays WHERE vehicle_id IS NOT NULL AND status <> 'no_show'
        WINDOW round AS (PARTITION BY vehicle_id ORDER BY starts_at)
    ) AS legs
    WHERE origin <> area_id AND leg BETWEEN interval '0' AND interval '{LONGEST_LEG}'
    GROUP BY origin, area_id HAVING count(*) >= {DRIVES_NEEDED} ORDER BY origin, area_id
"""
_STAYS = f"""
    SELECT area_id, count(*), percentile_cont(ARRAY[0.5, {STAY_QUANTILE}])
        WITHIN GROUP (ORDER BY extract(epoch FROM checked_out_at - checked_in_at) / 60)
    FROM ({STAYS}) AS stays WHERE checked_out_at IS NOT NULL
    GROUP BY area_id HAVING count(*) >= {STAYS_NEEDED} ORDER BY area_id
"""


def suggest(db: Session, city: City, period: Period) -> Suggestions:
    found, values = scope(db, city, AreaPeriod(first=period.first, last=period.last))
    areas = {area.id: area for area in found}
    return Suggestions(
        travel_times=list(_drives(db, city, areas, values)),
        stays=list(_stays(db, areas, values)),
        street=suggest_street(db, city, values),
    )


def _differs(suggested: int, current: int) -> bool:
    return abs(suggested - current) >= max(LEAST_CHANGE_MINUTES, LEAST_CHANGE_SHARE * current)


def _drives(
    db: Session, city: City, areas: Mapping[int, Area], values: Mapping[str, Any]
) -> Iterator[DriveSuggestion]:
    travel = TravelTimes(db, city, areas.values())
    for origin, goal, samples, minutes in run_sql(db, _DRIVES, values):
        if _differs(ceil(minutes), current := travel.minutes(areas[origin], areas[goal])):
            drive = {"from": areas[origin].code, "to": areas[goal].code, "minutes": ceil(minutes)}
            yield DriveSuggestion.model_validate(drive | {"current_minutes": current, "samples": samples})


def _stays(db: Session, areas: Mapping[int, Area], values: Mapping[str, Any]) -> Iterator[StaySuggestion]:
    for area_id, samples, (typical, long) in run_sql(db, _STAYS, values):
        area, longest = (
            areas[area_id],
            min(MAX_STAY_MINUTES, max(1, ceil(long / ROUND_MINUTES)) * ROUND_MINUTES),
        )
        if area.max_stay_minutes is None or _differs(longest, area.max_stay_minutes):
            yield StaySuggestion(
                area=area.code,
                max_stay_minutes=longest,
                current_minutes=area.max_stay_minutes,
                typical_minutes=round(typical),
                samples=samples,
            )


def accept(db: Session, accepted: Suggestions) -> int:
    """Other travel times stay as they are, and so do confirmed bookings."""
    areas = lock_and_load_areas(db, (stay.area for stay in accepted.stays))
    for index, stay in enumerate(accepted.stays):
        if stay.area not in areas:
            raise unknown_area(stay.area, f"stays[{index}].area")
        areas[stay.area].max_stay_minutes = stay.max_stay_minutes
    set_travel_times(db, accepted.travel_times, "travel_times")
    change_city(db, validated(CityPatch, {each.setting: each.value for each in accepted.street}))
    return len(accepted.street) + len(accepted.stays) + len(accepted.travel_times)
