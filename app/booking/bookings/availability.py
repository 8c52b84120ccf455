"""What is free: an area's windows on a date, and areas by distance and free time."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import islice
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.kerb import read_kerb, read_kerbs
from app.booking.bookings.schemas import AreaSearch, AvailabilityOut, FoundArea, Window
from app.core.city import City
from app.core.http.paging import Page, make_cursor, read_cursor
from app.core.time import clock
from app.core.time.spans import clip
from app.council.areas.models import IN_SERVICE, Area
from app.council.areas.places import codes_around
from app.council.areas.rules import admits, kind_of
from app.council.areas.schemas import AreaOut
from app.council.areas.service import (
    areas_by_code,
    awaiting_allocation,
    kept_for_the_night,
    open_to_first_come,
)
from app.council.carriers.models import Vehicle

# Areas are tried this many at a time, so that a search that is soon satisfied reads little.
SEARCH_STEP = 100


def availability(
    db: Session, city: City, area: Area, day: date, minutes: int, kind: str | None = None
) -> AvailabilityOut:
    """Offers only what could be booked: nothing in the past, and no stay longer than the area allows."""
    span = city.span_of(day)
    free = clip(read_kerb(db, city, area, span).free(), (clock.this_minute(), span[1]))
    longest = area.longest_stay(kind)
    allowed = longest is None or minutes <= longest
    return AvailabilityOut(
        area=area.code,
        date=day,
        bookable=day >= city.today() and area.id in open_to_first_come(db, city, [area], day),
        max_stay_minutes=longest,
        windows=[
            Window(start=city.local(start), end=city.local(end))
            for start, end in free
            if allowed and clock.minutes_between(start, end) >= minutes
        ],
    )


def free_areas(
    db: Session,
    city: City,
    areas: Sequence[Area],
    start: datetime,
    minutes: int,
    ignoring: Sequence[UUID] = (),
    kind: str | None = None,
) -> list[Area]:
    """Those of the areas that have the stay to give."""
    if start < clock.earliest_start():
        return []
    stay = start, start + minutes * clock.MINUTE
    bookable = open_to_first_come(db, city, areas, city.date_of(start))
    kerbs = read_kerbs(db, city, areas, stay, ignoring)
    awaited = awaiting_allocation(db, city, areas, stay)
    return [
        area
        for area in areas
        if area.id in bookable
        and minutes <= (area.longest_stay(kind) or minutes)
        and kerbs[area.code].has_room(stay)
        and not clip(kept_for_the_night(city, awaited[area.id], minutes), stay)
    ]


def search_areas(db: Session, city: City, search: AreaSearch, vehicle: Vehicle | None) -> Page[FoundArea]:
    """Nearest first, or by code where no point is given."""
    if search.lat is not None and search.lon is not None:
        candidates = codes_around(db, (search.lat, search.lon), search.within_metres)
    else:
        candidates = sorted((0, code) for code in db.scalars(select(Area.code).where(IN_SERVICE)))
    if search.cursor:
        after = read_cursor(search.cursor, [int, str])
        candidates = [candidate for candidate in candidates if candidate > after]
    start = search.start and city.instant(search.start, "start")

    def matches() -> Iterator[FoundArea]:
        for offset in range(0, len(candidates), SEARCH_STEP):
            distances = {code: metres for metres, code in candidates[offset : offset + SEARCH_STEP]}
            by_code = areas_by_code(db, distances)
            areas = [by_code[code] for code in distances if not vehicle or admits(by_code[code], vehicle, 1)]
            if start and search.minutes:
                areas = free_areas(db, city, areas, start, search.minutes, kind=kind_of(vehicle))
            for area in areas:
                metres = None if search.lat is None else distances[area.code]
                yield FoundArea(**dict(AreaOut.of(area)), distance_metres=metres)

    found = list(islice(matches(), search.limit + 1))
    if len(found) <= search.limit:
        return Page(items=found, next=None)
    last = found[-2]
    return Page(items=found[:-1], next=make_cursor([last.distance_metres or 0, last.code]))
