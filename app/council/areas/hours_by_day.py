"""Asks the library for one date's hours. Over a range of dates it errs, so nothing else asks it."""

from datetime import date, datetime, time, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, State

from app.core.city import DAY
from app.core.time.spans import Span, merge
from app.council.areas.places import Point


@lru_cache(maxsize=5000)
def _parsed(text: str, zone: tzinfo, point: Point | None) -> OpeningHours:
    return OpeningHours(text, zone if isinstance(zone, ZoneInfo) else None, None, point, auto_country=False)


def open_by_the_clock(text: str, day: date, zone: tzinfo, point: Point | None) -> tuple[Span, ...]:
    """Times on the wall, without a zone. The text has no `PH`. The zone and the point place the sun."""

    def wall(moment: datetime) -> datetime:
        return moment.replace(tzinfo=None, fold=0, second=0, microsecond=0)

    # Without a zone, since the clocks may skip midnight itself.
    midnight = datetime.combine(day, time())
    intervals = _parsed(text, zone, point).intervals(midnight, midnight + DAY)
    return tuple(merge((wall(start), wall(end)) for start, end, state, _ in intervals if state == State.OPEN))
