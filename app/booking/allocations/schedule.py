"""The scheduler's two questions: which area-days are past their cutoff, and which runs need a worker."""

from collections.abc import Iterator
from datetime import date, timedelta
from uuid import UUID

from sqlalchemy import exists, func, or_, select, update
from sqlalchemy.dialects.postgresql import aggregate_order_by
from sqlalchemy.orm import Session

from app.booking.allocations.models import UNSOLVED, GroupPart, Run, State
from app.booking.allocations.schemas import SolveOptions
from app.booking.allocations.starting import add_allocation, close_requests
from app.booking.allocations.states import NIGHT_RUNS, holds_up_its_group, open_parts
from app.booking.allocations.tour_taking import UNTAKEN, take_tours
from app.booking.requests.models import PENDING, Request
from app.booking.tour_requests.models import TourRequest
from app.core.city import DAY, City, read_city
from app.core.time import clock
from app.council.areas.models import IN_SERVICE, Area, AreaDay, Mode

# A run that is not finished by then is handed out again, in case its task or its worker was lost.
DISPATCH_AGAIN = timedelta(seconds=15)
# Only the oldest runs are with the broker at any time, which bounds those repeats. Two workers solve about
# thirty light areas in a tick, and must not run out.
NIGHT_RUNS_AT_ONCE = DRY_RUNS_AT_ONCE = 60
# A night that starts late, after an outage or a change of the cutoff, still gets this long.
LATE_NIGHT = timedelta(minutes=10)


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
        due = or_(waiting, (Area.mode == Mode.NIGHTLY) & IN_SERVICE) if day >= city.today() else waiting
        area_ids = close_requests(db, db.scalars(select(Area.id).where(due, ~area_day)).all(), day)
        # A change of time zone can carry a request onto a date that is already allocated.
        if is_idle := not db.scalar(NIGHT_RUNS.where(Run.day == day).limit(1)):
            allocated = area_day.where(AreaDay.allocated_at.is_not(None))
            failed = exists().where(
                Run.area_id == Area.id, Run.day == day, ~Run.dry_run, Run.due_at.is_not(None)
            )
            area_ids += db.scalars(select(Area.id).where(allocated, ~failed, waiting))
        tours = take_tours(db, city, day, area_ids, of_all_areas=True) if area_ids or is_idle else {}
        if area_ids or tours:
            length = city.night_length(day)
            deadline = max(city.cutoff_for(day) + length, clock.this_minute() + min(length, LATE_NIGHT))
            add_allocation(db, city, day, area_ids, tours, SolveOptions(), deadline, "cutoff")


def _closed_dates(db: Session, city: City) -> Iterator[date]:
    """Today and, after the cutoff, tomorrow. Before them, any dates that an outage left unanswered."""
    oldest = db.scalar(select(func.min(Request.earliest)).where(PENDING))
    day = min(city.today(), city.date_of(oldest)) if oldest else city.today()
    day = min(day, db.scalar(select(func.min(TourRequest.day)).where(UNTAKEN)) or day)
    while day <= city.last_closed_date():
        yield day
        day += DAY


def parts_to_dispatch(db: Session) -> int:
    """How many parts of large groups want a worker. A worker plans all that it finds, so tasks name none."""
    due = open_parts().where(GroupPart.due_at <= clock.now()).with_for_update(skip_locked=True)
    handed_out = update(GroupPart).where(GroupPart.id.in_(due)).values(due_at=clock.now() + DISPATCH_AGAIN)
    return len(db.scalars(handed_out.returning(GroupPart.id)).all())


def runs_to_dispatch(db: Session) -> list[UUID]:
    """Areas to solve, and one run of each group that can be finished. Dry runs wait for the night's."""
    now = clock.now()
    dry = not db.scalar(NIGHT_RUNS.limit(1))
    unfinished = select(Run.id).where(Run.due_at.is_not(None), Run.dry_run == dry)
    unsolved = unfinished.where(Run.state.in_(UNSOLVED)).order_by(Run.id)
    # In one pass. As a join, it is planned for the night before, and looks at every pair of a group's areas.
    is_solved = Run.state.not_in([*UNSOLVED, State.FAILED])
    ready = (
        unfinished.with_only_columns(func.array_agg(aggregate_order_by(Run.id, Run.id)).filter(is_solved)[1])
        .group_by(Run.group_id)
        .having(func.bool_or(is_solved), ~func.bool_or(holds_up_its_group(Run)))
    )
    ids = [*db.scalars(unsolved.limit(DRY_RUNS_AT_ONCE if dry else NIGHT_RUNS_AT_ONCE)), *db.scalars(ready)]
    due = select(Run.id).where(Run.due_at <= now, or_(Run.id.in_(ids), Run.state == State.FAILED))
    handed_out = update(Run).where(Run.id.in_(due.with_for_update(key_share=True, skip_locked=True)))
    return sorted(db.scalars(handed_out.values(due_at=now + DISPATCH_AGAIN).returning(Run.id)))
