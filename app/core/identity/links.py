"""Addresses that work without a key: a booking's or a vehicle's page for its driver, and calendar feeds."""

import secrets
from datetime import datetime, timedelta
from enum import StrEnum
from uuid import UUID

from sqlalchemy import ForeignKey, Index, select, text
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.core.db.database import Base, Id
from app.core.errors import Problem, not_found
from app.core.identity.last_use import note_use
from app.core.languages.messages import message
from app.core.time import clock

# A booking's link works for so long after the stay's end.
AFTER_THE_STAY = timedelta(days=7)


class LinkKind(StrEnum):
    BOOKING = "booking"
    VEHICLE = "vehicle"
    CALENDAR = "calendar"


class Link(Base):
    """Its token is kept readable, because a dispatcher hands it out again and again. Revoking deletes it.

    Triggers delete a booking's link when the stay leaves its vehicle, and a vehicle's when that is removed.
    """

    __tablename__ = "links"
    __table_args__ = (Index(None, "vehicle_id", unique=True, postgresql_where=text("kind = 'vehicle'")),)

    id: Mapped[Id]
    token: Mapped[str] = mapped_column(unique=True, default=lambda: secrets.token_urlsafe(18))
    kind: Mapped[str]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    booking_id: Mapped[UUID | None] = mapped_column(ForeignKey("bookings.id"), unique=True)
    vehicle_id: Mapped[UUID | None] = mapped_column(ForeignKey("vehicles.id"))
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    made_by: Mapped[UUID | None] = mapped_column(ForeignKey("api_keys.id"))
    used_at: Mapped[datetime | None]


def follow(db: Session, kind: LinkKind, token: str) -> Link:
    link = (
        db.scalar(select(Link).where(Link.token == token, Link.kind == kind))
        if token.isascii() and token.isprintable()
        else None
    )
    if link is None:
        raise unknown_link()
    note_use(Link, link.id, link.used_at)
    return link


def unknown_link() -> Problem:
    return not_found(
        message(
            "link_unknown", "This link is unknown, or has been revoked. Ask your dispatcher for a new one."
        )
    )
