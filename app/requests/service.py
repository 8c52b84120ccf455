from collections import Counter
from collections.abc import Sequence
from datetime import date
from uuid import UUID

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.areas.hours import describe_day, opening_spans
from app.areas.models import Area, AreaDay, Mode
from app.areas.rules import check_stay_length, check_vehicle
from app.areas.service import unknown_area
from app.bookings import service as bookings
from app.bookings.locks import lock_and_load_areas, lock_areas
from app.carriers.models import Vehicle
from app.carriers.service import fleet, unknown_vehicle
from app.core import clock
from app.core.city import DAY, City
from app.core.errors import Problem, TryAgain, invalid, not_found, within
from app.requests.models import Request, RequestStatus
from app.requests.schemas import RequestIn, RequestQuery

# Half of what the engine takes, which leaves room for batches that pass this check at the same moment.
MAX_REQUESTS_A_DAY = 10_000


class Intake:
    """Checks and stores one call's requests. Its areas stay locked, so no allocation can miss one."""

    def __init__(self, db: Session, city: City, carrier_id: UUID, wishes: Sequence[RequestIn]) -> None:
        self.db, self.city, self.carrier_id = db, city, carrier_id
        self.areas = lock_and_load_areas(db, (wish.area for wish in wishes), shared=True)
        named = fleet(carrier_id).where(Vehicle.plate.in_({wish.vehicle for wish in wishes if wish.vehicle}))
        self.vehicles = {vehicle.plate: vehicle for vehicle in db.scalars(named)}
        self.waiting: Counter[tuple[int, date]] = Counter()

    def accept(self, wish: RequestIn) -> Request:
        city, area = self.city, self.areas.get(wish.area)
        if area is None:
            raise unknown_area(wish.area)
        if wish.vehicle and wish.vehicle not in self.vehicles:
            raise unknown_vehicle(wish.vehicle)
        if area.mode != Mode.NIGHTLY:
            detail = f"{area.name} is first come. Book it with POST /v1/bookings."
            raise Problem(422, "not_nightly", detail, field="area")
        request = Request(
            carrier_id=self.carrier_id,
            area=area,
            vehicle=self.vehicles.get(wish.vehicle or ""),
            earliest=city.instant(wish.earliest, "earliest"),
            latest=city.instant(wish.latest, "latest"),
            status=RequestStatus.PENDING,
            booking=None,
            **wish.model_dump(include={"minutes", "max_shift_minutes", "goods", "reference"}),
        )
        _check_window(city, request)
        check_stay_length(area, request.minutes)
        check_vehicle(area, request.vehicle)
        self._count_in(area, city.date_of(request.earliest))
        return request

    def _count_in(self, area: Area, day: date) -> None:
        if (area.id, day) not in self.waiting:
            _check_still_open(self.db, self.city, area, day)
            count = requests_for(self.city, area.id, day).where(Request.status == RequestStatus.PENDING)
            self.waiting[area.id, day] = self.db.scalars(
                count.with_only_columns(func.count(Request.id))
            ).one()
        self.waiting[area.id, day] += 1
        if self.waiting[area.id, day] > MAX_REQUESTS_A_DAY:
            detail = f"{area.name} takes at most {MAX_REQUESTS_A_DAY} requests for {day}."
            raise Problem(409, "too_many_requests", detail)


def _check_window(city: City, request: Request) -> None:
    earliest, latest, day = request.earliest, request.latest, city.date_of(request.earliest)
    if latest < earliest:
        raise invalid("latest", f"{city.spelt(latest)} is before earliest, {city.spelt(earliest)}.")
    if latest > earliest + DAY and city.date_of(latest) > day:
        raise invalid("latest", f"It is over 24 hours after earliest; a request is for {day} alone.")
    city.require_within_horizon(day, "earliest")
    starts = earliest, min(latest + clock.MINUTE, city.midnight(day + DAY))
    if not opening_spans(request.area, city, starts):
        window, usual = f"{city.hhmm(earliest)} to {city.hhmm(latest)}", describe_day(request.area, city, day)
        detail = f"{request.area.name} is closed for the whole window, {window}. {usual}"
        raise Problem(422, "area_closed", detail, field="earliest")


def _check_still_open(db: Session, city: City, area: Area, day: date) -> None:
    cutoff = city.cutoff_for(day)
    if clock.now() >= cutoff:
        why = f"closed at {city.spelt(cutoff)}"
    elif db.get(AreaDay, (day, area.id)):
        why = "closed when the council started its allocation"
    else:
        return
    raise Problem(
        409, "requests_closed", f"Requests for {area.name} on {day} {why}. Book first come instead."
    )


def send_one(db: Session, city: City, carrier_id: UUID, wish: RequestIn) -> Request:
    request = Intake(db, city, carrier_id, [wish]).accept(wish)
    db.add(request)
    db.flush()
    return request


def send_batch(db: Session, city: City, carrier_id: UUID, wishes: Sequence[RequestIn]) -> list[Request]:
    intake, requests = Intake(db, city, carrier_id, wishes), []
    for index, wish in enumerate(wishes):
        with within(f"items[{index}]"):
            requests.append(intake.accept(wish))
    db.add_all(requests)
    db.flush()
    return requests


def requests_for(city: City, area_id: int, day: date) -> Select[Request]:
    start, end = city.span_of(day)
    return select(Request).where(
        Request.area_id == area_id, Request.earliest >= start, Request.earliest < end
    )


def get_request(db: Session, carrier_id: UUID, request_id: UUID) -> Request:
    request = db.scalar(select(Request).where(Request.id == request_id, Request.carrier_id == carrier_id))
    if request is None:
        raise not_found(f"request {request_id}")
    return request


def find_requests(db: Session, city: City, carrier_id: UUID | None, query: RequestQuery) -> Select[Request]:
    """One carrier's, or everyone's."""
    rows = select(Request).where(*bookings.filters(db, city, Request.earliest, carrier_id, query))
    return rows.where(Request.status == query.status) if query.status else rows


def withdraw(db: Session, city: City, request: Request) -> Request:
    """Cancels its booking too. Withdrawing twice is harmless."""
    lock_areas(db, [request.area.code, *([request.booking.area.code] if request.booking else [])])
    if db.scalar(select(Request.status).where(Request.id == request.id)) != request.status:
        raise TryAgain
    if request.booking:
        bookings.cancel(db, city, request.booking)
    request.status = RequestStatus.WITHDRAWN
    return request
