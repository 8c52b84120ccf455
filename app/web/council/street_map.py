"""The council chooses where the streets under its maps come from."""

from fastapi import Response
from sqlalchemy import select

from app.core.languages.language import _
from app.council.areas.models import IN_SERVICE, Area
from app.council.city import routes
from app.council.city.schemas import CityPatch
from app.web import places
from app.web.council.common import confirmation, only_changes, pages_at, require, show
from app.web.forms import FormErrors
from app.web.maps import PRESETS
from app.web.visit import Done, Visit

pages = pages_at("/settings/map")

_SETTINGS = "tile_url", "tile_credit", "tile_credit_url"


@pages.get()
def show_street_map(visit: Visit) -> Response:
    url = visit.city.tile_url
    chosen = next((name for name, each in PRESETS.items() if each.tiles.url == url), "own" if url else "none")
    located = visit.db.execute(select(Area.name, Area.lat, Area.lon).where(IN_SERVICE))
    pins = places.pins(located, lambda area: "")
    return show(visit, "settings/map", presets=PRESETS, chosen=chosen, pins=pins)


@pages.post(again=show_street_map)
def choose_street_map(visit: Visit) -> Done:
    source = visit.form.get("source", "")
    if source == "own":
        require(visit, "tile_url")
        patch = visit.read(CityPatch)
    elif source in PRESETS:
        patch = CityPatch.model_validate(dict(zip(_SETTINGS, PRESETS[source].tiles, strict=True)))
    elif source == "none":
        patch = CityPatch.model_validate(dict.fromkeys(_SETTINGS))
    else:
        raise FormErrors({"source": _("Choose where the streets come from.")})
    changes = only_changes(patch, visit.run(routes.get_city))
    visit.run(routes.change_city, query=confirmation(visit), body=changes)
    return Done(pages.prefix, _("Saved."))
