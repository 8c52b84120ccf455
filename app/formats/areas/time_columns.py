"""Tells, by their values, which unread columns hold times of day, weekdays or whole hours."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise

from app.formats.areas.dictionary import is_plain_words
from app.formats.areas.street_words import names_a_street
from app.formats.areas.survey import EXPLAINED, ROWS_COMPARED, Survey
from app.formats.areas.weekdays import LANGUAGES, weekdays_in
from app.formats.areas.words import Use, only_describes, use_of, yes_or_no
from app.formats.areas.written_hours import mentions_days, mentions_times, written_periods
from app.formats.column_values import MOST_CATEGORIES, Values, is_clock
from app.formats.heading_hints import Hint, end_of, hints_in, words_of

# Of a column's cells, so many must be of one kind. The others are then faults of their own rows.
_MOST = 0.6
# With a column for so many of the days, they stand for the whole week.
WORKING_DAYS = 5
_BARE_TIME = re.compile(r"([01]?\d|2[0-4])(\.?[0-5]\d)?")
_FOUR_DIGITS = re.compile(r"(0?[5-9]|1\d|2[0-4])(00|15|30|45)|0[0-4](00|30)")
_ROUND = re.compile(r"[:hu]\s?\d[05](:00)?(?![\d:])|\d\s?(h|u|uhr|[ap]\.?m\.?)$|:59", re.I)
_NAMES_DAYS = re.compile(r"(?![ap]m)[^\W\d]{2}|24/7", re.I)
_PARTS_OF_WEEK = {"weekday": (0, 4), "weekdays": (0, 4), "weekend": (5, 6), "weekends": (5, 6)}


class Holds(Enum):
    CLOCK = auto()
    DAYS = auto()
    HOURS = auto()
    # Yes or no, under the name of a day.
    DAY_FLAG = auto()
    # Times or days that cannot be taken for opening hours, such as those of a ban.
    OTHER_TIMES = auto()
    # Its heading speaks of times or days, but its values are not understood.
    CODES = auto()


def days_in_headings(headings: Sequence[str], languages: Sequence[str]) -> dict[str, tuple[int, int]]:
    """The first and last day that each names, as `Sat start` and `Mon-Fri` do."""
    words = {heading: words_of(heading) for heading in headings}
    best: dict[str, tuple[int, int]] = {}
    for language in (*(own for own in languages if own in LANGUAGES), *LANGUAGES):
        names = weekdays_in(language)
        named = {heading: [word for word in own if word in names] for heading, own in words.items()}
        # A short name alone may be any word.
        if len({names[word] for own in named.values() for word in own}) < WORKING_DAYS:
            shortest = 3 if language in ("en", "fr", "es") else 6
            named = {
                heading: [word for word in own if len(word) >= shortest] for heading, own in named.items()
            }
        found = {heading: (names[own[0]], names[own[-1]]) for heading, own in named.items() if own}
        best = max(best, found, key=len)
    parts = {h: _PARTS_OF_WEEK[word] for h, own in words.items() for word in own if word in _PARTS_OF_WEEK}
    return parts | best


def _is_round_time(text: str) -> bool:
    """Unlike 14:28, which is when somebody saved the row."""
    return is_clock(text) and _ROUND.search(text) is not None


def time_columns(survey: Survey) -> dict[str, Holds]:
    unread = [heading for heading in survey.unread() if not hints_in(heading) & Hint.ELSEWHERE]
    of_days = days_in_headings(unread, survey.options.languages) if unread else {}
    found = {}
    for heading in unread:
        hints, values = hints_in(heading), survey[heading]
        if heading in of_days and values.all(lambda text: yes_or_no(text) is not None):
            found[heading] = Holds.DAY_FLAG
        elif holds := _by_values(heading, values, survey.options.languages):
            found[heading] = Holds.OTHER_TIMES if hints & Hint.BAN else holds
        elif (hints & (Hint.TIME | Hint.DAY) and not hints & (Hint.LIMIT | Hint.STAY)) or heading in of_days:
            found[heading] = Holds.CODES
    bare = [
        h for h in unread if h not in found and not hints_in(h) & EXPLAINED and _are_bare_times(survey[h])
    ]
    found |= _bare_hours(survey, bare, found)
    found |= dict.fromkeys(_beside_half_a_period(survey, unread, found), Holds.OTHER_TIMES)
    return {heading: found[heading] for heading in unread if heading in found}


def _by_values(heading: str, values: Values, languages: Sequence[str]) -> Holds | None:
    hints = hints_in(heading)

    def is_read(text: str) -> bool:
        return use_of(text) is Use.UNKNOWN and written_periods(text, languages) is not None

    def is_days(text: str) -> bool:
        return not re.search(r"\d\d", text) and is_read(text)

    if values.share(is_clock) >= _MOST:
        is_limit = hints & (Hint.LIMIT | Hint.STAY) and not end_of(heading)
        return Holds.CLOCK if values.share(_is_round_time) >= _MOST and not is_limit else None
    if _are_bare_times(values) and not hints & Hint.DAY:
        if hints & Hint.TIME and end_of(heading):
            return Holds.CLOCK
        if values.all(_FOUR_DIGITS.fullmatch) and not hints & EXPLAINED:
            return Holds.CLOCK
    if values.share(lambda text: mentions_times(text) or text == "24/7" or "days_of_week" in text) >= 0.5:
        # Free text that names times among other things is judged row by row.
        return Holds.HOURS if not hints & Hint.REMARK or values.share(is_read) >= _MOST else None
    if values.share(is_days) >= _MOST and not values.all(only_describes):
        plainly = hints & (Hint.DAY | Hint.TIME) or values.any(mentions_days)
        if plainly or (not hints & EXPLAINED and values.all(is_days) and values.any(lambda text: text[1:])):
            return Holds.HOURS if values.any(re.compile(r"\d-\d").search) else Holds.DAYS
    if values.share(lambda text: "-" in text and is_read(text)) >= _MOST:
        if hints & Hint.TIME or values.any(mentions_days):
            return Holds.HOURS
        return None if hints & EXPLAINED else Holds.OTHER_TIMES
    return None


def _are_bare_times(values: Values) -> bool:
    return bool(values.counts) and all(map(_BARE_TIME.fullmatch, values.counts))


def _bare_hours(survey: Survey, bare: list[str], found: dict[str, Holds]) -> dict[str, Holds]:
    """`18` is a time beside a start that lacks its end. `7` and `18` side by side may be times."""
    known = [source.heading for field in ("opens", "closes") for source in survey.layout[field][:1]]
    ends = [*known, *(heading for heading, holds in found.items() if holds is Holds.CLOCK)]
    for one, other in pairwise(survey.headings):
        if len(ends) % 2 and {one, other} & {*ends} and (rest := {one, other} & {*bare}):
            return dict.fromkeys(rest, Holds.CLOCK) if _rise(survey, one, other) else {}
        if not ends and one in bare and other in bare and _rise(survey, one, other):
            return dict.fromkeys((one, other), Holds.OTHER_TIMES)
    return {}


def _beside_half_a_period(survey: Survey, unread: list[str], found: dict[str, Holds]) -> list[str]:
    """Next to times with no days, or days with no times, a column of codes may be the other half."""
    usual = {"hours": Holds.HOURS, "days": Holds.DAYS, "opens": Holds.CLOCK, "closes": Holds.CLOCK}
    held = found | {source.heading: holds for name, holds in usual.items() for source in survey.layout[name]}
    timed = {
        each for each, holds in held.items() if holds in (Holds.HOURS, Holds.CLOCK) and survey[each].filled
    }
    days = {each for each, holds in held.items() if holds in (Holds.DAYS, Holds.DAY_FLAG)}
    if bool(timed) == bool(days) or any(survey[each].any(_NAMES_DAYS.search) for each in timed):
        return []
    beside = {
        each
        for pair in pairwise(survey.headings)
        if {*pair} & (timed | days)
        for each in pair
        if each not in held
    }
    return [
        each for each in unread if each in beside and not hints_in(each) and _are_codes(each, survey[each])
    ]


def _are_codes(heading: str, values: Values) -> bool:
    """Short numbers are left to the search for counts and stays."""
    return (
        len(values.counts) <= MOST_CATEGORIES
        and values.all(lambda text: not re.fullmatch(r"\d{1,3}([.,]\d+)?", text) and yes_or_no(text) is None)
        and not values.any(lambda text: only_describes(text) or names_a_street(text))
        and not (is_plain_words(heading) or values.all(is_plain_words))
    )


def _rise(survey: Survey, one: str, other: str) -> bool:
    """Whether most rows go from a morning's hour to a later one."""
    pairs = [
        (int(start[1]), int(end[1]))
        for cells in survey.rows[:ROWS_COMPARED]
        if (start := _BARE_TIME.match(cells.get(one, ""))) and (end := _BARE_TIME.match(cells.get(other, "")))
    ]
    return 2 * sum(5 <= start < end and end >= 9 for start, end in pairs) > len(pairs)
