"""The event loop on which all of a process's webhooks are sent, and the carriers' shares of it.

Waiting for a receiver takes a socket and no thread. What is scarce is the processor and the database, and
carriers take turns at both.
"""

import asyncio
import resource
import threading
from collections import defaultdict
from collections.abc import Callable, Coroutine
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar
from uuid import UUID

from sqlalchemy.orm import Session

from app.core.db.database import in_transaction

T = TypeVar("T")

# Each has a socket and some 50 kB.
MOST_SENDERS = 10_000
# For the database, the broker, mail and the log.
OTHER_FILES = 200
# More would only take turns at the interpreter.
DATABASE_THREADS = 4
# To all slow and failing receivers together. With its bookkeeping, such a call takes up to 5 ms of a core.
PACED_CALLS_A_SECOND = 100


class Senders:
    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._database = ThreadPoolExecutor(DATABASE_THREADS, "webhook records")
        self._storing = defaultdict[UUID, asyncio.Lock](asyncio.Lock)
        self._pacing = defaultdict[UUID, asyncio.Lock](asyncio.Lock)
        self._pace = asyncio.Lock()
        self._next_paced = 0.0
        self._running: set[Future[None]] = set()
        self._thread = threading.Thread(target=self._loop.run_forever, name="webhooks", daemon=True)
        self._starting = threading.Lock()

    def share_in_use(self) -> float:
        files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        most = MOST_SENDERS if files == resource.RLIM_INFINITY else min(MOST_SENDERS, files - OTHER_FILES)
        return len(self._running) / max(1, most)

    def start(self, turn: Coroutine[None, None, None]) -> Future[None]:
        with self._starting:
            if not self._thread.is_alive():
                self._thread.start()
        running = asyncio.run_coroutine_threadsafe(turn, self._loop)
        self._running.add(running)
        running.add_done_callback(self._running.discard)
        return running

    def stop(self) -> None:
        """Cuts the calls under way short, and waits until each sender has given its webhook back."""

        async def cancel_all() -> None:
            turns = asyncio.all_tasks() - {asyncio.current_task()}
            for turn in turns:
                turn.cancel()
            await asyncio.gather(*turns, return_exceptions=True)

        self.start(cancel_all()).result()

    async def in_transaction(self, carrier_id: UUID, work: Callable[[Session], T]) -> T:
        """A carrier has one place in the queue, however many webhooks it has."""
        async with self._storing[carrier_id]:
            return await self._loop.run_in_executor(self._database, in_transaction, work)

    async def pace(self, carrier_id: UUID) -> None:
        """Before a call to a slow or failing receiver. Here too a carrier has one place in the queue."""
        async with self._pacing[carrier_id], self._pace:
            await asyncio.sleep(self._next_paced - self._loop.time())
            self._next_paced = self._loop.time() + 1 / PACED_CALLS_A_SECOND


def allow_more_sockets() -> None:
    """Many systems start a process with 1,024 open files, and let it ask for more."""
    now, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = MOST_SENDERS + OTHER_FILES
    if now != resource.RLIM_INFINITY and now < wanted:
        allowed = wanted if most == resource.RLIM_INFINITY else min(wanted, most)
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, most))


senders = Senders()
