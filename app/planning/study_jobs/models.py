from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index, text
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base, Id, Json
from app.core.languages.stored import holds_messages
from app.core.time import clock


class Kind(StrEnum):
    SHARING = "sharing"
    CONTINUITY = "continuity"
    CONSOLIDATION = "consolidation"
    TWO_TIER = "two-tier"


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Study(Base):
    """It is handed to a worker at `due_at`, again and again until that is null."""

    __tablename__ = "studies"
    __table_args__ = (Index(None, "due_at", postgresql_where=text("due_at IS NOT NULL")),)

    id: Mapped[Id]
    kind: Mapped[str]
    name: Mapped[str | None]
    options: Mapped[Json]
    language: Mapped[str]
    file: Mapped[bytes] = mapped_column(deferred=True)
    status: Mapped[str] = mapped_column(default=Status.QUEUED)
    due_at: Mapped[datetime | None] = mapped_column(default=clock.now)
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[str | None]
    error_message: Mapped[Json | None]
    result: Mapped[Json | None] = mapped_column(deferred=True)
    tables: Mapped[list[Json] | None] = mapped_column(deferred=True)
    plot: Mapped[bytes | None] = mapped_column(deferred=True)
    days: Mapped[Json | None] = mapped_column(deferred=True)
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    finished_at: Mapped[datetime | None]


holds_messages(Study.error)
