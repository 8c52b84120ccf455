"""What the script of `ui.area_field` asks for. The areas are public, so anybody may."""

from fastapi import Response
from fastapi.responses import JSONResponse
from sqlalchemy import select

from app.council.areas.models import IN_SERVICE, Area
from app.web.area_picker import LONGEST_TEXT, AreaPicker, label
from app.web.pages import EVERYONE, Pages
from app.web.rendering import HEADERS
from app.web.visit import Visit

pages = Pages("/area-search", EVERYONE)

SUGGESTED = 50


@pages.get()
def suggest(visit: Visit) -> Response:
    picker, text = AreaPicker(visit.db), visit.query.get("q", "").strip()[:LONGEST_TEXT]
    codes = picker.suggest(text, visit.query.get("mode") or None)
    found = {
        "labels": [picker.label(code) for code in codes[:SUGGESTED]],
        "count": len(codes),
        "settled": len(codes) == 1 and picker.exactly(text) == codes,
    }
    return JSONResponse(found, headers=HEADERS)


@pages.get("/positions")
def list_positions(visit: Visit) -> Response:
    """All of them, so that the browser finds the nearest and need not say where it is."""
    located = select(Area.code, Area.name, Area.town, Area.lat, Area.lon).where(
        IN_SERVICE, Area.lat.is_not(None), Area.lon.is_not(None)
    )
    if mode := visit.query.get("mode"):
        located = located.where(Area.mode == mode)
    pins = [
        {"name": label(code, name, town), "lat": lat, "lon": lon}
        for code, name, town, lat, lon in visit.db.execute(located)
    ]
    return JSONResponse(pins, headers=HEADERS)
