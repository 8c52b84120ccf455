"""New events and replies are stored packed, and the council can let events expire."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("city", sa.Column("event_days", sa.Integer()))
    op.add_column("events", sa.Column("packed", sa.LargeBinary()))
    op.add_column("stored_replies", sa.Column("packed", sa.LargeBinary()))
    op.drop_index("stored_replies_created_at_idx")
    op.create_table(
        "expired_events",
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("carrier_id", name="expired_events_pkey"),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name="expired_events_carrier_id_fkey"),
    )
