"""Refusals, as RFC 9457 problem documents."""

from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any


class Problem(Exception):
    """A refusal with a stable `code`. `field` names the input at fault; `extra` joins the document."""

    def __init__(self, status: int, code: str, detail: str, *, field: str | None = None, **extra: Any):
        super().__init__(detail)
        self.status, self.code, self.detail, self.field, self.extra = status, code, detail, field, extra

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


def not_found(what: str) -> Problem:
    return Problem(404, "not_found", f"There is no {what}.")


def invalid(field: str, detail: str) -> Problem:
    return Problem(422, "invalid", detail, field=field)


@contextmanager
def within(part: str) -> Iterator[None]:
    """Names the item of a list in any refusal raised inside: `area` becomes `items[3].area`."""
    try:
        yield
    except Problem as problem:
        problem.field = f"{part}.{problem.field}" if problem.field else part
        raise
