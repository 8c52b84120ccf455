"""Turns a function into a CDS route. CDS has its own media types, envelope and errors, unlike `/v1`."""

import inspect
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar
from urllib.parse import urlencode
from uuid import UUID

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Request, Response
from pydantic_core import to_json
from sqlalchemy.exc import OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from sqlalchemy.orm import Session
from starlette.exceptions import HTTPException

from app.core.city import City, read_city
from app.core.db.database import Json, in_transaction
from app.core.errors import Problem, TryAgain, not_found
from app.core.http.downloads import Download
from app.core.http.fields import Input
from app.core.http.idempotency import Reply
from app.core.identity import audit
from app.core.identity.auth import Role, admitted, authenticate
from app.core.languages.messages import verbatim
from app.core.settings import settings
from app.council.tariffs.service import price_list
from app.exchange.cds import wire
from app.exchange.cds.publishing import publish
from app.exchange.cds.queries import Paged, checked
from app.exchange.cds.wire import Found

Handler = TypeVar("Handler", bound=Callable[..., Found | Download])

# Anyone may call the Curbs API, so it has few threads, and so few connections. Its other callers wait.
PUBLIC_THREADS, KEYED_THREADS = CapacityLimiter(2), CapacityLimiter(4)

router = APIRouter(prefix="/cds", tags=["Curb Data Specification"])


def respond(reply: Reply) -> Response:
    headers = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}.get(reply.status, {})
    return Response(reply.body, reply.status, headers | {"Vary": "Accept"}, wire.versioned(wire.JSON))


async def answered(work: Awaitable[Response]) -> Response:
    try:
        return await work
    except Problem as problem:
        return respond(wire.refusal(problem))
    except HTTPException as error:
        return respond(wire.refusal(Problem(error.status_code, "bad_param", verbatim(error.detail))))
    except (OperationalError, PoolTimeout, TryAgain):
        return respond(
            wire.refusal(Problem(503, "busy", verbatim("The service is busy. Try again shortly.")))
        )


def accepted(http: Request, media_type: str) -> None:
    wire.require_acceptable(",".join(http.headers.getlist("accept")), media_type)


def described(handler: Callable[..., Any], roles: tuple[Role, ...], media_type: str, **extra: Any) -> Json:
    """The arguments of `add_api_route` that document the handler."""
    keys = f"Keys: {', '.join(roles)}." if roles else "It needs no key."
    replies = {200: ("As the specification gives it.", media_type), "4XX": ("Refused.", wire.JSON)}
    replies[503] = "Repeat after `Retry-After`.", wire.JSON
    if "requestBody" in extra:
        replies[201] = "Stored.", media_type
    return {
        "operation_id": f"cds_{handler.__name__}",
        "summary": handler.__name__.replace("_", " ").capitalize(),
        "description": f"{inspect.getdoc(handler) or ''}\n\n{keys}".strip(),
        "response_class": Response,
        "responses": {
            status: {"description": words, "content": {wire.versioned(kind): {}}}
            for status, (words, kind) in replies.items()
        },
        "openapi_extra": extra | ({"security": [{"key": []}]} if roles else {}),
    }


def get(path: str, *roles: Role) -> Callable[[Handler], Handler]:
    """Without roles, the route is public. Handlers take `db`, `city`, a `query` model and any `id`."""

    roles = admitted("GET", roles)

    def register(handler: Handler) -> Handler:
        signature = inspect.signature(handler)
        model: type[Input] = signature.parameters["query"].annotation
        media_type = wire.CSV if signature.return_annotation is Download else wire.JSON

        def work(http: Request, db: Session) -> Response:
            city = authenticate(db, http.headers.get("authorization"), roles).city if roles else read_city(db)
            accepted(http, media_type)
            query = checked(
                model, {name: ",".join(http.query_params.getlist(name)) for name in http.query_params}
            )
            ids = [_id(text) for text in http.path_params.values()]
            publish(db, city)
            try:
                result = handler(db, city, query, *ids)
            except Problem as problem:
                # What was published stays, or each 404 would have it all done again.
                return respond(wire.refusal(problem))
            if path == "/events/events":  # They hold plates.
                audit.record(db, "read_cds_events", None, {})
            if isinstance(result, Download):
                return result.response()
            return respond(Reply(200, to_json(_envelope(http, db, city, query, result)).decode()))

        async def endpoint(http: Request) -> Response:
            threads = KEYED_THREADS if roles else PUBLIC_THREADS
            run = to_thread.run_sync(in_transaction, lambda db: work(http, db), limiter=threads)
            response = await answered(run)
            if not roles:
                response.headers["Access-Control-Allow-Origin"] = "*"
            return response

        fields = model.model_json_schema()["properties"]
        parameters = [{"name": name, "in": "query", "schema": schema} for name, schema in fields.items()]
        if "{id}" in path:
            parameters.append({"name": "id", "in": "path", "required": True, "schema": {"type": "string"}})
        router.add_api_route(path, endpoint, **described(handler, roles, media_type, parameters=parameters))
        return handler

    return register


def _id(text: str) -> UUID:
    try:
        return UUID(text)
    except ValueError:
        raise not_found(verbatim(f"There is no such id as {text[:60]!r}: ids are UUIDs.")) from None


def _envelope(http: Request, db: Session, city: City, query: Input, found: Found) -> Json:
    prices = price_list(db, city.tariff_id)
    envelope = {
        "version": wire.VERSION,
        "time_zone": city.time_zone,
        "last_updated": wire.milliseconds(found.updated),
        "currency": prices.currency if prices else wire.CURRENCY,
        "author": city.name,
        "data": found.data,
    }
    if not isinstance(query, Paged):
        return envelope
    address = settings().public_url or f"{http.scope['scheme']}://{http.headers.get('host')}"

    def link(cursor: str | None) -> str:
        kept = [(name, value) for name, value in http.query_params.multi_items() if name != "cursor"]
        asked = urlencode(kept + ([("cursor", cursor)] if cursor else []))
        return f"{address}{http.scope['path']}?{asked}".removesuffix("?")

    return envelope | {"links": {"first": link(None), "next": found.cursor and link(found.cursor)}}
