"""Gives each call an id, a line in the log, and its place in the metrics.

A call is named by its route's pattern. Its path and query may hold a link's token or a plate.
"""

import logging
import re
import secrets
import time
from bisect import bisect_left
from http import HTTPMethod

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core.limits.admission import is_routine
from app.core.limits.concurrency_limit import OWNER
from app.core.telemetry.counters import count
from app.core.telemetry.logs import CALLS, request_id

log = logging.getLogger(CALLS)

# In seconds: from a booking, to the longest that a call waits for its turn.
BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0, 30.0)
BUCKET_NAMES = (*map(str, BUCKETS), "+Inf")
NO_ROUTE = "none"
# As nginx has it: the caller left, or the process stopped, before any reply.
UNANSWERED = 499

_HEADER = b"x-request-id"
_FIT_ID = re.compile(rb"(?!bb_|whsec_)[\w.=:-]{1,100}")
_METHODS = frozenset(map(str, HTTPMethod))


class Observing:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        began, status = time.perf_counter(), UNANSWERED
        given = dict(scope["headers"]).get(_HEADER, b"")
        own_id = given.decode() if _FIT_ID.fullmatch(given) else secrets.token_hex(12)
        # Not reset: the call has a task of its own, in which the server goes on to log any fault.
        request_id.set(own_id)

        async def marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (_HEADER, own_id.encode())]
            await send(message)

        try:
            await self.app(scope, receive, marked)
        finally:
            _note(scope, status, time.perf_counter() - began)


def _note(scope: Scope, status: int, seconds: float) -> None:
    method = scope["method"] if scope["method"] in _METHODS else "OTHER"
    route = getattr(scope.get("route"), "path", NO_ROUTE)
    count("calls", method, route, str(status))
    count("call_bucket", method, route, BUCKET_NAMES[bisect_left(BUCKETS, seconds)])
    count("call_seconds", method, route, by=seconds)
    quiet = status < 400 and is_routine(scope["path"])
    level = logging.WARNING if status >= 500 else logging.DEBUG if quiet else logging.INFO
    if log.isEnabledFor(level):
        fields = {"method": method, "route": route, "status": status, "ms": round(seconds * 1000, 1)}
        if OWNER in scope:
            fields["caller"] = scope[OWNER]
        # Made by hand: `log.log` would walk the stack to find the calling line.
        record = log.makeRecord(CALLS, level, "", 0, f"{method} {route} {status}", (), None)
        record.fields = fields
        log.handle(record)
