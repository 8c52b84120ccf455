"""Where a time zone is, and which one a position lies in."""

import re
from datetime import datetime
from functools import cache
from importlib.resources import files

from babel.core import get_global
from babel.languages import get_official_languages

from app.formats.geometry import XY


@cache
def _zones() -> dict[str, tuple[str, XY]]:
    def degrees(sign: str, whole: str, minutes: str) -> float:
        return float(f"{sign}1") * (int(whole) + int(minutes) / 60)

    table = files("tzdata.zoneinfo").joinpath("zone.tab").read_text("utf-8")
    rows = re.findall(r"^(\w\w)\t([+-])(\d\d)(\d\d)\d*([+-])(\d{3})(\d\d)\d*\t(\S+)", table, re.MULTILINE)
    return {row[7]: (row[0], (degrees(*row[4:7]), degrees(*row[1:4]))) for row in rows}


def _current_name(zone: str) -> str:
    """`US/Eastern` is `America/New_York`."""
    return zone if zone in _zones() else str(get_global("zone_aliases").get(zone, zone))


def place_of(zone: str) -> XY | None:
    """The place that it is named after. UTC has none."""
    return _zones().get(_current_name(zone), ("", None))[1]


def country_of(zone: str) -> str:
    return _zones().get(_current_name(zone), ("", None))[0]


@cache
def languages_of(zone: str) -> tuple[str, ...]:
    return tuple(get_official_languages(country_of(zone), regional=True, de_facto=True))


def zone_at(point: XY) -> str:
    """By the map of borders that the library of opening hours carries."""
    from opening_hours import OpeningHours

    rules = OpeningHours("10:00-12:00", coords=point[::-1], auto_country=False)
    change = rules.next_change(datetime(2000, 1, 1))  # noqa: DTZ001
    return str(change.tzinfo) if change else ""


def lies_in(point: XY, zone: str) -> bool:
    return zone_at(point) == _current_name(zone)
