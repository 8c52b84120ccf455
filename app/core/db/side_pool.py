"""Bookkeeping beside the calls' own transactions: the rate limit's counts, and the metrics."""

import logging
from collections.abc import Mapping
from functools import cache
from typing import Any

from anyio import CapacityLimiter, to_thread
from psycopg.errors import UndefinedTable
from sqlalchemy import Engine
from sqlalchemy.exc import DBAPIError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from app.core.db.database import connect, engine
from app.core.db.session_state import met_read_only

log = logging.getLogger(__name__)

# For statements of a fraction of a millisecond.
SIDE_CONNECTIONS = 2


@cache
def _side_engine(main: Engine) -> Engine:
    return connect(main.url, SIDE_CONNECTIONS, isolation_level="AUTOCOMMIT")


def run_on_side_pool(sql: str, values: Mapping[str, Any]) -> list[tuple[Any, ...]] | None:
    """One statement of bookkeeping, on connections that calls cannot use up. Null without the database."""
    try:
        with _side_engine(engine()).connect() as connection:
            result = connection.exec_driver_sql(sql, dict(values))
            return [tuple(row) for row in result] if result.returns_rows else []
    except (OperationalError, PoolTimeout):
        return None
    except DBAPIError as error:
        # Calls say for themselves that the database is not migrated, or read-only.
        if not (isinstance(error.orig, UndefinedTable) or met_read_only(error)):
            log.warning("The database refuses the counts of calls: %s", error)
        return None


_SIDE_THREADS = CapacityLimiter(SIDE_CONNECTIONS)


async def await_on_side_pool(sql: str, values: Mapping[str, Any]) -> list[tuple[Any, ...]] | None:
    return await to_thread.run_sync(run_on_side_pool, sql, values, limiter=_SIDE_THREADS)
