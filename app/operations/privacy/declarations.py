"""The terms in which `columns` says what the database holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from app.core.identity.plain_values import ID_OR_TIME, PLACE_FIELDS, PLAIN_FIELDS


class Holds(Enum):
    PLAIN = "Ids, numbers, times and fixed words."
    PUBLISHED = "What the council publishes about its streets."
    PERSONAL = "A name, an address or a plate, or text that somebody typed and that may hold those."
    COPY = (
        "Personal too, but left out of the export: it is derived from other columns, or shows other people."
    )
    SECRET = "What lets somebody in. It is never exported."


@dataclass(frozen=True, slots=True)
class Column:
    """`blank` is the SQL for its anonymous value. With `old`, it has a retention rule of its own."""

    holds: Holds
    blank: str = "NULL"
    old: str | None = None

    @property
    def is_private(self) -> bool:
        return self.holds in (Holds.PERSONAL, Holds.COPY)


PLAIN, PUBLISHED, PERSONAL, COPY, SECRET = map(Column, Holds)


def plain(names: str) -> dict[str, Column]:
    return dict.fromkeys(names.split(), PLAIN)


def personal(blank: str = "NULL", old: str | None = None) -> Column:
    return Column(Holds.PERSONAL, blank, old)


def without_text(column: str, *, as_null: bool) -> Column:
    """A JSON object that keeps its numbers, ids, times and fixed words. Other fields go, or become null."""
    fields = ", ".join(f"'{name}'" for name in sorted(PLAIN_FIELDS))
    pattern = ID_OR_TIME.replace(":", r"\:")
    is_plain = f"""(key IN ({fields}) OR NOT jsonb_path_exists(value, 'strict $.** ? (@.type() == "string")')
        OR value #>> '{{}}' ~ '^({pattern})$')"""
    is_plain += f" AND key NOT IN {PLACE_FIELDS}"
    is_plain += " AND NOT jsonb_path_exists(value, 'strict $.** ? (exists(@.lat))')"
    pairs = f"key, CASE WHEN {is_plain} THEN value END" if as_null else "key, value"
    rows = f"jsonb_each({column})" + ("" if as_null else f" WHERE {is_plain}")
    return personal(f"(SELECT coalesce(jsonb_object_agg({pairs}), '{{}}') FROM {rows})")


@dataclass(frozen=True, slots=True)
class Table:
    """Conditions are SQL. The rows that they pick are blanked, or with `delete` go whole."""

    columns: Mapping[str, Column]
    of_carrier: str | None = field(default=None, kw_only=True)
    """The rows of `:carrier`, for its erasure and its export."""
    shown: str | None = field(default=None, kw_only=True)
    """The rows for its export, where those differ."""
    old: str | None = field(default=None, kw_only=True)
    """The rows whose retention ended by `:until`. A large table adds `:since`, to be done day by day."""
    delete: bool = field(default=False, kw_only=True)
    """For both. `delete_on_erasure` is for rows that retention only blanks."""
    delete_on_erasure: bool = field(default=False, kw_only=True)
    otherwise: str | None = field(default=None, kw_only=True)
    """Where `old` is missing: what else ends its private data."""
