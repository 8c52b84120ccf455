"""Recognises a file of areas by its content, and hands it to its reader."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from app.core.languages.messages import joined, message
from app.formats.areas import members
from app.formats.areas.cds_zones import read_zones
from app.formats.areas.curblr import is_curblr, read_curblr
from app.formats.areas.headings import check_chosen, recognise
from app.formats.areas.listing import PLACES_NAMED, Listing, ReadOptions
from app.formats.areas.locating import declared_system
from app.formats.areas.members import Object
from app.formats.areas.rows import Record, read_rows
from app.formats.errors import BadFile, BadRows, quoted, row_place
from app.formats.json_text import parse_json
from app.formats.tables import (
    HEADER_WITHIN_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    BrokenQuotes,
    Column,
    grids,
    read_table,
)
from app.formats.text import check_size, decode
from app.formats.workbooks import is_workbook

# More than real data of the largest size has. Empty ones could otherwise take gigabytes.
MAX_CONTAINERS = 4_000_000

_FORMATS = message("area_formats", "send CSV, XLSX, GeoJSON, CurbLR or CDS zones")
# Also under a few lines of other text, which must not be taken for a table's title.
_JSON = re.compile(r'\s*+(\{|\[\s*+[\[\]{])|(.{0,200}+\n){1,5}[\s\[]*+\{\s*+"\w+"\s*+:')
_ONE_EACH = ('"Feature"', '"curb_zone_id"')
_HEADER_WITHIN = 1_000_000
_FEATURE_ID = "feature id"


def read_areas(data: bytes, options: ReadOptions) -> Listing:
    """Raises `BadFile` for a fault of the whole file. Those of single rows are in the listing."""
    check_size(len(data))
    listing = Listing()
    text = None if is_workbook(data) else decode(data, options.encoding)
    if text is not None and (not text or text.isspace()):
        raise BadFile(message("area_file_empty", "the file is empty; {formats}", formats=_FORMATS))
    if text and text[:1000].lstrip().startswith("<"):
        raise BadFile(message("area_file_xml", "the file is XML or a web page; {formats}", formats=_FORMATS))
    if text and _JSON.match(text):
        # Counted in the text, so that a refusal does not wait for the parser.
        _check_count(max(map(text.count, _ONE_EACH)))
        if text.count("{") + text.count("[") > MAX_CONTAINERS:
            raise BadFile(
                message(
                    "json_too_many_containers",
                    "the JSON has more than {most:,} objects and lists; split it",
                    most=MAX_CONTAINERS,
                )
            )
        _read_json(parse_json(text), options, listing)
    else:
        listing.format = "xlsx" if text is None else "csv"
        _read_table(data, data if text is None else text[:_HEADER_WITHIN].encode(), options, listing)
    return listing


def _check_count(count: int) -> None:
    if count > MAX_ROWS:
        raise BadFile(
            message("too_many_features", "the file has more than {most:,} features; split it", most=MAX_ROWS)
        )


def _read_table(data: bytes, start: bytes, options: ReadOptions, listing: Listing) -> None:
    header: list[str] = []
    best = False, 0, 0
    for row in _first_rows(start):
        found = recognise(row, options.columns)
        # Of rows with as many known headings, the first that is more than a title.
        if (score := (found.lists_areas, len(found.sources), min(2, sum(map(bool, row))))) > best:
            best, header = score, row
    layout = recognise(header, options.columns)
    check_chosen(header, options.columns)
    if not layout.lists_areas:
        fault = message("no_area_header", "no row is a header with a name, an address or a position")
        if header:
            nearest = ", ".join(map(quoted, header[:8]))
            fault = message(
                "nearest_header", "{fault} (the nearest has {nearest})", fault=fault, nearest=nearest
            )
        advice = message(
            "head_the_columns",
            "head the columns code, name, spots, lat and lon, or name yours with the option map",
        )
        raise BadFile(joined([fault, advice], "; "))
    try:
        table = read_table(data, [Column(heading) for heading in layout.headings], encoding=options.encoding)
    except BadRows as bad:
        raise BadFile(joined(bad.lines[:PLACES_NAMED], "; ")) from None
    read_rows(
        [Record(row_place(row.number), row.cells) for row in table.rows], layout, None, options, listing
    )
    _find_unread(header, listing)


def _first_rows(data: bytes) -> Iterator[list[str]]:
    """No column is in every city's file, so the header is sought here and its columns are then required."""
    for grid in grids(data):
        # Under the wrong separator, sound quotes look broken.
        with suppress(BrokenQuotes):
            yield from islice(grid, HEADER_WITHIN_ROWS)


def _find_unread(headings: list[str], listing: Listing) -> None:
    used = {heading for found in listing.columns.values() for heading in found}
    listing.unread = [heading for heading in headings if heading and heading not in used]


def _read_json(document: Any, options: ReadOptions, listing: Listing) -> None:
    whole: Object = document if isinstance(document, dict) else {"data": document}
    data = whole.get("data", whole)
    holder: Object = data if isinstance(data, dict) else {"items": data}
    alone = holder.get("type") == "Feature" or "curb_zone_id" in holder
    key = next((key for key in ("features", "zones", "items", "results") if key in holder), None)
    items = [holder] if alone else holder[key] if key else None
    if not isinstance(items, list):
        raise BadFile(
            message(
                "json_without_features",
                "the JSON has no list of features or zones; {formats}",
                formats=_FORMATS,
            )
        )
    _check_count(len(items))
    if key == "zones" or any(isinstance(item, dict) and "curb_zone_id" in item for item in items):
        listing.format = "cds"
        read_zones(
            items, members.parts(holder, "policies") or members.parts(whole, "policies"), options, listing
        )
    elif is_curblr(items):
        listing.format = "curblr"
        read_curblr(holder, items, options, listing)
    else:
        listing.format = "geojson"
        _read_features(items, options.crs or declared_system(holder), options, listing)
        return
    if options.columns:
        raise BadFile(
            message(
                "map_not_for_format",
                "the fields of a {format} file are fixed; leave out the option map",
                format=listing.format,
            )
        )
    zone = members.text(members.part(whole, "manifest"), "timeZone") or members.text(whole, "time_zone")
    if zone and zone != options.zone.key:
        listing.note(
            message(
                "file_time_zone_differs",
                "The file's time zone is {zone}, but hours are read in the city's, {own}",
                zone=quoted(zone),
                own=options.zone,
            )
        )


def _read_features(features: list[Any], crs: int | None, options: ReadOptions, listing: Listing) -> None:
    records = []
    headings: dict[str, None] = {}
    for number, given in enumerate(features, 1):
        with listing.reading(place := message("file_feature", "feature {number}", number=number)):
            feature = members.as_object(given, message("the_feature", "the feature"))
            if "attributes" in feature and "properties" not in feature:
                raise BadFile(message("esri_json", "this is Esri's own JSON; export the layer as GeoJSON"))
            is_feature = "properties" in feature or feature.get("type") == "Feature"
            properties = members.part(feature, "properties") if is_feature else feature
            cells = {name: _cell(value) for name, value in properties.items()}
            if is_feature and "id" in feature:
                cells[_FEATURE_ID] = _cell(feature["id"])
            headings |= dict.fromkeys(cells)
            records.append(Record(place, cells, feature.get("geometry") if is_feature else None))
    if len(headings) > MAX_COLUMNS:
        raise BadFile(
            message(
                "too_many_properties",
                "the features have more than {most:,} different properties; keep those needed",
                most=MAX_COLUMNS,
            )
        )
    check_chosen(list(headings), options.columns)
    layout = recognise(headings, options.columns)
    if records and not (layout.lists_areas or any(record.geometry for record in records)):
        raise BadFile(
            message(
                "json_without_areas",
                "nothing in the JSON has a name, an address or a position; {formats}",
                formats=_FORMATS,
            )
        )
    read_rows(records, layout, crs, options, listing)
    _find_unread([heading for heading in headings if heading != _FEATURE_ID], listing)


def _cell(value: Any) -> str:
    """A property as a table would hold it."""
    if isinstance(value, float):
        # A fourth decimal keeps 1.125 from being read as a thousand and more.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value)).removesuffix(".0")
    return "" if value is None else value.strip() if isinstance(value, str) else json.dumps(value)
