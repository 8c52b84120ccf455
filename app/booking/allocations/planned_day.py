"""An area's date as the night left it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from app.booking.allocations.models import Run
from app.booking.bookings.in_minutes import Minutes
from app.core.time.clock import MINUTE
from app.core.time.spans import Level, Span, levels, subtract
from app.engine.allocation.problem import MAX_MINUTE, Day
from app.formats.day_json import day_from_json


@dataclass(frozen=True, slots=True)
class PlannedDay:
    """`served_at` and `guests` are as a run stores them."""

    minutes: Minutes
    day: Day
    starts: Mapping[str, int | None]

    served_at: Mapping[str, Any] | None = None
    guests: Mapping[str, Any] | None = None
    code: str = ""

    @classmethod
    def of(cls, run: Run) -> "PlannedDay | None":
        if run.area_input is None or run.starts is None:
            return None
        day = day_from_json(run.area_input["day"])
        minutes = Minutes(datetime.fromisoformat(run.area_input["midnight"]), day.last_start)
        return cls(minutes, day, run.starts, run.served_at, run.guests, run.area.code)

    @property
    def open(self) -> list[Span]:
        return [self._span(start, end - start) for start, end in self.day.open]

    def room(self, within: Span, without: str | None = None) -> list[Level]:
        """The free spots, piece by piece, leaving out the slot of the request `without`."""
        changes = [(*self._span(held.start, held.minutes), -held.spots) for held in self.day.taken]
        stays = dict(self.guests or {})
        for request in self.day.requests:
            code, walk = (self.served_at or {}).get(request.id, (self.code, 0))
            if code == self.code and (start := self.starts[request.id]) is not None:
                stays[request.id] = start, request.minutes + walk
        changes += [
            (*self._span(start, minutes + self.day.gap), -1)
            for key, (start, minutes) in stays.items()
            if key != without
        ]
        return levels(self.day.spots, changes, within)

    def free(self, without: str | None = None) -> list[Span]:
        room = self.room(self.minutes.span([MAX_MINUTE]), without)
        return subtract(
            self.open, [(start - self.day.gap * MINUTE, end) for start, end, spots in room if spots < 1]
        )

    def _span(self, start: int, minutes: int) -> Span:
        return self.minutes.instant(start), self.minutes.instant(start + minutes)
