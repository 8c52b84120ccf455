import itertools
from pathlib import Path

import psycopg

from app.operations.servers import embedded
from app.operations.servers.server_programs import BUNDLED_POSTGRES

PG_DUMP = BUNDLED_POSTGRES[max(BUNDLED_POSTGRES)] / "pg_dump"
STORED = Path(__file__).parents[1] / "compatibility" / "stored"
VERSIONS = sorted(STORED.glob("*"))
_numbers = itertools.count(1)


def new_database(sockets):
    """The URL of an empty database on the run's Postgres."""
    name = f"test_{next(_numbers)}"
    with psycopg.connect(
        host=str(sockets), port=5432, user=embedded.USER, dbname="postgres", autocommit=True
    ) as db:
        db.execute(f"CREATE DATABASE {name}")
    return embedded.database_url(sockets).replace("/postgres?", f"/{name}?")


def opened(url):
    return psycopg.connect(url.replace("+psycopg", ""), autocommit=True, client_encoding="utf8")


def sample_database(sockets, stored=None):
    """The URL of a copy of the database that a version stored, by default the oldest, not yet migrated."""
    with opened(url := new_database(sockets)) as db:
        db.execute(((stored or VERSIONS[0]) / "sample.sql").read_bytes())
    return url


def contents(url):
    """Every row of every table, and where every sequence stands."""
    with opened(url) as db:
        db.execute("SET TimeZone = UTC")
        found = {
            name: [row for (row,) in db.execute(f"SELECT to_jsonb(whole) FROM {name} AS whole ORDER BY 1")]
            for (name,) in db.execute(
                "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
            ).fetchall()
        }
        for name, value in db.execute("SELECT sequencename, last_value FROM pg_sequences"):
            found[name] = [value]
    return found
