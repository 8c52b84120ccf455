"""Caution, gaps, walks, forecasts and fair shares."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0005"
down_revision = "0004"

# A column without a default may be null.
COLUMNS: tuple[tuple[str, str, sa.types.TypeEngine[Any], str | None], ...] = (
    ("city", "method", sa.Text(), "auto"),
    ("city", "caution", sa.Double(), "0"),
    ("city", "lateness_minutes", sa.Double(), "10"),
    ("city", "overstay_percent", sa.Integer(), "0"),
    ("city", "stay_spread_percent", sa.Integer(), "25"),
    ("city", "share_declines", sa.Boolean(), "true"),
    ("city", "share_shift", sa.Boolean(), "false"),
    ("areas", "gap_minutes", sa.Integer(), "0"),
    ("areas", "caution", sa.Double(), None),
    ("areas", "method", sa.Text(), None),
    ("requests", "walk_metres", sa.Integer(), "0"),
    ("requests", "lat", sa.Double(), None),
    ("requests", "lon", sa.Double(), None),
    ("bookings", "walk_minutes", sa.SmallInteger(), "0"),
    ("bookings", "blocked_percent", sa.SmallInteger(), None),
    ("bookings", "warned_at", sa.DateTime(timezone=True), None),
    ("bookings", "promised_at", sa.DateTime(timezone=True), None),
    ("bookings", "promised_minutes", sa.SmallInteger(), None),
    *(
        ("runs", name, postgresql.JSONB(none_as_null=True), None)
        for name in ("blocked", "served_at", "guests")
    ),
    ("waits", "choices", postgresql.ARRAY(sa.Integer()), None),
)


def upgrade() -> None:
    for table, name, kind, default in COLUMNS:
        op.add_column(table, sa.Column(name, kind, nullable=default is None, server_default=default))
    op.create_index(
        "waits_choices_idx",
        "waits",
        ["choices"],
        postgresql_using="gin",
        postgresql_where=sa.text("status = 'waiting'"),
    )
