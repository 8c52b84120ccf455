"""API keys: made here, stored only as hashes, and checked on each call."""

import hashlib
import secrets
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Any
from uuid import UUID

from sqlalchemy import CheckConstraint, ColumnElement, ForeignKey
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.core.city import City, city_as_of
from app.core.db.database import Base, Id, run_sql
from app.core.db.read_ahead import Query, read
from app.core.errors import Problem, TryAgain
from app.core.identity import audit
from app.core.identity.last_use import note_use
from app.core.languages.messages import listed, message
from app.core.time import clock

# Enough to tell keys apart in a list, and no help in guessing one.
HINT_LENGTH = 9


class Role(StrEnum):
    ADMIN = "admin"
    CARRIER = "carrier"
    WARDEN = "warden"
    SENSOR = "sensor"
    VIEWER = "viewer"


def admitted(method: str, roles: Collection[Role]) -> tuple[Role, ...]:
    """Who may use a route or a page that names these roles. A viewer may read whatever an admin may."""
    reads = method == "GET" and Role.ADMIN in roles and Role.VIEWER not in roles
    return (*roles, Role.VIEWER) if reads else tuple(roles)


class ApiKey(Base):
    """`made_by` is the key of the person or program that made it."""

    __tablename__ = "api_keys"
    __table_args__ = (CheckConstraint("(role = 'carrier') = (carrier_id IS NOT NULL)", name="owner"),)

    id: Mapped[Id]
    digest: Mapped[bytes] = mapped_column(unique=True)
    hint: Mapped[str]
    role: Mapped[str]
    name: Mapped[str]
    carrier_id: Mapped[UUID | None] = mapped_column(ForeignKey("carriers.id"), index=True)
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    revoked_at: Mapped[datetime | None]
    expires_at: Mapped[datetime | None]
    made_by: Mapped[UUID | None] = mapped_column(ForeignKey("api_keys.id"))
    used_at: Mapped[datetime | None]


def key_works() -> ColumnElement[bool]:
    return ApiKey.revoked_at.is_(None) & (ApiKey.expires_at.is_(None) | (ApiKey.expires_at > clock.now()))


@dataclass(frozen=True, slots=True)
class Call:
    """Who is calling, in which transaction, and the city's settings. Links begin with `address`."""

    db: Session
    city: City
    key_id: UUID
    carrier_id: UUID | None
    address: str = ""

    @property
    def carrier(self) -> UUID:
        if self.carrier_id is None:
            raise Problem(403, "forbidden", message("route_for_carriers", "This route is for carriers."))
        return self.carrier_id


def digest(secret: str) -> bytes:
    """A key has 256 random bits, so a fast unsalted hash is enough."""
    return hashlib.sha256(secret.encode()).digest()


def issue_key(db: Session, role: Role, name: str, carrier_id: UUID | None = None) -> tuple[ApiKey, str]:
    secret = f"bb_{secrets.token_urlsafe(32)}"
    key = ApiKey(
        digest=digest(secret), hint=secret[:HINT_LENGTH], role=role, name=name, carrier_id=carrier_id
    )
    key.made_by = audit.actor_of(db).key_id
    db.add(key)
    db.flush()
    return key, secret


_KEY_AND_CITY = """
    SELECT carrier_id IS NULL OR pg_try_advisory_xact_lock_shared(hashtextextended(carrier_id::text, 1)),
        api_keys.id, role, carrier_id, expires_at, used_at, city::text
    FROM api_keys, city WHERE revoked_at IS NULL
"""
_BY_DIGEST, _BY_ID = f"{_KEY_AND_CITY} AND digest = %(digest)s", f"{_KEY_AND_CITY} AND api_keys.id = %(id)s"


def shut_out(db: Session, carrier_id: UUID) -> None:
    """Waits for the carrier's calls that are under way, and holds off new ones until the commit."""
    run_sql(
        db, "SELECT pg_advisory_xact_lock(hashtextextended(%(carrier)s, 1))", {"carrier": str(carrier_id)}
    )


def bearer(authorization: str | None) -> str | None:
    scheme, _, secret = (authorization or "").strip().partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


def key_query(key_digest: bytes) -> Query:
    return Query(_BY_DIGEST, {"digest": key_digest})


def authenticate(db: Session, authorization: str | None, roles: Collection[Role], address: str = "") -> Call:
    if not (secret := bearer(authorization)):
        raise Problem(
            401,
            "unauthorized",
            message("key_missing", "Send your key in the header `Authorization: Bearer KEY`."),
        )
    return _call(db, read(db, key_query(digest(secret))), roles, address)


def resume(db: Session, key_id: UUID, address: str) -> Call:
    """For an account, which has proved who it is by its session."""
    return _call(db, run_sql(db, _BY_ID, {"id": key_id}), tuple(Role), address)


def _call(db: Session, rows: list[tuple[Any, ...]], roles: Collection[Role], address: str) -> Call:
    if not rows:
        raise Problem(401, "unauthorized", message("key_revoked", "This key is unknown or has been revoked."))
    may_go_on, key_id, role, carrier_id, expires_at, used_at, settings = rows[0]
    city = city_as_of(db, settings)
    if expires_at and expires_at <= clock.now():
        detail = message("key_expired", "This key expired at {time}.", time=city.spelt(expires_at))
        raise Problem(401, "unauthorized", detail)
    if not may_go_on:
        raise TryAgain
    note_use(ApiKey, key_id, used_at)
    if role not in roles:
        raise Problem(
            403,
            "forbidden",
            message(
                "key_has_wrong_role",
                "This route is for {roles} keys; yours is for {role}.",
                roles=listed(roles, "or"),
                role=role,
            ),
        )
    audit.act_as(db, role, key_id)
    return Call(db, city, key_id, carrier_id, address)
