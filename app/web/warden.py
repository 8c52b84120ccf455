"""A warden's pages. The phone remembers the area that they are at."""

from typing import Any
from urllib.parse import quote, unquote, urlencode
from uuid import UUID

from fastapi import Response

from app.core.http.paging import PageQuery
from app.core.languages.language import _
from app.kerbside.enforcement import photos, routes, service
from app.kerbside.enforcement.schemas import AreaQuery, AtArea, Sighting, ViolationIn, ViolationQuery
from app.web import cookies
from app.web.pages import Pages
from app.web.places import area_names
from app.web.rendering import HEADERS
from app.web.visit import Done, Visit

pages = Pages("/warden", routes.warden.roles)

_PHOTO_LIMITS = {"bytes": photos.MAX_BYTES, "megapixels": photos.MAX_MEGAPIXELS}


def at_area(code: str) -> str:
    return f"/warden?{urlencode({'area': code})}"


def _place(visit: Visit) -> dict[str, Any]:
    areas = area_names(visit.db)
    remembered = unquote(visit.sent.http.cookies.get(cookies.AREA, ""))
    code = visit.form.get("area") or visit.query.get("area") or remembered
    if code in areas and code != remembered:
        visit.cookies[cookies.AREA] = quote(code, safe="")
    blockers = visit.run(routes.list_blockers, query=AtArea()).items
    return {"areas": areas, "blockers": blockers, "here": code if code in areas else None}


def _place_with_bookings(visit: Visit) -> dict[str, Any]:
    place, due, overstays = _place(visit), None, None
    with visit.trying():
        if code := visit.query.get("area") or place["here"]:
            overstays = visit.run(routes.list_overstays, query=visit.ask(AreaQuery, area=code, cursor=None))
            due = visit.run(routes.list_due, code=code, query=visit.ask(PageQuery))
    return place | {"due": due, "overstays": overstays}


@pages.get()
def check_plate(visit: Visit) -> Response:
    found = None
    with visit.trying():
        if "plate" in visit.query:
            found = visit.run(routes.check_plate, query=visit.ask(Sighting))
    return visit.page(
        "warden/check.html", found=found, photo_limits=_PHOTO_LIMITS, **_place_with_bookings(visit)
    )


@pages.post("/violations", again=check_plate, takes_file=True, limiter=photos.DECODING)
def record_violation(visit: Visit) -> Done:
    violation = visit.run(routes.record_violation, body=visit.read(ViolationIn))
    notice = _("The violation by %(plate)s is recorded.") % {"plate": violation.plate}
    if visit.sent.file:
        visit.run(routes.set_violation_photo, id=violation.id, file=visit.sent.file)
        notice = _("The violation by %(plate)s is recorded, with its photo.") % {"plate": violation.plate}
    return Done(at_area(violation.area), notice)


@pages.get("/due")
def list_due(visit: Visit) -> Response:
    return visit.page("warden/due.html", **_place_with_bookings(visit))


@pages.get("/taken")
def list_taken(visit: Visit) -> Response:
    reports = visit.run(routes.list_taken_spots, query=visit.ask(AreaQuery))
    return visit.page("warden/taken.html", reports=reports, **_place(visit))


@pages.post("/taken/{id:uuid}/close", again=list_taken)
def close_report(visit: Visit, id: UUID) -> Done:
    visit.run(routes.close_taken_spot, id=id)
    return Done("/warden/taken", _("The report is closed."))


@pages.get("/violations")
def list_violations(visit: Visit) -> Response:
    day = visit.day(visit.city.today())
    violations = visit.run(routes.list_violations, query=visit.ask(ViolationQuery, date=day))
    return visit.page("warden/violations.html", day=day, violations=violations, areas=area_names(visit.db))


@pages.get("/violations/{id:uuid}")
def show_violation(visit: Visit, id: UUID) -> Response:
    violation = service.get_violation(visit.db, id)
    return visit.page("warden/violation.html", violation=violation, photo_limits=_PHOTO_LIMITS)


@pages.get("/violations/{id:uuid}/photo")
def show_photo(visit: Visit, id: UUID) -> Response:
    photo = visit.run(routes.get_violation_photo, id=id)
    return Response(b"".join(photo.content(visit.db)), headers=HEADERS, media_type=photo.media_type)


@pages.post("/violations/{id:uuid}/photo", again=show_violation, takes_file=True, limiter=photos.DECODING)
def set_photo(visit: Visit, id: UUID) -> Done:
    visit.run(routes.set_violation_photo, id=id, file=visit.file())
    return Done(f"/warden/violations/{id}", _("The photo is saved."))


@pages.post("/violations/{id:uuid}/photo/remove", again=show_violation)
def remove_photo(visit: Visit, id: UUID) -> Done:
    visit.run(routes.remove_violation_photo, id=id)
    return Done(f"/warden/violations/{id}", _("The photo is removed."))
