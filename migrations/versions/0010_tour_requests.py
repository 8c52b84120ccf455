"""Tour requests, their series, and the night's plans for them."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("runs", sa.Column("tours", JSONB()))
    op.create_table(
        "tour_series",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("rule", JSONB(), nullable=False),
        sa.Column("skipped", JSONB(), nullable=False),
        sa.Column("area_ids", ARRAY(sa.Integer()), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("id", name="tour_series_pkey"),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name="tour_series_carrier_id_fkey"),
    )
    op.create_index("tour_series_carrier_id_idx", "tour_series", ["carrier_id"])
    op.create_table(
        "tour_requests",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("vehicle_id", sa.Uuid()),
        sa.Column("series_id", sa.Uuid()),
        sa.Column("changed_alone", sa.Boolean(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("body", JSONB(), nullable=False),
        sa.Column("stops", JSONB(), nullable=False),
        sa.Column("area_ids", ARRAY(sa.Integer()), nullable=False),
        sa.Column("shortest_minutes", sa.Integer(), nullable=False),
        sa.Column("taken", sa.Boolean(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("delay_minutes", sa.Integer()),
        sa.Column("reason", sa.Text()),
        sa.Column("reason_message", JSONB()),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name="tour_requests_pkey"),
        sa.CheckConstraint("status IN ('pending', 'confirmed', 'declined', 'withdrawn')", name="status"),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name="tour_requests_carrier_id_fkey"),
        sa.ForeignKeyConstraint(["vehicle_id"], ["vehicles.id"], name="tour_requests_vehicle_id_fkey"),
        sa.ForeignKeyConstraint(["series_id"], ["tour_series.id"], name="tour_requests_series_id_fkey"),
    )
    op.create_index("tour_requests_carrier_id_day_idx", "tour_requests", ["carrier_id", "day"])
    op.create_index(
        "tour_requests_series_id_idx",
        "tour_requests",
        ["series_id"],
        postgresql_where=sa.text("series_id IS NOT NULL"),
    )
    op.create_index(
        "tour_requests_pending_idx", "tour_requests", ["day"], postgresql_where=sa.text("status = 'pending'")
    )
