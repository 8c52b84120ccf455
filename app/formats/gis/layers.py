"""Reads layers with GDAL, from bytes and with few drivers, so that a file can name no other file."""

import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from math import isfinite
from threading import Lock
from typing import Any

from app.core.languages.messages import message
from app.formats.errors import BadFile, quoted
from app.formats.geometry import Geometry, rounded
from app.formats.projections import WGS84
from app.formats.workbook_limits import MAX_ROWS, MAX_SHEET_CELLS

DRIVERS = frozenset({"ESRI Shapefile", "GPKG", "LIBKML", "ESRIJSON"})
# As many as a GeoJSON file may have.
MAX_POINTS = 4_000_000
# The heading under which a file with several layers or folders names each feature's own.
LAYER = "layer"

Feature = dict[str, Any]

# GDAL's settings and Python's filter of warnings belong to the whole process.
_one_at_a_time = Lock()


@dataclass(slots=True)
class Layers:
    format: str
    features: list[Feature] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, by_name: dict[str, list[Feature]]) -> None:
        filled = {name: features for name, features in by_name.items() if features}
        for name, features in filled.items():
            for feature in features if len(filled) > 1 else ():
                # Each layer numbers its own features.
                feature.pop("id", None)
                own = LAYER if LAYER not in feature["properties"] else f"{LAYER} of the file"
                feature["properties"][own] = name
            self.features += features
        check_count(len(self.features))


def check_count(count: int) -> None:
    if count > MAX_ROWS:
        raise BadFile(
            message("too_many_features", "the file has more than {most:,} features; split it", most=MAX_ROWS)
        )


def damaged(cause: object) -> BadFile:
    return BadFile(
        message(
            "gis_file_damaged", "the file is damaged ({cause}); export it again", cause=quoted(str(cause))
        )
    )


@cache
def gdal() -> Any:
    import pyogrio
    import pyogrio.raw

    pyogrio.set_gdal_config_options({"GDAL_SKIP": ",".join(pyogrio.list_drivers().keys() - DRIVERS)})
    # Drivers are skipped only while they are registered, which pyogrio offers no public way to repeat.
    pyogrio._ogr._register_drivers()
    return pyogrio


@contextmanager
def _calling_gdal() -> Iterator[Any]:
    with _one_at_a_time, warnings.catch_warnings(action="ignore"):
        try:
            yield gdal()
        except BadFile:
            raise
        # GDAL, GEOS and PROJ each have errors of their own.
        except Exception as error:
            raise damaged(str(error).rpartition("' ")[2]) from None


def read_layer(
    data: bytes,
    notes: list[str],
    *,
    convert: bool,
    layer: str | None = None,
    encoding: str | None = None,
    with_ids: bool = False,
) -> list[Feature]:
    """With `convert`, positions come in degrees if the layer names its system."""
    import shapely

    with _calling_gdal() as pyogrio:
        about = pyogrio.read_info(data, layer=layer, encoding=encoding)
        check_count(about["features"])
        most = min(MAX_ROWS, MAX_SHEET_CELLS // (len(about["fields"]) or 1))
        meta, ids, drawn, columns = pyogrio.raw.read(
            data,
            layer,
            encoding,
            force_2d=True,
            max_features=most + 1,
            return_fids=True,
            datetime_as_string=True,
        )
        check_count(len(ids))
        if len(ids) > most:
            raise BadFile(
                message(
                    "layer_too_large", "a layer has more than {most:,} values; split it", most=MAX_SHEET_CELLS
                )
            )
        shapes = shapely.from_wkb([None] * len(ids) if drawn is None else drawn, on_invalid="fix")
        if shapely.get_num_coordinates(shapes).sum() > MAX_POINTS:
            raise BadFile(
                message(
                    "layer_too_many_points",
                    "a layer has more than {most:,} points; split it",
                    most=MAX_POINTS,
                )
            )
        if convert and meta["crs"]:
            shapes = _in_degrees(shapes, meta["crs"], notes)
        names = [str(name) for name in meta["fields"]]
        rows = zip(*(column.tolist() for column in columns), strict=True) if names else [()] * len(ids)
        return [
            {
                "type": "Feature",
                "properties": dict(zip(names, map(_plain, row), strict=True)),
                "geometry": _geometry(shape),
            }
            | ({"id": int(id_)} if with_ids else {})
            for id_, shape, row in zip(ids, shapes, rows, strict=True)
        ]


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if isfinite(value) else None
    return (
        value
        if isinstance(value, str | int)
        else None
        if value is None or isinstance(value, bytes)
        else str(value)
    )


def _geometry(shape: Any) -> Geometry | None:
    import shapely

    return None if shape is None or shape.is_empty else json.loads(shapely.to_geojson(shape))


def _in_degrees(shapes: Any, named: str, notes: list[str]) -> Any:
    import numpy as np
    import shapely
    from pyproj import CRS, Transformer

    system = CRS(named)
    points = shapely.get_coordinates(shapes)
    # A file may name a projected system although it holds degrees, or one that says nothing of the earth.
    if not (system.is_geographic or (system.is_projected and np.abs(points).max(initial=0) > 180)):
        return shapes
    if system.is_geographic and (system.to_epsg() == WGS84 or np.abs(points).max(initial=0) > 360):
        return shapes
    transformer = Transformer.from_crs(system, WGS84, always_xy=True)
    lon, lat = transformer.transform(points[:, 0], points[:, 1])
    if not (np.isfinite(lon).all() and np.isfinite(lat).all()):
        raise BadFile(
            message(
                "layer_outside_system",
                "the positions lie outside the file's own system, {system}; "
                "name the right one with the option crs",
                system=quoted(system.name),
            )
        )
    notes.append(
        message("layer_converted", "Coordinates are converted from {system}", system=quoted(system.name))
    )
    return shapely.set_coordinates(
        shapes, [rounded(x, y) for x, y in zip(lon.tolist(), lat.tolist(), strict=True)]
    )
