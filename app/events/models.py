from datetime import datetime
from uuid import UUID

from sqlalchemy import BigInteger, ForeignKey, Identity, Index, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core import clock
from app.core.database import Base, Id, Json


class Event(Base):
    """`serial` is the order of writing. `position` is the place in the carrier's feed: see `feed`."""

    __tablename__ = "events"
    __table_args__ = (
        Index(None, "carrier_id", "position", unique=True, postgresql_where=text("position IS NOT NULL")),
        Index(None, "carrier_id", "serial", postgresql_where=text("position IS NULL")),
    )

    id: Mapped[Id]
    serial: Mapped[int] = mapped_column(BigInteger, Identity())
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    position: Mapped[int | None] = mapped_column(BigInteger)
    type: Mapped[str]
    data: Mapped[Json]
    created_at: Mapped[datetime]


class Webhook(Base):
    """`busy_until` is the lease of the one sender at work on it."""

    __tablename__ = "webhooks"

    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    url: Mapped[str]
    secret: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    removed_at: Mapped[datetime | None]
    busy_until: Mapped[datetime | None]
    dispatched_at: Mapped[datetime | None]
    last_success_at: Mapped[datetime | None]
    last_error: Mapped[str | None]


class Delivery(Base):
    """One event for one webhook. `due_at` is null once it is delivered or given up."""

    __tablename__ = "deliveries"
    __table_args__ = (Index(None, "webhook_id", "due_at", postgresql_where=text("due_at IS NOT NULL")),)

    webhook_id: Mapped[UUID] = mapped_column(ForeignKey("webhooks.id"), primary_key=True)
    event_id: Mapped[UUID] = mapped_column(ForeignKey("events.id"), primary_key=True)
    attempts: Mapped[int] = mapped_column(server_default="0")
    due_at: Mapped[datetime | None]
    delivered_at: Mapped[datetime | None]

    event: Mapped[Event] = relationship()
