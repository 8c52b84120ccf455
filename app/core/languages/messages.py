"""What the service says to people, as values that can be stored and translated later.

A message has an id, which never changes, and arguments. It is also a `str` that holds its English, which
is what the API, the log and the commands show. Pages and mail pass it through `translated`.

    message("area_closed_at", "{area} is closed at {time}.", area=area.name, time=city.hhmm(start))
    plural("stay_minutes", "{count} minute", "{count} minutes", count=minutes)

An argument is a number, a date, another message, or text. Text is a user's own and is never translated.
Any operation on strings, an f-string included, gives plain English, so messages are put together only as
arguments of each other, or by `joined` and `listed`.
"""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any, Literal, Self

from babel import dates, lists, numbers

from app.core.languages import language
from app.core.languages.language import PLACEHOLDER

Value = dict[str, Any]
"""A message as JSON: `id` and `arguments`, or `parts` with a `separator` or a `conjunction`,
a `sentence`, or `text`."""


class Message(str):
    """Made by `message`, `plural`, `joined`, `listed` or `verbatim`."""

    value: Value

    def __new__(cls, english: str, value: Value) -> Self:
        made = super().__new__(cls, english)
        made.value = value
        return made

    def __str__(self) -> Self:
        """So that `str(ValueError(message))` is still the message."""
        return self

    def __reduce__(self) -> tuple[type[Self], tuple[str, Value]]:
        return type(self), (self[:], self.value)


def message(id: str, english: str, /, **arguments: object) -> Message:
    """Babel extracts the id and the English, so both must be literals.

    The English can be reworded freely. If its placeholders or its meaning change, it needs a new id.
    """
    text = PLACEHOLDER.sub(lambda place: _in_english(arguments[place[1]], place[2] or ""), english)
    return Message(text, {"id": id, "arguments": {name: _value(each) for name, each in arguments.items()}})


def plural(id: str, one: str, many: str, /, *, count: float, **arguments: object) -> Message:
    """Each language chooses its form by `count`. For a second count, nest another plural."""
    return message(id, one if count == 1 else many, count=count, **arguments)


def joined(parts: Iterable[str | None], separator: str = " ") -> Message:
    """Sentences one after another, or items between commas. Empty parts are left out."""
    kept = [part for part in parts if part]
    return Message(separator.join(kept), {"parts": [_value(part) for part in kept], "separator": separator})


def listed(parts: Iterable[str], conjunction: Literal["and", "or"]) -> Message:
    """Such as "van or bike". English repeats the conjunction; other languages follow their own custom."""
    kept = list(parts)
    value = {"parts": [_value(part) for part in kept], "conjunction": conjunction}
    return Message(f" {conjunction} ".join(kept), value)


def verbatim(text: str) -> Message:
    """A user's or another program's words, where a message is expected. A message stays as it is."""
    return text if isinstance(text, Message) else Message(text, {"text": text})


def sentence(text: str) -> Message:
    """A fragment with a capital letter and a full stop."""
    ended = with_full_stop(text)
    return Message(_capital(ended), {"sentence": ended.value})


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def as_minutes(count: int) -> Message:
    return plural("minutes", "{count} minute", "{count} minutes", count=count)


def as_days(count: int) -> Message:
    return plural("days", "{count} day", "{count} days", count=count)


def value_of(text: str | None) -> Value | None:
    """What to store beside a message's English."""
    return text.value if isinstance(text, Message) else None


def restored(english: str | None, value: Value | None) -> str | None:
    """A stored message. What release 0.1.0 stored has no value, and stays English."""
    return Message(english, value) if english is not None and value else english


def translated(text: str) -> str:
    """In the reader's language. If the catalogue lacks any part of a message, all of it stays English."""
    if not isinstance(text, Message) or language.current() == language.ENGLISH:
        return text
    try:
        return _in_words(text.value)
    except (LookupError, ValueError):
        return text


def _value(argument: object) -> Any:
    if isinstance(argument, Message):
        return argument.value
    if isinstance(argument, date) and not isinstance(argument, datetime):
        return {"date": argument.isoformat()}
    return argument if type(argument) in (int, float) else f"{argument}"


def _in_english(argument: object, spec: str) -> str:
    """`{day:long}` is a date without its year. Other specs are Python's, for numbers."""
    if spec == "long" and isinstance(argument, date):
        return f"{argument.day} {argument:%B}"
    return format(argument, spec)


def _in_words(value: Any, spec: str = "") -> str:
    locale = language.locale()
    match value:
        case {"id": id, "arguments": arguments}:
            return _filled(language.message_pattern(id, arguments.get("count")), arguments)
        case {"parts": parts, "separator": separator}:
            return str(separator).join(map(_in_words, parts))
        case {"parts": parts, "conjunction": conjunction}:
            style: Literal["or", "standard"] = "or" if conjunction == "or" else "standard"
            return lists.format_list([_in_words(part) for part in parts], style, locale)
        case {"sentence": fragment}:
            return _capital(_in_words(fragment))
        case {"date": day} if spec == "long":
            return dates.format_skeleton("MMMMd", datetime.fromisoformat(day), locale=locale)
        case {"date": text} | {"text": text}:
            return str(text)
        case int() | float():
            marks = {".": numbers.get_decimal_symbol(locale), ",": numbers.get_group_symbol(locale)}
            return format(value, spec).translate(str.maketrans(marks))
    return str(value)


def _filled(pattern: str, arguments: Mapping[str, Any]) -> str:
    return PLACEHOLDER.sub(lambda place: _in_words(arguments[place[1]], place[2] or ""), pattern)


def with_full_stop(text: str) -> Message:
    """Ends a fragment with a full stop, unless it has one."""
    return verbatim(text) if text.endswith(".") else joined([text, "."], "")
