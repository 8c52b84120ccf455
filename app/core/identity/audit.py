"""Who changed what. Postgres refuses to change or delete an entry, so none may hold personal data."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from sqlalchemy import BigInteger, Identity, Index
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.core.db.database import Base, Json
from app.core.time import clock

_ACTOR = "actor"
# A longer list is recorded by its length.
MAX_ITEMS = 20
WITHHELD = "(withheld)"


class Actor(NamedTuple):
    """A key's role, `driver` for a booking's link, or the part of the service that acted by itself."""

    name: str
    key_id: UUID | None = None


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
    what = {"action": action, "subject": None if subject is None else str(subject), "detail": detail}
    db.add(AuditEntry(at=clock.now(), actor=name, key_id=key_id, carrier_id=carrier_id, **what))


def without(private: Collection[str], value: Any) -> Any:
    if isinstance(value, dict):
        return {
            key: WITHHELD if key in private and part else without(private, part)
            for key, part in value.items()
        }
    if isinstance(value, list):
        return f"{len(value)} items" if len(value) > MAX_ITEMS else [without(private, item) for item in value]
    return value
