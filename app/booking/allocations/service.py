"""Reading what came of an allocation."""

from datetime import datetime
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.booking.allocations.models import Allocation, JointRun, Run, allocation_runs
from app.booking.allocations.schemas import (
    DayFile,
    GroupFile,
    ProgressOut,
    RunDetail,
    RunOptions,
    RunOut,
    Slot,
)
from app.core.city import City
from app.core.errors import Problem, not_found
from app.core.languages.messages import message
from app.core.time.clock import MINUTE
from app.council.areas.models import Area
from app.engine.allocation.problem import Method


def get_allocation(db: Session, allocation_id: UUID) -> Allocation:
    allocation = db.get(Allocation, allocation_id)
    if allocation is None:
        raise not_found(message("allocation_unknown", "There is no allocation {id}.", id=allocation_id))
    return allocation


def progress(db: Session, city: City, allocation: Allocation) -> ProgressOut:
    counts = (
        select(Run.state, func.count(), func.max(Run.finished_at))
        .join(allocation_runs)
        .where(allocation_runs.c.allocation_id == allocation.id)
        .group_by(Run.state)
    )
    rows = db.execute(counts).all()
    finished_at = max((at for _, _, at in rows if at), default=None)
    return ProgressOut.of(allocation, city, {state: count for state, count, _ in rows}, finished_at)


def get_run(db: Session, allocation_id: UUID, code: str) -> Run:
    runs = select(Run).join(allocation_runs).where(allocation_runs.c.allocation_id == allocation_id)
    run = db.scalar(runs.where(Run.area.has(Area.code == code)))
    if run is None:
        get_allocation(db, allocation_id)
        raise not_found(
            message(
                "allocation_area_unknown", "There is no area {code} in this allocation.", code=repr(code[:64])
            )
        )
    return run


def run_detail(city: City, run: Run) -> RunDetail:
    options = RunOptions(**run.options)
    out = RunOut.of(run)
    known = dict(out) | {"seed": options.seed, "method": out.method or options.method or Method.AUTO}
    if run.area_input is None or run.starts is None:
        return RunDetail(**known, cap_minutes=None, slots=None, day=None)
    midnight = datetime.fromisoformat(run.area_input["midnight"])
    slots = [
        Slot(
            request=UUID(request),
            start=None if start is None else city.local(midnight + start * MINUTE),
            area=None if start is None else (run.served_at or {}).get(request, [run.area.code])[0],
            blocked_percent=(run.blocked or {}).get(request),
        )
        for request, start in run.starts.items()
    ]
    return RunDetail(**known, cap_minutes=run.area_input["cap"], slots=slots, day=run.area_input["day"])


def day_file(run: Run) -> DayFile:
    if run.area_input is None:
        raise Problem(
            409,
            "not_read_yet",
            message(
                "run_not_begun", "The run of {area} has not begun. Try again shortly.", area=run.area.name
            ),
        )
    return DayFile(**run.area_input["day"])


def group_file(db: Session, run: Run) -> GroupFile:
    if run.joint_id is None:
        detail = message(
            "run_not_joined",
            "{area} has no joint plan: no request names a vehicle, or it is still being solved.",
            area=run.area.name,
        )
        raise Problem(409, "not_joined", detail)
    return GroupFile(**db.get_one(JointRun, run.joint_id).file)
