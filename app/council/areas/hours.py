"""When an area is open. Booking, series, pages and CDS all ask here."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Self
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours

from app.core.city import DAY, City
from app.core.errors import invalid
from app.core.languages.messages import Message, listed, message
from app.core.time.public_holidays import Holidays, country_of_zone
from app.core.time.spans import Span, clip, merge
from app.council.areas.hours_by_day import open_by_the_clock
from app.council.areas.hours_checks import valid_hours as valid_hours
from app.council.areas.hours_text import as_meant, names_holidays, rules_of, with_holidays_as_weekdays
from app.council.areas.models import Area
from app.council.areas.places import Point, position

ALWAYS = "24/7"
_BY_SUN = re.compile("sunrise|sunset|dawn|dusk", re.IGNORECASE)
NO_HOLIDAYS_KNOWN = message(
    "hours_need_holidays",
    "These hours name public holidays (PH), and none are known here. Set the city's country.",
)


@dataclass(frozen=True, slots=True)
class Schedule:
    """All that an area's opening depends on, and no more, so that alike areas share the work of reading."""

    hours: str
    zone: ZoneInfo
    holidays: Holidays | None
    sun_at: Point | None

    @classmethod
    def of(cls, area: Area, city: City) -> Self:
        holidays = holidays_at(city, position(area)) if names_holidays(area.hours) else None
        return cls(area.hours, city.zone, holidays, position(area) if follows_the_sun(area.hours) else None)

    @property
    def lacks_holidays(self) -> bool:
        """Any date might then be a holiday, so it is closed on all."""
        return self.holidays is not None and not self.holidays.known

    def by_the_clock(self, day: date, *, holiday: bool | None = None) -> tuple[Span, ...]:
        """Times on the wall, without a zone. `holiday` supposes that every date is one, or that none is."""
        if self.lacks_holidays:
            return ()
        known = self.holidays or ()
        text = with_holidays_as_weekdays(
            rules_of(self.hours), day, lambda each: each in known if holiday is None else holiday
        )
        return open_by_the_clock(text, day, self.zone, self.sun_at)


@lru_cache(maxsize=5000)
def follows_the_sun(hours: str) -> bool:
    return bool(_BY_SUN.search(as_meant(hours)))


def holidays_at(city: City, point: Point | None) -> Holidays:
    """The city's region, else the country that the point lies in, else that of the city's time zone."""
    region = city.country or (point and _country_at(point)) or country_of_zone(city.time_zone)
    return Holidays(region, frozenset(city.local_holidays or ()))


@lru_cache(maxsize=50_000)
def _country_at(point: Point) -> str | None:
    """The library's map of time zones takes 100 MB, and is loaded only where the city names no country."""
    start, *_ = next(OpeningHours(ALWAYS, coords=point, auto_country=False).intervals())
    return country_of_zone(str(start.tzinfo))


@lru_cache(maxsize=50_000)
def _open_on(schedule: Schedule, day: date) -> tuple[Span, ...]:
    def instant(moment: datetime) -> datetime:
        # A time that the clocks repeat means its first occurrence, as it does for midnight.
        return moment.replace(tzinfo=schedule.zone).astimezone(UTC)

    return tuple((instant(start), instant(end)) for start, end in schedule.by_the_clock(day))


def opening_spans(area: Area, city: City, within: Span) -> list[Span]:
    """When the area's hours say open, until it is retired. Closures are not counted here."""
    if area.retired_at:
        within = within[0], max(within[0], min(within[1], area.retired_at))
    if area.hours == ALWAYS:
        return clip([within], within)
    schedule, first, last = Schedule.of(area, city), city.date_of(within[0]), city.date_of(within[1])
    days = (first + offset * DAY for offset in range((last - first).days + 1))
    return clip(merge(span for day in days for span in _open_on(schedule, day)), within)


def times_on(area: Area, city: City, day: date) -> list[str]:
    """Such as "08:00-12:00" and "22:00-24:00"."""
    whole = city.span_of(day)
    return [
        f"{city.hhmm(start)}-{'24:00' if end == whole[1] else city.hhmm(end)}"
        for start, end in opening_spans(area, city, whole)
    ]


def describe_day(area: Area, city: City, day: date) -> Message:
    """Such as "On 2027-03-15 it is open 08:00-12:00 and 14:00-19:00." """
    if times := times_on(area, city, day):
        return message("open_on_day", "On {day} it is open {times}.", day=day, times=listed(times, "and"))
    if Schedule.of(area, city).lacks_holidays:
        return NO_HOLIDAYS_KNOWN
    return message("closed_all_day", "It is closed all day on {day}.", day=day)


def is_holiday(area: Area, city: City, day: date) -> bool:
    return day in holidays_at(city, position(area))


def require_holidays(area: Area, city: City) -> None:
    if Schedule.of(area, city).lacks_holidays:
        raise invalid("hours", NO_HOLIDAYS_KNOWN)
