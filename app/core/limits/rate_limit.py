"""Counts each caller's calls in a minute that begins with its first call.

The count is a row that all API processes share. A process adds to it in batches, which shrink to one call as
the limit nears. So a busy caller costs few round trips, and nobody is refused before the limit.
"""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base
from app.core.db.side_pool import await_on_side_pool
from app.core.time import clock

WINDOW = timedelta(minutes=1)
# A process holds back one in this many of the calls left, so each further process lets 3% more by at worst.
SHARES = 32
# By then, other processes may have used up what was left.
STALE = timedelta(seconds=1)


class CallCount(Base):
    """Unlogged: counting never waits for the disk, and a crash only begins a new minute."""

    __tablename__ = "call_counts"
    __table_args__ = ({"prefixes": ["UNLOGGED"]},)

    caller: Mapped[str] = mapped_column(primary_key=True)
    until: Mapped[datetime]
    calls: Mapped[int] = mapped_column(BigInteger)


_ADD = """
    INSERT INTO call_counts AS kept VALUES (%(caller)s, %(until)s, %(calls)s)
    ON CONFLICT (caller) DO UPDATE SET
        calls = excluded.calls + CASE WHEN kept.until > %(now)s THEN kept.calls ELSE 0 END,
        until = CASE WHEN kept.until > %(now)s THEN kept.until ELSE excluded.until END
    RETURNING until, calls
"""
_FORGET = """
    DELETE FROM call_counts WHERE caller IN (
        SELECT caller FROM call_counts WHERE until < %(now)s FOR UPDATE SKIP LOCKED
    )
"""


@dataclass(slots=True)
class _Minute:
    until: datetime
    calls: int = 0
    unshared: int = 0
    shared_at: datetime | None = None


class Counts:
    """One process's view. Used only on the event loop."""

    def __init__(self) -> None:
        self._minutes: dict[str, _Minute] = {}
        self._tidied_at = clock.now()

    async def wait_for(self, caller: str, limit: int) -> int:
        """Counts a call. Returns 0 if it may go on, or else the seconds until the next may."""
        now = clock.now()
        if abs(now - self._tidied_at) > WINDOW:
            await self._tidy(now)
        minute = self._minutes.get(caller)
        if minute is None or minute.until <= now:
            minute = self._minutes[caller] = _Minute(now + WINDOW)
        minute.calls += 1
        minute.unshared += 1
        place = minute.calls
        stale = minute.shared_at is None or now - minute.shared_at > STALE
        if place <= limit and (stale or minute.unshared * SHARES > limit - place):
            place = await self._share(caller, minute, now) or place
        return 0 if place <= limit else math.ceil(min(minute.until - now, WINDOW).total_seconds())

    async def _share(self, caller: str, minute: _Minute, now: datetime) -> int | None:
        """Returns the count of all processes. Without the database, each counts for itself."""
        calls, minute.unshared, minute.shared_at = minute.unshared, 0, now
        rows = await await_on_side_pool(
            _ADD, {"caller": caller, "until": minute.until, "calls": calls, "now": now}
        )
        if not rows:
            return None
        minute.until, total = rows[0]
        minute.calls = max(minute.calls, total + minute.unshared)
        return int(total)

    async def _tidy(self, now: datetime) -> None:
        self._tidied_at = now
        self._minutes = {caller: minute for caller, minute in self._minutes.items() if minute.until > now}
        await await_on_side_pool(_FORGET, {"now": now})
