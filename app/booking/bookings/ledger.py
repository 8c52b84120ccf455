"""The one way in. Every booking is made, changed and cancelled here: lock, check, write, record the event."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from enum import Enum, auto
from functools import cache
from typing import NamedTuple
from uuid import UUID

from pydantic_core import to_json
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.booking.bookings import area_limits, area_use, billing, diary, queries, rules
from app.booking.bookings.late_cancelling import is_late
from app.booking.bookings.locks import lock_areas, lock_quotas, lock_vehicles
from app.booking.bookings.models import LIVE, NEXT, Booking, LostSlot, Status
from app.booking.bookings.quota_checks import check_quotas
from app.booking.bookings.schemas import BookingOut
from app.booking.bookings.stay import Stay
from app.booking.carrier_limits.service import limit_if_due
from app.booking.charges import record
from app.core.city import City
from app.core.db.database import Json, new_id, run_sql
from app.core.db.read_ahead import reading_ahead
from app.core.errors import TryAgain
from app.core.http.idempotency import STORE_REPLY, Reply, reply_values
from app.core.languages.messages import value_of
from app.core.time import clock
from app.core.time.spans import Span
from app.council.areas.models import Area
from app.council.areas.rules import check_in_service, check_plate_named, check_stay_length, check_vehicle
from app.council.areas.service import unknown_area
from app.council.carriers.models import Vehicle
from app.council.carriers.service import unknown_vehicle
from app.notify.events.outbox import RECORD_EVENTS, NewEvent, event_values, record_events

Vehicles = Mapping[tuple[UUID, str], Vehicle]
Placed = Sequence[tuple[Stay, Area, Vehicle | None]]

FREED, GIVEN_UP = "freed areas", "stays given up"


class _Row(NamedTuple):
    """The columns that the ledger writes. A change keeps the booking's other ones as they are."""

    id: UUID
    area_id: int
    carrier_id: UUID
    vehicle_id: UUID | None
    request_id: UUID | None
    tour_id: UUID | None
    stop: int | None
    starts_at: datetime
    ends_at: datetime
    status: str
    reference: str | None
    reason: str | None
    reason_message: Json | None
    version: int
    created_at: datetime
    walk_minutes: int
    blocked_percent: int | None
    warned_at: datetime | None
    rebooked: bool
    not_before: datetime | None
    spent_minutes: int
    price: int | None
    currency: str | None
    tariff_id: UUID | None
    moved_late: bool
    promised_at: datetime | None
    promised_minutes: int | None


# Assigning a column of a unique index would take a stronger lock, and these never change.
_FIXED = {"id", "request_id"}
_INSERT = f"""
    INSERT INTO bookings ({", ".join(_Row._fields)})
    SELECT {", ".join(_Row._fields)} FROM jsonb_populate_recordset(NULL::bookings, %(rows)s::jsonb)
"""
_OR_UPDATE = f"""
    ON CONFLICT (id) DO UPDATE
    SET {", ".join(f"{name} = excluded.{name}" for name in _Row._fields if name not in _FIXED)}
"""


@cache
def _store_statement(*, replaces: bool, charges: bool, reply: bool) -> str:
    """One for all rows, so the trigger counts only when two stays that swap places have both moved."""
    charged = f"charged AS ({record.APPEND})," if charges else ""
    replied = f"replied AS ({STORE_REPLY})," if reply else ""
    return f"WITH stored AS ({_INSERT} {_OR_UPDATE if replaces else ''}), {charged} {replied} {RECORD_EVENTS}"


class Rules(Enum):
    """What is checked besides opening hours and capacity, which hold for every stay."""

    # The night's slots, and those that the council moves: their drives were checked with their plan.
    KERB = auto()
    # A van that is early or late keeps what it was allowed, and must still be able to drive its day.
    DRIVE = auto()
    # An officer acts for a carrier: as first come, without the council's own quotas and limits.
    COUNCIL = auto()
    FIRST_COME = auto()


def write(
    db: Session,
    city: City,
    stays: Sequence[Stay],
    under: Rules = Rules.FIRST_COME,
    reply_status: int | None = None,
) -> list[BookingOut]:
    """Books all the stays, or raises and books none.

    With `reply_status`, the first booking is the call's reply, and is stored under its idempotency key.
    """
    if not stays:
        return []
    takes_more = under is not Rules.KERB and any(stay.new_parts or stay.takes_new_vehicle for stay in stays)
    counted = takes_more and city.has_quotas and under is not Rules.COUNCIL
    # One stay is what a caller waits for. It takes a statement to lock, one to read and one to write.
    alone = stays[0] if takes_more and len(stays) == 1 else None
    with reading_ahead(db, queries.for_locking(alone, quotas=counted) if alone else ()):
        areas = lock_areas(db, (stay.area for stay in stays))
        vehicles = lock_vehicles(db, ((stay.carrier_id, stay.plate) for stay in stays if stay.plate))
        quotas = lock_quotas(db, city, stays[0].carrier_id) if counted else []
    for stay in stays:
        if stay.area not in areas:
            raise unknown_area(stay.area)
    placed = [(stay, areas[stay.area], _vehicle_of(stay, vehicles)) for stay in stays]
    with reading_ahead(db, queries.for_checking(city, *placed[0], quotas) if alone else ()):
        first_come = under in (Rules.FIRST_COME, Rules.COUNCIL)
        for stay, area, vehicle in placed if first_come else ():
            _check_stay(db, city, area, vehicle, stay)
            if stay.takes_new_vehicle or (stay.new_parts and under is Rules.FIRST_COME):
                check_plate_named(city, stay.plate)
        if moving := [stay for stay in stays if stay.moves]:
            rules.check_room(db, city, areas, moving, _replaced(moving))
        if takes_more:
            area_limits.check_returns(db, city, areas, stays)
            _check_diaries(db, city, placed, lengths=first_come)
            if under is Rules.FIRST_COME:
                check_quotas(db, city, stays, quotas)
            area_limits.check_area_quotas(db, city, areas, stays, quotas)
        if under in (Rules.FIRST_COME, Rules.DRIVE):
            area_use.note_spent(db, city, [(stay.holding, stay.given_up) for stay in stays if stay.holding])
        note_freed(db, (stay.replaces.area.code for stay in moving if stay.replaces))
        return _store(db, city, placed, under, reply_status)


def hold(db: Session, bookings: Sequence[Booking], *other_areas: str) -> None:
    """Locks bookings that were read without a lock, by locking their areas and any they may move to."""
    lock_areas(db, [*(booking.area.code for booking in bookings), *other_areas])
    read = {booking.id: booking.version for booking in bookings}
    if (
        read
        and dict(db.execute(select(Booking.id, Booking.version).where(Booking.id.in_(read))).all()) != read
    ):
        raise TryAgain


def set_status(
    db: Session, city: City, bookings: Sequence[Booking], status: Status, reason: str | None = None
) -> None:
    """The bookings' areas must be locked. A carrier's own act has no `reason`."""
    for booking in bookings:
        if status not in NEXT.get(Status(booking.status), ()):
            raise ValueError(f"booking {booking.id} cannot go from {booking.status} to {status}")
        if status == Status.CANCELLED and not reason:
            booking.cancelled_late_at = clock.now() if is_late(db, city, booking) else None
            booking.spent_minutes += minutes_passed([booking.span])
            area_use.note_spent(db, city, [(booking, booking.passed)])
        booking.status, booking.version = status, booking.version + 1
        if reason or status == Status.CANCELLED:
            booking.reason = reason
    db.flush()
    if status not in LIVE:
        billing.charge_endings(db, city, bookings)
        note_freed(db, (booking.area.code for booking in bookings))
        db.info.setdefault(GIVEN_UP, []).extend(bookings)
    record_events(
        db, (NewEvent(each.carrier_id, f"booking.{status}", BookingOut.of(each, city)) for each in bookings)
    )
    if city.late_cancel_minutes is not None:
        for carrier_id in {booking.carrier_id for booking in bookings if booking.cancelled_late_at}:
            limit_if_due(db, carrier_id)


def cancel(db: Session, city: City, bookings: Sequence[Booking], reason: str | None = None) -> None:
    set_status(db, city, bookings, Status.CANCELLED, reason)


def minutes_passed(spans: Iterable[Span]) -> int:
    now = clock.this_minute()
    return sum(clock.minutes_between(start, min(end, now)) for start, end in spans if start < now)


def forget_lost_slots(db: Session, bookings: Iterable[Booking]) -> None:
    """For bookings that are not wanted any more, and so must not be given back."""
    db.execute(delete(LostSlot).where(LostSlot.booking_id.in_([booking.id for booking in bookings])))


def note_freed(db: Session, codes: Iterable[str]) -> None:
    """Has the waiting lists of these areas served before the transaction commits. They must be locked."""
    db.info.setdefault(FREED, set()).update(codes)


def _vehicle_of(stay: Stay, vehicles: Vehicles) -> Vehicle | None:
    return vehicles.get((stay.carrier_id, stay.plate)) if stay.plate else None


def _replaced(stays: Sequence[Stay]) -> list[UUID]:
    return [stay.replaces.id for stay in stays if stay.replaces]


def _check_stay(db: Session, city: City, area: Area, vehicle: Vehicle | None, stay: Stay) -> None:
    if stay.new_parts:
        check_in_service(area)
    if stay.plate and stay.takes_new_vehicle and (vehicle is None or vehicle.removed_at):
        raise unknown_vehicle(stay.plate)
    if stay.new_parts or stay.takes_new_vehicle:
        check_vehicle(area, vehicle)
    if stay.new_parts or (stay.takes_new_vehicle and area.max_stay_by_kind):
        check_stay_length(area, stay.minutes, vehicle)
    if stay.new_parts:
        rules.check_start(db, city, area, stay)
        rules.check_overhang(db, city, area, stay)


def _check_diaries(db: Session, city: City, placed: Placed, *, lengths: bool) -> None:
    entries: defaultdict[Vehicle, list[diary.Entry]] = defaultdict(list)
    for stay, area, vehicle in placed:
        if vehicle:
            entries[vehicle].append(diary.Entry(area, stay.start, stay.end))
    replaced = _replaced([stay for stay, _, _ in placed])
    for vehicle, new in entries.items():
        diary.check_diary(db, city, vehicle, new, replaced, lengths=lengths)


def _store(
    db: Session, city: City, checked: Placed, under: Rules, reply_status: int | None
) -> list[BookingOut]:
    bookings, rows, events, written = [], [], [], []
    for stay, area, vehicle in checked:
        old, capped = stay.replaces, stay.keeps_price or under in (Rules.KERB, Rules.COUNCIL)
        priced = billing.price_of(db, city, stay, vehicle, capped=capped)
        late = bool(
            old and (old.moved_late or (stay.starts_elsewhere and not capped and is_late(db, city, old)))
        )
        row = _row(stay, area, vehicle, under, priced, late)._asdict()
        # What the row will hold, without the cost of reading it back.
        stored = Booking()
        vars(stored).update(
            row,
            area=area,
            vehicle=vehicle,
            checked_in_at=old and old.checked_in_at,
            checked_out_at=None,
            cancelled_late_at=None,
        )
        rows.append(row)
        written.append((stay, stored, capped))
        bookings.append(BookingOut.of(stored, city))
        events.append(
            NewEvent(
                stay.carrier_id, "booking.changed" if stay.holding else "booking.confirmed", bookings[-1]
            )
        )
    db.flush()
    charges = record.line_values(db, city, billing.settle_stays(db, city, written))
    replaced = [stay.replaces for stay, _, _ in checked if stay.replaces]
    reply = reply_values(db, lambda: Reply.of(reply_status, bookings[0])) if reply_status else {}
    statement = _store_statement(replaces=bool(replaced), charges=bool(charges), reply=bool(reply))
    run_sql(db, statement, {"rows": to_json(rows).decode(), **charges, **reply, **event_values(db, events)})
    for booking in replaced:
        db.expire(booking)
    return bookings


def _row(
    stay: Stay, area: Area, vehicle: Vehicle | None, under: Rules, priced: billing.Priced, moved_late: bool
) -> _Row:
    old = stay.replaces
    origin = old or stay
    # A van that checks in early has kept to its slot.
    in_place = (
        old
        if old and old.area_id == area.id and (old.starts_at == stay.start or old.ends_at == stay.end)
        else None
    )
    delayed = old.not_before if old and old.not_before and old.not_before <= stay.start else None
    strayed = old if old and (under is Rules.DRIVE or old.status == Status.CHECKED_IN) else None
    if old and old.promised_at and not stay.moves:
        strayed = old
    return _Row(
        promised_at=strayed.promised_at or strayed.starts_at if strayed else None,
        promised_minutes=strayed.promised_minutes or strayed.minutes if strayed else None,
        id=old.id if old else new_id(),
        area_id=area.id,
        carrier_id=stay.carrier_id,
        vehicle_id=vehicle.id if vehicle else None,
        request_id=origin.request_id,
        tour_id=origin.tour_id,
        stop=origin.stop,
        starts_at=stay.start,
        ends_at=stay.end,
        status=stay.holding.status if stay.holding else Status.CONFIRMED,
        reference=stay.reference,
        reason=stay.reason,
        reason_message=value_of(stay.reason),
        version=old.version + 1 if old else 1,
        created_at=old.created_at if old else clock.now(),
        walk_minutes=stay.walk_minutes,
        blocked_percent=(in_place or stay).blocked_percent,
        warned_at=in_place.warned_at if in_place else None,
        rebooked=stay.rebooked or bool(old and old.rebooked),
        not_before=stay.not_before or delayed,
        spent_minutes=stay.spent_minutes + (old.spent_minutes if old else 0),
        moved_late=moved_late,
        **priced._asdict(),
    )
