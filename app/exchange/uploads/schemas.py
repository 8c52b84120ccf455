from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, StringConstraints

from app.booking.requests.schemas import RequestOut
from app.booking.tour_requests.schemas import TourRequestOut
from app.booking.tours.schemas import TourOut
from app.core.http.fields import Date, Input, Note, Shape, Storable, Worded
from app.formats.dates import DateOrder
from app.formats.table_writer import TableFormat


class UploadQuery(Input):
    dry_run: bool = Field(False, description="Check everything, show what would be made, and keep nothing.")
    encoding: Annotated[str, StringConstraints(max_length=40), Storable] | None = Field(
        None, description="A code page such as `cp1250`. UTF-8, UTF-16 and Windows-1252 are recognised."
    )
    map: list[Note] = Field(
        [],
        max_length=100,
        description="`column:heading`, such as `earliest:ETA`, for a heading that is not known.",
    )
    ignore: list[Note] = Field(
        [], max_length=100, description="The heading of a column that does not matter."
    )


class DatedUploadQuery(UploadQuery):
    date: Date | None = Field(None, description="For rows that give none.")
    date_order: DateOrder | None = Field(None, description="How to read `03/04/2027` if no row settles it.")


class TemplateQuery(Input):
    format: TableFormat = "csv"
    language: Literal["en", "fr", "es"] = Field("en", description="Of the headings.")


class Uploaded(Shape):
    dry_run: bool
    notes: list[Worded] = Field(description="What went unread, and what deserves a second look.")


class RequestRow(RequestOut):
    row: int


class RequestsUploaded(Uploaded):
    created: int
    unchanged: int = Field(description="Rows of an export that are stored already, or withdrawn.")
    items: list[RequestRow] = Field(description="Those created. A dry run's ids are not kept.")

    example: ClassVar[dict[str, Any]] = {
        "dry_run": False,
        "notes": ["These columns were not read: 'Customer'."],
        "created": 1,
        "unchanged": 0,
        "items": [RequestOut.example | {"row": 2}],
    }


class TourRows(TourOut):
    rows: list[int] = Field(description="The row of each stop, by its `stop` number.")


class TourRequestRows(TourRequestOut):
    rows: list[int] = Field(description="The row of each stop.")


class ToursUploaded(Uploaded):
    created: int = Field(description="The tours that are booked.")
    items: list[TourRows] = Field(description="A dry run's ids are not kept.")
    requested: list[TourRequestRows] = Field(description="The tours that wait for the night instead.")

    example: ClassVar[dict[str, Any]] = {
        "dry_run": False,
        "notes": [],
        "created": 1,
        "items": [TourOut.example | {"rows": [2]}],
        "requested": [],
    }


class DrivesUploaded(Uploaded):
    created: int
    updated: int
    unchanged: int
    removed: int = Field(description="Pairs that the file leaves out. They are estimated from now on.")

    example: ClassVar[dict[str, Any]] = {
        "dry_run": False,
        "notes": [],
        "created": 2,
        "updated": 1,
        "unchanged": 87,
        "removed": 0,
    }
