"""How a run moves between its states, and the locks that keep two workers apart."""

import logging
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import ColumnElement, Select, any_, bindparam, delete, select, text
from sqlalchemy.orm import Session, undefer_group

from app.booking.allocations.models import GroupPart, Run, State
from app.core.languages.messages import message
from app.core.time import clock

log = logging.getLogger(__name__)

# After this many failures a run is reported as failed. The night's runs are still tried again.
FAILURES_TOLERATED = 3
RETRY_SECONDS = (2, 10, 60, 300)
# A lost worker or database is seldom the run's own fault, so the run is taken up again within a minute.
LONGEST_WAIT_AFTER_OUTAGE = 20
STOPPED_SOLVING = message("worker_stopped_solving", "The worker stopped while solving.")
STOPPED_JOINING = message("worker_stopped_joining", "The worker stopped while joining.")

NIGHT_RUNS = select(Run.id).where(Run.due_at.is_not(None), Run.state != State.FAILED, ~Run.dry_run)


def holds_up_its_group(run: Any) -> ColumnElement[bool]:
    """A run that has failed and waits for its next try is left out."""
    first_try = (run.state == State.QUEUED) & run.error.is_(None)
    unsolved: ColumnElement[bool] = run.due_at.is_not(None) & (first_try | (run.state == State.SOLVING))
    return unsolved


def open_parts() -> Select[UUID]:
    return select(GroupPart.id).where(GroupPart.due_at.is_not(None), GroupPart.ends_at > clock.now())


def forget_old_parts(db: Session) -> None:
    """Those of groups that were never joined."""
    db.execute(delete(GroupPart).where(GroupPart.ends_at < clock.now() - timedelta(days=1)))


class Member(NamedTuple):
    id: UUID
    state: str
    size: int


# Built once: a city's night runs each of these thousands of times.
_UNFINISHED = Run.due_at.is_not(None)
_MEMBERS = (
    select(Run.id, Run.state, Run.size)
    .where(Run.group_id == bindparam("group"), _UNFINISHED)
    .order_by(Run.id)
)
_HOLDING_UP = (
    select(Run.id)
    .where(
        Run.group_id == bindparam("group"), text("state IN ('queued', 'solving')"), holds_up_its_group(Run)
    )
    .limit(1)
)
_LOCKED = (
    select(Run)
    .where(Run.id == any_(bindparam("runs")), Run.state == any_(bindparam("states")), _UNFINISHED)
    .order_by(Run.id)
    .options(undefer_group("plan"))
    .with_for_update(of=Run, key_share=True)
)


def is_held_up(db: Session, group_id: UUID) -> bool:
    """Whether any of its areas is still to be solved. Each of them asks, so this must not read them all."""
    return db.scalar(_HOLDING_UP, {"group": group_id}) is not None


def members_of(db: Session, group_id: UUID) -> list[Member]:
    return [Member(*row) for row in db.execute(_MEMBERS, {"group": group_id})]


def lock_unfinished(db: Session, run_ids: Iterable[UUID], states: Iterable[State]) -> Sequence[Run]:
    """Those of the runs that are in one of the states."""
    return db.scalars(_LOCKED, {"runs": list(run_ids), "states": list(map(str, states))}).all()


def start_over(run: Run) -> None:
    log.info("%s changed while %s was being solved; solving again", run.area.code, run.day)
    run.state, run.due_at, run.restarts = State.QUEUED, clock.now(), run.restarts + 1
    run.alone = run.starts = run.outcome = run.error = None


def count_failure(run: Run, error: str) -> None:
    wait = RETRY_SECONDS[min(run.failures, len(RETRY_SECONDS) - 1)]
    if error in (STOPPED_SOLVING, STOPPED_JOINING) or error.startswith("OperationalError"):
        wait = min(wait, LONGEST_WAIT_AFTER_OUTAGE)
    run.failures, run.error = run.failures + 1, error
    run.alone = run.starts = run.outcome = None
    run.state = State.FAILED if run.failures >= FAILURES_TOLERATED else State.QUEUED
    run.due_at = None if run.state == State.FAILED and run.dry_run else clock.now() + timedelta(seconds=wait)


def count_group_failure(runs: Sequence[Run], error: str) -> None:
    """A group has a second try. After that its areas go one by one, so that only a faulty one stays out."""
    for run in runs:
        if run.failures:
            count_failure(run, error)
        else:
            run.failures, run.error, run.due_at = 1, error, clock.now() + timedelta(seconds=RETRY_SECONDS[0])
            run.state = State.SOLVED if run.state == State.JOINING else run.state


def described(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".splitlines()[0][:300]
