from uuid import UUID

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base


class Priority(Base):
    """The weight of requests that meet all the conditions that are set."""

    __tablename__ = "priorities"

    id: Mapped[int] = mapped_column(primary_key=True)
    carrier_id: Mapped[UUID | None] = mapped_column(ForeignKey("carriers.id"))
    vehicle_kind: Mapped[str | None]
    goods: Mapped[str | None]
    weight: Mapped[int]
