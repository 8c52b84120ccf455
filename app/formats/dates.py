"""Dates, alone or with a time, in the usual English, French and Spanish spellings."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from enum import StrEnum

from app.core.languages.messages import message
from app.formats.cells import clock_text, is_clock_time, time_of_day
from app.formats.errors import bad_cell


class DateOrder(StrEnum):
    DAY_FIRST = "day_first"
    MONTH_FIRST = "month_first"


_MONTHS = (
    "january janvier enero",
    "february fevrier febrero",
    "march mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juin junio",
    "july juillet julio",
    "august aout agosto",
    "september septembre septiembre setiembre",
    "october octobre octubre",
    "november novembre noviembre",
    "december decembre diciembre",
)
# Any beginning of three letters or more. `jui` begins both June and July.
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mar|mer|mie|jeu|jue|ven|vie|sam|sab|dim|dom)[a-z]*\.?,? )?"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|o)?", r"(?P<year>\d{4}|\d\d)"
_MONTH, _GAP = r"(?P<month>[a-z]{3,10})", r"(?:[-/., ]{1,2}(?:(?:del?|of) )?)"
_THEN_TIME = r"(?:(?:t|,? (?:(?:at|a las?|a|-) )?)(?P<time>\d.*))?"
_SPELLINGS = [
    re.compile(_WEEKDAY + spelling + _THEN_TIME, re.ASCII)
    for spelling in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        rf"(?P<first>\d\d?)(?:[-/]|\. ?)(?P<second>\d\d?)(?:[-/]|\. ?){_YEAR}",
        r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"{_DAY}{_GAP}?{_MONTH}{_GAP}?{_YEAR}",
        rf"{_MONTH}{_GAP}{_DAY}{_GAP}{_YEAR}",
    )
]
_OFFSET = re.compile(r" ?(?:z|utc|(?P<sign>[+-])(?P<hours>0\d|1[0-4]):?(?P<minutes>[0-5]\d))$", re.ASCII)
# A date cell that has lost its format shows its count of days. These are the years 2009 to 2064.
_DAY_COUNT = re.compile(r"[45]\d{4}", re.ASCII)
_DAY_COUNT_WITH_TIME = re.compile(rf"({_DAY_COUNT.pattern})[.,](\d{{1,20}})", re.ASCII)
_DAY_ZERO = date(1899, 12, 30)
_LONGEST = 80


class Dates:
    """Reads one file's dates. Unless `order` is given, a `16/03/2027` among `texts` settles `03/04/2027`."""

    def __init__(self, texts: Iterable[str], order: DateOrder | None = None) -> None:
        shown = {_order_shown(_spelling(text)) for text in set(texts)} - {None}
        self._given = order
        self._order = order or (shown.pop() if len(shown) == 1 else None)

    def day(self, name: str, text: str) -> date:
        if _DAY_COUNT.fullmatch(text):
            return _DAY_ZERO + timedelta(int(text))
        if not (spelt := _spelling(text)):
            raise bad_cell(
                name, text, message("write_a_date", "write a date with its year, such as 2027-03-15")
            )
        if spelt["time"] and not re.fullmatch(r"0?0:00(:00(\.0+)?)?z?|12:00(:00)? am", spelt["time"]):
            raise bad_cell(
                name,
                text,
                message("write_date_alone", "write the date alone here, and the time in its own column"),
            )
        return self._date(name, text, spelt)

    def moment(self, name: str, text: str, day: date | None) -> datetime:
        """A date with a time, or a time on `day`, where `25:10` is after midnight. An offset is kept."""
        clock = _plain(text)
        if counted := _DAY_COUNT_WITH_TIME.fullmatch(text):
            minutes, seconds = divmod(round(float(f"0.{counted[2]}") * 86_400), 60)
            day, clock = self.day(name, counted[1]), f"{clock_text(minutes)}:{seconds:02}"
        if spelt := _spelling(text):
            day, clock = self._date(name, text, spelt), spelt["time"] or ""
        zone = None
        # In `09:00-10:00` the second time is no offset.
        if spelt and (offset := _OFFSET.search(clock)):
            ahead = timedelta(hours=int(offset["hours"] or 0), minutes=int(offset["minutes"] or 0))
            clock, zone = clock[: offset.start()], timezone(-ahead if offset["sign"] == "-" else ahead)
            if not re.search(r"\dt\d|:\d\d:\d\d|\+|z$|utc$", spelt[0]):
                raise bad_cell(name, text, message("write_one_time", "write one time, such as 08:30"))
        if not is_clock_time(clock):
            raise bad_cell(
                name, text, message("write_a_time", "write a time with hours and minutes, such as 08:30")
            )
        minutes = time_of_day(name, clock)
        if minutes >= 48 * 60:
            raise bad_cell(
                name, text, message("no_such_time", "no clock shows that; write a time such as 08:30")
            )
        if day is None:
            raise bad_cell(
                name,
                text,
                message(
                    "time_without_date", "it has no date, so fill in the column date or give the option date"
                ),
            )
        return datetime.combine(day, time(), zone) + timedelta(minutes=minutes)

    def _date(self, name: str, text: str, spelt: re.Match[str]) -> date:
        year = int(spelt["year"]) + (2000 if len(spelt["year"]) == 2 else 0)
        if "first" in spelt.re.groupindex:
            day, month = int(spelt["first"]), int(spelt["second"])
            order = self._given or _order_shown(spelt) or self._order
            if order is None and day != month and 1 <= min(day, month) <= max(day, month) <= 12:
                raise bad_cell(
                    name,
                    text,
                    message(
                        "date_ambiguous",
                        "that may be {one:long} or {other:long}, and no other row settles it; give the "
                        "option date_order "
                        "as day_first or month_first",
                        one=date(2000, month, day),
                        other=date(2000, day, month),
                    ),
                )
            if order is DateOrder.MONTH_FIRST:
                day, month = month, day
        else:
            day = int(spelt["day"])
            month = int(spelt["month"]) if spelt["month"].isdigit() else _MONTH_NUMBERS.get(spelt["month"], 0)
        with suppress(ValueError):
            if year < date.max.year:
                return date(year, month, day)
        if self._given:
            raise bad_cell(
                name,
                text,
                message(
                    "no_such_date_in_order",
                    "there is no such date with date_order {order}; write one such as 2027-03-15",
                    order=self._given,
                ),
            )
        raise bad_cell(
            name, text, message("no_such_date", "there is no such date; write one such as 2027-03-15")
        )


def time_in(text: str) -> str | None:
    """What follows the date: empty for a date alone, and None for a text that is no date."""
    return (spelt["time"] or "") if (spelt := _spelling(text)) else None


def _plain(text: str) -> str:
    """Lower case, without accents, and with single spaces."""
    letters = unicodedata.normalize("NFKD", text[:_LONGEST].casefold().replace("\u2013", "-"))
    return " ".join(re.sub("[\u0300-\u036f]", "", letters).split())


def _spelling(text: str) -> re.Match[str] | None:
    plain = _plain(text)
    return next(filter(None, (spelling.fullmatch(plain) for spelling in _SPELLINGS)), None)


def _order_shown(spelt: re.Match[str] | None) -> DateOrder | None:
    if spelt is None or "first" not in spelt.re.groupindex:
        return None
    first, second = int(spelt["first"]), int(spelt["second"])
    if second <= 12 < first <= 31:
        return DateOrder.DAY_FIRST
    return DateOrder.MONTH_FIRST if first <= 12 < second <= 31 else None
