"""Local holidays, fair notice, retired areas, and what bookings, requests and waits remember."""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("city", sa.Column("local_holidays", sa.ARRAY(sa.Date())))
    op.add_column("city", sa.Column("overhang_minutes", sa.Integer(), nullable=False, server_default="60"))
    op.add_column("city", sa.Column("notice_minutes", sa.Integer(), nullable=False, server_default="30"))
    op.add_column("areas", sa.Column("retired_at", sa.DateTime(timezone=True)))
