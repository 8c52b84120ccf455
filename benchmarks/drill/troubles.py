"""The faults that are more than a kill. Each touches only what the drill started, and mends it afterwards."""

import os
import random
import shutil
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import psutil
import psycopg

from app.operations.servers import embedded
from app.operations.servers.supervisor import Child
from benchmarks.drill.shapes import Service, answers, connect

Wait = Callable[[float], None]
"""Passes time, and starts again whatever has died."""

TROUBLE_SECONDS = 2
# Longer than the service waits for a lock that the stalled connection holds.
STALL_SECONDS = 6
CLOCK_OFF_SECONDS = 300
# No file may be written past its first page.
QUOTA_BYTES = 8192


def _ask(service: Service, wait: Wait, *statements: str) -> list[tuple[Any, ...]]:
    """As the superuser, once Postgres is up. Returns the rows of the last statement."""
    while True:
        with suppress(psycopg.OperationalError), connect(service.superuser_url) as db:
            *_, last = (db.execute(statement) for statement in statements)
            return last.fetchall() if last.description else []
        wait(0.1)


def _set(service: Service, wait: Wait, setting: str) -> None:
    _ask(service, wait, f"ALTER SYSTEM {setting}", "SELECT pg_reload_conf()")


def _kill(child: Child) -> None:
    """With its descendants."""
    assert child.process
    if child.process.poll() is None:
        top = psutil.Process(child.process.pid)
        for process in top, *top.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                process.kill()
    child.process.wait()


def read_only(service: Service, draw: random.Random, wait: Wait) -> None:
    _set(service, wait, "SET default_transaction_read_only = on")
    wait(TROUBLE_SECONDS)
    _set(service, wait, "RESET default_transaction_read_only")


def stalled_connection(service: Service, draw: random.Random, wait: Wait) -> None:
    """Its server process stands still, and the socket stays open. One in a transaction is preferred."""
    busiest = """SELECT pid FROM pg_stat_activity WHERE application_name ~ '^(api|worker|scheduler|serve)'
        ORDER BY xact_start IS NULL, state_change DESC"""
    while True:
        ours = {process.pid: process for process in service.processes("backend")}
        if found := [ours[pid] for (pid,) in _ask(service, wait, busiest) if pid in ours]:
            break
        wait(0.1)
    with suppress(psutil.NoSuchProcess):
        found[0].suspend()
        try:
            wait(STALL_SECONDS)
        finally:
            found[0].resume()


def wrong_clock(service: Service, draw: random.Random, wait: Wait) -> None:
    """A worker starts again with its clock ahead or behind, and keeps it so."""
    worker = service.child(f"worker-{draw.randint(1, 2)}")
    off = {"CLOCK_OFF_SECONDS": str(draw.choice([-1, 1]) * CLOCK_OFF_SECONDS)}
    worker.environment = {
        **worker.environment,
        **off,
        "PYTHONPATH": str(Path(__file__).with_name("wrong_clock")),
    }
    _kill(worker)


def full_disk(service: Service, draw: random.Random, wait: Wait) -> None:
    """Postgres gets a quota on the size of its files. Its next write to its log fails, and it stops.

    It stays down for a while, since it could not start on a full disk either.
    """
    assert service.replicas
    postgres = service.child("Postgres")
    _ask(service, wait, "SELECT 1")
    assert postgres.process
    top = psutil.Process(postgres.process.pid)
    for process in top, *top.children():
        limit = ["prlimit", f"--pid={process.pid}", f"--fsize={QUOTA_BYTES}"]
        subprocess.run([*service.replicas.prefix, *limit], capture_output=True, check=process is top)
    with suppress(psycopg.OperationalError, psycopg.InternalError), connect(service.superuser_url) as db:
        db.execute("SELECT pg_logical_emit_message(true, 'drill', repeat('x', %s))", [2 * QUOTA_BYTES])
        raise RuntimeError("The quota did not stop Postgres from writing.")
    time.sleep(TROUBLE_SECONDS)
    _kill(postgres)
    postgres.start()


def promoted_replica(service: Service, draw: random.Random, wait: Wait) -> None:
    """A synchronous standby is made, the primary is killed for good, and the standby takes over."""
    replicas, primary = service.replicas, service.child("Postgres")
    assert replicas
    ((old, port),) = _ask(service, wait, "SELECT current_setting('data_directory'), inet_server_port()")
    (new_port,) = set(replicas.ports) - {port}
    new, owner = Path(old).with_name(f"postgres-{new_port}"), Path(old).stat()
    new.mkdir(mode=0o700)
    os.chown(new, owner.st_uid, owner.st_gid)
    copy = [
        replicas.programs / "pg_basebackup",
        "--pgdata",
        new,
        "--dbname",
        replicas.url(embedded.USER, port),
    ]
    options = "--write-recovery-conf", "--checkpoint=fast", "--no-sync"
    subprocess.run([*replicas.prefix, *copy, *options], check=True, cwd="/")
    standby = replace(primary, command=replicas.command(new, new_port), cluster=new)
    standby.start()
    try:
        # From here on, no commit is acknowledged before the standby has it.
        _set(service, wait, "SET synchronous_standby_names = '*'")
        while _ask(service, wait, "SELECT sync_state FROM pg_stat_replication") != [("sync",)]:
            wait(0.1)
        wait(TROUBLE_SECONDS / 2)
        _ask(service, wait, "SELECT pg_logical_emit_message(true, 'drill', 'caught up')")
        standby.wait_until(lambda: answers(replicas.url(embedded.USER, new_port)))
    finally:
        _kill(primary)
        # The drill's Postgres is now this one, which it restarts and in the end stops.
        vars(primary).update(vars(standby))
    time.sleep(TROUBLE_SECONDS / 2)
    with connect(replicas.url(embedded.USER, new_port)) as db:
        db.execute("SELECT pg_promote()")
    shutil.rmtree(old)
