"""The areas: their list and map, adding and changing one, and their signs."""

import re
from decimal import Decimal
from typing import Any

from fastapi import Response
from sqlalchemy import select

from app.booking.area_changes.schemas import Affected
from app.core.languages.language import _, ngettext
from app.council.areas import routes
from app.council.areas.hours import require_holidays
from app.council.areas.models import IN_SERVICE, Area, Closure, TemporarySpots
from app.council.areas.schemas import AreaIn, AreaOut, AreaPatch
from app.council.areas.service import coming_changes, get_area
from app.council.areas.timetable import Timetable
from app.web import places
from app.web.council import week
from app.web.council.area_day import booked_at
from app.web.council.common import (
    area_path,
    confirmation,
    count,
    only_changes,
    paged,
    pages_at,
    require,
    show,
)
from app.web.forms import FormErrors
from app.web.prices import prices_at
from app.web.visit import Done, Visit

pages = pages_at("/areas")

AREAS_A_PAGE = 25
_PRICE = re.compile(r"(.+?)\s*[\s=]\s*(\d{1,9})", re.ASCII)


def _found(visit: Visit) -> Any:
    among = ~IN_SERVICE if "retired" in visit.query else IN_SERVICE
    return select(Area).where(places.matching(visit.query.get("q", ""), among)).order_by(*places.BY_NAME)


@pages.get()
def list_areas(visit: Visit) -> Response:
    found = _found(visit)
    located = visit.db.execute(found.with_only_columns(Area.code, Area.name, Area.lat, Area.lon)).all()
    return show(
        visit,
        "areas",
        listed=paged(visit, found, AREAS_A_PAGE),
        total=len(located),
        retired=count(visit.db, Area, ~IN_SERVICE),
        pins=places.pins(located, lambda area: area_path(area.code)),
        in_words=week.in_words,
    )


@pages.get("/signs")
def print_signs(visit: Visit) -> Response:
    return show(visit, "signs", listed=paged(visit, _found(visit)), in_words=week.in_words)


@pages.get("/at/{code}/sign")
def print_sign(visit: Visit, code: str) -> Response:
    return show(visit, "signs", listed=paged(visit, [get_area(visit.db, code)]), in_words=week.in_words)


@pages.get("/at/{code}")
def show_area(visit: Visit, code: str) -> Response:
    area = get_area(visit.db, code)
    closures, added = (
        visit.db.scalars(coming_changes(kind, area).order_by(kind.starts_at)).all()
        for kind in (Closure, TemporarySpots)
    )
    pins, hours = places.pins([area], lambda area: ""), week.in_words(area.hours)
    changes = {"closures": closures, "added": added, "timetable": Timetable.of_hours(area, visit.city)}
    booked, prices = booked_at(visit, area), prices_at(visit, area.code)
    return show(visit, "area", area=area, pins=pins, hours=hours, booked=booked, prices=prices, **changes)


@pages.post("/at/{code}/retire", again=show_area)
def retire(visit: Visit, code: str) -> Done:
    return settled(
        code, _("The area is retired."), visit.run(routes.retire_area, code=code, query=confirmation(visit))
    )


@pages.post("/at/{code}/restore", again=show_area)
def restore(visit: Visit, code: str) -> Done:
    return settled(code, _("The area is back in service."), visit.run(routes.restore_area, code=code))


@pages.get("/new")
def new_area(visit: Visit) -> Response:
    located = visit.db.execute(select(Area.name, Area.lat, Area.lon))
    usual = {name: field.default for name, field in AreaIn.model_fields.items() if not field.is_required()}
    values = usual | {"mode": "nightly", "hire_cost": ""}
    pins = places.pins(located, lambda area: "")
    return show(visit, "area_form", area=None, values=values, pins=pins, **_editor(week.Week()))


@pages.post("/new", again=new_area)
def add_area(visit: Visit) -> Done:
    hours = week.hours_of(week.typed_week(visit.form))
    area = visit.run(routes.add_area, body=visit.read(AreaIn, hours=hours, **_lists(visit)))
    return Done(area_path(area.code), _("The area is added."))


@pages.get("/at/{code}/edit")
def edit_area(visit: Visit, code: str) -> Response:
    area = AreaOut.of(get_area(visit.db, code))
    values = {
        # Near the meridian, a float would be written with an exponent.
        name: f"{Decimal(repr(value)):f}" if isinstance(value, float) else value
        for name, value in area
    }
    values["vehicle_kinds"] = ", ".join(area.vehicle_kinds or ())
    values["max_stay_by_kind"] = "\n".join(
        f"{kind} {most}" for kind, most in (area.max_stay_by_kind or {}).items()
    )
    values["hire_cost"] = "\n".join(
        f"{each.start:%H:%M}-{each.end:%H:%M} {each.cost}" for each in area.hire_cost
    )
    return show(visit, "area_form", area=area, values=values, pins=places.pins([area], lambda area: ""))


@pages.post("/at/{code}/edit", again=edit_area)
def change_area(visit: Visit, code: str) -> Done:
    placed = get_area(visit.db, code).has_position
    require(visit, "name", "spots", "cap_minutes", *(("lat", "lon") if placed else ()))
    return _change(visit, code, visit.read(AreaPatch, **_lists(visit)))


@pages.get("/at/{code}/hours")
def edit_hours(visit: Visit, code: str) -> Response:
    return _hours_page(visit, get_area(visit.db, code), None)


def _hours_page(visit: Visit, area: Area, tried: str | None) -> Response:
    shown = Area(hours=tried, lat=area.lat, lon=area.lon) if tried else area
    if tried:
        require_holidays(shown, visit.city)
    timetable = Timetable.of_hours(shown, visit.city)
    return show(
        visit, "hours", area=area, timetable=timetable, tried=tried, **_editor(week.week_of(area.hours))
    )


@pages.post("/at/{code}/hours", again=edit_hours)
def change_hours(visit: Visit, code: str) -> Response | Done:
    return _try_hours(visit, code, visit.read(AreaPatch, hours=week.hours_of(week.typed_week(visit.form))))


@pages.post("/at/{code}/hours/text", again=edit_hours)
def change_hours_text(visit: Visit, code: str) -> Response | Done:
    require(visit, "hours")
    return _try_hours(visit, code, visit.read(AreaPatch))


def _try_hours(visit: Visit, code: str, patch: AreaPatch) -> Response | Done:
    if "preview" not in visit.form:
        return _change(visit, code, patch)
    visit.sent.view_path = f"{area_path(code)}/hours"
    return _hours_page(visit, get_area(visit.db, code), patch.hours)


def _editor(shown: week.Week | None) -> dict[str, Any]:
    return {"week": shown, "weekdays": dict(zip(week.DAYS, week.day_names(), strict=True))}


def _change(visit: Visit, code: str, patch: AreaPatch) -> Done:
    patch = only_changes(patch, AreaOut.of(get_area(visit.db, code)))
    changed = visit.run(routes.change_area, code=code, query=confirmation(visit), body=patch)
    return settled(code, _("Saved."), changed)


def settled(code: str, notice: str, changed: Affected) -> Done:
    return Done(area_path(code), with_bookings(notice, changed))


def with_bookings(notice: str, changed: Affected) -> str:
    count = len(changed.bookings)
    told = ngettext(
        "%(count)d booking is affected, and its carrier is told.",
        "%(count)d bookings are affected, and their carriers are told.",
        count,
    )
    return f"{notice} {told % {'count': count}}" if count else notice


def hit_notice(count: int) -> str:
    text = ngettext(
        "%(count)d booking was moved or cancelled, and its carrier is told.",
        "%(count)d bookings were moved or cancelled, and their carriers are told.",
        count,
    )
    return text % {"count": count} if count else ""


def _lists(visit: Visit) -> dict[str, Any]:
    """The fields that are typed as lists."""
    kinds = list(filter(str.strip, visit.form.get("vehicle_kinds", "").split(",")))
    prices = []
    for line in filter(str.strip, visit.form.get("hire_cost", "").splitlines()):
        try:
            if not (found := _PRICE.fullmatch(" ".join(line.split())[:100])):
                raise ValueError
            start, end = week.periods(found[1]).replace("24:00", "00:00").split("-")
        except ValueError:
            raise FormErrors({"hire_cost": _("Write each line like this: 08:00-10:00 3")}) from None
        prices.append({"start": start, "end": end, "cost": int(found[2])})
    stays = {}
    for line in filter(str.strip, visit.form.get("max_stay_by_kind", "").splitlines()):
        if not (found := _PRICE.fullmatch(" ".join(line.split())[:100])):
            raise FormErrors({"max_stay_by_kind": _("Write each line like this: electric 60")})
        stays[found[1]] = int(found[2])
    return {"vehicle_kinds": kinds or None, "hire_cost": prices, "max_stay_by_kind": stays or None}
