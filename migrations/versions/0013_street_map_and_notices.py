"""The city's street map, its contact, and where its notices are."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    for name in "contact", "privacy_url", "accessibility_url", "tile_url", "tile_credit", "tile_credit_url":
        op.add_column("city", sa.Column(name, sa.Text()))
