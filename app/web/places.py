"""Areas as forms and maps need them."""

from collections.abc import Callable, Iterable
from typing import Any

from sqlalchemy import ColumnElement, Text, func, select
from sqlalchemy.orm import Session

from app.core.db.collation import holds_words, in_name_order
from app.council.areas.models import IN_SERVICE, Area

BY_NAME = in_name_order(Area.name), Area.code


def area_names(db: Session, *only: ColumnElement[bool]) -> dict[str, str]:
    """By code, in order of name: for `ui.area_field`, and to name the area of any row."""
    rows = db.execute(select(Area.code, Area.name).where(*only).order_by(*BY_NAME))
    return dict(rows.all())


def matching(words: str, among: ColumnElement[bool] = IN_SERVICE) -> ColumnElement[bool]:
    """Areas whose name, code, town or postcode holds each word, whatever its case or accents."""
    searched = func.concat_ws(" ", Area.name, Area.code, Area.town, Area.postcode, type_=Text)
    return among & holds_words(searched, words)


def pins(areas: Iterable[Any], link: Callable[[Any], str]) -> list[dict[str, Any]]:
    """For `ui.map`. A pin may also have a `note`, and a `label` that is always shown."""
    return [
        {"name": area.name, "lat": area.lat, "lon": area.lon, "href": link(area)}
        for area in areas
        if area.lat is not None and area.lon is not None
    ]
