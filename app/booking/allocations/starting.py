"""Starting an allocation: close the requests, draw the lottery, and group the areas that vehicles link."""

import secrets
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.booking.allocations import budget
from app.booking.allocations.fairness import raised_weights
from app.booking.allocations.linking import asked_on, survey
from app.booking.allocations.models import Allocation, Run
from app.booking.allocations.schemas import MAX_SEED, AllocationIn, SolveOptions
from app.booking.allocations.tour_taking import take_tours
from app.booking.requests.models import Request
from app.booking.tour_requests.models import TourRequest
from app.core.city import City
from app.core.db.database import new_id
from app.core.errors import Problem
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.models import IN_SERVICE, Area, AreaDay, Mode
from app.council.areas.service import named_areas


def start_allocation(db: Session, city: City, order: AllocationIn) -> Allocation:
    day = order.date
    if not (order.dry_run and day < city.today()):
        city.require_within_horizon(day, "date")
    deadline = order.due and city.instant(order.due, "due")
    if deadline and deadline <= clock.now():
        raise Problem(
            422,
            "in_the_past",
            message("time_in_the_past", "{time} is in the past.", time=city.spelt(deadline)),
            field="due",
        )
    area_ids = _area_ids(db, city, order)
    # The first run of an area's date is its allocation.
    before = (
        select(Run).where(Run.day == day, Run.area_id.in_(area_ids), ~Run.dry_run).order_by(Run.id.desc())
    )
    if not order.dry_run:
        area_ids = close_requests(db, area_ids, day)
        deadline = deadline or clock.now() + city.night_length(day)
    earlier = list({run.area_id: run for run in db.scalars(before)}.values())
    options = SolveOptions(**order.model_dump(include=set(SolveOptions.model_fields)))
    if options.seed is None and earlier and (order.dry_run or not area_ids):
        options.seed = earlier[0].options["seed"]
    tours = take_tours(db, city, day, area_ids, of_all_areas=order.areas is None, dry_run=order.dry_run)
    allocation = add_allocation(
        db, city, day, area_ids, tours, options, deadline, "council", dry_run=order.dry_run
    )
    if not order.dry_run:
        allocation.runs += earlier
    db.flush()
    db.expire_all()
    return allocation


def _area_ids(db: Session, city: City, order: AllocationIn) -> list[int]:
    if order.areas is None:
        # A request for a place may be filed under an area that is first come.
        for_places = select(Request.area_id).where(
            Request.lat.is_not(None), *asked_on(city, order.date, order.dry_run)
        )
        nightly = (Area.mode == Mode.NIGHTLY) & IN_SERVICE
        return list(db.scalars(select(Area.id).where(nightly | Area.id.in_(for_places))))
    areas = named_areas(db, order.areas, "areas")
    for area in areas:
        if area.mode != Mode.NIGHTLY:
            raise Problem(
                422,
                "not_nightly",
                message(
                    "area_has_no_allocation", "{area} is first come, so it has no allocation.", area=area.code
                ),
                field="areas",
            )
    return [area.id for area in areas]


def close_requests(db: Session, area_ids: Sequence[int], day: date) -> list[int]:
    """Returns the areas that this call closed. However many try at once, each is returned to just one."""
    if not area_ids:
        return []
    rows = [{"area_id": area_id, "day": day} for area_id in sorted(area_ids)]
    return list(db.scalars(insert(AreaDay).on_conflict_do_nothing().returning(AreaDay.area_id), rows))


def add_allocation(
    db: Session,
    city: City,
    day: date,
    area_ids: Sequence[int],
    tours: Mapping[int, Sequence[TourRequest]],
    options: SolveOptions,
    deadline: datetime | None,
    started_by: str,
    *,
    dry_run: bool = False,
) -> Allocation:
    area_ids = sorted({*area_ids, *tours})
    seed = secrets.randbelow(MAX_SEED) if options.seed is None else options.seed
    common = {"day": day, "dry_run": dry_run, "deadline": deadline}
    allocation = Allocation(
        id=new_id(),
        started_by=started_by,
        seed=seed,
        factors=raised_weights(db, city, day),
        runs=[],
        **common,
    )
    db.add(allocation)
    db.flush()

    sizes, groups, guests = survey(db, city, day, area_ids, dry_run, tours)
    if options.spread_rounds is None:
        most_cautious = db.scalar(select(func.max(Area.caution)).where(Area.id.in_(area_ids)))
        cautious = bool(city.caution or most_cautious if options.caution is None else options.caution)
        options = options.model_copy(update={"spread_rounds": budget.spread_rounds(sizes.total(), cautious)})
    totals = Counter[UUID]()
    for area_id, group in groups.items():
        totals[group] += sizes[area_id]
    pace = budget.pace(deadline, sizes.total(), totals.total())
    ids = {area_id: groups.get(area_id) or new_id() for area_id in area_ids}

    def largest_first(area_id: int) -> tuple[int, UUID]:
        """The largest first, so that no long solve is left to run alone at the end."""
        return -totals.get(ids[area_id], sizes[area_id]), ids[area_id]

    allocation.runs = [
        Run(
            id=new_id(),
            allocation_id=allocation.id,
            area_id=area_id,
            group_id=ids[area_id],
            size=sizes[area_id],
            pace=pace,
            has_vehicles=area_id in groups,
            options=options.model_dump(mode="json", exclude_defaults=True)
            | {"seed": seed}
            | guests.get(area_id, {})
            | ({"tours": [str(tour.id) for tour in tours[area_id]]} if area_id in tours else {}),
            **common,
        )
        for area_id in sorted(area_ids, key=largest_first)
    ]
    return allocation
