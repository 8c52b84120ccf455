from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from app.core.db.database import Base, Json


class ImportChoices(Base):
    """What was last chosen on the import page for a file. `headings` is a hash of its headings."""

    __tablename__ = "import_choices"

    headings: Mapped[str] = mapped_column(primary_key=True)
    choices: Mapped[Json]
    chosen_at: Mapped[datetime]
