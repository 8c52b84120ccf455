"""The demo's overnight plan: made-up requests for a date, which the real workers allocate."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date, time
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.allocations.models import Allocation
from app.booking.allocations.schemas import AllocationIn
from app.booking.allocations.starting import start_allocation
from app.booking.requests.schemas import RequestIn
from app.booking.requests.service import send_batch
from app.cli.demo_district import NIGHTLY, PLANNED_VANS, plate
from app.core.city import City
from app.core.errors import Problem
from app.council.areas.models import Area, AreaDay, Mode
from app.council.areas.service import areas_in_service
from app.studies.districts import generate_district

# The demo is for looking at, so it does not wait a full minute for a proof.
SOLVE_SECONDS = 5


def plan(db: Session, city: City, day: date, carriers: Sequence[UUID]) -> UUID:
    """The id of the date's allocation. A second call adds nothing."""
    own = areas_in_service().where(Area.code.in_([code for code, _, _ in NIGHTLY]), Area.mode == Mode.NIGHTLY)
    nightly = db.scalars(own.order_by(Area.id)).all()
    if still_open := [area for area in nightly if not db.get(AreaDay, (day, area.id))]:
        _send_requests(db, city, still_open, day, carriers)
    order = AllocationIn(date=day, areas=[area.code for area in nightly] or None, seconds=SOLVE_SECONDS)
    return _earlier_allocation(db, order) or start_allocation(db, city, order).id


def _send_requests(db: Session, city: City, areas: list[Area], day: date, carriers: Sequence[UUID]) -> None:
    """Each van that has a round asks for a stay at most of the areas."""
    district = generate_district(day.toordinal(), len(areas), len(PLANNED_VANS) * len(carriers))
    wishes = {
        wish.id: (area.code, wish)
        for area, made_up in zip(areas, district.areas, strict=True)
        for wish in made_up.day.requests
    }
    # The demo may be started after tonight's cutoff.
    before_cutoff = replace(city, cutoff=time.max)
    for number, carrier_id in enumerate(carriers, 1):
        for van, vehicle in zip(PLANNED_VANS, district.vehicles[number - 1 :: len(carriers)], strict=True):
            batch = [
                RequestIn(
                    area=code,
                    earliest=city.at(day, time(*divmod(wish.earliest, 60))),
                    latest=city.at(day, time(*divmod(wish.latest, 60))),
                    minutes=wish.minutes,
                    vehicle=plate(number, van),
                )
                for code, wish in (wishes[stop.request] for stop in vehicle.stops)
            ]
            # Whoever tries the demo may have removed the van, limited its carrier or closed an area.
            with suppress(Problem), db.begin_nested():
                send_batch(db, before_cutoff, carrier_id, batch)


def _earlier_allocation(db: Session, order: AllocationIn) -> UUID | None:
    real = select(Allocation).where(Allocation.day == order.date, ~Allocation.dry_run)
    wanted = set(order.areas or ())
    return next((row.id for row in db.scalars(real) if wanted <= {run.area.code for run in row.runs}), None)
