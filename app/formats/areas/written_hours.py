"""Hours as a sign gives them: "Mon-Sat 8am-6.30pm", "du lundi au samedi de 7h à 19h", "L-V de 8 a 14 h".

Every word must be understood, so that no condition is lost.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache

from app.core.languages.messages import message
from app.formats.areas.periods import DAY, EVERY_DAY, Period, Times, as_hours, between
from app.formats.areas.weekdays import LANGUAGES, WEEKDAYS, weekday_names, weekdays_in
from app.formats.areas.words import folded, word_set
from app.formats.errors import BadFile, quoted

_LONGEST = 300
# Domingo is also a person's name.
_WHOLE_NAMES = WEEKDAYS.keys() - {"domingo"} | {"weekdays", "weekends", "werktags", "laborables"}
_PHRASES = {
    r"\b(7 ?j? ?/ ?7j?|tous les jours|tlj|todos los dias|diario|taglich|dagelijks)\b": "mo-su",
    r"\b(tutti i giorni|todos os dias)\b": "mo-su",
    r"\b(every ?day|daily|all week|7 days( a week)?)\b": "mo-su",
    r"\b24 ?h? ?/ ?(24 ?h?|7)\b|^(24 ?(h|hrs?|hours|heures|horas)|permanente?|always|siempre)$"
    r"|(?<=[a-z,]) (?<!\ba )(?<!\bto )(?<!\blas )24 ?(h|hrs?|hours|heures|horas)$"
    r"|\b((at )?(any ?time|all times)|all day|toute la journee|en permanence|todo el dia)\b": " 00:00-24:00 ",
    r"\b(weekdays?|(jours )?ouvres|en semaine|entre semana|dias uteis|m ?- ?f)\b": "mo-fr",
    r"\bm ?- ?(?=(sat?|sun?)\b)": "mo-",
    r"\b(week-?ends?|fines de semana)\b": "sa-su",
    r"\b(noon|midday|midi|mediodia)\b": "12:00pm",
    r"\b(midnight|minuit|medianoche)\b": "00:00",
    r"\b([ap])\.m\b\.?": r"\1m",
    r"\bt/m\b": "-",
    r"-feira\b": "",
}
_TIME = r"(\d\d?)(?: ?[:.hu]? ?(\d\d)(?::00)?)?(?!\d) ?(am|pm|heures?|horas?|hrs?|hs?|uhr|uur|u)?(?![a-z])\.?"
_TOKEN = re.compile(
    rf"{_TIME} ?(?:-|to|until|a las|a|hasta las|hasta|jusqu'a|bis|tot|alle|as|ate|do|till?) ?{_TIME}"
    r"|[^\W\d_]+|[^\s,;:./&()+|]"
)
# Two times of which at least one is plainly a time, unlike the house numbers "8-10".
_MARKED = r"\d\d?(?:[:hu]\d\d|\.[03]0| ?(?:[ap]\.?m|h|u|uhr|uur)\b)"
_TIME_RANGE = re.compile(
    rf"(?<![\d:.])(?:{_MARKED}|\d\d?)[a-z. ]{{0,5}}(?:[-\u2013]| \w{{1,5}} ) ?{_MARKED}"
    rf"|(?<![\d:.]){_MARKED} ?[-\u2013] ?\d|\b0\d[03]0 ?- ?[012]\d[03]0\b"
    rf"|\b(?:before|after|until|avant|apres|jusqu'a|hasta las|bis|ab) {_MARKED}"
)
_THROUGH = word_set("- to thru through au a al bis tot till ate")
_EXCEPT = word_set("except excluding sauf hors excepto salvo ausser behalve escluso esclusi exceto")
_HOLIDAYS = word_set("holidays holiday feries festivos feiertage feiertagen feestdagen festivi feriados")
_WORKING_DAYS = word_set("laborables laborable ouvrables werktags werktage feriali")
_FILLERS = word_set(
    "from and on public bank de du le les et jours y los las dias desde von und van en dal dalle ore e das "
    "od kl klo"
)


@dataclass(slots=True)
class _Clause:
    days: set[int] = field(default_factory=set)
    times: list[Times] = field(default_factory=list)


def read_written_hours(text: str, languages: Sequence[str] = ()) -> str:
    """The same hours in OpenStreetMap's syntax. The city's `languages` settle a name such as `do`."""
    if (periods := written_periods(text, languages)) is None:
        raise BadFile(
            message(
                "written_hours_unreadable",
                "{value} cannot be read as opening hours; write them like 'Mo-Fr 08:00-12:00,14:00-19:00'",
                value=quoted(text),
            )
        )
    return as_hours(periods)


def written_periods(text: str, languages: Sequence[str] = ()) -> list[Period] | None:
    if len(text) > _LONGEST:
        return None
    plain = " ".join(re.sub("[\u2010-\u2015]", "-", folded(text)).replace("\u2019", "'").split())
    for phrase, meaning in _PHRASES.items():
        plain = re.sub(phrase, meaning, plain)
    tokens = list(_TOKEN.finditer(plain))
    if not all(token[1] or token[0] in _all_words() for token in tokens):
        return None
    readings: dict[str, list[Period]] = {}
    preferred = [language for language in (*languages, "en") if language in LANGUAGES]
    for language in (*preferred, *LANGUAGES):
        with suppress(ValueError):
            periods = _periods(tokens, weekdays_in(language))
            if language in preferred:
                return periods
            readings[as_hours(periods)] = periods
    if not readings:
        with suppress(ValueError):
            return _periods(tokens, WEEKDAYS)
    return readings.popitem()[1] if len(readings) == 1 else None


@cache
def _all_words() -> frozenset[str]:
    return weekday_names().union(WEEKDAYS, _THROUGH, _EXCEPT, _HOLIDAYS, _WORKING_DAYS, _FILLERS)


def mentions_times(text: str) -> bool:
    return _TIME_RANGE.search(folded(text[:1000])) is not None


def mentions_days(text: str) -> bool:
    """A day's whole name, or a range of days. `Mar` or `Sun` alone may be any word."""
    plain, names = folded(text[:1000]), weekday_names()
    ranges = re.findall(r"\b(\w+)\.? ?(?:[-\u2013]| to | au? | bis | t/m ) ?(\w+)", plain)
    return any({*ends} <= names and written_periods("-".join(ends)) for ends in ranges) or any(
        len(word) > 5 and word in _WHOLE_NAMES for word in re.findall(r"\w+", plain)
    )


def _periods(tokens: list[re.Match[str]], weekdays: Mapping[str, int]) -> list[Period]:
    clauses, left_out = [_Clause()], set[int]()
    days_lead: bool | None = None
    last_day: int | None = None
    through = excepting = holidays = working_days = False
    for token in tokens:
        word, clause = token[0], clauses[-1]
        if token[1]:
            days_lead = bool(days_lead)
            if not days_lead and clause.days:
                clauses.append(clause := _Clause())
            clause.times.append(_times(token))
            last_day, through, excepting = None, False, False
        elif (day := weekdays.get(word)) is not None:
            first = last_day if through and last_day is not None else day
            days = {(first + step) % 7 for step in range((day - first) % 7 + 1)}
            last_day, through = day, False
            if excepting:
                left_out |= days
                continue
            days_lead = days_lead is not False
            if days_lead and clause.times:
                clauses.append(clause := _Clause())
            clause.days |= days
        elif word in _THROUGH:
            through = True
        elif word in _EXCEPT:
            excepting = True
        elif word in _WORKING_DAYS and not excepting:
            working_days = holidays = True
        elif word in _HOLIDAYS and excepting:
            holidays = True
        elif word not in _FILLERS:
            raise ValueError
    if len(clauses) > 1 and not (clauses[-1].days and clauses[-1].times):
        raise ValueError
    if not (clauses[0].days or clauses[0].times or working_days):
        raise ValueError
    # In French and Spanish law, Saturday is a working day.
    usual = EVERY_DAY - {6} if working_days else EVERY_DAY
    return [
        Period(
            frozenset(clause.days or usual) - left_out,
            tuple(clause.times or [(0, DAY)]),
            not_on_holidays=holidays,
        )
        for clause in clauses
    ]


def _times(token: re.Match[str]) -> Times:
    start, end = _minutes(*token.group(1, 2, 3)), _minutes(*token.group(4, 5, 6))
    if token[6] == "pm" and not token[3] and token[1][0] != "0" and start + DAY // 2 < end:
        start += DAY // 2
    # "8-6" may end in the evening or the next morning.
    if 0 < end <= start < 13 * 60 and not token[6] and len(token[4]) == 1:
        raise ValueError
    return between(start, end)


def _minutes(hours: str, minutes: str | None, unit: str | None) -> int:
    hour, minute = int(hours), int(minutes or 0)
    if unit in ("am", "pm") and hour <= 12:
        hour = hour % 12 + 12 * (unit == "pm")
    if minute > 59 or 60 * hour + minute > DAY:
        raise ValueError
    return 60 * hour + minute
