"""No return to an area too soon, and no more than so many minutes there in a day.

Bookings and requests are held to the same two functions.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta

from sqlalchemy.orm import Session

from app.booking.bookings.area_use import AreaUse, read_held, read_use
from app.booking.bookings.locks import lock_quotas
from app.booking.bookings.models import LONGEST_STAY
from app.booking.bookings.stay import Stay
from app.core.city import DAY, City
from app.core.errors import Problem
from app.core.languages.messages import as_minutes, message
from app.core.time.clock import MINUTE
from app.core.time.spans import Span
from app.council.areas.models import Area
from app.council.quotas.models import Per, Quota
from app.council.quotas.rules import check_limit


def check_return(city: City, area: Area, new: AreaUse, others: Iterable[AreaUse]) -> None:
    """A request passes if some start in its window keeps the wait to each other stay."""
    wait = area.no_return_minutes * MINUTE
    for other in others if wait and new.plate else ():
        same = (other.plate, other.area_id) == (new.plate, area.id) and other.left > other.start
        if same and not (_can_follow(other, new, wait) or _can_follow(new, other, wait)):
            detail = message(
                "too_soon_to_return",
                "{area} allows no return within {wait}, and {plate} has a booking there from "
                "{start} to {end}.",
                area=area.name,
                wait=as_minutes(area.no_return_minutes),
                plate=new.plate,
                start=city.hhmm(other.start),
                end=city.hhmm(other.left),
            )
            raise Problem(409, "too_soon_to_return", detail)


def _can_follow(first: AreaUse, second: AreaUse, wait: timedelta) -> bool:
    return first.left + wait <= (second.latest or second.start)


def dates_of(city: City, use: AreaUse) -> Iterator[date]:
    day = city.date_of(use.start)
    while city.midnight(day) < use.reach[1]:
        yield day
        day += DAY


def minutes_at(city: City, quota: Quota, new: AreaUse, day: date, uses: Iterable[AreaUse]) -> int:
    """What counts towards the same quota as `new`, at its area."""
    span, together = city.span_of(day), quota.per == Per.CARRIER
    return sum(
        use.minutes_within(span)
        for use in uses
        if use.area_id == new.area_id and (together or use.plate == new.plate)
    )


def check_minutes(
    city: City, quota: Quota, area: Area, new: AreaUse, before: Sequence[AreaUse], after: Sequence[AreaUse]
) -> None:
    for day in dates_of(city, new) if quota.minutes_per_area is not None else ():
        taken = (minutes_at(city, quota, new, day, uses) for uses in (before, after))
        check_limit(quota, "minutes_per_area", new.plate, *taken, day=day, area=area.name)


def span_of_returns(stays: Sequence[Stay]) -> Span:
    return min(stay.start for stay in stays) - LONGEST_STAY, max(stay.end for stay in stays) + LONGEST_STAY


def span_of_dates(city: City, stays: Sequence[Stay]) -> Span:
    first, last = min(stay.start for stay in stays), max(stay.end for stay in stays)
    return city.midnight(city.date_of(first)), city.midnight(city.date_of(last) + DAY)


def check_returns(db: Session, city: City, areas: Mapping[str, Area], stays: Sequence[Stay]) -> None:
    """The stays are one carrier's."""
    ruled = [stay for stay in stays if stay.plate and areas[stay.area].no_return_minutes]
    if not ruled:
        return
    held = read_held(db, stays[0].carrier_id, {areas[stay.area].id for stay in ruled}, span_of_returns(ruled))
    # A stay that is pushed later does not return to itself.
    own = {stay.replaces.id for stay in stays if stay.replaces}
    others, new = (
        [use for use in _without(held, stays) if use.spent_by not in own],
        [_use(areas, stay) for stay in ruled],
    )
    for stay, use in zip(ruled, new, strict=True):
        if stay.new_parts or stay.takes_new_vehicle:
            check_return(city, areas[stay.area], use, [*others, *(each for each in new if each is not use)])


def check_area_quotas(
    db: Session,
    city: City,
    areas: Mapping[str, Area],
    stays: Sequence[Stay],
    quotas: Sequence[Quota] | None = None,
) -> None:
    """The stays are one carrier's. Time that they give up still counts, if that has passed."""
    quotas = lock_quotas(db, city, stays[0].carrier_id) if quotas is None else quotas
    if all(quota.minutes_per_area is None for quota in quotas):
        return
    carrier_id, span = stays[0].carrier_id, span_of_dates(city, stays)
    before = read_use(db, city, carrier_id, {areas[stay.area].id for stay in stays}, span)
    new = [_use(areas, stay) for stay in stays]
    spent = [
        AreaUse(None, None, old.plate, old.area_id, start, end, end)
        for stay in stays
        if (old := stay.holding)
        for start, end in stay.given_up
    ]
    after = [*_without(before, stays), *new, *spent]
    for quota in quotas:
        for stay, use in zip(stays, new, strict=True):
            check_minutes(city, quota, areas[stay.area], use, before, after)


def _use(areas: Mapping[str, Area], stay: Stay) -> AreaUse:
    return AreaUse(None, None, stay.plate, areas[stay.area].id, stay.start, stay.end, stay.end)


def _without(uses: Iterable[AreaUse], stays: Sequence[Stay]) -> list[AreaUse]:
    replaced = {stay.replaces.id for stay in stays if stay.replaces}
    return [use for use in uses if use.booking_id not in replaced]
