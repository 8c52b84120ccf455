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
from app.core.time import clock
from app.core.time.spans import Span, clip, covers
from app.council.areas.hours import describe_day, opening_spans
from app.council.areas.models import Area, Closure, SpotChange
from app.council.areas.service import open_to_first_come


class AreaFull(Problem):
    def __init__(self, city: City, area: Area, stay: Stay, full_at: datetime) -> None:
        detail = (
            f"{area.name} has no spot free at {city.hhmm(full_at)}, "
            f"so a stay from {city.hhmm(stay.start)} to {city.hhmm(stay.end)} does not fit."
        )
        super().__init__(409, "area_full", detail)


def check_start(db: Session, city: City, area: Area, stay: Stay) -> None:
    """The start is ahead, within the horizon, and on a date that is open to first come."""
    old, day = stay.replaces, city.date_of(stay.start)
    if old is not None and (old.area_id, old.starts_at) == (area.id, stay.start):
        return
    if stay.start < clock.earliest_start():
        detail = f"{city.spelt(stay.start)} is in the past; it is {city.hhmm(clock.now())} now."
        raise Problem(422, "in_the_past", detail, field="start")
    if day > city.today():
        city.require_within_horizon(day, "start")
    if area.id not in open_to_first_come(db, city, [area], day):
        raise not_open_yet(city, area, day)


def not_open_yet(city: City, area: Area, day: date) -> Problem:
    cutoff = city.cutoff_for(day)
    advice = "Its allocation is under way; try again in a minute."
    if clock.now() < cutoff:
        advice = f"Send a request before {city.spelt(cutoff)}, or book what is left after that."
    return Problem(409, "not_open_yet", f"{area.name} is not open to first come for {day} yet. {advice}")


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
                if full := clip(overbooked, part):
                    raise AreaFull(city, kerb.area, stay, full[0][0])


def _closed(db: Session, city: City, area: Area, stay: Span) -> Problem:
    (start, end), hours = stay, opening_spans(area, city, stay)
    if not hours or hours[0][0] > start:
        detail = (
            f"{area.name} is closed at {city.hhmm(start)}. {describe_day(area, city, city.date_of(start))}"
        )
    elif hours[0][1] < end:
        detail = f"{area.name} closes at {city.hhmm(hours[0][1])}; this stay ends at {city.hhmm(end)}."
    else:
        whole = select(Closure).where(Closure.area_id == area.id, Closure.spots.is_(None))
        closure = db.scalars(whole.where(Closure.starts_at < end, Closure.ends_at > start).limit(1)).one()
        detail = f"{area.name} is closed {describe_change(city, closure)}"
    return Problem(422, "area_closed", detail, field="start")


def describe_change(city: City, change: SpotChange) -> str:
    return f"from {city.spelt(change.starts_at)} to {city.spelt(change.ends_at)}: {change.reason}"
