from datetime import datetime
from typing import ClassVar
from uuid import UUID

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base, Id, Json
from app.core.time import clock
from app.council.carriers.caps import Capped


class AnySeries(Base):
    """`rule` is the body that set it up, with any changes. `skipped` has the dates that got no request."""

    __abstract__ = True
    capped_as: ClassVar[Capped]

    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    rule: Mapped[Json]
    skipped: Mapped[list[Json]]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    ended_at: Mapped[datetime | None]


class Series(AnySeries):
    """A rule for a place also has the `area` that it is filed under, which `SeriesPatch.applied_to` drops."""

    __tablename__ = "series"
    capped_as = Capped.SERIES
