"""Opening hours, in OpenStreetMap's syntax, as spans of instants."""

import re
from datetime import UTC, date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

from opening_hours import OpeningHours, ParserError, State  # type: ignore[attr-defined]

from app.core.city import DAY, City
from app.core.languages.messages import Message, joined, listed, message
from app.core.time import clock
from app.core.time.spans import Span, clip, merge
from app.council.areas.models import Area
from app.council.areas.places import Point, position

ALWAYS = "24/7"
LOOK_AHEAD = 2 * 366 * DAY
# Holidays depend on the country, which is not known while the text is checked.
_ONLY_HOLIDAYS = re.compile(r"PH\b(?! *(off|closed))", re.IGNORECASE)
_BY_PLACE = re.compile("PH|SH|sunrise|sunset|dawn|dusk", re.IGNORECASE)


def valid_hours(hours: str) -> str:
    try:
        rules = OpeningHours(hours)
    except ParserError as error:
        place = re.search(r"--> \d+:(\d+)", str(error))
        shown = repr(hours[:80])
        fault = message("hours_unreadable", "{hours} cannot be read as opening hours.", hours=shown)
        if place:
            fault = message(
                "hours_unreadable_from",
                "{hours} cannot be read as opening hours from character {position}.",
                hours=shown,
                position=place[1],
            )
        advice = message(
            "hours_syntax", "Use OpenStreetMap's syntax, such as 'Mo-Fr 08:00-12:00,14:00-19:00; PH off'"
        )
        raise ValueError(joined([fault, advice])) from None
    # The syntax allows slips such as "Su off" alone, or "Apr 31 off", and reads them as always closed.
    today = clock.now().replace(tzinfo=None)
    opens = any(state == State.OPEN for _, _, state, _ in rules.intervals(today, today + LOOK_AHEAD))
    if not (opens or hours.lower() in ("off", "closed") or _ONLY_HOLIDAYS.match(hours)):
        raise ValueError(
            message(
                "hours_never_open",
                "{hours} would never be open. Say when it opens, check that its dates exist, or write "
                "'off' to keep it closed",
                hours=repr(hours[:80]),
            )
        )
    return hours


@lru_cache(maxsize=50_000)
def _open_on(
    day: date, hours: str, zone: ZoneInfo, country: str | None, point: Point | None
) -> tuple[Span, ...]:
    # Finding the country from a position loads a map of borders, so it is done only where holidays matter.
    rules = OpeningHours(hours, zone, country, point, auto_country="PH" in hours.upper())

    def instant(moment: datetime) -> datetime:
        # A time that the clocks repeat means its first occurrence, as it does for midnight.
        return moment.replace(tzinfo=zone, fold=0, second=0, microsecond=0).astimezone(UTC)

    # Without a zone, since the clocks may skip midnight itself.
    midnight = datetime.combine(day, time())
    intervals = rules.intervals(midnight, midnight + DAY)
    return tuple((instant(start), instant(end)) for start, end, state, _ in intervals if state == State.OPEN)


def opening_spans(area: Area, city: City, within: Span) -> list[Span]:
    """When the area's hours say open. Closures are not counted here."""
    if area.hours == ALWAYS:
        return [within]
    # Without its position, areas with the same hours share the work of reading them.
    point = position(area) if _BY_PLACE.search(area.hours) else None
    first, last = city.date_of(within[0]), city.date_of(within[1])
    days = (first + offset * DAY for offset in range((last - first).days + 1))
    spans = (span for day in days for span in _open_on(day, area.hours, city.zone, city.country, point))
    return clip(merge(spans), within)


def describe_day(area: Area, city: City, day: date) -> Message:
    """Such as "On 2027-03-15 it is open 08:00-12:00 and 14:00-19:00." """
    whole = city.span_of(day)
    parts = [
        f"{city.hhmm(start)}-{'24:00' if end == whole[1] else city.hhmm(end)}"
        for start, end in opening_spans(area, city, whole)
    ]
    return (
        message("open_on_day", "On {day} it is open {times}.", day=day, times=listed(parts, "and"))
        if parts
        else message("closed_all_day", "It is closed all day on {day}.", day=day)
    )


def is_holiday(area: Area, city: City, day: date) -> bool:
    return bool(_open_on(day, "PH 00:00-24:00", city.zone, city.country, position(area)))
