"""All areas as CSV or GeoJSON, with every field and the shape. Either imports again unchanged."""

import json
from collections.abc import Iterator
from typing import Any

from sqlalchemy.orm import Session

from app.council.areas.models import Area
from app.exchange.area_files.store import BATCH, Values, with_shapes
from app.formats.areas.headings import SETTINGS
from app.formats.table_writer import csv_chunks
from app.formats.wkt import as_wkt

GEOJSON = "application/geo+json"
# Those of release 0.1.0 keep their places, with the shape after them.
_LATER: tuple[str, ...] = ("gap_minutes", "caution", "method", "town", "postcode")
_LATER += ("no_return_minutes", "held_back_percent", "max_stay_by_kind")
_EARLIER: tuple[str, ...] = ("code", "name", "spots", "lat", "lon", "hours", "max_stay_minutes", "mode")
_EARLIER += tuple(name for name in SETTINGS if name not in _LATER)
FIELDS = (*_EARLIER, *_LATER)


def _areas(db: Session) -> Iterator[tuple[Values, Values | None]]:
    for row in db.execute(with_shapes().order_by(Area.code).execution_options(yield_per=BATCH)).mappings():
        values = {**row, "check_in_required": row["check_in_since"] is not None}
        yield {field: values[field] for field in FIELDS}, row["shape"]


def as_csv(db: Session) -> Iterator[bytes]:
    def cell(value: Any) -> Any:
        return (
            (json.dumps(value, ensure_ascii=False) if value else None)
            if isinstance(value, list | dict)
            else value
        )

    headings = [*_EARLIER, "shape", *_LATER]
    rows = (area | {"shape": as_wkt(shape) if shape else None} for area, shape in _areas(db))
    return csv_chunks(headings, ([cell(row[heading]) for heading in headings] for row in rows))


def as_geojson(db: Session) -> Iterator[bytes]:
    """An area with no position has a null geometry, which maps leave out."""
    yield b'{"type": "FeatureCollection", "features": ['
    for number, (area, shape) in enumerate(_areas(db)):
        point = [area["lon"], area["lat"]]
        geometry = shape or (None if None in point else {"type": "Point", "coordinates": point})
        feature = {"type": "Feature", "id": area["code"], "geometry": geometry, "properties": area}
        yield f"{',' if number else ''}\n{json.dumps(feature, ensure_ascii=False)}".encode()
    yield b"\n]}\n"
