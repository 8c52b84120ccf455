from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.areas.schemas import AreaPatch, ClosureIn, SpotChangeOut, TemporarySpotsIn
from app.core.auth import Call, Role
from app.core.routing import Router
from app.street import service
from app.street.schemas import ChangedArea, ChangedSpots, Confirmation

council = Router("Council: areas", Role.ADMIN, prefix="/v1/admin/areas/{code}")

Confirm = Annotated[Confirmation, Query()]


@council.patch()
def change_area(call: Call, code: str, query: Confirm, body: AreaPatch) -> ChangedArea:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` and lists them."""
    return service.change_area(call.db, call.city, code, body, query.confirm)


@council.post("/closures")
def close_area(call: Call, code: str, query: Confirm, body: ClosureIn) -> ChangedSpots:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` and lists them."""
    return service.close(call.db, call.city, code, body, query.confirm)


@council.delete("/closures/{id}")
def remove_closure(call: Call, code: str, id: UUID) -> SpotChangeOut:
    return SpotChangeOut.of(service.reopen(call.db, call.city, code, id), code, call.city)


@council.post("/temporary-spots")
def add_temporary_spots(call: Call, code: str, body: TemporarySpotsIn) -> SpotChangeOut:
    """Spots on top of the area's own, within its opening hours, such as those that `hire` asks for."""
    return SpotChangeOut.of(service.add_spots(call.db, call.city, code, body), code, call.city)


@council.delete("/temporary-spots/{id}")
def remove_temporary_spots(call: Call, code: str, id: UUID, query: Confirm) -> ChangedSpots:
    """Where confirmed bookings would be hit, answers 409 `bookings_affected` and lists them."""
    return service.remove_spots(call.db, call.city, code, id, query.confirm)
