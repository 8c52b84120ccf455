"""Holds first come to the council's quotas and limits. A change that takes no more than before passes."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from sqlalchemy import case, select
from sqlalchemy.orm import Session

from app.booking.bookings.locks import lock_carrier
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking, Status
from app.booking.bookings.stay import Stay
from app.booking.carrier_limits.rules import MINUTES_AHEAD, refuse_if_limited, refuse_if_suspended
from app.core.city import City
from app.core.time import clock
from app.council.carriers.models import Vehicle
from app.council.quotas.models import Per, Quota
from app.council.quotas.rules import check_limit
from app.council.quotas.service import quotas_of


class Use(NamedTuple):
    plate: str | None
    start: datetime
    end: datetime
    live: bool = True
    spent_minutes: int = 0


def check_quotas(db: Session, city: City, stays: Sequence[Stay]) -> None:
    """The stays are one carrier's. Its stays without a vehicle count as those of one more vehicle."""
    carrier_id = stays[0].carrier_id
    if city.has_limits and (starts := [stay.start for stay in stays if stay.new_parts]):
        ahead = max(starts) > clock.now() + MINUTES_AHEAD * clock.MINUTE
        (refuse_if_limited if ahead else refuse_if_suspended)(db, city, carrier_id)
    quotas = quotas_of(db, carrier_id) if city.has_quotas else []
    if not quotas:
        return
    lock_carrier(db, carrier_id)
    cancelled = Booking.status == Status.CANCELLED
    end = case((cancelled, Booking.starts_at), else_=Booking.ends_at)
    # A large fleet has thousands of bookings, and a rule for each vehicle needs only a few of them.
    plates = {stay.plate for stay in stays}
    apart = None not in plates and all(quota.per == Per.VEHICLE for quota in quotas)
    held = db.execute(
        select(
            Booking.id, Vehicle.plate, Booking.starts_at, end, Booking.status.in_(LIVE), Booking.spent_minutes
        )
        .outerjoin_from(Booking, Vehicle)
        .where(
            Booking.carrier_id == carrier_id,
            Booking.starts_at >= city.midnight(city.today()) - 2 * LONGEST_STAY,
            *([Vehicle.plate.in_(plates)] if apart else []),
            ~cancelled | (Booking.spent_minutes > 0),
        )
    )
    before = {row[0]: Use(*row[1:]) for row in held}
    replaced = {stay.replaces.id for stay in stays if stay.replaces}
    after = [use for booking_id, use in before.items() if booking_id not in replaced]
    for stay in stays:
        spent = stay.spent_minutes + (stay.replaces.spent_minutes if stay.replaces else 0)
        after.append(Use(stay.plate, stay.start, stay.end, spent_minutes=spent))
    for quota in quotas:
        for stay in stays:
            _check(city, quota, stay, list(before.values()), after)


def _check(city: City, quota: Quota, stay: Stay, before: list[Use], after: list[Use]) -> None:
    if quota.per == Per.VEHICLE:
        before, after = ([use for use in uses if use.plate == stay.plate] for uses in (before, after))
    today, day = city.today(), city.date_of(stay.start)
    old_day = city.date_of(stay.replaces.starts_at) if stay.replaces else today
    limit = partial(check_limit, day=day)
    limit(quota, "days_ahead", stay.plate, (old_day - today).days, (day - today).days)
    limit(quota, "minutes_per_day", stay.plate, _minutes_on(city, day, before), _minutes_on(city, day, after))
    limit(quota, "open_bookings", stay.plate, _open(before), _open(after))


def _minutes_on(city: City, day: date, uses: list[Use]) -> int:
    start, end = city.span_of(day)
    return sum(
        clock.minutes_between(use.start, use.end) + use.spent_minutes
        for use in uses
        if start <= use.start < end
    )


def _open(uses: list[Use]) -> int:
    now = clock.now()
    return sum(use.live and use.end > now for use in uses)
