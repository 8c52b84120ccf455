"""Blanks or deletes the rows that `columns` names for a carrier's erasure, or for retention."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy import text
from sqlalchemy.orm import Session

from app.operations.privacy.columns import TABLES
from app.operations.privacy.declarations import Column
from app.operations.tables import metadata

# Children before their parents.
_IN_ORDER = [
    (table.name, TABLES[table.name]) for table in reversed(metadata.sorted_tables) if table.name in TABLES
]


def _blank(db: Session, name: str, columns: Mapping[str, Column], where: str, values: dict[str, Any]) -> None:
    if blanks := {f'"{column}"': each.blank for column, each in columns.items() if each.is_private}:
        changes = ", ".join(f"{column} = {blank}" for column, blank in blanks.items())
        filled = " OR ".join(f"{column} IS DISTINCT FROM ({blank})" for column, blank in blanks.items())
        db.execute(text(f"UPDATE {name} SET {changes} WHERE ({where}) AND ({filled})"), values)


def forget_carrier(db: Session, carrier_id: UUID) -> None:
    """Blanking comes first, while the rows that its conditions look at are still there."""
    values, goes = {"carrier": carrier_id}, []
    for name, table in _IN_ORDER:
        if table.of_carrier and (table.delete or table.delete_on_erasure):
            goes.append(f"DELETE FROM {name} WHERE {table.of_carrier}")
        elif table.of_carrier:
            _blank(db, name, table.columns, table.of_carrier, values)
    for statement in goes:
        db.execute(text(statement), values)


def _unreferenced(name: str) -> str:
    """An old row stays while a newer one needs it, as a removed vehicle does for its last bookings."""
    keys = (key for table in metadata.tables.values() for key in table.foreign_keys if not key.ondelete)
    return "".join(
        f" AND NOT EXISTS (SELECT FROM {key.parent.table.name} AS child"
        f" WHERE child.{key.parent.name} = {name}.{key.column.name})"
        for key in keys
        if key.column.table.name == name
    )


def forget_old(db: Session, until: datetime, since: datetime | None = None) -> None:
    """With `since`, the tables that are done day by day. Without it, the others."""
    values = {"since": since, "until": until}
    for name, table in _IN_ORDER:
        if table.old and (":since" in table.old) == (since is not None):
            if table.delete:
                db.execute(text(f"DELETE FROM {name} WHERE ({table.old}){_unreferenced(name)}"), values)
            else:
                _blank(db, name, table.columns, table.old, values)
        for column, each in table.columns.items():
            if each.old and since is None:
                _blank(db, name, {column: each}, each.old, values)
