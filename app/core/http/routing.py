"""Turns a function into a route: check the key, run and record it in one transaction, commit, then reply.

A router cannot be made without naming its roles, so no route lacks a guard.
"""

import hashlib
import inspect
from collections.abc import Callable, Coroutine
from functools import cache
from typing import Any, NamedTuple, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute
from sqlalchemy.orm import Session

from app.core.db.database import in_transaction
from app.core.errors import Problem, invalid
from app.core.http import idempotency, openapi
from app.core.http.downloads import Download
from app.core.http.fields import Shape, storable
from app.core.http.idempotency import Reply
from app.core.http.recording import is_personal_read, record_call
from app.core.identity.auth import Call, Role, admitted, authenticate
from app.core.languages.messages import message, verbatim
from app.core.limits import json_limits
from app.core.limits.body_limit import declared_length, read_body, read_file
from app.core.limits.concurrency_limit import one_slow_call
from app.core.settings import settings

Handler = TypeVar("Handler", bound=Callable[..., Shape | Download])
Result = TypeVar("Result")


class _Terms(NamedTuple):
    roles: tuple[Role, ...]
    audit: bool
    reads: bool


_TERMS: dict[Callable[..., Any], _Terms] = {}


def respond(reply: Reply) -> Response:
    headers = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}.get(reply.status)
    media_type = "application/json" if reply.status < 400 else "application/problem+json"
    return Response(reply.body, reply.status, headers, media_type)


def roles_of(request: Request) -> tuple[Role, ...]:
    return getattr(request.scope.get("endpoint"), "roles", ())


async def check_key(http: Request) -> None:
    """In a transaction of its own, for where the caller must be known before the work begins."""
    authorization, roles = http.headers.get("authorization"), roles_of(http)
    await to_thread.run_sync(in_transaction, lambda db: authenticate(db, authorization, roles))


def public_address(http: Request) -> str:
    return settings().public_url or f"{http.scope['scheme']}://{http.headers.get('host')}"


def run_as(call: Call, role: Role, handler: Callable[..., Result], arguments: dict[str, Any]) -> Result:
    """For a page that does what a route does."""
    if role not in _TERMS[handler].roles:
        raise Problem(403, "forbidden", message("account_forbidden", "Your account cannot do this."))
    return _run(call, handler, arguments)


def _run(call: Call, handler: Callable[..., Result], arguments: dict[str, Any]) -> Result:
    result, terms = handler(call, **arguments), _TERMS[handler]
    if terms.audit or (terms.reads and is_personal_read(call, arguments.get("query"), result)):
        record_call(call, handler.__name__, arguments, result)
    return result


def _check_address(request: Request, takes_query: bool) -> None:
    for name, value in request.path_params.items():
        try:
            storable(value)
        except ValueError as error:
            raise invalid(name, verbatim(str(error))) from None
    if not takes_query and request.scope["query_string"]:
        for name in request.query_params:
            raise invalid(name, message("route_takes_no_query", "This route takes no query parameters."))


class _Measured(APIRoute):
    """FastAPI parses a body first of all. A large one is read only for a known caller, and is measured."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        parse_and_run = super().get_route_handler()
        body = inspect.signature(self.endpoint).parameters.get("body")
        if body is None:
            return parse_and_run

        async def measured(http: Request) -> Response:
            await _measure(http, lambda: _most_values(body.annotation))
            return await parse_and_run(http)

        return measured


_most_values = cache(json_limits.most_values)


async def _measure(http: Request, most_values: Callable[[], int]) -> None:
    large = "transfer-encoding" in http.headers or declared_length(http.scope) > json_limits.ALWAYS_READ
    if large:
        await check_key(http)
    sent = await read_body(http)
    if not json_limits.is_plain(sent):
        if not large:
            await check_key(http)
        await to_thread.run_sync(json_limits.check_json, sent, most_values())


class Router:
    """Handlers take `call` first, then path parameters, `query` and `body` models, or an uploaded `file`."""

    def __init__(
        self,
        tag: str,
        *roles: Role,
        prefix: str,
        limiter: CapacityLimiter | None = None,
        file_bytes: int | None = None,
    ) -> None:
        """`limiter` gives slow handlers threads of their own, so that they cannot use up everyone's."""
        self.api = APIRouter(prefix=prefix, tags=[tag], route_class=_Measured)
        self.roles, self.limiter, self.file_bytes = roles, limiter, file_bytes
        self.handlers: list[Callable[..., Shape | Download]] = []

    def get(self, path: str = "") -> Callable[[Handler], Handler]:
        return self._route("GET", path, 200, audit=False)

    def download(self, path: str, *media_types: str, audit: bool = False) -> Callable[[Handler], Handler]:
        """For a handler that returns a `Download` of one of these types."""
        return self._route("GET", path, 200, audit=audit, media_types=media_types)

    def post(self, path: str = "", status: int = 201, *, audit: bool = True) -> Callable[[Handler], Handler]:
        """Turn `audit` off where the call changes nothing, or only what its events record."""
        return self._route("POST", path, status, audit=audit)

    def put(self, path: str = "") -> Callable[[Handler], Handler]:
        return self._route("PUT", path, 200, audit=True)

    def patch(self, path: str = "", *, audit: bool = True) -> Callable[[Handler], Handler]:
        return self._route("PATCH", path, 200, audit=audit)

    def delete(self, path: str = "", *, audit: bool = True) -> Callable[[Handler], Handler]:
        return self._route("DELETE", path, 200, audit=audit)

    def _route(
        self, method: str, path: str, status: int, *, audit: bool, media_types: tuple[str, ...] = ()
    ) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            roles = admitted(method, self.roles)
            _TERMS[handler] = _Terms(roles, audit, reads=method == "GET")
            self.api.add_api_route(
                path,
                self._endpoint(handler, status),
                methods=[method],
                status_code=status,
                **openapi.describe(handler, method, roles, media_types),
            )
            self.handlers.append(handler)
            return handler

        return register

    def _endpoint(self, handler: Callable[..., Shape | Download], status: int) -> Callable[..., Any]:
        roles = _TERMS[handler].roles
        _, *named = inspect.signature(handler).parameters.values()
        parameters = [parameter for parameter in named if parameter.name != "file"]

        async def endpoint(http: Request, **arguments: Any) -> Response:
            key = http.headers.get(idempotency.HEADER) if http.method == "POST" else None
            if len(parameters) < len(named):
                await check_key(http)
                arguments["file"] = await read_file(http, self.file_bytes)
            elif key is not None and "body" not in arguments:
                # The route takes no body, but the fingerprint parses any that is sent.
                await _measure(http, lambda: json_limits.ALWAYS_READ)
            sent = b"" if key is None else await _fingerprinted(http, arguments.get("file"))
            downloads: list[Download] = []

            def handle(call: Call) -> Reply:
                result = _run(call, handler, arguments)
                if isinstance(result, Download):
                    downloads.append(result)
                    return Reply(status, "")
                return Reply(status, result.model_dump_json(by_alias=True))

            def work(db: Session, reply_to: Callable[[Call], Reply] = handle) -> Reply:
                call = authenticate(db, http.headers.get("authorization"), roles, public_address(http))
                _check_address(http, "query" in arguments)
                if key is None:
                    return reply_to(call)
                fingerprint = idempotency.fingerprint(f"{http.url.path}?{http.url.query}", sent)
                return idempotency.once(call, key, fingerprint, lambda: reply_to(call))

            def transact() -> Reply:
                try:
                    return in_transaction(work)
                except idempotency.Refused as refused:
                    refusal = refused.reply
                return in_transaction(lambda db: work(db, lambda call: refusal))

            if self.limiter is None:
                reply = await to_thread.run_sync(transact)
            else:
                async with one_slow_call(http.scope, self.limiter):
                    reply = await to_thread.run_sync(transact, limiter=self.limiter)
            return downloads[-1].response() if downloads else respond(reply)

        first = inspect.Parameter("http", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=Request)
        vars(endpoint).update(__signature__=inspect.Signature([first, *parameters]), roles=roles)
        return endpoint


async def _fingerprinted(http: Request, file: bytes | None) -> bytes:
    return await http.body() if file is None else hashlib.sha256(file).digest()
