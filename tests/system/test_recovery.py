"""What we ask of Postgres, Celery and kombu when things go wrong."""

import os
import socket
import ssl
import subprocess
import sys
import threading
from contextlib import suppress

import psutil
import pytest
import redis
import trustme

from app.core.db import schema
from app.core.db.database import connect
from app.operations.servers import embedded
from app.operations.servers.data_folder import DataFolder
from tests.support.clients import eventually, ok, refused
from tests.support.databases import new_database, opened
from tests.support.processes import admin_key, environment, free_port, one_line, run


@pytest.fixture
def migrated(sockets):
    schema.migrate(engine := connect(url := new_database(sockets)))
    engine.dispose()
    return url


def test_postgres_starts_whatever_a_power_cut_left(tmp_path):
    folder = DataFolder(tmp_path)
    pid_file = tmp_path / "postgres" / "postmaster.pid"
    with folder.private_sockets() as sockets, embedded.postgres(folder, sockets):
        _, rest = pid_file.read_text().split("\n", 1)
        assert not embedded._is_stale(pid_file)
        os.utime(pid_file, (0, 0))
        assert embedded._is_stale(pid_file), "written before the machine started"
    owner = pid_file.parent.stat().st_uid
    # After a restart, the number in the file may be that of any process.
    with subprocess.Popen(["sleep", "300"], user=owner if owner != os.geteuid() else None) as stranger:
        try:
            for left in f"{stranger.pid}\n{rest}", "", "\0" * 80:
                pid_file.write_text(left)
                os.chown(pid_file, owner, -1)
                (tmp_path / "sockets").symlink_to(tmp_path / "emptied at the restart")
                with folder.private_sockets() as sockets, embedded.postgres(folder, sockets) as child:
                    assert child.quick_deaths == 0
        finally:
            stranger.kill()


def test_postgres_waits_for_a_busy_process_of_the_start_before(tmp_path):
    folder = DataFolder(tmp_path)
    with folder.private_sockets() as sockets, embedded.postgres(folder, sockets) as child:
        with opened(embedded.database_url(sockets)) as db:
            straggler = psutil.Process(db.info.backend_pid)
            straggler.suspend()
            threading.Timer(2.5, straggler.resume).start()
            child.process.kill()
            child.wait_until(lambda: embedded.postgres_answers(sockets) and child.process.poll() is None)
        assert "still in use" not in (tmp_path / "postgres.log").read_text()


def test_a_newer_database_is_refused_by_every_part(start, sockets, migrated):
    urls, port = {"database_url": migrated, "broker_url": embedded.broker_url(sockets)}, free_port()
    key = {"Authorization": f"Bearer {admin_key(**urls)}"}
    http = start("api", "--port", port, **urls).client(port)
    ok(http.get("/v1/areas", headers=key))
    with opened(migrated) as db:
        db.execute("UPDATE alembic_version SET version_num = '9999'")

    refused(http.get("/readyz"), 503, "database_is_newer", "9999", "Upgrade baybook")
    eventually(lambda: http.get("/v1/areas", headers=key).status_code == 503)
    refused(http.patch("/v1/admin/city", json={"name": "Lost"}, headers=key), 503, "database_is_newer")
    for command in ["api", "--port", 0], ["worker"], ["scheduler"], ["migrate"]:
        one_line(run(*command, **urls), "newer baybook")
    with opened(migrated) as db:
        assert db.execute("SELECT name FROM city").fetchone() != ("Lost",)


def tick(**settings):
    command = [sys.executable, "-c", "from worker.scheduler import tick; tick()"]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=120)


def test_a_broker_that_never_answers_does_not_hang_the_scheduler(migrated):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        result = tick(database_url=migrated, broker_url=f"redis://127.0.0.1:{silent.getsockname()[1]}")
    assert "Timeout reading" in result.stderr


def test_a_brokers_certificate_is_checked(migrated):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    with context.wrap_socket(socket.create_server(("127.0.0.1", 0)), server_side=True) as unknown:

        def shake_hands():
            with suppress(OSError):
                unknown.accept()

        threading.Thread(target=shake_hands, daemon=True).start()
        result = tick(database_url=migrated, broker_url=f"rediss://127.0.0.1:{unknown.getsockname()[1]}")
    assert "CERTIFICATE_VERIFY_FAILED" in result.stderr


def test_tasks_do_not_pile_up_for_ever_while_no_worker_runs(migrated, sockets):
    with redis.Redis(unix_socket_path=str(sockets / "valkey.sock"), db=5) as broker:
        broker.lpush("solve", *range(10_050))
        url = f"{embedded.broker_url(sockets)}?virtual_host=5"
        assert tick(database_url=migrated, broker_url=url).returncode == 0
        assert (broker.llen("solve"), broker.lindex("solve", -1)) == (10_000, b"50")
