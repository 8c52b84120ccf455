"""Places again the bookings that a change to the street has hit: here, else nearby, else not at all."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.area_changes.placing import Placer, Slot, Wanted
from app.booking.area_changes.terms import terms_of
from app.booking.bookings import ledger
from app.booking.bookings.alternatives import neighbours, shift_of
from app.booking.bookings.diary import Entry
from app.booking.bookings.in_minutes import Minutes, drives_of
from app.booking.bookings.kerb import read_kerb
from app.booking.bookings.locks import lock_areas, lock_vehicles
from app.booking.bookings.models import Booking, Status
from app.booking.bookings.stay import Stay
from app.core.city import City
from app.core.time import clock
from app.core.time.clock import MINUTE, minutes_between
from app.council.areas.models import Area
from app.council.areas.rules import admits
from app.engine.allocation.problem import Request as Asked
from app.engine.joint import problem as joint

# Beyond this shift, a walk from the next street is the lesser nuisance.
LONG_SHIFT_MINUTES = 60


def warm_up() -> None:
    from app.engine.joint import solve

    solve.warm_up()


def place_again(
    db: Session, city: City, area: Area, bookings: Sequence[Booking], reason: str, seconds: float
) -> None:
    """The area must be locked. `seconds` bounds the search, for all dates together."""
    distances = neighbours(db, area, city.move_metres)
    nearby = lock_areas(db, distances).values()
    lock_vehicles(db, ((booking.carrier_id, booking.plate) for booking in bookings if booking.plate))
    days: defaultdict[date, list[Booking]] = defaultdict(list)
    for booking in _cut_short(db, city, area, bookings, reason):
        days[city.date_of(max(booking.starts_at, clock.now()))].append(booking)
    for hit in days.values():
        # Those who booked first choose first.
        wanted = [_wanted(db, city, each, nearby, reason) for each in sorted(hit, key=lambda each: each.id)]
        placer = Placer(db, city, [area, *nearby], wanted)
        _here(db, placer, area, [each for each in wanted if area.code in each.minutes], seconds / len(days))
        for each in wanted:
            _nearby_if_better(placer, each, distances)
        stays = placer.stays()
        placed = {stay.replaces for stay in stays}
        ledger.cancel(db, city, [booking for booking in hit if booking not in placed], reason)
        ledger.write(db, city, [stay for stay in stays if stay.moves], ledger.Rules.KERB)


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
            shorter = Stay.of(booking, minutes=minutes, reason=reason)
            ledger.write(db, city, [shorter] * shorter.moves, ledger.Rules.KERB)
        elif parked:
            ledger.cancel(db, city, [booking], reason)
        else:
            continue
        others.remove(booking)
    return others


def _wanted(db: Session, city: City, booking: Booking, nearby: Collection[Area], reason: str) -> Wanted:
    """Besides its terms: outside its window it keeps to its date and moves by `move_minutes`."""
    terms, start, reach = terms_of(db, city, booking), booking.starts_at, city.move_minutes * MINUTE
    earliest, latest = terms.window
    midnight, next_midnight = city.span_of(city.date_of(min(earliest, start)))
    first = max(min(start - reach, earliest), midnight, terms.soonest(booking), terms.first or midnight)
    last = min(max(start + reach, latest), max(next_midnight - MINUTE, latest, start))
    minutes = {
        area.code: terms.minutes + walk
        for area in (booking.area, *nearby)
        if (walk := terms.walk_at(city, area)) is not None
    }
    for area in (booking.area, *nearby):
        # What its own area promised holds, whatever limits that has been given since.
        promised = area is booking.area and minutes.get(area.code, 0) <= booking.minutes
        if area.code in minutes and not (promised or admits(area, booking.vehicle, minutes[area.code])):
            del minutes[area.code]
    return Wanted(
        Stay.of(booking, reason=reason),
        booking.vehicle,
        booking.vehicle_id or booking.tour_id or booking.id,
        terms,
        (first, min(last, terms.last or last)),
        minutes,
    )


def _here(db: Session, placer: Placer, area: Area, wanted: Sequence[Wanted], seconds: float) -> None:
    """As many as possible at their own area, with the least shift in all.

    The search knows only some of their terms, so a start that breaks another is replaced by the next best.
    """
    if len(wanted) > 1 and placer.kerbs[area.code].free():
        for each, slot in zip(wanted, _searched(db, placer, area, wanted, seconds), strict=True):
            if slot and placer.fits(each, slot):
                placer.take(each, slot)
    for each in wanted:
        if each not in placer.slots and (offer := next(placer.offers(each, [area.code]), None)):
            placer.take(each, offer[1])


def _searched(
    db: Session, placer: Placer, area: Area, wanted: Sequence[Wanted], seconds: float
) -> list[Slot | None]:
    from app.engine.joint.solve import place

    origin = placer.span[0]
    minutes = Minutes(origin, max(0, *(minutes_between(origin, each.limits[1]) for each in wanted)))
    requests, stops, diaries = [], defaultdict[UUID, list[joint.Stop]](list), {}
    for number, each in enumerate(wanted):
        earliest, latest = (min(max(0, minutes.of(at)), minutes.last_start) for at in each.terms.window)
        requests.append(Asked(str(number), earliest, latest, each.minutes[area.code]))
        first, last = map(minutes.of, each.limits)
        stops[each.round].append(joint.Stop(area.code, str(number), first=first, last=last))
        diaries[each.round] = _widened(placer.diaries[each.round], each.terms.margin)
    vehicles = tuple(
        joint.Vehicle(str(key), tuple(own), minutes.booked(diaries[key])) for key, own in stops.items()
    )
    places = {entry.area.code: entry.area for diary in diaries.values() for entry in diary} | {
        area.code: area
    }
    here = joint.Area(area.code, minutes.day(placer.kerbs[area.code], origin, requests))
    group = joint.Group((here,), vehicles, drives_of(db, placer.city, vehicles, places))
    (starts,) = place(group, seconds=seconds)
    return [
        None if start is None else Slot(area.code, minutes.instant(start), request.minutes)
        for start, request in zip(starts, requests, strict=True)
    ]


def _widened(diary: Sequence[Entry], margin: int) -> list[Entry]:
    """By the margin on either side, as far as the next stay, since the search has one drive for all vans."""
    entries, widened = sorted(diary, key=lambda entry: entry.start), list[Entry]()
    for entry, following in zip(entries, [*entries[1:], None], strict=False):
        start, end = entry.start - margin * MINUTE, entry.end + margin * MINUTE
        start = min(entry.start, max(start, widened[-1].end)) if widened else start
        widened.append(
            replace(entry, start=start, end=max(entry.end, min(end, following.start)) if following else end)
        )
    return widened


def _nearby_if_better(placer: Placer, wanted: Wanted, distances: dict[str, int]) -> None:
    """The least shift, then the nearest area."""
    kept, window = placer.slots.get(wanted), wanted.terms.window
    if kept and shift_of(kept.start, window) <= LONG_SHIFT_MINUTES:
        return
    placer.release(wanted)
    offers = [(shift, distances[slot.area], slot) for shift, slot in placer.offers(wanted, distances)]
    offers += [(shift_of(kept.start, window), -1, kept)] if kept else []
    if offers:
        placer.take(wanted, min(offers)[2])
