"""The two ways to run the service, on the loopback address and in a folder of their own."""

import os
import secrets
import signal
import socket
import subprocess
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import psycopg

from app.operations.servers import embedded, server_programs
from app.operations.servers.data_folder import DataFolder
from app.operations.servers.supervisor import Child, own_command, running

LOOPBACK = "127.0.0.1"


@dataclass
class Service:
    """`children` are what the drill started itself, and starts again as a container engine would."""

    children: list[Child]
    ports: list[int]
    database_url: str
    environment: dict[str, str]
    superuser_url: str
    replicas: "Replicas | None" = None

    def admin_key(self) -> str:
        command = own_command("admin-key")
        return subprocess.check_output(command, env=os.environ | self.environment, text=True).strip()

    def processes(self, role: str, under: str | None = None) -> list[psutil.Process]:
        """Only ever our own children and their descendants."""
        found = []
        for child in self.children:
            if under in (None, child.name) and child.process and child.process.poll() is None:
                top = psutil.Process(child.process.pid)
                for process in top, *top.children(recursive=True):
                    with suppress(psutil.Error):
                        if process.status() != psutil.STATUS_ZOMBIE and _role(process) == role:
                            found.append(process)
        return found

    def child(self, name: str) -> Child:
        return next(child for child in self.children if child.name == name)

    def restart_the_dead(self) -> list[str]:
        """Returns those that nobody killed."""
        unexplained = []
        for child in self.children:
            if child.process and (status := child.process.poll()) is not None:
                if status != -signal.SIGKILL:
                    unexplained.append(f"{child.name} ended with status {status}")
                child.start()
        return unexplained


@dataclass
class Replicas:
    """Postgres has two ports, and each failover moves it to the other, and to a new folder."""

    ports: list[int]
    password: str
    # What a program needs before it to run as Postgres's user, and the folder of the programs.
    prefix: list[str]
    programs: Path

    def command(self, cluster: Path, port: int) -> list[str]:
        options = ["-D", str(cluster), "-h", LOOPBACK, "-p", str(port), "-k", "", "-c", "max_connections=200"]
        return [*self.prefix, str(self.programs / "postgres"), *options]

    def url(self, user: str, *ports: int) -> str:
        hosts = ",".join(f"{LOOPBACK}:{port}" for port in ports or self.ports)
        return f"postgresql://{user}:{self.password}@{hosts}/city" + "?target_session_attrs=primary" * (
            not ports
        )


def _role(process: psutil.Process) -> str:
    name, command, parent = process.name(), process.cmdline(), process.parent()
    if name == "postgres":
        return "backend" if parent and parent.name() == name else name
    if name in server_programs.BROKERS:
        return "valkey-server"
    if "app.cli" not in command:
        return name
    part = command[command.index("app.cli") + 1]
    if "--queue" in command:
        return f"{command[-1]} {'process' if parent and parent.cmdline() == command else 'worker'}"
    return "supervisor" if part in ("serve", "worker") else part


def _port(stack: ExitStack) -> int:
    """Kept bound, so that nobody else is given it while its server is dead."""
    holder = stack.enter_context(socket.socket())
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    holder.bind((LOOPBACK, 0))
    return holder.getsockname()[1]


def _environment(folder: Path, **settings: object) -> dict[str, str]:
    """The caller's own settings are blanked, since they may name real servers."""
    settings = {"data_dir": folder, "rate_limit": 0, "webhook_allow_private": True} | settings
    # With one solving process to a worker, the drill can tell which one holds a run.
    settings |= {"solve_processes": 1, "solve_seconds": 1}
    blanks = {name: "" for name in os.environ if name.startswith("BAYBOOK_")}
    return blanks | {f"BAYBOOK_{name.upper()}": str(value) for name, value in settings.items()}


def _part(name: str, logs: Path, environment: dict[str, str], *arguments: object) -> Child:
    command, named = own_command(*map(str, arguments)), environment | {"PGAPPNAME": name}
    return Child(name, command, stop_seconds=20, environment=named, log_file=logs / f"{name}.log")


def serve(stack: ExitStack, path: Path, **settings: object) -> Service:
    """`baybook serve`, which restarts its own children."""
    folder, port = DataFolder(path), _port(stack)
    environment = _environment(folder.path, **settings)
    child = _part("serve", folder.path, environment, "serve", "--port", port)
    stack.enter_context(running(child))
    child.wait_until(lambda: embedded.postgres_answers(folder.sockets))
    url = embedded.database_url(folder.sockets)
    return Service([child], [port], url, environment, url)


def deployment(stack: ExitStack, path: Path, **settings: object) -> Service:
    """Two of each part, with Postgres and Valkey over TCP behind passwords."""
    folder, password = DataFolder(path), secrets.token_hex(16)
    postgres, replicas = _postgres(stack, folder, password)
    database_url = replicas.url("city")
    port = _port(stack)
    options = ["--bind", LOOPBACK, "--port", str(port), "--requirepass", password, "--save", ""]
    valkey = Child(
        "valkey",
        [str(server_programs.broker()), *options, "--dir", str(folder.path)],
        environment={"LC_ALL": "C"},
        log_file=folder.path / "valkey.log",
    )
    stack.enter_context(running(valkey))
    urls = {"database_url": database_url, "broker_url": f"redis://:{password}@{LOOPBACK}:{port}/0"}
    environment, ports = _environment(folder.path, **urls, **settings), [_port(stack), _port(stack)]
    subprocess.run(own_command("migrate"), env=os.environ | environment, check=True, stdout=subprocess.PIPE)
    parts = [
        _part(f"{command[0]}-{number}", folder.path, environment, *command)
        for number, api_port in enumerate(ports, 1)
        for command in (("api", "--port", api_port), ("worker",), ("scheduler",))
    ]
    stack.enter_context(running(*parts))
    return Service(
        [postgres, valkey, *parts], ports, database_url, environment, replicas.url(embedded.USER), replicas
    )


def _postgres(stack: ExitStack, folder: DataFolder, password: str) -> tuple[Child, Replicas]:
    """The embedded program, started a second time for a user who owns one database and no more."""
    sockets = stack.enter_context(folder.private_sockets())
    with embedded.postgres(folder, sockets) as child, connect(embedded.database_url(sockets)) as db:
        db.execute(f"CREATE USER city PASSWORD '{password}'")
        db.execute(f"ALTER USER {embedded.USER} PASSWORD '{password}'")
        db.execute("CREATE DATABASE city OWNER city")
    rules = (f"host {database} all {LOOPBACK}/32 scram-sha-256\n" for database in ("city", "replication"))
    (folder.path / "postgres" / "pg_hba.conf").write_text("".join(rules))
    *prefix, program = child.command[: child.command.index("-D")]
    replicas = Replicas([_port(stack), _port(stack)], password, prefix, Path(program).parent)
    child.command = replicas.command(folder.path / "postgres", replicas.ports[0])
    stack.enter_context(running(child))
    child.wait_until(lambda: answers(replicas.url("city")))
    return child, replicas


def answers(url: str) -> bool:
    with suppress(psycopg.OperationalError), connect(url):
        return True
    return False


def connect(url: str) -> psycopg.Connection:
    return psycopg.connect(url.replace("+psycopg", "", 1), autocommit=True, connect_timeout=2)


SHAPES = {"deployment": deployment, "serve": serve}
