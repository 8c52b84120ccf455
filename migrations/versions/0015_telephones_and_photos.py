"""A carrier's telephone number, and a violation's photo."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.add_column("carriers", sa.Column("phone", sa.Text()))
    op.add_column("violations", sa.Column("photo", sa.LargeBinary()))
