"""From rows of named cells, whether a table's or the properties of features, to entries."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from app.core.languages.messages import message
from app.formats.areas.contents import by_contents
from app.formats.areas.headings import Layout
from app.formats.areas.listing import Entry, Listing, ReadOptions, Skip
from app.formats.areas.locating import declared_system
from app.formats.areas.row_places import Places
from app.formats.areas.row_terms import Cells, Terms, first
from app.formats.areas.words import Use, in_use, is_missing, use_of
from app.formats.cells import plain, whole_number
from app.formats.errors import quoted
from app.formats.geometry import read_geometry

# Longer ids, such as UUIDs, are no use on a sign or over the phone.
SHORT_ID = 32
_TOTAL = re.compile(r"(grand |sub|sous-)?tota(l|les|ux|ls)( general)?\s*:?", re.I)
_NUMBERED = re.compile(r"\d+\.0+")


class Record(NamedTuple):
    place: str
    cells: Cells
    geometry: Any = None


def read_rows(
    records: Sequence[Record], layout: Layout, crs: int | None, options: ReadOptions, listing: Listing
) -> None:
    rows = [record.cells for record in records]
    layout = by_contents(layout, rows, list(options.columns))
    code_heading = _code_heading(rows, layout, options)
    uses = _telling_uses(rows, layout)
    terms, places = Terms(layout, options), Places(layout, rows, crs, options, listing)
    listing.columns = _columns_used(layout, code_heading, list(uses))
    ours = terms.ours
    expects_both = bool(code_heading) and any(_name(cells, layout) for cells in rows)
    for place, cells, geometry in records:
        code = cells.get(code_heading, "") if code_heading else ""
        if "code" not in ours:
            code = "" if is_missing(code) else code.split(".")[0] if _NUMBERED.fullmatch(code) else code
            code = code.replace("/", "-")
        with listing.reading(place, code):
            _check_state(cells, layout, listing, place)
            _check_use(cells, uses)
            entry = Entry(place, plain("code", code) or None)
            own = read_geometry(geometry) if geometry else None
            places.fill(entry, cells, (own, declared_system(geometry) if own else None))
            name = cells.get(layout["name"][0].heading, "") if "name" in ours else ""
            if name := name or _name(cells, layout):
                entry.values["name"] = plain("name", name)
            if not (geometry or (code and name)):
                _check_is_area(code or name, entry, cells, expects_both)
            entry.values |= terms.of(cells, partial(listing.note, place=place))
            text, heading, _ = first(cells, layout, "spots")
            # Other people's files write 0 where nobody has counted.
            if text and ((spots := whole_number(heading, text)) or "spots" in ours):
                entry.values["spots"] = spots
            listing.entries.append(entry)
    if "lat" not in ours:
        _drop_placeholders(listing)


def _drop_placeholders(listing: Listing) -> None:
    """Files whose schema demands a position write one such as `1,1` where they have none."""
    whole = Counter(
        each.point for each in listing.entries if each.point and not any(at % 1 for at in each.point)
    )
    for entry in listing.entries:
        if entry.point and whole[entry.point] > 1 and not entry.shape:
            entry.point = None
            listing.note(
                message(
                    "placeholder_position",
                    "Several rows have one position in whole degrees, which is taken for none",
                ),
                entry.place,
            )


def _check_is_area(label: str, entry: Entry, cells: Cells, expects_both: bool) -> None:
    """For a row that lacks its id or its name. `label` is the one it has."""
    if _TOTAL.fullmatch(label):
        raise Skip(message("row_is_total", "it is a total"))
    if not label and (expects_both or not entry.point):
        raise Skip(message("row_without_id_or_name", "it has neither an id nor a name"))
    if expects_both and sum(map(bool, cells.values())) == 1:
        raise Skip(
            message(
                "row_is_remark",
                "it holds nothing but {label}, which is taken for a remark",
                label=quoted(label),
            )
        )


def _code_heading(rows: Sequence[Cells], layout: Layout, options: ReadOptions) -> str | None:
    """The first column of short ids that all differ, or else nearly all: those repeats are then faults."""
    if layout.is_ours("code") or (layout["code"] and "code" in options.columns):
        return layout["code"][0].heading
    repeating = []
    for source in *layout["code"], *layout["serial"]:
        ids = [text for cells in rows if not is_missing(text := cells.get(source.heading, ""))]
        if ids and max(map(len, ids)) <= SHORT_ID:
            different = len(set(ids))
            if source in layout["code"] and 2 * different > len(ids) > different:
                repeating.append(source.heading)
            elif different == len(ids) and (source in layout["code"] or not repeating):
                return source.heading
    return repeating[0] if repeating else None


def _telling_uses(rows: Sequence[Cells], layout: Layout) -> dict[str, bool]:
    """The columns that say what an area is for, and whether each names goods on any row."""
    found = {
        source.heading: set(map(use_of, {cells.get(source.heading, "") for cells in rows}))
        for source in layout["use"]
    }
    return {heading: Use.GOODS in uses for heading, uses in found.items() if uses != {Use.UNKNOWN}}


def _columns_used(layout: Layout, code_heading: str | None, uses: list[str]) -> dict[str, list[str]]:
    used = {field: [source.heading for source in sources] for field, sources in layout.sources.items()}
    used |= {"code": [code_heading] if code_heading else [], "serial": [], "use": uses}
    return {field: headings for field, headings in used.items() if headings}


def _check_state(cells: Cells, layout: Layout, listing: Listing, place: str) -> None:
    for source in layout["active"]:
        if is_missing(text := cells.get(source.heading, "")):
            continue
        if (state := in_use(text)) is False:
            raise Skip(
                message(
                    "row_inactive",
                    "it is inactive: {heading} is {value}",
                    heading=quoted(source.heading),
                    value=quoted(text),
                )
            )
        if state is None:
            listing.note(
                message(
                    "row_taken_for_active",
                    "{heading} is {value}, which is taken for active",
                    heading=quoted(source.heading),
                    value=quoted(text),
                ),
                place,
            )


def _check_use(cells: Cells, columns: dict[str, bool]) -> None:
    stated = [
        (heading, text, use_of(text)) for heading in columns if not is_missing(text := cells.get(heading, ""))
    ]
    for_goods = any(use is Use.GOODS for _, _, use in stated)
    for heading, text, use in stated:
        if use is Use.NEVER or (use is Use.OTHER and not for_goods):
            raise Skip(
                message(
                    "row_not_for_goods",
                    "it is not for goods: {heading} is {value}",
                    heading=quoted(heading),
                    value=quoted(text),
                )
            )
        if use is Use.UNKNOWN and columns[heading] and not for_goods and not _is_kind_of_bay(stated):
            raise Skip(
                message(
                    "row_not_marked_for_goods",
                    "it is not marked for goods, as other rows are: {heading} is {value}",
                    heading=quoted(heading),
                    value=quoted(text),
                )
            )


def _is_kind_of_bay(stated: list[tuple[str, str, Use]]) -> bool:
    return any(use is Use.NEUTRAL for _, _, use in stated)


def _name(cells: Cells, layout: Layout) -> str:
    """The national schema's NOM is a serial number, so its address comes first."""
    name, address, street = (first(cells, layout, field)[0] for field in ("name", "address", "street"))
    if street and (house := first(cells, layout, "house_number")[0]) not in ("", "0"):
        street = f"{street} {house}"
    choices = (address, name) if layout.is_national else (name, address, street)
    in_words = next((choice for choice in choices if any(map(str.isalpha, choice))), name or street)
    return " ".join(in_words.split())[:200]
