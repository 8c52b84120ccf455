"""A repeated POST gets the first reply. The record is committed with the work that it stands for."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple
from uuid import UUID

from psycopg.errors import UniqueViolation
from pydantic import BaseModel
from sqlalchemy import delete
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.core.db.database import Base, run_sql
from app.core.db.packing import pack, unpack
from app.core.db.read_ahead import Query, read
from app.core.errors import Problem, TryAgain, invalid
from app.core.identity.auth import Call, bearer, digest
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
    def of(cls, status: int, result: BaseModel) -> "Reply":
        return cls(status, result.model_dump_json(by_alias=True))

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


# It finds the owner by the API key, so that it can be sent together with the check of that key.
_CLAIM = """
    SELECT pg_try_advisory_xact_lock(hashtextextended(caller || ' ' || %(key)s, 0)),
        fingerprint, status, body, packed
    FROM (SELECT coalesce(carrier_id, id) FROM api_keys WHERE digest = %(digest)s) AS callers (caller)
        LEFT JOIN LATERAL (
            SELECT * FROM stored_replies WHERE owner = caller AND key = %(key)s OFFSET 0
        ) AS stored ON true
"""
# The statement that does the work can hold this too, with the values of `reply_values`.
STORE_REPLY = """
    INSERT INTO stored_replies (owner, key, fingerprint, status, body, packed, created_at)
    VALUES (%(owner)s, %(claimed)s, %(sent)s, %(status)s, %(body)s, %(packed)s, %(now)s)
"""
_UNSTORED = "the call whose reply is not stored yet"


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


class Claim(NamedTuple):
    """An idempotency key, and the digest of the API key that it came with."""

    key: str
    digest: bytes

    @classmethod
    def of(cls, headers: Mapping[str, str]) -> "Claim | None":
        key = headers.get(HEADER)
        return None if key is None else cls(key, digest(bearer(headers.get("authorization")) or ""))

    @property
    def is_valid(self) -> bool:
        return 1 <= len(self.key) <= MAX_KEY_LENGTH and self.key.isprintable()

    @property
    def query(self) -> Query:
        return Query(_CLAIM, {"key": self.key, "digest": self.digest})


def once(call: Call, claim: Claim, sent: bytes, work: Callable[[], Reply]) -> Reply:
    """Does the work, unless this caller has used the key before. A refusal is raised as `Refused`."""
    if not claim.is_valid:
        raise invalid(
            HEADER,
            message(
                "idempotency_key_invalid", "It must be 1 to {most} printable characters.", most=MAX_KEY_LENGTH
            ),
        )
    db, owner = call.db, call.carrier_id or call.key_id
    ((alone, first_sent, status, body, packed),) = read(db, claim.query)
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
    db.info[_UNSTORED] = call, claim.key, sent
    try:
        reply = work()
        if values := reply_values(db, lambda: reply):
            run_sql(db, STORE_REPLY, values)
    except Problem as problem:
        raise Refused(problem) from problem
    except IntegrityError as error:
        if (
            isinstance(error.orig, UniqueViolation)
            and error.orig.diag.table_name == StoredReply.__tablename__
        ):
            # The first call committed between our look at the table and our taking of the lock.
            raise TryAgain from error
        raise
    return reply


def reply_values(db: Session, reply: Callable[[], Reply]) -> dict[str, Any]:
    """The caller must store them. Empty if the call has no key, or if its reply is stored already."""
    if _UNSTORED not in db.info:
        return {}
    (call, key, sent), given = db.info.pop(_UNSTORED), reply()
    owner, body = call.carrier_id or call.key_id, _without_secret(given.body)
    values = {"owner": owner, "claimed": key, "sent": sent, "status": given.status, "now": clock.now()}
    if call.carrier_id:
        return values | {"body": "", "packed": pack(body.encode(), owner)}
    return values | {"body": body, "packed": None}


def forget_old_replies(db: Session) -> None:
    db.execute(delete(StoredReply).where(StoredReply.created_at < clock.now() - KEPT_FOR))
