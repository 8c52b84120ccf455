from typing import Annotated
from uuid import UUID

from fastapi import Query

from app.core.http.downloads import Download
from app.core.http.routing import Router
from app.core.identity.auth import Call, Role
from app.exchange.exports import records, reports, statements
from app.exchange.exports.schemas import (
    BookingsExport,
    ExportQuery,
    FairnessExport,
    RecordsQuery,
    RequestsExport,
    SpotsExport,
    StatementsExport,
    UsageExport,
)
from app.formats.table_writer import CSV, XLSX

carrier = Router("Files", Role.CARRIER, prefix="/v1/exports")
council = Router("Council: files", Role.ADMIN, prefix="/v1/admin/exports")


@carrier.download("/bookings", CSV, XLSX)
def export_my_bookings(call: Call, query: Annotated[BookingsExport, Query()]) -> Download:
    """In order of their start."""
    return records.bookings(call.db, call.city, call.carrier, query)


@carrier.download("/requests", CSV, XLSX)
def export_my_requests(call: Call, query: Annotated[RequestsExport, Query()]) -> Download:
    """With the night's answers. The file can be uploaded again."""
    return records.requests(call.db, call.city, call.carrier, query)


@carrier.download("/violations", CSV, XLSX)
def export_my_violations(call: Call, query: Annotated[RecordsQuery, Query()]) -> Download:
    """Those that concern one of your bookings."""
    return records.violations(call.db, call.city, call.carrier, query)


@carrier.download("/fairness", CSV, XLSX)
def export_my_fairness(call: Call, query: Annotated[FairnessExport, Query()]) -> Download:
    """Your own shift and declines, by period."""
    return reports.fairness(call.db, call.city, call.carrier, query)


@carrier.download("/statements/{id}", CSV, XLSX)
def export_my_statement(call: Call, id: UUID, query: Annotated[ExportQuery, Query()]) -> Download:
    return statements.one(call.db, call.city, call.carrier, id, query)


@council.download("/statements", CSV, XLSX)
def export_statements(call: Call, query: Annotated[StatementsExport, Query()]) -> Download:
    """One row for each charge, with its statement's number."""
    return statements.of_month(call.city, query)


@council.download("/statements/{id}", CSV, XLSX)
def export_statement(call: Call, id: UUID, query: Annotated[ExportQuery, Query()]) -> Download:
    return statements.one(call.db, call.city, None, id, query)


@council.download("/bookings", CSV, XLSX)
def export_bookings(call: Call, query: Annotated[BookingsExport, Query()]) -> Download:
    """Every carrier's, in order of their start."""
    return records.bookings(call.db, call.city, None, query)


@council.download("/requests", CSV, XLSX)
def export_requests(call: Call, query: Annotated[RequestsExport, Query()]) -> Download:
    """Every carrier's, with the night's answers."""
    return records.requests(call.db, call.city, None, query)


@council.download("/allocations/{id}", CSV, XLSX)
def export_allocation(call: Call, id: UUID, query: Annotated[ExportQuery, Query()]) -> Download:
    """The outcome at each of its areas."""
    return reports.allocation(call.db, call.city, id, query)


@council.download("/violations", CSV, XLSX)
def export_violations(call: Call, query: Annotated[RecordsQuery, Query()]) -> Download:
    return records.violations(call.db, call.city, None, query)


@council.download("/usage", CSV, XLSX)
def export_usage(call: Call, query: Annotated[UsageExport, Query()]) -> Download:
    return reports.usage(call.db, call.city, query)


@council.download("/spots", CSV, XLSX)
def export_spots(call: Call, query: Annotated[SpotsExport, Query()]) -> Download:
    return reports.spots(call.db, call.city, query)


@council.download("/fairness", CSV, XLSX)
def export_fairness(call: Call, query: Annotated[FairnessExport, Query()]) -> Download:
    return reports.fairness(call.db, call.city, None, query)


@council.download("/travel-times", CSV, XLSX)
def export_travel_times(call: Call, query: Annotated[ExportQuery, Query()]) -> Download:
    """The listed pairs. The file can be uploaded again."""
    return records.travel_times(call.city, query)
