from pydantic import Field

from app.booking.allocations.answers import FairnessQuery
from app.booking.bookings.models import Status
from app.booking.charges.schemas import Month
from app.booking.requests.models import RequestStatus
from app.core.http.fields import Code, Date, Input, Plate
from app.formats.table_writer import TableFormat
from app.planning.reports.schemas import AreaPeriod, UsageQuery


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


class StatementsExport(ExportQuery):
    month: Month | None = Field(None, description="Every closed month if left out.")
