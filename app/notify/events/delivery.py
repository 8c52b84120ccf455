"""Works through the outbox. A webhook has one sender at a time, which makes one call at a time, in order."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.core.db.database import in_transaction
from app.core.settings import settings
from app.core.telemetry import counters
from app.core.time import clock
from app.notify.events import backlog
from app.notify.events.backlog import Due, Sent
from app.notify.events.backlog import webhooks_to_dispatch as webhooks_to_dispatch
from app.notify.events.models import Webhook
from app.notify.events.senders import senders
from app.notify.events.sending import Answer, Connection

log = logging.getLogger(__name__)

# A sender gives its webhook back after this long, which bounds the wait for one that was killed.
TURN = timedelta(seconds=10)
# A receiver that is down refuses at once. Its backlog must not keep a core busy.
FAILURES_A_TURN = 20
# Events are read, and their outcomes stored, in batches. A batch is twice what the last one got through.
FIRST_BATCH, LARGEST_BATCH = 10, 500
# A batch is dropped after this long, so a removal or a new secret holds for calls that start later.
# A call that takes longer is slow.
BATCH_SECONDS = 1


def start(webhook_ids: Sequence[UUID]) -> list[Future[None]]:
    """Starts a turn for each, and waits for none. Those that find no room are handed out again later."""
    if (in_use := senders.share_in_use()) >= 1:
        return []
    ends = clock.now() + TURN
    lease = ends + TURN + timedelta(seconds=settings().webhook_timeout_seconds)
    # Half of the room is kept for receivers that work.
    claimed = in_transaction(lambda db: backlog.claim(db, webhook_ids, lease, failing_too=in_use < 0.5))
    return [senders.start(_Turn(webhook, ends).run()) for webhook in claimed]


def deliver(webhook_id: UUID) -> None:
    """One turn, to its end."""
    for turn in start([webhook_id]):
        turn.result()
    counters.save()


class _Turn:
    """Sends what is due, oldest first. No transaction spans a call."""

    def __init__(self, webhook: Webhook, ends: datetime) -> None:
        self.webhook, self.ends = webhook, ends
        self.due, self.sent = deque[Due](), list[Sent]()
        self.stale_at, self.more_is_due = 0.0, True

    async def run(self) -> None:
        try:
            try:
                async with Connection(self.webhook.url) as connection:
                    await self._send_all(connection)
            finally:
                await senders.in_transaction(self.webhook.carrier_id, self._finish)
        except OperationalError as error:
            log.warning("Left a webhook for later: %s", str(error.orig).partition("\n")[0])
        except Exception:
            log.exception("The sender of webhook %s failed", self.webhook.id)

    async def _send_all(self, connection: Connection) -> None:
        failures, paced = 0, self.webhook.failing_since is not None
        while (self.due or self.more_is_due) and failures < FAILURES_A_TURN and clock.now() < self.ends:
            if (paced and not await self._wait_for_pace()) or not (due := await self._next()):
                return
            began = time.monotonic()
            error = await connection.send(due.secrets, str(due.event_id), due.body)
            self.sent.append(Sent(due, error))
            counters.count("webhook_calls")
            counters.count("webhook_failures", by=error is not None)
            if isinstance(error, Answer) and (error.gone or error.rest):
                return
            failures = 0 if error is None else failures + 1
            paced = failures > 0 or time.monotonic() - began > BATCH_SECONDS

    async def _wait_for_pace(self) -> bool:
        """False if the turn ends first."""
        try:
            async with asyncio.timeout((self.ends - clock.now()).total_seconds()):
                await senders.pace(self.webhook.carrier_id)
        except TimeoutError:
            return False
        return True

    async def _next(self) -> Due | None:
        if not self.due or time.monotonic() > self.stale_at:
            sent, self.sent = self.sent, []
            most = min(2 * len(sent) or FIRST_BATCH, LARGEST_BATCH)

            def exchange(db: Session) -> list[Due]:
                backlog.record(db, self.webhook.id, sent)
                return backlog.read_due(db, self.webhook, most)

            self.due = deque(await senders.in_transaction(self.webhook.carrier_id, exchange))
            self.stale_at, self.more_is_due = time.monotonic() + BATCH_SECONDS, len(self.due) == most
        # After a long wait for the database, a call could outlast the lease.
        return self.due.popleft() if self.due and clock.now() < self.ends + TURN / 2 else None

    def _finish(self, db: Session) -> None:
        backlog.record(db, self.webhook.id, self.sent)
        backlog.release(db, self.webhook)
