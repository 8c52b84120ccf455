from enum import StrEnum
from typing import Literal, get_args
from uuid import UUID

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base


class Per(StrEnum):
    CARRIER = "carrier"
    VEHICLE = "vehicle"


LimitName = Literal[
    "minutes_per_day",
    "open_bookings",
    "days_ahead",
    "minutes_per_area",
    "requests_per_day",
    "request_minutes_per_day",
    "tight_requests_per_day",
]
LIMITS: tuple[LimitName, ...] = get_args(LimitName)


class Quota(Base):
    """Without a carrier, it holds for every carrier that has no quota of its own of the same kind."""

    __tablename__ = "quotas"
    __table_args__ = (UniqueConstraint("carrier_id", "per", postgresql_nulls_not_distinct=True),)

    id: Mapped[int] = mapped_column(primary_key=True)
    carrier_id: Mapped[UUID | None] = mapped_column(ForeignKey("carriers.id"))
    per: Mapped[str]
    minutes_per_day: Mapped[int | None]
    open_bookings: Mapped[int | None]
    days_ahead: Mapped[int | None]
    minutes_per_area: Mapped[int | None]
    requests_per_day: Mapped[int | None]
    request_minutes_per_day: Mapped[int | None]
    tight_requests_per_day: Mapped[int | None]
