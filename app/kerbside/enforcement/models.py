from datetime import datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, column_property, mapped_column, relationship

from app.core.db.database import Base, Id
from app.core.time import clock
from app.council.areas.models import Area


class Verdict(StrEnum):
    BOOKED = "booked"
    WRONG_AREA = "wrong_area"
    OVERSTAY = "overstay"
    NO_BOOKING = "no_booking"
    UNREGISTERED = "unregistered"


class Violation(Base):
    """`verdict` is what the plate check said of that time and place.

    Retention empties `plate`, `note` and `photo`.
    """

    __tablename__ = "violations"
    __table_args__ = (Index(None, "at"), Index(None, "plate", "at"))

    id: Mapped[Id]
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    booking_id: Mapped[UUID | None] = mapped_column(ForeignKey("bookings.id"))
    key_id: Mapped[UUID | None] = mapped_column(ForeignKey("api_keys.id"))
    plate: Mapped[str | None]
    at: Mapped[datetime]
    verdict: Mapped[str]
    note: Mapped[str | None]
    photo: Mapped[bytes | None] = mapped_column(deferred=True)
    created_at: Mapped[datetime] = mapped_column(default=clock.now)

    has_photo: Mapped[bool] = column_property(photo.is_not(None))
    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)
