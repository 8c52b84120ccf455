"""What the ledger checks before it writes. Each rule raises the refusal that the carrier reads."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.areas.hours import describe_day, opening_spans
from app.areas.models import Area, Closure, SpotChange
from app.areas.service import open_to_first_come
from app.bookings.kerb import read_kerbs
from app.bookings.stay import Stay
from app.core import clock
from app.core.city import City
from app.core.errors import Problem
from app.core.spans import covers, overlap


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
    if old is not None and old.starts_at == stay.start:
        if old.area_id == area.id:
            return
    elif stay.start < clock.earliest_start():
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
    """Each stay lies in open time, and together they overfill no area."""
    span = min(stay.start for stay in stays), max(stay.end for stay in stays)
    for code, kerb in read_kerbs(db, city, areas.values(), span, ignoring).items():
        here = [stay for stay in stays if stay.area == code]
        overbooked = kerb.overbooked([stay.span for stay in here])
        for stay in here:
            if not covers(kerb.open, stay.span):
                raise _closed(db, city, kerb.area, stay)
            for full in overbooked:
                if overlap(full, stay.span):
                    raise AreaFull(city, kerb.area, stay, max(full[0], stay.start))


def _closed(db: Session, city: City, area: Area, stay: Stay) -> Problem:
    hours = opening_spans(area, city, stay.span)
    if not hours or hours[0][0] > stay.start:
        usual = describe_day(area, city, city.date_of(stay.start))
        detail = f"{area.name} is closed at {city.hhmm(stay.start)}. {usual}"
    elif hours[0][1] < stay.end:
        detail = f"{area.name} closes at {city.hhmm(hours[0][1])}; this stay ends at {city.hhmm(stay.end)}."
    else:
        whole = select(Closure).where(Closure.area_id == area.id, Closure.spots.is_(None))
        closure = db.scalars(whole.where(Closure.starts_at < stay.end, Closure.ends_at > stay.start)).first()
        detail = f"{area.name} is closed {describe_change(city, closure)}" if closure else "It is closed."
    return Problem(422, "area_closed", detail, field="start")


def describe_change(city: City, change: SpotChange) -> str:
    return f"from {city.spelt(change.starts_at)} to {city.spelt(change.ends_at)}: {change.reason}"
