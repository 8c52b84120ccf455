"""An area's date as the night left it."""

from collections.abc import Mapping
from dataclasses import dataclass

from app.booking.bookings.in_minutes import Minutes
from app.core.time.spans import Level, Span, levels, subtract
from app.engine.allocation.problem import Day


@dataclass(frozen=True, slots=True)
class PlannedDay:
    minutes: Minutes
    day: Day
    starts: Mapping[str, int | None]

    @property
    def open(self) -> list[Span]:
        return [self._span(start, end - start) for start, end in self.day.open]

    def room(self, within: Span, without: str | None = None) -> list[Level]:
        """The free spots, piece by piece, leaving out the slot of the request `without`."""
        changes = [(*self._span(held.start, held.minutes), -held.spots) for held in self.day.taken]
        for request in self.day.requests:
            if request.id != without and (start := self.starts[request.id]) is not None:
                changes.append((*self._span(start, request.minutes), -1))
        return levels(self.day.spots, changes, within)

    def free(self, without: str | None = None) -> list[Span]:
        room = self.room(self.minutes.span([self.minutes.last_start]), without)
        return subtract(self.open, [(start, end) for start, end, spots in room if spots < 1])

    def _span(self, start: int, minutes: int) -> Span:
        return self.minutes.instant(start), self.minutes.instant(start + minutes)
