from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import Column, ForeignKey, Index, Table, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.areas.models import Area
from app.core import clock
from app.core.database import Base, Id, Json


class State(StrEnum):
    QUEUED = "queued"
    SOLVING = "solving"
    PLANNED = "planned"
    DONE = "done"
    FAILED = "failed"


class Run(Base):
    """The solving of one area's date. It is looked at again at `due_at`, until that is null."""

    __tablename__ = "runs"
    __table_args__ = (
        Index(None, "day", "area_id"),
        Index("runs_unfinished_idx", "dry_run", "id", postgresql_where=text("due_at IS NOT NULL")),
    )

    id: Mapped[Id]
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    day: Mapped[date]
    dry_run: Mapped[bool]
    options: Mapped[Json]
    state: Mapped[str] = mapped_column(default=State.QUEUED)
    due_at: Mapped[datetime | None] = mapped_column(default=clock.now)
    failures: Mapped[int] = mapped_column(default=0)
    error: Mapped[str | None]
    read_at: Mapped[datetime | None]
    sheet: Mapped[Json | None] = mapped_column(deferred=True)
    starts: Mapped[Json | None] = mapped_column(deferred=True)
    outcome: Mapped[Json | None]
    finished_at: Mapped[datetime | None]

    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)


allocation_runs = Table(
    "allocation_runs",
    Base.metadata,
    Column("allocation_id", ForeignKey("allocations.id"), primary_key=True),
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
)


class Allocation(Base):
    """One order to allocate a date. For an area that was allocated before, it points to that earlier run."""

    __tablename__ = "allocations"

    id: Mapped[Id]
    day: Mapped[date] = mapped_column(index=True)
    dry_run: Mapped[bool]
    started_by: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)

    runs: Mapped[list[Run]] = relationship(secondary=allocation_runs, lazy="selectin")
