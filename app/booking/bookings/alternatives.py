"""What to offer when a stay is refused for want of room. The same vehicle could book each offer."""

from collections.abc import Iterable
from datetime import datetime

from sqlalchemy.orm import Session

from app.booking.bookings.availability import free_areas
from app.booking.bookings.diary import blocked_spans, read_diary
from app.booking.bookings.kerb import read_kerb, read_kerbs
from app.booking.bookings.schemas import Alternative
from app.booking.bookings.stay import Stay
from app.core.city import City
from app.core.time import clock
from app.core.time.spans import Span, clip, overlap, subtract
from app.council.areas.models import Area
from app.council.areas.places import codes_around, position
from app.council.areas.rules import admits, kind_of
from app.council.areas.service import areas_by_code, awaiting_allocation, get_area, kept_for_the_night
from app.council.areas.travel import TravelTimes
from app.council.carriers.models import Vehicle

OFFERS_OF_EACH_KIND = 3
# Further than this, or than this many areas away, another area is of no use for the same delivery.
REACH_METRES = 3000
AREAS_TRIED = 30


def alternatives(db: Session, city: City, stay: Stay, vehicle: Vehicle | None) -> list[Alternative]:
    """The nearest times at this area on the same date, then the nearest areas at the same time.

    Of two that are equally near, the one with more slack around it comes first.
    """
    area, kind = get_area(db, stay.area), kind_of(vehicle)
    ignoring = [stay.replaces.id] if stay.replaces else []
    midnight, next_midnight = city.span_of(city.date_of(stay.start))
    span = midnight, next_midnight + (stay.minutes - 1) * clock.MINUTE
    distances = neighbours(db, area)
    others = [
        other for other in areas_by_code(db, distances).values() if admits(other, vehicle, stay.minutes)
    ]
    diary = read_diary(db, vehicle, span, ignoring)
    travel = TravelTimes(db, city, [area, *others, *(entry.area for entry in diary)])

    kerb, slack = read_kerb(db, city, area, span, ignoring), city.safe_slack
    free = clip(kerb.free(), (clock.this_minute(), span[1]))
    nights = kept_for_the_night(city, awaiting_allocation(db, city, [area], span)[area.id], stay.minutes)
    free = subtract(free, [*nights, *blocked_spans(diary, area, travel, stay.minutes, kind=kind)])
    times = nearest_starts(free, (stay.start, stay.start), stay.minutes)
    times.sort(
        key=lambda at: (abs(at - stay.start), kerb.crowding((at, at + (stay.end - stay.start)), slack))
    )
    around = read_kerbs(db, city, others, (stay.start - slack, stay.end + slack), ignoring)
    places = sorted(
        (distances[other.code], around[other.code].crowding(stay.span, slack), other.code)
        for other in free_areas(db, city, others, stay.start, stay.minutes, ignoring, kind)
        if not any(
            overlap(blocked, stay.span)
            for blocked in blocked_spans(diary, other, travel, stay.minutes, kind=kind)
        )
    )
    return [
        *(
            Alternative(area=area.code, start=city.local(at), distance_metres=0)
            for at in times[:OFFERS_OF_EACH_KIND]
        ),
        *(
            Alternative(area=code, start=city.local(stay.start), distance_metres=metres)
            for metres, _, code in places[:OFFERS_OF_EACH_KIND]
        ),
    ]


def neighbours(db: Session, area: Area, within_metres: int = REACH_METRES) -> dict[str, int]:
    """The distance to each of the nearest other areas, by code, nearest first."""
    point = position(area)
    around = codes_around(db, point, within_metres) if point and within_metres else []
    return {code: metres for metres, code in around[: AREAS_TRIED + 1] if code != area.code}


def shift_of(start: datetime, window: Span) -> int:
    """`window` is the earliest and the latest start wished for."""
    return max(0, clock.minutes_between(start, window[0]), clock.minutes_between(window[1], start))


def nearest_starts(windows: Iterable[Span], window: Span, minutes: int) -> list[datetime]:
    """The best start in each window that is long enough, least shifted first."""
    ranges = ((start, end - minutes * clock.MINUTE) for start, end in windows)
    starts = (min(max(window[0], first), last) for first, last in ranges if first <= last)
    return sorted(starts, key=lambda start: (shift_of(start, window), start))
