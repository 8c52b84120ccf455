"""What a change does to the requests and waits that have no slot yet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.booking.area_changes.placing import Placer, Wanted
from app.booking.area_changes.terms import terms_of_request
from app.booking.bookings import ledger
from app.booking.bookings.alternatives import shift_of
from app.booking.bookings.locks import lock_areas, lock_vehicles
from app.booking.bookings.stay import Stay
from app.booking.carrier_limits.rules import limited_carriers
from app.booking.requests.choices import choices_of
from app.booking.requests.intake import Intake
from app.booking.requests.models import PENDING, Cause, Request, RequestStatus
from app.booking.requests.schemas import RequestOut
from app.booking.requests.sets import give_up_broken_sets
from app.booking.requests.starts import starts_allowed
from app.booking.standing.dating import body_of, now_first_come
from app.booking.waiting.models import WAITING, Wait, WaitStatus
from app.booking.waiting.schemas import WaitOut
from app.booking.waiting.service import check_area, queue_declined
from app.core.city import City
from app.core.errors import Problem
from app.core.languages.messages import message
from app.core.time import clock
from app.council.areas.hours import opening_spans
from app.council.areas.models import Area
from app.council.areas.rules import admits
from app.council.areas.walking import Walk
from app.notify.events.outbox import NewEvent, record_events


def pending_requests(db: Session, *only: ColumnElement[bool]) -> Sequence[Request]:
    """Locked, in order of arrival."""
    rows = select(Request).where(PENDING, *only).order_by(Request.serial)
    return db.scalars(rows.with_for_update(of=Request, key_share=True)).all()


def closed_in_their_windows(db: Session, city: City, *only: ColumnElement[bool]) -> list[UUID]:
    """The pending requests that new hours may rule out. It is far quicker than checking each in full.

    It has all that name an area and allow a walk, since their own area need not be one that could serve them.
    """
    may_walk = Request.lat.is_(None) & (Request.walk_metres > 0)
    rows = select(Request.area_id, Request.id, Request.earliest, Request.latest, may_walk).where(
        PENDING, *only
    )
    windows, closed = defaultdict[int, list[tuple[UUID, datetime, datetime]]](list), []
    for area_id, request_id, earliest, latest, walks in db.execute(rows):
        if walks:
            closed.append(request_id)
        else:
            windows[area_id].append((request_id, earliest, latest))
    for area in db.scalars(select(Area).where(Area.id.in_(windows))):
        ids, firsts, lasts = zip(*windows[area.id], strict=True)
        hours = opening_spans(area, city, (min(firsts), max(lasts) + clock.MINUTE))
        closed += (
            request_id
            for request_id, first, last in zip(ids, firsts, lasts, strict=True)
            if not any(opens <= last and first < closes for opens, closes in hours)
        )
    return closed


def decline_impossible(db: Session, city: City, requests: Sequence[Request]) -> list[Request]:
    """Declines those that could no longer be sent. One for a place goes to another area if it can."""
    of_carrier: defaultdict[UUID, list[Request]] = defaultdict(list)
    for request in requests:
        of_carrier[request.carrier_id].append(request)
    declined = []
    for carrier_id, own in of_carrier.items():
        bodies = [body_of(city, request) for request in own]
        intake = Intake(db, city, carrier_id, bodies, by_carrier=False)
        for request, body in zip(own, bodies, strict=True):
            try:
                request.area = intake.checked(body, standing=True).area
            except Problem as refusal:
                cause = Cause.AREA_CLOSED if refusal.code == "area_closed" else Cause.AREA_RULE
                why = now_first_come(request.area) if refusal.code == "not_nightly" else refusal.detail
                request.status, request.cause, request.reason = RequestStatus.DECLINED, cause, why
                declined.append(request)
    return _announce(db, city, declined)


def book_first_come(db: Session, city: City, area: Area, requests: Sequence[Request]) -> list[Request]:
    """The area will have no more nights, so its requests are served at once, ahead of any other booking.

    Those that are tied to others need the night, and are left for `decline_impossible`.
    """
    limited = limited_carriers(db, city, *{request.carrier_id for request in requests})
    free = [
        each for each in requests if not (each.all_or_none or each.after_id or each.carrier_id in limited)
    ]
    choices = choices_of(db, city, free)
    areas = lock_areas(db, [area.code, *(walk.area.code for walks in choices.values() for walk in walks)])
    lock_vehicles(db, ((each.carrier_id, each.plate) for each in free if each.plate))
    declined = []
    for of_day in _by_date(city, free):
        wanted = {
            each: _wanted(db, city, each, choices.get(each.id) or [Walk(area, 0, 0)]) for each in of_day
        }
        placer = Placer(db, city, areas.values(), wanted.values())
        for request, each in wanted.items():
            offers = [(shift, slot.minutes, slot) for shift, slot in placer.offers(each, each.minutes)]
            if offers:
                placer.take(each, slot := min(offers)[2])
                request.status, request.shift_minutes = (
                    RequestStatus.CONFIRMED,
                    shift_of(slot.start, each.terms.window),
                )
            else:
                request.status, request.cause = RequestStatus.DECLINED, Cause.AREA_FULL
                request.reason = message(
                    "first_come_and_full",
                    "{area} is now first come, and has no room for this.",
                    area=area.name,
                )
                declined.append(request)
        ledger.write(db, city, placer.stays(), ledger.Rules.KERB)
    for request in free:
        db.expire(request, ["booking"])
    queue_declined(db, city, [request for request in _announce(db, city, declined) if request.wait])
    return free


def end_impossible_waits(db: Session, city: City, *only: ColumnElement[bool]) -> list[Wait]:
    waits = db.scalars(select(Wait).where(WAITING, *only).with_for_update(of=Wait, key_share=True)).all()
    choices, ended = choices_of(db, city, [wait.request for wait in waits if wait.request]), []
    for wait in waits:
        if wait.request_id in choices:
            wait.choices = [walk.area.id for walk in choices[wait.request_id]] or None
        try:
            check_area(city, wait)
        except Problem:
            ended.append(wait)
    return end_waits(db, city, ended, WaitStatus.EXPIRED)


def end_waits(db: Session, city: City, waits: Sequence[Wait], status: WaitStatus) -> list[Wait]:
    for wait in waits:
        wait.status = status
    record_events(
        db, (NewEvent(wait.carrier_id, f"waiting.{status}", WaitOut.of(wait, city)) for wait in waits)
    )
    return list(waits)


def withdraw_requests(db: Session, city: City, requests: Sequence[Request], reason: str) -> list[Request]:
    """They must be pending, and locked with their areas."""
    for request in requests:
        request.status, request.reason = RequestStatus.WITHDRAWN, reason
    alone = (request for request in requests if request.series_id is None)
    record_events(
        db, (NewEvent(each.carrier_id, "request.withdrawn", RequestOut.of(each, city)) for each in alone)
    )
    return list(requests)


def _by_date(city: City, requests: Sequence[Request]) -> Iterator[list[Request]]:
    days: defaultdict[date, list[Request]] = defaultdict(list)
    for request in requests:
        days[city.date_of(request.earliest)].append(request)
    return iter(days.values())


def _wanted(db: Session, city: City, request: Request, choices: Sequence[Walk]) -> Wanted:
    terms = terms_of_request(db, city, request).within(*starts_allowed(city, request))
    first, last = terms.first or request.earliest, terms.last or request.latest
    lengths = ((walk.area, request.minutes + walk.minutes) for walk in choices)
    return Wanted(
        Stay(
            request.carrier_id,
            request.area.code,
            first,
            request.minutes,
            request.plate,
            request.reference,
            request.id,
        ),
        request.vehicle,
        request.vehicle_id or request.id,
        terms,
        (max(first, clock.this_minute()), last),
        {area.code: minutes for area, minutes in lengths if admits(area, request.vehicle, minutes)},
    )


def _announce(db: Session, city: City, declined: list[Request]) -> list[Request]:
    db.flush()
    for of_day in _by_date(city, declined):
        declined += give_up_broken_sets(db, city, of_day)
    record_events(
        db, (NewEvent(each.carrier_id, "request.declined", RequestOut.of(each, city)) for each in declined)
    )
    return declined
