"""OpenStreetMap's hours as CDS time spans.

The hours are evaluated, not parsed, so all of their syntax works. What recurs by weekday and month becomes
recurring spans. Where a date of the published period differs from those, the difference is a dated span.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from app.core.city import DAY, City
from app.core.db.database import Json
from app.core.time.spans import Span, merge, subtract
from app.council.areas.hours import Schedule, follows_the_sun
from app.exchange.cds.wire import milliseconds, present

Times = tuple[tuple[timedelta, timedelta], ...]
"""When one day is open, by the clock on the wall."""
Usual = dict[tuple[int, int], Times]
"""By month and weekday."""
Period = tuple[date, date]

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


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


@lru_cache(maxsize=1000)
def timetable(schedule: Schedule, period: Period) -> Timetable:
    zone, actual = schedule.zone, merge(span for day in _days(period) for span in schedule.by_the_clock(day))
    usual, closed_on_holidays = _usual(replace(schedule, sun_at=None), period[0])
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
def _usual(schedule: Schedule, first: date) -> tuple[Usual, bool]:
    """The commonest times in the year from `first`, and whether a rule closes it on holidays."""
    year = first, first.replace(year=first.year + 1)
    ordinary = _by_day(schedule, year, holiday=False)
    closed_on_holidays = (
        schedule.holidays is not None
        and any(ordinary.values())
        and not any(_by_day(schedule, year, holiday=True).values())
    )
    if follows_the_sun(schedule.hours):
        return {}, closed_on_holidays
    counts: defaultdict[tuple[int, int], Counter[Times]] = defaultdict(Counter)
    for day in _days(year):
        counts[day.month, day.weekday()][ordinary[day]] += 1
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


def _by_day(schedule: Schedule, period: Period, *, holiday: bool) -> dict[date, Times]:
    return {
        day: tuple(
            (start - _midnight(day), min(end - _midnight(day), DAY))
            for start, end in schedule.by_the_clock(day, holiday=holiday)
        )
        for day in _days(period)
    }


def _days(period: Period) -> list[date]:
    return [period[0] + offset * DAY for offset in range((period[1] - period[0]).days)]


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time())


def _hhmm(since_midnight: timedelta) -> str:
    return f"{since_midnight.seconds // 3600:02}:{since_midnight.seconds // 60 % 60:02}"
