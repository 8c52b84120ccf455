from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.db.database import Base, Id
from app.core.time import clock
from app.council.carriers.models import Carrier


class Mail(Base):
    """It goes to the carrier's address at the time of sending, or else to one person's.

    `due_at` is null once it is sent, or refused for good. A person's mail is emptied then, since it may hold
    a secret link, and it goes with their account. A refused mail keeps in `to_email` the address tried.
    """

    __tablename__ = "mails"
    __table_args__ = (
        Index(None, "due_at", postgresql_where=text("due_at IS NOT NULL")),
        Index(None, "created_at", postgresql_where=text("sent_at IS NULL")),
    )

    id: Mapped[Id]
    carrier_id: Mapped[UUID | None] = mapped_column(ForeignKey("carriers.id"), index=True)
    account_id: Mapped[UUID | None] = mapped_column(ForeignKey("accounts.id", ondelete="CASCADE"), index=True)
    to_name: Mapped[str | None]
    to_email: Mapped[str | None]
    language: Mapped[str]
    subject: Mapped[str]
    body: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    due_at: Mapped[datetime | None] = mapped_column(default=clock.now)
    attempts: Mapped[int] = mapped_column(default=0)
    sent_at: Mapped[datetime | None]
    error: Mapped[str | None]

    carrier: Mapped[Carrier | None] = relationship(lazy="selectin")
