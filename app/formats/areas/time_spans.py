"""The time spans of CDS, of the French national schema and of CurbLR, as periods."""

import re
from calendar import monthrange
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import groupby

from app.core.languages.messages import message
from app.formats.areas import members
from app.formats.areas.listing import ReadOptions
from app.formats.areas.members import Object
from app.formats.areas.periods import DAY, EVERY_DAY, Period, Times, between
from app.formats.areas.weekdays import WEEKDAYS
from app.formats.areas.words import word_set
from app.formats.errors import BadFile, quoted

Note = Callable[[str], None]

_MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
_WEEKS = {"1st": "1", "2nd": "2", "3rd": "3", "4th": "4", "5th": "5", "last": "-1"}
_CDS_MEMBERS = word_set(
    "start_date end_date days_of_week days_of_month weeks_of_month months time_of_day_start "
    "time_of_day_end times_of_day designated_period designated_period_except"
)
# Longer lists of dates are written as ranges, so that several fit into an area's hours.
_LONGEST_DATES = 200
# Stands for "no end" in a range of dates.
_LAST_DATE = date(2199, 12, 31)
_FIRST_DATE = date(1980, 1, 1)


def cds_periods(
    spans: Sequence[Object], options: ReadOptions, note: Note
) -> tuple[list[Period], list[Period]]:
    """When the spans hold, and the exceptions among them."""
    periods: list[Period] = []
    exceptions: list[Period] = []
    holidays, has_rule = False, False
    for span in spans:
        if span and not _CDS_MEMBERS & span.keys():
            raise BadFile(
                message(
                    "not_a_time_span",
                    "{span} is not a CDS time span; give days_of_week and the times",
                    span=quoted(span),
                )
            )
        name, excepted = members.text(span, "designated_period"), span.get("designated_period_except") is True
        if excepted and name:
            holidays |= _is_holiday(name, note)
            # Publishers write "these hours, except on holidays" as one span.
            if len(spans) > 1 or not span.keys() & {"days_of_week", "time_of_day_start"}:
                continue
        elif excepted:
            exceptions += _cds_span(span, options)
            continue
        has_rule = True
        if name and not excepted:
            note(
                message(
                    "special_hours_left_out",
                    "Hours that hold only during {name} are left out",
                    name=quoted(name),
                )
            )
        else:
            periods += _cds_span(span, options)
    return [
        replace(each, not_on_holidays=holidays) for each in (periods if has_rule else [Period()])
    ], exceptions


def _cds_span(span: Object, options: ReadOptions) -> list[Period]:
    times = [_pair(pair) for pair in members.items(span, "times_of_day")]
    times = times or [_times(span.get("time_of_day_start"), span.get("time_of_day_end"))]
    start, end = members.amount(span, "start_date"), members.amount(span, "end_date")
    first = _FIRST_DATE if start is None else _date_at(start, options)
    last = _LAST_DATE if end is None else _date_at(end - 1, options)
    if last < options.today:
        return []
    months = [_MONTHS[month - 1] for month in _numbers(span, "months", 12)]
    dates = _days_of_months(months, _numbers(span, "days_of_month", 31))
    if first > options.today or last < _LAST_DATE:
        if dates:
            raise BadFile(
                message(
                    "span_with_dates_and_months",
                    "a time span has both dates and months; give it one or the other",
                )
            )
        dates = _fixed_dates(first, last)
    weeks = ",".join(map(str, _numbers(span, "weeks_of_month", 5)))
    return [Period(_days(members.texts(span, "days_of_week")), tuple(times), dates, weeks)]


def curblr_periods(spans: Sequence[Object], options: ReadOptions, note: Note) -> list[Period]:
    return [period for span in spans or [{}] for period in _curblr_span(span, options, note)]


def _curblr_span(span: Object, options: ReadOptions, note: Note) -> list[Period]:
    holidays = False
    for designated in members.parts(span, "designatedPeriods"):
        name = members.text(designated, "name")
        if not members.text(designated, "apply").lower().startswith("except"):
            note(
                message(
                    "special_hours_left_out",
                    "Hours that hold only during {name} are left out",
                    name=quoted(name),
                )
            )
            return []
        holidays |= _is_holiday(name, note)
    week = members.part(span, "daysOfWeek")
    nths = members.texts(week, "occurrencesInMonth") or members.texts(week, "occurrences_in_month")
    if unknown := set(nths) - _WEEKS.keys():
        raise BadFile(
            message(
                "not_a_week_of_month",
                "{value} is not a week of the month; use {weeks}",
                value=quoted(min(unknown)),
                weeks=", ".join(_WEEKS),
            )
        )
    if span.get("daysOfMonth"):
        note(
            message(
                "month_day_hours_left_out", "Hours that hold only on certain days of the month are left out"
            )
        )
        return []
    times = tuple(_pair(pair) for pair in members.parts(span, "timesOfDay")) or ((0, DAY),)
    period = Period(
        _days(members.texts(week, "days")), times, "", ",".join(_WEEKS[nth] for nth in nths), holidays
    )
    ranges = [_effective(dates, options) for dates in members.parts(span, "effectiveDates") if dates]
    return [replace(period, dates=dates) for dates in ranges or [""] if dates is not None]


def _effective(dates: Object, options: ReadOptions) -> str | None:
    """None once they are over."""
    ends = members.text(dates, "from"), members.text(dates, "to") or members.text(dates, "until")
    try:
        if all(re.fullmatch(r"\d\d-?\d\d", end) for end in ends):
            # In a leap year, so that 29 February exists.
            return "-".join(_month_day(date(2000, int(end[:2]), int(end[-2:]))) for end in ends)
        first = date.fromisoformat(ends[0][:10]) if ends[0] else _FIRST_DATE
        last = date.fromisoformat(ends[1][:10]) if ends[1] else _LAST_DATE
    except ValueError:
        raise BadFile(
            message(
                "bad_effective_dates",
                "effectiveDates is {value}; write both as 2027-04-01 or as 04-01",
                value=quoted(ends),
            )
        ) from None
    return None if last < options.today else _fixed_dates(first, last)


def _is_holiday(name: str, note: Note) -> bool:
    if re.fullmatch(r"((public|bank|federal)[ _])?holidays?", name.lower()):
        return True
    note(
        message(
            "hours_have_exception",
            "The hours do not hold during {name}; add closures for those times",
            name=quoted(name),
        )
    )
    return False


def _month_day(day: date) -> str:
    return f"{_MONTHS[day.month - 1]} {day.day:02}"


def _fixed_dates(first: date, last: date) -> str:
    ends = max(first, _FIRST_DATE), min(last, _LAST_DATE)
    return "-".join(f"{day.year} {_month_day(day)}" for day in ends)


def _days_of_months(months: list[str], days: list[int]) -> str:
    one_by_one = ",".join([f"{month} {day:02}" for month in months or _MONTHS for day in days] or months)
    if len(one_by_one) <= _LONGEST_DATES:
        return one_by_one
    ranges = []
    for month in months or _MONTHS:
        own = [day for day in days if day <= monthrange(2000, _MONTHS.index(month) + 1)[1]]
        for _, run in groupby(enumerate(own), lambda at: at[1] - at[0]):
            first, *rest = (day for _, day in run)
            ranges.append(f"{month} {first:02}" + (f"-{rest[-1]:02}" if rest else ""))
    return ",".join(ranges)


def _date_at(milliseconds: float, options: ReadOptions) -> date:
    latest = (_LAST_DATE - date(1970, 1, 1)).total_seconds() + 60 * DAY
    return min(
        datetime.fromtimestamp(min(max(milliseconds / 1000, 0), latest), options.zone).date(), _LAST_DATE
    )


def _numbers(span: Object, name: str, highest: int) -> list[int]:
    given = members.texts(span, name)
    if not set(given) <= {str(number) for number in range(1, highest + 1) if given}:
        raise BadFile(
            message(
                "bad_number_list",
                "{name} is {value}; it must list numbers from 1 to {highest}",
                name=name,
                value=quoted(span[name]),
                highest=highest,
            )
        )
    return sorted(set(map(int, given)))


def _days(names: list[str]) -> frozenset[int]:
    for name in names:
        if len(name) < 2 or name.lower() not in WEEKDAYS:
            raise BadFile(
                message("not_a_weekday", "{value} is not a day of the week such as 'mon'", value=quoted(name))
            )
    return frozenset(WEEKDAYS[name.lower()] for name in names) or EVERY_DAY


def _pair(pair: object) -> Times:
    if isinstance(pair, list) and len(pair) == 2:
        return _times(*pair)
    if isinstance(pair, dict) and (not pair or pair.keys() & {"from", "to", "until"}):
        return _times(pair.get("from"), pair.get("to") or pair.get("until"))
    raise BadFile(
        message(
            "not_a_pair_of_times",
            "{value} is not a start and an end, such as ['08:00', '12:00']",
            value=quoted(pair),
        )
    )


def _times(start: object, end: object) -> Times:
    return between(_clock(start or "00:00"), _clock(end or "24:00"))


def _clock(value: object) -> int:
    clock = re.fullmatch(r"(\d\d?):([0-5]\d)(:\d\d)?", str(value), re.ASCII)
    if not clock or (minutes := 60 * int(clock[1]) + int(clock[2])) > DAY:
        raise BadFile(
            message("not_a_clock_time", "{value} is not a time of day such as '08:30'", value=quoted(value))
        )
    return minutes
