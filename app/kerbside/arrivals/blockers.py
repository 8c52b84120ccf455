"""Vehicles that are on the kerb outside any booking's time, and the stays that they are about to block."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.kerb import read_kerb, read_kerbs
from app.booking.bookings.models import LONGEST_STAY, OVERSTAY_WATCH, Booking, Status
from app.core.city import City
from app.core.db.database import run_sql
from app.core.time import clock
from app.council.areas.models import Area

# A stay is in question from this long before its start. Until then, the other vehicle will most likely
# have left.
WARNING = 20 * clock.MINUTE

# Vans that are checked in past their end, and vehicles that a sensor saw park, with no booking or past its
# end.
_BLOCKERS = """
    SELECT area_id, plate, ends_at, true FROM bookings LEFT JOIN vehicles ON vehicles.id = vehicle_id
    WHERE status = 'checked_in' AND ends_at <= %(now)s AND area_id = coalesce(%(area)s, area_id)
    UNION ALL
    SELECT zone.area_id, seen.plate, coalesce(bookings.ends_at, seen.at), bookings.id IS NOT NULL FROM (
        SELECT DISTINCT ON (track, zone_id) * FROM sensor_events
        WHERE at > %(watched)s AND at <= %(now)s AND type IN ('park_start', 'park_end')
        ORDER BY track, zone_id, at DESC, type
    ) AS seen JOIN cds_zones AS zone ON zone.id = seen.zone_id LEFT JOIN bookings ON bookings.id = booking_id
    WHERE seen.type = 'park_start' AND zone.area_id = coalesce(%(area)s, zone.area_id)
        AND (bookings.id IS NULL OR (status IN ('confirmed', 'no_show') AND bookings.ends_at <= %(now)s))
"""


class Blocker(NamedTuple):
    """It has had no right to its spot `since` then. It has `overstayed` a booking, or had none."""

    area_id: int
    plate: str | None
    since: datetime
    overstayed: bool


class Threat(NamedTuple):
    """At an area, the vehicles in the way, and the stays that will find no spot while they are there."""

    area: Area
    blockers: list[Blocker]
    stays: list[Booking]


def threats(db: Session, city: City, area_id: int | None = None) -> list[Threat]:
    """At one area or at all, the most urgent first. Where spots are short, the last due get none."""
    now, blockers = clock.this_minute(), defaultdict[int, list[Blocker]](list)
    values = {"now": clock.now(), "watched": now - OVERSTAY_WATCH, "area": area_id}
    for blocker in map(Blocker._make, run_sql(db, _BLOCKERS, values)):
        blockers[blocker.area_id].append(blocker)
    if not blockers:
        return []
    due = select(Booking).where(Booking.area_id.in_(blockers), Booking.status == Status.CONFIRMED)
    due = due.where(Booking.starts_at.between(now - LONGEST_STAY, now + WARNING), Booking.ends_at > now)
    coming = db.scalars(due.order_by(Booking.starts_at, Booking.id)).all()
    areas = {booking.area for booking in coming}
    kerbs = read_kerbs(
        db, city, areas, (now, now + WARNING + clock.MINUTE), [each.id for each in coming], gaps=False
    )
    found: dict[int, Threat] = {}
    for booking in coming:
        kerb, comes = kerbs[booking.area.code], max(now, booking.starts_at)
        free = next(spots for start, end, spots in kerb.room() if start <= comes < end)
        if free > len(blockers[booking.area_id]):
            kerb.add(booking.span)
        else:
            found.setdefault(
                booking.area_id, Threat(booking.area, blockers[booking.area_id], [])
            ).stays.append(booking)
    return list(found.values())


def is_threatened(db: Session, city: City, booking: Booking) -> bool:
    if booking.status != Status.CONFIRMED or booking.starts_at > clock.now() + WARNING:
        return False
    return any(booking in threat.stays for threat in threats(db, city, booking.area_id))


def next_due(db: Session, city: City, parked: Booking) -> datetime | None:
    """When another van needs this one's spot, if that is soon after its end."""
    since = max(parked.ends_at, clock.this_minute())
    kerb = read_kerb(db, city, parked.area, (since, since + WARNING), [parked.id], gaps=False)
    full = next((start for start, _, spots in kerb.room() if spots < 1), None)
    return full if kerb.stays else None
