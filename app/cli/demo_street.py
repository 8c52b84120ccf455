"""Plays the demo's drivers, so that at any minute a van is due, one is parked and one overstays."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings.locks import lock_areas
from app.booking.bookings.models import LIVE, LONGEST_STAY, OVERSTAY_WATCH, Booking, Status
from app.booking.bookings.stay import Stay
from app.cli import demo_district as district
from app.cli.demo_district import plate
from app.core.city import City, read_city
from app.core.errors import Problem
from app.core.identity.audit import act_as
from app.core.time import clock
from app.core.time.clock import MINUTE
from app.council.areas.models import Area
from app.council.areas.service import areas_in_service
from app.council.carriers.models import Vehicle
from app.kerbside.enforcement import service as enforcement
from app.kerbside.enforcement.schemas import ViolationIn, ViolationQuery


class Line(NamedTuple):
    """A booking of `minutes` starts `every` so many minutes, with each of the vans in turn."""

    name: str
    plates: list[str]
    every: int
    minutes: int


PUNCTUAL = Line(
    "Delivery",
    [plate(carrier, district.ALL_HOURS_VAN) for carrier, _ in enumerate(district.CARRIERS, 1)],
    every=30,
    minutes=30,
)
OVERSTAYING = Line("Collection", [plate(1, van) for van in district.OVERSTAYING_VANS], every=90, minutes=15)
# Each of those leaves when the next has used up its grace.
OVERSTAY = OVERSTAYING.every * MINUTE + clock.GRACE
# The driver's round. Its gaps leave a short delay room, and let a long one move the later stops.
STOP_MINUTES, GAP_MINUTES = 20, 10
# The visitor has long gone by then, and the next one should find a stop to arrive at.
FORGOTTEN = 15 * MINUTE

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def play(db: Session, carriers: Sequence[UUID]) -> None:
    """Brings the street up to this minute, however long ago it was last played."""
    act_as(db, "demo")
    city = read_city(db)
    numbers = range(district.PLANNED_VANS.start, district.DRIVERS_VAN + 1)
    plates = [plate(carrier, van) for carrier, _ in enumerate(carriers, 1) for van in numbers]
    own = select(Vehicle).where(Vehicle.carrier_id.in_(carriers), Vehicle.plate.in_(plates))
    vans = {van.plate: van for van in db.scalars(own.where(Vehicle.removed_at.is_(None)))}
    always_open = areas_in_service().where(Area.code.in_([code for code, _, _ in district.ALWAYS_OPEN]))
    areas = [area.code for area in db.scalars(always_open.order_by(Area.id))]
    drivers_van = vans.pop(plate(1, district.DRIVERS_VAN), None)
    if areas:
        # All at one area, so that its sign always has something to show.
        _book_timetable(db, city, vans, areas[0])
    _arrive_and_leave(db, city, list(vans.values()))
    if areas and drivers_van:
        _keep_round_ahead(db, city, drivers_van, areas)
    _patrol(db, city)


def _write(db: Session, city: City, stays: Sequence[Stay]) -> None:
    """Under the night's rules, which allow a past start. A visitor may have closed or filled the area."""
    with suppress(Problem), db.begin_nested():
        ledger.write(db, city, stays, ledger.Rules.KERB)


def _timetable(line: Line, since: datetime, until: datetime) -> Iterator[tuple[int, datetime]]:
    """Each start has the same number, whenever it is asked for."""
    step = line.every * MINUTE
    turn = (since - _EPOCH) // step + 1
    while (start := _EPOCH + turn * step) < until:
        yield turn, start
        turn += 1


def _book_timetable(db: Session, city: City, vans: dict[str, Vehicle], area: str) -> None:
    """All of today, and enough on both sides for the minutes around midnight."""
    midnight, next_midnight = city.span_of(city.today())
    since, until = midnight - OVERSTAY_WATCH, max(next_midnight, clock.now() + OVERSTAYING.every * MINUTE)
    own = select(Booking.reference).where(Booking.vehicle_id.in_([van.id for van in vans.values()]))
    booked = set(db.scalars(own.where(Booking.starts_at > since - LONGEST_STAY)))
    for line in PUNCTUAL, OVERSTAYING:
        for turn, start in _timetable(line, since, until):
            van, reference = vans.get(line.plates[turn % len(line.plates)]), f"{line.name} {turn % 10_000}"
            if van and reference not in booked:
                _write(db, city, [Stay(van.carrier_id, area, start, line.minutes, van.plate, reference)])


def _begun(db: Session, vans: Sequence[Vehicle]) -> Sequence[Booking]:
    own = select(Booking).where(Booking.vehicle_id.in_([van.id for van in vans]), Booking.status.in_(LIVE))
    begun = db.scalars(own.where(Booking.starts_at <= clock.now()).order_by(Booking.starts_at)).all()
    ledger.hold(db, begun)
    return begun


def _arrive_and_leave(db: Session, city: City, vans: Sequence[Vehicle]) -> None:
    begun = _begun(db, vans)
    arriving = [booking for booking in begun if booking.status == Status.CONFIRMED]
    for booking in arriving:
        booking.checked_in_at = booking.starts_at
    ledger.set_status(db, city, arriving, Status.CHECKED_IN)
    leaving = []
    for booking in begun:
        leaves = booking.ends_at + OVERSTAY if booking.plate in OVERSTAYING.plates else booking.ends_at
        if leaves <= clock.now():
            booking.checked_out_at = leaves
            leaving.append(booking)
    ledger.set_status(db, city, leaving, Status.COMPLETED)


def _keep_round_ahead(db: Session, city: City, van: Vehicle, areas: list[str]) -> None:
    """This van waits for a visitor. Its round moves on with the clock, and a new one follows it."""
    lock_areas(db, areas)
    now = clock.this_minute()
    own = select(Booking).where(Booking.vehicle_id == van.id, Booking.status.in_(LIVE))
    live = db.scalars(own.where(Booking.area.has(Area.code.in_(areas))).order_by(Booking.starts_at)).all()
    parked = [booking for booking in live if booking.status == Status.CHECKED_IN]
    if any(now < booking.ends_at + FORGOTTEN for booking in parked):
        return
    ledger.set_status(db, city, parked, Status.COMPLETED)
    coming = [booking for booking in live if booking.status == Status.CONFIRMED]
    # It began a little while ago, so that check-in is still open after a delay of a quarter of an hour.
    start = now - clock.GRACE
    if not coming:
        step = (STOP_MINUTES + GAP_MINUTES) * MINUTE
        stays = [
            Stay(van.carrier_id, area, start + stop * step, STOP_MINUTES, van.plate)
            for stop, area in enumerate(areas)
        ]
        for stay in stays:
            _write(db, city, [stay])
    elif coming[0].ends_at <= now + clock.GRACE:
        later = start - coming[0].starts_at
        _write(db, city, [Stay.of(booking, start=booking.starts_at + later) for booking in coming])


def _patrol(db: Session, city: City) -> None:
    """Records one violation a day."""
    if db.scalar(enforcement.find_violations(db, city, ViolationQuery(date=city.today())).limit(1)):
        return
    for booking in db.scalars(enforcement.overstays(db, None)).all():
        if booking.plate in OVERSTAYING.plates:
            seen = ViolationIn(plate=booking.plate, area=booking.area.code, note="Nobody was with the van.")
            enforcement.record_violation(db, city, None, seen)
            return
