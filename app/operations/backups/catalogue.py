"""What the database itself says it holds. The models may be of a later version."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

import psycopg
from psycopg.sql import SQL, Composed, Identifier
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from app.core.settings import SetupError

# An extension's tables are left out.
_TABLES = """
    SELECT relname::text, array_agg(attname::text ORDER BY attnum)
    FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
    WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
        AND relkind = 'r' AND relname <> 'alembic_version'
        AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
        AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_class.oid AND deptype = 'e')
    GROUP BY relname ORDER BY relname
"""
_SEQUENCES = "SELECT sequencename::text, last_value FROM pg_sequences WHERE schemaname = current_schema()"
# However the server is set up, values are written one way, and a long table is not cut short.
_FOR_COPYING = """
    SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL IntervalStyle = postgres; SET LOCAL extra_float_digits = 1;
    SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0
"""


def tables(connection: Connection) -> dict[str, list[str]]:
    """Each one's columns."""
    return dict(connection.execute(text(_TABLES)).all())


def unreadable(connection: Connection) -> list[str]:
    """The tables that this user may not read."""
    shut = """SELECT name FROM unnest(CAST(:names AS text[])) AS name
        WHERE NOT has_table_privilege(quote_ident(name), 'SELECT')"""
    return list(connection.scalars(text(shut), {"names": list(tables(connection))}))


def sequences(connection: Connection) -> dict[str, int | None]:
    return dict(connection.execute(text(_SEQUENCES)).all())


def copying(connection: Connection) -> psycopg.Cursor:
    """The driver's own cursor, in the same transaction."""
    connection.execute(text(_FOR_COPYING))
    return cast(psycopg.Connection, connection.connection.driver_connection).cursor()


@contextmanager
def explaining(failure: str) -> Iterator[None]:
    """Turns what the database says against a statement into one line."""
    try:
        yield
    except (psycopg.Error, DBAPIError) as error:
        lines = str(error.orig if isinstance(error, DBAPIError) else error).splitlines()
        raise SetupError(f"{failure}: {' '.join(' '.join(lines[:2]).split())}") from None


def listed(*names: str) -> Composed:
    return SQL(", ").join(map(Identifier, names))
