"""The API in this process, on real Postgres, with a clock that the test sets.

It is noon in Paris on Monday 15 March 2027, and the clients' usual date is the next day.
"""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from fastapi.testclient import TestClient
from sqlalchemy import text

from app.api import create_api
from app.booking.allocations import running, schedule
from app.core.db import schema
from app.core.db.database import engine, in_transaction, transaction
from app.core.identity.auth import Role, issue_key
from app.core.settings import settings
from app.core.time import clock
from app.operations import tables
from tests.support.clients import Council
from tests.support.databases import new_database


class Clock:
    def set(self, paris_time):
        self.now = datetime.fromisoformat(paris_time).replace(tzinfo=ZoneInfo("Europe/Paris")).astimezone(UTC)

    def advance(self, **duration):
        self.now += timedelta(**duration)


@pytest.fixture(scope="session")
def database_url(sockets):
    return new_database(sockets)


@pytest.fixture(scope="session")
def http():
    with TestClient(create_api()) as client:
        yield client


@pytest.fixture
def configure(monkeypatch):
    def change(**values):
        for name, value in values.items():
            monkeypatch.setenv(f"BAYBOOK_{name.upper()}", str(value))
        settings.cache_clear()

    yield change
    settings.cache_clear()


@pytest.fixture
def wipe(database_url, configure):
    """Empties the database, and returns a new admin key."""
    configure(database_url=database_url, rate_limit=0)
    if not schema.is_migrated(engine()):
        schema.migrate(engine())

    def start_afresh():
        with transaction() as db:
            # With triggers off, the order of the tables does not matter, and the audit trail can go too.
            db.execute(text("SET LOCAL session_replication_role = replica"))
            db.execute(text("; ".join(f"DELETE FROM {table}" for table in tables.metadata.tables)))
            db.execute(text("INSERT INTO city (id, time_zone) VALUES (1, 'Europe/Paris')"))
            return issue_key(db, Role.ADMIN, "Tests")[1]

    return start_afresh


@pytest.fixture
def admin_key(wipe, time):
    return wipe()


@pytest.fixture
def time(monkeypatch):
    wall = Clock()
    wall.set("2027-03-15T12:00")
    monkeypatch.setattr(clock, "source", lambda: wall.now)
    return wall


@pytest.fixture
def council(http, admin_key):
    return Council(http, admin_key, "2027-03-16")


@pytest.fixture
def warden(council):
    return council.warden()


@pytest.fixture
def carrier(council):
    return council.carrier()


@pytest.fixture
def rival(council):
    return council.carrier()


@pytest.fixture
def work():
    """Does what the scheduler and a worker would do now. `tests/system` runs the real ones."""

    def until_idle():
        in_transaction(schedule.start_due_days)
        while run_ids := in_transaction(schedule.runs_to_dispatch):
            for run_id in run_ids:
                running.execute(run_id)

    return until_idle


@pytest.fixture
def night(time, work):
    def pass_the_cutoff():
        time.set("2027-03-15T22:00")
        work()

    return pass_the_cutoff


@pytest.fixture
def allocate(council, work):
    """Has the council allocate its usual date, and returns the first area's outcome."""

    def now(**order):
        started = council.start_allocation(**order)
        work()
        finished = council.allocation(started)
        assert finished["status"] == "done", finished
        return finished["areas"][0]

    return now
