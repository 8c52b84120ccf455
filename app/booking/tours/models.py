from datetime import date, datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.booking.bookings.models import Booking
from app.core.db.database import Base, Id, Json
from app.core.time import clock


class Tour(Base):
    """`body` is what was sent to book it, kept for planning again. A stop has one booking, or none."""

    __tablename__ = "tours"
    __table_args__ = (Index(None, "carrier_id", "day"),)

    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    day: Mapped[date]
    body: Mapped[Json] = mapped_column("wish")
    starts_at: Mapped[datetime]
    proven: Mapped[bool]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)

    bookings: Mapped[list[Booking]] = relationship(lazy="selectin", order_by=Booking.starts_at)
