"""A real Postgres and a real Valkey, listening only on private sockets."""

import fcntl
import os
import pwd
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

from app.core.settings import SetupError
from app.operations.servers import server_programs
from app.operations.servers.data_folder import DataFolder
from app.operations.servers.supervisor import Child, running

USER = "baybook"


def database_url(sockets: Path) -> str:
    return f"postgresql+psycopg://{USER}@/postgres?host={sockets}&port=5432"


def broker_url(sockets: Path) -> str:
    return f"redis+socket://{sockets}/valkey.sock"


def postgres_answers(sockets: Path) -> bool:
    try:
        psycopg.connect(host=str(sockets), port=5432, user=USER, dbname="postgres", connect_timeout=2).close()
    except psycopg.OperationalError:
        return False
    return True


def _owner(folder: DataFolder, cluster: Path) -> tuple[int, int]:
    """Whom Postgres runs as, since it refuses to be root."""
    for path in cluster, folder.path:
        if path.exists() and (found := path.stat()).st_uid != 0:
            return found.st_uid, found.st_gid
    nobody = pwd.getpwnam("nobody")
    return nobody.pw_uid, nobody.pw_gid


def _run_as(uid: int, gid: int) -> list[str]:
    """The start of a command that root runs as another user.

    That user keeps the one right to pass through root's folders, where the data or the program may lie.
    The other way would be to open those folders to every user of the machine.
    """
    drop = ["setpriv", f"--reuid={uid}", f"--regid={gid}", "--clear-groups", "--pdeathsig=INT"]
    if shutil.which("setpriv"):
        # Containers mostly grant only the second of these.
        for right in "dac_read_search", "dac_override":
            keep = ["--securebits=+no_setuid_fixup", f"--inh-caps=-all,+{right}", f"--ambient-caps=+{right}"]
            if subprocess.run([*drop, *keep, "true"], capture_output=True).returncode == 0:
                return [*drop, *keep]
    raise SetupError(
        "Postgres refuses to run as root, and util-linux's setpriv cannot change user here. "
        "Run baybook as an ordinary user, or set BAYBOOK_DATABASE_URL."
    )


def _create(cluster: Path, prefix: list[str], owner: tuple[int, int] | None) -> None:
    """Built aside and renamed, so that an interrupted first start leaves no half of a cluster."""
    building = cluster.with_suffix(".new")
    shutil.rmtree(building, ignore_errors=True)
    building.mkdir(mode=0o700)
    if owner:
        os.chown(building, *owner)
    initdb = str(server_programs.newest_postgres() / "initdb")
    options = [f"--username={USER}", "--auth=trust", "--encoding=UTF8", "--locale=C"]
    done = subprocess.run(
        [*prefix, initdb, "-D", str(building), *options], capture_output=True, text=True, cwd="/"
    )
    if done.returncode:
        raise SetupError(f"Postgres could not set up {cluster}: {' '.join(done.stderr.split())}")
    building.rename(cluster)


def _program_for(cluster: Path) -> Path:
    try:
        version = int((cluster / "PG_VERSION").read_text())
    except (OSError, ValueError):
        raise SetupError(f"{cluster} is not a Postgres cluster that this user can open.") from None
    if programs := server_programs.postgres_of(version):
        return programs / "postgres"
    raise SetupError(
        f"{cluster} was made by Postgres {version}. Install that version, or put it on the PATH."
    )


def _is_stale(pid_file: Path) -> bool:
    """Postgres will not start if a power cut left this file empty, or its number is now another process's."""
    try:
        booted = time.time() - time.clock_gettime(time.CLOCK_BOOTTIME)
        name = Path(f"/proc/{int(pid_file.read_bytes().split()[0])}/comm").read_text()
        return name != "postgres\n" or pid_file.stat().st_mtime < booted
    except (FileNotFoundError, ProcessLookupError, ValueError, IndexError):
        return True


@dataclass(kw_only=True)
class _Postgres(Child):
    cluster: Path

    def start(self) -> None:
        """Each of its processes inherits the lock, so this waits for the last one of the start before."""
        with self.cluster.with_suffix(".lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if sys.platform == "linux" and _is_stale(pid_file := self.cluster / "postmaster.pid"):
                pid_file.unlink(missing_ok=True)
            self.pass_fds = [lock.fileno()]
            super().start()


@contextmanager
def postgres(folder: DataFolder, sockets: Path) -> Iterator[Child]:
    """Run directly, not through pg_ctl, so that it stays our child and stops when we do."""
    cluster = folder.path / "postgres"
    owner = _owner(folder, cluster) if os.geteuid() == 0 else None
    prefix = _run_as(*owner) if owner else []
    if owner:
        os.chown(sockets, *owner)
    if not cluster.exists():
        _create(cluster, prefix, owner)
    options = ["-D", str(cluster), "-k", str(sockets), "-h", "", "-p", "5432", "-c", "max_connections=200"]
    # The details of an error can name a plate.
    options += ["-c", "log_error_verbosity=terse"]
    child = _Postgres(
        "Postgres",
        [*prefix, str(_program_for(cluster)), *options],
        cluster=cluster,
        stop_signal=signal.SIGINT,
        orphan_signal=signal.SIGINT,
        stop_seconds=60,
        environment={"LC_ALL": "C"},
        log_file=folder.path / "postgres.log",
    )
    with running(child):
        child.wait_until(lambda: postgres_answers(sockets))
        yield child


@contextmanager
def valkey(folder: DataFolder, sockets: Path) -> Iterator[Child]:
    """Saves nothing: all work can be found again in Postgres."""
    path = str(sockets / "valkey.sock")
    options = [
        "--port",
        "0",
        "--unixsocket",
        path,
        "--unixsocketperm",
        "700",
        "--save",
        "",
        "--dir",
        str(sockets),
    ]
    child = Child(
        "Valkey",
        [str(server_programs.broker()), *options],
        environment={"LC_ALL": "C"},
        log_file=folder.path / "valkey.log",
    )

    def answers() -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(path) == 0

    with running(child):
        child.wait_until(answers)
        yield child
