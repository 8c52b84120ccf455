"""Requests and rounds from a spreadsheet, with a preview first, and spreadsheets to download."""

from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Response

from app.core.errors import Problem
from app.core.http.downloads import Download
from app.core.languages import language
from app.core.languages.language import N_, ngettext
from app.core.languages.messages import plural
from app.exchange.exports import routes as exports
from app.exchange.exports.schemas import BookingsExport, RequestsExport
from app.exchange.uploads import routes
from app.exchange.uploads.schemas import DatedUploadQuery, TemplateQuery
from app.web.carrier.common import address, group, marking
from app.web.carrier.rounds import after_sending_rounds
from app.web.places import area_names
from app.web.visit import Done, Visit

Result = TypeVar("Result")

pages = group()

# More than anybody checks by eye. Rows with a warning are shown besides.
ROWS_PREVIEWED = 300
COLUMNS = {
    "area": N_("Area"),
    "date": N_("Date"),
    "window": N_("Window of arrival"),
    "earliest": N_("Earliest arrival"),
    "latest": N_("Latest arrival"),
    "minutes": N_("Minutes"),
    "vehicle": N_("Van"),
}
"""Those whose heading the form lets the dispatcher name."""
_OPTIONS = ("date", "date_order", "encoding", "ignored", *(f"column_{name}" for name in COLUMNS))


def _upload(visit: Visit, handler: Callable[..., Result]) -> Result:
    """Only the preview's own form, which names the file that it kept, stores anything."""
    named = [
        f"{name}:{heading}" for name in COLUMNS if (heading := visit.form.get(f"column_{name}", "").strip())
    ]
    ignored = [line.strip() for line in visit.form.get("ignored", "").splitlines() if line.strip()]
    query = visit.read(DatedUploadQuery, dry_run=not visit.form.get("draft"), map=named, ignore=ignored)
    try:
        with marking({"bad_file": "file"}):
            return visit.run(handler, query=query, file=visit.file())
    except Problem as problem:
        if count := problem.extra.get("faults"):
            problem.detail = plural(
                "page_file_has_faults",
                "The file has {count} fault, so nothing was stored. Correct it, and try again.",
                "The file has {count} faults, so nothing was stored. Correct them, and try again.",
                count=count,
            )
        raise


def _form(visit: Visit, kind: str) -> Response:
    faults = visit.problem.extra.get("errors", []) if visit.problem else []
    return visit.page("carrier/upload.html", kind=kind, faults=faults, columns=COLUMNS)


def _preview(visit: Visit, kind: str, **values: Any) -> Response:
    kept = {name: visit.form.get(name, "") for name in _OPTIONS}
    kept["draft"] = visit.keep_file()
    return visit.page("carrier/preview.html", kind=kind, kept=kept, areas=area_names(visit.db), **values)


@pages.get("/requests/upload")
def requests_form(visit: Visit) -> Response:
    return _form(visit, "requests")


@pages.post("/requests/upload", again=requests_form, takes_file=True, limiter=routes.carrier.limiter)
def upload_requests(visit: Visit) -> Response | Done:
    read = _upload(visit, routes.upload_requests)
    if read.dry_run:
        warned = [row for row in read.items[ROWS_PREVIEWED:] if row.warnings]
        shown = read.items[:ROWS_PREVIEWED] + warned[:ROWS_PREVIEWED]
        return _preview(visit, "requests", read=read, shown=shown)
    notice = ngettext("%(num)d request is sent.", "%(num)d requests are sent.", read.created)
    first = min((row.date for row in read.items), default=None)
    return Done(address("/requests", date=first), notice % {"num": read.created})


@pages.get("/tours/upload")
def tours_form(visit: Visit) -> Response:
    return _form(visit, "tours")


@pages.post("/tours/upload", again=tours_form, takes_file=True, limiter=routes.carrier.limiter)
def upload_tours(visit: Visit) -> Response | Done:
    read = _upload(visit, routes.upload_tours)
    if read.dry_run:
        return _preview(visit, "tours", read=read, shown=read.items[:ROWS_PREVIEWED])
    return after_sending_rounds(read)


def _template(visit: Visit, handler: Callable[..., Download]) -> Download:
    spoken = language.current()[:2]
    return visit.run(
        handler, query=visit.ask(TemplateQuery, language=spoken if spoken in ("es", "fr") else "en")
    )


@pages.get("/requests/template")
def get_requests_template(visit: Visit) -> Download:
    return _template(visit, routes.get_requests_template)


@pages.get("/tours/template")
def get_tours_template(visit: Visit) -> Download:
    return _template(visit, routes.get_tours_template)


@pages.get("/requests/export")
def export_requests(visit: Visit) -> Download:
    return visit.run(exports.export_my_requests, query=visit.ask(RequestsExport))


@pages.get("/bookings/export")
def export_bookings(visit: Visit) -> Download:
    return visit.run(exports.export_my_bookings, query=visit.ask(BookingsExport))
