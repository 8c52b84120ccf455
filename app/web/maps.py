"""Where the streets under a map come from, and what else `map.js` is told."""

from typing import Any, NamedTuple
from urllib.parse import urlsplit

from app.core.city import City
from app.core.languages.language import N_, _
from app.core.settings import settings


class Tiles(NamedTuple):
    url: str
    credit: str | None
    credit_url: str | None = None

    @property
    def host(self) -> str:
        return urlsplit(self.url).netloc.removeprefix("{s}.")

    @property
    def origin(self) -> str:
        """As a content security policy names it."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.replace('{s}', '*')}"


class Preset(NamedTuple):
    """A provider that needs no account. Choosing one copies its `tiles` into the city's settings."""

    name: str
    terms: str
    terms_url: str
    tiles: Tiles


_WMTS = "SERVICE=WMTS&REQUEST=GetTile&VERSION=1.0.0&TILEMATRIX={z}&TILEROW={y}&TILECOL={x}"
PRESETS = {
    "openstreetmap": Preset(
        N_("OpenStreetMap, for the whole world"),
        N_(
            "It is free for light use, and runs on donations. Heavy use needs permission, and it may block "
            "a site without notice."
        ),
        "https://operations.osmfoundation.org/policies/tiles/",
        Tiles(
            "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
            "© OpenStreetMap contributors",
            "https://www.openstreetmap.org/copyright",
        ),
    ),
    "ign_france": Preset(
        N_("Plan IGN, for France"),
        N_("The national mapping agency offers it free of charge, under the Licence Ouverte."),
        "https://cartes.gouv.fr/cgu",
        Tiles(
            f"https://data.geopf.fr/wmts?{_WMTS}&LAYER=GEOGRAPHICALGRIDSYSTEMS.PLANIGNV2"
            "&STYLE=normal&TILEMATRIXSET=PM&FORMAT=image/png",
            "© IGN, Géoplateforme",
            "https://www.ign.fr/",
        ),
    ),
    "ign_spain": Preset(
        N_("IGN Base, for Spain"),
        N_("The national mapping agency offers it under a licence that is compatible with CC BY 4.0."),
        "https://www.ign.es/web/en/ign/portal/politica-datos",
        Tiles(
            f"https://www.ign.es/wmts/ign-base?{_WMTS}&LAYER=IGNBaseTodo"
            "&STYLE=default&TILEMATRIXSET=GoogleMapsCompatible&FORMAT=image/jpeg",
            "Instituto Geográfico Nacional, CC BY 4.0 scne.es",
            "https://www.scne.es/",
        ),
    ),
}


def tiles_of(city: City | None) -> Tiles | None:
    """The council's choice, or else the operator's."""
    if city and city.tile_url:
        return Tiles(city.tile_url, city.tile_credit, city.tile_credit_url)
    return Tiles(url, settings().tile_credit) if (url := settings().tile_url) else None


def map_options(city: City | None) -> dict[str, Any]:
    tiles = tiles_of(city)
    return {
        "tiles": tiles and tiles._asdict(),
        "zoomIn": _("Zoom in"),
        "zoomOut": _("Zoom out"),
        "close": _("Close"),
        "noTiles": _("The streets could not be loaded."),
    }
