"""Corrects a layout by what its columns hold, where a heading can mean two things."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

from app.formats.areas.headings import Layout, Source
from app.formats.areas.row_terms import Cells
from app.formats.areas.words import is_missing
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
    points = take("address", lambda text: _is_geometry(text) or _PAIR.fullmatch(text))
    sources["lat_lon"] = layout["lat_lon"] + ([] if "lat_lon" in chosen else points)
    # Map programs write just "Polygon" under "shape", or a binary form.
    if not layout.is_ours("shape"):
        take("shape", lambda text: not _is_geometry(text))
    # "From" and "to" may be dates, or the streets at both ends.
    for field in "opens", "closes":
        take(field, lambda text: not _TIME.fullmatch(text))
    return replace(layout, sources={field: found for field, found in sources.items() if found})


def _is_geometry(text: str) -> bool:
    return text.startswith("{") or is_wkt(text)
