"""Holds first come to the council's quotas and limits. A change that takes no more than before passes."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import case, select
from sqlalchemy.orm import Session

from app.booking.bookings.locks import lock_carrier
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking, Status
from app.booking.bookings.stay import Stay
from app.booking.carrier_limits.rules import MINUTES_AHEAD, refuse_if_limited, refuse_if_suspended
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import Message, as_days, as_minutes, message, plural
from app.core.time import clock
from app.council.carriers.models import Vehicle
from app.council.quotas.models import Per, Quota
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
    held = db.execute(
        select(
            Booking.id, Vehicle.plate, Booking.starts_at, end, Booking.status.in_(LIVE), Booking.spent_minutes
        )
        .outerjoin_from(Booking, Vehicle)
        .where(
            Booking.carrier_id == carrier_id,
            Booking.starts_at >= city.midnight(city.today()) - 2 * LONGEST_STAY,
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
    who: str = message("quota_of_carrier", "A carrier")
    if quota.per == Per.VEHICLE:
        who = stay.plate or message(
            "quota_of_no_vehicle", "A stay without a vehicle counts as one vehicle's, which"
        )
        before, after = ([use for use in uses if use.plate == stay.plate] for uses in (before, after))

    def limit(name: str, rule: Callable[[int], Message], taken_before: int, taken: int) -> None:
        most = getattr(quota, name)
        if most is not None and taken > max(most, taken_before):
            detail = message(
                "quota_exceeded",
                "{who} may {rule}; this would make {taken}.",
                who=who,
                rule=rule(most),
                taken=taken,
            )
            raise Problem(409, "quota_exceeded", detail, quota=name, per=quota.per, limit=most)

    def days_rule(most: int) -> Message:
        return message("quota_days_ahead", "book {days} ahead", days=as_days(most))

    def minutes_rule(most: int) -> Message:
        return message("quota_minutes", "book {minutes} on {day}", minutes=as_minutes(most), day=day)

    def open_rule(most: int) -> Message:
        return plural("quota_open", "hold {count} open booking", "hold {count} open bookings", count=most)

    today, day = city.today(), city.date_of(stay.start)
    old_day = city.date_of(stay.replaces.starts_at) if stay.replaces else today
    limit("days_ahead", days_rule, (old_day - today).days, (day - today).days)
    limit("minutes_per_day", minutes_rule, _minutes_on(city, day, before), _minutes_on(city, day, after))
    limit("open_bookings", open_rule, _open(before), _open(after))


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
