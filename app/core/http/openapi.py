"""What the OpenAPI document says of a route: its key, its examples and its refusals."""

import inspect
import json
from collections.abc import Callable, Iterable
from typing import Any, get_args

from fastapi import Response
from pydantic import BaseModel, ConfigDict

from app.core.errors import Problem, invalid
from app.core.http import idempotency
from app.core.http.fields import Shape
from app.core.http.paging import Items, Page
from app.core.identity.auth import Role
from app.core.languages.messages import verbatim

SECURITY_SCHEMES = {"key": {"type": "http", "scheme": "bearer", "description": "An API key."}}
# Pydantic names classes that share a name by their modules' paths. Clients know those of release 0.1.0.
_PUBLISHED_NAMES = {
    "app__booking__bookings__models__Status": "app__bookings__models__Status",
    "app__planning__study_jobs__models__Status": "app__study_jobs__models__Status",
}


class ProblemDocument(BaseModel):
    """RFC 9457. Programs act on `code`; `detail` is for people."""

    model_config = ConfigDict(extra="allow")

    type: str
    title: str
    status: int
    code: str
    detail: str
    errors: list[dict[str, str]] = []


def _refusal(description: str, example: Problem) -> dict[str, Any]:
    schema = {"$ref": "#/components/schemas/ProblemDocument"}
    content = {"application/problem+json": {"schema": schema, "example": example.document()}}
    return {"description": description, "content": content}


def _for_now(example: Problem) -> dict[str, Any]:
    wait = {"description": "Seconds.", "schema": {"type": "integer"}}
    return _refusal("Repeat after `Retry-After`.", example) | {"headers": {"Retry-After": wait}}


_REFUSALS = {
    "4XX": _refusal("Refused. Nothing was changed.", invalid("minutes", verbatim("Field required."))),
    "429": _for_now(
        Problem(429, "rate_limited", verbatim("A key may make 600 calls a minute."), retry_after=12)
    ),
    "503": _for_now(Problem(503, "busy", verbatim("The service is busy."))),
}
_IDEMPOTENCY_KEY = {
    "name": idempotency.HEADER,
    "in": "header",
    "description": "A repeat with the same key gets the first reply.",
    "schema": {"type": "string", "minLength": 1, "maxLength": idempotency.MAX_KEY_LENGTH},
}
_FILE = {
    "required": True,
    "description": "The file's bytes. Its format is recognised by its content.",
    "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
}


def example_of(shape: type[Shape]) -> dict[str, Any]:
    if not issubclass(shape, Items):
        return shape.example
    (item,) = get_args(shape.model_fields["items"].annotation)
    return {"items": [item.example]} | ({"next": None} if issubclass(shape, Page) else {})


def describe(
    handler: Callable[..., Any], method: str, roles: tuple[Role, ...], media_types: tuple[str, ...]
) -> dict[str, Any]:
    """The arguments of `add_api_route` that document the handler."""
    signature = inspect.signature(handler)
    extra: dict[str, Any] = {"security": [{"key": []}]}
    if method == "POST":
        extra["parameters"] = [_IDEMPOTENCY_KEY]
    if "file" in signature.parameters:
        extra["requestBody"] = _FILE
    reply = {"response_model": signature.return_annotation, "responses": _REFUSALS}
    if media_types:
        file = {200: {"description": "A file.", "content": {media_type: {} for media_type in media_types}}}
        reply = {"response_model": None, "response_class": Response, "responses": file | _REFUSALS}
    return {
        "name": handler.__name__,
        "operation_id": handler.__name__,
        "summary": handler.__name__.replace("_", " ").capitalize(),
        "description": f"{inspect.getdoc(handler) or ''}\n\nKeys: {', '.join(roles)}.".strip(),
        **reply,
        "openapi_extra": extra,
    }


def complete(document: dict[str, Any], handlers: Iterable[Callable[..., Any]]) -> dict[str, Any]:
    """Examples go in after FastAPI has built the document, because it would drop their nulls."""
    document["components"]["securitySchemes"] = SECURITY_SCHEMES
    document["components"]["schemas"]["ProblemDocument"] = ProblemDocument.model_json_schema()
    operations = {each["operationId"]: each for path in document["paths"].values() for each in path.values()}
    for handler in handlers:
        operation, signature = operations[handler.__name__], inspect.signature(handler)
        (reply,) = (reply for status, reply in operation["responses"].items() if status.startswith("2"))
        if issubclass(signature.return_annotation, Shape):
            reply["content"]["application/json"]["example"] = example_of(signature.return_annotation)
        if body := signature.parameters.get("body"):
            operation["requestBody"]["content"]["application/json"]["example"] = example_of(body.annotation)
    return _with_published_names(document)


def _with_published_names(document: dict[str, Any]) -> dict[str, Any]:
    text = json.dumps(document)
    for generated, published in _PUBLISHED_NAMES.items():
        text = text.replace(generated, published)
    return dict(json.loads(text))
