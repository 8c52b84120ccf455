from datetime import datetime
from uuid import UUID

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base, Id, Json
from app.core.time import clock


class Series(Base):
    """`rule` is the body that set it up, with any changes. `skipped` has the dates that got no request.

    A rule for a place also has the `area` that it is filed under. `SeriesPatch.applied_to` leaves that out.
    """

    __tablename__ = "series"

    id: Mapped[Id]
    carrier_id: Mapped[UUID] = mapped_column(ForeignKey("carriers.id"), index=True)
    rule: Mapped[Json]
    skipped: Mapped[list[Json]]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    ended_at: Mapped[datetime | None]
