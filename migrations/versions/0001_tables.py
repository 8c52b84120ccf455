"""The tables."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "allocations",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("dry_run", sa.Boolean(), nullable=False),
        sa.Column("started_by", sa.Text(), nullable=False),
        sa.Column("seed", sa.Integer(), nullable=False),
        sa.Column("factors", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("deadline", sa.DateTime(timezone=True), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("allocations_pkey")),
    )
    op.create_index(op.f("allocations_day_idx"), "allocations", ["day"], unique=False)
    op.create_table(
        "applications",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("company", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("applications_pkey")),
    )
    op.create_index(op.f("applications_email_idx"), "applications", ["email"], unique=False)
    op.create_table(
        "areas",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("spots", sa.Integer(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=True),
        sa.Column("lon", sa.Double(), nullable=True),
        sa.Column("mode", sa.Text(), nullable=False),
        sa.Column("hours", sa.Text(), nullable=False),
        sa.Column("max_stay_minutes", sa.Integer(), nullable=True),
        sa.Column("objective", sa.Text(), nullable=False),
        sa.Column("cap_minutes", sa.Integer(), nullable=False),
        sa.Column("hire_cost", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("max_vehicle_length_metres", sa.Double(), nullable=True),
        sa.Column("vehicle_kinds", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("check_in_since", sa.DateTime(timezone=True), nullable=True),
        sa.Column("estimated_spots", sa.Integer(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("spots > 0", name=op.f("areas_has_spots")),
        sa.PrimaryKeyConstraint("id", name=op.f("areas_pkey")),
        sa.UniqueConstraint("code", name=op.f("areas_code_key")),
    )
    op.create_index(op.f("areas_lat_lon_idx"), "areas", ["lat", "lon"], unique=False)
    op.create_table(
        "attempts",
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("until", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("attempts_pkey")),
    )
    op.create_table(
        "audit",
        sa.Column("serial", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("key_id", sa.Uuid(), nullable=True),
        sa.Column("carrier_id", sa.Uuid(), nullable=True),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=True),
        sa.Column("detail", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.PrimaryKeyConstraint("serial", name=op.f("audit_pkey")),
    )
    op.create_index(op.f("audit_at_idx"), "audit", ["at"], unique=False, postgresql_using="brin")
    op.create_index(op.f("audit_subject_idx"), "audit", ["subject"], unique=False)
    op.create_table(
        "call_counts",
        sa.Column("caller", sa.Text(), nullable=False),
        sa.Column("until", sa.DateTime(timezone=True), nullable=False),
        sa.Column("calls", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("caller", name=op.f("call_counts_pkey")),
        prefixes=["UNLOGGED"],
    )
    op.create_table(
        "carriers",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("language", sa.Text(), server_default="en", nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("limit_reason", sa.Text(), nullable=True),
        sa.Column("limited_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("suspended", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("no_shows_since", sa.DateTime(timezone=True), nullable=True),
        sa.Column("erased_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("carriers_pkey")),
    )
    op.create_table(
        "cds_policies",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("published_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("content", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("cds_policies_pkey")),
    )
    op.create_table(
        "city",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), server_default="Our city", nullable=False),
        sa.Column("time_zone", sa.Text(), server_default="UTC", nullable=False),
        sa.Column("country", sa.Text(), nullable=True),
        sa.Column("cutoff", sa.Time(), server_default="22:00", nullable=False),
        sa.Column("results_due", sa.Time(), nullable=True),
        sa.Column("horizon_days", sa.Integer(), server_default="30", nullable=False),
        sa.Column("fairness_factor", sa.Integer(), server_default="1", nullable=False),
        sa.Column("fairness_days", sa.Integer(), server_default="28", nullable=False),
        sa.Column("move_minutes", sa.Integer(), server_default="240", nullable=False),
        sa.Column("move_metres", sa.Integer(), server_default="500", nullable=False),
        sa.Column("speed_kmh", sa.Double(), server_default="20", nullable=False),
        sa.Column("detour_factor", sa.Double(), server_default="1.3", nullable=False),
        sa.Column("default_travel_minutes", sa.Integer(), server_default="10", nullable=False),
        sa.Column("margin_minutes", sa.Integer(), server_default="0", nullable=False),
        sa.Column("walk_metres", sa.Integer(), server_default="200", nullable=False),
        sa.Column("walk_kmh", sa.Double(), server_default="4.5", nullable=False),
        sa.Column("check_in_minutes", sa.Integer(), server_default="10", nullable=False),
        sa.Column("no_show_minutes", sa.Integer(), server_default="10", nullable=False),
        sa.Column("no_show_limit", sa.Integer(), nullable=True),
        sa.Column("no_show_days", sa.Integer(), server_default="30", nullable=False),
        sa.Column("retention_days", sa.Integer(), server_default="365", nullable=True),
        sa.Column("anonymous_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("has_quotas", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("has_limits", sa.Boolean(), server_default="false", nullable=False),
        sa.CheckConstraint("id = 1", name=op.f("city_one_row")),
        sa.PrimaryKeyConstraint("id", name=op.f("city_pkey")),
    )
    op.create_table(
        "joint_runs",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("file", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("joint_runs_pkey")),
    )
    op.create_table(
        "metric_totals",
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("series", name=op.f("metric_totals_pkey")),
        prefixes=["UNLOGGED"],
    )
    op.create_table(
        "stored_replies",
        sa.Column("owner", sa.Uuid(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.LargeBinary(), nullable=False),
        sa.Column("status", sa.Integer(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("owner", "key", name=op.f("stored_replies_pkey")),
    )
    op.create_index(op.f("stored_replies_created_at_idx"), "stored_replies", ["created_at"], unique=False)
    op.create_table(
        "studies",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("options", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("file", sa.LargeBinary(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("result", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("tables", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("plot", sa.LargeBinary(), nullable=True),
        sa.Column("days", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("studies_pkey")),
    )
    op.create_index(
        op.f("studies_due_at_idx"),
        "studies",
        ["due_at"],
        unique=False,
        postgresql_where=sa.text("due_at IS NOT NULL"),
    )
    op.create_table(
        "api_keys",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("hint", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("(role = 'carrier') = (carrier_id IS NOT NULL)", name=op.f("api_keys_owner")),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("api_keys_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("api_keys_pkey")),
        sa.UniqueConstraint("digest", name=op.f("api_keys_digest_key")),
    )
    op.create_index(op.f("api_keys_carrier_id_idx"), "api_keys", ["carrier_id"], unique=False)
    op.create_table(
        "area_days",
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("allocated_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("area_days_area_id_fkey")),
        sa.PrimaryKeyConstraint("day", "area_id", name=op.f("area_days_pkey")),
    )
    op.create_table(
        "area_shapes",
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("geometry", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("area_shapes_area_id_fkey")),
        sa.PrimaryKeyConstraint("area_id", name=op.f("area_shapes_pkey")),
    )
    op.create_table(
        "cds_zones",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("curb_area_id", sa.Uuid(), nullable=False),
        sa.Column("space_id", sa.Uuid(), nullable=True),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.Column("south", sa.Double(), nullable=False),
        sa.Column("west", sa.Double(), nullable=False),
        sa.Column("north", sa.Double(), nullable=False),
        sa.Column("east", sa.Double(), nullable=False),
        sa.Column("outline", sa.Text(), nullable=False),
        sa.Column("geometry", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("properties", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("cds_zones_area_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("cds_zones_pkey")),
        sa.UniqueConstraint("area_id", "number", name=op.f("cds_zones_area_id_number_key")),
    )
    op.create_index(op.f("cds_zones_curb_area_id_idx"), "cds_zones", ["curb_area_id"], unique=False)
    op.create_table(
        "closures",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("spots", sa.Integer(), nullable=True),
        sa.CheckConstraint("starts_at < ends_at AND spots > 0", name=op.f("closures_sense")),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("closures_area_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("closures_pkey")),
    )
    op.create_index(op.f("closures_area_id_ends_at_idx"), "closures", ["area_id", "ends_at"], unique=False)
    op.create_table(
        "events",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("serial", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("position", sa.BigInteger(), nullable=True),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("data", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("events_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("events_pkey")),
    )
    op.create_index(
        op.f("events_carrier_id_position_idx"),
        "events",
        ["carrier_id", "position"],
        unique=True,
        postgresql_where=sa.text("position IS NOT NULL"),
    )
    op.create_index(
        op.f("events_carrier_id_serial_idx"),
        "events",
        ["carrier_id", "serial"],
        unique=False,
        postgresql_where=sa.text("position IS NULL"),
    )
    op.create_index(
        op.f("events_created_at_idx"), "events", ["created_at"], unique=False, postgresql_using="brin"
    )
    op.create_table(
        "mails",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=True),
        sa.Column("to_name", sa.Text(), nullable=True),
        sa.Column("to_email", sa.Text(), nullable=True),
        sa.Column("language", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("sent_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("mails_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("mails_pkey")),
    )
    op.create_index(op.f("mails_carrier_id_idx"), "mails", ["carrier_id"], unique=False)
    op.create_index(
        op.f("mails_due_at_idx"),
        "mails",
        ["due_at"],
        unique=False,
        postgresql_where=sa.text("due_at IS NOT NULL"),
    )
    op.create_table(
        "priorities",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=True),
        sa.Column("vehicle_kind", sa.Text(), nullable=True),
        sa.Column("goods", sa.Text(), nullable=True),
        sa.Column("weight", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("priorities_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("priorities_pkey")),
    )
    op.create_table(
        "quotas",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=True),
        sa.Column("per", sa.Text(), nullable=False),
        sa.Column("minutes_per_day", sa.Integer(), nullable=True),
        sa.Column("open_bookings", sa.Integer(), nullable=True),
        sa.Column("days_ahead", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("quotas_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("quotas_pkey")),
        sa.UniqueConstraint(
            "carrier_id", "per", name=op.f("quotas_carrier_id_per_key"), postgresql_nulls_not_distinct=True
        ),
    )
    op.create_table(
        "refusals",
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("minutes", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("refusals_area_id_fkey")),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("refusals_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("starts_at", "area_id", "carrier_id", name=op.f("refusals_pkey")),
    )
    op.create_table(
        "runs",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("allocation_id", sa.Uuid(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("group_id", sa.Uuid(), nullable=False),
        sa.Column("joint_id", sa.Uuid(), nullable=True),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("dry_run", sa.Boolean(), nullable=False),
        sa.Column("options", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("has_vehicles", sa.Boolean(), nullable=False),
        sa.Column("deadline", sa.DateTime(timezone=True), nullable=True),
        sa.Column("pace", sa.Double(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("restarts", sa.Integer(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("read_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("sheet", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("alone", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("starts", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("outcome", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("untold", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["allocation_id"], ["allocations.id"], name=op.f("runs_allocation_id_fkey")),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("runs_area_id_fkey")),
        sa.ForeignKeyConstraint(["joint_id"], ["joint_runs.id"], name=op.f("runs_joint_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("runs_pkey")),
    )
    op.create_index(op.f("runs_day_area_id_idx"), "runs", ["day", "area_id"], unique=False)
    op.create_index(
        "runs_group_idx", "runs", ["group_id"], unique=False, postgresql_where=sa.text("due_at IS NOT NULL")
    )
    op.create_index(
        "runs_unfinished_idx",
        "runs",
        ["dry_run", "id"],
        unique=False,
        postgresql_where=sa.text("due_at IS NOT NULL"),
    )
    op.create_index("runs_untold_idx", "runs", ["day"], unique=False, postgresql_where=sa.text("untold"))
    op.create_table(
        "series",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("rule", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("skipped", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("series_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("series_pkey")),
    )
    op.create_index(op.f("series_carrier_id_idx"), "series", ["carrier_id"], unique=False)
    op.create_table(
        "temporary_spots",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("spots", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "starts_at < ends_at AND spots IS NOT NULL AND spots > 0", name=op.f("temporary_spots_sense")
        ),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("temporary_spots_area_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("temporary_spots_pkey")),
    )
    op.create_index(
        op.f("temporary_spots_area_id_ends_at_idx"), "temporary_spots", ["area_id", "ends_at"], unique=False
    )
    op.create_table(
        "tours",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("wish", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("proven", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("tours_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("tours_pkey")),
    )
    op.create_index(op.f("tours_carrier_id_day_idx"), "tours", ["carrier_id", "day"], unique=False)
    op.create_table(
        "travel_times",
        sa.Column("from_id", sa.Integer(), nullable=False),
        sa.Column("to_id", sa.Integer(), nullable=False),
        sa.Column("minutes", sa.Integer(), nullable=False),
        sa.CheckConstraint("minutes >= 0", name=op.f("travel_times_sense")),
        sa.ForeignKeyConstraint(["from_id"], ["areas.id"], name=op.f("travel_times_from_id_fkey")),
        sa.ForeignKeyConstraint(["to_id"], ["areas.id"], name=op.f("travel_times_to_id_fkey")),
        sa.PrimaryKeyConstraint("from_id", "to_id", name=op.f("travel_times_pkey")),
    )
    op.create_table(
        "vehicles",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("plate", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=True),
        sa.Column("length_metres", sa.Double(), nullable=True),
        sa.Column("removed_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("vehicles_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("vehicles_pkey")),
        sa.UniqueConstraint("plate", "carrier_id", name=op.f("vehicles_plate_carrier_id_key")),
    )
    op.create_index(op.f("vehicles_carrier_id_idx"), "vehicles", ["carrier_id"], unique=False)
    op.create_table(
        "webhooks",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("secret", sa.Text(), nullable=False),
        sa.Column("old_secret", sa.Text(), nullable=True),
        sa.Column("old_secret_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("removed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("busy_until", sa.DateTime(timezone=True), nullable=True),
        sa.Column("dispatched_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("last_success_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("last_error", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("webhooks_carrier_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("webhooks_pkey")),
    )
    op.create_index(op.f("webhooks_carrier_id_idx"), "webhooks", ["carrier_id"], unique=False)
    op.create_table(
        "accounts",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("key_id", sa.Uuid(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("password", sa.Text(), nullable=True),
        sa.Column("language", sa.Text(), nullable=True),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("token_digest", sa.LargeBinary(), nullable=True),
        sa.Column("token_until", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["key_id"], ["api_keys.id"], name=op.f("accounts_key_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("accounts_pkey")),
        sa.UniqueConstraint("email", name=op.f("accounts_email_key")),
        sa.UniqueConstraint("key_id", name=op.f("accounts_key_id_key")),
        sa.UniqueConstraint("token_digest", name=op.f("accounts_token_digest_key")),
    )
    op.create_table(
        "allocation_runs",
        sa.Column("allocation_id", sa.Uuid(), nullable=False),
        sa.Column("run_id", sa.Uuid(), nullable=False),
        sa.ForeignKeyConstraint(
            ["allocation_id"], ["allocations.id"], name=op.f("allocation_runs_allocation_id_fkey")
        ),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("allocation_runs_run_id_fkey")),
        sa.PrimaryKeyConstraint("allocation_id", "run_id", name=op.f("allocation_runs_pkey")),
    )
    op.create_table(
        "deliveries",
        sa.Column("webhook_id", sa.Uuid(), nullable=False),
        sa.Column("event_id", sa.Uuid(), nullable=False),
        sa.Column("attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("delivered_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["event_id"], ["events.id"], name=op.f("deliveries_event_id_fkey")),
        sa.ForeignKeyConstraint(["webhook_id"], ["webhooks.id"], name=op.f("deliveries_webhook_id_fkey")),
        sa.PrimaryKeyConstraint("webhook_id", "event_id", name=op.f("deliveries_pkey")),
    )
    op.create_index(op.f("deliveries_event_id_idx"), "deliveries", ["event_id"], unique=False)
    op.create_index(
        op.f("deliveries_webhook_id_due_at_idx"),
        "deliveries",
        ["webhook_id", "due_at"],
        unique=False,
        postgresql_where=sa.text("due_at IS NOT NULL"),
    )
    op.create_table(
        "requests",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("serial", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("vehicle_id", sa.Uuid(), nullable=True),
        sa.Column("earliest", sa.DateTime(timezone=True), nullable=False),
        sa.Column("latest", sa.DateTime(timezone=True), nullable=False),
        sa.Column("minutes", sa.Integer(), nullable=False),
        sa.Column("max_shift_minutes", sa.Integer(), nullable=True),
        sa.Column("goods", sa.Text(), nullable=True),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("after_id", sa.Uuid(), nullable=True),
        sa.Column("all_or_none", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("wait", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("series_id", sa.Uuid(), nullable=True),
        sa.Column("changed_alone", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("cause", sa.Text(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("shift_minutes", sa.Integer(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint(
            "status IN ('pending', 'confirmed', 'declined', 'withdrawn')", name=op.f("requests_status")
        ),
        sa.CheckConstraint("earliest <= latest AND minutes > 0", name=op.f("requests_sense")),
        sa.ForeignKeyConstraint(
            ["after_id"],
            ["requests.id"],
            name=op.f("requests_after_id_fkey"),
            initially="DEFERRED",
            deferrable=True,
        ),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("requests_area_id_fkey")),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("requests_carrier_id_fkey")),
        sa.ForeignKeyConstraint(["series_id"], ["series.id"], name=op.f("requests_series_id_fkey")),
        sa.ForeignKeyConstraint(["vehicle_id"], ["vehicles.id"], name=op.f("requests_vehicle_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("requests_pkey")),
        sa.UniqueConstraint("serial", name=op.f("requests_serial_key")),
    )
    op.create_index(
        op.f("requests_after_id_idx"),
        "requests",
        ["after_id"],
        unique=False,
        postgresql_where=sa.text("after_id IS NOT NULL"),
    )
    op.create_index(op.f("requests_area_id_earliest_idx"), "requests", ["area_id", "earliest"], unique=False)
    op.create_index(
        op.f("requests_carrier_id_earliest_idx"), "requests", ["carrier_id", "earliest"], unique=False
    )
    op.create_index(op.f("requests_earliest_idx"), "requests", ["earliest"], unique=False)
    op.create_index(
        "requests_pending_idx",
        "requests",
        ["earliest", "area_id"],
        unique=False,
        postgresql_where=sa.text("status = 'pending'"),
    )
    op.create_index(
        op.f("requests_series_id_idx"),
        "requests",
        ["series_id"],
        unique=False,
        postgresql_where=sa.text("series_id IS NOT NULL"),
    )
    op.create_index(
        op.f("requests_vehicle_id_earliest_idx"),
        "requests",
        ["vehicle_id", "earliest"],
        unique=False,
        postgresql_where=sa.text("vehicle_id IS NOT NULL"),
    )
    op.create_table(
        "sensors",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("zone_id", sa.Uuid(), nullable=True),
        sa.Column("curb_area_id", sa.Uuid(), nullable=True),
        sa.Column("status", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["zone_id"], ["cds_zones.id"], name=op.f("sensors_zone_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("sensors_pkey")),
    )
    op.create_table(
        "bookings",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("vehicle_id", sa.Uuid(), nullable=True),
        sa.Column("request_id", sa.Uuid(), nullable=True),
        sa.Column("tour_id", sa.Uuid(), nullable=True),
        sa.Column("stop", sa.Integer(), nullable=True),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("checked_in_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("checked_out_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("last_tap", sa.Text(), nullable=True),
        sa.Column("last_tap_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint(
            "starts_at < ends_at AND ends_at - starts_at <= interval '24 hours'", name=op.f("bookings_length")
        ),
        sa.CheckConstraint(
            "status IN ('confirmed', 'checked_in', 'completed', 'cancelled', 'no_show')",
            name=op.f("bookings_status"),
        ),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("bookings_area_id_fkey")),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("bookings_carrier_id_fkey")),
        sa.ForeignKeyConstraint(["request_id"], ["requests.id"], name=op.f("bookings_request_id_fkey")),
        sa.ForeignKeyConstraint(["tour_id"], ["tours.id"], name=op.f("bookings_tour_id_fkey")),
        sa.ForeignKeyConstraint(["vehicle_id"], ["vehicles.id"], name=op.f("bookings_vehicle_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("bookings_pkey")),
    )
    op.create_index(
        op.f("bookings_area_id_starts_at_ends_at_idx"),
        "bookings",
        ["area_id", "starts_at", "ends_at"],
        unique=False,
    )
    op.create_index(
        op.f("bookings_carrier_id_starts_at_idx"), "bookings", ["carrier_id", "starts_at"], unique=False
    )
    op.create_index(
        "bookings_checked_in_at_idx",
        "bookings",
        ["checked_in_at"],
        unique=False,
        postgresql_where=sa.text("checked_in_at IS NOT NULL"),
    )
    op.create_index(
        "bookings_parked_idx",
        "bookings",
        ["ends_at"],
        unique=False,
        postgresql_where=sa.text("status = 'checked_in'"),
    )
    op.create_index(
        op.f("bookings_request_id_idx"),
        "bookings",
        ["request_id"],
        unique=True,
        postgresql_where=sa.text("request_id IS NOT NULL"),
    )
    op.create_index(
        op.f("bookings_tour_id_idx"),
        "bookings",
        ["tour_id"],
        unique=False,
        postgresql_where=sa.text("tour_id IS NOT NULL"),
    )
    op.create_index(
        op.f("bookings_vehicle_id_starts_at_idx"),
        "bookings",
        ["vehicle_id", "starts_at"],
        unique=False,
        postgresql_where=sa.text("vehicle_id IS NOT NULL"),
    )
    op.create_table(
        "drafts",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("account_id", sa.Uuid(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["account_id"], ["accounts.id"], name=op.f("drafts_account_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("drafts_pkey")),
    )
    op.create_index(op.f("drafts_account_id_idx"), "drafts", ["account_id"], unique=False)
    op.create_table(
        "sign_ins",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("account_id", sa.Uuid(), nullable=False),
        sa.Column("browser", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["account_id"], ["accounts.id"], name=op.f("sign_ins_account_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("sign_ins_pkey")),
        sa.UniqueConstraint("digest", name=op.f("sign_ins_digest_key")),
    )
    op.create_index(op.f("sign_ins_account_id_idx"), "sign_ins", ["account_id"], unique=False)
    op.create_table(
        "links",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("booking_id", sa.Uuid(), nullable=True),
        sa.Column("vehicle_id", sa.Uuid(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["booking_id"], ["bookings.id"], name=op.f("links_booking_id_fkey")),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("links_carrier_id_fkey")),
        sa.ForeignKeyConstraint(["vehicle_id"], ["vehicles.id"], name=op.f("links_vehicle_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("links_pkey")),
        sa.UniqueConstraint("booking_id", name=op.f("links_booking_id_key")),
        sa.UniqueConstraint("token", name=op.f("links_token_key")),
    )
    op.create_index(op.f("links_carrier_id_idx"), "links", ["carrier_id"], unique=False)
    op.create_index(
        op.f("links_vehicle_id_idx"),
        "links",
        ["vehicle_id"],
        unique=True,
        postgresql_where=sa.text("kind = 'vehicle'"),
    )
    op.create_table(
        "sensor_events",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("received_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("device_id", sa.Uuid(), nullable=False),
        sa.Column("zone_id", sa.Uuid(), nullable=True),
        sa.Column("curb_area_id", sa.Uuid(), nullable=True),
        sa.Column("booking_id", sa.Uuid(), nullable=True),
        sa.Column("matched_by", sa.Text(), nullable=True),
        sa.Column("track", sa.Uuid(), nullable=False),
        sa.Column("plate", sa.Text(), nullable=True),
        sa.Column("personal", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=True),
        sa.Column("detail", postgresql.JSONB(none_as_null=True, astext_type=sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(["booking_id"], ["bookings.id"], name=op.f("sensor_events_booking_id_fkey")),
        sa.ForeignKeyConstraint(["zone_id"], ["cds_zones.id"], name=op.f("sensor_events_zone_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("sensor_events_pkey")),
    )
    op.create_index(op.f("sensor_events_at_idx"), "sensor_events", ["at"], unique=False)
    op.create_index(
        op.f("sensor_events_booking_id_idx"),
        "sensor_events",
        ["booking_id"],
        unique=False,
        postgresql_where=sa.text("booking_id IS NOT NULL"),
    )
    op.create_index(
        "sensor_events_personal_idx",
        "sensor_events",
        ["at"],
        unique=False,
        postgresql_where=sa.text("personal IS NOT NULL"),
    )
    op.create_index(
        op.f("sensor_events_plate_at_idx"),
        "sensor_events",
        ["plate", "at"],
        unique=False,
        postgresql_where=sa.text("plate IS NOT NULL"),
    )
    op.create_table(
        "taken_spots",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("booking_id", sa.Uuid(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("plate", sa.Text(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("reported_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("moved_on", sa.Boolean(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("taken_spots_area_id_fkey")),
        sa.ForeignKeyConstraint(["booking_id"], ["bookings.id"], name=op.f("taken_spots_booking_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("taken_spots_pkey")),
        sa.UniqueConstraint("booking_id", "area_id", name=op.f("taken_spots_booking_id_area_id_key")),
    )
    op.create_index(op.f("taken_spots_reported_at_idx"), "taken_spots", ["reported_at"], unique=False)
    op.create_table(
        "violations",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("booking_id", sa.Uuid(), nullable=True),
        sa.Column("key_id", sa.Uuid(), nullable=True),
        sa.Column("plate", sa.Text(), nullable=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("verdict", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("violations_area_id_fkey")),
        sa.ForeignKeyConstraint(["booking_id"], ["bookings.id"], name=op.f("violations_booking_id_fkey")),
        sa.ForeignKeyConstraint(["key_id"], ["api_keys.id"], name=op.f("violations_key_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("violations_pkey")),
    )
    op.create_index(op.f("violations_at_idx"), "violations", ["at"], unique=False)
    op.create_index(op.f("violations_plate_at_idx"), "violations", ["plate", "at"], unique=False)
    op.create_table(
        "waits",
        sa.Column("id", sa.Uuid(), nullable=False),
        sa.Column("serial", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("area_id", sa.Integer(), nullable=False),
        sa.Column("carrier_id", sa.Uuid(), nullable=False),
        sa.Column("vehicle_id", sa.Uuid(), nullable=True),
        sa.Column("request_id", sa.Uuid(), nullable=True),
        sa.Column("booking_id", sa.Uuid(), nullable=True),
        sa.Column("earliest", sa.DateTime(timezone=True), nullable=False),
        sa.Column("latest", sa.DateTime(timezone=True), nullable=False),
        sa.Column("first_start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("last_start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("minutes", sa.Integer(), nullable=False),
        sa.Column("notice_minutes", sa.Integer(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["area_id"], ["areas.id"], name=op.f("waits_area_id_fkey")),
        sa.ForeignKeyConstraint(["booking_id"], ["bookings.id"], name=op.f("waits_booking_id_fkey")),
        sa.ForeignKeyConstraint(["carrier_id"], ["carriers.id"], name=op.f("waits_carrier_id_fkey")),
        sa.ForeignKeyConstraint(["request_id"], ["requests.id"], name=op.f("waits_request_id_fkey")),
        sa.ForeignKeyConstraint(["vehicle_id"], ["vehicles.id"], name=op.f("waits_vehicle_id_fkey")),
        sa.PrimaryKeyConstraint("id", name=op.f("waits_pkey")),
        sa.UniqueConstraint("serial", name=op.f("waits_serial_key")),
    )
    op.create_index(op.f("waits_carrier_id_earliest_idx"), "waits", ["carrier_id", "earliest"], unique=False)
    op.create_index(
        op.f("waits_request_id_idx"),
        "waits",
        ["request_id"],
        unique=True,
        postgresql_where=sa.text("status = 'waiting'"),
    )
    op.create_index(
        "waits_waiting_idx",
        "waits",
        ["area_id", "serial"],
        unique=False,
        postgresql_where=sa.text("status = 'waiting'"),
    )
    op.execute("INSERT INTO city (id) VALUES (1)")
