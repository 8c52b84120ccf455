"""Local holidays, fair notice, retired areas, and what a booking remembers."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("city", sa.Column("local_holidays", sa.ARRAY(sa.Date())))
    op.add_column("city", sa.Column("overhang_minutes", sa.Integer(), nullable=False, server_default="60"))
    op.add_column("city", sa.Column("notice_minutes", sa.Integer(), nullable=False, server_default="30"))
    op.add_column("areas", sa.Column("retired_at", sa.DateTime(timezone=True)))
    op.add_column("bookings", sa.Column("rebooked", sa.Boolean(), nullable=False, server_default="false"))
    op.add_column("bookings", sa.Column("not_before", sa.DateTime(timezone=True)))
    op.add_column("bookings", sa.Column("spent_minutes", sa.Integer(), nullable=False, server_default="0"))
    # Until now, a later version without a reason was the only sign of a carrier's own change.
    op.execute("""
        UPDATE bookings SET rebooked = true
        WHERE status = 'confirmed' AND request_id IS NOT NULL AND version > 1 AND reason IS NULL
    """)
    op.create_table(
        "lost_slots",
        sa.Column("booking_id", sa.Uuid(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("walk_minutes", sa.Integer(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("booking_id", name="lost_slots_pkey"),
        sa.ForeignKeyConstraint(["booking_id"], ["bookings.id"], name="lost_slots_booking_id_fkey"),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name="lost_slots_area_id_fkey"),
    )
    op.create_index("lost_slots_area_id_ends_at_idx", "lost_slots", ["area_id", "ends_at"])
    op.create_index(
        "waits_booking_id_idx", "waits", ["booking_id"], postgresql_where=sa.text("booking_id IS NOT NULL")
    )
