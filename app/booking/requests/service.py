from collections.abc import Sequence
from datetime import timedelta
from typing import Any
from uuid import UUID

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings import service as bookings
from app.booking.bookings.locks import lock_areas
from app.booking.requests.intake import Intake
from app.booking.requests.models import PENDING, Request, RequestStatus
from app.booking.requests.order import check_order
from app.booking.requests.schemas import RequestIn, RequestOut, RequestPatch, RequestQuery
from app.booking.requests.warnings import warnings_for
from app.core.city import City
from app.core.errors import Problem, TryAgain, invalid, not_found, validated, within
from app.core.languages.messages import message
from app.core.time import clock
from app.council.carriers.caps import Capped, refuse_past_cap


def send_one(db: Session, city: City, carrier_id: UUID, body: RequestIn) -> Request:
    request = Intake(db, city, carrier_id, [body]).accept(body)
    request.after_id = _after(body, [])
    _store(db, city, {"after": request})
    return request


def send_batch(db: Session, city: City, carrier_id: UUID, bodies: Sequence[RequestIn]) -> list[Request]:
    intake = Intake(db, city, carrier_id, bodies)
    requests = []
    for index, body in enumerate(bodies):
        with within(f"items[{index}]"):
            requests.append(intake.accept(body))
    for index, (body, request) in enumerate(zip(bodies, requests, strict=True)):
        with within(f"items[{index}]"):
            request.after_id = _after(body, requests)
    _store(db, city, {f"items[{index}].after": request for index, request in enumerate(requests)})
    return requests


def change(db: Session, city: City, request: Request, patch: RequestPatch) -> Request:
    """Until its date's requests close. An occurrence of a series then keeps its changes."""
    area, as_sent = request.area, _as_sent(request, city)
    body = validated(RequestIn, patch.applied_to(as_sent))
    intake = Intake(db, city, request.carrier_id, [body], [area.code])
    db.refresh(request, with_for_update={"of": Request, "key_share": True})
    if _as_sent(request, city) != as_sent:
        raise TryAgain
    if request.status != RequestStatus.PENDING:
        raise Problem(
            409,
            "requests_closed",
            message(
                "request_cannot_change",
                "This request is {status}. Change its booking, or send a new one.",
                status=request.status_in_words,
            ),
        )
    if why := intake.why_closed(area, city.date_of(request.earliest)):
        raise Problem(
            409,
            "requests_closed",
            message("request_only_withdrawn", "{why} It can only be withdrawn.", why=why),
        )
    if request.series_id and city.date_of(city.instant(body.earliest, "earliest")) != city.date_of(
        request.earliest
    ):
        raise invalid(
            "earliest",
            message(
                "occurrence_keeps_date",
                "An occurrence of a series keeps its date. Withdraw it, and send a new request.",
            ),
        )
    intake.revise(request, body)
    request.after_id, request.changed_alone = _after(body, []), request.series_id is not None
    _store(db, city, {"after": request})
    return request


def _as_sent(request: Request, city: City) -> dict[str, Any]:
    return RequestOut.of(request, city).model_dump(include=set(RequestIn.model_fields))


def _after(body: RequestIn, batch: Sequence[Request]) -> UUID | None:
    if not isinstance(body.after, int):
        return body.after
    if body.after >= len(batch):
        raise invalid(
            "after",
            message(
                "batch_item_unknown",
                "There is no item {index} in this call. Give a request's id.",
                index=body.after,
            ),
        )
    return batch[body.after].id


def _store(db: Session, city: City, requests: dict[str, Request]) -> None:
    db.add_all(requests.values())
    db.flush()
    check_order(db, city, requests)
    if requests:
        cap_pending(db, next(iter(requests.values())).carrier_id)


def cap_pending(db: Session, carrier_id: UUID) -> None:
    recent = Request.earliest > clock.now() - timedelta(days=2)
    refuse_past_cap(db, carrier_id, Capped.REQUESTS, Request, PENDING, recent)


def with_warnings(db: Session, city: City, requests: Sequence[Request]) -> list[RequestOut]:
    warnings = warnings_for(db, city, requests)
    return [RequestOut.of(request, city, warnings.get(request.id, ())) for request in requests]


def get_request(db: Session, carrier_id: UUID, request_id: UUID) -> Request:
    request = db.scalar(select(Request).where(Request.id == request_id, Request.carrier_id == carrier_id))
    if request is None:
        raise not_found(message("request_unknown", "There is no request {id}.", id=request_id))
    return request


def find_requests(db: Session, city: City, carrier_id: UUID | None, query: RequestQuery) -> Select[Request]:
    """One carrier's, or everyone's."""
    rows = select(Request).where(*bookings.filters(db, city, Request.earliest, carrier_id, query))
    rows = rows.where(Request.series_id == query.series) if query.series else rows
    return rows.where(Request.status == query.status) if query.status else rows


def withdraw(db: Session, city: City, request: Request) -> Request:
    """Cancels its booking too. Withdrawing twice is harmless."""
    lock_areas(db, [request.area.code, *([request.booking.area.code] if request.booking else [])])
    read = (
        select(Request.status, Request.area_id)
        .where(Request.id == request.id)
        .with_for_update(key_share=True)
    )
    if tuple(db.execute(read).one()) != (request.status, request.area_id):
        raise TryAgain
    if request.booking:
        bookings.cancel(db, city, request.booking)
    if request.status == RequestStatus.DECLINED:
        # It may be on the waiting list, which then drops it.
        ledger.note_freed(db, [request.area.code])
    request.status = RequestStatus.WITHDRAWN
    return request
