from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column

from app.booking.bookings.models import Booking
from app.core.db.database import Base, Json


class Zone(Base):
    """An area as it is published. With a new geometry, its zone ends and the next `number` starts.

    `stamp` tells what it was made from. `outline` is a Postgres polygon, in metres from `west` and `south`.
    """

    __tablename__ = "cds_zones"
    __table_args__ = (UniqueConstraint("area_id", "number"),)

    id: Mapped[UUID] = mapped_column(primary_key=True)
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    number: Mapped[int]
    curb_area_id: Mapped[UUID] = mapped_column(index=True)
    space_id: Mapped[UUID | None]
    starts_at: Mapped[datetime]
    ends_at: Mapped[datetime | None]
    updated_at: Mapped[datetime]
    stamp: Mapped[str]
    south: Mapped[float]
    west: Mapped[float]
    north: Mapped[float]
    east: Mapped[float]
    outline: Mapped[str]
    geometry: Mapped[Json]
    properties: Mapped[Json]


class Policy(Base):
    """Its id is made from its content, and must mean the same for ever. So no row is changed or deleted."""

    __tablename__ = "cds_policies"

    id: Mapped[UUID] = mapped_column(primary_key=True)
    published_at: Mapped[datetime]
    content: Mapped[Json]


class SensorEvent(Base):
    """A pushed event. Retention empties `plate` and `personal`; events of one `track` still make sessions."""

    __tablename__ = "sensor_events"
    __table_args__ = (
        Index(None, "at"),
        Index(None, "booking_id", postgresql_where=text("booking_id IS NOT NULL")),
        Index(None, "plate", "at", postgresql_where=text("plate IS NOT NULL")),
        Index("sensor_events_personal_idx", "at", postgresql_where=text("personal IS NOT NULL")),
    )

    id: Mapped[UUID] = mapped_column(primary_key=True)
    type: Mapped[str]
    at: Mapped[datetime]
    received_at: Mapped[datetime]
    device_id: Mapped[UUID]
    zone_id: Mapped[UUID | None] = mapped_column(ForeignKey("cds_zones.id"))
    curb_area_id: Mapped[UUID | None]
    booking_id: Mapped[UUID | None] = mapped_column(ForeignKey("bookings.id"))
    matched_by: Mapped[str | None]
    track: Mapped[UUID]
    plate: Mapped[str | None]
    personal: Mapped[Json | None]
    detail: Mapped[Json]


class Sensor(Base):
    """A device, as of its latest event."""

    __tablename__ = "sensors"

    id: Mapped[UUID] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    zone_id: Mapped[UUID | None] = mapped_column(ForeignKey("cds_zones.id"))
    curb_area_id: Mapped[UUID | None]
    status: Mapped[Json]


# Events and metrics find stays by their check-in. Being partial, the index costs a new booking nothing.
Index("bookings_checked_in_at_idx", Booking.checked_in_at, postgresql_where=text("checked_in_at IS NOT NULL"))
