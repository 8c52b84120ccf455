"""Refuses opening hours that cannot be read, or that have no one clear meaning."""

import re
from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import UTC, date
from functools import lru_cache
from itertools import pairwise

from opening_hours import OpeningHours, ParserError  # type: ignore[attr-defined]

from app.core.city import DAY
from app.core.languages.messages import Message, joined, message
from app.core.time import clock
from app.core.time.spans import Span, overlap
from app.council.areas.hours_by_day import open_by_the_clock
from app.council.areas.hours_text import (
    DAY_OF_MONTH,
    HOLIDAY_AND_WEEKDAY,
    MONTHS,
    Rule,
    rules_of,
    with_holidays_as_weekdays,
)

LOOK_AHEAD_DAYS = 2 * 366
_LEAP_YEAR = 2028
_NO_END = re.compile(r"(?:^|,) ?[^-,]+\+ ?(?:,|$)")


def valid_hours(hours: str) -> str:
    if fault := _fault(hours, clock.now().date()):
        raise ValueError(fault)
    return hours


@lru_cache(maxsize=1000)
def _fault(hours: str, today: date) -> Message | None:
    shown = repr(hours[:80])
    try:
        OpeningHours(hours)
        rules = rules_of(hours)
        OpeningHours(with_holidays_as_weekdays(rules, today, bool))
    except ParserError as error:
        return _unreadable(shown, error)
    if fault := next(_unclear(rules), None):
        return fault
    days = [today + ahead * DAY for ahead in range(LOOK_AHEAD_DAYS)]
    # The syntax allows slips such as "Su off" alone, and reads them as always closed.
    if hours.lower() not in ("off", "closed") and not any(_on_each(rules, days)):
        return message(
            "hours_never_open",
            "{hours} would never be open. Say when it opens, check that its dates exist, or write "
            "'off' to keep it closed",
            hours=shown,
        )
    return next(_undone([rule for rule in rules if rule.opens], days), None)


def _unreadable(shown: str, error: Exception) -> Message:
    fault = message("hours_unreadable", "{hours} cannot be read as opening hours.", hours=shown)
    if place := re.search(r"--> \d+:(\d+)", str(error)):
        fault = message(
            "hours_unreadable_from",
            "{hours} cannot be read as opening hours from character {position}.",
            hours=shown,
            position=place[1],
        )
    advice = message(
        "hours_syntax", "Use OpenStreetMap's syntax, such as 'Mo-Fr 08:00-12:00,14:00-19:00; PH off'"
    )
    return joined([fault, advice])


def _unclear(rules: Sequence[Rule]) -> Iterator[Message]:
    for rule in rules:
        shown = repr(str(rule)[:80])
        if "SH" in rule.days:
            yield message(
                "hours_school_holidays",
                "school holidays (SH) are not known. Write their dates, such as 'Jul 05-Aug 31 off'",
            )
        if HOLIDAY_AND_WEEKDAY.search(rule.days):
            yield message(
                "hours_holiday_and_weekday",
                "{rule} could mean both kinds of day, or holidays on those weekdays. For both, write 'PH,Su'",
                rule=shown,
            )
        if _NO_END.search(rule.times) or "/" in rule.times.replace("24/7", ""):
            yield message(
                "hours_without_end", "{rule} needs plain periods with an end, such as 18:00-22:00", rule=shown
            )
        # The end of a range may overshoot its month harmlessly, but a date by itself closes the whole year.
        for found in DAY_OF_MONTH.finditer(rule.days):
            last = monthrange(_LEAP_YEAR, MONTHS.index(found[1].lower()) + 1)[1]
            if int(found[2]) > last and not rule.days[: found.start()].rstrip().endswith("-"):
                yield message("hours_no_such_date", "there is no date {date}", date=repr(found[0]))
    if any(rule.opens and rule.times for rule in rules):
        for rule, following in pairwise(rules):
            if rule.is_bare and following.after == ";" and following.narrowness <= rule.narrowness:
                yield message(
                    "hours_days_without_times",
                    "{rule} has no times. Join it to the next rule with a comma, or give it 00:00-24:00",
                    rule=repr(rule.days[:80]),
                )


def _on_each(rules: Sequence[Rule], days: Sequence[date]) -> Iterator[tuple[Span, ...]]:
    """The holidays are not known while the text is checked, so every fifth date stands for one."""
    for day in days:
        text = with_holidays_as_weekdays(rules, day, lambda each: each.toordinal() % 5 == 0)
        yield open_by_the_clock(text, day, UTC, None)


def _undone(opening: Sequence[Rule], days: Sequence[date]) -> Iterator[Message]:
    """As in `Mo-Fr 08:00-12:00; 14:00-18:00`, where the mornings would be lost."""
    for rule in opening[:-1]:
        wanted = (day for day, spans in zip(days, _on_each([rule], days), strict=True) if spans)
        kept = (
            any(overlap(own, span) for own in alone for span in together)
            for day in wanted
            for alone, together in zip(_on_each([rule], [day]), _on_each(opening, [day]), strict=True)
        )
        if next(kept, True) is False and not any(kept):
            yield message(
                "hours_rule_undone",
                "{rule} would never hold, since a rule after a semicolon replaces it. To add times, "
                "use a comma: 'Mo-Fr 08:00-12:00,14:00-19:00'",
                rule=repr(str(rule)[:80]),
            )
