"""Public holidays: those of a country or a region, from the library `holidays`, and the council's own."""

import re
from dataclasses import dataclass
from datetime import date
from functools import cache, lru_cache
from importlib.resources import files

from app.core.languages.messages import Message, message, verbatim

# As in ISO 3166. The library also knows stock exchanges and school zones, under longer names.
_CODE = re.compile("([A-Z]{2})(?:-([A-Z0-9]{1,3}))?")


@dataclass(frozen=True, slots=True)
class Holidays:
    region: str | None = None
    local: frozenset[date] = frozenset()

    @property
    def known(self) -> bool:
        return bool(self.region or self.local)

    def __contains__(self, day: date) -> bool:
        return day in self.local or day in _of_region(self.region, day.year)

    def between(self, first: date, last: date, language: str) -> dict[date, Message]:
        """With their names, in that language where the library has it."""
        named = {day: message("local_holiday", "Local holiday") for day in self.local}
        for year in range(first.year, last.year + 1):
            named |= {day: verbatim(name) for day, name in _of_region(self.region, year, language).items()}
        return {day: named[day] for day in sorted(named) if first <= day <= last}


@lru_cache(maxsize=256)
def _of_region(region: str | None, year: int, language: str = "en") -> dict[date, str]:
    # Imported here, so that a process that never asks for a holiday does not load 250 calendars.
    import holidays

    if region is None:
        return {}
    country, _, part = region.partition("-")
    named_in = "en_US" if language == "en" else language
    return dict(holidays.country_holidays(country, subdiv=part or None, years=year, language=named_in))


@cache
def regions_of(country: str) -> list[str] | None:
    """Those with holidays of their own. Null for a country whose holidays are not known."""
    import holidays

    try:
        parts = holidays.country_holidays(country).subdivisions
    except NotImplementedError:
        return None
    return [f"{country}-{part}" for part in parts if _CODE.fullmatch(f"{country}-{part}")]


def valid_region(typed: str) -> str:
    code = _CODE.fullmatch(typed.upper())
    if code is None or (regions := regions_of(code[1])) is None:
        raise ValueError(
            message(
                "not_a_country_or_region",
                "{code} is not a country, such as FR, or a region, such as GB-ENG, with known holidays",
                code=repr(typed),
            )
        )
    if code[2] and code[0] not in regions:
        raise ValueError(
            message(
                "region_unknown",
                "{code} has no public holidays of its own. Use one of these: {choices}",
                code=code[0],
                choices=", ".join([code[1], *regions]),
            )
        )
    return code[0]


@cache
def country_of_zone(zone: str) -> str | None:
    """From the time zone database, where its holidays are known."""
    lines = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return next((row[0] for row in rows if row[2] == zone and regions_of(row[0]) is not None), None)
