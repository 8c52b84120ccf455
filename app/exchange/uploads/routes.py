from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Query

from app.core.http.downloads import Download
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.exchange.uploads import requests, templates, tours, travel_times
from app.exchange.uploads.schemas import (
    DatedUploadQuery,
    DrivesUploaded,
    RequestsUploaded,
    TemplateQuery,
    ToursUploaded,
    UploadQuery,
)
from app.formats.table_writer import CSV, XLSX

# Reading a file keeps the interpreter busy, so more at once would only slow the bookings down.
_AT_ONCE = CapacityLimiter(2)

carrier = Router("Files", Role.CARRIER, prefix="/v1/uploads", limiter=_AT_ONCE)
blanks = Router("Files", Role.CARRIER, prefix="/v1/templates")
council = Router("Council: files", Role.ADMIN, prefix="/v1/admin/uploads", limiter=_AT_ONCE)


@carrier.post("/requests", status=200)
def upload_requests(call: Call, query: Annotated[DatedUploadQuery, Query()], file: bytes) -> RequestsUploaded:
    """A CSV or XLSX table with a request in each row. All or nothing: a 422 lists every bad row."""
    return requests.upload_requests(call.db, call.city, call.carrier, file, query)


@carrier.post("/tours", status=200, audit=False)
def upload_tours(call: Call, query: Annotated[DatedUploadQuery, Query()], file: bytes) -> ToursUploaded:
    """A CSV or XLSX table with a stop in each row. Books or requests every tour, or lists every bad row."""
    return tours.upload_tours(call.db, call.city, call.carrier, file, query)


@blanks.download("/requests", CSV, XLSX)
def get_requests_template(call: Call, query: Annotated[TemplateQuery, Query()]) -> Download:
    """A table to fill in and send to `POST /v1/uploads/requests`."""
    return templates.requests_template(call.db, call.city, query)


@blanks.download("/tours", CSV, XLSX)
def get_tours_template(call: Call, query: Annotated[TemplateQuery, Query()]) -> Download:
    """A table to fill in and send to `POST /v1/uploads/tours`."""
    return templates.tours_template(call.db, call.city, query)


@council.post("/travel-times", status=200)
def upload_travel_times(call: Call, query: Annotated[UploadQuery, Query()], file: bytes) -> DrivesUploaded:
    """Replaces the whole table, from the columns `from`, `to` and `minutes`, or from a matrix."""
    return travel_times.upload_travel_times(call.db, file, query)
