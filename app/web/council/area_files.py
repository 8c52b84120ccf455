"""Importing areas, with a preview first, and exporting them."""

import re
from collections import Counter
from typing import Any

from fastapi import Response
from sqlalchemy import select

from app.core.http.downloads import Download
from app.core.languages.language import N_, _
from app.core.languages.messages import translated
from app.council.areas.models import Area
from app.exchange.area_files import remembering, routes
from app.exchange.area_files.schemas import ExportQuery, FileColumn, Imported, ImportOptions
from app.web.council.areas import hit_notice
from app.web.council.common import MOST_LISTED, bookings_named, pages_at, show
from app.web.council.week import in_words
from app.web.forms import FormErrors, Typed
from app.web.visit import Done, Visit

pages = pages_at("/areas")

FIELDS = {
    "code": N_("Code"),
    "name": N_("Name"),
    "address": N_("Address"),
    "street": N_("Street"),
    "street_type": N_("Kind of street"),
    "house_number": N_("House number"),
    "town": N_("Town"),
    "postcode": N_("Postcode"),
    "use": N_("Who may use it"),
    "active": N_("Whether it is in use"),
    "spots": N_("Spots"),
    "length": N_("Length of kerb"),
    "lat": N_("Latitude"),
    "lon": N_("Longitude"),
    "x": N_("Easting (X)"),
    "y": N_("Northing (Y)"),
    "lat_lon": N_("Latitude and longitude"),
    "lon_lat": N_("Longitude and latitude"),
    "shape": N_("Outline"),
    "hours": N_("Hours"),
    "days": N_("Days of the week"),
    "opens": N_("Opening time"),
    "closes": N_("Closing time"),
    "max_stay_minutes": N_("Longest stay"),
    "mode": N_("How to book"),
}
"""The fields that the officer can give a column."""
_FURTHER_FIELDS = {
    "crs": N_("Coordinate system"),
    "gap_minutes": N_("Gap after each stay, in minutes"),
    "caution": N_("Caution, in minutes"),
    "method": N_("Solver"),
    "objective": N_("What the night aims for"),
    "cap_minutes": N_("Cap on shifts"),
    "hire_cost": N_("Cost of hired spots"),
    "max_vehicle_length_metres": N_("Longest vehicle"),
    "vehicle_kinds": N_("Kinds of vehicle allowed"),
    "check_in_required": N_("Drivers must check in"),
    "no_return_minutes": N_("No return, in minutes"),
    "held_back_percent": N_("Spots held back, in percent"),
    "max_stay_by_kind": N_("Longest booking by kind of vehicle"),
}
_OPTIONS = {
    "map": N_("Read as"),
    "keep": N_("Keep only"),
    "ignore": N_("Does not matter"),
    "crs": N_("Coordinate system"),
    "length_unit": N_("Unit of lengths"),
    "prefix": N_("Prefix for codes"),
    "encoding": N_("Text encoding"),
    "keep_axes": N_("Keep positions as they are"),
}
# The inputs that are about one file's columns, and all that are remembered for the next such file.
_OF_COLUMNS = ("column", "keep")
_REMEMBERED = (*_OF_COLUMNS, "mode", "spot_metres", "length_unit", "prefix", "crs", "keep_axes")
_EXAMPLE = re.compile(r" \((keep|map)=.*?\)(?=[,.] )")


def _with_option_labels(message: str) -> str:
    """The importer names options as the API does. Here they go by their labels."""
    text = _EXAMPLE.sub("", translated(message))
    for option in _OPTIONS.keys() & re.findall(r"the option (\w+)", message):
        label = f"\u201c{_(_OPTIONS[option])}\u201d"
        text = re.sub(rf"(?<=[Oo]p[ct]i[oó]n ){option}\b", label, text)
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
        if key := visit.form.get("headings", "")[:64]:
            remembering.remember(visit.db, key, _choices(visit))
        notice = _("Imported. Areas added: %(created)d. Areas changed: %(updated)d.") % dict(done)
        return Done("/council/areas", f"{notice} {hit_notice(len(done.bookings))}".strip())
    if not visit.sent.file:
        return _page(visit, visit.form["draft"], _preview(visit, file))
    # The file is kept even if it is refused, so that another option can be tried on it.
    draft, typed = visit.keep_file(), _choices(visit)
    _fill_form(visit, {name: [] for name in _OF_COLUMNS})
    preview = _preview(visit, file)
    key = _key(_columns(visit, preview))
    same_file = key == visit.form.get("headings")
    recalled = {} if same_file else remembering.recall(visit.db, key)
    if choices := typed if same_file else recalled | _choices(visit):
        before = visit.form
        _fill_form(visit, choices)
        if recalled or any(before.getlist(name) != visit.form.getlist(name) for name in _OF_COLUMNS):
            visit.problem = None
            preview = _preview(visit, file)
    return _page(visit, draft, preview, recalled=bool(recalled))


def _preview(visit: Visit, file: bytes) -> Imported | None:
    with visit.trying():
        return visit.run(routes.import_areas, query=_options(visit, dry_run=True), file=file)
    return None


def _options(visit: Visit, *, dry_run: bool) -> ImportOptions:
    chosen = [choice.partition(":") for choice in visit.form.getlist("column") if choice]
    return visit.read(
        ImportOptions,
        dry_run=dry_run,
        map=[f"{field}:{heading}" for field, _colon, heading in chosen if field != "ignore"],
        ignore=[heading for field, _colon, heading in chosen if field == "ignore"],
    )


def _choices(visit: Visit) -> remembering.Choices:
    return {name: texts for name in _REMEMBERED if (texts := list(filter(None, visit.form.getlist(name))))}


def _fill_form(visit: Visit, choices: remembering.Choices) -> None:
    others = [(name, text) for name, text in visit.form.multi_items() if name not in choices]
    visit.sent.form = Typed(others + [(name, text) for name, texts in choices.items() for text in texts])


def _columns(visit: Visit, preview: Imported | None) -> list[FileColumn]:
    return (
        preview.file_columns
        if preview
        else visit.problem.extra.get("file_columns", [])
        if visit.problem
        else []
    )


def _key(columns: list[FileColumn]) -> str:
    return remembering.key_of(column.heading for column in columns) if columns else ""


def _as_they_would_be(visit: Visit, preview: Imported) -> list[dict[str, Any]]:
    changed = Area.code.in_([change.code for change in preview.changes if change.action == "update"])
    stored = visit.db.execute(select(Area.code, Area.name, Area.lat, Area.lon, Area.hours).where(changed))
    known = {area["code"]: dict(area) for area in stored.mappings()}
    return [known.get(change.code, {}) | change.after for change in preview.changes]


def _page(visit: Visit, draft: str | None, preview: Imported | None, *, recalled: bool = False) -> Response:
    columns = _columns(visit, preview)
    if visit.problem and visit.problem.code == "bad_file":
        visit.problem = FormErrors({"" if columns else "file": _with_option_labels(visit.problem.detail)})
    _fill_form(visit, {"headings": [_key(columns)]})
    areas = _as_they_would_be(visit, preview) if preview else []
    words = {hours: "; ".join(in_words(hours)) for hours in {area["hours"] for area in areas}}
    read_as = preview.columns.items() if preview else ()
    return show(
        visit,
        "import",
        draft=draft,
        preview=preview,
        recalled=recalled,
        # The page itself lists the bookings, and asks about them.
        notes=[note for note in preview.notes if "the option confirm" not in note] if preview else [],
        hit=bookings_named(visit.db, preview.bookings) if preview and preview.bookings else None,
        pins=[
            {"name": area["name"], "lat": area["lat"], "lon": area["lon"], "note": words[area["hours"]]}
            for area in areas
            if area["lat"] is not None
        ],
        hours=Counter(words[area["hours"]] for area in areas).most_common(),
        columns=columns,
        read_as={heading: field for field, headings in read_as for heading in headings if field != "keep"},
        fields=FIELDS,
        labels=FIELDS | _FURTHER_FIELDS,
        with_option_labels=_with_option_labels,
        most=MOST_LISTED,
    )
