"""Areas have a town and a postcode, and the import page remembers its choices."""

import sqlalchemy as sa
from alembic import op

revision = "0030"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("areas", sa.Column("town", sa.Text()))
    op.add_column("areas", sa.Column("postcode", sa.Text()))
