"""Recognises a file of areas by its content, and hands it to its reader."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from app.core.languages.messages import joined, message
from app.formats import gis
from app.formats.areas import members, osm_tags
from app.formats.areas.cds_zones import read_zones
from app.formats.areas.contents import is_geometry
from app.formats.areas.curblr import is_curblr, read_curblr
from app.formats.areas.headings import Layout, NoAreas, Source, check_chosen, recognise
from app.formats.areas.joining import note_shared_positions
from app.formats.areas.listing import FIRST_ROWS, PLACES_NAMED, Listing, ReadOptions
from app.formats.areas.locating import declared_system
from app.formats.areas.members import Object
from app.formats.areas.rows import Record, read_rows
from app.formats.areas.schedule import TIME_FIELDS
from app.formats.collector import full_collections_put_off
from app.formats.errors import BadFile, BadRows, quoted, row_place
from app.formats.gis.layers import check_count
from app.formats.json_text import parse_json
from app.formats.tables import (
    HEADER_WITHIN_ROWS,
    MAX_COLUMNS,
    BrokenQuotes,
    Column,
    grids,
    heading_key,
    read_table,
)
from app.formats.text import check_size, decode
from app.formats.workbooks import is_workbook

# More than real data of the largest size has. Empty ones could otherwise take gigabytes.
MAX_CONTAINERS = 4_000_000

_FORMATS = message(
    "area_formats",
    "send CSV, XLSX, GeoJSON, a zipped Shapefile, GeoPackage, KML, KMZ, Esri JSON, CurbLR or CDS zones",
)
# Also under a few lines of other text, which must not be taken for a table's title.
_JSON = re.compile(r'\s*+(\{|\[\s*+[\[\]{])|(.{0,200}+\n){1,5}[\s\[]*+\{\s*+"\w+"\s*+:')
_ONE_EACH = ('"Feature"', '"curb_zone_id"', '"attributes"')
_MEASURED = re.compile(r"-?\d+[.,]\d{3,}")
_HEADER_WITHIN = 1_000_000
_FEATURE_ID = "feature id"


@full_collections_put_off()
def read_areas(data: bytes, options: ReadOptions, listing: Listing | None = None) -> Listing:
    """Raises `BadFile` for a fault of the whole file. Those of single rows are in the listing.

    A `listing` that is passed in is filled, so that it shows the columns of a file that is refused too.
    """
    check_size(len(data))
    listing = listing or Listing()
    if layers := gis.read_layers(data, options.encoding, convert=options.crs is None):
        _read_layers(layers, options, listing)
    else:
        _read_text_or_workbook(data, options, listing)
    note_shared_positions(listing)
    return listing


def _read_text_or_workbook(data: bytes, options: ReadOptions, listing: Listing) -> None:
    text = None if is_workbook(data) else decode(data, options.encoding)
    if text is not None and (not text or text.isspace()):
        raise BadFile(message("area_file_empty", "the file is empty; {formats}", formats=_FORMATS))
    if text and text[:1000].lstrip().startswith("<"):
        raise BadFile(message("area_file_xml", "the file is XML or a web page; {formats}", formats=_FORMATS))
    if text and _JSON.match(text):
        # Counted in the text, so that a refusal does not wait for the parser.
        check_count(max(map(text.count, _ONE_EACH)))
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


def _read_layers(layers: gis.Layers, options: ReadOptions, listing: Listing) -> None:
    listing.format = layers.format
    for note in layers.notes:
        listing.note(note)
    _read_features(layers.features, options.crs, options, listing)


def _layout(headings: Sequence[str], options: ReadOptions) -> Layout:
    ignored = set(map(heading_key, options.ignore))
    layout = recognise((each for each in headings if heading_key(each) not in ignored), options.columns)
    by_key = {heading_key(heading): heading for heading in headings}
    for field, given in options.further_columns:
        if heading := by_key.get(heading_key(given)):
            for sources in layout.sources.values():
                sources[:] = [source for source in sources if source.heading != heading]
            # Further times are further periods, which the schedule puts together.
            if field not in TIME_FIELDS:
                layout.sources.setdefault(field, []).append(Source(heading))
    return layout


def _read_records(
    records: list[Record], headings: list[str], crs: int | None, options: ReadOptions, listing: Listing
) -> None:
    listing.headings = headings
    listing.first_rows = [record.cells for record in records[:FIRST_ROWS]]
    for field, heading in *options.columns.items(), *options.further_columns:
        check_chosen(headings, {field: heading})
    by_key = {heading_key(heading): heading for heading in headings} | {each: each for each in headings}
    ignored = [by_key.get(heading) or by_key.get(heading_key(heading)) for heading in options.ignore]
    if None in ignored:
        absent = quoted(options.ignore[ignored.index(None)])
        raise BadFile(
            message("ignored_column_missing", "there is no column {heading} to ignore", heading=absent)
        )
    further = [(field, by_key[heading_key(each)]) for field, each in options.further_columns]
    options, settled = replace(options, further_columns=further), set(filter(None, ignored))
    if osm_tags.are_tags(headings) and any(osm_tags.is_for_loading(record.cells) for record in records):
        records = [record._replace(cells=osm_tags.as_plain_cells(record.cells)) for record in records]
        listing.headings = list(dict.fromkeys(chain(headings, *(record.cells for record in records))))
        settled |= osm_tags.understood(headings)
    read_rows(records, _layout(listing.headings, options), crs, options, listing, settled)
    used = {heading for found in listing.columns.values() for heading in found}
    listing.unread = [
        each for each in headings if each not in used and each != _FEATURE_ID and _is_named(each, listing)
    ]


def _is_named(heading: str, listing: Listing) -> bool:
    """An empty column with no heading is only a separator too many."""
    return not heading.startswith("#") or bool(listing.values[heading].filled)


def _read_table(data: bytes, start: bytes, options: ReadOptions, listing: Listing) -> None:
    header: list[str] = []
    best = False, False, 0, 0
    for row in _first_rows(start):
        found, width = _layout(row, options), sum(map(bool, row))
        is_data = any(is_geometry(cell) or _MEASURED.fullmatch(cell) for cell in row) or (
            len(found.sources) < 2 and any(map(str.isdecimal, row))
        )
        # Of rows with as many known headings, the first that is more than a title. With none, the widest.
        rank = (len(found.sources), min(2, width)) if found.lists_areas else (0, width)
        score = not is_data, found.lists_areas, *rank
        if score > best:
            best, header = score, row
    keys = Counter(map(heading_key, header))
    known = _layout(header, options).headings or [each for each in header if keys[heading_key(each)] == 1][:1]
    try:
        if not any(map(heading_key, known)):
            raise NoAreas
        table = read_table(
            data, [Column(each) for each in known], encoding=options.encoding, with_others=True
        )
        records = [Record(row_place(row.number), row.cells | row.others) for row in table.rows]
        if not (records or _layout(header, options).lists_areas):
            raise NoAreas
        _read_records(records, list(table.all_headings), None, options, listing)
    except BadRows as bad:
        if not _layout(header, options).lists_areas:
            raise _no_header(header) from None
        raise BadFile(joined(bad.lines[:PLACES_NAMED], "; ")) from None
    except NoAreas:
        raise _no_header(header) from None


def _no_header(nearest: list[str]) -> BadFile:
    fault = message("no_area_header", "no row is a header with a name, an address or a position")
    if nearest:
        some = ", ".join(map(quoted, nearest[:8]))
        fault = message("nearest_header", "{fault} (the nearest has {nearest})", fault=fault, nearest=some)
    advice = message(
        "head_the_columns",
        "head the columns code, name, spots, lat and lon, or name yours with the option map",
    )
    return BadFile(joined([fault, advice], "; "))


def _first_rows(data: bytes) -> Iterator[list[str]]:
    """No column is in every city's file, so the header is sought here and its columns are then required."""
    for grid in grids(data):
        # Under the wrong separator, sound quotes look broken.
        with suppress(BrokenQuotes):
            yield from islice(grid, HEADER_WITHIN_ROWS)


def _read_json(document: Any, options: ReadOptions, listing: Listing) -> None:
    whole: Object = document if isinstance(document, dict) else {"data": document}
    data = whole.get("data", whole)
    holder: Object = data if isinstance(data, dict) else {"items": data}
    if isinstance(elements := holder.get("elements"), list):
        holder = {"features": list(filter(None, map(osm_tags.as_feature, elements)))}
    if layers := gis.read_esri_json(holder, convert=options.crs is None):
        _read_layers(layers, options, listing)
        return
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
    check_count(len(items))
    if items and not any(isinstance(item, dict) for item in items):
        raise BadFile(
            message(
                "json_format_unknown", "the JSON is none of the known formats; {formats}", formats=_FORMATS
            )
        )
    if _are_zones(items, key) or any(isinstance(item, dict) and "curb_zone_id" in item for item in items):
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
    for option, given in ("map", options.columns), ("keep", options.keep), ("ignore", options.ignore):
        if given:
            raise BadFile(
                message(
                    "option_not_for_format",
                    "the fields of a {format} file are fixed; leave out the option {option}",
                    option=option,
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


def _are_zones(items: list[Any], key: str | None) -> bool:
    """Other people call their lists "zones" too."""
    own = {"curb_policy_ids", "policies", "user_zone_id", "num_spaces", "street_name"}
    return key == "zones" and (
        not items or any(isinstance(item, dict) and own & item.keys() for item in items)
    )


def _read_features(features: list[Any], crs: int | None, options: ReadOptions, listing: Listing) -> None:
    records = []
    headings: dict[str, None] = {}
    for number, given in enumerate(features, 1):
        with listing.reading(place := message("file_feature", "feature {number}", number=number)):
            feature = members.as_object(given, message("the_feature", "the feature"))
            is_feature = "properties" in feature or feature.get("type") == "Feature"
            properties = members.part(feature, "properties") if is_feature else feature
            # Some converters keep OpenStreetMap's tags in an object of their own.
            if isinstance(tags := properties.get("tags"), dict):
                properties = {name: value for name, value in properties.items() if name != "tags"} | tags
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
    try:
        _read_records(records, list(headings), crs, options, listing)
    except NoAreas:
        raise BadFile(
            message(
                "json_without_areas",
                "nothing in the JSON has a name, an address or a position; {formats}",
                formats=_FORMATS,
            )
        ) from None


def _cell(value: Any) -> str:
    """A property as a table would hold it."""
    if isinstance(value, float):
        # A fourth decimal keeps 1.125 from being read as a thousand and more.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value)).removesuffix(".0")
    return "" if value is None else value.strip() if isinstance(value, str) else json.dumps(value)
