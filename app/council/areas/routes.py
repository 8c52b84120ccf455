"""An area's routes. Files of areas come and go through `app.exchange.area_files`."""

from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select

from app.booking.area_changes import service as area_changes
from app.booking.area_changes.schemas import ChangedArea, ChangedSpots, Confirmation
from app.booking.bookings import availability
from app.booking.bookings.schemas import AreaSearch, AvailabilityOut, AvailabilityQuery, FoundArea
from app.core.http.paging import Page, PageQuery, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.council.areas import service, travel
from app.council.areas.models import Area, Closure, SpotChange, TemporarySpots, TravelTime
from app.council.areas.schemas import (
    AreaIn,
    AreaOut,
    AreaPatch,
    ClosureIn,
    Drive,
    SpotChangeOut,
    Stored,
    TemporarySpotsIn,
    TravelTimesIn,
)
from app.council.carriers.service import named_vehicle

anyone = Router("Areas", *Role, prefix="/v1")
council = Router("Council: areas", Role.ADMIN, prefix="/v1/admin")

Confirm = Annotated[Confirmation, Query()]


@anyone.get("/areas")
def list_areas(call: Call, query: Annotated[PageQuery, Query()]) -> Page[AreaOut]:
    return paginate(call.db, select(Area), [Area.code], query, AreaOut.of)


@anyone.get("/areas/{code}")
def get_area(call: Call, code: str) -> AreaOut:
    return AreaOut.of(service.get_area(call.db, code))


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
    return availability.availability(call.db, call.city, area, day, query.minutes)


@anyone.get("/search/areas")
def search_areas(call: Call, query: Annotated[AreaSearch, Query()]) -> Page[FoundArea]:
    """Areas near a point, nearest first, or free at a time, or both."""
    vehicle = named_vehicle(call.db, call.carrier, query.vehicle) if query.vehicle else None
    return availability.search_areas(call.db, call.city, query, vehicle)


@council.post("/areas")
def add_area(call: Call, body: AreaIn) -> AreaOut:
    return AreaOut.of(service.add_area(call.db, body))


@council.patch("/areas/{code}")
def change_area(call: Call, code: str, query: Confirm, body: AreaPatch) -> ChangedArea:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` and lists them."""
    return area_changes.change_area(call.db, call.city, code, body, query.confirm)


@council.post("/areas/{code}/closures")
def close_area(call: Call, code: str, query: Confirm, body: ClosureIn) -> ChangedSpots:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` and lists them."""
    return area_changes.close(call.db, call.city, code, body, query.confirm)


@council.delete("/areas/{code}/closures/{id}")
def remove_closure(call: Call, code: str, id: UUID) -> SpotChangeOut:
    return SpotChangeOut.of(area_changes.reopen(call.db, call.city, code, id), code, call.city)


@council.post("/areas/{code}/temporary-spots")
def add_temporary_spots(call: Call, code: str, body: TemporarySpotsIn) -> SpotChangeOut:
    """Spots on top of the area's own, within its opening hours, such as those that `hire` asks for."""
    return SpotChangeOut.of(area_changes.add_spots(call.db, call.city, code, body), code, call.city)


@council.delete("/areas/{code}/temporary-spots/{id}")
def remove_temporary_spots(call: Call, code: str, id: UUID, query: Confirm) -> ChangedSpots:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` and lists them."""
    return area_changes.remove_spots(call.db, call.city, code, id, query.confirm)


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
