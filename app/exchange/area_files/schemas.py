from enum import StrEnum
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Field

from app.booking.bookings.schemas import BookingOut
from app.core.http.fields import Code, Input, Name, Note, Shape, Worded
from app.core.languages.messages import message
from app.council.areas.models import Mode
from app.formats.areas.headings import FIELDS
from app.formats.areas.listing import MAX_LISTED, SPOT_METRES
from app.formats.projections import converter, epsg_code

MOST_COLUMNS = 200
MOST_CHOICES = 1000


def _mapping(pair: str) -> str:
    field, colon, _ = pair.partition(":")
    if not colon or field not in FIELDS:
        raise ValueError(
            message(
                "import_bad_mapping",
                "{pair} is not field:heading, with a field among {fields}",
                pair=repr(pair[:40]),
                fields=", ".join(FIELDS),
            )
        )
    return pair


def _kept(pair: str) -> str:
    if ":" not in pair:
        raise ValueError(message("import_bad_keep", "{pair} is not heading:value", pair=repr(pair[:40])))
    return pair


def _system(name: str) -> str:
    converter(epsg_code(name))
    return name


class ImportOptions(Input):
    dry_run: bool = Field(False, description="Show what would change, and change nothing.")
    confirm: bool = Field(
        False, description="Go ahead although bookings are hit. They are moved or cancelled."
    )
    map: list[Annotated[Note, AfterValidator(_mapping)]] = Field(
        [], description="`field:heading`, such as `spots:NB_PL`. With no heading, the field goes unread."
    )
    keep: list[Annotated[Note, AfterValidator(_kept)]] = Field(
        [],
        max_length=MOST_CHOICES,
        description="`heading:value`. Only rows with one of the values, under each such heading, count.",
    )
    ignore: list[Note] = Field(
        [], max_length=MOST_CHOICES, description="The heading of a column that does not matter."
    )
    crs: Annotated[Name, AfterValidator(_system)] | None = Field(
        None, description="The system of projected coordinates, such as `EPSG:2154`."
    )
    length_unit: Literal["m", "cm", "mm", "km", "ft"] | None = None
    spot_metres: float = Field(SPOT_METRES, ge=1, le=100, description="The kerb that makes one spot.")
    mode: Mode | None = Field(None, description="For rows that name none. Else new areas are `nightly`.")
    prefix: Code | None = Field(None, description="Goes before every code, to keep two files' ids apart.")
    encoding: Name | None = Field(None, description="For text that is not UTF-8, UTF-16 or Windows-1252.")
    keep_axes: bool = Field(False, description="Take positions as given, although they look swapped.")
    skip_bad_rows: bool = Field(False, description="Import the other rows, instead of refusing the file.")


class Change(Shape):
    code: str
    action: Literal["create", "update"]
    before: dict[str, Any] = Field(description="The fields that change. A shape is given by its type.")
    after: dict[str, Any]


class SkippedRow(Shape):
    place: Worded
    reason: Worded


class ValueCount(Shape):
    value: str
    count: int


class FileColumn(Shape):
    heading: str
    first_rows: list[str]
    values: list[ValueCount] = Field(description="For a column of a few categories: what `keep` can choose.")
    in_doubt: bool = Field(description="Whether it stopped the import.")


class Imported(Shape):
    created: int
    updated: int
    unchanged: int
    skipped: int
    notes: list[Worded]
    dry_run: bool
    format: str
    columns: dict[str, list[str]] = Field(description="The headings that each field was read from.")
    unread_columns: list[str]
    file_columns: list[FileColumn] = Field(description=f"The first {MOST_COLUMNS}, in a dry run.")
    changes: list[Change] = Field(description=f"The first {MAX_LISTED:,}, updates first.")
    skipped_rows: list[SkippedRow] = Field(description=f"The first {MAX_LISTED:,}.")
    bookings: list[BookingOut] = Field(
        description="Those moved or cancelled; in a dry run, those that would be."
    )

    example: ClassVar[dict[str, Any]] = {
        "created": 0,
        "updated": 1,
        "unchanged": 12,
        "skipped": 1,
        "notes": ["Skipped: it is inactive: 'estado' is 'baja' (row 9).", "Columns not read: 'barrio'."],
        "dry_run": False,
        "format": "csv",
        "columns": {"code": ["id"], "street": ["calle"], "spots": ["plazas"], "active": ["estado"]},
        "unread_columns": ["barrio"],
        "file_columns": [],
        "changes": [{"code": "17", "action": "update", "before": {"spots": 2}, "after": {"spots": 3}}],
        "skipped_rows": [{"place": "row 9", "reason": "it is inactive: 'estado' is 'baja'"}],
        "bookings": [],
    }


class ExportFormat(StrEnum):
    CSV = "csv"
    GEOJSON = "geojson"


class ExportQuery(Input):
    format: ExportFormat = ExportFormat.CSV
