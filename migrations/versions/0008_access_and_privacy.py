"""Grants get an owner and an end, people more ways to sign in, and free text leaves the audit trail."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0008"
down_revision = "0007"

LINKS_END = """
CREATE FUNCTION end_links_of_booking() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM links WHERE booking_id = OLD.id;
    RETURN NULL;
END
$$;
CREATE TRIGGER link_ends_with_vehicle AFTER UPDATE OF vehicle_id ON bookings FOR EACH ROW
WHEN (OLD.vehicle_id IS NOT NULL AND NEW.vehicle_id IS DISTINCT FROM OLD.vehicle_id)
EXECUTE FUNCTION end_links_of_booking();

CREATE FUNCTION end_links_of_vehicle() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM links WHERE carrier_id = OLD.carrier_id AND vehicle_id = OLD.id;
    RETURN NULL;
END
$$;
CREATE TRIGGER links_end_with_vehicle AFTER UPDATE OF removed_at ON vehicles FOR EACH ROW
WHEN (NEW.removed_at IS NOT NULL) EXECUTE FUNCTION end_links_of_vehicle();

DELETE FROM links USING vehicles WHERE vehicles.id = vehicle_id AND removed_at IS NOT NULL
"""
# The trail knows who made each.
MAKERS = """
UPDATE api_keys SET made_by = audit.key_id FROM audit
WHERE action = 'issue_key' AND audit.subject = api_keys.id::text;
UPDATE api_keys SET made_by = audit.key_id FROM accounts, audit
WHERE accounts.key_id = api_keys.id AND action = 'add_account' AND audit.subject = accounts.id::text;
UPDATE links SET made_by = key_id FROM audit WHERE action = 'add_calendar' AND subject = links.id::text;
UPDATE webhooks SET made_by = key_id FROM audit WHERE action = 'add_webhook' AND subject = webhooks.id::text;
UPDATE mails SET account_id = accounts.id FROM accounts WHERE to_email = email
"""
# What erasure and retention used to leave. Retention goes through the past once more.
LEFT_BEHIND = """
UPDATE requests SET goods = NULL FROM carriers
WHERE carriers.id = carrier_id AND erased_at IS NOT NULL AND goods IS NOT NULL;
UPDATE bookings SET reason = NULL, reason_message = NULL FROM carriers
WHERE carriers.id = carrier_id AND erased_at IS NOT NULL AND reason IS NOT NULL;
UPDATE series SET rule = rule - 'goods', skipped = '[]' FROM carriers
WHERE carriers.id = carrier_id AND erased_at IS NOT NULL;
DELETE FROM priorities USING carriers WHERE carriers.id = carrier_id AND erased_at IS NOT NULL;
UPDATE city SET anonymous_until = NULL
"""
# Entries about a carrier or a study. The council's words about its streets stay where they are.
WITH_TEXT = """
SELECT serial, at, detail, erased_at IS NOT NULL AS erased
FROM audit LEFT JOIN carriers ON carriers.id::text = coalesce(carrier_id::text, subject)
WHERE (carriers.id IS NOT NULL OR starts_with(action, 'study_') OR strpos(detail::text, '"carrier": "') > 0)
    AND detail::text ~ '"(reason|goods|name|kind|vehicle_kind)": "' AND serial > :after
ORDER BY serial LIMIT 1000
"""
TEXT_FIELDS = {"reason", "goods", "name", "kind", "vehicle_kind"}
# They say nothing of anybody.
USUAL_KINDS = {"van", "truck", "lorry", "car", "bike", "cargo_bike"}


def _without_text(field: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {inner: _without_text(inner, part) for inner, part in value.items()}
    if isinstance(value, list):
        return [_without_text(field, item) for item in value]
    return (
        "(withheld)"
        if field in TEXT_FIELDS and isinstance(value, str) and value not in USUAL_KINDS
        else value
    )


def _move_text_out_of_the_trail() -> None:
    db, after = op.get_bind(), 0
    op.execute("ALTER TABLE audit DISABLE TRIGGER audit_stays")
    while entries := db.execute(sa.text(WITH_TEXT), {"after": after}).all():
        for after, at, detail, erased in entries:
            kept = _without_text("", detail)
            text = {field: value for field, value in detail.items() if kept[field] != value}
            values = {"serial": after, "at": at, "kept": json.dumps(kept), "text": json.dumps(text)}
            if text:
                db.execute(
                    sa.text("UPDATE audit SET detail = CAST(:kept AS jsonb) WHERE serial = :serial"), values
                )
            if text and not erased:
                db.execute(
                    sa.text("INSERT INTO audit_notes VALUES (:serial, :at, CAST(:text AS jsonb))"), values
                )
    op.execute("ALTER TABLE audit ENABLE TRIGGER audit_stays")


def _instant(name: str) -> sa.Column[Any]:
    return sa.Column(name, sa.DateTime(timezone=True))


def _flag(name: str, default: str = "false") -> sa.Column[Any]:
    return sa.Column(name, sa.Boolean(), server_default=default, nullable=False)


def _maker(table: str) -> sa.Column[Any]:
    return sa.Column("made_by", sa.Uuid(), sa.ForeignKey("api_keys.id", name=f"{table}_made_by_fkey"))


def upgrade() -> None:
    account = sa.ForeignKey("accounts.id", name="mails_account_id_fkey", ondelete="CASCADE")
    added: dict[str, list[sa.Column[Any]]] = {
        "city": [_flag("staff_passwords", "true"), _flag("require_second_factor")],
        "api_keys": [_instant("expires_at"), _maker("api_keys"), _instant("used_at")],
        "links": [_maker("links"), _instant("used_at")],
        "webhooks": [
            _maker("webhooks"),
            *map(_instant, ["paused_until", "disabled_at", "failing_since"]),
            _flag("failure_mailed"),
        ],
        "accounts": [
            _flag("token_from_command"),
            sa.Column("subject", sa.Text()),
            sa.Column("code_secret", sa.Text()),
            sa.Column("code_step", sa.Integer()),
            sa.Column("recovery_digests", postgresql.JSONB(none_as_null=True)),
        ],
        "sign_ins": [sa.Column("proof", sa.Text(), server_default="password", nullable=False)],
        "mails": [sa.Column("account_id", sa.Uuid(), account)],
    }
    for table, columns in added.items():
        for column in columns:
            op.add_column(table, column)
    op.drop_constraint("accounts_email_key", "accounts")
    op.create_index("accounts_email_idx", "accounts", ["email"])
    accepted = sa.text("password IS NOT NULL OR subject IS NOT NULL")
    op.create_index("accounts_accepted_idx", "accounts", ["email"], unique=True, postgresql_where=accepted)
    op.create_unique_constraint("accounts_subject_key", "accounts", ["subject"])
    op.create_index("mails_account_id_idx", "mails", ["account_id"])
    op.create_index(
        "mails_created_at_idx", "mails", ["created_at"], postgresql_where=sa.text("sent_at IS NULL")
    )
    op.create_table(
        "audit_notes",
        sa.Column("serial", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("detail", postgresql.JSONB(none_as_null=True), nullable=False),
        sa.PrimaryKeyConstraint("serial", name="audit_notes_pkey"),
    )
    op.create_index("audit_notes_at_idx", "audit_notes", ["at"])
    for statements in LINKS_END, MAKERS, LEFT_BEHIND:
        op.execute(statements)
    _move_text_out_of_the_trail()
