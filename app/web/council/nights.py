"""Each date's night: its progress, each area's outcome, and objectives side by side as dry runs."""

from datetime import date
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from fastapi import Response
from fastapi.responses import JSONResponse
from sqlalchemy import ColumnElement, exists, func, select, true
from sqlalchemy.dialects.postgresql import distinct_on
from sqlalchemy.orm import contains_eager, undefer_group

from app.booking.allocations import routes
from app.booking.allocations.models import Allocation, Run, State
from app.booking.allocations.schemas import AllocationIn, RunOut
from app.booking.requests.models import PENDING, Request
from app.core.errors import not_found
from app.core.http.downloads import Download
from app.core.languages.language import _
from app.core.languages.messages import message
from app.council.areas.models import Area, AreaDay, Mode
from app.exchange.exports import routes as exports
from app.exchange.exports.schemas import ExportQuery
from app.web import places
from app.web.council import night_chart
from app.web.council.common import OBJECTIVES, count, paged, pages_at, show
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = pages_at("/nights")

# For each objective. Nearly all days are proven far sooner, and seven hard ones still end in about a minute.
DRY_RUN_SECONDS = 10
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
    return {
        **visit.db.execute(totals.where(Run.day == day, ~Run.dry_run)).mappings().one(),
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
    return Done(
        f"{pages.prefix}?date={order.date}", _("Requests are closed, and the allocation has started.")
    )


@pages.get("/allocations/{id:uuid}/export")
def export_outcomes(visit: Visit, id: UUID) -> Download:
    return visit.run(exports.export_allocation, id=id, query=ExportQuery(format="xlsx"))


def _run(visit: Visit, run_id: UUID) -> Run:
    if (run := visit.db.get(Run, run_id)) is None:
        raise not_found(message("page_night_unknown", "There is no night {id}.", id=run_id))
    return run


@pages.get("/{id:uuid}")
def show_area_night(visit: Visit, id: UUID) -> Response:
    run = _run(visit, id)
    return show(visit, "night", run=run, out=RunOut.of(run), plan=night_chart.drawn(visit, run))


@pages.get("/{id:uuid}/day")
def export_day(visit: Visit, id: UUID) -> Response:
    run = _run(visit, id)
    day = visit.run(routes.export_day, id=run.allocation_id, code=run.area.code)
    headers = {
        "Content-Disposition": f'attachment; filename="day-{run.day}.json"',
        "Cache-Control": "no-store",
    }
    return JSONResponse(day.model_dump(), headers=headers)


@pages.get("/compare")
def compare(visit: Visit) -> Response:
    day, areas = visit.day(visit.city.last_closed_date()), _nightly(visit)
    code = visit.query.get("area", "")
    objective = func.coalesce(Run.options["objective"].as_string(), Run.outcome["objective"].as_string())
    latest = (
        select(Run)
        .where(Run.day == day, Run.area.has(Area.code == code))
        .options(undefer_group("plan"))
        .order_by(Run.dry_run, objective, Run.id.desc())
        .ext(distinct_on(Run.dry_run, objective))
    )
    rows = [(run, RunOut.of(run), night_chart.largest_shift(run)) for run in visit.db.scalars(latest)]
    rows.sort(key=lambda row: (row[0].dry_run, list(OBJECTIVES).index(row[1].objective)))
    return show(visit, "compare", day=day, areas=areas, code=code if code in areas else None, rows=rows)


@pages.post("/compare", again=compare)
def start_dry_runs(visit: Visit) -> Done:
    if (code := visit.form.get("area", "").strip()) not in _nightly(visit):
        raise FormErrors({"area": _("Choose one of the nightly areas.")})
    order = visit.read(AllocationIn, areas=[code], dry_run=True, seconds=DRY_RUN_SECONDS)
    for objective in OBJECTIVES:
        started = visit.run(routes.start_allocation, body=order.model_copy(update={"objective": objective}))
        # One lottery for all, so that only the objective differs.
        order.seed = started.seed
    path = f"{pages.prefix}/compare?{urlencode({'date': order.date, 'area': code})}"
    return Done(path, _("The dry runs have started. They change no booking."))


def _nightly(visit: Visit) -> dict[str, str]:
    return places.area_names(visit.db, Area.mode == Mode.NIGHTLY)
