"""Puts a backup back in one transaction: make its schema, load its rows, then migrate to this version's."""

from zipfile import ZipFile

import psycopg
from psycopg.errors import DeadlockDetected
from psycopg.sql import SQL
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DBAPIError

from app.core.db import schema
from app.core.settings import SetupError
from app.operations.backups import catalogue, neighbours
from app.operations.backups.archive import Manifest, chunks
from app.operations.backups.catalogue import listed
from app.operations.tables import metadata

# With no row in any of these, a database has only been migrated or served, and nothing can be lost.
SIGNS_OF_USE = ("areas", "carriers", "api_keys", "audit", "applications")
# A running service takes its locks in other orders, so getting them all can take a few tries.
LOCK_TRIES = 20

_TRIGGER_FUNCTIONS = """
    SELECT DISTINCT tgfoid::regprocedure::text FROM pg_trigger
    WHERE NOT tgisinternal AND tgrelid = ANY(%s::text[]::regclass[])
"""
_FOREIGN_KEYS = """
    SELECT relname::text, conname::text, pg_get_constraintdef(pg_constraint.oid)
    FROM pg_constraint JOIN pg_class ON pg_class.oid = conrelid
    WHERE contype = 'f' AND conrelid = ANY(%s::text[]::regclass[])
"""


def restore(engine: Engine, archive: ZipFile, manifest: Manifest, *, replace: bool = False) -> list[str]:
    """Returns the tables of the backup that were left out, because they are not baybook's."""
    with catalogue.explaining("Nothing was restored"), engine.begin() as connection:
        schema.lock(connection)
        cursor = catalogue.copying(connection)
        grants = _clear(connection, cursor, replace)
        others = {*catalogue.tables(connection), *catalogue.sequences(connection)}
        schema.upgrade(connection, manifest.revision)
        ours = [name for name in catalogue.tables(connection) if name not in others]
        if missing := [name for name in ours if name not in manifest.tables]:
            raise SetupError(f"Nothing was restored: the backup lacks the table {missing[0]}.")
        _load(cursor, archive, manifest, ours)
        for name in (catalogue.sequences(connection).keys() - others) & manifest.sequences.keys():
            cursor.execute("SELECT setval(quote_ident(%s), %s)", [name, manifest.sequences[name]])
        cursor.execute(SQL("ANALYZE {}").format(listed(*ours)))
        schema.upgrade(connection)
        neighbours.grant_again(cursor, grants, catalogue.tables(connection) | {"alembic_version": []})
    return [name for name in manifest.tables if name not in ours]


def _clear(connection: Connection, cursor: psycopg.Cursor, replace: bool) -> list[neighbours.Grant]:
    """Returns the grants that went with the tables.

    Tables that somebody added beside baybook's stay, unless a newer version may have made them.
    """
    revision, found = schema.revision_of(connection), catalogue.tables(connection)
    if revision is None:
        return []
    if not {"areas", "bookings", "city"} <= found.keys():
        raise SetupError("This database belongs to another program. Restore into an empty one.")
    newer = revision not in schema.known_revisions()
    ours = [name for name in found if newer or name in metadata.tables]
    if not replace:
        # Before the locks, so that a refusal holds nobody up.
        _refuse_if_used(cursor, ours)
    neighbours.refuse_dependants(cursor, ours)
    _lock(connection, [*ours, "alembic_version"])
    if not replace:
        _refuse_if_used(cursor, ours)
    grants = neighbours.grants_on(cursor, [*ours, "alembic_version"])
    functions = cursor.execute(_TRIGGER_FUNCTIONS, [ours]).fetchall()
    cursor.execute(SQL("DROP TABLE {}, alembic_version").format(listed(*ours)))
    for (function,) in functions:
        cursor.execute(SQL("DROP FUNCTION {}").format(SQL(function)))
    return grants


def _refuse_if_used(cursor: psycopg.Cursor, tables: list[str]) -> None:
    for name in SIGNS_OF_USE:
        if (
            name in tables
            and cursor.execute(SQL("SELECT true FROM {} LIMIT 1").format(listed(name))).rowcount
        ):
            raise SetupError(
                "The database already holds data. Add --replace to discard it, or restore into another."
            )


def _lock(connection: Connection, tables: list[str]) -> None:
    statement = text(SQL("LOCK TABLE {}").format(listed(*tables)).as_string())
    for tries_left in reversed(range(LOCK_TRIES)):
        try:
            with connection.begin_nested():
                connection.execute(statement)
            return
        except DBAPIError as error:
            if not (tries_left and isinstance(error.orig, DeadlockDetected)):
                raise


def _load(cursor: psycopg.Cursor, archive: ZipFile, manifest: Manifest, tables: list[str]) -> None:
    """Foreign keys are checked at the end. Triggers are off: a past stay need not fit today's spots."""
    keys = cursor.execute(_FOREIGN_KEYS, [tables]).fetchall()
    for table, key, _ in keys:
        cursor.execute(SQL("ALTER TABLE {} DROP CONSTRAINT {}").format(listed(table), listed(key)))
    for name in tables:
        table, columns = listed(name), listed(*manifest.tables[name].columns)
        cursor.execute(SQL("ALTER TABLE {0} DISABLE TRIGGER USER; DELETE FROM {0}").format(table))
        with cursor.copy(SQL("COPY {} ({}) FROM STDIN").format(table, columns)) as copy:
            for chunk in chunks(archive, name):
                copy.write(chunk)
        cursor.execute(SQL("ALTER TABLE {} ENABLE TRIGGER USER").format(table))
    for table, key, rule in keys:
        cursor.execute(
            SQL("ALTER TABLE {} ADD CONSTRAINT {} {}").format(listed(table), listed(key), SQL(rule))
        )
