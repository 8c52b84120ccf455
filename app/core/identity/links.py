"""Addresses that work without a key: a booking's or a vehicle's page for its driver, and calendar feeds."""

import secrets
from datetime import datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import ForeignKey, Index, select, text
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.core.db.database import Base, Id
from app.core.errors import Problem
from app.core.languages.messages import message
from app.core.time import clock


class LinkKind(StrEnum):
    BOOKING = "booking"
    VEHICLE = "vehicle"
    CALENDAR = "calendar"


class Link(Base):
    """Its token is kept readable, because a dispatcher hands it out again and again. Revoking deletes it."""

    __tablename__ = "links"
    __table_args__ = (Index(None, "vehicle_id", unique=True, postgresql_where=text("kind = 'vehicle'")),)

    id: Mapped[Id]
    token: Mapped[str] = mapped_column(unique=True, default=lambda: secrets.token_urlsafe(18))
    kind: Mapped[str]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    booking_id: Mapped[UUID | None] = mapped_column(ForeignKey("bookings.id"), unique=True)
    vehicle_id: Mapped[UUID | None] = mapped_column(ForeignKey("vehicles.id"))
    created_at: Mapped[datetime] = mapped_column(default=clock.now)


def follow(db: Session, kind: LinkKind, token: str) -> Link:
    link = (
        db.scalar(select(Link).where(Link.token == token, Link.kind == kind))
        if token.isascii() and token.isprintable()
        else None
    )
    if link is None:
        raise Problem(
            404,
            "not_found",
            message(
                "link_unknown",
                "This link is unknown, or has been revoked. Ask your dispatcher for a new one.",
            ),
        )
    return link
