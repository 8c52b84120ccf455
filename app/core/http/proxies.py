"""Takes the caller's address and scheme from the proxies that the operator trusts, and from nobody else."""

import logging
from ipaddress import ip_network

from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app.core.settings import settings

log = logging.getLogger(__name__)


def _both_spellings(listed: str) -> list[str]:
    """A socket that listens on IPv6 sees an IPv4 peer as `::ffff:10.0.0.1`."""
    networks = [ip_network(each) for each in listed.split(",")]
    mapped = [f"::ffff:{net.network_address}/{96 + net.prefixlen}" for net in networks if net.version == 4]
    return [*map(str, networks), *mapped]


class Proxies:
    def __init__(self, app: ASGIApp) -> None:
        self.app, self._warned = app, False
        self._trusting: dict[str, ASGIApp] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        if trusted := settings().trusted_proxies:
            if trusted not in self._trusting:
                self._trusting[trusted] = ProxyHeadersMiddleware(self.app, _both_spellings(trusted))  # type: ignore[arg-type,assignment]
            return await self._trusting[trusted](scope, receive, send)
        if not self._warned and b"x-forwarded-for" in dict(scope["headers"]):
            self._warned = True
            log.warning(
                "X-Forwarded-For is ignored. Behind a proxy, set BAYBOOK_TRUSTED_PROXIES, "
                "or all callers without a key share one rate limit."
            )
        return await self.app(scope, receive, send)
