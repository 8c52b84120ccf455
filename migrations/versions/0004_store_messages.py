"""Stored reasons and errors keep their message's id and arguments beside their English."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0004"
down_revision = "0003"

COLUMNS = (
    ("bookings", "reason"),
    ("requests", "reason"),
    ("carriers", "limit_reason"),
    ("runs", "error"),
    ("webhooks", "last_error"),
    ("deliveries", "error"),
    ("studies", "error"),
)


def upgrade() -> None:
    for table, column in COLUMNS:
        op.add_column(table, sa.Column(f"{column}_message", postgresql.JSONB(none_as_null=True)))
