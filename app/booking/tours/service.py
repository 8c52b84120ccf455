"""Booking a tour whole, planning its rest again, and cancelling it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.booking.bookings import ledger, turned_away
from app.booking.bookings.area_limits import check_area_quotas, check_returns
from app.booking.bookings.billing import price_of
from app.booking.bookings.locks import lock_areas, lock_vehicles
from app.booking.bookings.models import Booking, Status
from app.booking.bookings.quota_checks import check_quotas
from app.booking.bookings.schemas import BookingOut
from app.booking.bookings.service import still_open
from app.booking.bookings.stay import Stay
from app.booking.tours.models import Tour
from app.booking.tours.optional_stops import plan_what_fits
from app.booking.tours.planning import Planner, Unwritten
from app.booking.tours.schemas import (
    Obstacle,
    PlanOut,
    ReplanIn,
    StopIn,
    TourIn,
    TourOut,
    TourQuery,
    VisitOut,
)
from app.booking.tours.stops import (
    Round,
    as_changed,
    margin_of,
    read_round,
    read_start,
    read_stops,
    with_its_terms,
)
from app.core.city import City
from app.core.db.database import new_id
from app.core.errors import Problem, invalid, not_found
from app.core.languages.messages import message
from app.core.time import clock
from app.council.carriers.models import Vehicle

# Planning holds no locks, so a window can be lost before it is booked. After this many such losses
# the areas are locked first, which makes others wait but cannot fail again.
UNLOCKED_TRIES = 3
LOST_A_RACE = {"area_full", "area_closed", "vehicle_busy"}


class Draft(NamedTuple):
    """A tour that is planned and not yet booked."""

    id: UUID
    tour: Round
    body: TourIn
    plan: PlanOut


def _plan(db: Session, city: City, tour: Round, unwritten: Unwritten | None = None) -> PlanOut:
    return plan_what_fits(tour, lambda part: Planner(db, city, part, unwritten=unwritten).plan())


def plan_tour(
    db: Session, city: City, carrier_id: UUID, body: TourIn, unwritten: Unwritten | None = None
) -> PlanOut:
    tour = read_round(db, city, carrier_id, body)
    plan = _plan(db, city, tour, unwritten)
    if plan.bookable:
        stays, areas = _stays(tour, body, plan), {area.code: area for area in tour.areas}
        if city.tariff_id:
            priced = [price_of(db, city, stay, tour.vehicle, capped=False) for stay in stays]
            plan.price, plan.currency = sum(each.price or 0 for each in priced), priced[0].currency
        if unwritten:
            stays, areas = unwritten.stays + stays, unwritten.areas | areas
        try:
            check_returns(db, city, areas, stays)
            check_quotas(db, city, stays)
            check_area_quotas(db, city, areas, stays)
        except Problem as refusal:
            plan.bookable, plan.in_the_way = False, [Obstacle(stop=None, area=None, reason=refusal.detail)]
    return plan


def book_tour(db: Session, city: City, carrier_id: UUID, body: TourIn, answers: UUID | None = None) -> Tour:
    """It has the id of the tour request that it `answers`."""
    tour, tour_id = read_round(db, city, carrier_id, body), answers or new_id()

    def write(plan: PlanOut) -> None:
        write_drafts(db, city, [Draft(tour_id, tour, body, plan)])

    _plan_and_write(db, tour, lambda: _plan(db, city, tour), write)
    return get_tour(db, carrier_id, tour_id)


def draft_tour(db: Session, city: City, carrier_id: UUID, body: TourIn, unwritten: Unwritten) -> Draft:
    """Plans it around the `unwritten` stays, and adds its own to them. Takes no locks."""
    tour = read_round(db, city, carrier_id, body)
    plan = _plan(db, city, tour, unwritten)
    if not plan.bookable:
        raise _misfit(tour, plan, is_new=True)
    unwritten.stays.extend(_stays(tour, body, plan))
    unwritten.areas.update((area.code, area) for area in tour.areas)
    return Draft(new_id(), tour, body, plan)


def write_drafts(db: Session, city: City, drafts: Sequence[Draft]) -> None:
    stays = []
    for tour_id, tour, body, plan in drafts:
        sent = with_its_terms(city, body).model_dump(mode="json", exclude_none=True)
        db.add(
            Tour(
                id=tour_id,
                carrier_id=tour.carrier_id,
                day=body.date,
                body=sent,
                starts_at=plan.start,
                proven=plan.proven,
            )
        )
        stays += [replace(stay, tour_id=tour_id) for stay in _stays(tour, body, plan)]
    ledger.write(db, city, stays)


def replan(db: Session, city: City, stored: Tour, order: ReplanIn) -> Tour:
    """The bookings keep their ids. If the rest does not fit, nothing changes."""
    body, standing = TourIn(**stored.body), _standing(stored)
    numbers = [booking.stop for booking in standing]
    if order.from_stop not in numbers:
        raise invalid(
            "from_stop",
            message(
                "tour_stop_unknown",
                "The tour has no stop {stop} that still stands; it has {numbers}.",
                stop=order.from_stop,
                numbers=numbers,
            ),
        )
    cut = numbers.index(order.from_stop)
    after, rest = standing[cut - 1] if cut else None, standing[cut:]
    if len(still_open(rest)) < len(rest):
        raise Problem(
            409,
            "booking_closed",
            message(
                "tour_stop_over",
                "The booking at stop {stop} is checked in or over. Plan from a later stop.",
                stop=order.from_stop,
            ),
        )
    if order.start:
        start = read_start(city, body.date, order.start, days=2)
    else:
        start = (after.ends_at, after.ends_at) if after else (stored.starts_at, stored.starts_at)
    old = {booking.stop: booking for booking in rest if booking.stop is not None}
    if len({booking.plate for booking in rest}) > 1:
        raise Problem(
            409,
            "mixed_vehicles",
            message(
                "tour_mixed_vehicles", "These bookings now name different vehicles, so they are no one round."
            ),
        )
    for number, booking in old.items():
        body.stops[number] = as_changed(city, body.stops[number], booking)
    stops = read_stops(db, city, body, sorted(old) if body.fixed_order else old, rest[0].vehicle)
    tour = Round(
        stored.carrier_id, body.date, rest[0].vehicle, start, margin_of(city, body), stops, body.fixed_order
    )

    def write(plan: PlanOut) -> None:
        ledger.hold(db, standing, *(visit.area for visit in plan.stops))
        moved = [
            replace(stay, replaces=old[visit.stop], reference=old[visit.stop].reference)
            for stay, visit in zip(_stays(tour, body, plan), plan.stops, strict=True)
        ]
        ledger.write(db, city, [stay for stay in moved if stay.moves or stay.takes_new_vehicle])
        stored.proven = plan.proven and after is None
        if after is None and plan.start:
            stored.starts_at = plan.start.astimezone(UTC)
            if order.start:
                stored.body = stored.body | {"start": order.start.model_dump(mode="json")}

    _plan_and_write(db, tour, lambda: Planner(db, city, tour, rest, after).plan(), write, standing)
    return get_tour(db, stored.carrier_id, stored.id)


def _plan_and_write(
    db: Session,
    tour: Round,
    make_plan: Callable[[], PlanOut],
    write: Callable[[PlanOut], None],
    held: Sequence[Booking] = (),
) -> None:
    for losses in range(UNLOCKED_TRIES + 1):
        if losses == UNLOCKED_TRIES:
            lock_areas(db, (area.code for area in [*tour.areas, *(booking.area for booking in held)]))
            lock_vehicles(db, [(tour.carrier_id, tour.vehicle.plate)] if tour.vehicle else [])
        plan = make_plan()
        if not plan.bookable:
            raise _misfit(tour, plan, is_new=not held)
        try:
            # Rolling back to the savepoint frees the locks again.
            with db.begin_nested():
                write(plan)
                return
        except Problem as refusal:
            if refusal.code not in LOST_A_RACE or losses == UNLOCKED_TRIES:
                raise


def _misfit(tour: Round, plan: PlanOut, *, is_new: bool) -> Problem:
    first = plan.in_the_way[0]
    detail = message(
        "tour_does_not_fit",
        "The tour does not fit, and nothing was booked. stops[{stop}]: {reason}",
        stop=first.stop,
        reason=first.reason,
    )
    misfit = Problem(409, "tour_does_not_fit", detail, plan=plan)
    misfit.afterwards = turned_away.noting(
        [
            Stay(
                tour.carrier_id,
                visit.area,
                visit.start,
                clock.minutes_between(visit.start, visit.end),
            )
            for visit in plan.stops
            if visit.unplaced_minutes and is_new
        ]
    )
    return misfit


def _stays(tour: Round, body: TourIn, plan: PlanOut) -> list[Stay]:
    stays = []
    for visit in plan.stops:
        start, end = visit.start.astimezone(UTC), visit.end.astimezone(UTC)
        plate, reference = (
            tour.vehicle.plate if tour.vehicle else None,
            body.stops[visit.stop].reference or body.reference,
        )
        stays.append(
            Stay(
                tour.carrier_id,
                visit.area,
                start,
                clock.minutes_between(start, end),
                plate,
                reference,
                stop=visit.stop,
                walk_minutes=visit.walk_minutes,
            )
        )
    return stays


def cancel_tour(db: Session, city: City, tour: Tour) -> Tour:
    """Cancels every stay that is not checked in or over. Cancelling twice is harmless."""
    ledger.hold(db, tour.bookings)
    ledger.cancel(db, city, still_open(tour.bookings))
    ledger.forget_lost_slots(db, tour.bookings)
    return tour


def get_tour(db: Session, carrier_id: UUID, tour_id: UUID) -> Tour:
    row = select(Tour).where(Tour.id == tour_id, Tour.carrier_id == carrier_id)
    tour = db.scalar(row.execution_options(populate_existing=True))
    if tour is None:
        raise not_found(message("tour_unknown", "There is no tour {id}.", id=tour_id))
    return tour


def find_tours(carrier_id: UUID, query: TourQuery) -> Select[Tour]:
    rows = select(Tour).where(Tour.carrier_id == carrier_id)
    if query.date:
        rows = rows.where(Tour.day == query.date)
    if query.vehicle:
        stands = Booking.status != Status.CANCELLED
        with_it = Booking.vehicle.has(Vehicle.plate == query.vehicle)
        rows = rows.where(
            Tour.bookings.any(with_it & stands) | Tour.bookings.any(with_it) & ~Tour.bookings.any(stands)
        )
    return rows


def _standing(tour: Tour) -> list[Booking]:
    return [booking for booking in tour.bookings if booking.status != Status.CANCELLED]


def walk_of(stop: StopIn, booking: Booking) -> int:
    """Release 0.1.0 stored no walk, and there it is what the stay has over its stop."""
    return booking.walk_minutes or (0 if stop.area else max(0, booking.minutes - stop.minutes))


def show_tour(tour: Tour, city: City) -> TourOut:
    """The tour as its bookings stand now, whatever has been changed or cancelled since."""
    body, standing = TourIn(**tour.body), _standing(tour)
    start = min(tour.starts_at, standing[0].starts_at) if standing else None
    cut_short = tour.bookings[-1].status == Status.CANCELLED and not still_open(standing)
    plates, visits = {booking.plate for booking in standing or tour.bookings}, []
    for booking in standing:
        stop = body.stops[booking.stop or 0]
        visits.append(
            VisitOut(
                stop=booking.stop or 0,
                area=booking.area.code,
                start=city.local(booking.starts_at),
                end=city.local(booking.ends_at),
                walk_minutes=walk_of(stop, booking),
                unplaced_minutes=0,
            )
        )
    currencies = {booking.currency for booking in standing if booking.currency}
    return TourOut(
        id=tour.id,
        date=tour.day,
        vehicle=plates.pop() if len(plates) == 1 else body.vehicle,
        reference=body.reference,
        status="cancelled" if cut_short else "confirmed",
        bookable=True,
        proven=tour.proven,
        start=start and city.local(start),
        duration_minutes=start and clock.minutes_between(start, max(booking.ends_at for booking in standing)),
        unplaced_minutes=0,
        stops=visits,
        in_the_way=[],
        left_out=sorted(set(range(len(body.stops))).difference(booking.stop for booking in tour.bookings)),
        price=sum(each.price or 0 for each in standing) if len(currencies) == 1 else None,
        currency=min(currencies) if len(currencies) == 1 else None,
        bookings=[BookingOut.of(booking, city) for booking in tour.bookings],
    )
