"""Sends the requests of a carrier's table: all of them, or none."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session, lazyload

from app.booking.requests import service
from app.booking.requests.intake import Intake
from app.booking.requests.models import PENDING, Request, RequestStatus
from app.booking.requests.order import check_order
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import message, plural
from app.engine.joint.problem import MAX_CHAIN
from app.exchange.uploads import columns
from app.exchange.uploads.refusing import all_or_nothing
from app.exchange.uploads.request_rows import UploadedRequest, as_id, read_requests
from app.exchange.uploads.schemas import DatedUploadQuery, RequestRow, RequestsUploaded
from app.exchange.uploads.upload import Upload, notes_on
from app.formats.tables import Table, as_read

# The night waits while a file is stored, which takes some seconds at this size.
MAX_REQUESTS = 20_000

_TERMS = "minutes", "max_shift_minutes", "goods", "all_or_none", "wait"


def upload_requests(
    db: Session, city: City, carrier_id: UUID, data: bytes, query: DatedUploadQuery
) -> RequestsUploaded:
    with all_or_nothing(db, dry_run=query.dry_run):
        upload = Upload(db, carrier_id, data, columns.REQUESTS, query, ("earliest", "latest"), MAX_REQUESTS)
        items = read_requests(upload, city)
        stored = _stored_already(db, city, carrier_id, upload, items)
        new = [item for item in items if item not in stored and not item.was_withdrawn]
        _set_after(new, stored)
        requests = _send(db, city, carrier_id, upload, new)
        shown = service.with_warnings(db, city, requests)
        return RequestsUploaded(
            dry_run=query.dry_run,
            notes=upload.notes() + _notes(upload.table) + _repeats(db, carrier_id, new, requests),
            created=len(new),
            unchanged=len(items) - len(new),
            items=[
                RequestRow(**vars(out), row=item.row.number) for item, out in zip(new, shown, strict=True)
            ],
        )


def _stored_already(
    db: Session, city: City, carrier_id: UUID, upload: Upload, items: Sequence[UploadedRequest]
) -> dict[UploadedRequest, UUID]:
    """The rows of an export that stand for a request. One that is moved to another date is a new request."""
    ids = {item: request_id for item in items if (request_id := as_id(item.row.cells["id"]))}
    own = select(Request).where(Request.carrier_id == carrier_id, Request.id.in_(set(ids.values())))
    found = {request.id: request for request in db.scalars(own.options(lazyload(Request.booking)))}
    stored = {}
    for item, request_id in ids.items():
        if (request := found.get(request_id)) is None:
            continue
        is_over = request.status == RequestStatus.WITHDRAWN or city.date_of(request.earliest) != item.day
        if is_over and not item.was_withdrawn:
            continue
        stored[item] = request.id
        with upload.refusals_at(item.row.number):
            if changed := _first_change(city, request, item):
                detail = message(
                    "row_differs_from_request",
                    "This row is request {id} with another {field}. Change it with "
                    "PATCH /v1/requests/{id}, or empty the id to send a further request.",
                    id=request.id,
                    field=changed,
                )
                raise Problem(409, "request_differs", detail, field=changed)
    return stored


def _first_change(city: City, request: Request, item: UploadedRequest) -> str | None:
    sent, after = item.request, item.after
    pairs = {name: (getattr(request, name), getattr(sent, name)) for name in _TERMS} | {
        "area": (request.area.code if request.lat is None else None, sent.area),
        "lat": (_rounded(request.lat), _rounded(sent.lat)),
        "lon": (_rounded(request.lon), _rounded(sent.lon)),
        "walk_metres": (
            request.walk_metres,
            request.walk_metres if sent.walk_metres is None else sent.walk_metres,
        ),
        "vehicle": (request.plate, sent.vehicle),
        "earliest": (request.earliest, city.instant(sent.earliest, "earliest")),
        "latest": (request.latest, city.instant(sent.latest, "latest")),
        # A table keeps no spaces around a text, and only one kind of line end.
        "reference": (as_read(request.reference or "").split(), (sent.reference or "").split()),
        "after": (
            request.after_id,
            as_id(after.row.cells["id"]) if isinstance(after, UploadedRequest) else after,
        ),
    }
    return next((name for name, (old, new) in pairs.items() if old != new), None)


def _rounded(degrees: float | None) -> float | None:
    """A spreadsheet keeps only 15 digits."""
    return degrees and round(degrees, 9)


def _set_after(new: Sequence[UploadedRequest], stored: dict[UploadedRequest, UUID]) -> None:
    """As a batch gives it: the index of a new request, or the id of a stored one."""
    named = {item: index for index, item in enumerate(new)} | stored
    for item in new:
        after = item.after
        # The order reaches through a withdrawn row.
        for _ in range(MAX_CHAIN):
            if isinstance(after, UploadedRequest) and after not in named:
                after = after.after
        item.request.after = named.get(after) if isinstance(after, UploadedRequest) else after


def _send(
    db: Session, city: City, carrier_id: UUID, upload: Upload, new: Sequence[UploadedRequest]
) -> list[Request]:
    if upload.faults.count:
        _note_refusals(db, city, carrier_id, upload, new)
        upload.faults.refuse_if_any()
    try:
        with db.begin_nested():
            return service.send_batch(db, city, carrier_id, [item.request for item in new]) if new else []
    except Problem:
        _note_refusals(db, city, carrier_id, upload, new)
        upload.faults.refuse_if_any()
        raise


def _note_refusals(
    db: Session, city: City, carrier_id: UUID, upload: Upload, new: Sequence[UploadedRequest]
) -> None:
    """A batch stops at its first refusal, so the rows go through its checks again, one by one."""
    intake, accepted = Intake(db, city, carrier_id, [item.request for item in new]), {}
    for item in new:
        with upload.refusals_at(item.row.number):
            accepted[item] = intake.accept(item.request)

    rounds: defaultdict[tuple[str | None, date], dict[str, Request]] = defaultdict(dict)
    for item, request in accepted.items():
        after = item.request.after
        if isinstance(after, int):
            after = accepted[new[after]].id if new[after] in accepted else None
        request.after_id = after
        if request.after_id:
            rounds[item.round][str(item.row.number)] = request
    db.add_all(request for item, request in accepted.items() if item.round in rounds)
    db.flush()
    for by_row in rounds.values():
        try:
            check_order(db, city, by_row)
        except Problem as refusal:
            column = "after" if "after" in upload.table.found else "sequence"
            upload.fault(int(refusal.field or next(iter(by_row))), column, refusal.detail, refusal.code)


def _notes(table: Table) -> list[str]:
    """Only an export has a status that means something here, and answers that go without saying."""
    if "status" not in table.found:
        return notes_on(table)
    if {row.cells["status"] for row in table.rows} <= {"", *RequestStatus}:
        return notes_on(table, columns.ANSWERS)
    return notes_on(replace(table, unread=(table.headings["status"], *table.unread)))


def _repeats(
    db: Session, carrier_id: UUID, new: Sequence[UploadedRequest], requests: Sequence[Request]
) -> list[str]:
    """Two like stays can be meant, so a file that is sent twice gets a note and no refusal."""
    if not requests:
        return []
    likeness = Request.area_id, Request.vehicle_id, Request.earliest, Request.minutes, Request.reference
    times: list[datetime] = [request.earliest for request in requests]
    pending = select(Request.id, *likeness).where(
        Request.carrier_id == carrier_id, PENDING, Request.earliest.between(min(times), max(times))
    )
    own = {request.id for request in requests}
    before = {tuple(like) for request_id, *like in db.execute(pending) if request_id not in own}
    rows = [
        item.row.number
        for item, request in zip(new, requests, strict=True)
        if tuple(getattr(request, column.key) for column in likeness) in before
    ]
    if not rows:
        return []
    return [
        plural(
            "rows_repeat_requests",
            "{count:,} row, row {first}, repeats a request that you sent before.",
            "{count:,} rows, the first being row {first}, repeat requests that you sent before.",
            count=len(rows),
            first=rows[0],
        )
    ]
