"""A worker solves an area outside any lock. Whoever solves a group's last area joins and publishes it.

Each step checks the run's state, so a repeated task does no harm.
"""

import logging
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.allocations import budget, joining, publishing, solving, states
from app.allocations.models import UNJOINED, UNSOLVED, Run, State
from app.allocations.schemas import Options
from app.allocations.sheet import read_sheet
from app.core import clock
from app.core.city import read_city
from app.core.database import alone_with, in_transaction, transaction

log = logging.getLogger(__name__)


def execute(run_id: UUID) -> None:
    with transaction() as db:
        found = db.execute(
            select(Run.group_id, Run.state).where(Run.id == run_id, Run.due_at.is_not(None))
        ).first()
    if found is None:
        return
    if found.state in (*UNSOLVED, State.FAILED):
        with alone_with(f"run {run_id}") as alone:
            if not alone:
                return
            try:
                make_plan(run_id)
            except Exception as error:
                log.exception("Run %s failed", run_id)
                with transaction() as db:
                    for run in states.lock_unfinished(db, Run.id == run_id):
                        states.count_failure(run, states.described(error))
    finish_group(found.group_id)


def make_plan(run_id: UUID) -> None:
    with transaction() as db:
        runs = states.lock_unfinished(db, Run.id == run_id, Run.state.in_([*UNSOLVED, State.FAILED]))
        if not runs or not _may_begin(db, run := runs[0]):
            return
        city, read_at = read_city(db), clock.this_minute()
        sheet, seconds = read_sheet(db, city, run, read_at), budget.seconds_for_area(db, run)
        run.state, run.read_at, run.sheet = State.SOLVING, read_at, sheet.as_json()

    plan, outcome = solving.solve_sheet(city, sheet, Options(**run.options), seconds)

    def store(db: Session) -> None:
        for run in states.lock_unfinished(db, Run.id == run_id, Run.state == State.SOLVING):
            run.starts, run.outcome, run.error = (
                sheet.by_request(plan.starts),
                outcome.model_dump(mode="json"),
                None,
            )
            run.has_vehicles = any(wish.vehicle_id for wish in sheet.wishes)
            run.state = State.SOLVED if run.has_vehicles else State.PLANNED
            if run.has_vehicles:
                run.alone = joining.stored(plan, outcome)

    in_transaction(store)


def _may_begin(db: Session, run: Run) -> bool:
    if run.dry_run and db.scalar(states.NIGHT_RUNS.limit(1)):
        # It was handed out before the night began, and gives way.
        run.due_at = clock.now()
        return False
    if run.state == State.SOLVING:
        states.count_failure(run, "The worker stopped while solving.")
    return run.due_at is not None


def finish_group(group_id: UUID) -> None:
    """Does nothing while any of its areas is still to be solved."""
    in_group = Run.group_id == group_id
    with transaction() as db:
        rows = select(Run.state, states.holds_up_its_group(Run)).where(in_group, Run.due_at.is_not(None))
        found = db.execute(rows.distinct()).all()
    present = {state for state, _ in found}
    if any(holds_up for _, holds_up in found) or present.isdisjoint([*UNJOINED, State.PLANNED]):
        return
    with alone_with(f"group {group_id}") as alone:
        if not alone:
            return
        if State.PLANNED in present:
            publishing.publish_group(group_id)
        if not present.isdisjoint(UNJOINED):
            try:
                joining.join(group_id)
            except Exception as error:
                log.exception("Group %s failed", group_id)
                with transaction() as db:
                    runs = states.lock_unfinished(db, in_group, Run.state.in_(UNJOINED))
                    states.count_group_failure(runs, states.described(error))
            publishing.publish_group(group_id)
