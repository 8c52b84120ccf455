"""Bringing the database's schema up to date with Alembic."""

from functools import cache

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Engine, text

from app.core.settings import SetupError

NOT_MIGRATED = "The database is not at this version's schema. Run `baybook migrate`."


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", "migrations:")
    return config


@cache
def known_revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


def is_migrated(engine: Engine) -> bool:
    with engine.connect() as connection:
        return MigrationContext.configure(connection).get_current_revision() == known_revisions()[0]


def migrate(engine: Engine) -> None:
    """All or nothing, and safe to run from two processes at once."""
    with engine.begin() as connection:
        connection.execute(text("SET LOCAL lock_timeout = 0"))
        connection.execute(text("SELECT pg_advisory_xact_lock(hashtextextended('migrate', 0))"))
        current = MigrationContext.configure(connection).get_current_revision()
        if current is not None and current not in known_revisions():
            raise SetupError(f"The database is at revision {current}, from a newer baybook. Upgrade baybook.")
        config = alembic_config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
