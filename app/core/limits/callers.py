"""Whom a call is counted against. This lets nobody in: each route still checks the key for itself."""

import time
from ipaddress import IPv6Address, IPv6Network, ip_address
from typing import NamedTuple

from starlette.requests import Request

from app.core.db.side_pool import await_on_side_pool
from app.core.identity.auth import bearer, digest
from app.core.time import clock

# For so long, a revoked key's refusals are still counted against the key.
REMEMBER_SECONDS = 10
# Made-up keys must not fill the memory. This many take about 10 MB.
MOST_REMEMBERED = 50_000
# One subscriber has all the addresses of such a network.
IPV6_PREFIX = 64

_KEY = """
    SELECT id::text, coalesce(carrier_id, id)::text FROM api_keys
    WHERE revoked_at IS NULL AND (expires_at IS NULL OR expires_at > %(now)s)
"""
_BY_KEY = f"{_KEY} AND digest = %(digest)s"
_BY_SESSION = f"""{_KEY} AND id = (
    SELECT key_id FROM accounts JOIN sign_ins ON account_id = accounts.id WHERE digest = %(digest)s
)"""


class Caller(NamedTuple):
    """All the keys and accounts of a carrier have one `owner`."""

    name: str
    owner: str
    has_key: bool


class Callers:
    def __init__(self, session_cookie: str) -> None:
        self._cookie = session_cookie
        self._known: dict[tuple[str, bytes], tuple[float, Caller | None]] = {}

    async def of(self, request: Request) -> Caller | None:
        """Null where it takes the database to tell, and that does not answer."""
        if secret := bearer(request.headers.get("authorization")):
            query = _BY_KEY
        elif secret := request.cookies.get(self._cookie):
            query = _BY_SESSION
        else:
            return _stranger(request)
        asked, now = (query, digest(secret)), time.monotonic()
        until, caller = self._known.get(asked, (now, None))
        if until <= now:
            rows = await await_on_side_pool(query, {"digest": asked[1], "now": clock.now()})
            if rows is None:
                return None
            if len(self._known) >= MOST_REMEMBERED:
                self._known.clear()
            caller = Caller(rows[0][0], rows[0][1], has_key=True) if rows else None
            self._known[asked] = now + REMEMBER_SECONDS, caller
        return caller or _stranger(request)


def place_of(request: Request) -> str:
    """The address that a caller's attempts are counted under."""
    place = request.client.host if request.client else ""
    try:
        if isinstance(address := ip_address(place), IPv6Address):
            place = str(address.ipv4_mapped or IPv6Network((int(address), IPV6_PREFIX), strict=False))
    except ValueError:
        place = "unknown"
    return place


def _stranger(request: Request) -> Caller:
    place = place_of(request)
    return Caller(place, place, has_key=False)
