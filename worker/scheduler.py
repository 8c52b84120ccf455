"""The scheduler only ticks: it asks Postgres what is due, and hands that to the workers.

It keeps nothing, so it can be stopped at any moment, and two can run at once.
"""

import logging
import socket
import threading
import time

from app.booking.allocations.schedule import parts_to_dispatch, runs_to_dispatch, start_due_days
from app.core.db.database import in_transaction
from app.notify.events.backlog import webhooks_to_dispatch
from app.planning.study_jobs.schedule import studies_to_dispatch
from worker import lost_tasks, tasks
from worker.celery_app import celery
from worker.chores import CHORES
from worker.queues import Queue

log = logging.getLogger(__name__)

# A tick is a few indexed queries, and its length is the longest that a webhook or a dry run waits to start.
TICK_SECONDS = 0.5
PULSE_SECONDS = 30
# While no worker runs, repeats pile up in the broker. The oldest go, and are handed out again if still due.
LONGEST_QUEUE = 10_000
# Behind so many tasks, a chore is held back. Celery's own expiry would compare two machines' clocks.
CHORES_WAIT_BEHIND = 200
# Few enough that several push workers share a night, and enough that a thousand webhooks make no queue.
WEBHOOKS_A_TASK = 25
# Goes only when the broker loses its data.
_MARK = "baybook:intact"
_PULSE = f"baybook:scheduler:{socket.gethostname()}"


def tick() -> int:
    """Returns how many tasks were waiting for the push workers."""
    in_transaction(start_due_days)
    # First, so that no work is marked as handed out while the broker is down.
    with celery.pool.acquire(block=True) as broker, broker.default_channel.client.pipeline() as commands:
        for queue in Queue:
            commands.ltrim(queue, 0, LONGEST_QUEUE - 1)
        *_, waiting, emptied = commands.llen(Queue.PUSH).set(_MARK, 1, nx=True).execute()
    if emptied:
        in_transaction(lost_tasks.make_due)
    for run_id in in_transaction(runs_to_dispatch):
        tasks.allocate.delay(str(run_id))
    for _ in range(in_transaction(parts_to_dispatch)):
        tasks.plan_parts.delay()
    webhook_ids = [str(each) for each in in_transaction(webhooks_to_dispatch)]
    for first in range(0, len(webhook_ids), WEBHOOKS_A_TASK):
        tasks.push.delay(*webhook_ids[first : first + WEBHOOKS_A_TASK])
    for study_id in in_transaction(studies_to_dispatch):
        tasks.study.delay(str(study_id))
    with celery.pool.acquire(block=True) as broker:
        broker.default_channel.client.set(_PULSE, 1, ex=PULSE_SECONDS)
    return int(waiting)


def is_ticking() -> bool:
    """Whether this machine's scheduler has lately finished a tick."""
    with celery.connection_for_read() as broker:
        return bool(broker.default_channel.client.exists(_PULSE))


def run(stop: threading.Event) -> None:
    failing, due = False, dict.fromkeys(CHORES, 0.0)
    while not stop.is_set():
        try:
            waiting = tick()
            for name, (seconds, _) in CHORES.items():
                if time.monotonic() >= due[name] and waiting < CHORES_WAIT_BEHIND:
                    tasks.chore.delay(name)
                    due[name] = time.monotonic() + seconds
        except Exception as error:
            # Whatever this tick did not hand out is still due, and a later one finds it.
            if not failing:
                log.error("Cannot tick, and will keep trying: %s", error)
            failing = True
        else:
            if failing:
                log.info("Ticking again")
            failing = False
        stop.wait(TICK_SECONDS)
