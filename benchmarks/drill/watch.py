"""Looks into the database from outside: who is solving, and how long any work stands still."""

import time
from typing import Any

import psycopg

from benchmarks.drill.shapes import connect

# For each unfinished group of areas, and each webhook with calls due: a text that any progress changes.
_PROGRESS = """
    SELECT 'night', group_id, string_agg(concat(state, failures, ' ', restarts), ',' ORDER BY id)
    FROM runs WHERE due_at IS NOT NULL GROUP BY group_id
    UNION ALL
    SELECT 'webhook', webhook_id, sum(attempts)::text
    FROM deliveries GROUP BY webhook_id HAVING bool_or(due_at <= now())
"""
_SOLVERS = """
    SELECT application_name FROM runs, pg_locks JOIN pg_stat_activity USING (pid)
    WHERE runs.state IN ('solving', 'joining') AND locktype = 'advisory'
        AND classid::bigint << 32 | objid::bigint
            IN (hashtextextended('run ' || id, 0), hashtextextended('group ' || group_id, 0))
"""
_UNFINISHED = """
    SELECT EXISTS (SELECT FROM requests WHERE status = 'pending' AND earliest >= %s)
        OR EXISTS (SELECT FROM runs WHERE due_at IS NOT NULL)
        OR EXISTS (SELECT FROM deliveries WHERE due_at IS NOT NULL)
"""
_OVERTAKEN = """
    SELECT count(*) FROM (
        SELECT serial < max(serial) OVER (PARTITION BY carrier_id ORDER BY position) AS late FROM events
    ) AS feed WHERE late
"""
# A tenth of first-come events hold up their commit, as a slow disk would, so that others overtake them.
# The night's own are told by its lock on the runs.
_SLOW_COMMITS = """
    CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql
        AS $$ BEGIN
            PERFORM pg_sleep(0.5) WHERE NOT EXISTS (
                SELECT FROM pg_locks
                WHERE pid = pg_backend_pid() AND relation = 'runs'::regclass AND mode = 'RowShareLock'
            );
            RETURN NULL;
        END $$;
    CREATE CONSTRAINT TRIGGER dawdle AFTER INSERT ON events INITIALLY DEFERRED
        FOR EACH ROW WHEN (mod(NEW.serial, 10) = 0 )
        EXECUTE FUNCTION dawdle()
"""


def slow_some_commits(database_url: str) -> None:
    with connect(database_url) as db:
        db.execute(_SLOW_COMMITS)


class Watch:
    def __init__(self, database_url: str) -> None:
        self.url, self.db = database_url, None
        self.longest_wait = {"night": 0.0, "webhook": 0.0}
        self.since: dict[tuple[Any, ...], float] = {}

    def _ask(self, sql: str, *values: object) -> list[tuple[Any, ...]] | None:
        """`None` while Postgres is down."""
        try:
            self.db = self.db or connect(self.url)
            return self.db.execute(sql, values).fetchall()
        except psycopg.OperationalError:
            self.close()
            return None

    def close(self) -> None:
        if self.db:
            self.db.close()
        self.db = None

    def step(self, now: float | None = None) -> None:
        """Standing still includes queueing and solving, so it bounds the time to take lost work up."""
        if (rows := self._ask(_PROGRESS)) is not None:
            now = time.monotonic() if now is None else now
            for (kind, *_), since in self.since.items():
                self.longest_wait[kind] = max(self.longest_wait[kind], now - since)
            self.since = {row: self.since.get(row, now) for row in rows}

    def solver(self) -> str | None:
        """The name of a child that is in mid-solve."""
        return next((name for (name,) in self._ask(_SOLVERS) or ()), None)

    def is_idle(self, first_day: object) -> bool:
        return self._ask(_UNFINISHED, first_day) == [(False,)]

    def overtaken_events(self) -> int:
        """Those that committed after a poller had already been given a later one."""
        return (self._ask(_OVERTAKEN) or [(0,)])[0][0]
