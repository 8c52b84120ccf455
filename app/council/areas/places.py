"""Distances as the crow flies, and the areas around a point."""

from math import asin, cos, degrees, radians, sin, sqrt

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.council.areas.models import IN_SERVICE, Area

Point = tuple[float, float]
"""Latitude and longitude."""

EARTH_RADIUS_METRES = 6_371_000


def position(area: Area) -> Point | None:
    return None if area.lat is None or area.lon is None else (area.lat, area.lon)


def metres_between(one: Point, other: Point) -> float:
    lat1, lon1, lat2, lon2 = map(radians, (*one, *other))
    haversine = sin((lat2 - lat1) / 2) ** 2 + cos(lat1) * cos(lat2) * sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_METRES * asin(min(1.0, sqrt(haversine)))


def codes_around(db: Session, point: Point, metres: int) -> list[tuple[int, str]]:
    """The distance and code of each area within reach, nearest first."""
    lat, lon = point
    rise = degrees((metres + 1) / EARTH_RADIUS_METRES)
    box = select(Area.code, Area.lat, Area.lon).where(Area.lat.between(lat - rise, lat + rise), IN_SERVICE)
    run = rise / max(cos(radians(min(90.0, abs(lat) + rise))), 1e-9)
    if abs(lon) + run < 180:
        box = box.where(Area.lon.between(lon - run, lon + run))
    found = [
        (round(metres_between(point, (area_lat, area_lon))), code)
        for code, area_lat, area_lon in db.execute(box)
        if area_lat is not None and area_lon is not None
    ]
    return sorted(near for near in found if near[0] <= metres)
