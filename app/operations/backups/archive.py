"""A backup is a zip file: `manifest.json`, and each table in the text format of Postgres's COPY.

It holds no SQL, since the migrations make the schema. Unlike a pg_dump it needs no program that matches the
server's version, and goes into an older server as well as a newer one.
"""

import lzma
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from pydantic import BaseModel

from app.core.db.schema import known_revisions
from app.core.settings import SetupError

FORMAT = 1
MANIFEST = "manifest.json"
# All that zipfile and its decompressors raise on changed bytes.
_DAMAGE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, KeyError, OSError, RuntimeError, ValueError)
CHUNK_BYTES = 1 << 20


class Table(BaseModel):
    columns: list[str]
    rows: int


class Origin(BaseModel):
    """What every later format will have too."""

    format: int
    baybook: str
    revision: str


class Manifest(Origin):
    taken_at: datetime
    tables: dict[str, Table]
    sequences: dict[str, int]
    left_out: list[str] = []
    """Tables that somebody else added, and that baybook's user may not read."""

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


def member(table: str) -> str:
    return f"tables/{table}.tsv"


def chunks(archive: ZipFile, table: str) -> Iterator[bytes]:
    with archive.open(member(table)) as stored:
        while chunk := stored.read(CHUNK_BYTES):
            yield chunk


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """Reads all of it first, against its checksums and counts, so that a bad file is never begun on."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise SetupError(f"Cannot read {path}: {error.strerror}.") from None
    with file:
        try:
            archive = ZipFile(file)
            origin = Origin.model_validate_json(archive.read(MANIFEST))
            if origin.format > FORMAT or origin.revision not in known_revisions():
                raise SetupError(
                    f"{path} is from a newer baybook ({origin.baybook}, revision {origin.revision}). "
                    "Upgrade baybook to restore it."
                )
            manifest = Manifest.model_validate_json(archive.read(MANIFEST))
            for name, table in manifest.tables.items():
                if (rows := sum(chunk.count(b"\n") for chunk in chunks(archive, name))) != table.rows:
                    raise ValueError(f"{name} has {rows} rows of {table.rows}")
        except _DAMAGE as error:
            cause = str(error).partition("\n")[0].strip('"') or "it ends early"
            raise SetupError(f"{path} is damaged, or is not a baybook backup: {cause}.") from None
        yield archive, manifest
