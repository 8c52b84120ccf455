from datetime import date, datetime
from enum import StrEnum
from uuid import UUID

from sqlalchemy import Column, ForeignKey, Index, Table, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.db.database import Base, Id, Json
from app.core.languages.stored import holds_messages
from app.core.time import clock
from app.council.areas.models import Area


class State(StrEnum):
    QUEUED = "queued"
    SOLVING = "solving"
    SOLVED = "solved"
    JOINING = "joining"
    PLANNED = "planned"
    DONE = "done"
    FAILED = "failed"


UNSOLVED = (State.QUEUED, State.SOLVING)
UNJOINED = (State.SOLVED, State.JOINING)


class JointRun(Base):
    """What a group of linked areas was planned from, as a group file."""

    __tablename__ = "joint_runs"

    id: Mapped[Id]
    day: Mapped[date]
    file: Mapped[Json]


class GroupPart(Base):
    """A part of a large group, for any worker to plan by `ends_at`. It goes when the group's plan is stored.

    Its id follows from its `file`, so a group that is taken up again finds the parts that were planned. It is
    handed out at `due_at`, which is null once it has a `plan` or has been given up. `later` counts the
    parts of its cut that come after it. `is_news` is set from when it is planned until the group is next
    taken up.
    """

    __tablename__ = "group_parts"

    id: Mapped[UUID] = mapped_column(primary_key=True)
    group_id: Mapped[UUID] = mapped_column(index=True)
    file: Mapped[str | None] = mapped_column(deferred=True)
    plan: Mapped[Json | None]
    later: Mapped[int]
    tries: Mapped[int] = mapped_column(default=0)
    is_news: Mapped[bool] = mapped_column(default=False)
    due_at: Mapped[datetime | None]
    ends_at: Mapped[datetime]


class Run(Base):
    """The solving of one area's date. It is looked at again at `due_at`, until that is null.

    Runs whose areas are linked by vehicles or walks share a `group_id`, and `has_vehicles` says that of
    either. `size` is the number of requests at the start.
    `alone` keeps the area's own plan; `starts` and `outcome` are the final one, once the group is joined.
    `blocked` has, by request, in how many of 100 days its van is expected to find the area full. Where
    requests have a choice of area, `served_at` has the area's code and the walk for each of this run's own,
    and `guests` has the start and the minutes of each that another area lists and this one serves.
    Stops of tours are guests wherever they are served. `tours` has, by id, the answer to each tour request
    that its options list: the `stays` (the stop's number, the area, the start, the walk and the chance
    of being blocked), the `delay`, and the `reason` with its `message`.
    `digest_due` is set from when it is published until its carriers have been mailed.
    """

    __tablename__ = "runs"
    __table_args__ = (
        Index(None, "day", "area_id"),
        Index("runs_unfinished_idx", "dry_run", "id", postgresql_where=text("due_at IS NOT NULL")),
        Index("runs_untold_idx", "day", postgresql_where=text("untold")),
        Index("runs_unsolved_idx", "group_id", postgresql_where=text("state IN ('queued', 'solving')")),
        Index("runs_group_idx", "group_id", postgresql_where=text("due_at IS NOT NULL")),
    )

    id: Mapped[Id]
    allocation_id: Mapped[UUID] = mapped_column(ForeignKey("allocations.id"))
    area_id: Mapped[int] = mapped_column(ForeignKey("areas.id"))
    group_id: Mapped[UUID]
    joint_id: Mapped[UUID | None] = mapped_column(ForeignKey("joint_runs.id"))
    day: Mapped[date]
    dry_run: Mapped[bool]
    options: Mapped[Json]
    size: Mapped[int]
    has_vehicles: Mapped[bool]
    deadline: Mapped[datetime | None]
    pace: Mapped[float]
    state: Mapped[str] = mapped_column(default=State.QUEUED)
    due_at: Mapped[datetime | None] = mapped_column(default=clock.now)
    failures: Mapped[int] = mapped_column(default=0)
    restarts: Mapped[int] = mapped_column(default=0)
    error: Mapped[str | None]
    error_message: Mapped[Json | None]
    read_at: Mapped[datetime | None]
    area_input: Mapped[Json | None] = mapped_column("sheet", deferred=True, deferred_group="plan")
    alone: Mapped[Json | None] = mapped_column(deferred=True, deferred_group="plan")
    starts: Mapped[Json | None] = mapped_column(deferred=True, deferred_group="plan")
    blocked: Mapped[Json | None] = mapped_column(deferred=True, deferred_group="plan")
    served_at: Mapped[Json | None] = mapped_column(deferred=True, deferred_group="plan")
    guests: Mapped[Json | None] = mapped_column(deferred=True, deferred_group="plan")
    tours: Mapped[Json | None] = mapped_column(deferred=True, deferred_group="plan")
    outcome: Mapped[Json | None]
    finished_at: Mapped[datetime | None]
    digest_due: Mapped[bool] = mapped_column("untold", default=False)

    area: Mapped[Area] = relationship(lazy="joined", innerjoin=True)


allocation_runs = Table(
    "allocation_runs",
    Base.metadata,
    Column("allocation_id", ForeignKey("allocations.id"), primary_key=True),
    Column("run_id", ForeignKey("runs.id"), primary_key=True),
)


class Allocation(Base):
    """One order to allocate a date. For an area that was allocated before, it points to that earlier run.

    `factors` has, by carrier id, what fairness multiplies its weights by.
    """

    __tablename__ = "allocations"

    id: Mapped[Id]
    day: Mapped[date] = mapped_column(index=True)
    dry_run: Mapped[bool]
    started_by: Mapped[str]
    seed: Mapped[int]
    factors: Mapped[Json]
    deadline: Mapped[datetime | None]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)

    runs: Mapped[list[Run]] = relationship(secondary=allocation_runs)


holds_messages(Run.error)
