"""Refusals, as RFC 9457 problem documents."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from app.core.languages.messages import Message

Model = TypeVar("Model", bound=BaseModel)


class Problem(Exception):
    """A refusal with a stable `code`. `field` names the input at fault; `extra` joins the document."""

    def __init__(self, status: int, code: str, detail: Message, *, field: str | None = None, **extra: Any):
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
            document["detail"] = f"{self.field}: {self.detail}"
            document["errors"] = [{"field": self.field, "detail": self.detail}]
        return document | self.extra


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
        detail = error["msg"].removeprefix("Value error, ").rstrip(".")
        raise invalid(".".join(map(str, error["loc"])) or "body", f"{detail}.") from None


@contextmanager
def within(part: str) -> Iterator[None]:
    """Names the item of a list in any refusal raised inside: `area` becomes `items[3].area`."""
    try:
        yield
    except Problem as problem:
        problem.field = f"{part}.{problem.field}" if problem.field else part
        raise
