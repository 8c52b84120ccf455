"""Turns a plain function into a route: check the key, run it in one transaction, commit, then reply.

A router cannot be made without naming its roles, so no route lacks a guard.
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Request, Response
from sqlalchemy.orm import Session

from app.core import idempotency, openapi
from app.core.auth import Call, Role, authenticate
from app.core.database import in_transaction
from app.core.errors import invalid
from app.core.fields import Shape, storable
from app.core.idempotency import Reply

Handler = TypeVar("Handler", bound=Callable[..., Shape])


def respond(reply: Reply) -> Response:
    headers = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}.get(reply.status)
    media_type = "application/json" if reply.status < 400 else "application/problem+json"
    return Response(reply.body, reply.status, headers, media_type)


def roles_of(request: Request) -> tuple[Role, ...]:
    return getattr(request.scope.get("endpoint"), "roles", ())


def _check_address(request: Request, takes_query: bool) -> None:
    for name, value in request.path_params.items():
        try:
            storable(value)
        except ValueError as error:
            raise invalid(name, str(error)) from None
    if not takes_query and request.scope["query_string"]:
        for name in request.query_params:
            raise invalid(name, "This route takes no query parameters.")


class Router:
    """Handlers take `call` first, then path parameters, and `query` and `body` models as needed."""

    def __init__(self, tag: str, *roles: Role, prefix: str, limiter: CapacityLimiter | None = None) -> None:
        """`limiter` gives slow handlers threads of their own, so that they cannot use up everyone's."""
        self.api = APIRouter(prefix=prefix, tags=[tag])
        self.roles, self.limiter = roles, limiter
        self.handlers: list[Callable[..., Shape]] = []

    def get(self, path: str = "") -> Callable[[Handler], Handler]:
        return self._route("GET", path, 200)

    def post(self, path: str = "", status: int = 201) -> Callable[[Handler], Handler]:
        return self._route("POST", path, status)

    def put(self, path: str = "") -> Callable[[Handler], Handler]:
        return self._route("PUT", path, 200)

    def patch(self, path: str = "") -> Callable[[Handler], Handler]:
        return self._route("PATCH", path, 200)

    def delete(self, path: str = "") -> Callable[[Handler], Handler]:
        return self._route("DELETE", path, 200)

    def _route(self, method: str, path: str, status: int) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            self.api.add_api_route(
                path,
                self._endpoint(handler, status),
                methods=[method],
                status_code=status,
                **openapi.describe(handler, method, self.roles),
            )
            self.handlers.append(handler)
            return handler

        return register

    def _endpoint(self, handler: Callable[..., Shape], status: int) -> Callable[..., Any]:
        _, *parameters = inspect.signature(handler).parameters.values()

        async def endpoint(http: Request, **arguments: Any) -> Response:
            key = http.headers.get(idempotency.HEADER) if http.method == "POST" else None
            sent = b"" if key is None else await http.body()

            def handle(call: Call) -> Reply:
                return Reply(status, handler(call, **arguments).model_dump_json(by_alias=True))

            def work(db: Session, reply_to: Callable[[Call], Reply] = handle) -> Reply:
                call = authenticate(db, http.headers.get("authorization"), self.roles)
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

            return respond(await to_thread.run_sync(transact, limiter=self.limiter))

        first = inspect.Parameter("http", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=Request)
        vars(endpoint).update(__signature__=inspect.Signature([first, *parameters]), roles=self.roles)
        return endpoint
