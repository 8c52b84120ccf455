from uuid import UUID

from app import tables  # noqa: F401
from app.core.database import alone_with
from app.events import delivery
from worker.celery_app import celery
from worker.chores import CHORES
from worker.queues import Queue

# The solver is imported inside its tasks, so that the scheduler and the push worker never load it.


@celery.task(name="allocate", queue=Queue.SOLVE)  # type: ignore[untyped-decorator]
def allocate(run_id: str) -> None:
    from app.allocations import running

    running.execute(UUID(run_id))


@celery.task(name="load_solver", queue=Queue.SOLVE)  # type: ignore[untyped-decorator]
def load_solver() -> None:
    """On a new install this compiles the kernels, which the first night would otherwise wait for."""
    from app.engine.allocation import solve as single
    from app.engine.joint import solve as joint

    single.warm_up()
    joint.warm_up()


@celery.task(name="study", queue=Queue.STUDY)  # type: ignore[untyped-decorator]
def study(study_id: str) -> None:
    from app.study_jobs import running

    running.execute(UUID(study_id))


@celery.task(name="push", queue=Queue.PUSH)  # type: ignore[untyped-decorator]
def push(webhook_id: str) -> None:
    delivery.deliver(UUID(webhook_id))


@celery.task(name="chore", queue=Queue.PUSH)  # type: ignore[untyped-decorator]
def chore(name: str) -> None:
    with alone_with(f"chore {name}") as alone:
        if alone:
            CHORES[name][1]()
