"""Gives freed time to those who wait. It runs in the transaction that frees it, so nobody gets in first."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings.alternatives import nearest_starts
from app.booking.bookings.diary import blocked_spans, read_diary
from app.booking.bookings.kerb import read_kerb
from app.booking.bookings.locks import lock_areas
from app.booking.bookings.mailing import in_their_languages, slot_and_van
from app.booking.bookings.models import Booking
from app.booking.bookings.stay import Stay
from app.booking.requests.choices import walk_to
from app.booking.requests.models import RequestStatus
from app.booking.requests.order import limits_of
from app.booking.waiting.models import WAITING, Wait, WaitStatus
from app.booking.waiting.schemas import WaitOut
from app.core.city import City, read_city
from app.core.db.database import in_transaction, run_sql, transaction
from app.core.errors import Problem
from app.core.identity.audit import acting_as
from app.core.languages.language import _
from app.core.time import clock
from app.core.time.clock import MINUTE
from app.core.time.spans import Span, clip, overlap, subtract
from app.council.areas.models import Area
from app.council.areas.rules import kind_of
from app.council.areas.service import awaiting_allocation, kept_for_the_night
from app.council.areas.travel import TravelTimes
from app.notify.events.outbox import NewEvent, record_events
from app.notify.mail.outbox import post

_AWAITED = """
    SELECT code FROM areas WHERE code = ANY(%(codes)s) AND (
        EXISTS (SELECT FROM waits WHERE area_id = areas.id AND status = 'waiting')
        OR EXISTS (SELECT FROM waits WHERE choices @> ARRAY[areas.id] AND status = 'waiting')
    ) ORDER BY id
"""


def serve_freed(db: Session) -> None:
    if codes := db.info.pop(ledger.FREED, None):
        db.flush()
        for (code,) in run_sql(db, _AWAITED, {"codes": list(codes)}):
            serve(db, read_city(db), code)


def sweep() -> None:
    """Ends the waits whose time has passed, and tries again those that a vehicle or a quota held back."""
    with transaction() as db:
        awaited = select(func.unnest(func.array_append(Wait.choices, Wait.area_id))).where(WAITING)
        codes = db.scalars(select(Area.code).where(Area.id.in_(awaited))).all()
    for code in codes:
        in_transaction(lambda db, code=code: serve(db, read_city(db), code))  # type: ignore[misc]


def serve(db: Session, city: City, code: str) -> None:
    """In turn. One whom nothing fits keeps its place, and holds up nobody."""
    with acting_as(db, "waiting list"):
        _serve(db, city, code)


def _serve(db: Session, city: City, code: str) -> None:
    area = lock_areas(db, [code])[code]
    queue = select(Wait).where((Wait.area_id == area.id) | Wait.choices.contains([area.id]), WAITING)
    # One with a choice may be getting its slot at another area just now. If not, the sweep comes back to it.
    queue = queue.order_by(Wait.serial).with_for_update(of=Wait, key_share=True, skip_locked=True)
    waits, events, served = [], [], list[Wait]()
    for wait in db.scalars(queue).all():
        if wait.request and wait.request.status != RequestStatus.DECLINED:
            wait.status = WaitStatus.WITHDRAWN
        elif wait.soonest > wait.last_start:
            wait.status = WaitStatus.EXPIRED
            events.append(NewEvent(wait.carrier_id, "waiting.expired", WaitOut.of(wait, city)))
        elif not wait.choices or area.id in wait.choices:
            waits.append((wait, wait.minutes + walk_to(city, wait.request, area)))
    if waits:
        span = clock.this_minute(), max(wait.last_start + minutes * MINUTE for wait, minutes in waits)
        kerb = read_kerb(db, city, area, span)
        free, awaited = kerb.free(), awaiting_allocation(db, city, [area], span)[area.id]
        for wait, minutes in waits:
            if any(_is_twin(wait, other) for other in served):
                wait.status = WaitStatus.WITHDRAWN
                continue
            early = area.held_back and city.date_of(wait.created_at) < city.date_of(wait.earliest)
            usable = kerb.in_advance().free() if early else free
            usable = subtract(usable, kept_for_the_night(city, awaited, minutes)) if awaited else usable
            start = _best_start(db, city, wait, area, minutes, usable)
            if start and _has_just_given_up(db, wait, area, (start, start + minutes * MINUTE)):
                wait.status = WaitStatus.WITHDRAWN
            elif start and (booking := _book(db, city, wait, area, minutes, start)):
                kerb.add(booking.span)
                free = kerb.free()
                served.append(wait)
                events.append(NewEvent(wait.carrier_id, "waiting.served", WaitOut.of(wait, city)))
    record_events(db, events)
    _mail(db, city, [wait.booking for wait in served if wait.booking])


def _is_twin(one: Wait, other: Wait) -> bool:
    """One van waits twice for one stay. Two requests are two deliveries, however alike."""
    return (
        one.vehicle_id is not None
        and (one.vehicle_id, one.earliest) == (other.vehicle_id, other.earliest)
        and not (one.request_id and other.request_id)
    )


def _has_just_given_up(db: Session, wait: Wait, area: Area, stay: Span) -> bool:
    """A van that cancels, leaves or never comes does not get the same time again."""
    return wait.vehicle_id is not None and any(
        (booking.vehicle_id, booking.area_id) == (wait.vehicle_id, area.id) and overlap(booking.span, stay)
        for booking in db.info.get(ledger.GIVEN_UP, ())
    )


def _mail(db: Session, city: City, bookings: Sequence[Booking]) -> None:
    for carrier_id, own in in_their_languages(db, bookings):
        lines = [f"- {slot_and_van(city, booking)}" for booking in own]
        opening = _("Time was freed, and is now booked for you. Cancel it if you no longer need it.")
        post(db, carrier_id, _("You have a booking from the waiting list"), [opening, "", *lines])


def _best_start(
    db: Session, city: City, wait: Wait, area: Area, minutes: int, free: list[Span]
) -> datetime | None:
    window, reach = (wait.earliest, wait.latest), (wait.soonest, wait.last_start + minutes * MINUTE)
    if not nearest_starts(free := clip(free, reach), window, minutes):
        return None
    if wait.request:
        since, until = limits_of(db, city, wait.request)
        free = clip(free, (since or reach[0], until or reach[1]))
    if diary := read_diary(db, wait.vehicle, reach, ()):
        margin = city.margin_minutes if wait.request else 0
        travel = TravelTimes(db, city, [area, *(entry.area for entry in diary)])
        free = subtract(free, blocked_spans(diary, area, travel, minutes, margin, kind=kind_of(wait.vehicle)))
    return next(iter(nearest_starts(free, window, minutes)), None)


def _book(db: Session, city: City, wait: Wait, area: Area, minutes: int, start: datetime) -> Booking | None:
    """Under the rules of first come, quotas included."""
    stay = Stay(
        wait.carrier_id,
        area.code,
        start,
        minutes,
        wait.plate,
        wait.reference,
        wait.request_id,
        walk_minutes=minutes - wait.minutes,
    )
    try:
        (made,) = ledger.write(db, city, [stay])
    except Problem:
        return None
    wait.status, wait.booking = WaitStatus.SERVED, db.get_one(Booking, made.id)
    if wait.request:
        wait.request.status = RequestStatus.CONFIRMED
    return wait.booking
