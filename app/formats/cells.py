"""Numbers and times as people and spreadsheets write them. Each function raises `BadFile`."""

import re
from decimal import Decimal

from app.formats.errors import BadFile, quoted

_NUMBER = re.compile(r"[+-]?(\d{1,18}([.,]\d{0,20})?|[.,]\d{1,20})([eE][+-]?\d{1,2})?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([\s'\u2019]\d{3})+([.,]\d+)?")
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})"
    r"(?:\s?(?P<mark>[:.h])\s?(?:(?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?)?"
    r"\s?(?:(?P<half>[ap])\.?\s?m\.?|(?P<unit>h|uhr))?"
)
_MINUTES_UNIT = re.compile(r"(?<=\d)\s?(minutes?|mins?\.?|mn|m)$")


def number(name: str, text: str) -> Decimal:
    """A number with a decimal point or comma. Three digits after it are decimals: see `whole_number`."""
    plain = text.replace("\u2212", "-")
    if _SPACED_THOUSANDS.fullmatch(plain):
        plain = re.sub(r"[\s'\u2019]", "", plain)
    if not _NUMBER.fullmatch(plain):
        raise _refusal(name, text, "it must be a number, of at most 18 digits")
    return Decimal(plain.replace(",", "."))


def whole_number(name: str, text: str) -> int:
    """`20`, `20.0` or `20,00`. `1,080` can only be thousands here, but `1,000` may as well be 1."""
    if _THOUSANDS_OR_DECIMALS.fullmatch(text):
        digits = re.sub("[.,]", "", text)
        if text.endswith("000"):
            raise _refusal(name, text, f"that may mean {digits[:-3]} or {digits}, so write one of those")
        return int(digits)
    value = number(name, text)
    if value != value.to_integral_value():
        raise _refusal(name, text, "it must be a whole number")
    return int(value)


def time_of_day(name: str, text: str) -> int:
    """Minutes from midnight, from `8:30`, `08:30:00`, `8h30`, `8.30`, `8:30 AM`, `8h` or `510`."""
    if clock := _as_clock(text):
        return _clock_minutes(name, text, clock)
    if re.fullmatch(r"0\d{3}", text):
        raise _refusal(name, text, f"write {text[:2]}:{text[2:]} for a time, or {int(text)} for minutes")
    if not text[-1:].isdigit() or re.search(r"[:a-df-z]|[.,]\d?[1-9]$", text.lower()):
        raise _refusal(name, text, "write a time such as 08:30, or minutes from midnight such as 510")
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
        raise _refusal(name, text, "no clock shows that; write a time such as 08:30")
    if clock["second"] and float(clock["second"].replace(",", ".")):
        raise _refusal(name, text, "times are whole minutes, so leave out the seconds")
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    return 60 * hour + minute


def _refusal(name: str, text: str, advice: str) -> BadFile:
    return BadFile(f"{name} is {quoted(text) if text else 'empty'}; {advice}")
