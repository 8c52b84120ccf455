from collections import Counter
from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.booking.bookings.alternatives import nearest_starts
from app.booking.bookings.locks import lock_and_load_areas, lock_areas
from app.booking.bookings.rules import not_open_yet
from app.booking.bookings.service import filters
from app.booking.carrier_limits.rules import refuse_if_limited
from app.booking.requests.choices import choices_of
from app.booking.requests.models import Cause, Request, RequestStatus
from app.booking.requests.starts import starts_allowed
from app.booking.waiting.models import WAITING, Wait, WaitStatus
from app.booking.waiting.schemas import USUAL_NOTICE_MINUTES, WaitIn, WaitQuery
from app.booking.waiting.serving import serve
from app.core.city import City
from app.core.errors import Problem, not_found
from app.core.languages.messages import as_minutes, message, plural
from app.core.time.clock import MINUTE
from app.core.time.spans import Span
from app.council.areas.hours import describe_day, opening_spans
from app.council.areas.models import Area
from app.council.areas.rules import check_in_service, check_plate_named, check_stay_length, check_vehicle
from app.council.areas.service import open_to_first_come, unknown_area
from app.council.areas.walking import Walk
from app.council.carriers.service import named_vehicle

# The list is gone through while its area is locked, so one carrier must not make it endless.
MAX_WAITS = 200


def join(db: Session, city: City, carrier_id: UUID, body: WaitIn) -> Wait:
    """If there is room already, and nobody before it can use that, it is served at once."""
    refuse_if_limited(db, city, carrier_id)
    choices: list[Walk] = []
    if body.area and body.start and body.minutes:
        area = lock_and_load_areas(db, [body.area]).get(body.area)
        if area is None:
            raise unknown_area(body.area)
        start = city.instant(body.start, "start")
        reach = (body.max_shift_minutes or 0) * MINUTE
        wait = _wait(area, (start, start), (start - reach, start + reach))
        wait.carrier_id, wait.minutes, wait.reference = carrier_id, body.minutes, body.reference
        wait.vehicle = named_vehicle(db, carrier_id, body.vehicle) if body.vehicle else None
    else:
        request, choices = _declined(db, city, carrier_id, body.request)
        wait = _for_request(city, request, body.max_shift_minutes, choices)
    wait.notice_minutes = body.notice_minutes
    _check(db, city, wait)
    db.add(wait)
    db.flush()
    for area in [walk.area for walk in choices] or [wait.area]:
        serve(db, city, area.code)
    return wait


def queue_declined(db: Session, city: City, requests: Sequence[Request]) -> None:
    """In the order given, up to the cap. A request that breaks its area's rules could never be served."""
    choices = choices_of(db, city, requests)
    queue = select(Wait.area_id, Wait.carrier_id).where(
        WAITING, Wait.area_id.in_({each.area_id for each in requests})
    )
    counts = Counter(map(tuple, db.execute(queue)))
    for request in requests:
        if (
            request.cause != Cause.AREA_RULE
            and counts[key := (request.area_id, request.carrier_id)] < MAX_WAITS
        ):
            counts[key] += 1
            db.add(_for_request(city, request, None, choices.get(request.id, [])))


def _declined(
    db: Session, city: City, carrier_id: UUID, request_id: UUID | None
) -> tuple[Request, list[Walk]]:
    request = db.scalar(select(Request).where(Request.id == request_id, Request.carrier_id == carrier_id))
    if request is None:
        raise Problem(
            422,
            "unknown_request",
            message("request_not_yours", "There is no request {id} among yours.", id=request_id),
            field="request",
        )
    choices = choices_of(db, city, [request]).get(request.id, [])
    lock_areas(db, [request.area.code, *(walk.area.code for walk in choices)])
    db.refresh(request)
    if request.status != RequestStatus.DECLINED:
        raise Problem(
            409,
            "cannot_wait",
            message(
                "wait_needs_decline",
                "This request is {status}; only a declined one can wait.",
                status=request.status_in_words,
            ),
        )
    if request.all_or_none:
        raise Problem(
            409,
            "cannot_wait",
            message(
                "wait_not_for_sets",
                "An all-or-none request cannot wait by itself. Wait for a booking instead.",
            ),
        )
    if db.scalar(select(Wait.id).where(Wait.request_id == request.id, WAITING)):
        raise Problem(409, "cannot_wait", message("wait_exists", "This request is waiting already."))
    return request, choices


def _for_request(city: City, request: Request, max_shift: int | None, choices: Sequence[Walk]) -> Wait:
    wait = _wait(request.area, (request.earliest, request.latest), starts_allowed(city, request, max_shift))
    wait.carrier_id, wait.vehicle, wait.request = request.carrier_id, request.vehicle, request
    wait.minutes, wait.reference = request.minutes, request.reference
    wait.choices = [walk.area.id for walk in choices] or None
    return wait


def _wait(area: Area, window: Span, limits: Span) -> Wait:
    return Wait(
        area=area,
        earliest=window[0],
        latest=window[1],
        first_start=limits[0],
        last_start=limits[1],
        notice_minutes=USUAL_NOTICE_MINUTES,
        booking=None,
    )


def check_area(city: City, wait: Wait) -> None:
    """Its area could serve it, if time were freed there. Its choices, if it has any, all take its stay."""
    if wait.choices:
        return
    area = wait.area
    check_in_service(area)
    check_stay_length(area, wait.minutes, wait.vehicle)
    check_vehicle(area, wait.vehicle)
    hours = opening_spans(area, city, (wait.soonest, wait.last_start + wait.minutes * MINUTE))
    if wait.soonest <= wait.last_start and not nearest_starts(
        hours, (wait.earliest, wait.latest), wait.minutes
    ):
        detail = message(
            "wait_area_closed",
            "{area} is not open at any start that you allow. {hours}",
            area=area.name,
            hours=describe_day(area, city, city.date_of(wait.earliest)),
        )
        raise Problem(422, "area_closed", detail, field="start")


def _check(db: Session, city: City, wait: Wait) -> None:
    area = wait.area
    # A window that began yesterday may reach into today.
    day = max(city.date_of(wait.earliest), min(city.today(), city.date_of(wait.last_start)))
    check_plate_named(city, wait.plate)
    check_area(city, wait)
    city.require_within_horizon(day, "start")
    if wait.soonest > wait.last_start:
        detail = message(
            "wait_without_notice",
            "{time} leaves no {notice} of notice.",
            time=city.spelt(wait.last_start),
            notice=as_minutes(wait.notice_minutes),
        )
        raise Problem(422, "in_the_past", detail, field="start")
    if not wait.choices and area.id not in open_to_first_come(db, city, [area], day):
        raise not_open_yet(city, area, day)
    own = select(func.count()).where(Wait.area_id == area.id, WAITING, Wait.carrier_id == wait.carrier_id)
    if db.scalars(own).one() >= MAX_WAITS:
        raise Problem(
            409,
            "too_many_waits",
            plural(
                "too_many_waits",
                "You already wait for {count} booking at {area}.",
                "You already wait for {count} bookings at {area}.",
                count=MAX_WAITS,
                area=area.name,
            ),
        )


def get_wait(db: Session, carrier_id: UUID, wait_id: UUID) -> Wait:
    wait = db.scalar(select(Wait).where(Wait.id == wait_id, Wait.carrier_id == carrier_id))
    if wait is None:
        raise not_found(message("wait_unknown", "There is no place {id} on the waiting list.", id=wait_id))
    return wait


def find_waits(db: Session, city: City, carrier_id: UUID | None, query: WaitQuery) -> Select[Wait]:
    rows = select(Wait).where(*filters(db, city, Wait.earliest, carrier_id, query))
    return rows.where(Wait.status == query.status) if query.status else rows


def leave(db: Session, wait: Wait) -> Wait:
    """Leaving twice is harmless."""
    lock_areas(db, [wait.area.code])
    db.refresh(wait, with_for_update={"of": Wait, "key_share": True})
    if wait.status == WaitStatus.SERVED:
        raise Problem(
            409,
            "already_served",
            message(
                "wait_served", "It has been given booking {id}. Cancel that instead.", id=wait.booking_id
            ),
        )
    if wait.status == WaitStatus.WAITING:
        wait.status = WaitStatus.WITHDRAWN
    return wait
