"""The reports, and their downloads."""

from collections.abc import Callable
from typing import Any, Literal

from fastapi import Response

from app.booking.allocations import routes as allocations
from app.booking.allocations.answers import FairnessQuery
from app.core.errors import Model
from app.core.http.downloads import Download
from app.core.http.fields import Input
from app.core.http.periods import Period
from app.core.languages.language import _
from app.exchange.exports import routes as exports
from app.exchange.exports import schemas as files
from app.planning.reports import routes
from app.planning.reports.occupancy import occupancy
from app.planning.reports.schemas import (
    AreaPeriod,
    DriveSuggestion,
    StaySuggestion,
    StreetSuggestion,
    Suggestions,
    UsageQuery,
)
from app.web.council.common import paged, pages_at, show
from app.web.council.week import day_names
from app.web.forms import FormErrors
from app.web.places import area_names
from app.web.visit import Done, Visit

pages = pages_at("/reports")

_EXPORTS: dict[str, tuple[Callable[..., Download], type[Input]]] = {
    "usage": (exports.export_usage, files.UsageExport),
    "spots": (exports.export_spots, files.SpotsExport),
    "fairness": (exports.export_fairness, files.FairnessExport),
    "bookings": (exports.export_bookings, files.BookingsExport),
    "requests": (exports.export_requests, files.RequestsExport),
    "violations": (exports.export_violations, files.RecordsQuery),
}


class _Wanted(Input):
    what: Literal["usage", "spots", "fairness", "bookings", "requests", "violations"]


def _report(visit: Visit, name: str, model: type[Model], make: Callable[[Model], Any]) -> Response:
    """`report` is null where the query is refused."""
    areas, report, (first, last) = area_names(visit.db), None, Period().dates(visit.city)
    with visit.trying():
        first, last = visit.ask(Period).dates(visit.city)
        query = visit.ask(model)
        if getattr(query, "area", None) not in (None, *areas):
            raise FormErrors({"area": _("Choose one of the areas.")})
        report = make(query)
    return show(visit, f"reports/{name}", report=report, areas=areas, first=first, last=last)


@pages.get()
def show_occupancy(visit: Visit) -> Response:
    def make(query: AreaPeriod) -> dict[str, Any]:
        shares = occupancy(visit.db, visit.city, query)
        booked = [hour for (_weekday, hour), share in shares.items() if share]
        hours = range(min(booked), max(booked) + 1) if booked else ()
        return {"shares": shares, "hours": hours, "weekdays": day_names("abbreviated")}

    return _report(visit, "occupancy", AreaPeriod, make)


@pages.get("/usage")
def show_usage(visit: Visit) -> Response:
    def make(query: UsageQuery) -> dict[str, Any]:
        rows = visit.run(routes.report_usage, query=query).items
        if query.by != "hour":
            rows.sort(key=lambda row: (-(row.booked_share or 0), -row.booked_minutes))
        return {"by": query.by, "listed": paged(visit, rows)}

    return _report(visit, "usage", UsageQuery, make)


@pages.get("/spots")
def show_spots(visit: Visit) -> Response:
    def make(query: AreaPeriod) -> Any:
        rows = visit.run(routes.report_spots, query=query).items
        return paged(visit, sorted(rows, key=lambda row: (row.advice == "keep", -row.unmet_share)))

    return _report(visit, "spots", AreaPeriod, make)


@pages.get("/fairness")
def show_fairness(visit: Visit) -> Response:
    def make(query: FairnessQuery) -> Any:
        rows = visit.run(allocations.report_fairness, query=query).items
        return paged(visit, sorted(rows, key=lambda row: (row.period, row.mean_shift_minutes), reverse=True))

    return _report(visit, "fairness", FairnessQuery, make)


@pages.get("/forecast")
def show_forecast(visit: Visit) -> Response:
    def make(query: AreaPeriod) -> Any:
        rows = visit.run(routes.report_forecast, query=query).items
        return {"rows": rows, "listed": paged(visit, sorted(rows, key=lambda row: -row.expected_blocked))}

    return _report(visit, "forecast", AreaPeriod, make)


@pages.get("/suggestions")
def show_suggestions(visit: Visit) -> Response:
    def make(query: Period) -> Any:
        found = visit.run(routes.list_suggestions, query=query)
        return paged(visit, [*found.street, *found.stays, *found.travel_times])

    return _report(visit, "suggestions", Period, make)


@pages.post("/suggestions", again=show_suggestions)
def accept_suggestion(visit: Visit) -> Done:
    if "setting" in visit.form:
        accepted = Suggestions(street=[visit.read(StreetSuggestion)])
    elif "area" in visit.form:
        accepted = Suggestions(stays=[visit.read(StaySuggestion)])
    else:
        accepted = Suggestions(travel_times=[visit.read(DriveSuggestion)])
    visit.run(routes.accept_suggestions, body=accepted)
    return Done(visit.path + visit.here(cursor=None), _("The suggestion is accepted."))


@pages.get("/records")
def show_records(visit: Visit) -> Response:
    return _report(visit, "records", AreaPeriod, lambda query: query)


@pages.get("/download")
def download(visit: Visit) -> Download:
    handler, model = _EXPORTS[visit.ask(_Wanted).what]
    return visit.run(handler, query=visit.ask(model))
