"""Hours as a sign gives them: "Mon-Sat 8am-6.30pm", "du lundi au samedi de 7h à 19h", "L-V de 8 a 14 h".

Every word must be understood, so that no condition is lost.
"""

import re
from dataclasses import dataclass, field

from app.core.languages.messages import message
from app.formats.areas.periods import DAY, EVERY_DAY, Period, Times, as_hours, between
from app.formats.areas.words import folded, word_set
from app.formats.errors import BadFile, quoted

_DAY_NAMES = (
    "monday mon mo lundi lun lu lunes l",
    "tuesday tues tue tu mardi mar ma martes m",
    "wednesday weds wed we mercredi mer me miercoles mie mi x",
    "thursday thurs thur thu th jeudi jeu je jueves jue ju j",
    "friday fri fr vendredi ven ve viernes vie vi v",
    "saturday sat sa samedi sam sabado sab s",
    "sunday sun su dimanche dim di domingo dom do d",
)
WEEKDAYS = {
    name + plural: day
    for day, names in enumerate(_DAY_NAMES)
    for name in names.split()
    for plural in ("", "s" * (len(name) > 4))
}
_LONGEST = 300
_PHRASES = {
    r"\b(7 ?j? ?/ ?7j?|tous les jours|tlj|todos los dias|diario)\b": "mo-su",
    r"\b(every ?day|daily|all week|7 days( a week)?)\b": "mo-su",
    r"\b24 ?h? ?/ ?(24 ?h?|7)\b|^(24 ?(h|hrs?|hours|heures|horas)|permanente?|always|siempre)$"
    r"|(?<=[a-z,]) (?<!\ba )(?<!\bto )(?<!\blas )24 ?(h|hrs?|hours|heures|horas)$"
    r"|\b((at )?(any ?time|all times)|all day|toute la journee|en permanence|todo el dia)\b": " 00:00-24:00 ",
    r"\b(weekdays?|(jours )?ouvres|en semaine|entre semana|m ?- ?f)\b": "mo-fr",
    r"\bm ?- ?(?=(sat?|sun?)\b)": "mo-",
    r"\b(week-?ends?|fines de semana)\b": "sa-su",
    r"\b(noon|midday|midi|mediodia)\b": "12:00pm",
    r"\b(midnight|minuit|medianoche)\b": "00:00",
    r"\b([ap])\.m\b\.?": r"\1m",
}
_TIME = r"(\d\d?)(?: ?[:.h]? ?(\d\d)(?::00)?)?(?!\d) ?(am|pm|heures?|horas?|hrs?|hs?)?(?![a-z])\.?"
_TOKEN = re.compile(
    rf"{_TIME} ?(?:-|to|until|a las|a|hasta las|hasta|jusqu'a) ?{_TIME}|[a-z]+|[^\s,;:./&()+|]"
)
_THROUGH = word_set("- to thru through au a al")
_EXCEPT = word_set("except excluding sauf hors excepto salvo")
_HOLIDAYS = word_set("holidays holiday feries festivos")
_WORKING_DAYS = word_set("laborables laborable ouvrables")
_FILLERS = word_set("from and on public bank de du le les et jours y los las dias desde")


@dataclass(slots=True)
class _Clause:
    days: set[int] = field(default_factory=set)
    times: list[Times] = field(default_factory=list)


def read_written_hours(text: str) -> str:
    """The same hours in OpenStreetMap's syntax."""
    try:
        if len(text) > _LONGEST:
            raise ValueError
        plain = " ".join(re.sub("[\u2010-\u2015]", "-", folded(text)).replace("\u2019", "'").split())
        for phrase, meaning in _PHRASES.items():
            plain = re.sub(phrase, meaning, plain)
        return as_hours(_periods(list(_TOKEN.finditer(plain))))
    except ValueError:
        raise BadFile(
            message(
                "written_hours_unreadable",
                "{value} cannot be read as opening hours; write them like 'Mo-Fr 08:00-12:00,14:00-19:00'",
                value=quoted(text),
            )
        ) from None


def _periods(tokens: list[re.Match[str]]) -> list[Period]:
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
        elif (day := WEEKDAYS.get(word)) is not None:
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
