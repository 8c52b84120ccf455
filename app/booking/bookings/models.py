from datetime import datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import BigInteger, CheckConstraint, ForeignKey, Index, SmallInteger, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.db.database import Base, Id, Json
from app.core.http.fields import MAX_STAY_MINUTES
from app.core.languages.stored import holds_messages
from app.core.time import clock
from app.core.time.spans import Span, clip
from app.council.areas.models import Area
from app.council.carriers.models import Vehicle
from app.engine.street.model import TIGHT_CHANCE

# No stay is longer, so a search for overlaps need only look back this far, however much history there is.
LONGEST_STAY = MAX_STAY_MINUTES * clock.MINUTE
# For so long after its end, a van that is still there has overstayed. A check-in then ends by itself.
OVERSTAY_WATCH = 120 * clock.MINUTE


class Status(StrEnum):
    CONFIRMED = "confirmed"
    CHECKED_IN = "checked_in"
    COMPLETED = "completed"
    CANCELLED = "cancelled"
    NO_SHOW = "no_show"


LIVE = (Status.CONFIRMED, Status.CHECKED_IN)
"""The statuses that hold a spot."""

NEXT = {
    Status.CONFIRMED: (Status.CHECKED_IN, Status.CANCELLED, Status.NO_SHOW),
    Status.CHECKED_IN: (Status.COMPLETED, Status.CANCELLED),
}
"""The changes of status that there are. Only the council cancels a stay that is checked in.

A booking that a change to the street cancelled is confirmed again if its `LostSlot` is given back.
"""


class Booking(Base):
    """Written only by `ledger`. A trigger on the table refuses overbooking from anywhere else."""

    __tablename__ = "bookings"
    __table_args__ = (
        CheckConstraint("starts_at < ends_at AND ends_at - starts_at <= interval '24 hours'", name="length"),
        CheckConstraint(f"status IN {tuple(map(str, Status))}", name="status"),
        Index(None, "area_id", "starts_at", "ends_at"),
        Index(None, "carrier_id", "starts_at"),
        Index(None, "vehicle_id", "starts_at", postgresql_where=text("vehicle_id IS NOT NULL")),
        Index(None, "request_id", unique=True, postgresql_where=text("request_id IS NOT NULL")),
        Index(None, "tour_id", postgresql_where=text("tour_id IS NOT NULL")),
        Index("bookings_parked_idx", "ends_at", postgresql_where=text("status = 'checked_in'")),
    )

    id: Mapped[Id]
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    vehicle_id: Mapped[UUID | None] = mapped_column(ForeignKey("vehicles.id"))
    request_id: Mapped[UUID | None] = mapped_column(ForeignKey("requests.id"))
    tour_id: Mapped[UUID | None] = mapped_column(ForeignKey("tours.id"))
    stop: Mapped[int | None]
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
    status: Mapped[str]
    reference: Mapped[str | None]
    reason: Mapped[str | None]
    reason_message: Mapped[Json | None]
    version: Mapped[int]
    created_at: Mapped[datetime]
    # The part of the stay that is the walk to the client and back.
    walk_minutes: Mapped[int] = mapped_column(SmallInteger, server_default="0")
    # How often the night expected its van to find the area full. A move clears it.
    blocked_percent: Mapped[int | None] = mapped_column(SmallInteger)
    # When its carrier was told that another vehicle is likely to be in its spot. A move clears it.
    warned_at: Mapped[datetime | None]
    # Its carrier has chosen another start or area, so its request or wait no longer says what it wants.
    rebooked: Mapped[bool] = mapped_column(server_default="false")
    # Its van is running late, and cannot be there sooner.
    not_before: Mapped[datetime | None]
    # Minutes that had passed when its carrier gave them up. They still count against its quota.
    spent_minutes: Mapped[int] = mapped_column(server_default="0")
    # The start and length that it had before its van came early, ran late or stayed on. Null until then.
    promised_at: Mapped[datetime | None]
    promised_minutes: Mapped[int | None] = mapped_column(SmallInteger)
    # In the currency's minor unit, under that version of the tariffs. All are null for a stay without one.
    price: Mapped[int | None] = mapped_column(BigInteger)
    currency: Mapped[str | None]
    tariff_id: Mapped[UUID | None]
    # Its carrier moved it when it was too late to cancel, so cancelling stays late.
    moved_late: Mapped[bool] = mapped_column(server_default="false")
    cancelled_late_at: Mapped[datetime | None]
    checked_in_at: Mapped[datetime | None]
    checked_out_at: Mapped[datetime | None]
    # Its dispatcher has seen, at this version, that it is moved, tight or lost, and leaves it so.
    accepted_version: Mapped[int | None]
    last_tap: Mapped[str | None]
    last_tap_at: Mapped[datetime | None]

    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)
    vehicle: Mapped[Vehicle | None] = relationship(lazy="joined")

    @property
    def span(self) -> Span:
        return self.starts_at, self.ends_at

    @property
    def minutes(self) -> int:
        return clock.minutes_between(*self.span)

    @property
    def passed(self) -> list[Span]:
        return clip([self.span], (self.starts_at, clock.this_minute()))

    @property
    def tight(self) -> bool:
        return (self.blocked_percent or 0) >= 100 * TIGHT_CHANCE

    @property
    def plate(self) -> str | None:
        return self.vehicle.plate if self.vehicle else None


class LostSlot(Base):
    """What a booking held before a change to the street. It is owed while the booking has this `version`."""

    __tablename__ = "lost_slots"
    __table_args__ = (Index(None, "area_id", "ends_at"),)

    booking_id: Mapped[UUID] = mapped_column(ForeignKey("bookings.id"), primary_key=True)
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]
    walk_minutes: Mapped[int]
    version: Mapped[int]


class SpentTime(Base):
    """Time that had passed when a booking gave it up. Rules look back at it for two days."""

    __tablename__ = "spent_times"

    id: Mapped[Id]
    booking_id: Mapped[UUID] = mapped_column(ForeignKey("bookings.id"))
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    vehicle_id: Mapped[UUID | None] = mapped_column(ForeignKey("vehicles.id", ondelete="CASCADE"))
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime]


class Refusal(Base):
    """A first-come stay that found no spot."""

    __tablename__ = "refusals"

    starts_at: Mapped[datetime] = mapped_column(primary_key=True)
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"), primary_key=True)
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), primary_key=True)
    minutes: Mapped[int]


holds_messages(Booking.reason)
