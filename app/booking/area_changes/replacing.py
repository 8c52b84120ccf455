"""Places again the bookings that a change to the street has hit: here, else nearby, else not at all."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger
from app.booking.bookings.alternatives import nearest_starts, neighbours, shift_of
from app.booking.bookings.diary import Entry, blocked_spans, read_diaries
from app.booking.bookings.in_minutes import Minutes, drives_of
from app.booking.bookings.kerb import read_kerb, read_kerbs
from app.booking.bookings.locks import lock_vehicles
from app.booking.bookings.models import LIVE, Booking, Status
from app.booking.bookings.stay import Stay
from app.booking.requests.models import Request
from app.booking.requests.order import limits_of
from app.booking.tours.models import Tour
from app.booking.tours.schemas import TourIn
from app.core.city import City
from app.core.time import clock
from app.core.time.clock import MINUTE
from app.core.time.spans import Span, clip, subtract
from app.council.areas.models import Area
from app.council.areas.rules import admits
from app.council.areas.service import areas_by_code, open_to_first_come
from app.council.areas.travel import TravelTimes
from app.engine.allocation.problem import Request as Asked
from app.engine.joint import problem as joint

# For all dates together. The areas are locked meanwhile, and others wait five seconds at most.
SEARCH_SECONDS = 1.0
# Beyond this shift, a walk from the next street is the lesser nuisance.
LONG_SHIFT_MINUTES = 60


@dataclass(frozen=True, slots=True)
class Displaced:
    """`window` and `limits` are the starts that count as no shift, and those that are allowed at all."""

    booking: Booking
    window: Span
    limits: Span

    @property
    def round(self) -> UUID:
        """What its neighbours in time are found by."""
        return self.booking.vehicle_id or self.booking.tour_id or self.booking.id


Diaries = defaultdict[UUID, list[Entry]]
Slots = dict[Booking, tuple[str, datetime]]


def warm_up() -> None:
    from app.engine.joint import solve

    solve.warm_up()


def place_again(db: Session, city: City, area: Area, bookings: Sequence[Booking], reason: str) -> None:
    """The area and those within `move_metres` must be locked."""
    lock_vehicles(db, ((booking.carrier_id, booking.plate) for booking in bookings if booking.plate))
    distances = neighbours(db, area, city.move_metres)
    days: defaultdict[date, list[Booking]] = defaultdict(list)
    for booking in _cut_short(db, city, area, bookings, reason):
        days[city.date_of(max(booking.starts_at, clock.now()))].append(booking)
    for day, hit in days.items():
        minutes = Minutes.on(city, day)
        displaced = [_with_limits(db, city, minutes, booking) for booking in hit]
        diaries = _diaries(db, minutes, displaced)
        slots = _here(db, city, minutes, area, displaced, diaries, SEARCH_SECONDS / len(days))
        far = [
            each
            for each in displaced
            if each.booking not in slots or shift_of(slots[each.booking][1], each.window) > LONG_SHIFT_MINUTES
        ]
        slots |= _nearby(db, city, minutes, distances, far, diaries, slots)
        ledger.cancel(db, city, [booking for booking in hit if booking not in slots], reason)
        moved = [
            Stay.of(booking, area=code, start=start, reason=reason)
            for booking, (code, start) in slots.items()
        ]
        ledger.write(db, city, moved, ledger.Rules.KERB)


def _cut_short(
    db: Session, city: City, area: Area, bookings: Sequence[Booking], reason: str
) -> list[Booking]:
    """A van that is there, or may well be, stays for as long as it has a spot. Returns the other bookings."""
    now, others = clock.this_minute(), list(bookings)
    for booking in bookings:
        parked = booking.status == Status.CHECKED_IN
        if not parked and (booking.starts_at >= now or area.check_in_required):
            continue
        free = read_kerb(
            db, city, area, (now, booking.ends_at), [each.id for each in others], gaps=False
        ).free()
        if free and free[0][0] == now and free[0][1] > booking.starts_at:
            minutes = clock.minutes_between(booking.starts_at, free[0][1])
            ledger.write(db, city, [Stay.of(booking, minutes=minutes, reason=reason)], ledger.Rules.KERB)
        elif parked:
            ledger.cancel(db, city, [booking], reason)
        else:
            continue
        others.remove(booking)
    return others


def _with_limits(db: Session, city: City, minutes: Minutes, booking: Booking) -> Displaced:
    """It keeps to its date, its request's limit and order, and the client's window of its tour."""
    start, length = booking.starts_at, booking.minutes * MINUTE
    window, reach = (start, start), city.move_minutes * MINUTE
    firsts = [start - reach, minutes.midnight, clock.this_minute()]
    lasts = [start + reach, minutes.instant(minutes.last_start)]
    request = db.get(Request, booking.request_id) if booking.request_id else None
    # Once the carrier has changed the booking itself, its request no longer says what it wants.
    if request and (booking.version == 1 or booking.reason):
        window, (since, until) = (request.earliest, request.latest), limits_of(db, city, request)
        firsts[0], lasts[0] = min(start - reach, window[0]), max(start + reach, window[1])
        if request.max_shift_minutes is not None:
            firsts.append(min(start, window[0] - request.max_shift_minutes * MINUTE))
            lasts.append(max(start, window[1] + request.max_shift_minutes * MINUTE))
        firsts += [since] if since else []
        lasts += [until - length] if until else []
    if booking.tour_id and booking.stop is not None:
        stop = TourIn(**db.get_one(Tour, booking.tour_id).body).stops[booking.stop]
        firsts += [min(start, city.instant(stop.earliest, "earliest"))] if stop.earliest else []
        lasts += [max(start, city.instant(stop.latest, "latest"))] if stop.latest else []
    return Displaced(booking, window, (max(firsts), min(lasts)))


def _diaries(db: Session, minutes: Minutes, displaced: Sequence[Displaced]) -> Diaries:
    """The stays of a tour without a vehicle count as one vehicle's."""
    bookings = [each.booking for each in displaced]
    ids, span = [booking.id for booking in bookings], minutes.span(booking.minutes for booking in bookings)
    diaries = read_diaries(db, {booking.vehicle_id for booking in bookings if booking.vehicle_id}, span, ids)
    tours = {booking.tour_id for booking in bookings if booking.tour_id and not booking.vehicle_id}
    rest = select(Booking).where(Booking.tour_id.in_(tours), Booking.status.in_(LIVE), Booking.id.not_in(ids))
    for other in db.scalars(rest):
        diaries[other.tour_id or other.id].append(Entry(other.area, *other.span))
    return diaries


def _here(
    db: Session,
    city: City,
    minutes: Minutes,
    area: Area,
    displaced: Sequence[Displaced],
    diaries: Diaries,
    seconds: float,
) -> Slots:
    """As many as possible at their own area, with the least shift in all. They join their diaries."""
    from app.engine.joint.solve import place

    span = minutes.span(each.booking.minutes for each in displaced)
    kerb = read_kerb(db, city, area, span, [each.booking.id for each in displaced])
    requests, stops = [], defaultdict[UUID, list[joint.Stop]](list)
    for each in displaced:
        earliest, latest = (min(max(0, minutes.of(at)), minutes.last_start) for at in each.window)
        requests.append(Asked(str(each.booking.id), earliest, latest, each.booking.minutes))
        first, last = map(minutes.of, each.limits)
        stops[each.round].append(joint.Stop(area.code, requests[-1].id, first=first, last=last))
    vehicles = tuple(
        joint.Vehicle(str(key), tuple(own), minutes.booked(diaries[key])) for key, own in stops.items()
    )
    places = {entry.area.code: entry.area for diary in diaries.values() for entry in diary} | {
        area.code: area
    }
    here = joint.Area(area.code, minutes.day(kerb, minutes.midnight, requests))
    (starts,) = place(joint.Group((here,), vehicles, drives_of(db, city, vehicles, places)), seconds=seconds)
    slots = {}
    for each, start in zip(displaced, starts, strict=True):
        if start is not None:
            slots[each.booking] = area.code, minutes.instant(start)
            diaries[each.round].append(
                Entry(area, minutes.instant(start), minutes.instant(start + each.booking.minutes))
            )
    return slots


def _nearby(
    db: Session,
    city: City,
    minutes: Minutes,
    distances: Mapping[str, int],
    displaced: Sequence[Displaced],
    diaries: Diaries,
    so_far: Slots,
) -> Slots:
    """Slots that beat those so far. Those who booked first choose first: least shift, then nearest area."""
    if not displaced or not distances:
        return {}
    areas = list(areas_by_code(db, distances).values())
    bookable = open_to_first_come(db, city, areas, city.date_of(minutes.midnight))
    span = minutes.span(each.booking.minutes for each in displaced)
    kerbs = read_kerbs(db, city, [area for area in areas if area.id in bookable], span)
    free = {code: kerb.free() for code, kerb in kerbs.items()}
    travel = TravelTimes(db, city, [*areas, *(entry.area for diary in diaries.values() for entry in diary)])
    slots = {}
    for each in sorted(displaced, key=lambda each: each.booking.id):
        booking, length = each.booking, each.booking.minutes * MINUTE
        kept = so_far[booking][1] if booking in so_far else None
        diary = [entry for entry in diaries[each.round] if entry.start != kept]
        offers = [
            (shift_of(start, each.window), distances[code], code, start)
            for code, kerb in kerbs.items()
            if admits(kerb.area, booking.vehicle, booking.minutes)
            for start in nearest_starts(
                subtract(
                    clip(free[code], (each.limits[0], each.limits[1] + length)),
                    blocked_spans(diary, kerb.area, travel),
                ),
                each.window,
                booking.minutes,
            )
        ]
        if offers and (kept is None or min(offers)[0] < shift_of(kept, each.window)):
            _, _, code, start = min(offers)
            slots[booking] = code, start
            kerbs[code].add((start, start + length))
            free[code] = kerbs[code].free()
            diaries[each.round] = [*diary, Entry(kerbs[code].area, start, start + length)]
    return slots
