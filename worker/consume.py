"""Runs the Celery worker of one queue."""

import os
import socket
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from celery import signals
from celery.exceptions import SecurityWarning
from celery.worker.consumer import Consumer

from app.core.settings import settings
from app.core.telemetry import counters
from app.notify.events.senders import allow_more_sockets, senders
from worker import tasks
from worker.celery_app import celery
from worker.queues import Queue

# For the chores, and for handing webhooks to their senders. No thread waits for a receiver.
PUSH_THREADS = 64
# On a shared machine, a study gets about a tenth of a core that the night wants.
STUDY_NICENESS = 10
# Celery has no setting for this, and would come to wait half a minute between tries.
RECONNECTING = {"interval_start": 0.5, "interval_step": 0.5, "interval_max": 2}


class _Consumer(Consumer):  # type: ignore[misc]
    def ensure_connected(self, conn: Any) -> Any:
        conn.ensure_connection = partial(conn.ensure_connection, **RECONNECTING)
        return super().ensure_connected(conn)


def _node_name(queue: Queue) -> str:
    return f"{queue}@{socket.gethostname()}"


@contextmanager
def _sending() -> Iterator[None]:
    allow_more_sockets()
    stop = threading.Event()
    saver = threading.Thread(target=counters.keep_saving, args=(stop,))
    saver.start()
    try:
        yield
    finally:
        senders.stop()
        stop.set()
        saver.join()


def consume(queue: Queue) -> int:
    """Returns the exit status. Started in code: the `celery` command imports from the current folder."""
    # The warning is about root running pickled tasks. Ours are JSON.
    warnings.simplefilter("ignore", SecurityWarning)
    # With a receiver on this signal, Celery leaves logging as we set it up.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    if queue is Queue.SOLVE:
        signals.worker_ready.connect(lambda **_: tasks.load_solver.delay(), weak=False)
    if queue is Queue.STUDY:
        os.nice(STUDY_NICENESS)
    pool, size = {
        Queue.SOLVE: ("prefork", settings().solve_processes),
        Queue.PUSH: ("threads", PUSH_THREADS),
        Queue.STUDY: ("prefork", 1),
    }[queue]
    worker = celery.Worker(
        hostname=_node_name(queue),
        queues=[str(queue)],
        consumer_cls=_Consumer,
        pool_cls=pool,
        concurrency=size,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    with _sending() if queue is Queue.PUSH else nullcontext():
        worker.start()
    return int(worker.exitcode or 0)


def workers_answer(queues: list[Queue]) -> bool:
    """Whether this machine's workers reply through the broker."""
    names = [_node_name(queue) for queue in queues]
    return len(celery.control.ping(destination=names, timeout=5)) == len(names)
