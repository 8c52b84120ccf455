"""Notices a database that hangs, where a call would wait without end. One that refuses fails by itself.

It asks on a connection of its own, so a slow statement is never taken for a dead server.
"""

import logging
import select
import threading
import time

import psycopg
from psycopg.errors import ConnectionTimeout
from sqlalchemy import Engine

from app.core.db.database import cut_connections, hanging

log = logging.getLogger(__name__)

# An empty statement takes microseconds, even on a busy server.
SILENCE_SECONDS = 3
PAUSE_SECONDS = 0.5


class Probe:
    def __init__(self, engine: Engine) -> None:
        _, self._target = engine.dialect.create_connect_args(engine.url)
        self._connection: psycopg.Connection | None = None

    def hangs(self) -> bool:
        try:
            if self._connection is None:
                self._connection = psycopg.connect(**{**self._target, "connect_timeout": SILENCE_SECONDS})
            if _answers(self._connection):
                return False
            silent = True
        except psycopg.Error as error:
            silent = isinstance(error, ConnectionTimeout)
        self.close()
        return silent

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None


def _answers(connection: psycopg.Connection) -> bool:
    line, give_up_at = connection.pgconn, time.monotonic() + SILENCE_SECONDS
    line.send_query(b"")
    waiting = select.poll()
    waiting.register(line.socket, select.POLLIN)
    while line.is_busy() or line.get_result() is not None:
        if line.is_busy():
            # The socket is looked at even after the time is up, in case it was this process that stood still.
            if not waiting.poll(max(give_up_at - time.monotonic(), 0) * 1000):
                return False
            line.consume_input()
    return True


def watch(engine: Engine, stop: threading.Event) -> None:
    probe = Probe(engine)
    while not stop.is_set():
        if probe.hangs():
            if not hanging.is_set():
                log.error("The database has been silent for %d s. Calls get a 503.", SILENCE_SECONDS)
            hanging.set()
            cut_connections()
            continue
        if hanging.is_set():
            log.info("The database no longer hangs")
            hanging.clear()
        stop.wait(PAUSE_SECONDS)
    probe.close()
    hanging.clear()
