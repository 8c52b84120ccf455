"""Limits guesses. A count is a row, so it holds across processes, and its lock makes guesses take turns.

The transaction must commit for an attempt to count, also where the attempt is refused.
"""

import hashlib
import math
from collections.abc import Mapping
from datetime import timedelta

from sqlalchemy import case, delete, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.access.accounts.models import Attempts
from app.core.errors import Problem
from app.core.languages.messages import message
from app.core.time import clock

WINDOW = timedelta(minutes=15)


def _digest(what: str) -> bytes:
    return hashlib.sha256(what.encode()).digest()


def attempt(db: Session, limits: Mapping[str, int]) -> Problem | None:
    """Counts one against each name, and returns the refusal once one is past its limit."""
    now = clock.now()
    for what, most in limits.items():
        over = Attempts.until <= now
        counted = {
            "count": case((over, 1), else_=Attempts.count + 1),
            "until": case((over, now + WINDOW), else_=Attempts.until),
        }
        count, until = db.execute(
            insert(Attempts)
            .values(digest=_digest(what), count=1, until=now + WINDOW)
            .on_conflict_do_update(index_elements=["digest"], set_=counted)
            .returning(Attempts.count, Attempts.until)
        ).one()
        if count > most:
            minutes = math.ceil((until - now) / clock.MINUTE)
            return Problem(
                429,
                "too_many_attempts",
                message(
                    "too_many_attempts", "Too many attempts. Try again in {minutes} min.", minutes=minutes
                ),
            )
    return None


def forgive(db: Session, limits: Mapping[str, int]) -> None:
    """Takes back an attempt that was right."""
    own = Attempts.digest.in_([_digest(what) for what in limits])
    db.execute(update(Attempts).where(own).values(count=Attempts.count - 1))


def forget_old(db: Session) -> None:
    db.execute(delete(Attempts).where(Attempts.until < clock.now()))
