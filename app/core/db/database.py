"""The connection pool and the transaction that every service runs in."""

import os
import re
import socket
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar, cast
from uuid import UUID
from weakref import WeakSet

import psycopg
import uuid6
from psycopg.errors import DeadlockDetected, InternalError_, ReadOnlySqlTransaction
from psycopg.pq import TransactionStatus
from sqlalchemy import URL, DateTime, Engine, MetaData, Text, create_engine, event, make_url, text
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.exc import DBAPIError, OperationalError
from sqlalchemy.orm import DeclarativeBase, Session, mapped_column

from app.core.db import session_state
from app.core.db.session_state import WAIT_SECONDS
from app.core.errors import Problem, TryAgain
from app.core.settings import settings

T = TypeVar("T")
Row = TypeVar("Row", bound="Base")

TRIES = 5
LONG_LIST = 200
MARK = re.compile(r"%\((\w+)\)s")
# We notice a vanished Postgres in half a minute. The system's default would wait for a quarter of an hour.
_UNLESS_IN_THE_URL = {
    "connect_timeout": WAIT_SECONDS,
    "keepalives_idle": 15,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30_000,
}

hanging = threading.Event()
"""While it is set, connecting fails at once. See `watchdog`."""
_connections: WeakSet[psycopg.Connection] = WeakSet()
_listing = threading.Lock()


def new_id() -> UUID:
    """Ordered by time, so new rows stay together in an index and lists come oldest first."""
    return UUID(int=uuid6.uuid7().int)


Id = Annotated[UUID, mapped_column(primary_key=True, default=new_id)]
Json = dict[str, Any]


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
            "ck": "%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        datetime: DateTime(timezone=True),
        Json: JSONB(none_as_null=True),
        list[Json]: JSONB(none_as_null=True),
        list[str]: JSONB(none_as_null=True),
    }


def connect(url: str | URL, connections: int = 20, **more: Any) -> Engine:
    usual = {name: value for name, value in _UNLESS_IN_THE_URL.items() if name not in make_url(url).query}
    made = create_engine(
        url,
        # No overflow: a connection made for one call costs more than the call, and has no plans prepared.
        pool_size=connections,
        max_overflow=0,
        pool_use_lifo=True,
        pool_timeout=WAIT_SECONDS,
        hide_parameters=True,
        connect_args=usual | {"client_encoding": "utf8"},
        **more,
    )
    event.listen(made, "do_connect", _open)
    # Both come before SQLAlchemy's own first questions to the server.
    event.listen(made, "connect", session_state.set_up, insert=True)
    event.listen(made, "connect", _note, insert=True)
    event.listen(made, "checkout", session_state.refresh)
    event.listen(made, "do_execute", _plan_for_long_lists)
    return made


def _has_long_list(values: Mapping[str, Any]) -> bool:
    """Then its statement must be planned afresh. A kept plan may go through the whole list for each row."""
    return any(len(value) >= LONG_LIST for value in values.values() if type(value) is list)


def _plan_for_long_lists(cursor: psycopg.Cursor, sql: Any, values: Any, _: object) -> bool:
    if isinstance(cursor, psycopg.ServerCursor) or not (isinstance(values, dict) and _has_long_list(values)):
        return False
    cursor.execute(sql, values, prepare=False)
    return True


class _Connection(psycopg.Connection):
    def rollback(self) -> None:
        """psycopg's own would drop every prepared statement, so each refusal would slow the next calls."""
        with self.lock:
            if self.pgconn.transaction_status == TransactionStatus.INTRANS:
                self.pgconn.exec_(b"ROLLBACK")
        super().rollback()


def _open(_dialect: object, _entry: object, arguments: Any, options: Any) -> psycopg.Connection:
    if hanging.is_set():
        raise psycopg.OperationalError("it hangs, or cannot be reached")
    return _Connection.connect(*arguments, **options)


def _note(connection: psycopg.Connection, *_: object) -> None:
    with _listing:
        _connections.add(connection)


def cut_connections() -> None:
    """Wakes every thread that waits for the server, with the error of a lost connection."""
    with _listing:
        connections = list(_connections)
    for connection in connections:
        with suppress(psycopg.Error, OSError), socket.socket(fileno=os.dup(connection.fileno())) as line:
            line.shutdown(socket.SHUT_RDWR)


@cache
def engine() -> Engine:
    return connect(settings().require("database_url"))


# A forked worker must not talk on its parent's sockets.
os.register_at_fork(after_in_child=engine.cache_clear)


BEFORE_COMMIT: list[Callable[[Session], None]] = []
"""Steps that end every transaction. Each looks in `db.info` for what it has to do, and takes that out."""


def _finish(db: Session) -> None:
    for step in BEFORE_COMMIT:
        step(db)
    db.flush()


@contextmanager
def transaction() -> Iterator[Session]:
    """Commits on leaving, or rolls back on an exception."""
    try:
        with Session(engine(), expire_on_commit=False) as db, db.begin():
            yield db
            _finish(db)
    except DBAPIError as error:
        # Like a server that is down, these are waited for. Postgres calls a disk's quota an internal error.
        if session_state.met_read_only(error):
            raise OperationalError(None, None, ReadOnlySqlTransaction("it is read-only")) from error
        if isinstance(error.orig, InternalError_):
            raise OperationalError(None, None, error.orig) from error
        raise


def run_sql(db: Session, sql: str, values: Mapping[str, Any]) -> list[tuple[Any, ...]]:
    """Runs SQL with `%(name)s` marks straight on the transaction's connection, and returns any rows.

    For the few statements of every booking: SQLAlchemy's layers would more than double their cost.
    It does not flush the session. Errors are raised as SQLAlchemy raises them.
    """
    cursor = execute(db, sql, values)
    return [] if cursor.rownumber is None else cursor.fetchall()


def execute(db: Session, sql: str, values: Mapping[str, Any]) -> psycopg.RawCursor[tuple[Any, ...]]:
    """As `run_sql`, for a caller that needs the columns too."""
    connection = db.connection()
    pooled = connection.connection
    driver = cast(psycopg.Connection, pooled.driver_connection)
    try:
        # A cursor that runs the very same query again keeps its converters, so each statement has its own.
        if (kept := pooled.info.get(sql)) is None:
            names = list(dict.fromkeys(MARK.findall(sql)))
            numbered = MARK.sub(lambda mark: f"${names.index(mark[1]) + 1}", sql)
            kept = pooled.info[sql] = psycopg.RawCursor(driver), numbered.encode(), names
        cursor: psycopg.RawCursor[tuple[Any, ...]] = kept[0]
        cursor.execute(kept[1], [values[name] for name in kept[2]], prepare=not _has_long_list(values))
    except psycopg.Error as error:
        if lost := driver.broken:
            # When one connection is lost, the idle ones mostly are too.
            connection.invalidate(error)
            connection.engine.dispose()
        raise DBAPIError.instance(sql, None, error, psycopg.Error, connection_invalidated=lost) from error
    return cursor


@cache
def columns_of(kind: type[Base]) -> str:
    return ", ".join(f"{kind.__tablename__}.{column.name}" for column in kind.__table__.columns)


def copy_of(kind: type[Row], values: Sequence[Any]) -> Row:
    """An object outside the session, for reading only, from the values of `columns_of`."""
    row = kind()
    vars(row).update(zip(_names_of(kind), values, strict=True))
    return row


@cache
def _names_of(kind: type[Base]) -> list[str]:
    return list(kind.__table__.columns.keys())


def in_transaction(work: Callable[[Session], T]) -> T:
    """Runs `work` and commits, starting over after a lost race, a deadlock or a dead connection.

    A failed commit is never repeated, because it may have gone through.
    """
    for _ in range(TRIES):
        committing = False
        try:
            with transaction() as db:
                result = work(db)
                _finish(db)
                committing = True
        except TryAgain:
            continue
        except Problem as refusal:
            if (afterwards := refusal.afterwards) is not None:
                refusal.afterwards = None
                in_transaction(afterwards)
            raise
        except DBAPIError as error:
            if committing or not (error.connection_invalidated or isinstance(error.orig, DeadlockDetected)):
                raise
        else:
            return result
    raise TryAgain


_TRY_LOCK = text("SELECT pg_try_advisory_lock(hashtextextended(:work, 0))")
_UNLOCK = text("SELECT pg_advisory_unlock(hashtextextended(:work, 0))")


@contextmanager
def alone_with(work: str) -> Iterator[bool]:
    """Keeps two workers from the same work. Postgres frees the lock when a worker dies."""
    with engine().connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        alone = bool(connection.scalar(_TRY_LOCK, {"work": work}))
        try:
            yield alone
        finally:
            if alone:
                connection.execute(_UNLOCK, {"work": work})
