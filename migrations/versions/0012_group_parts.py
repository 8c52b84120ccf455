"""The parts of large groups, which several workers plan."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.create_table(
        "group_parts",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("group_id", sa.Uuid(), nullable=False),
        sa.Column("file", sa.Text()),
        sa.Column("plan", JSONB()),
        sa.Column("later", sa.Integer(), nullable=False),
        sa.Column("tries", sa.Integer(), nullable=False),
        sa.Column("is_news", sa.Boolean(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True)),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name="group_parts_pkey"),
    )
    op.create_index("group_parts_group_id_idx", "group_parts", ["group_id"])
    op.create_index(
        "runs_unsolved_idx", "runs", ["group_id"], postgresql_where=sa.text("state IN ('queued', 'solving')")
    )
