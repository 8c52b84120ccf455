"""The requests in a carrier's table, and the order that it gives them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from uuid import UUID

from app.booking.requests.models import RequestStatus
from app.booking.requests.schemas import RequestIn
from app.core.city import City
from app.core.languages.messages import message
from app.exchange.uploads.upload import Upload
from app.formats.cells import NO_VALUE, duration, plain, whole_number, yes_or_no
from app.formats.errors import quoted
from app.formats.tables import Row


@dataclass(slots=True, eq=False)
class UploadedRequest:
    """A sound row. It comes `after` another row, or after a request that is stored."""

    row: Row
    request: RequestIn
    day: date
    sequence: int | None
    after: "UploadedRequest | UUID | None" = None

    @property
    def round(self) -> tuple[str | None, date]:
        return self.request.vehicle, self.day

    @property
    def was_withdrawn(self) -> bool:
        return self.row.cells["status"] == RequestStatus.WITHDRAWN


def read_requests(upload: Upload, city: City) -> list[UploadedRequest]:
    items = [item for row in upload.table.rows if (item := _read_row(upload, city, row))]
    _order_by_sequence(upload, items)
    _order_by_id(upload, items)
    return items


def as_id(text: str) -> UUID | None:
    with suppress(ValueError):
        return UUID(text) if text else None
    return None


def _read_row(upload: Upload, city: City, row: Row) -> UploadedRequest | None:
    day = upload.day(row)
    earliest = upload.moment(row, "earliest", day, required=True)
    values = {
        "earliest": earliest,
        "latest": upload.moment(row, "latest", day or (earliest and earliest.date()), required=True),
        **_where(upload, row),
        "walk_metres": upload.read(row, "walk_metres", whole_number),
        "minutes": upload.stay(row),
        "vehicle": upload.read(row, "vehicle", plain),
        "max_shift_minutes": upload.read(row, "max_shift_minutes", duration),
        "goods": upload.read(row, "goods", plain),
        "reference": row.cells["reference"] or None,
        "all_or_none": upload.read(row, "all_or_none", yes_or_no),
        "wait": upload.read(row, "wait", yes_or_no),
    }
    sequence = upload.read(row, "sequence", whole_number)
    if (request := upload.validated(row, RequestIn, values)) is None:
        return None
    own_day = city.date_of(request.earliest) if request.earliest.tzinfo else request.earliest.date()
    if row.cells["date"] and day and own_day != day:
        upload.fault(
            row.number,
            "date",
            message(
                "upload_dates_differ",
                "date is {day}, but earliest is on {other}; make them agree",
                day=day,
                other=own_day,
            ),
        )
        return None
    return UploadedRequest(row, request, own_day, sequence)


def _where(upload: Upload, row: Row) -> Mapping[str, object]:
    """Beside an area, a position is the customer's. An export, though, gives a place its nearest area too."""
    has_place = any(row.cells[name].lower() not in NO_VALUE for name in ("lat", "lon"))
    is_exported = "booking_area" in upload.table.unread
    if has_place and (is_exported or not row.cells["area"]):
        return upload.place(row)
    return {"area": upload.area(row, required=True)}


def _order_by_sequence(upload: Upload, items: Sequence[UploadedRequest]) -> None:
    rounds: defaultdict[tuple[str | None, date], list[UploadedRequest]] = defaultdict(list)
    for item in items:
        if item.sequence is None:
            continue
        if item.request.vehicle is None:
            upload.fault(
                item.row.number,
                "sequence",
                message("sequence_needs_vehicle", "a sequence is one vehicle's; name the vehicle"),
            )
        elif item.row.cells["after"]:
            upload.fault(
                item.row.number,
                "sequence",
                message("sequence_and_after", "the row gives both sequence and after; keep one"),
            )
        else:
            rounds[item.round].append(item)
    for own in rounds.values():
        for first, second in pairwise(sorted(own, key=lambda item: item.sequence or 0)):
            second.after = first
            if first.sequence == second.sequence:
                detail = message(
                    "sequence_repeated",
                    "sequence is {sequence} in row {row} too; number each stop apart",
                    sequence=first.sequence,
                    row=first.row.number,
                )
                upload.fault(second.row.number, "sequence", detail)


def _order_by_id(upload: Upload, items: Sequence[UploadedRequest]) -> None:
    sound = {item.row.number: item for item in items}
    rows_of: defaultdict[str, list[int]] = defaultdict(list)
    for row in upload.table.rows:
        rows_of[row.cells["id"]].append(row.number)
    for item in items:
        if not (text := item.row.cells["after"]):
            continue
        named, cause = rows_of.get(text, []), None
        if not named:
            item.after = as_id(text)
            cause = (
                None
                if item.after
                else message("after_unknown", "no row has that id, and it is not the id of a request")
            )
        elif len(named) > 1:
            cause = message(
                "after_ambiguous",
                "rows {first} and {second} both have that id; ids must differ",
                first=named[0],
                second=named[1],
            )
        elif (other := sound.get(named[0])) and (other.round != item.round or not item.request.vehicle):
            cause = message(
                "after_in_other_round",
                "an order is among one vehicle's requests of one date, so give row {row} the same",
                row=named[0],
            )
        else:
            item.after = other
        if cause:
            upload.fault(
                item.row.number,
                "after",
                message("upload_bad_after", "after is {value}; {cause}", value=quoted(text), cause=cause),
            )
