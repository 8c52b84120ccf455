"""Reads a form into one of the API's models, and remembers what was typed and what was wrong with it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from babel.dates import format_date
from pydantic import ValidationError
from pydantic_core import ErrorDetails
from starlette.datastructures import ImmutableMultiDict

from app.core.errors import Model, Problem
from app.core.languages.language import _, locale
from app.core.languages.messages import translated, value_of, verbatim

Typed = ImmutableMultiDict[str, str]

_TIME_ALONE = re.compile(r"\d\d?:\d\d(:00)?([+-]\d\d:\d\d)?")
_NUMBER = re.compile(r"[-+]?\d{1,15}([.,]\d{1,20})?", re.ASCII)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
_DATE_AND_TIME = re.compile(rf"({_ISO_DATE.pattern})( \d\d:\d\d)?", re.ASCII)
_ROUTE_ADVICE = re.compile(r"(?<=\.) [^.]*\b(?:GET|POST|PATCH) /v1/[^.]*\.")


class FormErrors(Problem):
    """`errors` has a message, in the reader's language, for each input's name. "" is the form as a whole."""

    def __init__(self, errors: Mapping[str, str]) -> None:
        super().__init__(422, "invalid", verbatim(" ".join(errors.values())))
        self.errors = dict(errors)


def short_day(value: date) -> str:
    return format_date(date(value.year, value.month, value.day), "medium", locale=locale())


def translated_for_page(text: str | None) -> str:
    """A service's words with its dates in the reader's form, and no sentence about the API's routes."""
    days = dict(_dates_in(value_of(text)))
    words = _ROUTE_ADVICE.sub("", translated(text or ""))
    return _ISO_DATE.sub(lambda found: days.get(found[0], found[0]), words)


def _dates_in(value: object) -> Iterator[tuple[str, str]]:
    """Only a message's arguments count: an example of what to type, or quoted input, stays as it is."""
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _dates_in(part)
    elif isinstance(value, str) and (found := _DATE_AND_TIME.fullmatch(value)):
        with suppress(ValueError):
            yield found[1], short_day(date.fromisoformat(found[1]))


def errors_of(problem: Problem) -> dict[str, str]:
    if isinstance(problem, FormErrors):
        return problem.errors
    return {problem.field or "": translated_for_page(problem.detail)}


@dataclass(slots=True)
class Form:
    """One form of a page, as its fields need it. `typed` is null unless this is the form that was sent."""

    number: int
    typed: Typed | None = None
    errors: dict[str, str] = field(default_factory=dict)
    marked: dict[str, tuple[str, str]] = field(default_factory=dict)
    """By name, the id and the label of each input that the page has marked so far."""

    def mark(self, name: str, label: str) -> str:
        """The input's error. The notice at the top of the page can then name the input."""
        self.marked[name] = self.id(name), label
        return self.errors[name]

    def id(self, name: str) -> str:
        return f"f{self.number}-{re.sub(r'[^a-zA-Z0-9_]+', '-', name)}"

    def value(self, name: str, usual: object = None) -> str:
        if self.typed is not None and name in self.typed:
            return self.typed[name]
        return "" if usual is None else str(usual)

    def without(self, name: str) -> "Form":
        kept = [item for item in self.typed.multi_items() if item[0] != name] if self.typed else []
        return Form(self.number, Typed(kept), self.errors, self.marked)

    def ticked(self, name: str, value: object, usual: bool) -> bool:
        return usual if self.typed is None else str(value) in self.typed.getlist(name)


def _kinds(annotation: Any) -> Iterator[Any]:
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _kinds(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for choice in get_args(annotation):
            yield from _kinds(choice)
    else:
        yield origin or annotation


def _converted(text: str, kinds: set[Any], day: str) -> object:
    if (int in kinds or float in kinds) and _NUMBER.fullmatch(text):
        number = float(text.replace(",", "."))
        return int(number) if number.is_integer() else number
    if datetime in kinds and day and _TIME_ALONE.fullmatch(text):
        return f"{day}T{text.zfill(5)}"
    return text


def read(model: type[Model], typed: Typed, given: Mapping[str, Any], prefix: str = "") -> Model:
    """Inputs are named as the model's fields, after `prefix`. `given` values take their place.

    An empty input is left out, or clears a field that can be cleared. A time alone is on the form's `date`.
    A box that is not ticked is false only beside a hidden input of its name, which `ui.checkbox` adds.
    """
    values: dict[str, Any] = {}
    day = typed.get("date", "").strip()
    for name, about in model.model_fields.items():
        key, kinds = about.alias or name, set(_kinds(about.annotation))
        if prefix + key not in typed:
            continue
        texts = [text if "password" in name else text.strip() for text in typed.getlist(prefix + key)]
        if bool in kinds:
            values[key] = any(text not in ("", "false", "0") for text in texts)
        elif list in kinds and (any(texts) or name not in getattr(model, "clearable", ())):
            values[key] = [text for text in texts if text]
        elif texts[-1]:
            values[key] = _converted(texts[-1], kinds, day)
        elif name in getattr(model, "clearable", ()):
            values[key] = None
    try:
        return model.model_validate(values | dict(given))
    except ValidationError as failed:
        errors = {prefix + str(error["loc"][0]) if error["loc"] else "": error for error in failed.errors()}
        raise FormErrors({name: _message(error) for name, error in errors.items()}) from None


def _message(error: ErrorDetails) -> str:
    kind, limits = error["type"], error.get("ctx", {})
    if kind in ("value_error", "assertion_error"):
        text = translated(str(limits["error"]))
        return f"{text[:1].upper()}{text[1:].rstrip('.')}."
    if kind.startswith(("int_", "float_", "finite_")):
        return _("Enter a whole number.") if kind.startswith("int_") else _("Enter a number.")
    messages = {
        "missing": _("Fill this in."),
        "string_too_short": _("Fill this in."),
        "too_short": _("Choose at least %(min_length)s."),
        "too_long": _("Choose at most %(max_length)s."),
        "string_too_long": _("Use at most %(max_length)s characters."),
        "greater_than": _("Enter more than %(gt)s."),
        "greater_than_equal": _("Enter %(ge)s or more."),
        "less_than": _("Enter less than %(lt)s."),
        "less_than_equal": _("Enter %(le)s or less."),
    }
    return messages.get(kind, _("This cannot be used here. Check it, or choose another.")) % limits
