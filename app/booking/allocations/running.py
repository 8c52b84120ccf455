"""A worker solves an area outside any lock. Whoever solves a group's last area joins and publishes it.

Each step checks the run's state, so a repeated task does no harm.
"""

import json
import logging
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.allocations import budget, joining, publishing, solving, states
from app.booking.allocations.area_input import read_area_input
from app.booking.allocations.models import UNJOINED, UNSOLVED, Run, State
from app.booking.allocations.schemas import RunOptions
from app.core.city import read_city
from app.core.db.database import alone_with, in_transaction, run_sql, transaction
from app.core.time import clock

log = logging.getLogger(__name__)

_TO_SOLVE = (*UNSOLVED, State.FAILED)
_GROUP = "SELECT group_id FROM runs WHERE id = %(run)s AND due_at IS NOT NULL"
# A plan that a power cut loses is made again, so this commit does not wait for the disk.
# A worker loses its lock when Postgres restarts. If another has begun the run since, `failures` has risen.
_STORE = """
    UPDATE runs SET state = %(state)s, has_vehicles = %(has_vehicles)s, error = NULL, error_message = NULL,
        starts = %(starts)s::jsonb, outcome = %(outcome)s::jsonb, alone = %(alone)s::jsonb,
        blocked = %(blocked)s::jsonb, served_at = NULL, guests = NULL, tours = NULL
    WHERE id = %(run)s AND state = 'solving' AND failures = %(failures)s
    RETURNING set_config('synchronous_commit', 'off', true)
"""


def execute(run_id: UUID) -> None:
    with alone_with(f"run {run_id}") as alone:
        if not alone:
            return
        if unlinked := _try_to_plan(run_id):
            publishing.publish([unlinked])
            return
    with transaction() as db:
        found = run_sql(db, _GROUP, {"run": run_id})
    for (group_id,) in found:
        finish_group(group_id)


def _try_to_plan(run_id: UUID) -> states.Member | None:
    try:
        return make_plan(run_id)
    except Exception as error:
        log.exception("Run %s failed", run_id)
        with transaction() as db:
            for run in states.lock_unfinished(db, [run_id], _TO_SOLVE):
                states.count_failure(run, states.described(error))
        return None


def make_plan(run_id: UUID) -> states.Member | None:
    """Returns the run if no vehicle links it to another, so that it need wait for no group."""
    with transaction() as db:
        runs = states.lock_unfinished(db, [run_id], _TO_SOLVE)
        if not runs or not _may_begin(db, run := runs[0]):
            return None
        city, read_at = read_city(db), clock.this_minute()
        area_input, seconds = read_area_input(db, city, run, read_at), budget.seconds_for_area(db, run)
        run.state, run.read_at, run.area_input = State.SOLVING, read_at, area_input.as_json()

    plan, outcome = solving.solve_area(city, area_input, RunOptions(**run.options), seconds)
    has_vehicles = area_input.is_linked
    values = {
        "run": run_id,
        "failures": run.failures,
        "state": State.SOLVED.value if has_vehicles else State.PLANNED.value,
        "has_vehicles": has_vehicles,
        "starts": json.dumps(area_input.by_request(plan.starts)),
        "blocked": json.dumps(area_input.blocked(plan)),
        "outcome": outcome.model_dump_json(),
        "alone": json.dumps(joining.stored(plan, outcome)) if has_vehicles else None,
    }
    in_transaction(lambda db: run_sql(db, _STORE, values))
    return None if has_vehicles or run.has_vehicles else states.Member(run_id, State.PLANNED, run.size)


def _may_begin(db: Session, run: Run) -> bool:
    if run.dry_run and db.scalar(states.NIGHT_RUNS.limit(1)):
        # It was handed out before the night began, and gives way.
        run.due_at = clock.now()
        return False
    if run.state == State.SOLVING:
        states.count_failure(run, states.STOPPED_SOLVING)
        # A run that keeps stopping its worker rests as failed, so that it is seen and its group goes on.
        return run.state != State.FAILED
    return True


def finish_group(group_id: UUID) -> None:
    """Does nothing while any of its areas is still to be solved."""
    with transaction() as db:
        if states.is_held_up(db, group_id):
            return
        members = states.members_of(db, group_id)
    if not {member.state for member in members}.isdisjoint([*UNJOINED, State.PLANNED]):
        with alone_with(f"group {group_id}") as alone:
            if alone:
                publishing.publish(member for member in members if member.state == State.PLANNED)
                if unjoined := [member.id for member in members if member.state in UNJOINED]:
                    _join_and_publish(group_id, unjoined)


def _join_and_publish(group_id: UUID, run_ids: list[UUID]) -> None:
    try:
        joining.join(run_ids)
    except Exception as error:
        log.exception("Group %s failed", group_id)
        with transaction() as db:
            states.count_group_failure(states.lock_unfinished(db, run_ids, UNJOINED), states.described(error))
    with transaction() as db:
        planned = [member for member in states.members_of(db, group_id) if member.state == State.PLANNED]
    publishing.publish(planned)
