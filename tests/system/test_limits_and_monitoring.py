"""Real API processes with no broker, a database that refuses or hangs, and `baybook doctor`."""

import json
import socket
import threading
from contextlib import suppress

import pytest
from sqlalchemy import text
from sqlalchemy.orm import Session

from app.core.db import schema
from app.core.db.database import connect
from app.core.identity.auth import Role, issue_key
from app.operations import tables  # noqa: F401
from tests.support.clients import Client, at_once, eventually, ok, refused
from tests.support.databases import new_database
from tests.support.processes import council_at_noon, free_port, run


class Relay:
    """Stands between the API and Postgres. Its `state` is `up`, `hanging` or `refusing`."""

    def __init__(self, sockets):
        self.path, self.state, self.ends = str(sockets / ".s.PGSQL.5432"), "up", []
        self.listener = socket.create_server(("127.0.0.1", 0), backlog=200)
        self.port = self.listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self.listener.accept()[0]:
                if self.state == "refusing":
                    near.close()
                    continue
                far = socket.socket(socket.AF_UNIX)
                far.connect(self.path)
                self.ends += near, far
                for ends in (near, far), (far, near):
                    threading.Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                eventually(lambda: self.state != "hanging")
                target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)

    def refuse(self):
        self.state = "refusing"
        for end in self.ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


@pytest.fixture
def relay(sockets):
    yield (made := Relay(sockets))
    made.refuse()
    made.listener.shutdown(socket.SHUT_RDWR)
    made.listener.close()


@pytest.fixture
def url(sockets):
    schema.migrate(engine := connect(made := new_database(sockets)))
    engine.dispose()
    return made


def test_two_processes_share_limits_and_metrics_and_outlast_their_database(start, url, relay):
    relayed = f"{url.partition('?')[0]}?host=127.0.0.1&port={relay.port}"
    ports = free_port(), free_port()
    apis = [
        start("api", "--port", port, database_url=each, rate_limit=30, log_level="debug")
        for port, each in zip(ports, (relayed, url), strict=True)
    ]
    with Session(connect(url)) as db, db.begin():
        key = issue_key(db, Role.ADMIN, "Tests")[1]
    first, second = (api.client(port) for api, port in zip(apis, ports, strict=True))
    council = council_at_noon(first, key)
    area, carrier, flooding = council.area(spots=5), council.carrier(), council.carrier()
    carrier.book(area, "10:00", vehicle=carrier.vehicle("ZX987QW"))
    ok(council.get("/v1/enforcement/check", plate="ZX987QW", area=area))

    both = [Client(http, flooding.key) for http in (first, second)]
    seen = [both[number % 2].get("/v1/vehicles").status_code for number in range(32)]
    assert seen == [200] * 30 + [429] * 2
    scraper = Client(second, key)
    total = 'baybook_http_requests_total{method="GET",route="/v1/vehicles",status="200"} 30.0'
    eventually(lambda: total in scraper.get("/metrics").text, 20)

    for fail in relay.refuse, lambda: setattr(relay, "state", "hanging"):
        fail()
        # More calls than threads. Without an end to the wait, the client's own limit would fail this.
        calls = [lambda: carrier.try_booking(area, "11:00"), lambda: carrier.post("/v1/bookings", {})]
        for reply in at_once([*calls, *[lambda: first.get("/readyz")] * 50]):
            refused(reply, 503, "unavailable")
            assert reply.headers["retry-after"] == "2"
        for path in "/login", "/cds/curbs/zones":
            reply = first.get(path, headers={"Accept": "text/html, */*"})
            assert (reply.status_code, reply.headers["retry-after"]) == (503, "2")
        ok(first.get("/healthz"))
        relay.state = "up"
        eventually(lambda: first.get("/readyz").status_code == 200)
        assert len(carrier.all("/v1/bookings")) == 1

    log = apis[0].output()
    assert [secret for secret in ("ZX987QW", key, carrier.key) if secret in log] == []
    lines = [json.loads(line) for line in log.splitlines()]
    assert all(line["request_id"] for line in lines if "route" in line)
    assert any("has been silent" in line["message"] for line in lines)


def findings(*arguments, **settings):
    done = run("doctor", "--json", *arguments, **settings)
    found = [json.loads(line) for line in done.stdout.splitlines()]
    failed = {each["part"]: each["detail"] for each in found if each["verdict"] == "FAIL"}
    assert done.returncode == bool(failed), done.stderr
    assert "hunter2" not in done.stdout + done.stderr
    return failed, {each["part"] for each in found if each["verdict"] == "ok"}, done.stdout


def test_the_doctor_passes_sound_servers_and_finds_those_of_a_data_folder(servers, url):
    failed, passed, said = findings("--data-dir", servers.path, database_url=url, rate_limt=5)
    assert (failed, passed) == ({}, {"settings", "database", "migrations", "the night", "broker", "solver"})
    assert "Is it BAYBOOK_RATE_LIMIT?" in said and "No worker answers" in said


def test_the_doctor_names_each_fault_and_changes_nothing(url, tmp_path):
    with connect(url).begin() as db:
        db.execute(text("UPDATE alembic_version SET version_num = 'future'"))
    failed, _, _ = findings("--data-dir", tmp_path / "none", database_url=url)
    assert set(failed) == {"migrations", "broker"} and "newer baybook" in failed["migrations"]
    assert "no `baybook serve` is running" in failed["broker"] and not (tmp_path / "none").exists()

    failed, passed, said = findings(database_url="mysql://me:hunter2@db", trusted_proxies="proxy")
    assert (set(failed), passed) == ({"settings"}, set())
    assert "BAYBOOK_DATABASE_URL" in said and "BAYBOOK_TRUSTED_PROXIES" in said
