"""Gives an entry its point, shape and length, in degrees and metres."""

import re

from app.core.languages.messages import message
from app.formats.areas.listing import Entry, Listing
from app.formats.areas.members import Object
from app.formats.cells import number
from app.formats.errors import BadFile, quoted
from app.formats.geometry import XY, Geometry, measure, moved, positions, rounded, swapped
from app.formats.projections import WGS84, Unplaced, converter, epsg_code

SWAPPED = message("coordinates_swapped", "Latitude and longitude were swapped, and have been put right")
METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048}
# Outside these, a stated length is more likely a slip of the unit than a loading area.
SHORTEST_METRES, LONGEST_METRES = 1.5, 250
_PLAIN = re.compile(r"-?\d{1,9}(\.\d{1,20})?", re.ASCII)
_GROUPED = re.compile(r"-?\d{1,3}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+|\1\d{3})")
_DEGREES = re.compile(
    r"(-?\d{1,3}(?:[.,]\d+)?)\s*(?:[°º]\s*(?:(\d\d?(?:[.,]\d+)?)\s*['\u2032\u2019]\s*"
    r"(?:(\d\d?(?:[.,]\d+)?)\s*(?:[\"\u2033\u201d]|'')?)?)?)?\s*([NSEWO])?"
)


class UnnamedSystem(Unplaced):
    pass


def coordinate(name: str, text: str) -> float:
    """A decimal, one with its thousands grouped, or degrees, minutes and seconds."""
    if _PLAIN.fullmatch(text):
        return float(text)
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    if angle := _DEGREES.fullmatch(text.upper()):
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in angle.group(1, 2, 3))
        sign = -1 if text.startswith("-") or angle[4] in ("S", "W", "O") else 1
        return sign * (abs(degrees) + minutes / 60 + seconds / 3600)
    return float(number(name, text))


def declared_system(holder: Object) -> int | None:
    """That of a GeoJSON `crs` member."""
    named = holder.get("crs")
    if isinstance(named, dict) and isinstance(details := named.get("properties"), dict):
        named = details.get("name") or details.get("code") or details.get("href")
    return None if named is None else epsg_code(str(named))


def as_point(x: float, y: float) -> Geometry:
    return {"type": "Point", "coordinates": [x, y]}


def _is_degrees(x: float, y: float) -> bool:
    return abs(x) <= 180 and abs(y) <= 90


def in_degrees(geometry: Geometry, crs: int | None, listing: Listing, place: str) -> Geometry | None:
    """None at 0, 0, which files write for a position that is not known."""
    points = [geometry["coordinates"]] if geometry["type"] == "Point" else list(positions(geometry))
    if not any(x or y for x, y in points):
        listing.note(message("position_zero", "The position is 0, 0, which is taken for none"), place)
        return None
    small = all(max(abs(x), abs(y)) <= 180 for x, y in points)
    if small and not all(_is_degrees(x, y) for x, y in points):
        if not all(_is_degrees(y, x) for x, y in points):
            raise BadFile(
                message(
                    "position_off_earth",
                    "{point} is no place on earth; a latitude is from -90 to 90",
                    point=_spelt(points[0]),
                )
            )
        listing.note(SWAPPED, place)
        geometry = swapped(geometry)
    if crs is None or crs == WGS84:
        if not small:
            far = next(point for point in points if not _is_degrees(*point))
            raise UnnamedSystem(
                message(
                    "position_not_degrees",
                    "{point} is not a longitude and a latitude; if it is projected, name its system with the "
                    "option crs",
                    point=_spelt(far),
                ),
                far,
            )
        return geometry
    convert, is_projected = converter(crs)
    if small and is_projected:
        listing.note(
            message(
                "crs_not_applied",
                "The coordinates are degrees already, so EPSG:{crs} is not applied",
                crs=crs,
            ),
            place,
        )
        return geometry
    listing.note(message("crs_applied", "Coordinates are converted from EPSG:{crs}", crs=crs))
    converted = moved(geometry, convert)
    listing.converted = listing.converted or (crs, points[0])
    return converted


def _spelt(point: XY) -> str:
    return f"{point[0]:.10g}, {point[1]:.10g}"


def locate(entry: Entry, geometry: Geometry | None) -> None:
    """The geometry must be in degrees. A point that the entry has already is kept."""
    if geometry is None:
        return
    if geometry["type"] == "Point":
        entry.point = entry.point or tuple(geometry["coordinates"])
        return
    entry.shape = moved(geometry, rounded)
    middle, entry.metres = measure(entry.shape)
    if entry.point is None:
        entry.point, entry.point_is_from_shape = middle, True


def state_length(entry: Entry, metres: float | None, listing: Listing) -> None:
    """A stated length counts before that of the shape, unless it cannot be right."""
    if not metres:
        return
    drawn = entry.metres if entry.shape and entry.shape["type"].endswith("LineString") else None
    if drawn and drawn >= SHORTEST_METRES and not 0.4 < metres / drawn < 2.5:
        listing.note(
            message(
                "length_far_from_line",
                "The length is far from that of the line, which is used; check its unit",
            ),
            entry.place,
        )
    elif not drawn and not SHORTEST_METRES <= metres <= LONGEST_METRES:
        listing.note(
            message(
                "length_unlikely",
                "The length is not from {shortest} to {longest} m, so it is not used; check its unit, or "
                "set the option length_unit",
                shortest=SHORTEST_METRES,
                longest=LONGEST_METRES,
            ),
            entry.place,
        )
    else:
        entry.metres = round(metres, 3)


def unit_of_length(heading: str, typical: float, expected: str) -> tuple[str, str]:
    """The unit that makes a typical value a loading area's length, and the note that says so."""
    likely = (unit for unit in (expected, "m", "cm", "mm") if 2 <= typical * METRES[unit] < 100)
    unit = next(likely, expected) if expected == "cm" or typical > LONGEST_METRES else expected
    name = {
        "m": message("metres", "metres"),
        "ft": message("feet", "feet"),
        "cm": message("centimetres", "centimetres"),
        "mm": message("millimetres", "millimetres"),
    }[unit]
    return unit, (
        message(
            "length_unit_guessed",
            "The length in {heading} is read as {name} ({unit}), a typical value being {typical:g}; "
            "the option length_unit sets another unit",
            heading=quoted(heading),
            name=name,
            unit=unit,
            typical=typical,
        )
    )
