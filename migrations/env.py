"""Runs on the connection from `baybook migrate`, or for the `alembic` command on BAYBOOK_DATABASE_URL."""

from alembic import context
from sqlalchemy import Connection

from app.core.db.database import engine
from app.operations.tables import metadata


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=metadata)
    context.run_migrations()


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with engine().begin() as connection:
        run(connection)
