"""The one clock. Nothing else asks the system for the time of day."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

MINUTE = timedelta(minutes=1)
# A driver who has just parked may still book the stay.
GRACE = 5 * MINUTE


def system_time() -> datetime:
    return datetime.now(UTC)


source: Callable[[], datetime] = system_time


def now() -> datetime:
    """The present instant, in UTC. Tests replace `source`."""
    return source()


def this_minute() -> datetime:
    return now().replace(second=0, microsecond=0)


def earliest_start() -> datetime:
    """A start before this is in the past."""
    return this_minute() - GRACE


def minutes_between(start: datetime, end: datetime) -> int:
    return (end - start) // MINUTE
