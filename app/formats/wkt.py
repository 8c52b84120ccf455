"""Geometries in Well-Known Text, as a table's cell holds them."""

import json
import re
from contextlib import suppress

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted
from app.formats.geometry import KINDS, Geometry, read_geometry

_START = re.compile(rf"(?:SRID=(\d+);\s*)?(?=(?:{'|'.join(KINDS)})\s*(?:ZM?|M)?\s*(?:\(|EMPTY))", re.I)
# Slips that are common in councils' files: POINTZ for POINT Z, and a polygon with one pair of brackets.
_JOINED_DIMENSIONS = re.compile(rf"({'|'.join(KINDS)})\s*(?:ZM?|M)\b")
_BARE_RING = re.compile(r"\bPOLYGON\s*(\([^()]*\))")
_FURTHER_NUMBERS = re.compile(r"([(,]\s*[^\s(),A-Z][^\s(),]*\s+[^\s(),]+)(?:\s+[^\s(),]+)+")
# GEOS reads collections by recursion.
_MOST_COLLECTIONS = 3


def is_wkt(text: str) -> bool:
    return _START.match(text) is not None


def read_wkt(text: str) -> tuple[Geometry | None, str | None]:
    """The geometry, and the reference system if an `SRID=` names one. Open rings are closed."""
    import shapely

    start, shape = _START.match(text), None
    if start and (plain := text[start.end() :].upper()).count("COLLECTION") <= _MOST_COLLECTIONS:
        plain = _FURTHER_NUMBERS.sub(r"\1", _JOINED_DIMENSIONS.sub(r"\1", plain))
        with suppress(shapely.errors.ShapelyError, ValueError):
            shape = shapely.from_wkt(_BARE_RING.sub(r"POLYGON (\1)", plain), on_invalid="fix")
    if start is None or shape is None:
        raise BadFile(
            message(
                "not_wkt", "{value} is not Well-Known Text such as 'POINT (2.35 48.85)'", value=quoted(text)
            )
        )
    return read_geometry(json.loads(json.dumps(shape.__geo_interface__))), start[1]


def as_wkt(geometry: Geometry) -> str:
    import shapely.geometry

    return str(shapely.to_wkt(shapely.geometry.shape(geometry), rounding_precision=-1))
