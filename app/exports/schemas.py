from pydantic import Field

from app.allocations.answers import FairnessQuery
from app.bookings.models import Status
from app.core.fields import Code, Date, Input, Plate
from app.formats.table_writer import TableFormat
from app.reports.schemas import AreaPeriod, UsageQuery
from app.requests.models import RequestStatus


class ExportQuery(Input):
    format: TableFormat = "csv"


class RecordsQuery(ExportQuery):
    """With no dates, all that is on record."""

    date: Date | None = Field(None, description="One date, in city time.")
    first: Date | None = None
    last: Date | None = Field(None, description="Included.")
    area: Code | None = None
    vehicle: Plate | None = None


class BookingsExport(RecordsQuery):
    status: Status | None = None


class RequestsExport(RecordsQuery):
    status: RequestStatus | None = None


class UsageExport(UsageQuery, ExportQuery):
    pass


class SpotsExport(AreaPeriod, ExportQuery):
    pass


class FairnessExport(FairnessQuery, ExportQuery):
    pass
