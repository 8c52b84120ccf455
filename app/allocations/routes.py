from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select

from app.allocations import service
from app.allocations.models import Allocation
from app.allocations.schemas import AllocationIn, AllocationOut, AllocationQuery, RunDetail
from app.core.auth import Call, Role
from app.core.paging import Page, paginate
from app.core.routing import Router

council = Router("Council: the night", Role.ADMIN, prefix="/v1/admin/allocations")


@council.post(status=202)
def start_allocation(call: Call, body: AllocationIn) -> AllocationOut:
    """Closes the date's requests and allocates it now, ahead of the cutoff.

    A day already allocated stays as it is. A dry run changes nothing: it solves the date's requests again,
    as if they had no slots yet.
    """
    return AllocationOut.of(service.start_allocation(call.db, call.city, body), call.city)


@council.get()
def list_allocations(call: Call, query: Annotated[AllocationQuery, Query()]) -> Page[AllocationOut]:
    """Oldest first, with those that the cutoff started."""
    rows = select(Allocation).where(Allocation.day == query.date) if query.date else select(Allocation)
    return paginate(call.db, rows, [Allocation.id], query, lambda row: AllocationOut.of(row, call.city))


@council.get("/{id}")
def get_allocation(call: Call, id: UUID) -> AllocationOut:
    return AllocationOut.of(service.get_allocation(call.db, id), call.city)


@council.get("/{id}/areas/{code}")
def get_plan(call: Call, id: UUID, code: str) -> RunDetail:
    """One area's slots, and the day that was solved."""
    return service.run_detail(call.city, service.get_allocation(call.db, id), code)
