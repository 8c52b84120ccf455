"""The database and the backup of each stored version open whole in this one."""

import json

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from app.backups import archive, restoring
from app.core.database import connect, engine

from app import tables
from app.core import clock, schema
from tests.compatibility import sample
from tests.support.clients import Carrier, refused
from tests.support.databases import VERSIONS, contents, new_database, sample_database


def within(old, new):
    """Whether `new` is `old`, perhaps with more fields."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(name in new and within(value, new[name]) for name, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(map(within, old, new))
    return old == new


@pytest.fixture
def use(configure, database_url):
    def switch_to(url):
        engine().dispose()
        configure(database_url=url)
        engine.cache_clear()

    yield switch_to
    switch_to(database_url)


@pytest.mark.parametrize("form", ["database", "backup"])
@pytest.mark.parametrize("stored", VERSIONS, ids=lambda folder: folder.name)
def test_it_opens_whole(stored, form, sockets, use, http, monkeypatch):
    url = sample_database(sockets, stored)
    before = contents(url)
    if form == "database":
        schema.migrate(own := connect(url))
    else:
        own = connect(url := new_database(sockets))
        with archive.opened(stored / "backup.zip") as backup:
            restoring.restore(own, *backup)

    with own.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
    own.dispose()
    after = contents(url)
    del before["alembic_version"]
    for name, rows in before.items():
        assert len(after[name]) == len(rows), name
        assert all(any(within(row, kept) for kept in after[name]) for row in rows), name

    use(url)
    monkeypatch.setattr(clock, "source", lambda: sample.NOW)
    shown = json.loads((stored / "lists.json").read_text())
    now_shown = sample.lists(http, shown["keys"])
    assert [name for name, items in shown["lists"].items() if not within(items, now_shown.get(name))] == []
    carrier = Carrier(http, shown["keys"]["carrier"], sample.TOMORROW)
    refused(carrier.try_booking("BRIDGE", "10:00"), 409, "area_full")
    carrier.book("BRIDGE", "10:20")
