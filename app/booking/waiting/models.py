from datetime import datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import BigInteger, ForeignKey, Identity, Index, Integer, literal_column, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.booking.bookings.models import Booking
from app.booking.requests.models import Request
from app.core.db.database import Base, Id
from app.core.time import clock
from app.council.areas.models import Area
from app.council.carriers.models import Vehicle


class WaitStatus(StrEnum):
    WAITING = "waiting"
    SERVED = "served"
    EXPIRED = "expired"
    WITHDRAWN = "withdrawn"


class Wait(Base):
    """It wishes to start from `earliest` to `latest`, and would take `first_start` to `last_start`.

    Where its request has a choice of area, `choices` has the ids of all that may serve it.
    """

    __tablename__ = "waits"
    __table_args__ = (
        Index("waits_waiting_idx", "area_id", "serial", postgresql_where=text("status = 'waiting'")),
        Index(None, "request_id", unique=True, postgresql_where=text("status = 'waiting'")),
        Index(None, "carrier_id", "earliest"),
        Index(None, "booking_id", postgresql_where=text("booking_id IS NOT NULL")),
        Index(
            "waits_choices_idx",
            "choices",
            postgresql_using="gin",
            postgresql_where=text("status = 'waiting'"),
        ),
    )

    id: Mapped[Id]
    serial: Mapped[int] = mapped_column(BigInteger, Identity(), unique=True)
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    vehicle_id: Mapped[UUID | None] = mapped_column(ForeignKey("vehicles.id"))
    request_id: Mapped[UUID | None] = mapped_column(ForeignKey("requests.id"))
    booking_id: Mapped[UUID | None] = mapped_column(ForeignKey("bookings.id"))
    earliest: Mapped[datetime]
    latest: Mapped[datetime]
    first_start: Mapped[datetime]
    last_start: Mapped[datetime]
    minutes: Mapped[int]
    choices: Mapped[list[int] | None] = mapped_column(ARRAY(Integer))
    notice_minutes: Mapped[int]
    reference: Mapped[str | None]
    status: Mapped[str] = mapped_column(default=WaitStatus.WAITING)
    created_at: Mapped[datetime] = mapped_column(default=clock.now)

    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)
    vehicle: Mapped[Vehicle | None] = relationship(lazy="joined")
    request: Mapped[Request | None] = relationship(lazy="selectin")
    booking: Mapped[Booking | None] = relationship(lazy="selectin")

    @property
    def plate(self) -> str | None:
        return self.vehicle.plate if self.vehicle else None

    @property
    def soonest(self) -> datetime:
        """The first start that it would still take."""
        return max(self.first_start, clock.this_minute() + self.notice_minutes * clock.MINUTE)


# Spelt out rather than bound, so that a prepared statement can still use the partial index.
WAITING = Wait.status == literal_column("'waiting'")
