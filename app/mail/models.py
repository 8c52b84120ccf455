from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.carriers.models import Carrier
from app.core import clock
from app.core.database import Base, Id


class Mail(Base):
    """It goes to the carrier's address at the time of sending. `due_at` is null once it is sent."""

    __tablename__ = "mails"
    __table_args__ = (Index(None, "due_at", postgresql_where=text("due_at IS NOT NULL")),)

    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    subject: Mapped[str]
    body: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    due_at: Mapped[datetime | None] = mapped_column(default=clock.now)
    attempts: Mapped[int] = mapped_column(default=0)
    sent_at: Mapped[datetime | None]
    error: Mapped[str | None]

    carrier: Mapped[Carrier] = relationship(lazy="selectin")
