from sqlalchemy import Identity
from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base, Id, Json


class TariffVersion(Base):
    """All tariffs and fees as one act set them. It never changes, so a booking keeps its terms by its id."""

    __tablename__ = "tariff_versions"

    id: Mapped[Id]
    serial: Mapped[int] = mapped_column(Identity(), unique=True)
    content: Mapped[Json]
