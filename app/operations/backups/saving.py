"""Writes the database as it was at one instant, and holds up nobody meanwhile."""

import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any, cast
from zipfile import ZIP_DEFLATED, ZipFile

from psycopg.sql import SQL
from sqlalchemy import Connection, Engine, text

from app.core.db import schema
from app.core.settings import SetupError
from app.core.time import clock
from app.operations.backups import catalogue
from app.operations.backups.archive import CHUNK_BYTES, FORMAT, MANIFEST, Manifest, Table, member
from app.operations.backups.catalogue import listed
from app.operations.tables import metadata


def save(engine: Engine, path: Path, *, replace: bool = False) -> Manifest:
    if path.exists() and not path.is_file():
        raise SetupError(f"{path} is not a file. Name one, such as baybook.zip.")
    if path.exists() and not replace:
        raise SetupError(f"{path} exists. Choose another name, or add --replace.")
    try:
        with (
            catalogue.explaining("No backup was written"),
            _snapshot(engine) as connection,
            _whole_or_not_at_all(path) as file,
            ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            return _write(connection, archive)
    except OSError as error:
        raise SetupError(f"Cannot write {path}: {error.strerror}.") from None


@contextmanager
def _snapshot(engine: Engine) -> Iterator[Connection]:
    """The lock comes first: to an older snapshot, a table that a migration rewrote would look empty."""
    with engine.connect() as connection:
        try:
            connection.execute(text("SET lock_timeout = 0"))
            connection.execute(text(f"SELECT pg_advisory_lock_shared({schema.LOCK})"))
            connection.commit()
            connection.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"))
            yield connection
        finally:
            connection.invalidate()


@contextmanager
def _whole_or_not_at_all(path: Path) -> Iterator[IO[bytes]]:
    """Only its owner can read it, since it holds plates and webhook secrets."""
    handle, partial = tempfile.mkstemp(prefix=".baybook-", suffix=".partial", dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(handle)
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def _write(connection: Connection, archive: ZipFile) -> Manifest:
    taken_at, revision = clock.now(), schema.revision_of(connection)
    if revision is None:
        raise SetupError("The database holds nothing of baybook's, so there is nothing to back up.")
    cursor, tables = catalogue.copying(connection), {}
    left_out = [name for name in catalogue.unreadable(connection) if name not in metadata.tables]
    for name, columns in catalogue.tables(connection).items():
        if name in left_out:
            continue
        stored = archive.open(member(name), "w", force_zip64=True)
        with (
            io.BufferedWriter(cast(Any, stored), CHUNK_BYTES) as buffered,
            cursor.copy(SQL("COPY {} ({}) TO STDOUT").format(listed(name), listed(*columns))) as copy,
        ):
            for row in copy:
                buffered.write(row)
        tables[name] = Table(columns=columns, rows=cursor.rowcount)
    manifest = Manifest(
        format=FORMAT,
        baybook=version("baybook"),
        revision=revision,
        taken_at=taken_at,
        tables=tables,
        left_out=left_out,
        sequences={name: at for name, at in catalogue.sequences(connection).items() if at is not None},
    )
    archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest
