"""A row's position, shape and length."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import dist, inf
from statistics import median_low
from typing import Any

from app.core.languages.messages import message
from app.formats.areas import members
from app.formats.areas.headings import Layout
from app.formats.areas.listing import Entry, Listing, ReadOptions
from app.formats.areas.locating import (
    METRES,
    UnnamedSystem,
    as_point,
    coordinate,
    declared_system,
    in_degrees,
    locate,
    state_length,
    unit_of_length,
)
from app.formats.areas.row_terms import first
from app.formats.areas.survey import Cells
from app.formats.cells import number
from app.formats.errors import BadFile, bad_cell
from app.formats.geometry import XY, Geometry, read_geometry
from app.formats.json_text import parse_json
from app.formats.projections import epsg_code
from app.formats.time_zones import country_of, zone_at
from app.formats.wkt import is_wkt, read_wkt

Located = tuple[Geometry | None, int | None]
"""A geometry as written, and the system that its cell or heading names."""

# Some 100 m.
_SAME_PLACE_DEGREES = 0.001
# By country, the typical length from which one with no unit is taken for feet. No van fits in 15 feet,
# and where both units are in use, few cities' typical area is 30 m long.
_FEET_FROM = {"US": 15, "PR": 15, "CA": 30, "GB": 30}
# No city's typical area is so many metres long, although a few areas may be.
_FEET_ANYWHERE_FROM, _ENOUGH_LENGTHS = 40, 5
_IN_FEET = re.compile(r"(?<![a-z])(ft|feet|foot)(?![a-z])", re.I)
_THOUSANDS = re.compile(r"[1-9]\d?[.,]\d{3}")
_WITH_UNIT = re.compile(r"(.*?\d)\s*(mm|cm|km|ft|feet|m|ml|metres?|meters?|metros?|mètres?)\.?", re.I)
_PAIR = re.compile(r"[(\[]?\s*(\S{1,40}?)\s*(?:;|,\s|\s)\s*(\S{1,40}?)\s*[)\]]?|[(\[]?([^,]+),([^,]+?)[)\]]?")


class Places:
    """`samples` are some rows with their geometries, which show what country the file is from."""

    def __init__(
        self,
        layout: Layout,
        rows: Sequence[Cells],
        crs: int | None,
        options: ReadOptions,
        listing: Listing,
        samples: Sequence[tuple[Cells, Any]] = (),
    ) -> None:
        self.layout, self.crs, self.options, self.listing = layout, crs, options, listing
        self.samples = samples
        self.units = {
            source.heading: source.unit or self._unit(source.heading, rows) for source in layout["length"]
        }
        self.shape_is_ours = layout.is_ours("shape")

    def _unit(self, heading: str, rows: Sequence[Cells]) -> str:
        lengths = []
        for cells in () if self.options.length_unit else rows:
            with suppress(BadFile):
                lengths.append(float(number(heading, cells.get(heading, ""))))
        if not (lengths := [length for length in lengths if length > 0]):
            return "m"
        typical = median_low(lengths)
        expected = "cm" if self.layout.is_national else "ft" if self._suggests_feet(lengths) else "m"
        unit, note = unit_of_length(heading, typical, expected)
        self.listing.note(note)
        return unit

    def _suggests_feet(self, lengths: Sequence[float]) -> bool:
        if (typical := median_low(lengths)) < min(_FEET_FROM.values()):
            return False
        if typical >= _FEET_ANYWHERE_FROM and len(lengths) >= _ENOUGH_LENGTHS:
            return True
        others = (
            text for cells, _ in self.samples for pair in cells.items() for text in pair if len(text) < 100
        )
        if any(_IN_FEET.search(text) and re.search(r"\d|width|length", text, re.I) for text in others):
            return True
        return typical >= _FEET_FROM.get(self._country(), inf)

    def _country(self) -> str:
        for cells, geometry in self.samples:
            # The map of borders is large, so it is opened only for the Americas.
            if (point := self.point_of(cells, geometry)) and point[0] < -50:
                return country_of(zone_at(point))
        return country_of(self.options.zone.key)

    @cached_property
    def _silent(self) -> "Places":
        unmeasured = replace(self.layout, sources=self.layout.sources | {"length": []})
        return Places(unmeasured, (), self.crs, self.options, Listing())

    def point_of(self, cells: Cells, geometry: Any) -> XY | None:
        """With no note and no fault."""
        entry = Entry("")
        with suppress(BadFile):
            self._silent.fill(entry, cells, (read_geometry(geometry) if geometry else None, None))
        return entry.point

    def fill(self, entry: Entry, cells: Cells, own: Located) -> None:
        """`own` is a feature's geometry. As a point, it counts before any columns."""
        shape = own if own[0] else self._shape(cells)
        points = [
            self._axes(entry, cells, "lon", "lat"),
            self._pair(cells),
            self._axes(entry, cells, "x", "y"),
        ]
        if shape[0] and shape[0]["type"] == "Point":
            points.insert(0 if own[0] else 1, shape)
            shape = None, None
        unnamed: UnnamedSystem | None = None
        for geometry, crs in *points, shape:
            if geometry is None:
                continue
            if entry.point and geometry["type"] == "Point":
                if _SAME_PLACE_DEGREES < dist(entry.point, geometry["coordinates"]) < 360:
                    self.listing.note(
                        message(
                            "positions_differ",
                            "Two positions are given, and they differ; check which is used",
                        ),
                        entry.place,
                    )
                continue
            try:
                locate(entry, in_degrees(geometry, self._system(cells, crs), self.listing, entry.place))
            except UnnamedSystem as fault:
                unnamed = fault
        if unnamed and not entry.point:
            raise unnamed
        if unnamed and shape[0] and not entry.shape:
            self.listing.note(
                message(
                    "shape_projected", "The shape is left out: it is projected, and the option crs is not set"
                ),
                entry.place,
            )
        entry.has_no_shape = self.shape_is_ours and not shape[0]
        state_length(entry, self._metres(cells), self.listing)

    def _system(self, cells: Cells, own: int | None) -> int | None:
        named = first(cells, self.layout, "crs")[0]
        return self.options.crs or own or (epsg_code(named) if named else self.crs)

    def _axes(self, entry: Entry, cells: Cells, east: str, north: str) -> Located:
        (x, x_heading, system), (y, y_heading, _) = (
            first(cells, self.layout, axis) for axis in (east, north)
        )
        if x and y:
            return as_point(coordinate(x_heading, x), coordinate(y_heading, y)), int(
                system
            ) if system else None
        if x or y:
            self.listing.note(
                message(
                    "one_axis_only",
                    "Only one of {east} and {north} is given, so neither is used",
                    east=east,
                    north=north,
                ),
                entry.place,
            )
        return None, None

    def _pair(self, cells: Cells) -> Located:
        for field in "lat_lon", "lon_lat":
            text, heading, _ = first(cells, self.layout, field)
            if is_wkt(text) or text.startswith("{"):
                return _geometry(heading, text)
            # A column called "position" may as well hold words.
            if re.match(r"[(\[]?\s*[-+]?\d+[.,°\d]", text):
                if (pair := _PAIR.fullmatch(text[:100])) is None:
                    raise bad_cell(
                        heading,
                        text,
                        message("write_two_coordinates", "write two coordinates, such as 48.8566, 2.3522"),
                    )
                one, other = (coordinate(heading, part.strip()) for part in pair.groups() if part)
                # Projected pairs are always east, then north.
                north_first = field == "lat_lon" and max(abs(one), abs(other)) <= 180
                return as_point(other, one) if north_first else as_point(one, other), None
        return None, None

    def _shape(self, cells: Cells) -> Located:
        text, heading, _ = first(cells, self.layout, "shape")
        return _geometry(heading, text) if text else (None, None)

    def _metres(self, cells: Cells) -> float | None:
        text, heading, _ = first(cells, self.layout, "length")
        if not text:
            return None
        unit = self.options.length_unit or self.units[heading]
        if spelt := _WITH_UNIT.fullmatch(text[:50]):
            text, unit = spelt[1], spelt[2].lower().replace("feet", "ft")
        # Nobody gives centimetres to three decimals.
        if unit in ("cm", "mm") and _THOUSANDS.fullmatch(text):
            text = re.sub("[.,]", "", text)
        return float(number(heading, text)) * METRES.get(unit, 1)


def _geometry(heading: str, text: str) -> Located:
    if is_wkt(text):
        geometry, system = read_wkt(text)
        return geometry, epsg_code(system) if system else None
    if not text.startswith("{"):
        raise bad_cell(
            heading,
            text,
            message(
                "write_a_geometry", "write Well-Known Text or GeoJSON, or leave it unread with map=shape:"
            ),
        )
    value = members.as_object(parse_json(text), heading)
    if value.keys() == {"lat", "lon"}:
        return read_geometry({"type": "Point", "coordinates": [value["lon"], value["lat"]]}), None
    return read_geometry(value), declared_system(value)
