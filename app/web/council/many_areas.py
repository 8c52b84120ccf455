"""Closing or changing many areas in one act."""

from typing import Any

from fastapi import Response

from app.booking.area_changes.schemas import AreasPatch, ClosuresIn
from app.core.languages.language import _
from app.council.areas import routes
from app.council.areas.models import Area
from app.council.areas.schemas import AreaPatch
from app.council.areas.service import named_areas
from app.council.areas.timetable import Timetable
from app.web import places
from app.web.council.areas import with_bookings
from app.web.council.common import confirmation, pages_at, require, show
from app.web.forms import FormErrors, Typed, read
from app.web.visit import Done, Visit

pages = pages_at("/areas")

# More are no list to tick, so they are chosen by the search alone.
MOST_TICKED = 100
_CHANGED = (
    "hours",
    "mode",
    "spots",
    "max_stay_minutes",
    "gap_minutes",
    "no_return_minutes",
    "held_back_percent",
    "objective",
    "cap_minutes",
    "caution",
    "check_in_required",
)


def _found(visit: Visit) -> dict[str, Any]:
    words = visit.form.get("q") or visit.query.get("q", "")
    areas = places.area_names(visit.db, places.matching(words))
    return {"words": words, "areas": areas, "ticked": len(areas) <= MOST_TICKED}


def _chosen(visit: Visit) -> list[str]:
    if "all" in visit.form:
        return list(_found(visit)["areas"])
    return [code for code in visit.form.getlist("areas") if code]


@pages.get("/close")
def closing_form(visit: Visit) -> Response:
    return show(visit, "areas_close", **_found(visit))


@pages.post("/close", again=closing_form)
def close_areas(visit: Visit) -> Done:
    made = visit.run(
        routes.close_areas, query=confirmation(visit), body=visit.read(ClosuresIn, areas=_chosen(visit))
    )
    return Done(
        pages.prefix, with_bookings(_("Areas closed: %(count)d.") % {"count": len(made.closures)}, made)
    )


@pages.get("/change")
def changing_form(visit: Visit) -> Response:
    return show(visit, "areas_change", timetable=None, **_found(visit))


@pages.post("/change", again=changing_form)
def change_areas(visit: Visit) -> Response | Done:
    filled = Typed([(name, text) for name in _CHANGED if (text := visit.form.get(name, "").strip())])
    if not filled:
        raise FormErrors({"": _("Fill in at least one thing to change.")})
    patch = visit.read(AreasPatch, areas=_chosen(visit), changes=read(AreaPatch, filled, {}))
    if "preview" in visit.form:
        require(visit, "hours")
        (first,) = named_areas(visit.db, patch.areas[:1], "areas")
        timetable = Timetable.of_hours(
            Area(hours=patch.changes.hours, lat=first.lat, lon=first.lon), visit.city
        )
        return show(visit, "areas_change", timetable=timetable, **_found(visit))
    made = visit.run(routes.change_areas, query=confirmation(visit), body=patch)
    return Done(
        pages.prefix, with_bookings(_("Areas changed: %(count)d.") % {"count": len(made.areas)}, made)
    )
