"""Numbers and times as people and spreadsheets write them. Each function raises `BadFile`."""

import re
import unicodedata
from decimal import Decimal

from app.core.languages.messages import message
from app.formats.errors import BadFile, bad_cell

NOT_CALCULATED = "#NOT_CALCULATED"
# In English, French and Spanish spreadsheets.
_ERROR_VALUE = re.compile(
    r"#(N/[AD]|\xa1?(DIV/0|VAL(UE|EUR|OR)|REF|NUM|NUL[LO]?|NOMBRE|SPILL|CALC)!|\xbf?(NAME|NOM|NOMBRE)\?)"
)
_YES = {"yes", "y", "true", "1", "x", "oui", "o", "vrai", "si", "s", "verdadero"}
_NO = {"no", "n", "false", "0", "non", "faux", "falso"}
# What exports write in a cell that has no value.
NO_VALUE = {"", "-", "na", "n/a", "null", "none"}

# The minus of typography, and the signs of a full-width keyboard.
_SIGNS = str.maketrans("\u2212\uff0d\uff0b\uff0e\uff0c", "--+.,")
_NUMBER = re.compile(r"[+-]?(\d{1,18}([.,]\d{0,20})?|[.,]\d{1,20})([eE][+-]?\d{1,2})?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([\s'\u2019]\d{3})+([.,]\d+)?")
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})"
    r"(?:\s?(?P<mark>[:.h])\s?(?:(?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?)?"
    r"\s?(?:(?P<half>[ap])\.?\s?m\.?|(?P<unit>h|uhr))?"
)
_MINUTES_UNIT = re.compile(r"(?<=\d)\s?(minutes?|mins?\.?|mn|m)$")


def plain(name: str, text: str) -> str:
    """The text, unless it is what a spreadsheet shows for a formula that has failed."""
    if text == NOT_CALCULATED:
        raise BadFile(
            message(
                "formula_without_result",
                "{name} is a formula with no result; open the file in a spreadsheet and save it again",
                name=name,
            )
        )
    if _ERROR_VALUE.fullmatch(text):
        raise bad_cell(
            name,
            text,
            message(
                "spreadsheet_error", "that is a spreadsheet's error, so mend its formula or type the value"
            ),
        )
    return text


def yes_or_no(name: str, text: str) -> bool:
    word = unicodedata.normalize("NFKD", text[:20].casefold()).replace("\u0301", "")
    if word not in _YES | _NO:
        raise bad_cell(name, text, message("write_yes_or_no", "write yes or no"))
    return word in _YES


def number(name: str, text: str) -> Decimal:
    """A number with a decimal point or comma. Three digits after it are decimals: see `whole_number`."""
    digits = text if text.isascii() else text.translate(_SIGNS)
    if _SPACED_THOUSANDS.fullmatch(digits):
        digits = re.sub(r"[\s'\u2019]", "", digits)
    if not _NUMBER.fullmatch(digits):
        raise bad_cell(name, text, message("write_a_number", "it must be a number, of at most 18 digits"))
    return Decimal(digits.replace(",", "."))


def whole_number(name: str, text: str) -> int:
    """`20`, `20.0` or `20,00`. `1,080` can only be thousands here, but `1,000` may as well be 1."""
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        digits = re.sub("[.,]", "", text)
        if text.endswith("000"):
            raise bad_cell(
                name,
                text,
                message(
                    "number_ambiguous",
                    "that may mean {small} or {large}, so write one of those",
                    small=digits[:-3],
                    large=digits,
                ),
            )
        return int(digits)
    value = number(name, text)
    if value != value.to_integral_value():
        raise bad_cell(name, text, message("write_a_whole_number", "it must be a whole number"))
    return int(value)


def time_of_day(name: str, text: str) -> int:
    """Minutes from midnight, from `8:30`, `08:30:00`, `8h30`, `8.30`, `8:30 AM`, `8h` or `510`."""
    if clock := _as_clock(text):
        return _clock_minutes(name, text, clock)
    if re.fullmatch(r"0\d{3}", text):
        raise bad_cell(
            name,
            text,
            message(
                "time_or_minutes",
                "write {hours}:{minutes} for a time, or {total} for minutes",
                hours=text[:2],
                minutes=text[2:],
                total=int(text),
            ),
        )
    if not text[-1:].isdigit() or re.search(r"[:a-df-z]|[.,]\d?[1-9]$", text.lower()):
        raise bad_cell(
            name,
            text,
            message(
                "write_a_time_or_minutes", "write a time such as 08:30, or minutes from midnight such as 510"
            ),
        )
    return whole_number(name, text)


def is_clock_time(text: str) -> bool:
    """Whether `time_of_day` reads this as hours and minutes, rather than as a count of minutes."""
    return _as_clock(text) is not None


def duration(name: str, text: str) -> int:
    """Minutes, from `20`, `20 min`, `0:20`, `00:20:00` or `1h30`."""
    lowered = text.lower()
    clock = _CLOCK.fullmatch(lowered)
    if clock and clock["mark"] in (":", "h") and not clock["half"]:
        return _clock_minutes(name, text, clock)
    return whole_number(name, _MINUTES_UNIT.sub("", lowered) if _MINUTES_UNIT.search(lowered) else text)


def decimal_minutes(text: str) -> Decimal | None:
    """For `4.5` or `4,5 min`, which `duration` refuses. None for anything else."""
    digits = _MINUTES_UNIT.sub("", text.lower())
    if not re.fullmatch(r"\d{1,4}[.,]\d{1,20}", digits, re.ASCII):
        return None
    # 1,080 is 18 hours.
    if re.fullmatch(r"1[.,][0-4]\d[05]", digits):
        return None
    return value if (value := Decimal(digits.replace(",", "."))) % 1 else None


def clock_text(minutes: int) -> str:
    """`08:30`. Hours run on past midnight, as in a timetable: `25:10`."""
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _as_clock(text: str) -> re.Match[str] | None:
    clock = _CLOCK.fullmatch(text.lower())
    # 45.00 is a count of minutes in a column with two decimals.
    if clock is None or (clock["mark"] == "." and int(clock["hour"]) > 24):
        return None
    return clock if clock["minute"] or clock["half"] or clock["unit"] or clock["mark"] == "h" else None


def _clock_minutes(name: str, text: str, clock: re.Match[str]) -> int:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    if minute > 59 or (clock["half"] and not 1 <= hour <= 12):
        raise bad_cell(name, text, message("no_such_time", "no clock shows that; write a time such as 08:30"))
    if clock["second"] and float(clock["second"].replace(",", ".")):
        raise bad_cell(
            name, text, message("leave_out_seconds", "times are whole minutes, so leave out the seconds")
        )
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    return 60 * hour + minute
