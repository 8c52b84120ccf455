from datetime import date, datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import BigInteger, CheckConstraint, ForeignKey, Identity, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.db.database import Base, Id
from app.council.areas.models import Area
from app.council.carriers.models import Carrier


class ChargeKind(StrEnum):
    STAY = "stay"
    TIME_HELD = "time_held"
    NO_SHOW = "no_show"
    LATE_CANCEL = "late_cancel"
    OVERSTAY = "overstay"


class Charge(Base):
    """Postgres refuses to change or delete one, so a correction is a negative line that `credits` it.

    `month` is that of the stay, or the first one that was open if that had closed. The area and the times
    are the booking's at that moment. Only `note` can be emptied, since an officer's words may name a person.
    """

    __tablename__ = "charges"
    __table_args__ = (
        CheckConstraint("amount <> 0 AND (amount < 0) = (credits IS NOT NULL)", name="sign"),
        Index(None, "month", "carrier_id", "serial"),
        Index(None, "carrier_id", "serial"),
        Index(None, "booking_id"),
        Index(
            "charges_one_fee_idx",
            "booking_id",
            "kind",
            unique=True,
            postgresql_where=text("credits IS NULL AND kind IN ('no_show', 'late_cancel', 'overstay')"),
        ),
    )

    serial: Mapped[int] = mapped_column(BigInteger, Identity(), unique=True)
    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    booking_id: Mapped[UUID] = mapped_column(ForeignKey("bookings.id"))
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    starts_at: Mapped[datetime]
    minutes: Mapped[int]
    kind: Mapped[str]
    amount: Mapped[int] = mapped_column(BigInteger)
    currency: Mapped[str]
    month: Mapped[date]
    credits: Mapped[UUID | None] = mapped_column(ForeignKey("charges.id"))
    note: Mapped[str | None]
    created_at: Mapped[datetime]

    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)


class ClosedMonth(Base):
    """It and every month before it take no more charges."""

    __tablename__ = "closed_months"

    month: Mapped[date] = mapped_column(primary_key=True)


class Statement(Base):
    """The sum of a carrier's charges in one closed month and currency. Numbers run on without gaps."""

    __tablename__ = "statements"
    __table_args__ = (UniqueConstraint("carrier_id", "month", "currency"),)

    id: Mapped[Id]
    number: Mapped[int] = mapped_column(unique=True)
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    month: Mapped[date]
    currency: Mapped[str]
    total: Mapped[int] = mapped_column(BigInteger)
    lines: Mapped[int]
    issued_at: Mapped[datetime]

    carrier: Mapped[Carrier] = relationship(lazy="joined", innerjoin=True)
