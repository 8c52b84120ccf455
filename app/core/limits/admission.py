"""Holds each caller to its rate, and to its share of this process, before any body is read."""

from collections.abc import Callable

from fastapi import Request, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from app.core.errors import Problem
from app.core.languages.messages import joined, message, plural
from app.core.limits.callers import Caller, Callers
from app.core.limits.concurrency_limit import OWNER, ConcurrencyLimit
from app.core.limits.rate_limit import Counts
from app.core.settings import settings

# Of a process's 20 connections, two floods at once still leave some.
CALLS_AT_ONCE = 8

_HEALTH = "/healthz", "/readyz"
_FILES = "/static/", "/static-offline-docs/"


def is_routine(path: str) -> bool:
    """Health checks and static files are neither limited nor, when they succeed, logged."""
    return path in _HEALTH or path.startswith(_FILES)


def address_limit() -> int:
    return settings().address_rate_limit or max(settings().rate_limit // 2, 1)


class Admission:
    def __init__(
        self, app: ASGIApp, session_cookie: str, refuse: Callable[[Request, Problem], Response]
    ) -> None:
        self.app, self.refuse = app, refuse
        self.callers, self.counts, self.concurrency = (
            Callers(session_cookie),
            Counts(),
            ConcurrencyLimit(CALLS_AT_ONCE),
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not settings().rate_limit or is_routine(scope["path"]):
            return await self.app(scope, receive, send)
        request = Request(scope)
        caller = await self.callers.of(request)
        if caller is None:
            return await self.app(scope, receive, send)
        scope[OWNER] = caller.owner
        try:
            await self._count(caller)
            await self.concurrency.take(caller.owner)
        except Problem as problem:
            return await self.refuse(request, problem)(scope, receive, send)
        try:
            await self.app(scope, receive, send)
        finally:
            self.concurrency.give_back(caller.owner)

    async def _count(self, caller: Caller) -> None:
        limit = settings().rate_limit if caller.has_key else address_limit()
        if seconds := await self.counts.wait_for(caller.name, limit):
            if caller.has_key:
                rule = plural(
                    "rate_of_key",
                    "A key or an account may make {count} call a minute.",
                    "A key or an account may make {count} calls a minute.",
                    count=limit,
                )
            else:
                rule = plural(
                    "rate_of_address",
                    "Without a valid key, an address may make {count} call a minute.",
                    "Without a valid key, an address may make {count} calls a minute.",
                    count=limit,
                )
            detail = joined([rule, message("try_again_in", "Try again in {seconds} s.", seconds=seconds)])
            raise Problem(429, "rate_limited", detail, retry_after=seconds)
