"""The members of a JSON object, each of the type that its format asks for. One that is absent is empty."""

from math import isfinite
from typing import Any

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted

Object = dict[str, Any]


def as_object(value: Any, name: str) -> Object:
    if value is not None and not isinstance(value, dict):
        raise BadFile(
            message(
                "member_not_object", "{name} is {value}; it must be an object", name=name, value=quoted(value)
            )
        )
    return value or {}


def part(whole: Object, name: str) -> Object:
    return as_object(whole.get(name), name)


def items(whole: Object, name: str) -> list[Any]:
    """A single value counts as a list of one."""
    value = whole.get(name)
    return value if isinstance(value, list) else [] if value is None else [value]


def parts(whole: Object, name: str) -> list[Object]:
    return [as_object(item, name) for item in items(whole, name)]


def texts(whole: Object, name: str) -> list[str]:
    return [str(item).strip() for item in items(whole, name) if item not in (None, "")]


def text(whole: Object, name: str) -> str:
    value = whole.get(name)
    if isinstance(value, dict | list):
        raise BadFile(
            message("member_not_text", "{name} is {value}; it must be text", name=name, value=quoted(value))
        )
    return "" if value is None else str(value).strip()


def amount(whole: Object, name: str) -> float | None:
    if not (given := text(whole, name)):
        return None
    try:
        if isfinite(value := float(given)) and abs(value) < 1e15:
            return value
    except ValueError:
        pass
    raise BadFile(
        message(
            "member_not_number",
            "{name} is {value}; it must be a number of at most 15 digits",
            name=name,
            value=quoted(whole[name]),
        )
    )
