from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base, Id, Json
from app.core.languages.stored import holds_messages
from app.core.time import clock


class Carrier(Base):
    """It is limited while it has a `limit_reason`. No-shows before `no_shows_since` are settled."""

    __tablename__ = "carriers"

    id: Mapped[Id]
    name: Mapped[str]
    email: Mapped[str]
    phone: Mapped[str | None]
    language: Mapped[str] = mapped_column(server_default="en")
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    limit_reason: Mapped[str | None]
    limit_reason_message: Mapped[Json | None]
    limited_until: Mapped[datetime | None]
    suspended: Mapped[bool] = mapped_column(server_default="false")
    no_shows_since: Mapped[datetime | None]
    erased_at: Mapped[datetime | None]

    @property
    def is_limited(self) -> bool:
        return self.limit_reason is not None and (
            self.limited_until is None or self.limited_until > clock.now()
        )


class Vehicle(Base):
    """One carrier's listing of a plate. Two carriers that hire the same van have a row each."""

    __tablename__ = "vehicles"
    __table_args__ = (UniqueConstraint("plate", "carrier_id"),)

    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    plate: Mapped[str]
    kind: Mapped[str | None]
    length_metres: Mapped[float | None]
    removed_at: Mapped[datetime | None]


holds_messages(Carrier.limit_reason)
