"""Reads the text of opening hours as a person means it.

OpenStreetMap's syntax has traps. A comma and a space begin a new rule, so `Sa, Su off` opens all of Saturday.
A rule replaces those before it, so `PH off; Mo-Fr 08:00-18:00` opens on holidays. Such text is rewritten
before the library sees it. What has no one clear meaning is refused by `hours.valid_hours`.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache

from opening_hours import validate

from app.core.city import DAY

WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = f"(?<![a-z])(?:{'|'.join(WEEKDAYS)})(?![a-z])"
_MONTH = f"({'|'.join(MONTHS)})"

# Inside quotes and square brackets, these separate nothing.
_PARTS = re.compile(r'"[^"]*"|\[[^\]]*\]|(;|\|\||,\s+)')
_TIME = r"\d\d?:\d\d|\(? *(?:sunrise|sunset|dawn|dusk)|24/7"
_RULE = re.compile(
    rf'(?P<days>[^"]*?) *(?P<times>(?:{_TIME})[^"]*?)? *'
    r'(?P<state>open|closed|off|unknown)? *(?P<comment>".*")?',
    re.IGNORECASE | re.DOTALL,
)
_LABEL = re.compile('"[^"]*": *')
_HOLIDAY = re.compile(r"PH(?: *([+-]\d{1,3}) *days?)?")
HOLIDAY_AND_WEEKDAY = re.compile(rf"(PH(?: *[+-]\d+ *days?)?) +(?={_WEEKDAY})", re.IGNORECASE)
DAY_OF_MONTH = re.compile(rf"{_MONTH} *(\d\d?)(?![\d:])", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Rule:
    """`after` is what joins it to the rules before: `;` replaces them, `,` adds, and `||` fills the gaps."""

    after: str
    days: str
    times: str
    state: str
    comment: str

    @property
    def opens(self) -> bool:
        return self.state in ("", "open")

    @property
    def is_bare(self) -> bool:
        """It names days and nothing else, which opens them from midnight to midnight."""
        return not (self.times or self.state or self.comment)

    @property
    def narrowness(self) -> int:
        """Holidays and dates are narrower than seasons, those than weekdays, and those than every day."""
        if re.search("PH|easter", self.days, re.IGNORECASE) or DAY_OF_MONTH.search(self.days):
            return 3
        return 2 if re.search(rf"{_MONTH}|week|\d", self.days, re.IGNORECASE) else int(bool(self.days))

    def __str__(self) -> str:
        return " ".join(filter(None, [self.days, self.times, self.state])) or "24/7"


def written(rules: Sequence[Rule]) -> str:
    """Without their comments."""
    joints = {";": "; ", ",": ", ", "||": " || "}
    return "".join((joints[rule.after] if place else "") + str(rule) for place, rule in enumerate(rules))


@lru_cache(maxsize=5000)
def rules_of(hours: str) -> tuple[Rule, ...]:
    """Text that cannot be read is never open."""
    rules = _with_exceptions_last(_with_conditions_closed(list(_with_lists_joined(_as_typed(hours)))))
    return tuple(rules) if validate(written(rules)) else (Rule(";", "", "", "unknown", ""),)


def as_meant(hours: str) -> str:
    return written(rules_of(hours))


@lru_cache(maxsize=5000)
def names_holidays(hours: str) -> bool:
    return any("PH" in rule.days for rule in rules_of(hours))


def with_holidays_as_weekdays(rules: Sequence[Rule], day: date, is_holiday: Callable[[date], bool]) -> str:
    """The same hours on this one date, without `PH`, since the library cannot be given other holidays.

    A night that began on the day before reaches into the date, so both days count.
    """

    def weekdays(found: re.Match[str]) -> str:
        offset = int(found[1] or 0) * DAY
        meant = [each for each in (day - DAY, day) if is_holiday(each - offset)] or [day + 3 * DAY]
        return ",".join(WEEKDAYS[each.weekday()] for each in meant)

    return _HOLIDAY.sub(weekdays, HOLIDAY_AND_WEEKDAY.sub(r"\1,", written(rules)))


def _as_typed(hours: str) -> Iterator[Rule]:
    after, start = ";", 0
    cuts = [(cut.start(), cut.end(), cut[1].strip()) for cut in _PARTS.finditer(hours) if cut[1]]
    for end, following, joint in [*cuts, (len(hours), 0, "")]:
        text = " ".join(hours[start:end].split())
        # A label in place of dates, as in `"Summer":Mo-Fr`, is a comment like any other.
        label = found[0] if (found := _LABEL.match(text)) else ""
        text = text.removeprefix(label)
        parts = found.groupdict("") if (found := _RULE.fullmatch(text)) else {"state": "unknown"}
        days, times, state, comment = (parts.get(name, "") for name in ("days", "times", "state", "comment"))
        yield Rule(after, days, times.strip(), state.lower(), comment or label)
        after, start = joint, following


def _with_lists_joined(rules: Iterator[Rule]) -> Iterator[Rule]:
    """`Mo, We 08:00-12:00, 14:00-18:00` is one rule, and `Su, Dec 25 off` two that both close."""
    group: list[Rule] = []
    for rule in rules:
        last = group[-1] if group and rule.after == "," else None
        if last and last.is_bare:
            days = ",".join(filter(None, [last.days, rule.days]))
            if validate(f"{days} off"):
                group[-1] = replace(rule, after=last.after, days=days)
            else:
                group.append(replace(rule, after=group[0].after))
        elif last and last.times and rule.times and not (rule.days or last.state or last.comment):
            group[-1] = replace(rule, after=last.after, days=last.days, times=f"{last.times},{rule.times}")
        else:
            yield from (replace(group[-1], after=each.after, days=each.days) for each in group)
            group = [rule]
    yield from (replace(group[-1], after=each.after, days=each.days) for each in group)


def _with_conditions_closed(rules: list[Rule]) -> list[Rule]:
    """A comment on some rules is a condition, such as "emergencies only". One on all times is a remark."""
    remark = all(rule.comment for rule in rules if rule.opens and rule.times)
    return [
        replace(rule, state="off")
        if rule.comment and not rule.state and not (remark and rule.times)
        else rule
        for rule in rules
    ]


def _with_exceptions_last(rules: list[Rule]) -> list[Rule]:
    """Holidays off, and days off that come before any opening, hold against broader rules after them."""
    late = [
        rule
        for place, rule in enumerate(rules)
        if not rule.opens
        and ("PH" in rule.days or not any(each.opens for each in rules[:place]))
        and (later := [each for each in rules[place + 1 :] if each.opens])
        and all(each.narrowness < rule.narrowness for each in later)
    ]
    return [*(rule for rule in rules if rule not in late), *(replace(rule, after=";") for rule in late)]
