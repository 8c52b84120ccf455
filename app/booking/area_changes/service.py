"""The council's changes to areas. One that would break a promised slot waits to be confirmed."""

from collections.abc import Collection
from datetime import datetime
from uuid import UUID

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.booking.area_changes.outcome import Outcome
from app.booking.area_changes.schemas import (
    Affected,
    AreasPatch,
    ChangedArea,
    ChangedAreas,
    ChangedSpots,
    ClosuresIn,
    Confirmation,
    NewClosures,
)
from app.booking.area_changes.settling import AreaChange, lock_for_change, settle
from app.booking.bookings.rules import describe_change
from app.core.city import City
from app.core.errors import Problem, invalid, not_found
from app.core.identity.audit import record
from app.core.languages.messages import joined, message, plural
from app.core.time import clock
from app.core.time.spans import Span
from app.council.areas.hours import require_holidays
from app.council.areas.models import Area, Closure, SpotChange, TemporarySpots
from app.council.areas.places import Point, position
from app.council.areas.schemas import AreaOut, AreaPatch, ClosureIn, ClosurePatch, SpotChangeOut
from app.council.areas.service import get_area, named_areas
from app.council.areas.timetable import Timetable

# For what can only add room.
_GO_AHEAD = Confirmation(confirm=True)


def change_area(db: Session, city: City, code: str, patch: AreaPatch, order: Confirmation) -> ChangedArea:
    area = _locked(db, city, code)
    return _shown(city, area, settle(Outcome(db, city), [_patched(city, area, patch)], order))


def change_areas(db: Session, city: City, patch: AreasPatch, order: Confirmation) -> ChangedAreas:
    for name in sorted(patch.changes.model_fields_set & {"name", "lat", "lon"}):
        raise invalid(f"changes.{name}", message("not_for_many_areas", "Change this for one area at a time."))
    areas = named_areas(db, patch.areas, "areas")
    lock_for_change(db, city, areas)
    changes = [_patched(city, area, patch.changes) for area in areas]
    affected = settle(Outcome(db, city), changes, order)
    for change in changes:
        if change.what:
            record(
                db,
                "change_area",
                change.area.code,
                patch.changes.model_dump(mode="json", include={*change.what}),
            )
    return ChangedAreas(**dict(affected), areas=list(map(AreaOut.of, areas)))


def retire(db: Session, city: City, code: str, order: Confirmation) -> ChangedArea:
    """Retiring twice is harmless."""
    area = _locked(db, city, code)
    area.retired_at = area.retired_at or clock.this_minute()
    reason = message("council_retired_area", "The council took {area} out of service.", area=area.name)
    return _shown(city, area, settle(Outcome(db, city), [AreaChange(area, ["retired_at"], reason)], order))


def bring_back(db: Session, city: City, code: str) -> ChangedArea:
    area = _locked(db, city, code)
    area.retired_at = None
    reason = message("council_brought_back_area", "The council put {area} back in service.", area=area.name)
    return _shown(
        city, area, settle(Outcome(db, city), [AreaChange(area, ["retired_at"], reason)], _GO_AHEAD)
    )


def area_change(area: Area, fields: Collection[str], old_name: str, was_at: Point | None) -> AreaChange:
    """For an area whose `fields` have just been changed."""
    said = []
    if "name" in fields:
        said.append(
            message("council_renamed_area", "{old} is now called {area}.", old=old_name, area=area.name)
        )
    if {"lat", "lon"} & {*fields}:
        place = f"{area.lat:.5f}, {area.lon:.5f}"
        said.append(message("council_moved_area", "{area} now lies at {place}.", area=area.name, place=place))
    if {"spots", "hours"} & {*fields}:
        said.append(
            plural(
                "council_changed_area",
                "The council changed {area} to {count} spot, open {hours}.",
                "The council changed {area} to {count} spots, open {hours}.",
                count=area.spots,
                area=area.name,
                hours=area.hours,
            )
        )
    if {*fields} - {"name", "lat", "lon", "shape", "spots", "hours"}:
        said.append(
            message("council_changed_rules", "The council changed the rules of {area}.", area=area.name)
        )
    return AreaChange(area, fields, joined(said), was_at)


def close(db: Session, city: City, code: str, new: ClosureIn, order: Confirmation) -> ChangedSpots:
    area = _locked(db, city, code)
    closure = _add(db, city, Closure, area, new)
    return _settled(db, city, closure, _closing(city, area, closure), order)


def close_areas(db: Session, city: City, new: ClosuresIn, order: Confirmation) -> NewClosures:
    areas = named_areas(db, new.areas, "areas")
    lock_for_change(db, city, areas)
    closures = {area: _add(db, city, Closure, area, new) for area in areas}
    affected = settle(Outcome(db, city), [_closing(city, *pair) for pair in closures.items()], order)
    shown = [SpotChangeOut.of(closure, area.code, city) for area, closure in closures.items()]
    for each in shown:
        record(db, "close_area", each.area, each.model_dump(mode="json", exclude={"area", "reason"}))
    return NewClosures(**dict(affected), closures=shown)


def change_closure(
    db: Session, city: City, code: str, closure_id: UUID, patch: ClosurePatch, order: Confirmation
) -> ChangedSpots:
    area = _locked(db, city, code)
    closure = get_spot_change(db, Closure, area, closure_id)
    was = closure.starts_at, closure.ends_at
    closure.starts_at, closure.ends_at = _span(city, patch.start or was[0], patch.end or was[1])
    closure.reason = patch.reason or closure.reason
    if "spots" in patch.model_fields_set:
        closure.spots = patch.spots
    return _settled(db, city, closure, _closing(city, area, closure, was), order)


def alike_to(closure: SpotChange) -> list[ColumnElement[bool]]:
    """The closures, at any area, for the same time and reason."""
    return [
        Closure.starts_at == closure.starts_at,
        Closure.ends_at == closure.ends_at,
        Closure.reason == closure.reason,
    ]


def reopen(db: Session, city: City, code: str, closure_id: UUID, everywhere: bool) -> ChangedSpots:
    closure = get_spot_change(db, Closure, get_area(db, code), closure_id)
    alike = (
        select(Closure, Area)
        .join(Area)
        .where(*(alike_to(closure) if everywhere else [Closure.id == closure.id]))
    )
    lock_for_change(db, city, {area for _, area in db.execute(alike)})
    changes = []
    for each, area in db.execute(alike.execution_options(populate_existing=True)).all():
        db.delete(each)
        reason = message("council_reopened", "The council lifted a closure of {area}.", area=area.name)
        changes.append(AreaChange(area, ["closures"], reason, during=(each.starts_at, each.ends_at)))
    affected = settle(Outcome(db, city), changes, _GO_AHEAD)
    return ChangedSpots(**dict(SpotChangeOut.of(closure, code, city)), **dict(affected))


def add_spots(db: Session, city: City, code: str, new: ClosureIn) -> SpotChange:
    area = _locked(db, city, code)
    reason = message("council_added_spots", "The council added temporary spots at {area}.", area=area.name)
    spots = _add(db, city, TemporarySpots, area, new)
    settle(Outcome(db, city), [AreaChange(area, ["spots"], reason)], _GO_AHEAD)
    return spots


def remove_spots(db: Session, city: City, code: str, spots_id: UUID, order: Confirmation) -> ChangedSpots:
    area = _locked(db, city, code)
    db.delete(spots := get_spot_change(db, TemporarySpots, area, spots_id))
    reason = message(
        "council_removed_spots", "The council took away temporary spots at {area}.", area=area.name
    )
    return _settled(db, city, spots, AreaChange(area, ["spots"], reason), order)


def get_spot_change(db: Session, kind: type[SpotChange], area: Area, change_id: UUID) -> SpotChange:
    change = db.get(kind, change_id)
    if change is None or change.area_id != area.id:
        raise not_found(
            message("spot_change_unknown", "There is no {id} at {area}.", id=change_id, area=area.name)
        )
    return change


def _locked(db: Session, city: City, code: str) -> Area:
    area = get_area(db, code)
    lock_for_change(db, city, [area])
    return area


def _patched(city: City, area: Area, patch: AreaPatch) -> AreaChange:
    before = AreaOut.of(area)
    was_at = position(area)
    patch.apply_to(area)
    if (area.lat is None) != (area.lon is None):
        raise invalid(
            "lat" if area.lat is None else "lon",
            message(
                "area_needs_both_coordinates",
                "{area} has no position yet. Give both lat and lon.",
                area=area.name,
            ),
        )
    if patch.hours:
        require_holidays(area, city)
    # Sending the same hours again is a way to clear bookings that an older reading of them let in.
    fields = [
        name
        for name in patch.model_fields_set
        if name == "hours" or getattr(patch, name) != getattr(before, name)
    ]
    return area_change(area, fields, before.name, was_at)


def _shown(city: City, area: Area, affected: Affected) -> ChangedArea:
    return ChangedArea(**dict(AreaOut.of(area)), **dict(Timetable.of_hours(area, city)), **dict(affected))


def _settled(
    db: Session, city: City, spots: SpotChange, change: AreaChange, order: Confirmation
) -> ChangedSpots:
    affected = settle(Outcome(db, city), [change], order)
    return ChangedSpots(**dict(SpotChangeOut.of(spots, change.area.code, city)), **dict(affected))


def _closing(city: City, area: Area, closure: SpotChange, was: Span | None = None) -> AreaChange:
    what: str = area.name
    if closure.spots is not None:
        what = plural(
            "spots_at_area",
            "{count} spot at {area}",
            "{count} spots at {area}",
            count=closure.spots,
            area=area.name,
        )
    reason = message(
        "council_closed", "The council closed {what} {when}", what=what, when=describe_change(city, closure)
    )
    edges = [closure.starts_at, closure.ends_at, *(was or ())]
    return AreaChange(area, ["closures"], reason, during=(min(edges), max(edges)))


def _span(city: City, first: datetime, last: datetime) -> Span:
    start, end = city.instant(first, "start"), city.instant(last, "end")
    if end <= start:
        raise invalid("end", message("end_not_after_start", "{end} is not after start.", end=city.spelt(end)))
    if end <= clock.now():
        raise Problem(
            422,
            "in_the_past",
            message("time_in_the_past", "{time} is in the past.", time=city.spelt(end)),
            field="end",
        )
    return start, end


def _add(db: Session, city: City, kind: type[SpotChange], area: Area, new: ClosureIn) -> SpotChange:
    start, end = _span(city, new.start, new.end)
    change = kind(area_id=area.id, starts_at=start, ends_at=end, reason=new.reason, spots=new.spots)
    db.add(change)
    return change
