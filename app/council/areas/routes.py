"""An area's routes. Files of areas come and go through `app.exchange.area_files`."""

from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select

from app.booking.area_changes import service as area_changes
from app.booking.area_changes.schemas import (
    AreasPatch,
    ChangedArea,
    ChangedAreas,
    ChangedSpots,
    ClosuresIn,
    Confirmation,
    Lifting,
    NewArea,
    NewClosures,
)
from app.booking.bookings import availability
from app.booking.bookings.schemas import AreaSearch, AvailabilityOut, AvailabilityQuery, FoundArea
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.areas import service, travel
from app.council.areas.hours import require_holidays
from app.council.areas.models import IN_SERVICE, Area, Closure, SpotChange, TemporarySpots, TravelTime
from app.council.areas.schemas import (
    AreaIn,
    AreaListQuery,
    AreaOut,
    AreaPatch,
    ClosureIn,
    ClosurePatch,
    Drive,
    SpotChangeOut,
    Stored,
    TemporarySpotsIn,
    TravelTimesIn,
)
from app.council.areas.timetable import Timetable
from app.council.carriers.service import named_vehicle

anyone = Router("Areas", *Role, prefix="/v1")
council = Router("Council: areas", Role.ADMIN, prefix="/v1/admin")

Confirm = Annotated[Confirmation, Query()]


@anyone.get("/areas")
def list_areas(call: Call, query: Annotated[AreaListQuery, Query()]) -> Page[AreaOut]:
    rows = select(Area).where(~IN_SERVICE if query.retired else IN_SERVICE)
    return paginate(call.db, rows, [Area.code], query, AreaOut.of)


@anyone.get("/areas/{code}")
def get_area(call: Call, code: str) -> AreaOut:
    return AreaOut.of(service.get_area(call.db, code))


@anyone.get("/areas/{code}/hours")
def get_hours(call: Call, code: str) -> Timetable:
    """What its hours come to in the coming week, and on the public holidays of the coming year."""
    return Timetable.of_hours(service.get_area(call.db, code), call.city)


def _changes(call: Call, kind: type[SpotChange], code: str, query: PageQuery) -> Page[SpotChangeOut]:
    rows, order = service.coming_changes(kind, service.get_area(call.db, code)), [kind.starts_at, kind.id]
    return paginate(call.db, rows, order, query, lambda row: SpotChangeOut.of(row, code, call.city))


@anyone.get("/areas/{code}/closures")
def list_closures(call: Call, code: str, query: Annotated[PageQuery, Query()]) -> Page[SpotChangeOut]:
    """Those in force or still to come."""
    return _changes(call, Closure, code, query)


@anyone.get("/areas/{code}/temporary-spots")
def list_temporary_spots(call: Call, code: str, query: Annotated[PageQuery, Query()]) -> Page[SpotChangeOut]:
    """Those in force or still to come."""
    return _changes(call, TemporarySpots, code, query)


@anyone.get("/areas/{code}/availability")
def get_availability(call: Call, code: str, query: Annotated[AvailabilityQuery, Query()]) -> AvailabilityOut:
    """The longest windows of the date with a spot free throughout, none shorter than `minutes`."""
    area, day = service.get_area(call.db, code), query.date or call.city.today()
    return availability.availability(call.db, call.city, area, day, query.minutes, query.vehicle_kind)


@anyone.get("/search/areas")
def search_areas(call: Call, query: Annotated[AreaSearch, Query()]) -> Page[FoundArea]:
    """Areas near a point, nearest first, or free at a time, or both."""
    vehicle = named_vehicle(call.db, call.carrier, query.vehicle) if query.vehicle else None
    return availability.search_areas(call.db, call.city, query, vehicle)


@council.post("/areas")
def add_area(call: Call, body: AreaIn) -> NewArea:
    """The reply shows the week and the holidays that its hours come to."""
    area = service.add_area(call.db, body)
    require_holidays(area, call.city)
    return NewArea(**dict(AreaOut.of(area)), **dict(Timetable.of_hours(area, call.city)))


@council.patch("/areas", audit=False)
def change_areas(call: Call, query: Confirm, body: AreasPatch) -> ChangedAreas:
    """The same change to many areas, all or nothing. Like one to a single area, it may need `confirm`."""
    return area_changes.change_areas(call.db, call.city, body, query)


@council.patch("/areas/{code}")
def change_area(call: Call, code: str, query: Confirm, body: AreaPatch) -> ChangedArea:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` with them and their `fates`."""
    return area_changes.change_area(call.db, call.city, code, body, query)


@council.delete("/areas/{code}")
def retire_area(call: Call, code: str, query: Confirm) -> ChangedArea:
    """It keeps its history, and takes no more stays. Where bookings would be hit, it needs `confirm`."""
    return area_changes.retire(call.db, call.city, code, query)


@council.post("/areas/{code}/restore", status=200)
def restore_area(call: Call, code: str) -> ChangedArea:
    """Brings a retired area back, with its series and the slots that it had cancelled."""
    return area_changes.bring_back(call.db, call.city, code)


@council.post("/closures", audit=False)
def close_areas(call: Call, query: Confirm, body: ClosuresIn) -> NewClosures:
    """Closes many areas in one act, so that no booking is moved from one of them to another."""
    return area_changes.close_areas(call.db, call.city, body, query)


@council.post("/areas/{code}/closures")
def close_area(call: Call, code: str, query: Confirm, body: ClosureIn) -> ChangedSpots:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` with them and their `fates`."""
    return area_changes.close(call.db, call.city, code, body, query)


@council.patch("/areas/{code}/closures/{id}")
def change_closure(call: Call, code: str, id: UUID, query: Confirm, body: ClosurePatch) -> ChangedSpots:
    """Slots that it no longer takes go back to their holders. Where it hits others, it needs `confirm`."""
    return area_changes.change_closure(call.db, call.city, code, id, body, query)


@council.delete("/areas/{code}/closures/{id}")
def remove_closure(call: Call, code: str, id: UUID, query: Annotated[Lifting, Query()]) -> ChangedSpots:
    """The slots that it took go back to their holders, ahead of the waiting list."""
    return area_changes.reopen(call.db, call.city, code, id, query.everywhere)


@council.post("/areas/{code}/temporary-spots")
def add_temporary_spots(call: Call, code: str, body: TemporarySpotsIn) -> SpotChangeOut:
    """Spots on top of the area's own, within its opening hours, such as those that `hire` asks for."""
    return SpotChangeOut.of(area_changes.add_spots(call.db, call.city, code, body), code, call.city)


@council.delete("/areas/{code}/temporary-spots/{id}")
def remove_temporary_spots(call: Call, code: str, id: UUID, query: Confirm) -> ChangedSpots:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` with them and their `fates`."""
    return area_changes.remove_spots(call.db, call.city, code, id, query)


@council.put("/travel-times")
def set_travel_times(call: Call, body: TravelTimesIn) -> Stored:
    """Replaces the whole table. Each direction is listed by itself; a pair not listed is estimated."""
    travel.replace_travel_times(call.db, body.items)
    return Stored(count=len(body.items))


@council.get("/travel-times")
def list_travel_times(call: Call, query: Annotated[PageQuery, Query()]) -> Page[Drive]:
    def show(row: TravelTime) -> Drive:
        return Drive.model_validate({"from": row.origin.code, "to": row.goal.code, "minutes": row.minutes})

    return paginate(call.db, select(TravelTime), [TravelTime.from_id, TravelTime.to_id], query, show)
