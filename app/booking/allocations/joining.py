"""Makes the plans of linked areas drivable. Only workers import this module."""

from dataclasses import asdict
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.allocations import budget, states
from app.booking.allocations.area_input import AreaInput, read_if_unchanged
from app.booking.allocations.group import read_group
from app.booking.allocations.models import UNJOINED, JointRun, Run, State
from app.booking.allocations.schemas import JointOut, Outcome
from app.booking.allocations.solving import with_plan
from app.core.city import read_city
from app.core.db.database import Json, in_transaction, new_id, transaction
from app.core.settings import settings
from app.engine.allocation.problem import Objective, Result
from app.engine.joint.solve import reconcile
from app.formats.group_file import group_to_json

# A group this large is most of the night, so it gets the cores of all of the worker's processes.
CITY_WIDE_REQUESTS = 5000


def stored(plan: Result, outcome: Outcome) -> Json:
    return {"plan": asdict(plan), "outcome": outcome.model_dump(mode="json")}


def _restored(run: Run) -> tuple[Result, Outcome]:
    alone = run.alone or {}
    plan = alone["plan"] | {
        "objective": Objective(alone["plan"]["objective"]),
        "starts": tuple(alone["plan"]["starts"]),
    }
    return Result(**plan), Outcome(**alone["outcome"])


def join(run_ids: list[UUID]) -> None:
    with transaction() as db:
        runs, area_inputs = _begin(db, run_ids)
        if not runs:
            return
        group, seconds = read_group(db, read_city(db), area_inputs), budget.seconds_for_group(db, runs)

    plans, outcomes = zip(*map(_restored, runs), strict=True)
    seed, cores = runs[0].options["seed"], settings().solve_cores
    if sum(run.size for run in runs) >= CITY_WIDE_REQUESTS:
        cores *= settings().solve_processes
    result = reconcile(group, plans, seconds=seconds, seed=seed, cores=cores)
    joint = JointOut(
        id=new_id(),
        areas=len(runs),
        status=result.status,
        value=result.rank.weighted_shift,
        bound=result.bound,
        undrivable_alone=result.undrivable,
        seconds=round(result.seconds, 4),
    )
    answers = dict(
        zip((run.id for run in runs), zip(area_inputs, outcomes, result.areas, strict=True), strict=True)
    )

    def store(db: Session) -> None:
        db.add(JointRun(id=joint.id, day=runs[0].day, file=group_to_json(group, seed)))
        db.flush()
        for run in states.lock_unfinished(db, answers, [State.JOINING]):
            area_input, alone, plan = answers[run.id]
            outcome = with_plan(alone, area_input, plan).model_copy(update={"joint": joint})
            run.starts, run.outcome = area_input.by_request(plan.starts), outcome.model_dump(mode="json")
            run.state, run.joint_id = State.PLANNED, joint.id

    in_transaction(store)


def _begin(db: Session, run_ids: list[UUID]) -> tuple[list[Run], list[AreaInput]]:
    """Nothing, if an area has changed since it was solved: the group waits for that one."""
    runs = states.lock_unfinished(db, run_ids, UNJOINED)
    states.count_group_failure([run for run in runs if run.state == State.JOINING], states.STOPPED_JOINING)
    runs, city, area_inputs = [run for run in runs if run.state == State.SOLVED], read_city(db), []
    for run in runs:
        if area_input := read_if_unchanged(db, city, run):
            area_inputs.append(area_input)
        else:
            states.start_over(run)
    if len(area_inputs) < len(runs):
        return [], []
    for run in runs:
        run.state = State.JOINING
    return runs, area_inputs
