"""Finds the bookings that an area, as it has been changed, can no longer hold."""

from collections.abc import Collection, Sequence

from sqlalchemy import ARRAY, ColumnElement, Integer, any_, func, literal, select
from sqlalchemy.orm import Session

from app.booking.area_changes.terms import terms_of, too_close
from app.booking.bookings.kerb import read_kerb, read_kerbs
from app.booking.bookings.models import LIVE, LONGEST_STAY, Booking, Status
from app.core.city import City
from app.core.time import clock
from app.core.time.spans import Span, covers, overlap
from app.council.areas.models import Area


def is_coming() -> ColumnElement[bool]:
    """A booking that holds a spot now, or will."""
    now = clock.this_minute()
    return Booking.status.in_(LIVE) & (Booking.starts_at > now - LONGEST_STAY) & (Booking.ends_at > now)


def coming_at(db: Session, area: Area) -> Sequence[Booking]:
    """Parked vans first, then in order of booking."""
    rows = select(Booking).where(Booking.area_id == area.id, is_coming())
    return db.scalars(rows.order_by(Booking.status != Status.CHECKED_IN, Booking.id)).all()


def in_doubt(db: Session, city: City, areas: Collection[Area]) -> list[Area]:
    """Those of many areas at which `displaced` may find a booking. Two statements, however many they are."""
    ids, now = literal([area.id for area in areas], ARRAY(Integer)), clock.this_minute()
    last = db.scalar(select(func.max(Booking.ends_at)).where(Booking.area_id == any_(ids), is_coming()))
    return [
        kerb.area
        for kerb in (read_kerbs(db, city, areas, (now, last), gaps=False).values() if last else ())
        if kerb.overbooked()
        or not all(covers(kerb.open, (max(start, now), end)) for start, end, _ in kerb.stays)
    ]


def displaced(db: Session, city: City, area: Area) -> list[Booking]:
    """The bookings that no longer fit. Where spots are short, parked vans stay, then the first booked."""
    now, coming = clock.this_minute(), coming_at(db, area)
    if not coming:
        return []

    def rest_of(booking: Booking) -> Span:
        return max(booking.starts_at, now), booking.ends_at

    span = now, max(booking.ends_at for booking in coming)
    kerb = read_kerb(db, city, area, span, gaps=False)
    short = kerb.overbooked()
    doubtful = [
        booking
        for booking in coming
        if not covers(kerb.open, rest_of(booking)) or any(overlap(part, booking.span) for part in short)
    ]
    kerb = read_kerb(db, city, area, span, ignoring=[booking.id for booking in doubtful], gaps=False)
    hit = []
    for booking in doubtful:
        if kerb.has_room(rest_of(booking)):
            kerb.add(booking.span)
        else:
            hit.append(booking)
    return sorted(hit, key=lambda booking: booking.starts_at)


def out_of_reach(db: Session, city: City, area: Area) -> list[Booking]:
    """Once the area lies elsewhere: the stays that leave no time for their walk or their drives."""
    hit = []
    for booking in coming_at(db, area):
        if booking.status != Status.CONFIRMED or booking.starts_at < clock.now():
            continue
        terms = terms_of(db, city, booking)
        walk = terms.walk_at(city, area)
        too_far = walk is None or terms.minutes + walk > booking.minutes
        if too_far or too_close(db, city, booking, terms, area, booking.span):
            hit.append(booking)
    return hit
