"""Finds positions, shapes, counts, lengths and longest stays in columns whose headings are not known."""

import re
from itertools import pairwise

from app.formats.areas.contents import is_geometry, is_position
from app.formats.areas.row_terms import MODES, is_stay
from app.formats.areas.survey import Survey
from app.formats.areas.words import Use, use_of
from app.formats.column_values import Values
from app.formats.heading_hints import Hint, hints_in, words_of

# A count above this is no loading area's.
MOST_SPOTS = 50
_DEGREES = re.compile(r"-?(1[0-7]\d|\d\d?)[.,]\d+")
_EXACT = re.compile(r"[.,]\d{3}")
_GRID = re.compile(r"-?\d{5,8}([.,]\d+)?")
_NUMBER = re.compile(r"\d{1,6}([.,]\d+)?")
_WITH_UNIT = re.compile(r"\d\s?(min|mn|hour|hrs?\b|heure|hora)", re.I)
# One file's areas lie within so many degrees of each other.
_SPREAD_DEGREES = 3


def as_number(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def is_count(text: str) -> bool:
    return (value := as_number(text)) is not None and value.is_integer() and value <= MOST_SPOTS


def find_places(survey: Survey) -> None:
    for heading in survey.unread():
        if survey.lacks("shape") and survey[heading].share(is_geometry) > 0.5:
            survey.take("shape", heading)
    if not survey.lacks("shape", "lat_lon", "lon_lat"):
        return
    for east, north in ("lon", "lat"), ("x", "y"):
        if not (survey.lacks(east) or survey.lacks(north)):
            return
    unread = survey.unread()
    if pairs := [heading for heading in unread if survey[heading].all(is_position)]:
        survey.take("lat_lon", pairs[0])
        return
    degrees = [heading for heading in unread if _are_degrees(survey[heading])]
    axes = [heading for heading in unread if _is_axis(survey, heading)]
    for east, north, found in ("lon", "lat", degrees), ("x", "y", degrees or axes):
        if survey.lacks(east) != survey.lacks(north) and found:
            survey.take(east if survey.lacks(east) else north, found[0])
            return
    for one, other in pairwise(degrees or axes):
        east_first = hints_in(one) & Hint.EAST or hints_in(other) & Hint.NORTH
        # With no hint, the usual order. Positions that are swapped are put right later.
        east, north = (one, other) if east_first else (other, one)
        if degrees or (hints_in(east) & Hint.EAST and hints_in(north) & Hint.NORTH):
            survey.take("lon" if degrees else "x", east)
            survey.take("lat" if degrees else "y", north)
            return


def _are_degrees(values: Values) -> bool:
    if values.share(_DEGREES.fullmatch) < 0.8 or not values.any(_EXACT.search):
        return False
    found = sorted(float(text.replace(",", ".")) for text in values.counts if _DEGREES.fullmatch(text))
    return found[len(found) * 9 // 10] - found[len(found) // 10] < _SPREAD_DEGREES


def _is_axis(survey: Survey, heading: str) -> bool:
    return survey[heading].all(_GRID.fullmatch) and bool(hints_in(heading) & (Hint.EAST | Hint.NORTH))


def names_a_stay(heading: str) -> bool:
    hints = hints_in(heading)
    if hints & (Hint.START | Hint.END | Hint.ELSEWHERE | Hint.BAN):
        return False
    limits_time = hints & Hint.LIMIT and hints & (Hint.TIME | Hint.HOURS | Hint.MINUTES)
    return bool(hints & Hint.STAY or limits_time or hints in (Hint.MINUTES, Hint.MINUTES | Hint.TIME))


def _is_further_stay(survey: Survey, heading: str) -> bool:
    """Such as that of Saturdays, or of a second period."""
    is_marked = hints_in(heading) & Hint.LIMIT or any(map(str.isdecimal, heading))
    return bool(is_marked) and "max_stay_minutes" not in survey.options.columns


def find_measures(survey: Survey, *, is_drawn: bool) -> None:
    """`is_drawn` says that the rows have lines or polygons, which give their own length."""
    for heading in survey.unread():
        hints, values = hints_in(heading), survey[heading]
        aside = hints & (Hint.ELSEWHERE | Hint.BAN)
        is_limit = names_a_stay(heading) or (not aside and values.share(_WITH_UNIT.search) > 0.5)
        unit = "hours" if hints & Hint.HOURS and not hints & Hint.MINUTES else ""
        if (
            is_limit
            and (survey.lacks("max_stay_minutes") or _is_further_stay(survey, heading))
            and all(is_stay(text, unit) for text in values.counts)
        ):
            survey.take("max_stay_minutes", heading, unit)
        elif survey.lacks("mode") and values.all(lambda text: "".join(words_of(text)) in MODES):
            survey.take("mode", heading)
        elif aside or hints & (Hint.DESCRIPTIVE | Hint.LIMIT) or use_of(heading) in (Use.OTHER, Use.NEVER):
            continue
        elif hints & Hint.COUNT and survey.lacks("spots") and all(map(is_count, values.counts)):
            survey.take("spots", heading)
        elif (
            hints & Hint.LENGTH
            and survey.lacks("length")
            and not is_drawn
            and all(map(_NUMBER.fullmatch, values.counts))
        ):
            survey.take(
                "length", heading, next((word for word in words_of(heading) if word in ("m", "cm", "ft")), "")
            )
