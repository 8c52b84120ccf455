"""Corrects a layout by what its columns hold, where a heading can mean two things."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from app.engine.allocation.problem import Method
from app.formats.areas.headings import Layout, Source
from app.formats.areas.survey import Cells
from app.formats.areas.words import is_missing
from app.formats.column_values import without_day_zero
from app.formats.wkt import is_wkt

_SAMPLED = 50
_PAIR = re.compile(r"[(\[]?\s*-?\d+\.\d+\s*[,; ]\s*-?\d+\.\d+\s*[)\]]?")
_TIME = re.compile(r"\d\d?\s?([:.h]?\s?\d\d(:\d\d)?)?\s?(h|[ap]\.?m\.?)?", re.IGNORECASE)


def by_contents(layout: Layout, rows: Sequence[Cells], chosen: Sequence[str]) -> Layout:
    """Fields that the caller has `chosen` stay as they are."""
    sources = dict(layout.sources)

    def take(field: str, is_amiss: Callable[[str], object]) -> list[Source]:
        """Removes the field's columns whose values are all amiss."""
        taken = []
        for source in () if field in chosen else layout[field]:
            values = (text for cells in rows if not is_missing(text := cells.get(source.heading, "")))
            if (sample := list(islice(values, _SAMPLED))) and all(map(is_amiss, sample)):
                taken.append(source)
        sources[field] = [source for source in layout[field] if source not in taken]
        return taken

    # Open data portals call a point "location".
    points = take("address", lambda text: is_geometry(text) or _PAIR.fullmatch(text))
    sources["lat_lon"] = layout["lat_lon"] + ([] if "lat_lon" in chosen else points)
    # Map programs write just "Polygon" under "shape", or a binary form.
    if not layout.is_ours("shape"):
        take("shape", lambda text: not is_geometry(text))
    # "From" and "to" may be dates, or the streets at both ends.
    for field in "opens", "closes":
        take(field, lambda text: not _TIME.fullmatch(without_day_zero(text)))
    # Other people's files have a "method" of survey, and a "caution" in words.
    take("method", lambda text: text not in list(Method))
    take("caution", lambda text: not text[0].isdigit())
    return replace(layout, sources={field: found for field, found in sources.items() if found})


def is_geometry(text: str) -> bool:
    return is_wkt(text) or (
        text.startswith("{") and re.search(r'"(coordinates|geometries|lat)"', text) is not None
    )


def is_position(text: str) -> bool:
    """Two coordinates, too exact to be two measurements."""
    return _PAIR.fullmatch(text) is not None and len(re.findall(r"\.\d{3}", text)) == 2
