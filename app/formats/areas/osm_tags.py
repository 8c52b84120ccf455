"""OpenStreetMap's tags, conditional ones too, as the plain use, hours and longest stay that they come to."""

import re
from collections.abc import Sequence
from typing import Any

from app.formats.areas import members
from app.formats.areas.combined_hours import narrowed, united
from app.formats.areas.row_terms import stay_minutes
from app.formats.areas.survey import Cells
from app.formats.areas.words import says_loading

_OWN_KEYS = re.compile(
    r"@id|amenity|parking_space|addr:\w+|parking:(left|right|both|condition).*|.*:conditional"
)
# Kerbside parking is tagged on the street's own line, side by side.
_PREFIXES = ("", "parking:both:", "parking:left:", "parking:right:")
_CONDITION = re.compile(r"(?:^|;)([^@;]++)@\s*+(?:\(([^)]*+)\)\s*+(?=;|$)|([^;]*+))")
_RULES = ("restriction", "access", "parking_space", "amenity", "goods", "hgv")
_CONDITIONAL = ("restriction", "access", "maxstay", "fee", "charge", "maxspeed")
_TO_BE_JUDGED = re.compile("^addr:|:conditional$|time|hours|^note|^description")
_OPEN_TO_ALL = ("yes", "none", "no_parking", "designated", "permissive")


def are_tags(headings: Sequence[str]) -> bool:
    return any(map(_OWN_KEYS.fullmatch, headings))


def understood(keys: Sequence[str]) -> set[str]:
    """A tag that is not read here does not limit loading, unless it has a condition or speaks of times."""
    conditional = {f"{prefix}{key}:conditional" for prefix in _PREFIXES for key in _CONDITIONAL}
    return {key for key in keys if key in conditional or not _TO_BE_JUDGED.search(key)}


def is_for_loading(tags: Cells) -> bool:
    return any(_hours(tags, prefix) != "" for prefix in _PREFIXES)


def as_plain_cells(tags: Cells) -> dict[str, str]:
    """Conditions that are not understood are left as they are written, which keeps the area closed."""
    sides = {prefix: hours for prefix in _PREFIXES if (hours := _hours(tags, prefix))}
    if not sides:
        use = next(
            (tags[key] for key in ("restriction", "parking_space", "access", "amenity") if tags.get(key)), ""
        )
        return {**tags, "restriction": use or "no loading tag"}
    prefix, hours = next(iter(sides.items()))
    cells = {**tags, "restriction": "loading_only"}
    if hours != "24/7" or tags.get("opening_hours"):
        cells["opening_hours"] = hours
    stays = [tags.get(f"{prefix}maxstay", ""), *(stay for stay, _ in _conditions(tags, f"{prefix}maxstay"))]
    if stays := [stay for stay in stays if stay]:
        cells["maxstay"] = min(stays, key=lambda stay: stay_minutes(stay) or float("inf"))
    if capacity := tags.get(f"{prefix}capacity"):
        cells["capacity"] = capacity
    return cells


def _conditions(tags: Cells, key: str) -> list[tuple[str, str]]:
    text = tags.get(f"{key}:conditional", "")[:1000]
    found = [(match[1].strip(), (match[2] or match[3] or "").strip()) for match in _CONDITION.finditer(text)]
    return found or [(text, f"({text})")] * bool(text)


def _hours(tags: Cells, prefix: str) -> str:
    """When this side is for loading. Empty if it never is."""
    always = any(says_loading(tags.get(prefix + key, "")) for key in _RULES)
    conditions = [each for key in ("restriction", "access") for each in _conditions(tags, prefix + key)]
    during = [when for value, when in conditions if says_loading(value)]
    if not (always or during) or (not during and tags.get(f"{prefix}access") in ("private", "no")):
        return ""
    bans = [when for value, when in conditions if not says_loading(value) and value not in _OPEN_TO_ALL]
    own, frame = "24/7" if always else united(during), tags.get("opening_hours") or "24/7"
    if own == "24/7":
        own, frame = frame, "24/7"
    return (own and narrowed(own, frame, bans)) or "; ".join(
        f"{value} @ ({when})" for value, when in conditions
    )


def as_feature(element: Any) -> Any:
    """An element of Overpass's own JSON. Those with no tags are only the corners of others."""
    if not (isinstance(element, dict) and isinstance(tags := element.get("tags"), dict)):
        return None
    points = members.parts(element, "geometry") or [members.part(element, "center") or element]
    line = [[point.get("lon"), point.get("lat")] for point in points if "lat" in point]
    kind = "Point" if len(line) == 1 else "Polygon" if len(line) > 3 and line[0] == line[-1] else "LineString"
    coordinates = line[0] if kind == "Point" else [line] if kind == "Polygon" else line
    return {
        "type": "Feature",
        "properties": {"@id": f"{element.get('type')}/{element.get('id')}", **tags},
        "geometry": {"type": kind, "coordinates": coordinates} if line else None,
    }
