"""An arrival as people write it: `9`, `9h30`, `0930`, `2-4pm`, `from 9:00` or `by 11`."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from typing import NamedTuple

from app.core.city import City
from app.core.languages.language import _
from app.formats.cells import clock_text, is_clock_time, time_of_day
from app.formats.errors import BadFile

DAY_MINUTES = 1440
# A window that seems to run backwards passes midnight, unless it would be longer than this, as `9-5` is.
_LONGEST_NIGHT = 720

_FROM = "from|after|not before|dès|des|après|apres|à partir de|a partir de|desde|después de|despues de"
_BY = "by|before|until|till|avant|jusqu['\u2019][àa]|hasta|antes de"
_ONE_END = re.compile(rf"(?:(?P<first>{_FROM}|>=?)|{_BY}|<=?|-)\s*(?:las? )?(?P<time>\d.*)")
_LEAD = re.compile(r"(?:at|à|a las?|de|entre|between|from|desde)\s+(?:las? )?")
_BETWEEN = re.compile(r"\s*(?<!utc)[-/]\s*|\s+(?:to|until|and|à|a|et|y|hasta)\s+(?:las? )?")
_OFFSET = re.compile(r"(.*\d:\d\d)\s*(?:utc)?(\+|(?<=utc)-)(0\d|1[0-4]):([0-5]\d)")
_HALF = re.compile(r"[ap]\.?\s?m\.?$")
_LONGEST = 60


class Clock(NamedTuple):
    """Minutes from the date's midnight, by the clock. An offset says which of two repeated hours is meant."""

    minutes: int
    zone: timezone | None = None

    def on(self, day: date) -> datetime:
        return datetime.combine(day, time(), self.zone) + timedelta(minutes=self.minutes)


class Arrival(NamedTuple):
    first: Clock | None = None
    last: Clock | None = None


def read_arrival(text: str) -> Arrival | None:
    """Null if it is none. One time alone means exactly then."""
    if len(text) > _LONGEST:
        return None
    words = " ".join(re.sub("[\u2013\u2014]", "-", text.lower()).split())
    with suppress(BadFile, ValueError):
        if end := _ONE_END.fullmatch(words):
            with suppress(BadFile, ValueError):
                return Arrival(_clock(end["time"])) if end["first"] else Arrival(last=_clock(end["time"]))
        ends = _BETWEEN.split(words[lead.end() :] if (lead := _LEAD.match(words)) else words)
        if len(ends) == 1:
            return Arrival(_clock(ends[0]), _clock(ends[0]))
        first, last = ends
        return _window(first, last) if last else Arrival(_clock(first))
    return None


def _window(start: str, end: str) -> Arrival | None:
    first, last = _clock(start), _clock(end)
    if _HALF.search(end) and not _HALF.search(start) and first.minutes + 720 <= last.minutes:
        first = first._replace(minutes=first.minutes + 720)
    if last.minutes < first.minutes and not last.zone:
        last = Clock(last.minutes + DAY_MINUTES)
        if not 0 <= last.minutes - first.minutes <= _LONGEST_NIGHT:
            return None
    return Arrival(first, last)


def _clock(text: str) -> Clock:
    zone = None
    if offset := _OFFSET.fullmatch(text):
        ahead = timedelta(hours=int(offset[3]), minutes=int(offset[4]))
        text, zone = offset[1], timezone(-ahead if offset[2] == "-" else ahead)
    if bare := re.fullmatch(r"(\d\d?)(\d\d)?", text, re.ASCII):
        hours, minutes = (text, "00") if len(text) < 3 else (text[:-2], text[-2:])
        text = f"{hours}:{minutes}"
    if not is_clock_time(text) or (total := time_of_day("", text)) >= 2 * DAY_MINUTES:
        raise ValueError(text)
    # A bare 30 is a stop's length in the wrong column, and no hour of the next morning.
    if bare and total > DAY_MINUTES:
        raise ValueError(text)
    return Clock(total, zone)


def written(first: str | None, last: str | None) -> str:
    """What `read_arrival` reads back. A language whose words it does not know gets a dash."""
    if first and last:
        return first if first == last else f"{first}\N{EN DASH}{last}"
    if not (first or last):
        return ""
    dashed = f"{first or ''}\N{EN DASH}{last or ''}"
    worded = (_("from %(time)s") if first else _("by %(time)s")) % {"time": first or last}
    return worded if read_arrival(worded) == read_arrival(dashed) else dashed


def clock_on(city: City, day: date, instant: datetime, *, with_offset: bool) -> str:
    """Hours run on past the date's midnight. The offset is written only in an hour that is repeated."""
    local = city.local(instant)
    text = clock_text(max(0, (local.date() - day).days * DAY_MINUTES + local.hour * 60 + local.minute))
    is_repeated = local.replace(fold=1 - local.fold).utcoffset() != local.utcoffset()
    return f"{text} UTC{local.isoformat()[-6:]}" if with_offset and is_repeated else text
