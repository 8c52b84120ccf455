"""Reads one area's date into the engine's terms: whole minutes from local midnight."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from sqlalchemy.orm import Session

from app.allocations.models import Run
from app.allocations.schemas import Options
from app.areas.models import Area
from app.areas.rules import check_stay_length, check_vehicle
from app.areas.schemas import HirePrice
from app.bookings.kerb import read_kerb
from app.bookings.models import Status
from app.core.city import DAY, City
from app.core.clock import MINUTE, minutes_between
from app.core.errors import Problem
from app.core.spans import clip, levels
from app.engine.allocation import problem
from app.engine.allocation.problem import MAX_SPOTS, Day, HireCost, Objective, Taken
from app.formats.day_json import day_to_json
from app.priorities.service import weights
from app.requests.models import Request, RequestStatus
from app.requests.service import requests_for


@dataclass(frozen=True, slots=True)
class Sheet:
    """All that a plan depends on. `refused` holds, by request id, the reasons that need no solver."""

    midnight: datetime
    day: Day
    objective: Objective
    cap: int
    requests: list[Request]
    refused: dict[str, str]

    def instant(self, minute: int) -> datetime:
        return self.midnight + minute * MINUTE

    def as_json(self) -> dict[str, Any]:
        """A plan still holds as long as this is the same."""
        return {
            "midnight": self.midnight.isoformat(),
            "day": day_to_json(self.day),
            "objective": self.objective,
            "cap": self.cap,
            "refused": sorted(self.refused),
        }


def read_sheet(db: Session, city: City, run: Run, now: datetime) -> Sheet:
    """The night gives no slot before `now`. A dry run sees the whole date, without its slots."""
    area, options = run.area, Options(**run.options)
    midnight, next_midnight = city.span_of(run.day)
    opens = midnight if run.dry_run else max(midnight, now)
    requests = _requests(db, city, run)
    refused = {
        str(request.id): why for request in requests if (why := _refusal(request, opens >= next_midnight))
    }
    wishes = [request for request in requests if str(request.id) not in refused]

    def minute(instant: datetime) -> int:
        return minutes_between(midnight, instant)

    last_start = minute(next_midnight) - 1
    span = midnight, midnight + (last_start + max((wish.minutes for wish in wishes), default=1)) * MINUTE
    kerb = read_kerb(db, city, area, span, [request.booking.id for request in requests if request.booking])
    own = options.spots or area.spots
    room = levels(own, kerb.changes, span)
    # The engine has one number of spots, so temporary ones count as taken while they do not exist.
    spots = min(MAX_SPOTS, max(own, *(free for _, _, free in room)))
    day = Day(
        spots,
        tuple(
            problem.Request(
                str(wish.id),
                minute(wish.earliest),
                min(minute(wish.latest), last_start),
                wish.minutes,
                weight,
                wish.max_shift_minutes,
            )
            for wish, weight in zip(wishes, weights(db, wishes), strict=True)
        ),
        open=tuple((minute(start), minute(end)) for start, end in clip(kerb.open, (opens, span[1]))),
        taken=tuple(
            Taken(minute(start), minutes_between(start, end), spots - max(free, 0))
            for start, end, free in room
            if free < spots
        ),
        hire_cost=tuple(_hire_costs(city, area, run.day)),
        last_start=last_start,
    )
    cap = area.cap_minutes if options.cap_minutes is None else options.cap_minutes
    return Sheet(midnight, day, options.objective or Objective(area.objective), cap, requests, refused)


def _requests(db: Session, city: City, run: Run) -> list[Request]:
    rows = requests_for(city, run.area_id, run.day).order_by(Request.serial)
    if not run.dry_run:
        return list(db.scalars(rows.where(Request.status == RequestStatus.PENDING)))
    answered = db.scalars(rows.where(Request.status != RequestStatus.WITHDRAWN))
    return [request for request in answered if not _given_back(request)]


def _given_back(request: Request) -> bool:
    booking = request.booking
    return booking is not None and booking.status == Status.CANCELLED and booking.reason is None


def _refusal(request: Request, date_is_over: bool) -> str | None:
    """The council may have changed the area's rules since the request was sent."""
    if date_is_over:
        return "The date passed before the allocation could run."
    try:
        check_stay_length(request.area, request.minutes)
        check_vehicle(request.area, request.vehicle)
    except Problem as refusal:
        return refusal.detail
    return None


def _hire_costs(city: City, area: Area, day: date) -> Iterator[HireCost]:
    midnight, priced_until = city.midnight(day), 0
    prices = sorted((HirePrice(**price) for price in area.hire_cost), key=lambda price: price.start)
    for on in day, day + DAY:
        for price in prices:
            ends_on = on + DAY if price.end == time() else on
            # When the clocks go forward, a price can shrink to nothing or reach into the next.
            start = max(priced_until, minutes_between(midnight, city.at(on, price.start)))
            end = minutes_between(midnight, city.at(ends_on, price.end))
            if start < end:
                yield HireCost(start, end, price.cost)
                priced_until = end
