"""The scheduler's two questions: which area-days are past their cutoff, and which runs need a worker."""

from collections.abc import Iterator
from datetime import date, timedelta
from uuid import UUID

from sqlalchemy import exists, func, or_, select, update
from sqlalchemy.orm import Session

from app.allocations.models import Allocation, Run, State
from app.allocations.service import close_requests, new_runs
from app.areas.models import Area, AreaDay, Mode
from app.core import clock
from app.core.city import DAY, City, read_city
from app.requests.models import PENDING, Request

# A run that is not finished by then is handed out again, in case its task or its worker was lost.
DISPATCH_AGAIN = timedelta(seconds=15)
# Only the oldest runs are with the broker at any time, which bounds those repeats.
NIGHT_RUNS_AT_ONCE = 200
DRY_RUNS_AT_ONCE = 8

_ACTIVE_RUNS = select(Run.id).where(Run.due_at.is_not(None), Run.state != State.FAILED).order_by(Run.id)
NIGHT_RUNS = _ACTIVE_RUNS.where(~Run.dry_run)


def start_due_days(db: Session) -> None:
    if not db.scalar(select(func.pg_try_advisory_xact_lock(func.hashtextextended("schedule", 0)))):
        return
    city = read_city(db)
    for day in _closed_dates(db, city):
        start, end = city.span_of(day)
        waiting = exists().where(
            Request.area_id == Area.id, PENDING, Request.earliest >= start, Request.earliest < end
        )
        area_day = exists().where(AreaDay.area_id == Area.id, AreaDay.day == day)
        due = or_(waiting, Area.mode == Mode.NIGHTLY) if day >= city.today() else waiting
        area_ids = close_requests(db, db.scalars(select(Area.id).where(due, ~area_day)).all(), day)
        # A change of time zone can carry a request onto a date that is already allocated.
        unfinished = exists().where(
            Run.area_id == Area.id, Run.day == day, ~Run.dry_run, Run.due_at.is_not(None)
        )
        area_ids += db.scalars(
            select(Area.id).where(area_day.where(AreaDay.allocated_at.is_not(None)), ~unfinished, waiting)
        )
        if area_ids:
            runs = new_runs(area_ids, day, dry_run=False, options={})
            db.add(Allocation(day=day, dry_run=False, started_by="cutoff", runs=runs))


def _closed_dates(db: Session, city: City) -> Iterator[date]:
    """Today and, after the cutoff, tomorrow. Before them, any dates that an outage left unanswered."""
    oldest = db.scalar(select(func.min(Request.earliest)).where(PENDING))
    day = min(city.today(), city.date_of(oldest)) if oldest else city.today()
    while day <= city.last_closed_date():
        yield day
        day += DAY


def runs_to_dispatch(db: Session) -> list[UUID]:
    """Dry runs wait while any of the night's runs is waiting or being solved."""
    now = clock.now()
    ids = db.scalars(NIGHT_RUNS.limit(NIGHT_RUNS_AT_ONCE)).all()
    ids = ids or db.scalars(_ACTIVE_RUNS.limit(DRY_RUNS_AT_ONCE)).all()
    due = select(Run.id).where(Run.due_at <= now, or_(Run.id.in_(ids), Run.state == State.FAILED))
    handed_out = update(Run).where(Run.id.in_(due.with_for_update(key_share=True, skip_locked=True)))
    return sorted(db.scalars(handed_out.values(due_at=now + DISPATCH_AGAIN).returning(Run.id)))
