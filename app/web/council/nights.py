"""Each date's night: its progress, each area's outcome, and the answers to its rounds."""

from datetime import date
from typing import Any
from uuid import UUID

from fastapi import Response
from fastapi.responses import JSONResponse
from sqlalchemy import ColumnElement, exists, func, select, true
from sqlalchemy.orm import contains_eager

from app.booking.allocations import routes
from app.booking.allocations.models import Allocation, Run, State
from app.booking.allocations.planned_day import PlannedDay
from app.booking.allocations.schemas import AllocationIn, RunOut
from app.booking.requests.models import PENDING, Request
from app.booking.tour_requests import routes as rounds
from app.booking.tour_requests.models import TourRequest
from app.booking.tour_requests.schemas import TourRequestQuery
from app.core.errors import not_found
from app.core.http.downloads import Download
from app.core.languages.language import _
from app.core.languages.messages import message
from app.council.areas.models import Area, AreaDay, Mode
from app.council.carriers.models import Carrier
from app.exchange.exports import routes as exports
from app.exchange.exports.schemas import ExportQuery
from app.web import places
from app.web.council import night_chart
from app.web.council.common import ROWS_A_PAGE, carrier_names, count, paged, pages_at, show
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = pages_at("/nights")

_FIGURES = "confirmed", "moved", "declined", "total_shift"


def _figure(name: str) -> ColumnElement[int]:
    return func.coalesce(Run.outcome[name].as_integer(), 0)


def summary(visit: Visit, day: date) -> dict[str, Any]:
    """For `parts.night`."""
    start, end = visit.city.span_of(day)
    done = Run.state == State.DONE
    totals = select(
        func.count().label("areas"),
        func.count().filter(done).label("done"),
        func.count().filter(Run.state == State.FAILED).label("failed"),
        *(func.coalesce(func.sum(_figure(name)).filter(done), 0).label(name) for name in _FIGURES),
    )
    figures = visit.db.execute(totals.where(Run.day == day, ~Run.dry_run)).mappings().one()
    by_status = select(TourRequest.status, func.count()).where(TourRequest.day == day)
    return {
        **figures,
        "running": figures["done"] < figures["areas"],
        "rounds": dict(visit.db.execute(by_status.group_by(TourRequest.status)).all()),
        "day": day,
        "pending": count(visit.db, Request, PENDING, Request.earliest >= start, Request.earliest < end),
        "cutoff": visit.city.cutoff_for(day),
        "closed": day <= visit.city.last_closed_date(),
    }


@pages.get()
def show_night(visit: Visit) -> Response:
    city, day = visit.city, visit.day(visit.city.last_closed_date())
    runs = (
        select(Run)
        .join(Run.area)
        .options(contains_eager(Run.area))
        .where(Run.day == day, ~Run.dry_run, places.matching(visit.query.get("q", ""), true()))
        .order_by(
            Run.state != State.FAILED, -_figure("declined"), -_figure("total_shift"), *places.BY_NAME, Run.id
        )
    )
    listed = paged(visit, runs)
    closed = exists().where(AreaDay.area_id == Area.id, AreaDay.day == day)
    still_open = count(visit.db, Area, Area.mode == Mode.NIGHTLY, ~closed)
    started = select(Allocation).where(Allocation.day == day, ~Allocation.dry_run).order_by(Allocation.id)
    return show(
        visit,
        "nights",
        day=day,
        night=summary(visit, day),
        listed=listed,
        runs=[(run, RunOut.of(run)) for run in listed.items],
        can_start=still_open and city.today() <= day <= city.last_date(),
        allocations=visit.db.scalars(started).all(),
    )


@pages.post("/allocate", again=show_night)
def allocate(visit: Visit) -> Done:
    order = visit.read(AllocationIn)
    if not any(visit.form.getlist("sure")):
        raise FormErrors({"sure": _("Tick the box to close the requests.")})
    visit.run(routes.start_allocation, body=order)
    return Done(f"{pages.prefix}?date={order.date}", _("Requests are closed, and planning has started."))


@pages.get("/rounds")
def list_rounds(visit: Visit) -> Response:
    day = visit.day(visit.city.last_closed_date())
    query = visit.ask(TourRequestQuery, date=day.isoformat(), limit=ROWS_A_PAGE)
    listed = visit.run(rounds.list_all_tour_requests, query=query)
    carriers = carrier_names(visit.db, Carrier.id.in_({each.carrier for each in listed.items}))
    return show(visit, "night_rounds", day=day, listed=listed, carriers=carriers)


@pages.get("/allocations/{id:uuid}/export")
def export_outcomes(visit: Visit, id: UUID) -> Download:
    return visit.run(exports.export_allocation, id=id, query=ExportQuery(format="xlsx"))


def get_run(visit: Visit, run_id: UUID) -> Run:
    if (run := visit.db.get(Run, run_id)) is None:
        raise not_found(message("page_night_unknown", "There is no overnight plan {id}.", id=run_id))
    return run


@pages.get("/{id:uuid}")
def show_area_night(visit: Visit, id: UUID) -> Response:
    run = get_run(visit, id)
    planned, plan = PlannedDay.of(run), night_chart.drawn(visit, run)
    return show(visit, "night", run=run, out=RunOut.of(run), plan=plan, sharing=planned and planned.day)


@pages.get("/{id:uuid}/day")
def export_day(visit: Visit, id: UUID) -> Response:
    run = get_run(visit, id)
    day = visit.run(routes.export_day, id=run.allocation_id, code=run.area.code)
    headers = {
        "Content-Disposition": f'attachment; filename="day-{run.day}.json"',
        "Cache-Control": "no-store",
    }
    return JSONResponse(day.model_dump(), headers=headers)
