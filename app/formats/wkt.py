"""Geometries in Well-Known Text, as a table's cell holds them."""

import re
from typing import Any

from app.formats.errors import BadFile, quoted
from app.formats.geometry import DEPTHS, KINDS, Geometry, read_geometry

_START = re.compile(rf"(?:SRID=(\d+);\s*)?(?=(?:{'|'.join(KINDS)})\s*(?:ZM?|M)?\s*(?:\(|EMPTY))", re.I)
_TOKEN = re.compile(r"[(),]|[^(),]+")
_TAG = re.compile(r"([A-Z]+?)\s*(?:ZM?|M)?\s*(EMPTY)?")
_DEEPEST = 6


def is_wkt(text: str) -> bool:
    return _START.match(text) is not None


def read_wkt(text: str) -> tuple[Geometry | None, str | None]:
    """The geometry, and the reference system if an `SRID=` names one."""
    try:
        if (start := _START.match(text)) is None:
            raise ValueError
        tokens = [token for part in _TOKEN.findall(text[start.end() :].upper()) if (token := part.strip())]
        tokens.reverse()
        value = _value(tokens, 0)
        if tokens:
            raise ValueError
    except (ValueError, LookupError):
        raise BadFile(f"{quoted(text)} is not Well-Known Text such as 'POINT (2.35 48.85)'") from None
    return read_geometry(value), start[1]


def _value(tokens: list[str], depth: int) -> Any:
    token = tokens.pop()
    if depth > _DEEPEST:
        raise ValueError
    if token == "(":
        items = [_value(tokens, depth + 1)]
        while (mark := tokens.pop()) == ",":
            items.append(_value(tokens, depth + 1))
        if mark != ")":
            raise ValueError
        return items
    if (tag := _TAG.fullmatch(token)) is None:
        return [float(number) for number in token.split()]
    kind, inside = KINDS[tag[1]], [] if tag[2] else _value(tokens, depth + 1)
    if kind == "Point" and inside:
        (inside,) = inside
    elif kind == "MultiPoint":
        inside = [point[0] if isinstance(point, list) and len(point) == 1 else point for point in inside]
    return {"type": kind, "coordinates" if kind in DEPTHS else "geometries": inside}


def as_wkt(geometry: Geometry) -> str:
    """For any geometry but a single point."""

    def spelt(value: list[Any], depth: int) -> str:
        if not depth:
            return f"{value[0]} {value[1]}"
        return f"({', '.join(spelt(part, depth - 1) for part in value)})"

    return f"{geometry['type'].upper()} {spelt(geometry['coordinates'], DEPTHS[geometry['type']])}"
