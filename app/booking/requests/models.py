from datetime import datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import BigInteger, CheckConstraint, ForeignKey, Identity, Index, literal_column, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.booking.bookings.models import Booking
from app.core.db.database import Base, Id, Json
from app.core.languages.messages import Message, message
from app.core.languages.stored import holds_messages
from app.core.time import clock
from app.council.areas.models import Area
from app.council.areas.places import Point, position
from app.council.carriers.models import Vehicle


class RequestStatus(StrEnum):
    PENDING = "pending"
    CONFIRMED = "confirmed"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"


_STATUS_WORDS: dict[str, Message] = {
    RequestStatus.PENDING: message("request_pending", "pending"),
    RequestStatus.CONFIRMED: message("request_confirmed", "confirmed"),
    RequestStatus.DECLINED: message("request_declined", "declined"),
    RequestStatus.WITHDRAWN: message("request_withdrawn", "withdrawn"),
}


class Cause(StrEnum):
    AREA_FULL = "area_full"
    AREA_CLOSED = "area_closed"
    AREA_RULE = "area_rule"
    VEHICLE_BUSY = "vehicle_busy"
    ALL_OR_NONE = "all_or_none"
    CAUTION = "caution"


def walks_from(lat: float | None, lon: float | None, walk_metres: int, area: Area) -> Point | None:
    if lat is not None and lon is not None:
        return lat, lon
    return position(area) if walk_metres else None


class Request(Base):
    """It belongs to the date of `earliest`, in city time. `serial` is the order of arrival.

    The night sets either `shift_minutes` or, where it declines, `cause`. Both stay, whatever happens later.
    A request for a place is filed under the nearest area that could serve it, a nightly one if there is any.
    """

    __tablename__ = "requests"
    __table_args__ = (
        CheckConstraint("earliest <= latest AND minutes > 0", name="sense"),
        CheckConstraint(f"status IN {tuple(map(str, RequestStatus))}", name="status"),
        Index(None, "area_id", "earliest"),
        Index(None, "carrier_id", "earliest"),
        Index(None, "earliest"),
        Index(None, "vehicle_id", "earliest", postgresql_where=text("vehicle_id IS NOT NULL")),
        Index(None, "series_id", postgresql_where=text("series_id IS NOT NULL")),
        Index(None, "after_id", postgresql_where=text("after_id IS NOT NULL")),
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
    walk_metres: Mapped[int] = mapped_column(server_default="0")
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    goods: Mapped[str | None]
    reference: Mapped[str | None]
    # Deferred, because an item of a batch may come after one that is written later.
    after_id: Mapped[UUID | None] = mapped_column(
        ForeignKey("requests.id", deferrable=True, initially="DEFERRED")
    )
    all_or_none: Mapped[bool] = mapped_column(server_default="false")
    wait: Mapped[bool] = mapped_column(server_default="false")
    series_id: Mapped[UUID | None] = mapped_column(ForeignKey("series.id"))
    changed_alone: Mapped[bool] = mapped_column(default=False, server_default="false")
    status: Mapped[str]
    cause: Mapped[str | None]
    reason: Mapped[str | None]
    reason_message: Mapped[Json | None]
    shift_minutes: Mapped[int | None]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)

    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)
    vehicle: Mapped[Vehicle | None] = relationship(lazy="joined")
    booking: Mapped[Booking | None] = relationship(lazy="selectin")

    @property
    def status_in_words(self) -> Message:
        return _STATUS_WORDS[self.status]

    @property
    def walks_from(self) -> Point | None:
        """Where its walk is measured from, if it has a choice of area."""
        return walks_from(self.lat, self.lon, self.walk_metres, self.area)

    @property
    def plate(self) -> str | None:
        return self.vehicle.plate if self.vehicle else None


# Spelt out rather than bound, so that a prepared statement can still use the partial index.
PENDING = Request.status == literal_column("'pending'")


holds_messages(Request.reason)
