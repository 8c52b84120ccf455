from typing import Annotated
from uuid import UUID

from fastapi import Query
from sqlalchemy import select
from sqlalchemy.orm import selectinload

from app.booking.allocations import explaining, fairness, service, starting
from app.booking.allocations.answers import ExplanationOut, FairnessOut, FairnessQuery
from app.booking.allocations.models import Allocation
from app.booking.allocations.schemas import (
    AllocationIn,
    AllocationOut,
    AllocationQuery,
    DayFile,
    GroupFile,
    ProgressOut,
    RunDetail,
)
from app.booking.requests.service import get_request
from app.core.http.paging import Page, paginate
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role

council = Router("Council: the night", Role.ADMIN, prefix="/v1/admin")
carrier = Router("Requests", Role.CARRIER, prefix="/v1")


@council.post("/allocations", status=202)
def start_allocation(call: Call, body: AllocationIn) -> AllocationOut:
    """Closes the date's requests and allocates it now, ahead of the cutoff.

    A day already allocated stays as it is. A dry run changes nothing: it solves the date's requests again,
    as if they had no slots yet.
    """
    return AllocationOut.with_areas(starting.start_allocation(call.db, call.city, body), call.city)


@council.get("/allocations")
def list_allocations(call: Call, query: Annotated[AllocationQuery, Query()]) -> Page[AllocationOut]:
    """Oldest first, with those that the cutoff started."""
    rows = select(Allocation).options(selectinload(Allocation.runs))
    rows = rows.where(Allocation.day == query.date) if query.date else rows
    return paginate(
        call.db, rows, [Allocation.id], query, lambda row: AllocationOut.with_areas(row, call.city)
    )


@council.get("/allocations/{id}")
def get_allocation(call: Call, id: UUID) -> AllocationOut:
    return AllocationOut.with_areas(service.get_allocation(call.db, id), call.city)


@council.get("/allocations/{id}/progress")
def get_progress(call: Call, id: UUID) -> ProgressOut:
    """The allocation without its areas, for watching a large night."""
    return service.progress(call.db, call.city, service.get_allocation(call.db, id))


@council.get("/allocations/{id}/areas/{code}")
def get_plan(call: Call, id: UUID, code: str) -> RunDetail:
    """One area's slots, with the day and the seed that it was solved from."""
    return service.run_detail(call.city, service.get_run(call.db, id, code))


@council.get("/allocations/{id}/areas/{code}/day")
def export_day(call: Call, id: UUID, code: str) -> DayFile:
    """What the area was solved from, as a file for `baybook solve`."""
    return service.day_file(service.get_run(call.db, id, code))


@council.get("/allocations/{id}/areas/{code}/group")
def export_group(call: Call, id: UUID, code: str) -> GroupFile:
    """The area with those that vehicles link to it, as a file for `baybook solve-group`."""
    return service.group_file(call.db, service.get_run(call.db, id, code))


@council.get("/reports/fairness")
def report_fairness(call: Call, query: Annotated[FairnessQuery, Query()]) -> FairnessOut:
    """The nights' shift and declines, by carrier and period."""
    return fairness.fairness_report(call.db, call.city, query, None)


@carrier.get("/reports/fairness")
def report_my_fairness(call: Call, query: Annotated[FairnessQuery, Query()]) -> FairnessOut:
    """Your own shift and declines, by period."""
    return fairness.fairness_report(call.db, call.city, query, call.carrier)


@carrier.get("/requests/{id}/explanation")
def explain_request(call: Call, id: UUID) -> ExplanationOut:
    """Why the night moved or declined it: how full its window was, and which times and areas had room."""
    return explaining.explain(call.db, call.city, get_request(call.db, call.carrier, id))
