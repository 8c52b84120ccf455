"""The areas that may serve requests which allow a walk."""

from collections.abc import Collection
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.requests.models import Request
from app.core.city import City
from app.council.areas.models import Area
from app.council.areas.places import metres_between, position
from app.council.areas.walking import Surroundings, Walk, walk_minutes


def choices_of(db: Session, city: City, requests: Collection[Request]) -> dict[UUID, list[Walk]]:
    """By request id, nearest first. Requests without a choice of area are left out."""
    places = {request: place for request in requests if (place := request.walks_from)}
    around = Surroundings(db, city, places.values(), max((each.walk_metres for each in places), default=0))
    return {
        each.id: around.choices(place, each.walk_metres, each.vehicle, each.minutes)
        for each, place in places.items()
    }


def walk_to(city: City, request: Request | None, area: Area) -> int:
    """The minutes that the request's stay grows by at this area."""
    place, there = request and request.walks_from, position(area)
    return walk_minutes(city, round(metres_between(place, there))) if place and there else 0
