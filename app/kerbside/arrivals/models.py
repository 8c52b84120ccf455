from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.booking.bookings.models import Booking
from app.core.db.database import Base, Id
from app.core.time import clock
from app.council.areas.models import Area


class TakenSpot(Base):
    """A driver's report that the booked spot was not there. `plate` is that of the vehicle in the way."""

    __tablename__ = "taken_spots"
    __table_args__ = (UniqueConstraint("booking_id", "area_id"), Index(None, "reported_at"))

    id: Mapped[Id]
    booking_id: Mapped[UUID] = mapped_column(ForeignKey("bookings.id"))
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    plate: Mapped[str | None]
    note: Mapped[str | None]
    reported_at: Mapped[datetime] = mapped_column(default=clock.now)
    moved_on: Mapped[bool] = mapped_column(default=False)
    closed_at: Mapped[datetime | None]

    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)
    booking: Mapped[Booking] = relationship(lazy="selectin")
