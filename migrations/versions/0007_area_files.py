"""Areas have a town and a postcode, and the import page remembers its choices."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("areas", sa.Column("town", sa.Text()))
    op.add_column("areas", sa.Column("postcode", sa.Text()))
    op.create_table(
        "import_choices",
        sa.Column("headings", sa.Text(), nullable=False),
        sa.Column("choices", postgresql.JSONB(none_as_null=True), nullable=False),
        sa.Column("chosen_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("headings", name=op.f("import_choices_pkey")),
    )
