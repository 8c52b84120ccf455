"""Locks many areas without sitting on some of them while it waits for another."""

import time
from collections.abc import Iterable

from psycopg.errors import LockNotAvailable
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

from app.core.db.database import run_sql

# A booking holds its area for some milliseconds. A longer wait is for an upload, or for the night.
PATIENCE = "200ms"
# Time for those who queue to wake up and take their areas.
PAUSE_SECONDS = 0.05
# Together they last as long as any other wait for a lock may.
TRIES = 20

_SET_TIMEOUT = "SELECT set_config('lock_timeout', %(timeout)s, true)"


def lock_many_areas(db: Session, codes: Iterable[str], source: str) -> None:
    """`source` is one of those in `locks`. After each wait that is too long, those who queue get through."""
    values = {"codes": list(set(codes))}
    ((usual,),) = run_sql(db, "SHOW lock_timeout", {})
    for left in reversed(range(TRIES)):
        try:
            with db.begin_nested():
                run_sql(db, _SET_TIMEOUT, {"timeout": PATIENCE})
                run_sql(db, f"SELECT count(*) FROM (SELECT id {source}) AS locked", values)
                run_sql(db, _SET_TIMEOUT, {"timeout": usual})
                return
        except OperationalError as error:
            if not (left and isinstance(error.orig, LockNotAvailable)):
                raise
        time.sleep(PAUSE_SECONDS)
