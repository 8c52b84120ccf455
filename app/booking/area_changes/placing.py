"""Finds slots for stays one by one, within their terms, on the kerb as it is now."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.booking.area_changes.terms import Terms
from app.booking.bookings.alternatives import nearest_starts, shift_of
from app.booking.bookings.diary import Entry, blocked_spans, overlong_visit, read_diaries
from app.booking.bookings.kerb import read_kerbs
from app.booking.bookings.models import LIVE, Booking
from app.booking.bookings.stay import Stay
from app.core.city import City
from app.core.time.clock import MINUTE
from app.core.time.spans import Span, clip, covers, subtract
from app.council.areas.models import Area
from app.council.areas.rules import kind_of
from app.council.areas.service import awaiting_allocation, kept_for_the_night
from app.council.areas.travel import TravelTimes
from app.council.carriers.models import Vehicle


@dataclass(frozen=True, slots=True, eq=False)
class Wanted:
    """A stay that needs a slot. `limits` are its first and last start, and `minutes` its length by area code.

    Its neighbours in time are those with the same `round`: its vehicle, else its tour, else itself.
    """

    stay: Stay
    vehicle: Vehicle | None
    round: UUID
    terms: Terms
    limits: Span
    minutes: Mapping[str, int]


class Slot(NamedTuple):
    area: str
    start: datetime
    minutes: int

    @property
    def span(self) -> Span:
        return self.start, self.start + self.minutes * MINUTE


class Placer:
    """The areas and the vehicles must be locked. The bookings that the stays replace hold nothing."""

    def __init__(self, db: Session, city: City, areas: Collection[Area], wanted: Collection[Wanted]) -> None:
        self.city, self.slots = city, dict[Wanted, Slot]()
        longest = max((minutes for each in wanted for minutes in each.minutes.values()), default=1)
        first = min(each.limits[0] for each in wanted)
        self.span = first, max(first, *(each.limits[1] for each in wanted)) + longest * MINUTE
        ignoring = [each.stay.replaces.id for each in wanted if each.stay.replaces]
        self.kerbs = read_kerbs(db, city, areas, self.span, ignoring)
        self._free: dict[str, list[Span]] = {}
        self._awaited = awaiting_allocation(db, city, areas, self.span)
        self.diaries = _diaries(db, wanted, self.span, ignoring)
        passed = (entry.area for diary in self.diaries.values() for entry in diary)
        self._travel = TravelTimes(db, city, [*areas, *passed])

    def offers(self, wanted: Wanted, codes: Collection[str]) -> Iterator[tuple[int, Slot]]:
        """The best slots at those of these areas that it may use, each with its shift."""
        for code in (code for code in codes if code in wanted.minutes):
            minutes, window = wanted.minutes[code], wanted.terms.window
            for start in nearest_starts(self._windows(wanted, code), window, minutes):
                if self._keeps_the_longest_stay(wanted, slot := Slot(code, start, minutes)):
                    yield shift_of(start, window), slot
                    break

    def fits(self, wanted: Wanted, slot: Slot) -> bool:
        return covers(self._windows(wanted, slot.area), slot.span) and self._keeps_the_longest_stay(
            wanted, slot
        )

    def take(self, wanted: Wanted, slot: Slot) -> None:
        self.slots[wanted] = slot
        self.kerbs[slot.area].add(slot.span)
        self._free.pop(slot.area, None)
        self.diaries[wanted.round].append(self._entry(slot))

    def release(self, wanted: Wanted) -> Slot | None:
        if slot := self.slots.pop(wanted, None):
            kerb = self.kerbs[slot.area]
            kerb.changes.remove((*kerb.held(slot.span), -1))
            self._free.pop(slot.area, None)
            self.diaries[wanted.round].remove(self._entry(slot))
        return slot

    def stays(self) -> list[Stay]:
        return [
            replace(
                each.stay,
                area=slot.area,
                start=slot.start,
                minutes=slot.minutes,
                walk_minutes=slot.minutes - each.terms.minutes,
            )
            for each, slot in self.slots.items()
        ]

    def _entry(self, slot: Slot) -> Entry:
        return Entry(self.kerbs[slot.area].area, *slot.span)

    def _keeps_the_longest_stay(self, wanted: Wanted, slot: Slot) -> bool:
        return wanted.vehicle is None or not overlong_visit(
            self.diaries[wanted.round], self._entry(slot), wanted.vehicle.kind
        )

    def _windows(self, wanted: Wanted, code: str) -> list[Span]:
        area, minutes, old = self.kerbs[code].area, wanted.minutes[code], wanted.stay.replaces
        if code not in self._free:
            self._free[code] = self.kerbs[code].free()
        end = wanted.limits[1] + minutes * MINUTE
        free = clip(self._free[code], (wanted.limits[0], min(end, wanted.terms.until or end)))
        if not free:
            return []
        # A booking may stay on the date that it has, even if that is still to be allocated.
        own = self.city.date_of(old.starts_at) if old and old.area_id == area.id else None
        nights = kept_for_the_night(self.city, (day for day in self._awaited[area.id] if day != own), minutes)
        diary, length = self.diaries[wanted.round], minutes if wanted.vehicle else 0
        return subtract(
            free,
            [
                *nights,
                *blocked_spans(
                    diary, area, self._travel, length, wanted.terms.margin, kind=kind_of(wanted.vehicle)
                ),
            ],
        )


def _diaries(
    db: Session, wanted: Collection[Wanted], span: Span, ignoring: Collection[UUID]
) -> defaultdict[UUID, list[Entry]]:
    diaries = read_diaries(db, {each.vehicle.id for each in wanted if each.vehicle}, span, ignoring)
    tours = {each.round for each in wanted if each.vehicle is None}
    rest = select(Booking).where(Booking.tour_id.in_(tours), Booking.status.in_(LIVE))
    for other in db.scalars(rest.where(Booking.id.not_in(ignoring))):
        diaries[other.tour_id or other.id].append(Entry(other.area, *other.span))
    return diaries
