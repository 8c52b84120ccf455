"""Areas as forms and maps need them."""

from collections.abc import Callable, Iterable
from typing import Any
from unicodedata import normalize

from sqlalchemy import ColumnElement, and_, func, select
from sqlalchemy.orm import Session

from app.council.areas.models import IN_SERVICE, Area

MOST_WORDS = 10
# The embedded Postgres has no `unaccent`, and its locale may lower only ASCII.
_ACCENTED = "".join(letter for letter in map(chr, range(0xC0, 0x180)) if normalize("NFD", letter) != letter)
_PLAIN = "".join(normalize("NFD", letter)[0].lower() for letter in _ACCENTED)


def area_names(db: Session, *only: ColumnElement[bool]) -> dict[str, str]:
    """By code, in order of name: for `ui.area_field`, and to name the area of any row."""
    rows = db.execute(select(Area.code, Area.name).where(*only).order_by(Area.name, Area.code))
    return dict(rows.all())


def matching(words: str, among: ColumnElement[bool] = IN_SERVICE) -> ColumnElement[bool]:
    """Areas whose name, code, town or postcode holds each word, whatever its case or accents."""
    searched = func.concat_ws(" ", Area.name, Area.code, Area.town, Area.postcode)
    plain = func.translate(func.lower(searched), _ACCENTED, _PLAIN)
    wanted = words.lower().translate(str.maketrans(_ACCENTED, _PLAIN)).split()[:MOST_WORDS]
    return and_(among, *(plain.contains(word, autoescape=True) for word in wanted))


def pins(areas: Iterable[Any], link: Callable[[Any], str]) -> list[dict[str, Any]]:
    """For `ui.map`. A pin may also have a `note`, and a `label` that is always shown."""
    return [
        {"name": area.name, "lat": area.lat, "lon": area.lon, "href": link(area)}
        for area in areas
        if area.lat is not None and area.lon is not None
    ]
