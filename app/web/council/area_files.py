"""Importing areas, with a preview first, and exporting them."""

import re
from types import SimpleNamespace

from fastapi import Response

from app.core.http.downloads import Download
from app.core.languages.language import N_, _
from app.core.languages.messages import translated
from app.exchange.area_files import routes
from app.exchange.area_files.schemas import ExportQuery, Imported, ImportOptions
from app.web import places
from app.web.council.areas import hit_notice
from app.web.council.common import MOST_LISTED, bookings_named, pages_at, show
from app.web.forms import FormErrors
from app.web.visit import Done, Visit

pages = pages_at("/areas")

FIELDS = {
    "code": N_("Code"),
    "name": N_("Name"),
    "spots": N_("Spots"),
    "length": N_("Length of kerb"),
    "lat": N_("Latitude"),
    "lon": N_("Longitude"),
    "hours": N_("Hours"),
    "max_stay_minutes": N_("Longest stay"),
}
"""The fields whose column the form lets the officer name."""
_FURTHER_FIELDS = {
    "mode": N_("How to book"),
    "shape": N_("Outline"),
    "objective": N_("What the night aims for"),
    "cap_minutes": N_("Cap on shifts"),
    "hire_cost": N_("Cost of hired spots"),
    "max_vehicle_length_metres": N_("Longest vehicle"),
    "vehicle_kinds": N_("Kinds of vehicle allowed"),
    "check_in_required": N_("Drivers must check in"),
}
_OPTIONS = {
    "map": N_("The headings of your columns"),
    "crs": N_("Coordinate system"),
    "length_unit": N_("Unit of lengths"),
    "prefix": N_("Prefix for codes"),
    "encoding": N_("Text encoding"),
    "keep_axes": N_("Keep positions as they are"),
}


def _with_option_labels(message: str) -> str:
    """The importer names options as the API does. Here they go by their labels."""
    text = translated(message)
    for option in _OPTIONS.keys() & re.findall(r"the option (\w+)", message):
        *before, after = re.split(rf"\b{option}\b", text)
        text = f"{option.join(before)}\u201c{_(_OPTIONS[option])}\u201d{after}" if before else text
    return text


@pages.get("/export")
def export_areas(visit: Visit) -> Download:
    return visit.run(routes.export_areas, query=visit.ask(ExportQuery))


@pages.get("/import")
def import_form(visit: Visit) -> Response:
    return _page(visit, visit.form.get("draft"), None)


@pages.post("/import", again=import_form, takes_file=True, limiter=routes.council.limiter)
def import_areas(visit: Visit) -> Response | Done:
    file = visit.file()
    if "go" in visit.form:
        done = visit.run(routes.import_areas, query=_options(visit, dry_run=False), file=file)
        notice = _("Imported. Areas added: %(created)d. Areas changed: %(updated)d.") % dict(done)
        return Done("/council/areas", f"{notice} {hit_notice(len(done.bookings))}".strip())
    # The file is kept even if it is refused, so that another option can be tried on it.
    draft, preview = visit.keep_file() if visit.sent.file else visit.form["draft"], None
    with visit.trying():
        preview = visit.run(routes.import_areas, query=_options(visit, dry_run=True), file=file)
    return _page(visit, draft, preview)


def _options(visit: Visit, *, dry_run: bool) -> ImportOptions:
    named = [f"{field}:{heading}" for field in FIELDS if (heading := visit.form.get(f"column_{field}"))]
    return visit.read(ImportOptions, dry_run=dry_run, map=named)


def _page(visit: Visit, draft: str | None, preview: Imported | None) -> Response:
    if visit.problem and visit.problem.code == "bad_file":
        visit.problem = FormErrors({"file": _with_option_labels(visit.problem.detail)})
    new = [change.after for change in preview.changes if change.action == "create"] if preview else []
    return show(
        visit,
        "import",
        draft=draft,
        preview=preview,
        # The page itself lists the bookings, and asks about them.
        notes=[note for note in preview.notes if "the option confirm" not in note] if preview else [],
        hit=bookings_named(visit.db, preview.bookings) if preview and preview.bookings else None,
        pins=places.pins((SimpleNamespace(**area) for area in new), lambda area: ""),
        columns=FIELDS,
        labels=FIELDS | _FURTHER_FIELDS,
        with_option_labels=_with_option_labels,
        most=MOST_LISTED,
    )
