from datetime import datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import BigInteger, CheckConstraint, ForeignKey, Identity, Index, literal_column, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.areas.models import Area
from app.bookings.models import Booking
from app.carriers.models import Vehicle
from app.core import clock
from app.core.database import Base, Id


class RequestStatus(StrEnum):
    PENDING = "pending"
    CONFIRMED = "confirmed"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"


class Request(Base):
    """It belongs to the date of `earliest`, in city time. `serial` is the order of arrival."""

    __tablename__ = "requests"
    __table_args__ = (
        CheckConstraint("earliest <= latest AND minutes > 0", name="sense"),
        CheckConstraint(f"status IN {tuple(map(str, RequestStatus))}", name="status"),
        Index(None, "area_id", "earliest"),
        Index(None, "carrier_id", "earliest"),
        Index("requests_pending_idx", "earliest", "area_id", postgresql_where=text("status = 'pending'")),
    )

    id: Mapped[Id]
    serial: Mapped[int] = mapped_column(BigInteger, Identity(), unique=True)
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    vehicle_id: Mapped[UUID | None] = mapped_column(ForeignKey("vehicles.id"))
    earliest: Mapped[datetime]
    latest: Mapped[datetime]
    minutes: Mapped[int]
    max_shift_minutes: Mapped[int | None]
    goods: Mapped[str | None]
    reference: Mapped[str | None]
    status: Mapped[str]
    reason: Mapped[str | None]
    shift_minutes: Mapped[int | None]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)

    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)
    vehicle: Mapped[Vehicle | None] = relationship(lazy="joined")
    booking: Mapped[Booking | None] = relationship(lazy="selectin")

    @property
    def plate(self) -> str | None:
        return self.vehicle.plate if self.vehicle else None


# Spelt out rather than bound, so that a prepared statement can still use the partial index.
PENDING = Request.status == literal_column("'pending'")
