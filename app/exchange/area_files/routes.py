from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Query

from app.core.http.downloads import Download
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.exchange.area_files import exporting
from app.exchange.area_files.importing import import_file
from app.exchange.area_files.schemas import ExportFormat, ExportQuery, Imported, ImportOptions
from app.formats.table_writer import CSV

# A file at the limit can take a gigabyte while it is imported.
IMPORTS_AT_ONCE = 2

council = Router(
    "Council: areas", Role.ADMIN, prefix="/v1/admin/areas", limiter=CapacityLimiter(IMPORTS_AT_ONCE)
)


@council.post("/import", 200, audit=False)
def import_areas(call: Call, query: Annotated[ImportOptions, Query()], file: bytes) -> Imported:
    """Takes a table, a GIS file, CurbLR or CDS zones, all or nothing. Areas are matched by code.

    A column that is not understood, and may limit rows or stays, is a 422 `bad_file` with `file_columns`.
    Where confirmed bookings would be hit, answers 409 `bookings_affected` and lists them.
    """
    return import_file(call.db, call.city, file, query)


@council.download("/export", CSV, exporting.GEOJSON)
def export_areas(call: Call, query: Annotated[ExportQuery, Query()]) -> Download:
    """Every area, with all its fields and its shape. The file imports again unchanged."""
    if query.format is ExportFormat.CSV:
        return Download("areas.csv", CSV, exporting.as_csv)
    return Download("areas.geojson", exporting.GEOJSON, exporting.as_geojson)
