"""What others have attached to baybook's tables, which a restore makes anew: their grants, views and keys."""

import psycopg
from psycopg.sql import SQL, Identifier

from app.core.settings import SetupError

Grant = tuple[str, str | None, str, str | None, bool]
"""The table, any column, the privilege, the role (null for all), and whether that may pass it on."""

_GRANTS = """
    SELECT relname::text, attname, privilege_type, rolname::text, is_grantable
    FROM pg_class, LATERAL (
        SELECT NULL, relacl
        UNION ALL SELECT attname::text, attacl FROM pg_attribute WHERE attrelid = pg_class.oid
    ) AS lists (attname, list), aclexplode(list) LEFT JOIN pg_roles ON pg_roles.oid = grantee
    WHERE pg_class.oid = ANY(%s::text[]::regclass[]) AND grantee <> relowner
"""
_DEPENDANTS = """
    WITH ours AS (SELECT unnest(%s::text[]::regclass[]) AS id)
    SELECT 'the view ' || ev_class::regclass::text FROM pg_rewrite JOIN pg_depend ON objid = pg_rewrite.oid
    WHERE classid = 'pg_rewrite'::regclass AND refobjid IN (TABLE ours) AND ev_class NOT IN (TABLE ours)
    UNION
    SELECT 'the foreign key ' || conname || ' of ' || conrelid::regclass::text FROM pg_constraint
    WHERE confrelid IN (TABLE ours) AND conrelid NOT IN (TABLE ours)
    ORDER BY 1
"""


def refuse_dependants(cursor: psycopg.Cursor, tables: list[str]) -> None:
    if found := [name for (name,) in cursor.execute(_DEPENDANTS, [tables])]:
        raise SetupError(
            f"Nothing was restored: these depend on baybook's tables: {', '.join(found)}. "
            "Save their definitions and drop them, restore, and then make them again."
        )


def grants_on(cursor: psycopg.Cursor, tables: list[str]) -> list[Grant]:
    return list(cursor.execute(_GRANTS, [tables]))


def grant_again(cursor: psycopg.Cursor, grants: list[Grant], columns: dict[str, list[str]]) -> None:
    """On those of the tables and columns that this version has."""
    for table, column, privilege, role, passes_on in grants:
        if table in columns and column in (None, *columns[table]):
            cursor.execute(
                SQL("GRANT {} {} ON {} TO {} {}").format(
                    SQL(privilege),
                    SQL("({})").format(Identifier(column)) if column else SQL(""),
                    Identifier(table),
                    Identifier(role) if role else SQL("PUBLIC"),
                    SQL("WITH GRANT OPTION" if passes_on else ""),
                )
            )
