"""A zone's geometry: one polygon or one line, valid under RFC 7946."""

from collections.abc import Iterator
from itertools import pairwise
from math import cos, dist, radians

from shapely import LinearRing, LineString

from app.core.db.database import Json
from app.council.areas.places import EARTH_RADIUS_METRES, Point

Line = list[list[float]]
"""Positions, each a longitude and a latitude."""

METRES_PER_DEGREE = radians(EARTH_RADIUS_METRES)
# Marks an area whose extent is not known. Narrower than a van, so that it does not reach a neighbour.
MARKER_METRES = 2
# About a centimetre.
DECIMALS = 7


def zone_geometry(point: Point, shape: Json | None) -> Json:
    """A zone is one stretch of kerb, so of several parts that do not join it takes the longest."""
    parts: list[Json] = []
    for part in _parts(shape) if shape else ():
        last = parts[-1] if parts else None
        if last and last["type"] == "LineString" == part["type"] and _points(last)[-1] == _points(part)[0]:
            last["coordinates"] += part["coordinates"][1:]
        else:
            parts.append(part)
    if not parts:
        return marker(point)
    return max(parts, key=lambda part: LineString(_in_metres(part)).length)


def marker(point: Point) -> Json:
    lat, lon = point
    rise = MARKER_METRES / 2 / METRES_PER_DEGREE
    run = min(rise / cos(radians(lat)), 1)
    return rectangle(lat - rise, lon - run, lat + rise, lon + run)


def rectangle(south: float, west: float, north: float, east: float) -> Json:
    south, north = (round(max(-90, min(90, lat)), DECIMALS) for lat in (south, north))
    west, east = (round(max(-180, min(180, lon)), DECIMALS) for lon in (west, east))
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    return {"type": "Polygon", "coordinates": [ring]}


def bounds(geometry: Json) -> dict[str, float]:
    lons, lats = zip(*_points(geometry), strict=True)
    return {"south": min(lats), "west": min(lons), "north": max(lats), "east": max(lons)}


def outline(geometry: Json) -> str:
    """As a Postgres polygon. A line goes there and back, and so encloses nothing."""
    points = _in_metres(geometry)
    if geometry["type"] == "LineString":
        points += points[-2:0:-1]
    return ",".join(f"({x:.3f},{y:.3f})" for x, y in points)


def length_in_centimetres(geometry: Json) -> int:
    """How far it reaches in the direction of its longest side, which is taken to be the kerb."""
    points = _in_metres(geometry)
    (x0, y0), (x1, y1) = side = max(pairwise(points), key=lambda edge: dist(*edge))
    along = [(x * (x1 - x0) + y * (y1 - y0)) / dist(*side) for x, y in points]
    return max(1, round(100 * (max(along) - min(along))))


def _points(geometry: Json) -> Line:
    points: Line = geometry["coordinates"][0] if geometry["type"] == "Polygon" else geometry["coordinates"]
    return points


def _in_metres(geometry: Json) -> list[tuple[float, float]]:
    box = bounds(geometry)
    across = METRES_PER_DEGREE * cos(radians(box["south"]))
    return [
        ((lon - box["west"]) * across, (lat - box["south"]) * METRES_PER_DEGREE)
        for lon, lat in _points(geometry)
    ]


def _parts(shape: Json) -> Iterator[Json]:
    """The lines and polygons that have some extent."""
    kind, coordinates = shape["type"], shape.get("coordinates", [])
    if kind == "GeometryCollection":
        for member in shape["geometries"]:
            yield from _parts(member)
    elif kind.startswith("Multi"):
        for member in coordinates:
            yield from _parts({"type": kind.removeprefix("Multi"), "coordinates": member})
    elif kind == "LineString" and len(line := _flat(coordinates)) > 1:
        yield {"type": kind, "coordinates": line}
    elif kind == "Polygon":
        rings = [_ring(ring, hole=number > 0) for number, ring in enumerate(coordinates)]
        if rings and rings[0]:
            yield {"type": kind, "coordinates": [ring for ring in rings if ring]}


def _flat(line: Line) -> Line:
    points = [[round(float(lon), DECIMALS), round(float(lat), DECIMALS)] for lon, lat, *_ in line]
    return points[:1] + [point for before, point in pairwise(points) if point != before]


def _ring(line: Line, *, hole: bool) -> Line:
    """Closed, and anticlockwise unless it is a hole. Empty if it has under three corners."""
    ring = _flat(line + line[:1])
    if len(ring) < 4:
        return []
    return ring[::-1] if LinearRing(ring).is_ccw == hole else ring
