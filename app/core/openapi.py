"""What the OpenAPI document says of a route: its key, its examples and its refusals."""

import inspect
from collections.abc import Callable
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict

from app.core import idempotency
from app.core.auth import Role
from app.core.errors import invalid
from app.core.fields import Shape
from app.core.paging import Items, Page

SECURITY_SCHEMES = {"key": {"type": "http", "scheme": "bearer", "description": "An API key."}}


class ProblemDocument(BaseModel):
    """RFC 9457. Programs act on `code`; `detail` is for people."""

    model_config = ConfigDict(extra="allow")

    type: str
    title: str
    status: int
    code: str
    detail: str
    errors: list[dict[str, str]] = []


_REFUSAL = {
    "application/problem+json": {
        "schema": {"$ref": "#/components/schemas/ProblemDocument"},
        "example": invalid("latest", "09:00 is before earliest, 09:40.").document(),
    }
}
_IDEMPOTENCY_KEY = {
    "name": idempotency.HEADER,
    "in": "header",
    "description": "A repeat with the same key gets the first reply.",
    "schema": {"type": "string", "minLength": 1, "maxLength": idempotency.MAX_KEY_LENGTH},
}


def example_of(shape: type[Shape]) -> dict[str, Any]:
    if not issubclass(shape, Items):
        return shape.example
    (item,) = get_args(shape.model_fields["items"].annotation)
    return {"items": [item.example]} | ({"next": None} if issubclass(shape, Page) else {})


def _showing(shape: type[Shape]) -> dict[str, Any]:
    return {"content": {"application/json": {"example": example_of(shape)}}}


def describe(
    handler: Callable[..., Shape], method: str, status: int, roles: tuple[Role, ...]
) -> dict[str, Any]:
    """The arguments of `add_api_route` that document the handler."""
    signature = inspect.signature(handler)
    extra: dict[str, Any] = {"security": [{"key": []}]}
    if method == "POST":
        extra["parameters"] = [_IDEMPOTENCY_KEY]
    if body := signature.parameters.get("body"):
        extra["requestBody"] = _showing(body.annotation)
    return {
        "name": handler.__name__,
        "operation_id": handler.__name__,
        "summary": handler.__name__.replace("_", " ").capitalize(),
        "description": f"{inspect.getdoc(handler) or ''}\n\nKeys: {', '.join(roles)}.".strip(),
        "response_model": signature.return_annotation,
        "responses": {
            status: _showing(signature.return_annotation),
            "4XX": {"description": "Refused. Nothing was changed.", "content": _REFUSAL},
            503: {"description": "Busy or unavailable. Repeat after `Retry-After`.", "content": _REFUSAL},
        },
        "openapi_extra": extra,
    }
