"""A worker's part: read, solve outside any lock, store the plan, then publish it.

Storing and publishing each lock the area and read it again. If anything that the plan depends on has
changed, the run goes back to the queue. Each step checks the run's state, so a repeated task does no harm.
"""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.allocations import solving
from app.allocations.models import Run, State
from app.allocations.publishing import publish
from app.allocations.schedule import NIGHT_RUNS
from app.allocations.schemas import Options
from app.allocations.sheet import Sheet, read_sheet
from app.bookings.locks import lock_and_load_areas
from app.core import clock
from app.core.city import read_city
from app.core.database import engine, in_transaction, transaction
from app.core.settings import settings

log = logging.getLogger(__name__)

# After this many failures a run is reported as failed. The night's runs are still tried again.
FAILURES_TOLERATED = 3
RETRY_SECONDS = (2, 10, 60, 300)


def execute(run_id: UUID) -> None:
    with _alone_with(run_id) as alone:
        if not alone:
            return
        try:
            make_plan(run_id)
            in_transaction(lambda db: publish_plan(db, run_id))
        except Exception as error:
            log.exception("Run %s failed", run_id)
            with transaction() as db:
                if run := _unfinished(db, run_id):
                    _count_failure(run, f"{type(error).__name__}: {error}".splitlines()[0][:300])


def make_plan(run_id: UUID) -> None:
    with transaction() as db:
        run = _unfinished(db, run_id)
        if run is None or run.state == State.PLANNED:
            return
        if run.dry_run and db.scalar(NIGHT_RUNS.limit(1)):
            # It was handed out before the night began, and gives way.
            run.due_at = clock.now()
            return
        if run.state == State.SOLVING:
            _count_failure(run, "The worker stopped while solving.")
            if run.due_at is None:
                return
        city, read_at = read_city(db), clock.this_minute()
        sheet = read_sheet(db, city, run, read_at)
        run.state, run.read_at, run.sheet = State.SOLVING, read_at, sheet.as_json()

    starts, outcome = solving.solve_sheet(city, sheet, Options(**run.options))

    def store(db: Session) -> None:
        run = _unfinished(db, run_id)
        if run is None or run.state != State.SOLVING or not (run.dry_run or _still_true(db, run)):
            return
        placed = {wish.id: start for wish, start in zip(sheet.day.requests, starts, strict=True)}
        run.starts = dict.fromkeys(sheet.refused) | placed
        run.state, run.outcome = State.PLANNED, outcome.model_dump(mode="json")

    in_transaction(store)


def publish_plan(db: Session, run_id: UUID) -> None:
    run = _unfinished(db, run_id)
    if run is None or run.state != State.PLANNED:
        return
    if not run.dry_run:
        sheet = _still_true(db, run)
        if sheet is None:
            return
        publish(db, read_city(db), run, sheet)
        if sheet.requests:
            log.info("Allocated %d requests at %s for %s", len(sheet.requests), run.area.code, run.day)
    run.state, run.due_at, run.error, run.finished_at = State.DONE, None, None, clock.now()


@contextmanager
def _alone_with(run_id: UUID) -> Iterator[bool]:
    """Keeps two workers from solving one run. Postgres frees the lock when a worker dies."""
    key = func.hashtextextended(f"run {run_id}", 0)
    with engine().connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        alone = bool(connection.scalar(select(func.pg_try_advisory_lock(key))))
        try:
            yield alone
        finally:
            if alone:
                connection.execute(select(func.pg_advisory_unlock(key)))


def _unfinished(db: Session, run_id: UUID) -> Run | None:
    row = select(Run).where(Run.id == run_id, Run.due_at.is_not(None))
    return db.scalar(row.with_for_update(of=Run, key_share=True))


def _still_true(db: Session, run: Run) -> Sheet | None:
    """Locks the area and reads it again. Where it has changed, the run is queued anew."""
    lock_and_load_areas(db, [run.area.code])
    # A plan for a date that has begun also goes stale by waiting: its slots slip into the past.
    allowed = timedelta(seconds=run.options.get("seconds") or settings().solve_seconds) + clock.GRACE
    now = clock.this_minute()
    sheet = read_sheet(
        db, read_city(db), run, run.read_at if run.read_at and now - run.read_at <= allowed else now
    )
    if json.loads(json.dumps(sheet.as_json())) == run.sheet:
        return sheet
    log.info("%s changed while %s was being solved; solving again", run.area.code, run.day)
    run.state, run.due_at, run.starts, run.outcome = State.QUEUED, clock.now(), None, None
    return None


def _count_failure(run: Run, error: str) -> None:
    wait = RETRY_SECONDS[min(run.failures, len(RETRY_SECONDS) - 1)]
    run.failures, run.error, run.starts, run.outcome = run.failures + 1, error, None, None
    run.state = State.FAILED if run.failures >= FAILURES_TOLERATED else State.QUEUED
    run.due_at = None if run.state == State.FAILED and run.dry_run else clock.now() + timedelta(seconds=wait)
