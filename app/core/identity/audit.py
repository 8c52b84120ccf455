"""Who changed what. Postgres refuses to change or delete an entry, so none may hold personal data.

Any free text goes into a note beside the entry, which erasure and retention can delete.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import BigInteger, Identity, Index
from sqlalchemy.orm import Mapped, Session, mapped_column, relationship

from app.core.db.database import Base, Json
from app.core.identity.plain_values import ID_OR_TIME, PLACE_FIELDS, PLAIN_FIELDS
from app.core.time import clock

_ACTOR = "actor"
# A longer list is recorded by its length.
MAX_ITEMS = 20
WITHHELD = "(withheld)"


class Actor(NamedTuple):
    """A key's role, `driver` for a booking's link, or the part of the service that acted by itself."""

    name: str
    key_id: UUID | None = None


class AuditNote(Base):
    __tablename__ = "audit_notes"

    serial: Mapped[int] = mapped_column(BigInteger, primary_key=True, autoincrement=False)
    at: Mapped[datetime] = mapped_column(index=True)
    detail: Mapped[Json]


class AuditEntry(Base):
    __tablename__ = "audit"
    __table_args__ = (Index(None, "subject"), Index(None, "at", postgresql_using="brin"))

    serial: Mapped[int] = mapped_column(BigInteger, Identity(), primary_key=True)
    at: Mapped[datetime]
    actor: Mapped[str]
    key_id: Mapped[UUID | None]
    carrier_id: Mapped[UUID | None]
    action: Mapped[str]
    subject: Mapped[str | None]
    detail: Mapped[Json]

    note: Mapped[AuditNote | None] = relationship(
        primaryjoin="AuditEntry.serial == foreign(AuditNote.serial)", lazy="selectin"
    )

    @property
    def whole_detail(self) -> Json:
        return self.detail | (self.note.detail if self.note else {})


def actor_of(db: Session) -> Actor:
    actor: Actor = db.info.get(_ACTOR) or Actor("service")
    return actor


def act_as(db: Session, name: str, key_id: UUID | None = None) -> None:
    db.info[_ACTOR] = Actor(name, key_id)


@contextmanager
def acting_as(db: Session, name: str) -> Iterator[None]:
    before = actor_of(db)
    act_as(db, name)
    try:
        yield
    finally:
        act_as(db, *before)


def record(db: Session, action: str, subject: object, detail: Json, carrier_id: UUID | None = None) -> None:
    """For what is not an event. Each event is recorded as it is written."""
    name, key_id = actor_of(db)
    kept = {field: _without_text(field, value) for field, value in detail.items()}
    text = {field: value for field, value in detail.items() if kept[field] != value}
    what = {"action": action, "subject": None if subject is None else str(subject), "detail": kept}
    note = AuditNote(at=clock.now(), detail=text) if text else None
    db.add(AuditEntry(at=clock.now(), actor=name, key_id=key_id, carrier_id=carrier_id, note=note, **what))


def _without_text(field: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {inner: _without_text(inner, part) for inner, part in value.items()}
    if isinstance(value, list):
        return [_without_text(field, item) for item in value]
    is_text = isinstance(value, str) and field not in PLAIN_FIELDS and not re.fullmatch(ID_OR_TIME, value)
    return WITHHELD if is_text or (field in PLACE_FIELDS and value is not None) else value


def without(private: Collection[str], value: Any) -> Any:
    if isinstance(value, dict):
        return {
            key: WITHHELD if key in private and part else without(private, part)
            for key, part in value.items()
        }
    if isinstance(value, list):
        return f"{len(value)} items" if len(value) > MAX_ITEMS else [without(private, item) for item in value]
    return value
