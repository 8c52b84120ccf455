"""A vehicle's diary: it is in one place at a time, and needs the drive between places."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.bookings.models import LONGEST_STAY
from app.core.city import City
from app.core.db.database import columns_of, copy_of, run_sql
from app.core.db.read_ahead import Query, read
from app.core.errors import Problem
from app.core.languages.messages import as_minutes, message, with_full_stop
from app.core.time.clock import MINUTE, minutes_between
from app.core.time.spans import Span, merge, overlap
from app.council.areas.models import Area
from app.council.areas.travel import LONGEST_DRIVE_MINUTES, TravelTimes
from app.council.carriers.models import Vehicle

_LONGEST_DRIVE = LONGEST_DRIVE_MINUTES * MINUTE
# OFFSET 0 keeps this a look-up for each vehicle. As a join, Postgres may read the whole city's day first.
_AROUND = f"""
    SELECT vehicle, starts_at, ends_at, {columns_of(Area)}
    FROM unnest((SELECT %(vehicles)s::uuid[])) AS vehicle, LATERAL (
        SELECT area_id, starts_at, ends_at FROM bookings
        WHERE vehicle_id = vehicle AND starts_at BETWEEN %(since)s AND %(until)s
            AND status IN ('confirmed', 'checked_in') AND id <> ALL((SELECT %(ignoring)s)::uuid[])
        OFFSET 0
    ) AS stays, LATERAL (SELECT * FROM areas WHERE id = area_id OFFSET 0) AS areas
"""
# Of a vehicle's diary, what bears on one new stay: its neighbours, and its other stays at that area.
_NEXT_TO = """
    SELECT starts_at, ends_at,
        (SELECT minutes FROM travel_times WHERE from_id = area_id AND to_id = %(area)s) AS drive_here,
        (SELECT minutes FROM travel_times WHERE from_id = %(area)s AND to_id = area_id) AS drive_there,
        areas.*
    FROM (
        SELECT area_id, starts_at, ends_at,
            lag(starts_at, 1, '-infinity') OVER by_start AS previous,
            lead(starts_at, 1, 'infinity') OVER by_start AS next
        FROM bookings
        WHERE vehicle_id = %(vehicle)s AND starts_at BETWEEN %(since)s AND %(until)s
            AND status IN ('confirmed', 'checked_in') AND id <> ALL(%(ignoring)s::uuid[])
        WINDOW by_start AS (ORDER BY starts_at)
    ) AS stays, LATERAL (SELECT id, name, lat, lon FROM areas WHERE id = area_id OFFSET 0) AS areas
    WHERE area_id = %(area)s OR %(start)s BETWEEN previous AND next
"""


@dataclass(frozen=True, slots=True)
class Entry:
    area: Area
    start: datetime
    end: datetime


def _in_reach(span: Span, ignoring: Collection[UUID]) -> dict[str, object]:
    since, until = span[0] - _LONGEST_DRIVE - LONGEST_STAY, span[1] + _LONGEST_DRIVE
    return {"since": since, "until": until, "ignoring": list(ignoring)}


def read_diaries(
    db: Session, vehicle_ids: Collection[UUID], span: Span, ignoring: Collection[UUID]
) -> defaultdict[UUID, list[Entry]]:
    """Each vehicle's bookings that could be in the way of a stay within `span`."""
    values = {"vehicles": list(vehicle_ids), **_in_reach(span, ignoring)}
    diaries, areas = defaultdict[UUID, list[Entry]](list), dict[int, Area]()
    for vehicle, start, end, *area in run_sql(db, _AROUND, values):
        if area[0] not in areas:
            areas[area[0]] = copy_of(Area, area)
        diaries[vehicle].append(Entry(areas[area[0]], start, end))
    return diaries


def read_diary(db: Session, vehicle: Vehicle | None, span: Span, ignoring: Collection[UUID]) -> list[Entry]:
    return read_diaries(db, [vehicle.id], span, ignoring)[vehicle.id] if vehicle else []


def neighbours_query(vehicle: Vehicle, new: Entry, ignoring: Collection[UUID]) -> Query:
    values = {"vehicle": vehicle.id, "area": new.area.id, "start": new.start}
    return Query(_NEXT_TO, values | _in_reach((new.start, new.end), ignoring))


def _read_for_checking(
    db: Session, city: City, vehicle: Vehicle, new: Sequence[Entry], ignoring: Collection[UUID]
) -> tuple[list[Entry], TravelTimes]:
    if len(new) > 1:
        span = min(entry.start for entry in new), max(entry.end for entry in new)
        diary = read_diary(db, vehicle, span, ignoring)
        return diary, TravelTimes(db, city, [entry.area for entry in (*diary, *new)])
    here, diary, listed = new[0].area, [], list[tuple[int, int, int | None]]()
    for start, end, to_here, from_here, area_id, name, lat, lon in read(
        db, neighbours_query(vehicle, new[0], ignoring)
    ):
        there = here if area_id == here.id else Area(id=area_id, name=name, lat=lat, lon=lon)
        diary.append(Entry(there, start, end))
        listed += (area_id, here.id, to_here), (here.id, area_id, from_here)
    return diary, TravelTimes(db, city, (), listed)


def visits_to(area: Area, diary: Iterable[Entry]) -> list[Span]:
    """Stays at the area that touch, or have no more than its gap between them, are one visit."""
    gap = area.gap_minutes * MINUTE
    held = merge((entry.start, entry.end + gap) for entry in diary if entry.area.id == area.id)
    return [(start, end - gap) for start, end in held]


def overlong_visit(diary: Iterable[Entry], new: Entry, kind: str | None) -> Span | None:
    """The visit that the stay would join, if that makes it longer than its area allows."""
    if (longest := new.area.longest_stay(kind)) is None:
        return None
    span = new.start, new.end
    (visit,) = (each for each in visits_to(new.area, [*diary, new]) if overlap(each, span))
    return visit if visit != span and minutes_between(*visit) > longest else None


def blocked_spans(
    diary: Sequence[Entry],
    area: Area,
    travel: TravelTimes,
    minutes: int = 0,
    margin: int = 0,
    *,
    kind: str | None = None,
) -> list[Span]:
    """When the vehicle cannot be at `area`: during its other stays, and the drives to and from them.

    A drive never counts beyond the neighbouring stay, since the vehicle goes by way of that one. Each
    has the `margin` added. A stay of `minutes` also keeps clear of visits that it would make too long.
    """
    entries = sorted(diary, key=lambda entry: entry.start)
    starts = [entry.start - (travel.minutes(area, entry.area) + margin) * MINUTE for entry in entries]
    ends = [entry.end + (travel.minutes(entry.area, area) + margin) * MINUTE for entry in entries]
    for index, (one, following) in enumerate(pairwise(entries)):
        ends[index] = min(ends[index], max(one.end, following.start))
        starts[index + 1] = max(starts[index + 1], min(one.end, following.start))
    blocked, apart = list(zip(starts, ends, strict=True)), (area.gap_minutes + 1) * MINUTE
    if away := area.no_return_minutes * MINUTE:
        blocked += ((entry.start - away, entry.end + away) for entry in entries if entry.area.id == area.id)
    if minutes and (longest := area.longest_stay(kind)):
        blocked += (
            (start - apart, end + apart)
            for start, end in visits_to(area, entries)
            if minutes_between(start, end) + area.gap_minutes + minutes > longest
        )
    return blocked


def check_diary(
    db: Session,
    city: City,
    vehicle: Vehicle,
    new: Sequence[Entry],
    ignoring: Collection[UUID],
    *,
    lengths: bool,
) -> None:
    """With `lengths`, stays that touch must also keep to their area's longest stay together."""
    diary, travel = _read_for_checking(db, city, vehicle, new, ignoring)
    entries = sorted([*diary, *new], key=lambda entry: entry.start)
    legs = [(one, following) for one, following in pairwise(entries) if one in new or following in new]
    for origin, goal in legs:
        drive = travel.minutes(origin.area, goal.area)
        if origin.end + drive * MINUTE > goal.start:
            other = goal if origin in new else origin
            detail = message(
                "vehicle_booked_at",
                "{plate} is booked at {area} from {start} to {end}",
                plate=vehicle.plate,
                area=other.area.name,
                start=city.hhmm(other.start),
                end=city.hhmm(other.end),
            )
            if origin.end <= goal.start:
                detail = message(
                    "and_the_drive_takes",
                    "{booked}, and the drive from {origin} to {goal} takes {drive}",
                    booked=detail,
                    origin=origin.area.name,
                    goal=goal.area.name,
                    drive=as_minutes(drive),
                )
            raise Problem(409, "vehicle_busy", with_full_stop(detail))
    for entry in new if lengths else ():
        if visit := overlong_visit(entries, entry, vehicle.kind):
            detail = message(
                "visit_too_long",
                "{area} allows bookings of up to {longest}, and bookings that touch count as "
                "one: {plate} would be there from {start} to {end}.",
                area=entry.area.name,
                longest=as_minutes(entry.area.longest_stay(vehicle.kind) or 0),
                plate=vehicle.plate,
                start=city.hhmm(visit[0]),
                end=city.hhmm(visit[1]),
            )
            raise Problem(422, "stay_too_long", detail, field="minutes")
