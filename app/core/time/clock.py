"""The one clock. Nothing else asks the system for the time of day.

It follows the database's, so that all processes agree on what is due whatever their machines say.
"""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta

MINUTE = timedelta(minutes=1)
# A driver who has just parked may still book the stay.
GRACE = 5 * MINUTE


# Clocks that are kept in time differ by far less, and then nothing is corrected.
_TOLERANCE = timedelta(seconds=0.5)
_correction = timedelta()


def machine_time() -> datetime:
    return datetime.now(UTC)


def follow(told: datetime, asked: datetime, answered: datetime) -> None:
    """The database's clock showed `told` at some moment between two readings of the machine's."""
    global _correction
    least, most = told - answered, told - asked
    if not least - _TOLERANCE <= _correction <= most + _TOLERANCE:
        _correction = min(max(timedelta(), least), most)


def system_time() -> datetime:
    return machine_time() + _correction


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
