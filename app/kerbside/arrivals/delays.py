"""Staying longer, and running late."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.area_changes.terms import terms_of, too_late
from app.booking.bookings import ledger
from app.booking.bookings.alternatives import nearest_starts
from app.booking.bookings.diary import Entry, overlong_visit
from app.booking.bookings.kerb import read_kerb
from app.booking.bookings.locks import lock_vehicles
from app.booking.bookings.models import Booking, Status
from app.booking.bookings.quota_checks import check_quotas
from app.booking.bookings.rules import check_overhang
from app.booking.bookings.service import require_open
from app.booking.bookings.stay import Stay
from app.core.city import DAY, City
from app.core.errors import Problem, TryAgain
from app.core.languages.messages import as_minutes, message
from app.core.time import clock
from app.core.time.clock import MINUTE
from app.core.time.spans import subtract
from app.council.areas.rules import check_stay_length, kind_of
from app.council.areas.service import awaiting_allocation, kept_for_the_night
from app.council.areas.travel import TravelTimes
from app.kerbside.arrivals.schemas import LateIn

# The same call on the same booking within this time is a second tap on one button.
SAME_TAP = MINUTE


def _is_repeat(booking: Booking, tap: str) -> bool:
    repeat = booking.last_tap == tap and clock.now() - (booking.last_tap_at or clock.now()) < SAME_TAP
    if not repeat:
        booking.last_tap, booking.last_tap_at = tap, clock.now()
    return repeat


def extend(db: Session, city: City, booking: Booking, minutes: int) -> Booking:
    ledger.hold(db, [booking])
    require_open(city, booking, clock.GRACE)
    if not _is_repeat(booking, f"extend {minutes}"):
        ledger.write(db, city, [Stay.of(booking, minutes=booking.minutes + minutes)])
    return booking


def run_late(db: Session, city: City, booking: Booking, delay: LateIn) -> list[Booking]:
    """Returns the stay and the rest of the vehicle's date. Their order is kept, and none is moved earlier.

    Each takes the first start that it can. That is also best for all after it, so no plan moves less.
    A tour keeps its margin and its clients' windows, and a stay that is pushed keeps its request's limit.
    """
    stays = with_the_rest(db, city, booking)
    ledger.hold(db, stays)
    lock_vehicles(db, [(booking.carrier_id, booking.plate)] if booking.plate else [])
    if with_the_rest(db, city, booking) != stays:
        raise TryAgain
    require_open(city, booking, clock.GRACE)
    if _is_repeat(booking, f"late {delay.minutes}"):
        return stays

    if booking.status == Status.CHECKED_IN:
        moved = [Stay.of(booking, minutes=booking.minutes + delay.minutes)]
    else:
        moved = [_first_fit(db, city, booking, ready_at(booking, delay.minutes), delay, stays)]
    terms, travel = terms_of(db, city, booking), TravelTimes(db, city, (each.area for each in stays))
    _keep_to(city, booking, moved[0], None if delay.anyway else terms.client_latest)
    entries = [Entry(booking.area, *moved[0].span)]
    for before, following in pairwise(stays):
        terms, area = terms_of(db, city, following), following.area
        drive = travel.minutes(before.area, area) * MINUTE
        margin = (
            terms.margin * MINUTE if _share_a_margin(before, following) and not delay.anyway else timedelta()
        )
        if before.area_id == area.id:
            drive = max(drive, area.gap_minutes * MINUTE - margin)
        ready = entries[-1].end + drive + margin
        if following.vehicle_id and (ends := [entry.end for entry in entries if entry.area.id == area.id]):
            ready = max(ready, max(ends) + area.no_return_minutes * MINUTE)
        if following.vehicle_id and overlong_visit(
            entries, Entry(area, ready, ready + following.minutes * MINUTE), kind_of(following.vehicle)
        ):
            ready += MINUTE
        if ready <= following.starts_at:
            # A later return to an area may still have to wait.
            if not any(entry.area.no_return_minutes for entry in entries):
                break
            entries.append(Entry(area, *following.span))
            continue
        moved.append(_first_fit(db, city, following, ready, delay, stays))
        _keep_to(city, following, moved[-1], None if delay.anyway else terms.last)
        entries.append(Entry(area, *moved[-1].span))
    try:
        if booking.status == Status.CHECKED_IN:
            check_stay_length(booking.area, moved[0].minutes, booking.vehicle)
            check_overhang(db, city, booking.area, moved[0])
        check_quotas(db, city, moved[:1])
        ledger.write(db, city, moved, ledger.Rules.DRIVE)
    except Problem as refusal:
        raise _in_the_way(booking, refusal.code, refusal.detail) from None
    return stays


def ready_at(booking: Booking, minutes_late: int) -> datetime:
    return max(booking.starts_at + minutes_late * MINUTE, clock.this_minute())


def with_the_rest(db: Session, city: City, booking: Booking) -> list[Booking]:
    if not (booking.vehicle_id or booking.tour_id):
        return [booking]
    same = (
        Booking.vehicle_id == booking.vehicle_id if booking.vehicle_id else Booking.tour_id == booking.tour_id
    )
    # A round may run on past midnight.
    until = max(city.midnight(city.date_of(booking.starts_at) + DAY), booking.starts_at + DAY / 2)
    later = select(Booking).where(
        same, Booking.status == Status.CONFIRMED, Booking.starts_at > booking.starts_at
    )
    return [booking, *db.scalars(later.where(Booking.starts_at < until).order_by(Booking.starts_at))]


def _first_fit(
    db: Session, city: City, booking: Booking, ready: datetime, delay: LateIn, own: Sequence[Booking]
) -> Stay:
    area, last = booking.area, ready + delay.max_wait_minutes * MINUTE
    kerb = read_kerb(db, city, area, (ready, last + booking.minutes * MINUTE), [each.id for each in own])
    wanted = message(
        "stay_wanted",
        "for {stay} starting from {first} to {last}",
        stay=as_minutes(booking.minutes),
        first=city.hhmm(ready),
        last=city.hhmm(last),
    )
    dates = awaiting_allocation(db, city, [area], kerb.span)[area.id]
    nights = subtract(kept_for_the_night(city, dates, booking.minutes), [booking.span])
    # Nor may it start beyond the horizon.
    nights.append((city.midnight(city.last_date() + DAY) + booking.minutes * MINUTE - MINUTE, kerb.span[1]))
    for start in nearest_starts(subtract(kerb.free(), nights), (ready, ready), booking.minutes):
        return Stay.of(booking, start=start, not_before=start)
    for start in nearest_starts(kerb.free(), (ready, ready), booking.minutes):
        raise _in_the_way(
            booking,
            "not_open_yet",
            message(
                "delay_not_open_yet",
                "{area} is not open to first come for {day} yet.",
                area=area.name,
                day=city.date_of(start + booking.minutes * MINUTE - MINUTE),
            ),
        )
    if nearest_starts(kerb.open, (ready, ready), booking.minutes):
        raise _in_the_way(
            booking,
            "area_full",
            message("delay_area_full", "{area} has no spot free {wanted}.", area=area.name, wanted=wanted),
        )
    raise _in_the_way(
        booking,
        "area_closed",
        message("delay_area_closed", "{area} is not open {wanted}.", area=area.name, wanted=wanted),
    )


def _share_a_margin(one: Booking, other: Booking) -> bool:
    """A tour leaves it between all its stops, and the night between two areas."""
    if one.tour_id or other.tour_id:
        return one.tour_id == other.tour_id
    return bool(one.request_id and other.request_id) and one.area_id != other.area_id


def _keep_to(city: City, booking: Booking, stay: Stay, last: datetime | None) -> None:
    if last and stay.start > max(last, booking.starts_at):
        raise _in_the_way(booking, "terms_broken", too_late(city, booking.area, last))


def _in_the_way(booking: Booking, cause: str, why: str) -> Problem:
    obstacle = {"booking": str(booking.id), "area": booking.area.code, "cause": cause}
    return Problem(
        409,
        "cannot_move",
        message("nothing_was_changed", "{why} Nothing was changed.", why=why),
        in_the_way=obstacle,
    )
