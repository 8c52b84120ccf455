"""Notes when a key or a link was last used."""

from datetime import datetime, timedelta
from uuid import UUID

from app.core.db.database import Base
from app.core.db.side_pool import run_on_side_pool
from app.core.time import clock

# Not every call need be a write.
NOTED_EVERY = timedelta(minutes=10)


def note_use(kind: type[Base], row_id: UUID, last: datetime | None) -> None:
    """Outside the call's transaction, so that a refused call counts and a long one holds up no revocation."""
    if last is None or clock.now() - last > NOTED_EVERY:
        table = kind.__tablename__
        unheld = f"SELECT id FROM {table} WHERE id = %(id)s FOR NO KEY UPDATE SKIP LOCKED"
        values = {"id": row_id, "now": clock.now()}
        run_on_side_pool(f"UPDATE {table} SET used_at = %(now)s WHERE id IN ({unheld})", values)
