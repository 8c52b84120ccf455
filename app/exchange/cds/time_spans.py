"""OpenStreetMap's hours as CDS time spans.

The hours are evaluated, not parsed, so all of their syntax works. What recurs by weekday and month becomes
recurring spans. Where a date of the published period differs from those, the difference is a dated span.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, State

from app.core.city import DAY, City
from app.core.db.database import Json
from app.core.time.spans import Span, merge, subtract
from app.council.areas.places import Point
from app.exchange.cds.wire import milliseconds, present

Times = tuple[tuple[timedelta, timedelta], ...]
"""When one day is open, by the clock on the wall."""
Usual = dict[tuple[int, int], Times]
"""By month and weekday."""
Period = tuple[date, date]

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
# What hours say of holidays does not depend on the country, so any country's will do to find it out.
_SOME_COUNTRY = "FR"
_BY_SUN = re.compile("sunrise|sunset|dawn|dusk", re.IGNORECASE)


class Timetable(NamedTuple):
    """`usual` is None for hours that are open at all times."""

    usual: list[Json] | None
    closed_on_holidays: bool
    also_open: list[Json]
    not_open: list[Json]


def published_period(city: City) -> Period:
    """The whole months that cover the horizon, so that dated spans seldom change."""
    return city.today().replace(day=1), (city.last_date().replace(day=1) + 31 * DAY).replace(day=1)


def dated(spans: Iterable[Span]) -> list[Json]:
    return [{"start_date": milliseconds(start), "end_date": milliseconds(end)} for start, end in merge(spans)]


def timetable(hours: str, city: City, point: Point, period: Period) -> Timetable:
    by_place = _BY_SUN.search(hours) or (city.country is None and "PH" in hours.upper())
    rules = hours, city.zone, city.country, point if by_place else None
    return _compared(hours, city.zone, period, _actual(*rules, period))


@lru_cache(maxsize=1000)
def _actual(
    hours: str, zone: ZoneInfo, country: str | None, point: Point | None, period: Period
) -> tuple[Span, ...]:
    return tuple(_open(OpeningHours(hours, zone, country, point, auto_country="PH" in hours.upper()), period))


@lru_cache(maxsize=1000)
def _compared(hours: str, zone: ZoneInfo, period: Period, actual: tuple[Span, ...]) -> Timetable:
    usual, closed_on_holidays = _usual(hours, period[0])
    expected = merge(
        (_midnight(day) + start, _midnight(day) + end)
        for day in _days(period)
        for start, end in usual.get((day.month, day.weekday()), ())
    )

    def instants(spans: list[Span]) -> list[Json]:
        return dated(
            (start.replace(tzinfo=zone).astimezone(UTC), end.replace(tzinfo=zone).astimezone(UTC))
            for start, end in spans
        )

    more, less = instants(subtract(actual, expected)), instants(subtract(expected, actual))
    return Timetable(_recurring(usual), closed_on_holidays, more, less)


@lru_cache(maxsize=1000)
def _usual(hours: str, first: date) -> tuple[Usual, bool]:
    """The commonest times in the year from `first`, and whether a rule closes it on holidays."""
    year = first, first.replace(year=first.year + 1)
    ordinary, closed_on_holidays = _by_day(OpeningHours(hours), year), False
    if "PH" in hours.upper():
        holidays = _by_day(OpeningHours("PH 00:00-24:00", country=_SOME_COUNTRY), year).keys()
        observed = _by_day(OpeningHours(hours, country=_SOME_COUNTRY), year).keys()
        closed_on_holidays = holidays.isdisjoint(observed) and not holidays.isdisjoint(ordinary)
    if _BY_SUN.search(hours):
        return {}, closed_on_holidays
    counts: defaultdict[tuple[int, int], Counter[Times]] = defaultdict(Counter)
    for day in _days(year):
        counts[day.month, day.weekday()][ordinary.get(day, ())] += 1
    return {key: count.most_common(1)[0][0] for key, count in counts.items()}, closed_on_holidays


def _recurring(usual: Usual) -> list[Json] | None:
    weekdays: defaultdict[tuple[tuple[timedelta, timedelta], int], list[int]] = defaultdict(list)
    for (month, weekday), times in sorted(usual.items()):
        for opening in times:
            weekdays[opening, month].append(weekday)
    months: defaultdict[tuple[tuple[int, ...], tuple[timedelta, timedelta]], list[int]] = defaultdict(list)
    for (opening, month), days in weekdays.items():
        months[tuple(days), opening].append(month)
    spans = [
        {
            "days_of_week": [WEEKDAYS[day] for day in days] if len(days) < 7 else None,
            "months": during if len(during) < 12 else None,
            "time_of_day_start": _hhmm(start) if end - start < DAY else None,
            "time_of_day_end": _hhmm(end) if end < DAY else None,
        }
        for (days, (start, end)), during in sorted(months.items())
    ]
    spans = [present(span) for span in spans]
    return None if spans == [{}] else spans


def _open(rules: OpeningHours, period: Period) -> list[Span]:
    """By the clock on the wall, without a zone."""

    def wall(moment: datetime) -> datetime:
        return moment.replace(tzinfo=None, fold=0, second=0, microsecond=0)

    intervals = rules.intervals(*map(_midnight, period))
    return merge((wall(start), wall(end)) for start, end, state, _ in intervals if state == State.OPEN)


def _by_day(rules: OpeningHours, period: Period) -> dict[date, Times]:
    times: defaultdict[date, Times] = defaultdict(tuple)
    for start, end in _open(rules, period):
        while start < end:
            midnight = _midnight(start.date())
            times[start.date()] += ((start - midnight, min(end - midnight, DAY)),)
            start = midnight + DAY
    return dict(times)


def _days(period: Period) -> list[date]:
    return [period[0] + offset * DAY for offset in range((period[1] - period[0]).days)]


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def _hhmm(since_midnight: timedelta) -> str:
    return f"{since_midnight.seconds // 3600:02}:{since_midnight.seconds // 60 % 60:02}"
