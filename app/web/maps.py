"""Where the streets under a map come from, and what else `map.js` is told."""

from typing import Any, NamedTuple
from urllib.parse import urlsplit

from app.core.city import City
from app.core.languages.language import _
from app.core.settings import settings


class Tiles(NamedTuple):
    """Each credit is a text, and the address that it links to, if any."""

    url: str
    credits: list[tuple[str, str | None]]

    @property
    def origin(self) -> str:
        """As a content security policy names it."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.replace('{s}', '*')}"


def tiles_of(city: City | None) -> Tiles | None:
    url, credit = settings().tile_url, settings().tile_credit
    return Tiles(url, [(credit, None)] if credit else []) if url else None


def map_options(city: City | None) -> dict[str, Any]:
    tiles = tiles_of(city)
    return {
        "tiles": tiles and tiles._asdict(),
        "zoomIn": _("Zoom in"),
        "zoomOut": _("Zoom out"),
        "close": _("Close"),
    }
