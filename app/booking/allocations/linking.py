"""Which of a night's areas must be planned together: those that a vehicle or a walk links."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session, lazyload

from app.booking.bookings.in_minutes import Minutes
from app.booking.requests.choices import choices_of
from app.booking.requests.models import PENDING, Request, RequestStatus
from app.booking.tour_requests.models import TourRequest
from app.core.city import City
from app.core.db.database import new_id


class Survey(NamedTuple):
    """By area id: its number of requests, its group if it is linked, and its `RunOptions` as a host."""

    sizes: Counter[int]
    groups: dict[int, UUID]
    guests: dict[int, dict[str, int]]


def asked_on(city: City, day: date, dry_run: bool) -> list[ColumnElement[bool]]:
    start, end = city.span_of(day)
    return [
        Request.earliest >= start,
        Request.earliest < end,
        Request.status != RequestStatus.WITHDRAWN if dry_run else PENDING,
    ]


def survey(
    db: Session,
    city: City,
    day: date,
    area_ids: Sequence[int],
    dry_run: bool,
    tours: Mapping[int, Sequence[TourRequest]],
) -> Survey:
    """`tours` has those that each area's run lists. Their stops count towards its size."""
    asked = [*asked_on(city, day, dry_run), Request.area_id.in_(area_ids)]
    sizes, first_area, linked = Counter[int](), dict[UUID, int](), dict[int, set[int]]()

    def link(*areas: int) -> None:
        smaller, larger = sorted((linked.setdefault(each, {each}) for each in areas), key=len)
        if smaller is not larger:
            larger |= smaller
            linked.update(dict.fromkeys(smaller, larger))

    visits = select(Request.vehicle_id, Request.area_id, func.count()).where(*asked)
    for vehicle, area, count in db.execute(visits.group_by(Request.vehicle_id, Request.area_id)):
        sizes[area] += count
        if vehicle is not None:
            link(area, first_area.setdefault(vehicle, area))

    walking = select(Request).where(*asked, (Request.walk_metres > 0) | Request.lat.is_not(None))
    requests, minutes = db.scalars(walking.options(lazyload(Request.booking))).all(), Minutes.on(city, day)
    choices, guests = choices_of(db, city, requests), dict[int, dict[str, int]]()

    def host(origin: int, area: int, latest: int, stay: int) -> None:
        link(origin, area)
        known = guests.setdefault(area, {"guests_until": 1, "longest_guest": 1})
        known["guests_until"] = max(known["guests_until"], latest)
        known["longest_guest"] = max(known["longest_guest"], stay)

    for request in requests:
        link(request.area_id, request.area_id)
        for near in choices.get(request.id, ()):
            host(request.area_id, near.area.id, minutes.of(request.latest), request.minutes + near.minutes)
    for anchor, listed in tours.items():
        for tour in listed:
            sizes[anchor] += len(tour.stops)
            link(anchor, first_area.setdefault(tour.vehicle_id or tour.id, anchor))
            for stop in tour.stops:
                for area, walk in stop["choices"]:
                    host(anchor, area, stop["last"], stop["minutes"] + walk)
    ids, own = {id(areas): new_id() for areas in linked.values()}, set(area_ids)
    return Survey(sizes, {area: ids[id(areas)] for area, areas in linked.items() if area in own}, guests)
