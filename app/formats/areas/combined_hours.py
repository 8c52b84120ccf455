"""Hours in OpenStreetMap's syntax, added to each other or taken from each other."""

import re
from collections.abc import Sequence
from dataclasses import replace

from app.formats.areas.periods import DAYS, LONGEST_HOURS, Period, as_hours
from app.formats.areas.written_hours import written_periods

_NOT_ON_HOLIDAYS = "; PH off"


def weekly(hours: str) -> list[Period] | None:
    """None unless they are plain weekly hours, in which no rule overrides another."""
    if hours == "off":
        return []
    plain = hours.removesuffix(_NOT_ON_HOLIDAYS)
    periods: list[Period] = []
    for rule in plain.split(";") if set(re.findall(r"[^\W\d]+", plain)) <= set(DAYS) else [""]:
        own = written_periods(rule)
        if own is None or any(one.days & other.days for one in own for other in periods):
            return None
        periods += own
    return [replace(period, not_on_holidays=plain != hours) for period in periods]


def united(several: Sequence[str]) -> str | None:
    """Open whenever any of them is. None where that cannot be written."""
    several = list(dict.fromkeys(several))
    if len(several) == 1:
        return several[0]
    parts = list(map(weekly, several))
    if None not in parts:
        hours = as_hours([period for part in parts for period in part or ()])
    elif any(re.search(r";|\|\||off|closed", hours) for hours in several):
        return None
    else:
        # After a comma a rule adds to those before it.
        hours = ", ".join(several)
    return hours if len(hours) <= LONGEST_HOURS else None


def narrowed(hours: str, within: str = "24/7", without: Sequence[str] = ()) -> str | None:
    if within == "24/7" and not without:
        return hours
    own, frame, *bans = map(weekly, (hours, within, *without))
    if own is None or frame is None or None in bans:
        return None
    outside = weekly(as_hours([Period()], frame)) or []
    holidays = any(period.not_on_holidays for period in (*own, *frame))
    own = [replace(period, not_on_holidays=holidays) for period in own]
    return as_hours(own, [*outside, *(period for ban in bans for period in ban or ())])


def over_midnight(hours: str) -> str:
    """Daily hours as a sign gives them: `20:00-07:00`, not `00:00-07:00,20:00-24:00`."""
    cut = re.fullmatch(r"00:00-(\d\d:\d\d),([\d:,-]+)-24:00", hours)
    return f"{cut[2]}-{cut[1]}" if cut else hours
