"""The areas within a walk of a place, and what the walk adds to a stay."""

from bisect import bisect
from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice
from math import ceil, degrees

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import message
from app.council.areas.models import IN_SERVICE, Area
from app.council.areas.places import EARTH_RADIUS_METRES, Point, metres_between, position
from app.council.areas.rules import admits
from app.council.carriers.models import Vehicle

# The night and the waiting list try this many of the nearest areas that take a request's stay and vehicle.
MOST_CHOICES = 12
MAX_WALK_METRES = 2000


def walk_minutes(city: City, metres: int) -> int:
    """There and back."""
    return ceil(2 * metres * 60 / (city.walk_kmh * 1000))


@dataclass(frozen=True, slots=True)
class Walk:
    area: Area
    metres: int
    minutes: int


class Surroundings:
    """Reads the areas around some places in one query."""

    def __init__(self, db: Session, city: City, places: Collection[Point], metres: int) -> None:
        self._city, self._found = city, dict[tuple[Point, int], list[Walk]]()
        self._areas: list[tuple[Point, Area]] = []
        if places:
            rise, lats = _degrees_north(metres), [lat for lat, _ in places]
            band = (
                select(Area)
                .where(Area.lat.between(min(lats) - rise, max(lats) + rise), IN_SERVICE)
                .order_by(Area.lat)
            )
            self._areas = [(point, area) for area in db.scalars(band) if (point := position(area))]

    def within(self, place: Point, metres: int) -> list[Walk]:
        """Nearest first. `place` and `metres` must lie within those that it was read for."""
        if (place, metres) not in self._found:
            low, high = (
                bisect(self._areas, place[0] + way * _degrees_north(metres), key=lambda each: each[0][0])
                for way in (-1, 1)
            )
            near = ((round(metres_between(place, point)), area) for point, area in self._areas[low:high])
            walks = (Walk(area, far, walk_minutes(self._city, far)) for far, area in near if far <= metres)
            self._found[place, metres] = sorted(walks, key=lambda walk: (walk.metres, walk.area.code))
        return self._found[place, metres]

    def choices(self, place: Point, metres: int, vehicle: Vehicle | None, minutes: int) -> list[Walk]:
        """Those whose rules allow the vehicle, and the stay with its walk."""
        allowed = (
            walk for walk in self.within(place, metres) if admits(walk.area, vehicle, minutes + walk.minutes)
        )
        return list(islice(allowed, MOST_CHOICES))


def no_area_in_reach(place: Point, metres: int, field: str | None, *, some_near: bool) -> Problem:
    where = {"reach": metres, "place": f"{place[0]}, {place[1]}"}
    detail = message(
        "no_area_in_reach", "There is no area within {reach} m of {place}. Try a larger walk_metres.", **where
    )
    if some_near:
        detail = message(
            "no_suitable_area_in_reach",
            "None of the areas within {reach} m of {place} takes this vehicle for a booking "
            "this long. Try a larger walk_metres.",
            **where,
        )
    return Problem(422, "no_area_in_reach", detail, field=field)


def _degrees_north(metres: int) -> float:
    return degrees((metres + 1) / EARTH_RADIUS_METRES)
