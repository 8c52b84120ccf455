"""Reads one area's date into the engine's terms."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy.orm import Session

from app.booking.allocations.budget import limit_of
from app.booking.allocations.models import Run, State
from app.booking.allocations.schemas import RunOptions, SolveOptions
from app.booking.bookings.in_minutes import Minutes
from app.booking.bookings.kerb import Holding, read_kerb
from app.booking.carrier_limits.rules import limited_carriers
from app.booking.requests.models import walks_from
from app.core.city import DAY, City
from app.core.db.database import run_sql
from app.core.errors import Problem
from app.core.languages.messages import message
from app.core.time import clock
from app.core.time.clock import minutes_between
from app.council.areas.models import Area
from app.council.areas.places import Point
from app.council.areas.rules import check_plate_named, check_stay_length, check_vehicle
from app.council.areas.schemas import HirePrice
from app.council.carriers.models import Vehicle
from app.council.priorities.service import weights
from app.engine.allocation.problem import (
    MAX_MINUTE,
    MAX_WEIGHT,
    Day,
    HireCost,
    Objective,
    Request,
    Result,
    Starts,
    Taken,
)
from app.engine.allocation.questions import Question
from app.engine.street.model import USUAL_ROUNDS, Spreading
from app.formats.day_json import day_to_json

# A dry run takes the answered requests too, but not those whose slot the carrier gave back.
_REQUESTS = """
    SELECT requests.id, requests.carrier_id, requests.vehicle_id, plate, kind, length_metres, earliest,
        latest, minutes, max_shift_minutes, goods, requests.reference, all_or_none, bookings.id,
        walk_metres, lat, lon,
        (SELECT factors ->> requests.carrier_id::text FROM allocations WHERE id = %(allocation)s)::int
    FROM requests
        LEFT JOIN vehicles ON vehicles.id = requests.vehicle_id
        LEFT JOIN bookings ON %(dry_run)s AND bookings.request_id = requests.id
    WHERE requests.area_id = %(area)s AND earliest >= %(start)s AND earliest < %(end)s
        AND CASE WHEN %(dry_run)s THEN requests.status <> 'withdrawn' ELSE requests.status = 'pending' END
        AND (bookings.status IS DISTINCT FROM 'cancelled' OR bookings.reason IS NOT NULL)
    ORDER BY serial
"""


# Slots of requests that other areas list: all of this allocation's, for a dry run, or else those that are
# named.
_GUESTS = """
    SELECT bookings.id FROM bookings JOIN requests ON requests.id = request_id
    WHERE bookings.area_id = %(area)s AND starts_at >= %(start)s AND starts_at < %(end)s + interval '25 hours'
        AND requests.area_id <> %(area)s AND earliest >= %(start)s AND earliest < %(end)s AND CASE
            WHEN %(dry_run)s THEN requests.area_id IN (
                SELECT runs.area_id FROM allocation_runs JOIN runs ON runs.id = run_id
                WHERE allocation_runs.allocation_id = %(allocation)s
            ) ELSE requests.id = ANY(%(guests)s::uuid[]) END
"""
# The same for stops of tours.
_TOUR_GUESTS = """
    SELECT id FROM bookings
    WHERE area_id = %(area)s AND starts_at >= %(start)s AND starts_at < %(end)s + interval '25 hours' AND CASE
        WHEN %(dry_run)s THEN tour_id::text IN (
            SELECT jsonb_array_elements_text(options -> 'tours')
            FROM allocation_runs JOIN runs ON runs.id = run_id
            WHERE allocation_runs.allocation_id = %(allocation)s
        ) ELSE tour_id = ANY(%(guests)s::uuid[]) END
"""
DATE_PASSED = message("night_date_passed", "The date passed before the allocation could run.")
_NEXT_DATES = """
    SELECT earliest + (latest - earliest) / 2, minutes FROM requests
    WHERE area_id = %(area)s AND status = 'pending' AND earliest >= %(end)s AND earliest < %(until)s
    ORDER BY serial
"""


class RequestRow(NamedTuple):
    """What the night needs of a request. It reads tens of thousands, so these are no ORM objects."""

    id: UUID
    carrier_id: UUID
    vehicle_id: UUID | None
    plate: str | None
    vehicle_kind: str | None
    length_metres: float | None
    earliest: datetime
    latest: datetime
    minutes: int
    max_shift_minutes: int | None
    goods: str | None
    reference: str | None
    all_or_none: bool
    booking_id: UUID | None
    walk_metres: int
    lat: float | None
    lon: float | None
    fairness: int | None

    def walks_from(self, area: Area) -> Point | None:
        return walks_from(self.lat, self.lon, self.walk_metres, area)

    def vehicle(self) -> Vehicle | None:
        """As far as an area's rules need it."""
        return (
            Vehicle(plate=self.plate, kind=self.vehicle_kind, length_metres=self.length_metres)
            if self.plate
            else None
        )


@dataclass(frozen=True, slots=True)
class AreaInput:
    """All that an area's plan depends on. `refused` holds, by request id, the reasons that need no solver."""

    area: Area
    minutes: Minutes
    day: Day
    objective: Objective
    cap: int
    requests: list[RequestRow]
    refused: dict[str, str]
    opens: datetime
    has_guests: bool = False

    @property
    def is_linked(self) -> bool:
        """Whether its plan depends on other areas."""
        return self.has_guests or any(row.vehicle_id or row.walks_from(self.area) for row in self.requests)

    @property
    def confirming_objective(self) -> Objective:
        """`hire` only advises. Slots are confirmed on time, on the spots that exist."""
        return Objective.ON_TIME if self.objective == Objective.HIRE else self.objective

    def by_request(self, starts: Starts) -> dict[str, int | None]:
        placed = {request.id: start for request, start in zip(self.day.requests, starts, strict=True)}
        return dict.fromkeys(self.refused) | placed

    def blocked(self, plan: Result) -> dict[str, int]:
        """For `Run.blocked`."""
        found = zip(self.day.requests, plan.starts, plan.blocked or (), strict=False)
        return {request.id: round(100 * chance) for request, start, chance in found if start is not None}

    def in_order(self, starts: Mapping[str, int | None]) -> Starts:
        return tuple(starts[request.id] for request in self.day.requests)

    def as_json(self) -> dict[str, Any]:
        """A plan still holds as long as this is the same."""
        return {
            "midnight": self.minutes.midnight.isoformat(),
            "day": day_to_json(self.day),
            "objective": self.objective,
            "cap": self.cap,
            "refused": sorted(self.refused),
        }


def carrier_label(carrier_id: UUID) -> str:
    """The random end of its id, which keeps stored days short."""
    return carrier_id.hex[-10:]


def stop_label(tour_id: UUID, number: int) -> str:
    """What a stop of a tour is called among a day's requests."""
    return f"{tour_id}/{number}"


def lot(seed: int, request_id: UUID) -> bytes:
    """The solver sees requests in the order of their lots, so when one was sent decides nothing."""
    return hashlib.sha256(f"{seed} {request_id}".encode()).digest()


def read_area_input(db: Session, city: City, run: Run, now: datetime) -> AreaInput:
    """The night gives no slot before `now`. A dry run sees the whole date, without its slots."""
    area, options, minutes = run.area, RunOptions(**run.options), Minutes.on(city, run.day)
    start, end = city.span_of(run.day)
    opens = start if run.dry_run else max(start, now)
    values = {
        "area": area.id,
        "start": start,
        "end": end,
        "dry_run": run.dry_run,
        "allocation": run.allocation_id,
    }
    rows = [RequestRow(*row) for row in run_sql(db, _REQUESTS, values)]
    # That question compares the night with serving in order of arrival.
    if options.question != Question.GAIN:
        rows.sort(key=lambda row: lot(run.options["seed"], row.id))
    limited = limited_carriers(db, city, *{row.carrier_id for row in rows})
    refused = {
        str(row.id): why
        for row in rows
        if (why := limited.get(row.carrier_id) or _refusal(city, area, row, opens >= end))
    }
    placeable = [row for row in rows if str(row.id) not in refused] if refused else rows

    holding = Holding.EVER if run.dry_run else Holding.LIVE
    own_slots = [row.booking_id for row in rows if row.booking_id]
    guests = [label.partition("/")[0] for label in run.guests or ()] if run.state == State.PLANNED else []
    if guests or (run.dry_run and run.has_vehicles):
        for query in _GUESTS, _TOUR_GUESTS:
            own_slots += [each for (each,) in run_sql(db, query, values | {"guests": guests})]
    latest, longest = (
        max([options.guests_until, *(minutes.of(row.latest) for row in placeable)]),
        options.longest_guest,
    )
    span = minutes.span([longest, *(row.minutes for row in placeable)], latest)
    kerb = read_kerb(db, city, area, span, own_slots, holding)
    requests = (
        Request(
            str(row.id),
            minutes.of(row.earliest),
            minutes.of(row.latest),
            row.minutes,
            min(MAX_WEIGHT, weight * (row.fairness or 1)),
            row.max_shift_minutes,
            carrier_label(row.carrier_id),
        )
        for row, weight in zip(placeable, weights(db, placeable), strict=True)
    )
    day = replace(
        minutes.day(kerb, opens, requests, options.spots),
        hire_cost=tuple(_hire_costs(city, area, run.day)),
        spreading=spreading_of(city, area, options),
        share_declines=city.share_declines,
        share_shift=city.share_shift,
        whole_windows=latest > minutes.last_start,
    )
    if day.whole_windows:
        # The next date's requests have no slots yet. Counted as vans on the street, they are kept clear of.
        coming = run_sql(db, _NEXT_DATES, values | {"until": span[1]})
        expected = (Taken(min(minutes.of(at), MAX_MINUTE), length) for at, length in coming)
        day = replace(day, booked=(*day.booked, *expected))
    cap = area.cap_minutes if options.cap_minutes is None else options.cap_minutes
    return AreaInput(
        area,
        minutes,
        day,
        options.objective or Objective(area.objective),
        cap,
        rows,
        refused,
        opens,
        options.guests_until > 0,
    )


def spreading_of(city: City, area: Area, options: SolveOptions) -> Spreading:
    caution = next(each for each in (options.caution, area.caution, city.caution) if each is not None)
    street = (
        city.street
        if options.lateness_minutes is None
        else replace(city.street, lateness=options.lateness_minutes)
    )
    rounds = USUAL_ROUNDS if options.spread_rounds is None else options.spread_rounds
    # The curve of cautions begins from a plan without any.
    return Spreading(0 if options.question == Question.CAUTION else caution, street, rounds)


def read_if_unchanged(db: Session, city: City, run: Run) -> AreaInput | None:
    """The run's input, if it is as it was when the run was solved."""
    # A plan for a date that has begun also goes stale by waiting, as its slots slip into the past.
    # Each new start is given longer, so that a large group does finish.
    allowed = (timedelta(seconds=limit_of(run)) + clock.GRACE) * (1 + run.restarts)
    now = clock.this_minute()
    area_input = read_area_input(
        db, city, run, run.read_at if run.read_at and now - run.read_at <= allowed else now
    )
    return area_input if json.loads(json.dumps(area_input.as_json())) == run.area_input else None


def _refusal(city: City, area: Area, row: RequestRow, date_is_over: bool) -> str | None:
    """The council may have changed the area's rules since the request was sent."""
    if date_is_over:
        return DATE_PASSED
    try:
        check_plate_named(city, row.plate)
        if row.walks_from(area):
            return None
        check_stay_length(area, row.minutes, row.vehicle() if area.max_stay_by_kind else None)
        if area.max_vehicle_length_metres or area.vehicle_kinds:
            check_vehicle(area, row.vehicle())
    except Problem as refusal:
        return refusal.detail
    return None


def _hire_costs(city: City, area: Area, day: date) -> Iterator[HireCost]:
    midnight, priced_until = city.midnight(day), 0
    prices = sorted((HirePrice(**price) for price in area.hire_cost), key=lambda price: price.start)
    for on in day, day + DAY:
        for price in prices:
            ends_on = on + DAY if price.end == time() else on
            # When the clocks go forward, a price can shrink to nothing or reach into the next.
            start = max(priced_until, minutes_between(midnight, city.at(on, price.start)))
            end = minutes_between(midnight, city.at(ends_on, price.end))
            if start < end:
                yield HireCost(start, end, price.cost)
                priced_until = end
