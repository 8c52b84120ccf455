"""Sending, changing and withdrawing a tour request, and asking for a tour in whichever way is open."""

from collections.abc import Iterable, Sequence
from uuid import UUID

from sqlalchemy import ColumnElement, Select, select
from sqlalchemy.orm import Session

from app.booking.carrier_limits.rules import refuse_if_limited
from app.booking.requests.models import RequestStatus
from app.booking.tour_requests.intake import TourIntake, closed_by_council, why_closed
from app.booking.tour_requests.models import PENDING_TOUR, TourRequest
from app.booking.tour_requests.schemas import AskedOut, TourRequestOut, TourRequestPatch, TourRequestQuery
from app.booking.tours import service as tours
from app.booking.tours.planning import Unwritten
from app.booking.tours.schemas import PlanOut, TourIn
from app.booking.tours.stops import read_round
from app.core.city import DAY, City
from app.core.errors import Problem, TryAgain, invalid, not_found, validated
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.service import open_to_first_come
from app.council.carriers.caps import Capped, refuse_past_cap
from app.council.carriers.models import Vehicle
from app.notify.events.outbox import NewEvent, record_events


def send(db: Session, city: City, carrier_id: UUID, body: TourIn) -> TourRequest:
    refuse_if_limited(db, city, carrier_id)
    db.add(request := TourIntake(db, city, carrier_id).accept(body))
    db.flush()
    cap_pending(db, carrier_id)
    return request


def cap_pending(db: Session, carrier_id: UUID) -> None:
    recent = TourRequest.day >= clock.now().date() - 2 * DAY
    refuse_past_cap(db, carrier_id, Capped.TOUR_REQUESTS, TourRequest, PENDING_TOUR, recent)


def needs_the_night(
    db: Session, city: City, carrier_id: UUID, body: TourIn, unwritten: Unwritten | None = None
) -> bool:
    """Whether it cannot be booked whole now, while an area that could serve it still takes requests."""
    tour = read_round(db, city, carrier_id, body)
    bookable = open_to_first_come(db, city, tour.areas, tour.day)
    if len(bookable) == len(tour.areas) or why_closed(db, city, tour.day, tour.areas):
        return False
    if any(bookable.isdisjoint(each.area.id for each in asked.candidates) for asked in tour.stops):
        return True
    plan = tours.plan_tour(db, city, carrier_id, body, unwritten)
    return not plan.bookable or bool(plan.left_out)


def plan_on_empty_street(db: Session, city: City, carrier_id: UUID, body: TourIn) -> PlanOut:
    intake = TourIntake(db, city, carrier_id)
    return intake.on_empty_street(intake.read(body))


def ask(db: Session, city: City, carrier_id: UUID, body: TourIn) -> AskedOut:
    if needs_the_night(db, city, carrier_id, body):
        request = TourRequestOut.of(send(db, city, carrier_id, body), city)
        return AskedOut(outcome="requested", tour=None, request=request)
    tour = tours.show_tour(tours.book_tour(db, city, carrier_id, body), city)
    return AskedOut(outcome="booked", tour=tour, request=None)


def change(db: Session, city: City, request: TourRequest, patch: TourRequestPatch) -> TourRequest:
    """Until the night takes it. An occurrence of a series then keeps its changes."""
    refuse_if_limited(db, city, request.carrier_id)
    _lock(db, request)
    if request.status != RequestStatus.PENDING:
        detail = message(
            "tour_request_answered",
            "This tour request is no longer pending. Change its tour, or send a new one.",
        )
        raise Problem(409, "requests_closed", detail)
    if why := why_closed(db, city, request.day, []) or (request.taken and closed_by_council(request.day)):
        detail = message("request_only_withdrawn", "{why} It can only be withdrawn.", why=why)
        raise Problem(409, "requests_closed", detail)
    body = validated(TourIn, request.body | patch.model_dump(mode="json", include=patch.model_fields_set))
    if request.series_id and body.date != request.day:
        raise invalid(
            "date",
            message(
                "occurrence_keeps_date",
                "An occurrence of a series keeps its date. Withdraw it, and send a new request.",
            ),
        )
    in_series = request.series_id is not None
    TourIntake(db, city, request.carrier_id).accept(body, standing=in_series, replacing=request)
    request.changed_alone = in_series
    db.flush()
    return request


def withdraw(db: Session, city: City, request: TourRequest) -> TourRequest:
    """Cancels its tour too. Withdrawing twice is harmless."""
    _lock(db, request)
    if request.tour:
        tours.cancel_tour(db, city, request.tour)
    request.status = RequestStatus.WITHDRAWN
    return request


def _lock(db: Session, request: TourRequest) -> None:
    row = select(TourRequest.status, TourRequest.taken, TourRequest.body).where(TourRequest.id == request.id)
    if tuple(db.execute(row.with_for_update(key_share=True)).one()) != (
        request.status,
        request.taken,
        request.body,
    ):
        raise TryAgain


def pending_tours(db: Session, *only: ColumnElement[bool]) -> Sequence[TourRequest]:
    """Locked, in order of arrival."""
    rows = select(TourRequest).where(PENDING_TOUR, *only).order_by(TourRequest.id)
    rows = rows.with_for_update(of=TourRequest, key_share=True)
    return db.scalars(rows.execution_options(populate_existing=True)).all()


def announce(db: Session, city: City, requests: Iterable[TourRequest]) -> None:
    record_events(
        db,
        (
            NewEvent(each.carrier_id, f"tour_request.{each.status}", TourRequestOut.of(each, city))
            for each in requests
        ),
    )


def get_tour_request(db: Session, carrier_id: UUID, request_id: UUID) -> TourRequest:
    request = db.scalar(
        select(TourRequest).where(TourRequest.id == request_id, TourRequest.carrier_id == carrier_id)
    )
    if request is None:
        raise not_found(message("tour_request_unknown", "There is no tour request {id}.", id=request_id))
    return request


def find_tour_requests(carrier_id: UUID | None, query: TourRequestQuery) -> Select[TourRequest]:
    """One carrier's, or everyone's."""
    wanted = [
        (TourRequest.carrier_id, carrier_id),
        (TourRequest.day, query.date),
        (TourRequest.status, query.status),
        (TourRequest.series_id, query.series),
    ]
    rows = select(TourRequest).where(*(column == value for column, value in wanted if value))
    return rows.where(TourRequest.vehicle.has(Vehicle.plate == query.vehicle)) if query.vehicle else rows
