from typing import Annotated

from fastapi import Query
from sqlalchemy import select

from app.areas import service, travel
from app.areas.models import Area, Closure, SpotChange, TemporarySpots, TravelTime
from app.areas.schemas import AreaIn, AreaOut, Drive, SpotChangeOut, Stored, TravelTimesIn
from app.core.auth import Call, Role
from app.core.paging import Page, PageQuery, paginate
from app.core.routing import Router

anyone = Router("Areas", *Role, prefix="/v1/areas")
council = Router("Council: areas", Role.ADMIN, prefix="/v1/admin")


@anyone.get()
def list_areas(call: Call, query: Annotated[PageQuery, Query()]) -> Page[AreaOut]:
    return paginate(call.db, select(Area), [Area.code], query, AreaOut.of)


@anyone.get("/{code}")
def get_area(call: Call, code: str) -> AreaOut:
    return AreaOut.of(service.get_area(call.db, code))


def _changes(call: Call, kind: type[SpotChange], code: str, query: PageQuery) -> Page[SpotChangeOut]:
    rows, order = service.coming_changes(kind, service.get_area(call.db, code)), [kind.starts_at, kind.id]
    return paginate(call.db, rows, order, query, lambda row: SpotChangeOut.of(row, code, call.city))


@anyone.get("/{code}/closures")
def list_closures(call: Call, code: str, query: Annotated[PageQuery, Query()]) -> Page[SpotChangeOut]:
    """Those in force or still to come."""
    return _changes(call, Closure, code, query)


@anyone.get("/{code}/temporary-spots")
def list_temporary_spots(call: Call, code: str, query: Annotated[PageQuery, Query()]) -> Page[SpotChangeOut]:
    """Those in force or still to come."""
    return _changes(call, TemporarySpots, code, query)


@council.post("/areas")
def add_area(call: Call, body: AreaIn) -> AreaOut:
    return AreaOut.of(service.add_area(call.db, body))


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
