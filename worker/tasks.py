import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any
from uuid import UUID

from sqlalchemy.exc import OperationalError

from app.core.db.database import alone_with, engine
from app.core.errors import Problem
from app.notify.events import delivery
from app.operations import tables  # noqa: F401
from worker.celery_app import celery
from worker.chores import CHORES
from worker.queues import Queue

log = logging.getLogger(__name__)

# Long enough for Postgres to restart. After that the scheduler hands the work out again anyway.
WAIT_FOR_DATABASE_SECONDS = 10


def _database_is_back() -> bool:
    for _ in range(2 * WAIT_FOR_DATABASE_SECONDS):
        time.sleep(0.5)
        with suppress(OperationalError), engine().connect():
            return True
    return False


def _task(name: str, queue: Queue) -> Callable[[Callable[..., None]], Any]:
    """Every task may be repeated, so one that a restart of the database cuts short is run once more.

    `name` is in the messages that wait in the broker during an upgrade, so it must never change.
    """

    def register(work: Callable[..., None]) -> Any:
        @wraps(work)
        def run(*arguments: str) -> None:
            try:
                try:
                    work(*arguments)
                except OperationalError:
                    if not _database_is_back():
                        raise
                    work(*arguments)
            except OperationalError as error:
                log.warning("Left %s for later: %s", name, str(error.orig).partition("\n")[0])
            except Problem as refusal:
                if refusal.status != 503:
                    raise
                log.error("Left %s for later: %s", name, refusal.detail)

        return celery.task(run, name=name, queue=queue)

    return register


# The solver is imported inside its tasks, so that the scheduler and the push worker never load it.


@_task("allocate", Queue.SOLVE)
def allocate(run_id: str) -> None:
    from app.booking.allocations import running

    running.execute(UUID(run_id))


@_task("plan_parts", Queue.SOLVE)
def plan_parts() -> None:
    from app.booking.allocations import parts

    parts.plan_open_parts()


@_task("load_solver", Queue.SOLVE)
def load_solver() -> None:
    """On a new install this compiles the kernels, which the first night would otherwise wait for."""
    from app.engine.allocation import solve as single
    from app.engine.joint import solve as joint

    single.warm_up()
    joint.warm_up()


@_task("study", Queue.STUDY)
def study(study_id: str) -> None:
    from app.planning.study_jobs import running

    running.execute(UUID(study_id))


@_task("push", Queue.PUSH)
def push(*webhook_ids: str) -> None:
    delivery.start([UUID(each) for each in webhook_ids])


@_task("chore", Queue.PUSH)
def chore(name: str) -> None:
    with alone_with(f"chore {name}") as alone:
        if alone:
            CHORES[name][1]()
