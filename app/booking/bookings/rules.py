"""What the ledger checks before it writes. Each rule raises the refusal that the carrier reads."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.kerb import read_kerbs
from app.booking.bookings.stay import Stay
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import Message, as_minutes, joined, message
from app.core.time import clock
from app.core.time.spans import Span, clip, covers, subtract
from app.council.areas.hours import describe_day, opening_spans
from app.council.areas.models import Area, Closure, SpotChange
from app.council.areas.service import awaiting_allocation, kept_for_the_night, open_to_first_come


class AreaFull(Problem):
    def __init__(self, city: City, area: Area, stay: Stay, full_at: datetime) -> None:
        detail = message(
            "area_full",
            "{area} has no spot free at {time}, so a booking from {start} to {end} does not fit.",
            area=area.name,
            time=city.hhmm(full_at),
            start=city.hhmm(stay.start),
            end=city.hhmm(stay.end),
        )
        if area.gap_minutes:
            gap = as_minutes(area.gap_minutes)
            detail = joined(
                [detail, message("area_keeps_gap", "It keeps {gap} clear after each booking.", gap=gap)]
            )
        if area.held_back and city.date_of(full_at) > city.today():
            held = message("area_holds_back", "Some of its spots can be booked only on the day itself.")
            detail = joined([detail, held])
        super().__init__(409, "area_full", detail)


def check_start(db: Session, city: City, area: Area, stay: Stay) -> None:
    """The start is ahead, within the horizon, and on a date that is open to first come."""
    if not stay.starts_elsewhere:
        return
    day = city.date_of(stay.start)
    if stay.start < clock.earliest_start():
        detail = message(
            "time_passed",
            "{time} is in the past; it is {now} now.",
            time=city.spelt(stay.start),
            now=city.hhmm(clock.now()),
        )
        raise Problem(422, "in_the_past", detail, field="start")
    if day > city.today():
        city.require_within_horizon(day, "start")
    if area.id not in open_to_first_come(db, city, [area], day):
        raise not_open_yet(city, area, day)


def check_overhang(db: Session, city: City, area: Area, stay: Stay) -> None:
    """What the stay newly takes lies on no date that is still to be allocated, but for a short overhang."""
    if stay.starts_elsewhere and city.date_of(stay.start) == city.date_of(stay.end):
        # `check_start` has asked about its one date.
        return
    dates = awaiting_allocation(db, city, [area], stay.span)[area.id]
    kept = kept_for_the_night(city, dates, stay.minutes)
    for start, _ in (clash for part in stay.new_parts for clash in clip(kept, part)):
        refusal = not_open_yet(city, area, city.date_of(start))
        limit = message(
            "overhang_limit",
            "Until then, a booking may run {overhang} past midnight.",
            overhang=as_minutes(city.overhang_minutes),
        )
        raise Problem(409, "not_open_yet", joined([refusal.detail, limit]))


def not_open_yet(city: City, area: Area, day: date) -> Problem:
    cutoff = city.cutoff_for(day)
    advice = message("allocation_under_way", "Its allocation is under way; try again in a minute.")
    if clock.now() < cutoff:
        advice = message(
            "request_before_cutoff",
            "Send a request before {cutoff}, or book what is left after that.",
            cutoff=city.spelt(cutoff),
        )
    return Problem(
        409,
        "not_open_yet",
        message(
            "not_open_yet",
            "{area} is not open to first come for {day} yet. {advice}",
            area=area.name,
            day=day,
            advice=advice,
        ),
    )


def check_room(
    db: Session, city: City, areas: Mapping[str, Area], stays: Sequence[Stay], ignoring: Collection[UUID]
) -> None:
    """What each stay newly takes is open time, and together they overfill no area."""
    span = min(stay.start for stay in stays), max(stay.end for stay in stays)
    for code, kerb in read_kerbs(db, city, areas.values(), span, ignoring).items():
        here = [stay for stay in stays if stay.area == code]
        overbooked = kerb.overbooked([stay.span for stay in here])
        for stay in here:
            for part in stay.new_parts:
                if not covers(kerb.open, part):
                    raise _closed(db, city, kerb.area, part)
            old = stay.holding
            had = [kerb.held(old.span)] if old and old.area.code == code else []
            for part in subtract([kerb.held(stay.span)], had):
                if full := clip(overbooked, part):
                    raise AreaFull(city, kerb.area, stay, full[0][0])


def _closed(db: Session, city: City, area: Area, stay: Span) -> Problem:
    (start, end), hours = stay, opening_spans(area, city, stay)
    if not hours or hours[0][0] > start:
        detail = message(
            "area_closed_at",
            "{area} is closed at {time}. {hours}",
            area=area.name,
            time=city.hhmm(start),
            hours=describe_day(area, city, city.date_of(start)),
        )
    elif hours[0][1] < end:
        detail = message(
            "area_closes_at",
            "{area} closes at {time}; this booking ends at {end}.",
            area=area.name,
            time=city.hhmm(hours[0][1]),
            end=city.hhmm(end),
        )
    else:
        whole = select(Closure).where(Closure.area_id == area.id, Closure.spots.is_(None))
        closure = db.scalars(whole.where(Closure.starts_at < end, Closure.ends_at > start).limit(1)).one()
        detail = message(
            "area_has_closure", "{area} is closed {when}", area=area.name, when=describe_change(city, closure)
        )
    return Problem(422, "area_closed", detail, field="start")


def describe_change(city: City, change: SpotChange) -> Message:
    start, end = city.spelt(change.starts_at), city.spelt(change.ends_at)
    return message(
        "from_to_because", "from {start} to {end}: {reason}", start=start, end=end, reason=change.reason
    )
