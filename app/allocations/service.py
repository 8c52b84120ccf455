"""Starting an allocation, and reading what came of it."""

from collections.abc import Sequence
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.allocations.models import Allocation, Run
from app.allocations.schemas import AllocationIn, Options, RunDetail, RunOut, Slot
from app.areas.models import Area, AreaDay, Mode
from app.areas.service import named_areas
from app.core.city import City
from app.core.clock import MINUTE
from app.core.database import Json, new_id
from app.core.errors import Problem, not_found


def start_allocation(db: Session, city: City, order: AllocationIn) -> Allocation:
    day = order.date
    if not (order.dry_run and day < city.today()):
        city.require_within_horizon(day, "date")
    area_ids, earlier = _area_ids(db, order), []
    if not order.dry_run:
        closed_now = close_requests(db, area_ids, day)
        # The first run of an area's date is its allocation.
        before = (
            select(Run).where(Run.day == day, Run.area_id.in_(area_ids), ~Run.dry_run).order_by(Run.id.desc())
        )
        area_ids, earlier = closed_now, list({run.area_id: run for run in db.scalars(before)}.values())
    options = order.model_dump(mode="json", include=set(Options.model_fields), exclude_defaults=True)
    runs = earlier + new_runs(area_ids, day, dry_run=order.dry_run, options=options)
    allocation = Allocation(day=day, dry_run=order.dry_run, started_by="council", runs=runs)
    db.add(allocation)
    db.flush()
    db.expire_all()
    return get_allocation(db, allocation.id)


def _area_ids(db: Session, order: AllocationIn) -> list[int]:
    if order.areas is None:
        return list(db.scalars(select(Area.id).where(Area.mode == Mode.NIGHTLY)))
    areas = named_areas(db, order.areas, "areas")
    for area in areas:
        if area.mode != Mode.NIGHTLY:
            raise Problem(
                422, "not_nightly", f"{area.code} is first come, so it has no allocation.", field="areas"
            )
    return [area.id for area in areas]


def close_requests(db: Session, area_ids: Sequence[int], day: date) -> list[int]:
    """Returns the areas that this call closed. However many try at once, each is returned to just one."""
    if not area_ids:
        return []
    rows = [{"area_id": area_id, "day": day} for area_id in sorted(area_ids)]
    return list(db.scalars(insert(AreaDay).on_conflict_do_nothing().returning(AreaDay.area_id), rows))


def new_runs(area_ids: Sequence[int], day: date, *, dry_run: bool, options: Json) -> list[Run]:
    return [
        Run(id=new_id(), area_id=area_id, day=day, dry_run=dry_run, options=options) for area_id in area_ids
    ]


def get_allocation(db: Session, allocation_id: UUID) -> Allocation:
    allocation = db.scalar(select(Allocation).where(Allocation.id == allocation_id))
    if allocation is None:
        raise not_found(f"allocation {allocation_id}")
    return allocation


def run_detail(city: City, allocation: Allocation, code: str) -> RunDetail:
    run = next((run for run in allocation.runs if run.area.code == code), None)
    if run is None:
        raise not_found(f"area {code[:64]!r} in this allocation")
    if run.sheet is None or run.starts is None:
        return RunDetail(**dict(RunOut.of(run)), slots=None, day=None)
    midnight = datetime.fromisoformat(run.sheet["midnight"])
    slots = [
        Slot(request=UUID(request), start=None if start is None else city.local(midnight + start * MINUTE))
        for request, start in run.starts.items()
    ]
    return RunDetail(**dict(RunOut.of(run)), slots=slots, day=run.sheet["day"])
