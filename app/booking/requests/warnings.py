"""Tells a carrier at once when two wishes of one vehicle cannot both be kept."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session, lazyload

from app.booking.bookings.diary import read_diaries
from app.booking.requests.models import PENDING, Request
from app.core.city import DAY, City
from app.core.languages.messages import message
from app.core.time.clock import MINUTE, minutes_between
from app.council.areas.models import Area
from app.council.areas.travel import TravelTimes

# Each wish is held against this many of its vehicle's on either side, which is more than a day's round.
NEIGHBOURS = 40


class _Plan(NamedTuple):
    area: Area
    earliest: datetime
    latest: datetime
    minutes: int
    request: Request | None


def warnings_for(db: Session, city: City, requests: Sequence[Request]) -> dict[UUID, list[str]]:
    """By request id. The requests must be written already."""
    vehicles = {request.vehicle_id for request in requests if request.vehicle_id}
    if not vehicles:
        return {}
    span = min(each.earliest for each in requests) - DAY, max(each.latest for each in requests) + DAY
    plans: defaultdict[UUID | None, list[_Plan]] = defaultdict(list)
    pending = select(Request).where(
        Request.vehicle_id.in_(vehicles), PENDING, Request.earliest.between(*span)
    )
    for each in db.scalars(pending.options(lazyload(Request.booking))):
        plans[each.vehicle_id].append(_Plan(each.area, each.earliest, each.latest, each.minutes, each))
    for vehicle, diary in read_diaries(db, vehicles, span, ()).items():
        plans[vehicle] += (
            _Plan(at.area, at.start, at.start, minutes_between(at.start, at.end), None) for at in diary
        )
    travel = TravelTimes(db, city, (plan.area for own in plans.values() for plan in own))

    new, warnings = set(requests), {}
    for own in plans.values():
        own.sort(key=lambda plan: plan.earliest)
        for place, plan in enumerate(own):
            if plan.request in new:
                others = own[max(0, place - NEIGHBOURS) : place] + own[place + 1 :][:NEIGHBOURS]
                clash = next((each for each in others if not _both(plan, each, travel)), None)
                if clash and plan.request:
                    warnings[plan.request.id] = [_warning(city, plan.request, clash)]
    return warnings


def _both(one: _Plan, other: _Plan, travel: TravelTimes) -> bool:
    def can_precede(first: _Plan, second: _Plan) -> bool:
        if first.request and second.request and first.request.after_id == second.request.id:
            return False
        if first.earliest > second.latest:
            return False
        return (
            first.earliest + (first.minutes + travel.minutes(first.area, second.area)) * MINUTE
            <= second.latest
        )

    return can_precede(one, other) or can_precede(other, one)


def _warning(city: City, request: Request, clash: _Plan) -> str:
    other = {"plate": request.plate, "area": clash.area.name, "time": city.spelt(clash.earliest)}
    if clash.request:
        return message(
            "clash_with_request",
            "{plate} cannot keep both this and its request at {area} for {time} on time. "
            "The overnight plan will move or decline one.",
            **other,
        )
    return message(
        "clash_with_booking",
        "{plate} cannot keep both this and its booking at {area} for {time} on time. "
        "The overnight plan will move or decline this.",
        **other,
    )
