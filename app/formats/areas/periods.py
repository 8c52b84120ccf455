"""Days and times of day, and how they are written in OpenStreetMap's syntax."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from app.formats.cells import clock_text

DAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
EVERY_DAY = frozenset(range(7))
DAY = 1440
# The characters that an area's hours may have.
LONGEST_HOURS = 1000
Times = tuple[int, int]


@dataclass(frozen=True, slots=True)
class Period:
    """`dates` and `weeks` narrow it, in OpenStreetMap's words: `Apr 01-Nov 30` and `1,3`."""

    days: frozenset[int] = EVERY_DAY
    times: tuple[Times, ...] = ((0, DAY),)
    dates: str = ""
    weeks: str = ""
    not_on_holidays: bool = False

    @property
    def is_weekly(self) -> bool:
        return not (self.dates or self.weeks)


def between(start: int, end: int) -> Times:
    """An end at or before the start is on the next day. Files write 23:59 for midnight."""
    start, end = start % DAY, DAY if end == DAY - 1 else end
    return start, end if end > start else end + DAY


def as_hours(periods: Sequence[Period], without: Sequence[Period] = ()) -> str:
    """Open in any of the periods. The weekly ones of `without` are taken out of the weekly ones."""
    week = _minutes(periods) & ~_minutes(without)
    days: dict[tuple[Times, ...], list[int]] = {}
    for day in range(7):
        if times := _runs(week >> day * DAY & (1 << DAY) - 1):
            days.setdefault(times, []).append(day)
    weekly = "; ".join(_rule(Period(frozenset(alike), times)) for times, alike in days.items())
    dated = dict.fromkeys(_rule(period) for period in periods if not period.is_weekly)
    # After a comma a rule adds to those before it; after a semicolon it would replace them.
    hours = ", ".join(filter(None, [weekly, *dated]))
    if not hours:
        return "off"
    hours = "24/7" if hours == "00:00-24:00" else hours
    return f"{hours}; PH off" if any(period.not_on_holidays for period in periods) else hours


def overlap(one: Sequence[Period], other: Sequence[Period]) -> bool:
    """By weekday and time alone, whatever their dates."""
    return bool(_minutes(one, dated=True) & _minutes(other, dated=True))


def _minutes(periods: Iterable[Period], *, dated: bool = False) -> int:
    """A bit for each minute of the week."""
    bits = 0
    for period in periods:
        for start, end in period.times if dated or period.is_weekly else ():
            for day in period.days:
                bits |= (1 << end - start) - 1 << day * DAY + start
    return (bits | bits >> 7 * DAY) & (1 << 7 * DAY) - 1


def _runs(bits: int) -> tuple[Times, ...]:
    runs = []
    while bits:
        lowest = bits & -bits
        carried = bits + lowest
        runs.append((lowest.bit_length() - 1, (carried & -carried).bit_length() - 1))
        bits &= carried
    return tuple(runs)


def _rule(period: Period) -> str:
    if period.weeks:
        days = ",".join(f"{DAYS[day]}[{period.weeks}]" for day in sorted(period.days))
    else:
        days = "" if period.days == EVERY_DAY and not period.dates else _day_ranges(period.days)
    times = ",".join(
        f"{clock_text(start)}-{clock_text(end if end <= DAY else end - DAY)}" for start, end in period.times
    )
    return " ".join(filter(None, [period.dates, days, times]))


def _day_ranges(days: frozenset[int]) -> str:
    runs = ([day for _, day in run] for _, run in groupby(enumerate(sorted(days)), lambda at: at[1] - at[0]))
    return ",".join(DAYS[run[0]] + (f"-{DAYS[run[-1]]}" if len(run) > 1 else "") for run in runs)
