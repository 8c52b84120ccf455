"""Holds first come to the council's quotas and limits. A change that takes no more than before passes."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings.locks import lock_quotas
from app.booking.bookings.models import LONGEST_STAY
from app.booking.bookings.stay import Stay
from app.booking.carrier_limits.rules import MINUTES_AHEAD, refuse_if_limited, refuse_if_suspended
from app.core.city import DAY, City
from app.core.db.read_ahead import Query, read
from app.core.time import clock
from app.core.time.spans import Span
from app.council.quotas.models import Per, Quota
from app.council.quotas.rules import check_limit

_USES = """
    SELECT bookings.id, plate, starts_at, CASE WHEN status = 'cancelled' THEN starts_at ELSE ends_at END,
        status IN ('confirmed', 'checked_in'), spent_minutes
    FROM {bookings} AND starts_at >= %(since)s AND starts_at < %(until)s
        AND (status <> 'cancelled' OR spent_minutes > 0)
"""
_OF_CARRIER = _USES.format(
    bookings="bookings LEFT JOIN vehicles ON vehicles.id = vehicle_id WHERE bookings.carrier_id = %(carrier)s"
)
# A large fleet has thousands of bookings, and a rule for each vehicle needs only a few of them.
_OF_VEHICLES = f"""
    SELECT uses.* FROM vehicles, LATERAL (
        {_USES.format(bookings="bookings WHERE vehicle_id = vehicles.id")} OFFSET 0
    ) AS uses
    WHERE carrier_id = %(carrier)s AND vehicles.plate = ANY(%(plates)s::text[])
"""
_HAS_LIMIT = "SELECT id FROM carriers WHERE id = %(carrier)s AND limit_reason IS NOT NULL"
_NEVER = datetime(9999, 1, 1, tzinfo=UTC)


class Use(NamedTuple):
    plate: str | None
    start: datetime
    end: datetime
    live: bool = True
    spent_minutes: int = 0


def limit_query(carrier_id: UUID) -> Query:
    return Query(_HAS_LIMIT, {"carrier": carrier_id})


def uses_query(city: City, stays: Sequence[Stay], quotas: Sequence[Quota]) -> Query:
    """Only a limit on open bookings looks beyond the stays' own dates."""
    if all(quota.open_bookings is None for quota in quotas):
        days = [city.date_of(stay.start) for stay in stays]
        since, until = city.midnight(min(days)), city.midnight(max(days) + DAY)
    else:
        since, until = city.midnight(city.today()) - 2 * LONGEST_STAY, _NEVER
    plates = {stay.plate for stay in stays}
    apart = None not in plates and all(quota.per == Per.VEHICLE for quota in quotas)
    values = {"carrier": stays[0].carrier_id, "since": since, "until": until}
    return Query(_OF_VEHICLES, values | {"plates": list(plates)}) if apart else Query(_OF_CARRIER, values)


def check_quotas(
    db: Session, city: City, stays: Sequence[Stay], quotas: Sequence[Quota] | None = None
) -> None:
    """The stays are one carrier's. Its stays without a vehicle count as those of one more vehicle.

    `quotas` is for a caller that has locked them already.
    """
    carrier_id, starts = stays[0].carrier_id, [stay.start for stay in stays if stay.new_parts]
    if city.has_limits and starts and read(db, limit_query(carrier_id)):
        ahead = max(starts) > clock.now() + MINUTES_AHEAD * clock.MINUTE
        (refuse_if_limited if ahead else refuse_if_suspended)(db, city, carrier_id)
    quotas = lock_quotas(db, city, carrier_id) if quotas is None else quotas
    if not quotas:
        return
    held = read(db, uses_query(city, stays, quotas))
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
    span = city.span_of(day)
    limit(quota, "minutes_per_day", stay.plate, _minutes_in(span, before), _minutes_in(span, after))
    if quota.open_bookings is not None:
        limit(quota, "open_bookings", stay.plate, _open(before), _open(after))


def _minutes_in(day: Span, uses: list[Use]) -> int:
    start, end = day
    return sum(
        clock.minutes_between(use.start, use.end) + use.spent_minutes
        for use in uses
        if start <= use.start < end
    )


def _open(uses: list[Use]) -> int:
    now = clock.now()
    return sum(use.live and use.end > now for use in uses)
