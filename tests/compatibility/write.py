"""Stores this version's interface and a sample of its data, which every later version must still serve."""

import json
import os
import subprocess
import tempfile
from importlib.metadata import version
from pathlib import Path

from fastapi.testclient import TestClient

from app.api import create_api
from app.core.db import schema
from app.core.db.database import engine
from app.core.settings import settings
from app.core.time import clock
from app.operations.backups.saving import save
from app.operations.servers import embedded
from app.operations.servers.data_folder import DataFolder
from tests.compatibility import interface, names, sample
from tests.support.databases import PG_DUMP, STORED


def write(target, sockets):
    for name in [name for name in os.environ if name.startswith("BAYBOOK_")]:
        del os.environ[name]
    os.environ["BAYBOOK_DATABASE_URL"] = embedded.database_url(sockets)
    os.environ["BAYBOOK_BROKER_URL"] = embedded.broker_url(sockets)
    settings.cache_clear()
    clock.source = lambda: sample.NOW
    schema.migrate(engine())
    http = TestClient(create_api())
    keys = sample.fill(http)

    target.mkdir(parents=True, exist_ok=True)
    manifest = save(engine(), target / "backup.zip", replace=True)
    # With its schema, and by another program than ours, so that an edit to an old migration shows.
    source = [f"--host={sockets}", "--port=5432", f"--username={embedded.USER}", "postgres"]
    dump = subprocess.check_output([PG_DUMP, "--inserts", "--no-owner", "--restrict-key=sample", *source])
    # Two lines are for psql alone, and one needs Postgres 17.
    for line in b"\\restrict sample\n", b"\\unrestrict sample\n", b"SET transaction_timeout = 0;\n":
        dump = dump.replace(line, b"")
    (target / "sample.sql").write_bytes(dump)

    # Last, since reading some lists adds to the audit trail.
    lists = {"keys": keys, "lists": sample.lists(http, keys)}
    for name, document in (interface.today() | names.today() | {"lists": lists}).items():
        (target / f"{name}.json").write_text(json.dumps(document, indent=1) + "\n")

    print(f"Wrote {target.relative_to(STORED.parents[2])}, with {manifest.rows} rows.")
    if empty := [name for name, table in manifest.tables.items() if not table.rows]:
        print(f"Add rows to these in tests/compatibility/sample.py: {', '.join(empty)}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = DataFolder(Path(scratch))
        with folder.private_sockets() as sockets, embedded.postgres(folder, sockets):
            write(STORED / version("baybook"), sockets)
