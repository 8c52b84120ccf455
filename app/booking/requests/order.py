"""The order that a carrier fixes among one vehicle's requests of one date."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.bookings.locks import lock_vehicles
from app.booking.requests.models import Request
from app.core.city import City
from app.core.db.database import run_sql
from app.core.errors import Problem, invalid
from app.core.languages.messages import message, plural
from app.engine.joint.problem import MAX_CHAIN

_TIES = """
    WITH asked AS (
        SELECT id, vehicle_id, after_id, all_or_none, status FROM requests
        WHERE vehicle_id = ANY(%(vehicles)s) AND earliest >= %(start)s AND earliest < %(end)s
    )
    SELECT asked.vehicle_id, asked.id, after_id, all_or_none, asked.status, starts_at, ends_at
    FROM asked LEFT JOIN bookings ON request_id = asked.id AND bookings.vehicle_id = asked.vehicle_id
        AND bookings.status IN ('confirmed', 'checked_in')
    WHERE asked.vehicle_id IN (SELECT vehicle_id FROM asked WHERE after_id IS NOT NULL OR all_or_none)
"""


class Tie(NamedTuple):
    after_id: UUID | None
    all_or_none: bool
    status: str
    starts_at: datetime | None
    ends_at: datetime | None


@dataclass(frozen=True, slots=True)
class Ties:
    """One vehicle's requests of a date, with their slots. Empty where none is tied to another."""

    by_request: dict[UUID, Tie] = field(default_factory=dict)

    def before(self, request_id: UUID) -> Iterator[UUID]:
        """Nearest first. The order reaches through requests that are withdrawn or declined."""
        for _ in range(MAX_CHAIN):
            tie = self.by_request.get(request_id)
            if tie is None or tie.after_id is None:
                return
            yield (request_id := tie.after_id)

    def limits(
        self, request_id: UUID, ignoring: Container[UUID] = ()
    ) -> tuple[datetime | None, datetime | None]:
        """What the others' slots leave for this request: its earliest start and its latest end."""
        slots = {each: tie for each, tie in self.by_request.items() if tie.starts_at and each not in ignoring}
        ends = (slots[each].ends_at for each in self.before(request_id) if each in slots)
        starts = (tie.starts_at for each, tie in slots.items() if request_id in self.before(each))
        return max(filter(None, ends), default=None), min(filter(None, starts), default=None)


def read_ties(db: Session, city: City, day: date, vehicle_ids: Collection[UUID]) -> Mapping[UUID, Ties]:
    ties: defaultdict[UUID, Ties] = defaultdict(Ties)
    start, end = city.span_of(day)
    for vehicle, request, *tie in run_sql(
        db, _TIES, {"vehicles": list(vehicle_ids), "start": start, "end": end}
    ):
        ties[vehicle].by_request[request] = Tie(*tie)
    return ties


def limits_of(db: Session, city: City, request: Request) -> tuple[datetime | None, datetime | None]:
    if request.vehicle_id is None:
        return None, None
    ties = read_ties(db, city, city.date_of(request.earliest), [request.vehicle_id])
    return ties[request.vehicle_id].limits(request.id)


def check_order(db: Session, city: City, requests: Mapping[str, Request]) -> None:
    """The requests are one carrier's, just written, by the field to blame for each one's `after`."""
    ordered = {name: request for name, request in requests.items() if request.after_id}
    if not ordered:
        return
    # Two changes at once could each close half of a circle.
    lock_vehicles(db, ((each.carrier_id, each.plate) for each in ordered.values() if each.plate))
    named = select(Request).where(Request.id.in_({each.after_id for each in ordered.values()}))
    earlier = {request.id: request for request in db.scalars(named)}
    days: defaultdict[date, dict[UUID, str]] = defaultdict(dict)
    for name, request in ordered.items():
        other = earlier.get(request.after_id or request.id)
        if other is None or other.carrier_id != request.carrier_id:
            raise Problem(
                422,
                "unknown_request",
                message("request_not_yours", "There is no request {id} among yours.", id=request.after_id),
                field=name,
            )
        day = city.date_of(request.earliest)
        if request.vehicle_id is None or (other.vehicle_id, city.date_of(other.earliest)) != (
            request.vehicle_id,
            day,
        ):
            detail = message(
                "order_across_rounds",
                "An order is among one vehicle's requests of one date; that one is for {vehicle} on {day}.",
                vehicle=other.plate or message("no_vehicle", "no vehicle"),
                day=city.date_of(other.earliest),
            )
            raise invalid(name, detail)
        days[day][request.vehicle_id] = name
    for day, names in days.items():
        for vehicle, ties in read_ties(db, city, day, names).items():
            _check_chains(ties, names[vehicle])


def _check_chains(ties: Ties, name: str) -> None:
    for request_id in ties.by_request:
        chain = [request_id, *ties.before(request_id)]
        if len(set(chain)) < len(chain):
            detail = plural(
                "order_is_a_circle",
                "The order runs in a circle of {count} request.",
                "The order runs in a circle of {count} requests.",
                count=len(set(chain[len(set(chain)) :])) or MAX_CHAIN,
            )
            raise Problem(
                422,
                "circular_order",
                message("order_needs_a_first", "{detail} One of them must come first.", detail=detail),
                field=name,
            )
        if len(chain) > MAX_CHAIN:
            raise invalid(
                name,
                plural(
                    "order_too_long",
                    "An order may run through {count} request at most.",
                    "An order may run through {count} requests at most.",
                    count=MAX_CHAIN,
                ),
            )
