"""The version of a booking that its dispatcher has accepted."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.add_column("bookings", sa.Column("accepted_version", sa.Integer()))
