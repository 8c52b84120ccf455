"""Bounds what one caller has under way in this process, so that a flood leaves threads for the others."""

from asyncio import Semaphore, timeout
from collections import Counter
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager

from starlette.types import Scope

from app.core.errors import Problem
from app.core.languages.messages import message

# Within the minute after which most clients and proxies give up.
LONGEST_WAIT_SECONDS = 30
OWNER = "baybook.owner"
"""In the scope: the carrier, or else the key or the address. It is absent where limits are off."""


class ConcurrencyLimit:
    """Waiting takes no thread and no connection."""

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._lines: dict[Hashable, Semaphore] = {}
        self._present = Counter[Hashable]()

    async def take(self, owner: Hashable) -> None:
        line = self._lines.get(owner) or self._lines.setdefault(owner, Semaphore(self._at_once))
        self._present[owner] += 1
        try:
            async with timeout(LONGEST_WAIT_SECONDS if line.locked() else None):
                await line.acquire()
        except BaseException as error:
            self._leave(owner)
            if isinstance(error, TimeoutError):
                detail = message(
                    "too_many_at_once",
                    "Too many of your calls are under way at once. Wait for their replies.",
                )
                raise Problem(429, "too_many_at_once", detail, retry_after=1) from None
            raise

    def give_back(self, owner: Hashable) -> None:
        self._lines[owner].release()
        self._leave(owner)

    def _leave(self, owner: Hashable) -> None:
        self._present[owner] -= 1
        if not self._present[owner]:
            del self._present[owner], self._lines[owner]


_slow = ConcurrencyLimit(1)


@asynccontextmanager
async def one_slow_call(scope: Scope, threads: Hashable) -> AsyncIterator[None]:
    """Of a few threads that are kept for slow work, an owner has one at a time."""
    if OWNER not in scope:
        yield
        return
    await _slow.take((scope[OWNER], threads))
    try:
        yield
    finally:
        _slow.give_back((scope[OWNER], threads))
