"""The ways in which a city's own Postgres, and its machines, differ from the embedded ones."""

from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import pytest

from app.core.db import session_state
from app.core.db.database import connect, engine
from app.core.settings import Settings
from app.core.time import clock
from tests.support.clients import ok, refused
from tests.support.databases import new_database, opened, sample_database
from tests.support.processes import free_port, one_line, run


def shown(url, *names):
    own = connect(Settings(database_url=url).database_url)
    with own.connect() as db:
        values = [db.exec_driver_sql(f"SHOW {name}").scalar() for name in names]
    own.dispose()
    return values


def test_a_urls_options_are_honoured_but_for_the_two_that_bookings_rely_on(database_url):
    options = quote("-c search_path=kerb -c lock_timeout=9s -c TimeZone=Europe/Paris")
    names = "search_path", "lock_timeout", "TimeZone", "jit"
    assert shown(f"{database_url}&options={options}", *names) == ["kerb", "9s", "UTC", "off"]


def test_of_two_hosts_the_one_that_answers_is_used(sockets):
    url = f"postgresql://baybook@127.0.0.1:{free_port()},{quote(str(sockets), safe='')}/postgres"
    assert shown(url, "lock_timeout") == ["5s"]
    assert Settings(database_url="postgres://u:p%2C@a,[::1]:5433/db?sslmode=require").database_url == (
        "postgresql+psycopg://u:p%2C@/db?host=a,::1&port=5432,5433&sslmode=require&target_session_attrs=primary"
    )


@pytest.mark.parametrize("make", [new_database, sample_database])
def test_migrating_as_somebody_else_is_one_line(sockets, make):
    with opened(url := make(sockets)) as db:
        db.execute(f"CREATE USER {(guest := f'guest_{db.info.dbname}')}")
        db.execute(f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {guest}")
    result = run("migrate", database_url=url.replace("baybook@", f"{guest}@"))
    one_line(result, "Nothing was migrated", "the user who owns")


def test_a_read_only_database_is_a_503_and_not_ready_until_it_takes_writes(
    http, council, carrier, database_url, monkeypatch
):
    monkeypatch.setattr(session_state, "RECONNECT_SECONDS", 0)
    area = council.area()
    with opened(database_url) as db:
        db.execute(f"ALTER DATABASE {db.info.dbname} SET default_transaction_read_only = on")
        try:
            engine().dispose()
            ok(carrier.get("/v1/bookings"))
            for reply in (
                carrier.try_booking(area, "10:00"),
                carrier.post("/v1/vehicles", {"plate": "A"}),
                http.get("/readyz"),
            ):
                refused(reply, 503, "unavailable", "read-only")
                assert reply.headers["retry-after"] == "2"
        finally:
            db.execute(f"ALTER DATABASE {db.info.dbname} RESET default_transaction_read_only")
    ok(http.get("/readyz"))
    carrier.book(area, "10:00")


@pytest.mark.parametrize("minutes", [-5, 5])
def test_a_machine_whose_clock_is_wrong_takes_the_databases_time(database_url, monkeypatch, minutes):
    monkeypatch.setattr(clock, "_correction", timedelta())
    monkeypatch.setattr(clock, "machine_time", lambda: datetime.now(UTC) + timedelta(minutes=minutes))
    shown(database_url)
    assert abs(clock.system_time() - datetime.now(UTC)) < timedelta(seconds=30)


def test_a_new_connection_is_taken_although_the_server_has_just_been_found_read_only(council, monkeypatch):
    monkeypatch.setattr(session_state, "_read_only_at", float("inf"))
    council.area()
