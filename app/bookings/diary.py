"""A vehicle's diary: it is in one place at a time, and needs the drive between places."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from uuid import UUID

from sqlalchemy.orm import Session

from app.areas.models import Area
from app.areas.travel import LONGEST_DRIVE_MINUTES, TravelTimes
from app.bookings.models import LONGEST_STAY
from app.carriers.models import Vehicle
from app.core.city import City
from app.core.clock import MINUTE
from app.core.database import columns_of, copy_of, run_sql
from app.core.errors import Problem
from app.core.spans import Span

_LONGEST_DRIVE = LONGEST_DRIVE_MINUTES * MINUTE
_AROUND = """
    FROM bookings JOIN areas ON areas.id = area_id
    WHERE vehicle_id = %(vehicle)s AND starts_at BETWEEN %(since)s AND %(until)s
        AND status IN ('confirmed', 'checked_in') AND bookings.id <> ALL(%(ignoring)s::uuid[])
"""


@dataclass(frozen=True, slots=True)
class Entry:
    area: Area
    start: datetime
    end: datetime


def read_diary(db: Session, vehicle: Vehicle | None, span: Span, ignoring: Collection[UUID]) -> list[Entry]:
    """The vehicle's bookings that could be in the way of a stay within `span`."""
    if vehicle is None:
        return []
    since, until = span[0] - _LONGEST_DRIVE - LONGEST_STAY, span[1] + _LONGEST_DRIVE
    values = {"vehicle": vehicle.id, "since": since, "until": until, "ignoring": list(ignoring)}
    return [
        Entry(copy_of(Area, area), start, end)
        for start, end, *area in run_sql(
            db, f"SELECT starts_at, ends_at, {columns_of(Area)} {_AROUND}", values
        )
    ]


def blocked_spans(diary: Sequence[Entry], area: Area, travel: TravelTimes) -> list[Span]:
    """When the vehicle cannot be at `area`: during its other stays, and the drives to and from them.

    A drive never counts beyond the neighbouring stay, since the vehicle goes by way of that one.
    """
    entries = sorted(diary, key=lambda entry: entry.start)
    starts = [entry.start - travel.minutes(area, entry.area) * MINUTE for entry in entries]
    ends = [entry.end + travel.minutes(entry.area, area) * MINUTE for entry in entries]
    for index, (one, following) in enumerate(pairwise(entries)):
        ends[index] = min(ends[index], max(one.end, following.start))
        starts[index + 1] = max(starts[index + 1], min(one.end, following.start))
    return list(zip(starts, ends, strict=True))


def check_diary(
    db: Session, city: City, vehicle: Vehicle, new: Sequence[Entry], ignoring: Collection[UUID]
) -> None:
    span = min(entry.start for entry in new), max(entry.end for entry in new)
    entries = sorted([*read_diary(db, vehicle, span, ignoring), *new], key=lambda entry: entry.start)
    # Slots from different areas' nights may overlap, so the stay before is the one that ends last.
    legs, before = [], entries[0]
    for entry in entries[1:]:
        if before in new or entry in new:
            legs.append((before, entry))
        before = max(entry, before, key=lambda stay: stay.end)
    if not legs:
        return
    travel = TravelTimes(db, city, [entry.area for leg in legs for entry in leg])
    for origin, goal in legs:
        drive = travel.minutes(origin.area, goal.area)
        if origin.end + drive * MINUTE > goal.start:
            other = goal if origin in new else origin
            detail = (
                f"{vehicle.plate} is booked at {other.area.name} "
                f"from {city.hhmm(other.start)} to {city.hhmm(other.end)}"
            )
            if origin.end <= goal.start:
                detail += f", and the drive from {origin.area.name} to {goal.area.name} takes {drive} minutes"
            raise Problem(409, "vehicle_busy", f"{detail}.")
