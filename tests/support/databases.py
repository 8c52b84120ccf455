import itertools

import psycopg

from app.cli import embedded

_numbers = itertools.count(1)


def new_database(sockets):
    """The URL of an empty database on the run's Postgres."""
    name = f"test_{next(_numbers)}"
    with psycopg.connect(
        host=str(sockets), port=5432, user=embedded.USER, dbname="postgres", autocommit=True
    ) as db:
        db.execute(f"CREATE DATABASE {name}")
    return embedded.database_url(sockets).replace("/postgres?", f"/{name}?")
