"""A repeated POST gets the first reply. The record is committed with the work that it stands for."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import UUID

from sqlalchemy import delete
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.core.db.database import Base, run_sql
from app.core.db.packing import pack, unpack
from app.core.errors import Problem, TryAgain, invalid
from app.core.identity.auth import Call
from app.core.languages.messages import message
from app.core.time import clock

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


class Refused(Problem):
    """Rolls the work back. The reply is then stored by a second transaction, which spares a savepoint."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.status, problem.code, problem.detail)
        self.reply, self.afterwards = Reply.refusing(problem), problem.afterwards


class StoredReply(Base):
    """A carrier's reply is `packed`. The council's stays in `body`, where erasure can search it."""

    __tablename__ = "stored_replies"

    owner: Mapped[UUID] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    fingerprint: Mapped[bytes]
    status: Mapped[int]
    body: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=clock.now)
    packed: Mapped[bytes | None]


_CLAIM = """
    SELECT pg_try_advisory_xact_lock(hashtextextended(%(lock)s, 0)), fingerprint, status, body, packed
    FROM (SELECT) AS always LEFT JOIN stored_replies ON owner = %(owner)s AND key = %(key)s
"""
_STORE = """
    INSERT INTO stored_replies (owner, key, fingerprint, status, body, packed, created_at)
    VALUES (%(owner)s, %(key)s, %(sent)s, %(status)s, %(body)s, %(packed)s, %(now)s)
    ON CONFLICT DO NOTHING RETURNING true
"""


def fingerprint(target: str, body: bytes) -> bytes:
    """The same for two spellings of one JSON value."""
    try:
        content = json.dumps(json.loads(body), sort_keys=True).encode()
    except (ValueError, RecursionError):
        content = body
    return hashlib.sha256(target.encode() + b"\n" + content).digest()


def _without_secret(body: str) -> str:
    if SHOWN_ONCE not in body:
        return body
    document = json.loads(body)
    return json.dumps(document | {SHOWN_ONCE: None}) if SHOWN_ONCE in document else body


def once(call: Call, key: str, sent: bytes, work: Callable[[], Reply]) -> Reply:
    """Does the work, unless this caller has used the key before. A refusal is raised as `Refused`."""
    if not (1 <= len(key) <= MAX_KEY_LENGTH and key.isprintable()):
        raise invalid(
            HEADER,
            message(
                "idempotency_key_invalid", "It must be 1 to {most} printable characters.", most=MAX_KEY_LENGTH
            ),
        )
    db, owner = call.db, call.carrier_id or call.key_id
    claim = {"owner": owner, "key": key, "lock": f"{owner} {key}"}
    ((alone, first_sent, status, body, packed),) = run_sql(db, _CLAIM, claim)
    if first_sent is not None:
        if first_sent != sent:
            detail = message(
                "idempotency_key_reused",
                "This key was used for a different call. Use a new key for each new call.",
            )
            raise Problem(422, "idempotency_key_reused", detail, field=HEADER)
        return Reply(status, unpack(packed, owner).decode() if packed else body)
    if not alone:
        detail = message(
            "idempotency_in_flight", "The first call with this key is still running. Repeat it shortly."
        )
        raise Problem(409, "idempotency_in_flight", detail)
    try:
        reply = work()
    except Problem as problem:
        raise Refused(problem) from problem
    record = {"owner": owner, "key": key, "sent": sent, "status": reply.status, "now": clock.now()}
    body = _without_secret(reply.body)
    stored = (
        {"body": "", "packed": pack(body.encode(), owner)}
        if call.carrier_id
        else {"body": body, "packed": None}
    )
    if not run_sql(db, _STORE, record | stored):
        # The first call committed between our look at the table and our taking of the lock.
        raise TryAgain
    return reply


def forget_old_replies(db: Session) -> None:
    db.execute(delete(StoredReply).where(StoredReply.created_at < clock.now() - KEPT_FOR))
