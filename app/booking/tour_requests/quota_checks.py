"""Holds tour requests to the council's quotas and to no return, as they are sent or changed."""

from collections.abc import Mapping, Sequence

from sqlalchemy.orm import Session

from app.booking.bookings.area_limits import check_minutes, check_return
from app.booking.bookings.area_use import AreaUse, read_use, tour_stops
from app.booking.requests.quota_checks import RequestQuotas
from app.booking.tour_requests.models import TourRequest
from app.core.city import DAY, City
from app.core.db.database import Json
from app.council.areas.models import Area


def share_out_areas(stops: Sequence[Json], areas: Mapping[int, Area]) -> None:
    """Leaves an area with a rule of no return to just one stop, where the others have further choices."""
    owners: dict[int, int] = {}
    for stop in sorted(stops, key=lambda stop: len(stop["choices"])):
        if free := [area_id for area_id, _ in stop["choices"] if area_id not in owners]:
            owners[free[0]] = stop["number"]
    for stop in stops:
        own = [
            choice
            for choice in stop["choices"]
            if not areas[choice[0]].no_return_minutes
            or owners.setdefault(choice[0], stop["number"]) == stop["number"]
        ]
        stop["choices"] = own or stop["choices"][:1]


def check_tour(
    db: Session, city: City, new: TourRequest, old: TourRequest | None, areas: Mapping[int, Area]
) -> None:
    """The night picks the times, so two of its stops at one area need windows that ensure its wait."""
    quotas = RequestQuotas(db, city, new.carrier_id, [new.plate] if new.plate else [])
    if not (quotas.quotas or (new.plate and any(area.no_return_minutes for area in areas.values()))):
        return
    stops, replaced = _stops(city, new), _stops(city, old) if old else []
    quotas.check_stops(new.day, stops, replaced if old and old.day == new.day else [])
    span = city.midnight(new.day - DAY), city.midnight(new.day + 3 * DAY)
    before = read_use(db, city, new.carrier_id, {stop.area_id for stop in stops}, span)
    others = [use for use in before if use not in replaced]
    widest = [stop._replace(left=stop.reach[1], latest=None) for stop in stops]
    for number, stop in enumerate(stops):
        area = areas[stop.area_id]
        check_return(city, area, stop, others)
        check_return(city, area, widest[number], widest[:number])
        for quota in quotas.quotas:
            check_minutes(city, quota, area, stop, before, [*others, *stops])


def _stops(city: City, request: TourRequest) -> list[AreaUse]:
    return tour_stops(city, request.id, request.plate, request.day, request.stops)
