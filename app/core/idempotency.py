"""A repeated POST gets the first reply. The record is committed with the work that it stands for."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.core import clock
from app.core.auth import Call
from app.core.database import Base
from app.core.errors import Problem, invalid

HEADER = "Idempotency-Key"
MAX_KEY_LENGTH = 255
KEPT_FOR = timedelta(days=7)
SHOWN_ONCE = "api_key"


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    body: str

    @classmethod
    def refusing(cls, problem: Problem) -> "Reply":
        return cls(problem.status, json.dumps(problem.document()))


class StoredReply(Base):
    __tablename__ = "stored_replies"

    owner: Mapped[UUID] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    fingerprint: Mapped[bytes]
    status: Mapped[int]
    body: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=clock.now, index=True)


def fingerprint(target: str, body: bytes) -> bytes:
    """The same for two spellings of one JSON value."""
    try:
        content = json.dumps(json.loads(body), sort_keys=True).encode()
    except (ValueError, RecursionError):
        content = body
    return hashlib.sha256(target.encode() + b"\n" + content).digest()


def _without_secret(body: str) -> str:
    document = json.loads(body)
    return json.dumps(document | {SHOWN_ONCE: None}) if SHOWN_ONCE in document else body


def once(call: Call, key: str, sent: bytes, work: Callable[[], Reply]) -> Reply:
    """Does the work, unless this caller has used the key before. A refusal is a reply, and is kept too."""
    if not (1 <= len(key) <= MAX_KEY_LENGTH and key.isprintable()):
        raise invalid(HEADER, f"It must be 1 to {MAX_KEY_LENGTH} printable characters.")
    db, owner = call.db, call.carrier_id or call.key_id
    alone = db.scalar(select(func.pg_try_advisory_xact_lock(func.hashtextextended(f"{owner} {key}", 0))))
    if stored := db.get(StoredReply, (owner, key)):
        if stored.fingerprint != sent:
            detail = "This key was used for a different call. Use a new key for each new call."
            raise Problem(422, "idempotency_key_reused", detail, field=HEADER)
        return Reply(stored.status, stored.body)
    if not alone:
        raise Problem(
            409, "idempotency_in_flight", "The first call with this key is still running. Repeat it."
        )
    try:
        with db.begin_nested():
            reply = work()
    except Problem as problem:
        reply = Reply.refusing(problem)
    body = _without_secret(reply.body)
    db.add(StoredReply(owner=owner, key=key, fingerprint=sent, status=reply.status, body=body))
    return reply


def forget_old_replies(db: Session) -> None:
    db.execute(delete(StoredReply).where(StoredReply.created_at < clock.now() - KEPT_FOR))
