"""Refusals, as RFC 9457 problem documents."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, to_jsonable_python

from app.core.error_codes import ErrorCode
from app.core.languages.messages import Message, joined, message, plural, verbatim, with_full_stop

Model = TypeVar("Model", bound=BaseModel)


class Problem(Exception):
    """A refusal with a stable `code`. `field` names the input at fault; `extra` joins the document.

    `extra` may hold models, so that a page gets their messages whole.
    """

    def __init__(
        self, status: int, code: ErrorCode, detail: Message, *, field: str | None = None, **extra: Any
    ):
        super().__init__(detail)
        self.status, self.code, self.detail, self.field, self.extra = status, code, detail, field, extra
        # What must be written although the refused work is rolled back. It gets a transaction of its own.
        self.afterwards: Callable[[Any], None] | None = None

    def document(self) -> dict[str, Any]:
        document = {
            "type": "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
        }
        if self.field is not None:
            document["detail"] = about_field(self.field, self.detail)
            document["errors"] = [{"field": self.field, "detail": self.detail}]
        return document | {name: to_jsonable_python(value) for name, value in self.extra.items()}


class TryAgain(Exception):
    """What was read has changed under us. The whole transaction is rolled back and run again."""


def not_found(detail: Message) -> Problem:
    return Problem(404, "not_found", detail)


def invalid(field: str, detail: Message) -> Problem:
    return Problem(422, "invalid", detail, field=field)


def validated(model: type[Model], values: dict[str, Any]) -> Model:
    """For input that is put together from parts, such as a stored object and a change to it."""
    try:
        return model.model_validate(values)
    except ValidationError as failed:
        error = failed.errors()[0]
        field = ".".join(map(str, error["loc"])) or "body"
        raise invalid(field, with_full_stop(validation_message(error))) from None


def about_field(field: str, detail: str) -> Message:
    """Such as "spots: Field required." The field's name is never translated."""
    return joined([field, detail], ": ")


def validation_message(error: ErrorDetails) -> Message:
    """One of pydantic's errors, without the field's name and with no full stop added.

    A validator's own message is kept. A kind of error that has no message here stays in pydantic's English.
    """
    context = error.get("ctx", {})
    if error["type"] == "value_error" and "error" in context:
        return verbatim(str(context["error"]))
    worded = _limit_message(error["type"], context) or _type_message(error["type"], context)
    # Pydantic words a few errors differently for JSON, or for a limit that is a date or a float.
    return worded if worded is not None and worded == error["msg"] else verbatim(error["msg"])


def _limit_message(kind: str, context: dict[str, Any]) -> Message | None:
    match kind, context:
        case "greater_than", {"gt": limit}:
            return message("input_greater_than", "Input should be greater than {limit}", limit=_plain(limit))
        case "greater_than_equal", {"ge": limit}:
            return message(
                "input_at_least", "Input should be greater than or equal to {limit}", limit=_plain(limit)
            )
        case "less_than", {"lt": limit}:
            return message("input_less_than", "Input should be less than {limit}", limit=_plain(limit))
        case "less_than_equal", {"le": limit}:
            return message(
                "input_at_most", "Input should be less than or equal to {limit}", limit=_plain(limit)
            )
        case "string_too_short", {"min_length": count}:
            return plural(
                "input_text_too_short",
                "String should have at least {count} character",
                "String should have at least {count} characters",
                count=count,
            )
        case "string_too_long", {"max_length": count}:
            return plural(
                "input_text_too_long",
                "String should have at most {count} character",
                "String should have at most {count} characters",
                count=count,
            )
        case "too_short", {"min_length": count, "actual_length": actual}:
            return plural(
                "input_list_too_short",
                "List should have at least {count} item after validation, not {actual}",
                "List should have at least {count} items after validation, not {actual}",
                count=count,
                actual=actual,
            )
        case "too_long", {"max_length": count, "actual_length": actual}:
            return plural(
                "input_list_too_long",
                "List should have at most {count} item after validation, not {actual}",
                "List should have at most {count} items after validation, not {actual}",
                count=count,
                actual=actual,
            )
    return None


def _plain(limit: object) -> object:
    """Pydantic writes the limit 90.0 as 90."""
    return int(limit) if isinstance(limit, float) and limit.is_integer() else limit


def _type_message(kind: str, context: dict[str, Any]) -> Message | None:
    match kind:
        case "missing":
            return message("input_missing", "Field required")
        case "literal_error" | "enum":
            others, _, last = context["expected"].rpartition(" or ")
            if not others:
                return message("input_not_the_value", "Input should be {value}", value=last)
            return message(
                "input_not_a_choice", "Input should be {others} or {last}", others=others, last=last
            )
        case "int_type":
            return message("input_not_integer", "Input should be a valid integer")
        case "int_parsing":
            return message(
                "input_text_not_integer",
                "Input should be a valid integer, unable to parse string as an integer",
            )
        case "int_from_float":
            return message(
                "input_has_fraction", "Input should be a valid integer, got a number with a fractional part"
            )
        case "float_type":
            return message("input_not_number", "Input should be a valid number")
        case "float_parsing":
            return message(
                "input_text_not_number", "Input should be a valid number, unable to parse string as a number"
            )
        case "finite_number":
            return message("input_not_finite", "Input should be a finite number")
        case "string_type":
            return message("input_not_text", "Input should be a valid string")
        case "string_pattern_mismatch":
            return message(
                "input_pattern", "String should match pattern '{pattern}'", pattern=context["pattern"]
            )
    return None


@contextmanager
def within(part: str) -> Iterator[None]:
    """Names the item of a list in any refusal raised inside: `area` becomes `items[3].area`."""
    try:
        yield
    except Problem as problem:
        problem.field = f"{part}.{problem.field}" if problem.field else part
        raise
