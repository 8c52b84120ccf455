"""Tariffs, charges and statements, and the rules that keep one carrier from taking the kerb."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0009"
down_revision = "0008"

INSTANT = sa.DateTime(timezone=True)

# A column without a default may be null.
COLUMNS: tuple[tuple[str, str, sa.types.TypeEngine[Any], str | None], ...] = (
    ("city", "tariff_id", sa.Uuid(), None),
    ("city", "late_cancel_minutes", sa.Integer(), None),
    ("city", "require_vehicle", sa.Boolean(), "false"),
    ("city", "tight_minutes", sa.Integer(), "10"),
    ("city", "approve_confirmed", sa.Boolean(), "false"),
    ("city", "starter_minutes", sa.Integer(), "120"),
    ("city", "starter_bookings", sa.Integer(), "6"),
    ("areas", "no_return_minutes", sa.Integer(), "0"),
    ("areas", "held_back_percent", sa.Integer(), "0"),
    ("areas", "max_stay_by_kind", JSONB(), None),
    ("quotas", "minutes_per_area", sa.Integer(), None),
    ("quotas", "requests_per_day", sa.Integer(), None),
    ("quotas", "request_minutes_per_day", sa.Integer(), None),
    ("quotas", "tight_requests_per_day", sa.Integer(), None),
    ("bookings", "price", sa.BigInteger(), None),
    ("bookings", "currency", sa.Text(), None),
    ("bookings", "tariff_id", sa.Uuid(), None),
    ("bookings", "moved_late", sa.Boolean(), "false"),
    ("bookings", "cancelled_late_at", INSTANT, None),
    ("applications", "code_digest", sa.LargeBinary(), None),
    ("applications", "code_until", INSTANT, None),
)

GUARDS = """
CREATE FUNCTION refuse_change_of_charges() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% can only be added to', TG_TABLE_NAME USING ERRCODE = 'restrict_violation';
END
$$;
CREATE TRIGGER charges_stay BEFORE DELETE OR TRUNCATE OR UPDATE OF
    serial, id, carrier_id, booking_id, area_id, starts_at, minutes, kind, amount, currency, month, credits,
    created_at
ON charges FOR EACH STATEMENT EXECUTE FUNCTION refuse_change_of_charges();
CREATE TRIGGER statements_stay BEFORE UPDATE OR DELETE OR TRUNCATE ON statements
FOR EACH STATEMENT EXECUTE FUNCTION refuse_change_of_charges()
"""


def _required(name: str, kind: Any, *more: Any, **options: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, *more, nullable=False, **options)


def upgrade() -> None:
    for table, name, kind, default in COLUMNS:
        op.add_column(table, sa.Column(name, kind, nullable=default is None, server_default=default))
    op.create_table(
        "tariff_versions",
        _required("id", sa.Uuid(), primary_key=True),
        _required("serial", sa.Integer(), sa.Identity(), unique=True),
        _required("content", JSONB()),
    )
    op.create_table(
        "charges",
        _required("serial", sa.BigInteger(), sa.Identity(), unique=True),
        _required("id", sa.Uuid(), primary_key=True),
        _required("carrier_id", sa.Uuid(), sa.ForeignKey("carriers.id")),
        _required("booking_id", sa.Uuid(), sa.ForeignKey("bookings.id")),
        _required("area_id", sa.Integer(), sa.ForeignKey("areas.id")),
        _required("starts_at", INSTANT),
        _required("minutes", sa.Integer()),
        _required("kind", sa.Text()),
        _required("amount", sa.BigInteger()),
        _required("currency", sa.Text()),
        _required("month", sa.Date()),
        sa.Column("credits", sa.Uuid(), sa.ForeignKey("charges.id")),
        sa.Column("note", sa.Text()),
        _required("created_at", INSTANT),
        sa.CheckConstraint("amount <> 0 AND (amount < 0) = (credits IS NOT NULL)", name="sign"),
    )
    for columns in ["month", "carrier_id", "serial"], ["carrier_id", "serial"], ["booking_id"]:
        op.create_index(f"charges_{'_'.join(columns)}_idx", "charges", columns)
    op.create_index(
        "charges_one_fee_idx",
        "charges",
        ["booking_id", "kind"],
        unique=True,
        postgresql_where=sa.text("credits IS NULL AND kind IN ('no_show', 'late_cancel', 'overstay')"),
    )
    op.create_table("closed_months", _required("month", sa.Date(), primary_key=True))
    op.create_table(
        "statements",
        _required("id", sa.Uuid(), primary_key=True),
        _required("number", sa.Integer(), unique=True),
        _required("carrier_id", sa.Uuid(), sa.ForeignKey("carriers.id")),
        _required("month", sa.Date()),
        _required("currency", sa.Text()),
        _required("total", sa.BigInteger()),
        _required("lines", sa.Integer()),
        _required("issued_at", INSTANT),
        sa.UniqueConstraint("carrier_id", "month", "currency"),
    )
    op.execute(sa.text(GUARDS))
    op.create_table(
        "spent_times",
        _required("id", sa.Uuid(), primary_key=True),
        _required("booking_id", sa.Uuid(), sa.ForeignKey("bookings.id")),
        _required("carrier_id", sa.Uuid(), sa.ForeignKey("carriers.id")),
        sa.Column("vehicle_id", sa.Uuid(), sa.ForeignKey("vehicles.id", ondelete="CASCADE")),
        _required("area_id", sa.Integer(), sa.ForeignKey("areas.id")),
        _required("starts_at", INSTANT),
        _required("ends_at", INSTANT),
    )
    op.create_index("spent_times_carrier_id_idx", "spent_times", ["carrier_id"])
