"""The rows that reports count. Each is read by an index range, so older rows cost nothing."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.time import clock
from app.council.areas.models import Area
from app.council.areas.service import named_areas
from app.planning.reports.schemas import AreaPeriod

# `OFFSET 0` keeps Postgres from trading the index ranges for a scan of the whole table.
STAYS = """
    SELECT stays.* FROM unnest(%(areas)s::int[]) AS area, LATERAL (
        SELECT area_id, carrier_id, vehicle_id, starts_at, ends_at, status, checked_in_at, checked_out_at
        FROM bookings
        WHERE area_id = area AND starts_at >= %(start)s AND starts_at < %(end)s AND status <> 'cancelled'
        OFFSET 0
    ) AS stays
"""
ANSWERS = """
    SELECT answers.* FROM unnest(%(areas)s::int[]) AS area, LATERAL (
        SELECT area_id, carrier_id, earliest, minutes, shift_minutes, cause FROM requests
        WHERE area_id = area AND earliest >= %(start)s AND earliest < %(end)s
            AND (shift_minutes IS NOT NULL OR cause IS NOT NULL) OFFSET 0
    ) AS answers
"""
REFUSALS = (
    "SELECT * FROM refusals WHERE starts_at >= %(start)s AND starts_at < %(end)s AND area_id = ANY(%(areas)s)"
)


def scope(db: Session, city: City, query: AreaPeriod) -> tuple[Sequence[Area], dict[str, Any]]:
    """The areas asked for, and the values for the SQL above."""
    start, end = query.span(city)
    areas = (
        named_areas(db, [query.area], "area")
        if query.area
        else db.scalars(select(Area).order_by(Area.code)).all()
    )
    values = {"areas": [area.id for area in areas], "start": start, "end": end}
    return areas, values | {"zone": city.time_zone, "now": clock.now(), "grace": clock.GRACE}
