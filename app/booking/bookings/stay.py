from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from uuid import UUID

from app.booking.bookings.models import LIVE, Booking
from app.core.time.clock import MINUTE
from app.core.time.spans import Span, subtract


@dataclass(frozen=True, slots=True)
class Stay:
    """A booking to be: a new one, or the new state of the one that it `replaces`."""

    carrier_id: UUID
    area: str
    start: datetime
    minutes: int
    plate: str | None = None
    reference: str | None = None
    request_id: UUID | None = None
    tour_id: UUID | None = None
    stop: int | None = None
    replaces: Booking | None = None
    reason: str | None = None
    walk_minutes: int = 0
    blocked_percent: int | None = None
    # A change that its carrier did not choose can lower its price, but never raise it.
    keeps_price: bool = False
    # These add to what the booking that it replaces has of them.
    rebooked: bool = False
    not_before: datetime | None = None
    spent_minutes: int = 0

    @classmethod
    def of(cls, booking: Booking, **changes: Any) -> "Stay":
        """The booking with some changes."""
        same = booking.carrier_id, booking.area.code, booking.starts_at, booking.minutes, booking.plate
        return replace(
            cls(*same, booking.reference, replaces=booking, walk_minutes=booking.walk_minutes), **changes
        )

    @property
    def end(self) -> datetime:
        return self.start + self.minutes * MINUTE

    @property
    def span(self) -> Span:
        return self.start, self.end

    @property
    def holding(self) -> Booking | None:
        """The booking that it replaces, unless that is cancelled and so holds nothing."""
        return self.replaces if self.replaces and self.replaces.status in LIVE else None

    @property
    def starts_elsewhere(self) -> bool:
        old = self.holding
        return old is None or (old.area.code, old.starts_at) != (self.area, self.start)

    @property
    def moves(self) -> bool:
        old = self.holding
        return old is None or (old.area.code, old.span) != (self.area, self.span)

    @property
    def new_parts(self) -> list[Span]:
        """The time that it does not hold already. What it holds was promised, whatever has changed since."""
        old = self.holding
        return subtract([self.span], [old.span]) if old and old.area.code == self.area else [self.span]

    @property
    def given_up(self) -> list[Span]:
        """The time that the vehicle of its booking has held already, and that it leaves or hands over."""
        if (old := self.holding) is None:
            return []
        kept = [self.span] if (old.area.code, old.plate) == (self.area, self.plate) else []
        return subtract(old.passed, kept)

    @property
    def takes_new_vehicle(self) -> bool:
        return self.replaces is None or self.replaces.plate != self.plate
