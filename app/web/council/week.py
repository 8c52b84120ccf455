"""Opening hours as one line of times for each weekday, to and from OpenStreetMap's syntax."""

import re
from itertools import groupby
from typing import NamedTuple

from babel.dates import get_day_names

from app.core.languages.language import _, locale
from app.council.areas.hours import ALWAYS
from app.council.areas.hours_text import as_meant
from app.web.forms import FormErrors, Typed

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
ALL_DAY = "00:00-24:00"
_HOLIDAYS_OFF = "PH off"

_RANGE = "(?:{0})(?:-(?:{0}))?".format("|".join(DAYS))
_PERIOD = r"\d\d:\d\d-\d\d:\d\d"
_RULE = re.compile(rf"(?:({_RANGE}(?:,{_RANGE})*) +)?(off|closed|{_PERIOD}(?:, ?{_PERIOD})*)", re.ASCII)
_TIME = r"(\d\d?)(?:[:.h]?([0-5]\d))?\s*h?"
_TYPED = re.compile(rf"\s*{_TIME}\s*[-\u2013\u2014]\s*{_TIME}\s*", re.ASCII)


class Week(NamedTuple):
    """`times` has each day's periods, from Monday, such as "08:00-12:00, 14:00-19:00". Empty is closed."""

    times: tuple[str, ...] = (ALL_DAY,) * 7
    holidays_off: bool = False

    def runs(self) -> list[tuple[int, int, str]]:
        """The first and last of each run of days with the same times."""
        groups = (list(days) for _times, days in groupby(range(7), self.times.__getitem__))
        return [(days[0], days[-1], self.times[days[0]]) for days in groups]


def day_names(width: str = "wide") -> list[str]:
    names = get_day_names(width, "stand-alone", locale())  # type: ignore[arg-type]
    return [names[day].capitalize() for day in range(7)]


def periods(text: str) -> str:
    """Tidies "14-19, 8.30-12". Raises a `ValueError` in the reader's language."""
    spans = []
    for part in filter(str.strip, re.split("[,;]", text)):
        if not (found := _TYPED.fullmatch(part)):
            raise ValueError(_("Write the times like this: 08:00-12:00, 14:00-19:00."))
        start, end = (f"{int(found[at]):02}:{found[at + 1] or '00'}" for at in (1, 3))
        end = "24:00" if end == "00:00" else end
        if not start < end <= "24:00":
            raise ValueError(_("Each period must end after it starts, and by 24:00."))
        spans.append(f"{start}-{end}")
    return ", ".join(sorted(spans))


def week_of(hours: str) -> Week | None:
    """Null unless a week says all that these hours say."""
    rules = [rule.strip() for rule in as_meant(hours).replace(ALWAYS, ALL_DAY).split(";")]
    holidays_off, times = rules[-1] == _HOLIDAYS_OFF, [""] * 7
    for rule in rules[:-1] if holidays_off else rules:
        if not (found := _RULE.fullmatch(rule)):
            return None
        try:
            spans = "" if found[2].isalpha() else periods(found[2])
        except ValueError:
            return None
        for days in (found[1] or "Mo-Su").split(","):
            first, last = DAYS.index(days[:2]), DAYS.index(days[-2:])
            for day in range(first, first + (last - first) % 7 + 1):
                times[day % 7] = spans
    return Week(tuple(times), holidays_off)


def hours_of(week: Week) -> str:
    if week == Week():
        return ALWAYS
    rules = [
        f"{DAYS[first]}{f'-{DAYS[last]}' if last > first else ''} {times.replace(' ', '')}"
        for first, last, times in week.runs()
        if times
    ]
    return "; ".join(rules + [_HOLIDAYS_OFF] * week.holidays_off) if rules else "off"


def typed_week(form: Typed) -> Week:
    """From the inputs of `parts.week`."""
    times, errors = [], {}
    for day in DAYS:
        try:
            times.append(periods(form.get(day, "")))
        except ValueError as error:
            errors[day] = str(error)
    if errors:
        raise FormErrors(errors)
    return Week(tuple(times), any(form.getlist("holidays_off")))


def in_words(hours: str) -> list[str]:
    """A line for each run of open days, or else the hours as they are written."""
    if (week := week_of(hours)) is None:
        return [hours]
    if week == Week():
        return [_("Always open")]
    names = day_names("abbreviated")
    lines = [
        "\N{EN DASH}".join(dict.fromkeys([names[first], names[last]]))
        + " "
        + times.replace("-", "\N{EN DASH}")
        for first, last, times in week.runs()
        if times
    ]
    return lines + [_("Closed on public holidays")] * week.holidays_off if lines else [_("Closed")]
