"""What holds on every connection: our settings, the server's time of day, and a server that takes writes."""

import select
import time
from datetime import datetime

import psycopg
from psycopg.errors import FeatureNotSupported, ReadOnlySqlTransaction
from sqlalchemy.exc import DBAPIError, DisconnectionError
from sqlalchemy.pool import ConnectionPoolEntry

from app.core.time import clock

# Locks are held for milliseconds, so a wait this long means trouble. The caller gets a 503.
WAIT_SECONDS = 5
# How long a machine's clock can be wrong after it has jumped.
READ_CLOCK_SECONDS = 10
# While the server is read-only, connections are made anew this often, and not for each call.
RECONNECT_SECONDS = 1

_REQUIRED = {
    # Instants are read in UTC, where Python's arithmetic on them is in elapsed time.
    "TimeZone": "UTC",
    # The only style that psycopg reads instants in.
    "DateStyle": "ISO",
    # The overbooking trigger relies on each statement seeing the latest commits.
    "default_transaction_isolation": "read committed",
}
# The `options` of the URL may replace these.
_USUAL = {
    "lock_timeout": f"{WAIT_SECONDS}s",
    "jit": "off",
    # Postgres notices a vanished worker, and frees its locks, within half a minute.
    "tcp_keepalives_idle": "15",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "3",
}
_SET = """
    SELECT set_config(name, wanted, false)
    FROM unnest(%s::text[], %s::text[]) AS ours (name, wanted) JOIN pg_settings USING (name)
    WHERE source <> 'client' OR name = ANY(%s)
"""
_MADE_AT, _IS_NEW = "made at", "is new"

_read_only_at = _clock_read_at = float("-inf")


def set_up(connection: psycopg.Connection, entry: ConnectionPoolEntry) -> None:
    """By a statement, since a pooler refuses or drops the options of a connection's first message."""
    entry.info.update({_MADE_AT: time.monotonic(), _IS_NEW: True})
    settings = _REQUIRED | _USUAL
    connection.execute(_SET, [list(settings), list(settings.values()), list(_REQUIRED)])
    _read_clock(connection)


def refresh(connection: psycopg.Connection, entry: ConnectionPoolEntry, *_: object) -> None:
    """As a connection leaves the pool. One from before a failover may lead to the server that was left.

    A new one always passes, because the pool gives up after two refusals.
    """
    if entry.info.pop(_IS_NEW, False):
        return
    if _is_closed(connection) or entry.info[_MADE_AT] < _read_only_at:
        raise DisconnectionError
    if time.monotonic() - _clock_read_at > READ_CLOCK_SECONDS:
        try:
            _read_clock(connection)
        except psycopg.OperationalError as error:
            raise DisconnectionError from error


def _is_closed(connection: psycopg.Connection) -> bool:
    """An idle connection has input only once the server has ended it. Unlike a ping, this is free."""
    waiting = select.poll()
    waiting.register(connection.fileno(), select.POLLIN)
    return bool(waiting.poll(0))


def _read_clock(connection: psycopg.Connection) -> None:
    global _clock_read_at
    _clock_read_at, asked = time.monotonic(), clock.machine_time()
    rows: list[tuple[datetime]] = connection.execute("SELECT clock_timestamp()").fetchall()
    clock.follow(rows[0][0], asked, clock.machine_time())
    connection.commit()


def note_read_only() -> None:
    global _read_only_at
    if time.monotonic() - _read_only_at > RECONNECT_SECONDS:
        _read_only_at = time.monotonic()


def met_read_only(error: DBAPIError) -> bool:
    """Whether that is what the error says. A standby also refuses to read an unlogged table."""
    standby = isinstance(error.orig, FeatureNotSupported) and "recovery" in str(error.orig)
    if found := standby or isinstance(error.orig, ReadOnlySqlTransaction):
        note_read_only()
    return found
