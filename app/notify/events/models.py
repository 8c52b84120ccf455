import json
from datetime import datetime
from uuid import UUID

from sqlalchemy import BigInteger, ForeignKey, Identity, Index, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.db.database import Base, Id, Json
from app.core.db.packing import unpack
from app.core.languages.stored import holds_messages
from app.core.time import clock


class Event(Base):
    """`serial` is the order of writing. `position` is the place in the carrier's feed: see `feed`.

    `data` has the fields that can be personal, where retention can blank them. `packed` has all the others.
    An event without `packed` has them all in `data`.
    """

    __tablename__ = "events"
    __table_args__ = (
        Index(None, "carrier_id", "position", unique=True, postgresql_where=text("position IS NOT NULL")),
        Index(None, "carrier_id", "serial", postgresql_where=text("position IS NULL")),
        Index(None, "created_at", postgresql_using="brin"),
    )

    id: Mapped[Id]
    serial: Mapped[int] = mapped_column(BigInteger, Identity())
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"))
    position: Mapped[int | None] = mapped_column(BigInteger)
    type: Mapped[str]
    data: Mapped[Json]
    created_at: Mapped[datetime]
    packed: Mapped[bytes | None]

    @property
    def whole_data(self) -> Json:
        plain: Json = json.loads(unpack(self.packed, self.carrier_id)) if self.packed else {}
        return plain | self.data


class ExpiredEvents(Base):
    """The carrier's events up to this `position` have been deleted."""

    __tablename__ = "expired_events"

    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), primary_key=True)
    position: Mapped[int] = mapped_column(BigInteger)


class Webhook(Base):
    """`busy_until` is the lease of the one sender at work on it.

    Its receiver can ask for a rest, until `paused_until`, or for no more calls, which sets `disabled_at`.
    """

    __tablename__ = "webhooks"

    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    url: Mapped[str]
    secret: Mapped[str]
    old_secret: Mapped[str | None]
    old_secret_until: Mapped[datetime | None]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    removed_at: Mapped[datetime | None]
    busy_until: Mapped[datetime | None]
    dispatched_at: Mapped[datetime | None]
    last_success_at: Mapped[datetime | None]
    last_error: Mapped[str | None]
    last_error_message: Mapped[Json | None]
    made_by: Mapped[UUID | None] = mapped_column(ForeignKey("api_keys.id"))
    paused_until: Mapped[datetime | None]
    disabled_at: Mapped[datetime | None]
    failing_since: Mapped[datetime | None]
    failure_mailed: Mapped[bool] = mapped_column(server_default="false")

    @property
    def secrets(self) -> list[str]:
        """Those that calls are signed with now."""
        old = self.old_secret if self.old_secret_until and clock.now() < self.old_secret_until else None
        return [self.secret, old] if old else [self.secret]


class Delivery(Base):
    """One event for one webhook. `due_at` is null once it is delivered or given up."""

    __tablename__ = "deliveries"
    __table_args__ = (
        Index(None, "webhook_id", "due_at", postgresql_where=text("due_at IS NOT NULL")),
        Index(None, "event_id"),
    )

    webhook_id: Mapped[UUID] = mapped_column(ForeignKey("webhooks.id"), primary_key=True)
    event_id: Mapped[UUID] = mapped_column(ForeignKey("events.id"), primary_key=True)
    attempts: Mapped[int] = mapped_column(server_default="0")
    due_at: Mapped[datetime | None]
    delivered_at: Mapped[datetime | None]
    error: Mapped[str | None]
    error_message: Mapped[Json | None]

    event: Mapped[Event] = relationship()


holds_messages(Webhook.last_error)
holds_messages(Delivery.error)
