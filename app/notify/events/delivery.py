"""Works through the outbox. A webhook has one sender at a time, which makes one call at a time, in order."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from datetime import timedelta
from typing import TypeVar
from uuid import UUID

from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.core.db.database import in_transaction
from app.core.settings import settings
from app.core.telemetry import counters
from app.core.time import clock
from app.notify.events import backlog
from app.notify.events.backlog import Due, Recipient, Sent, Terms
from app.notify.events.backlog import webhooks_to_dispatch as webhooks_to_dispatch
from app.notify.events.models import Webhook
from app.notify.events.senders import senders
from app.notify.events.sending import Answer, Connection

log = logging.getLogger(__name__)

T = TypeVar("T")

# A sender gives its webhook back after this long, which bounds the wait for one that was killed.
TURN = timedelta(seconds=10)
# A receiver that is down refuses at once. Its backlog must not keep a core busy.
FAILURES_A_TURN = 20
# Events are read, and their outcomes stored, in batches. A batch is twice what the last one got through.
FIRST_BATCH, LARGEST_BATCH = 10, 500
# A batch is checked or dropped after this long, so a removal or a new secret holds for calls that start
# later. A call that takes longer is slow.
BATCH_SECONDS = 1
# Dropping it costs as much as ten calls. Where many senders share the processor, each makes few in a second.
CALLS_BEFORE_DROPPING = 100


_not_begun: set[UUID] = set()
"""The scheduler hands these out again while they wait here."""


class _LastLook:
    """At all senders' webhooks at once."""

    def __init__(self) -> None:
        self.terms, self.stale_at, self.looking = dict[UUID, Terms](), 0.0, asyncio.Lock()


_last_look = _LastLook()


def start(webhook_ids: Sequence[UUID]) -> list[Future[None]]:
    """Starts a turn for each, and waits for none. Those that find no room are handed out again later."""
    turns = []
    for recipient in in_transaction(lambda db: backlog.find(db, webhook_ids)):
        # Half of the room is kept for receivers that work.
        has_room = senders.share_in_use() < (0.5 if recipient.failing else 1)
        if has_room and recipient.webhook_id not in _not_begun:
            _not_begun.add(recipient.webhook_id)
            turns.append(senders.start(_Turn(recipient).run()))
    return turns


def deliver(webhook_id: UUID) -> None:
    """One turn, to its end."""
    for turn in start([webhook_id]):
        turn.result()
    counters.save()


class _Turn:
    """Sends what is due, oldest first. No transaction spans a call.

    Its time runs from when it gets the webhook, so however long it has queued, it makes a call.
    """

    def __init__(self, recipient: Recipient) -> None:
        self.webhook_id, self.carrier_id, self.troubled = recipient
        self.due, self.sent = deque[Due](), list[Sent]()
        self.ends, self.stale_at, self.more_is_due = clock.now(), 0.0, True

    async def run(self) -> None:
        try:
            if webhook := await self._begin():
                try:
                    async with Connection(webhook.url) as connection:
                        await self._send_all(webhook, connection)
                finally:
                    await self._in_transaction(lambda db: self._finish(db, webhook))
        except OperationalError as error:
            log.warning("Left a webhook for later: %s", str(error.orig).partition("\n")[0])
        except Exception:
            log.exception("The sender of webhook %s failed", self.webhook_id)

    async def _begin(self) -> Webhook | None:
        def claim_and_read(db: Session) -> Webhook | None:
            self.ends = clock.now() + TURN
            lease = 2 * TURN + timedelta(seconds=settings().webhook_timeout_seconds)
            if webhook := backlog.claim(db, self.webhook_id, lease):
                self._read(db, webhook, FIRST_BATCH)
            return webhook

        try:
            if self.troubled:
                await senders.pace(self.carrier_id)
            return await self._in_transaction(claim_and_read)
        finally:
            _not_begun.discard(self.webhook_id)

    async def _send_all(self, webhook: Webhook, connection: Connection) -> None:
        failures = 0
        while self.due:
            due, began = self.due.popleft(), time.monotonic()
            error = await connection.send(due.secrets, str(due.event_id), due.body)
            self.sent.append(Sent(due, error))
            counters.count("webhook_calls")
            counters.count("webhook_failures", by=error is not None)
            failures = 0 if error is None else failures + 1
            self.troubled = failures > 0 or time.monotonic() - began > BATCH_SECONDS
            asked_to_stop = isinstance(error, Answer) and (error.gone or error.rest)
            if asked_to_stop or failures >= FAILURES_A_TURN or not await self._goes_on(webhook):
                return

    async def _goes_on(self, webhook: Webhook) -> bool:
        """Gets ready for the next call, unless the turn is over first."""
        if not (self.due or self.more_is_due) or clock.now() >= self.ends:
            return False
        if self.troubled:
            try:
                async with asyncio.timeout((self.ends - clock.now()).total_seconds()):
                    await senders.pace(self.carrier_id)
            except TimeoutError:
                return False
        if not self.due or (time.monotonic() > self.stale_at and not await self._batch_holds(webhook)):
            sent, self.sent = self.sent, []

            def record_and_read(db: Session) -> None:
                backlog.record(db, self.webhook_id, sent)
                self._read(db, webhook, min(2 * len(sent), LARGEST_BATCH))

            await self._in_transaction(record_and_read)
        return clock.now() < self.ends

    async def _batch_holds(self, webhook: Webhook) -> bool:
        """Whether it may go on for a little longer, since nothing about the webhook has changed."""
        if self.troubled or len(self.sent) >= CALLS_BEFORE_DROPPING:
            return False
        async with _last_look.looking:
            if (now := time.monotonic()) > _last_look.stale_at:
                _last_look.terms = await self._in_transaction(backlog.terms_of_the_busy)
                _last_look.stale_at = now + BATCH_SECONDS
        self.stale_at = _last_look.stale_at
        return _last_look.terms.get(self.webhook_id) == (webhook.busy_until, self.due[0].secrets)

    def _read(self, db: Session, webhook: Webhook, most: int) -> None:
        self.due = deque(backlog.read_due(db, webhook, most))
        self.stale_at, self.more_is_due = time.monotonic() + BATCH_SECONDS, len(self.due) == most

    def _finish(self, db: Session, webhook: Webhook) -> None:
        backlog.record(db, self.webhook_id, self.sent)
        backlog.release(db, webhook)

    async def _in_transaction(self, work: Callable[[Session], T]) -> T:
        return await senders.in_transaction(self.carrier_id, work, troubled=self.troubled)
