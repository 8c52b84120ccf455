"""GeoJSON geometries from other people's files: checked, reduced to two dimensions, and measured."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from math import isfinite, sqrt
from typing import Any

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted

Geometry = dict[str, Any]
XY = tuple[float, float]
"""East, then north, as GeoJSON has them."""

# How many lists lie around a position.
DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2, "MultiPolygon": 3}
KINDS = {kind.upper(): kind for kind in (*DEPTHS, "GeometryCollection")}
# So that a shape fits one cell of a CSV file.
MAX_POSITIONS = 4000
# About a centimetre.
DECIMALS = 7

# About ten metres, over which the earth is flat.
_STEP_DEGREES = 1e-4


def read_geometry(value: Any) -> Geometry | None:
    """None where it is empty. A collection becomes its polygons, or else its lines, or else its points."""
    if not isinstance(value, dict):
        raise BadFile(
            message(
                "not_a_geometry",
                "the geometry is {value}; it must be a GeoJSON geometry",
                value=quoted(value),
            )
        )
    kind, coordinates = value.get("type"), value.get("coordinates")
    kind = KINDS.get(str(kind).strip().upper(), kind)
    if kind == "Feature":
        return read_geometry(value["geometry"]) if value.get("geometry") else None
    if kind == "GeometryCollection" and isinstance(members := value.get("geometries"), list):
        geometry = _joined([part for member in members if (part := read_geometry(member))])
    elif isinstance(kind, str) and kind in DEPTHS:
        geometry = _checked(kind, coordinates) if coordinates else None
    else:
        raise BadFile(
            message(
                "geometry_type_unknown",
                "the geometry's type is {kind}; use one of {kinds}",
                kind=quoted(kind),
                kinds=", ".join(DEPTHS),
            )
        )
    if geometry and kind != "Point" and (count := sum(1 for _ in positions(geometry))) > MAX_POSITIONS:
        raise BadFile(
            message(
                "shape_too_large",
                "the shape has {count:,} points; simplify it to at most {most:,}",
                count=count,
                most=MAX_POSITIONS,
            )
        )
    return geometry


def _checked(kind: str, coordinates: Any) -> Geometry:
    # The French national schema's example, and the CDS schema, leave out the list around a polygon's ring.
    if kind == "Polygon" and _depth(coordinates) == 1:
        coordinates = [coordinates]
    geometry = {"type": kind, "coordinates": _nested(coordinates, DEPTHS[kind], kind)}
    if kind.endswith("Polygon"):
        for ring in (ring for polygon in _parts(geometry) for ring in polygon):
            if ring[0] != ring[-1]:
                ring.append(ring[0])
            if len(ring) < 4:
                raise BadFile(message("polygon_too_small", "a polygon needs at least three corners"))
    elif kind.endswith("LineString") and any(len(line) < 2 for line in _parts(geometry)):
        raise BadFile(message("line_too_short", "a line needs at least two points"))
    return geometry


def _depth(value: Any) -> int:
    return 1 + _depth(value[0]) if isinstance(value, list) and value else -1


def _nested(value: Any, depth: int, kind: str) -> list[Any]:
    if isinstance(value, list) and value:
        if depth:
            return [_nested(part, depth - 1, kind) for part in value]
        with suppress(TypeError, ValueError):
            x, y = (float(part) for part in value[:2] if not isinstance(part, bool))
            if isfinite(x) and isfinite(y):
                return [x, y]
    raise BadFile(
        message(
            "bad_coordinates",
            "{value} does not belong in the coordinates of a {kind}",
            value=quoted(value),
            kind=kind,
        )
    )


def _parts(geometry: Geometry) -> list[Any]:
    coordinates: list[Any] = geometry["coordinates"]
    return coordinates if geometry["type"].startswith("Multi") else [coordinates]


def _joined(members: list[Geometry]) -> Geometry | None:
    for kind in "Polygon", "LineString", "Point":
        if parts := [part for member in members if member["type"].endswith(kind) for part in _parts(member)]:
            return {"type": f"Multi{kind}", "coordinates": parts}
    return None


def positions(geometry: Geometry) -> Iterator[XY]:
    found = [geometry["coordinates"]]
    for _ in range(DEPTHS[geometry["type"]]):
        found = [part for whole in found for part in whole]
    return ((x, y) for x, y in found)


def moved(geometry: Geometry, move: Callable[[float, float], XY]) -> Geometry:
    def walk(value: list[Any], depth: int) -> list[Any]:
        return [walk(part, depth - 1) for part in value] if depth else list(move(*value))

    return {"type": geometry["type"], "coordinates": walk(geometry["coordinates"], DEPTHS[geometry["type"]])}


def swapped(geometry: Geometry) -> Geometry:
    return moved(geometry, lambda x, y: (y, x))


def rounded(x: float, y: float) -> XY:
    return round(x, DECIMALS), round(y, DECIMALS)


def measure(geometry: Geometry) -> tuple[XY, float | None]:
    """The middle of its longest part, and the metres of kerb in all parts. It must be in degrees."""
    lon, lat = next(positions(geometry))
    if geometry["type"].endswith("Point"):
        return (lon, lat), None
    east, north = _metres_a_degree(lat)
    flat = _parts(moved(geometry, lambda x, y: ((x - lon) * east, (y - lat) * north)))
    parts = [_strip(part[0]) if geometry["type"].endswith("Polygon") else _line(part) for part in flat]
    _, (x, y) = max(parts)
    return rounded(lon + x / east, lat + y / north), round(sum(length for length, _ in parts), 1)


@cache
def _earth() -> Any:
    from pyproj import Geod

    return Geod(ellps="WGS84")


def _metres_a_degree(lat: float) -> XY:
    """Eastwards and northwards, at this latitude."""
    lat = max(-89.99, min(89.99, lat))
    east = _earth().inv(0, lat, _STEP_DEGREES, lat)[2]
    north = _earth().inv(0, lat - _STEP_DEGREES / 2, 0, lat + _STEP_DEGREES / 2)[2]
    return east / _STEP_DEGREES, north / _STEP_DEGREES


def _line(points: list[XY]) -> tuple[float, XY]:
    import shapely

    line = shapely.linestrings(points)
    return line.length, line.interpolate(0.5, normalized=True).coords[0]


def _strip(ring: list[XY]) -> tuple[float, XY]:
    """Its length is that of the rectangle with the same outline and surface, so a bend costs nothing."""
    import shapely

    polygon = shapely.polygons(ring)
    outline, surface = polygon.length, polygon.area
    length = outline / 4 + sqrt(max(0.0, outline**2 / 16 - surface))
    # A ring that is flat, or crosses itself, has no centre to speak of.
    return length, polygon.centroid.coords[0] if surface > outline / 10 else _line(ring)[1]
