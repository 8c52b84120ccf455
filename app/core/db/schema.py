"""The database's schema: bringing it up to date with Alembic, and refusing one of another version."""

import time
from functools import cache

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from psycopg.errors import InsufficientPrivilege
from sqlalchemy import Connection, Engine, text
from sqlalchemy.exc import DBAPIError, OperationalError
from sqlalchemy.orm import Session

from app.core.db.database import BEFORE_COMMIT
from app.core.errors import Problem
from app.core.languages.messages import message
from app.core.settings import SetupError

NOT_MIGRATED = message(
    "database_not_migrated", "The database is not at this version's schema. Run `baybook migrate`."
)
# Held by whatever changes the schema, and shared by backups.
LOCK = "hashtextextended('migrate', 0)"
# How long a running process may go on after an upgrade. Looking costs one small query.
LOOK_AGAIN_SECONDS = 2


class NewerDatabase(Problem, SetupError):
    """A 503 for a caller, and one line for the operator."""

    def __init__(self, revision: str) -> None:
        detail = message(
            "database_newer",
            "The database is at revision {revision}, from a newer baybook; this one knows up to "
            "{known}. Upgrade baybook, or restore a backup from before the upgrade.",
            revision=revision,
            known=known_revisions()[0],
        )
        super().__init__(503, "database_is_newer", detail)


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", "migrations:")
    return config


@cache
def known_revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


def revision_of(connection: Connection) -> str | None:
    """`None` before the first migration."""
    return MigrationContext.configure(connection).get_current_revision()


def _is_current(revision: str | None) -> bool:
    if revision is not None and revision not in known_revisions():
        raise NewerDatabase(revision)
    return revision == known_revisions()[0]


def is_migrated(engine: Engine) -> bool:
    """Raises `NewerDatabase` where migrating would not help."""
    with engine.connect() as connection:
        return _is_current(revision_of(connection))


def lock(connection: Connection) -> None:
    """Until the transaction ends."""
    connection.execute(text("SET LOCAL lock_timeout = 0; SET LOCAL statement_timeout = 0"))
    connection.execute(text(f"SELECT pg_advisory_xact_lock({LOCK})"))


def upgrade(connection: Connection, revision: str = "head") -> None:
    config = alembic_config()
    config.attributes["connection"] = connection
    command.upgrade(config, revision)


def migrate(engine: Engine) -> None:
    """All or nothing, and safe to run from two processes at once."""
    try:
        with engine.begin() as connection:
            lock(connection)
            if not _is_current(revision_of(connection)):
                upgrade(connection)
    except OperationalError:
        raise
    except DBAPIError as error:
        cause = str(error.orig).partition("\n")[0]
        owner = " Migrate as the user who owns the database and its tables."
        advice = owner if isinstance(error.orig, InsufficientPrivilege) else ""
        raise SetupError(f"Nothing was migrated: {cause}.{advice}") from None


def refuse_other_versions(engine: Engine) -> None:
    """For a long-running process: it does not start on a newer database, nor commit to any but its own.

    A database that is down or not yet migrated may come right, so the process starts.
    """
    try:
        is_migrated(engine)
    except OperationalError:
        pass
    finally:
        engine.dispose()
    trusted_until = 0.0

    def look(db: Session) -> None:
        nonlocal trusted_until
        if time.monotonic() >= trusted_until:
            if not _is_current(db.scalar(text("SELECT version_num FROM alembic_version"))):
                raise Problem(503, "not_migrated", NOT_MIGRATED)
            trusted_until = time.monotonic() + LOOK_AGAIN_SECONDS

    BEFORE_COMMIT.append(look)
