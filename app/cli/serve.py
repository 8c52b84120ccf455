"""`baybook serve`, the whole service in one command, and `baybook admin-key`."""

import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from app.cli.parts import DEFAULT_HOST, DEFAULT_PORT, Host, Port, claim_port, worker_children
from app.cli.terminal import say
from app.core.settings import SetupError, settings
from app.core.telemetry.logs import start_logging
from app.formats.plain_text import printable
from app.operations.servers.data_folder import DataFolder
from app.operations.servers.supervisor import (
    POLL_SECONDS,
    Child,
    own_command,
    running,
    until_signalled,
    watch,
)

DataDir = Annotated[
    Path | None, typer.Option(help="Where the embedded servers keep their data.", show_default="baybook-data")
]
# Time enough for a starting `serve` to recover its database after a crash.
WAIT_FOR_SERVE_SECONDS = 120


def _use(name: str, url: str) -> None:
    """For this process and its children."""
    os.environ[f"BAYBOOK_{name}_URL"] = url
    settings.cache_clear()


def _migrate() -> None:
    from app.core.db import schema
    from app.core.db.database import engine
    from app.operations import tables  # noqa: F401

    schema.migrate(engine())


def _start_servers(stack: ExitStack, folder: DataFolder) -> list[Child]:
    """Starts whichever of Postgres and Valkey the settings do not name."""
    from app.operations.servers import embedded

    if not stack.enter_context(folder.lock("serve")):
        raise SetupError(f"Another baybook is serving {folder.path}. Stop it, or choose another --data-dir.")
    # `admin-key` may have Postgres up for a moment.
    stack.enter_context(folder.lock("servers", wait=True))
    sockets, servers = stack.enter_context(folder.private_sockets()), []
    if settings().database_url is None:
        servers.append(stack.enter_context(embedded.postgres(folder, sockets)))
        _use("DATABASE", embedded.database_url(sockets))
    if settings().broker_url is None:
        servers.append(stack.enter_context(embedded.valkey(folder, sockets)))
        _use("BROKER", embedded.broker_url(sockets))
    return servers


def _is_listening(listener: socket.socket) -> bool:
    with socket.socket(listener.family) as probe:
        return probe.connect_ex(listener.getsockname()) == 0


def serve(
    demo: Annotated[
        bool, typer.Option("--demo", help="Fill a made-up district, and keep its vans going.")
    ] = False,
    data_dir: DataDir = None,
    host: Host = DEFAULT_HOST,
    port: Port = DEFAULT_PORT,
) -> None:
    """Migrate, then run the API, the workers and the scheduler until Ctrl-C.

    Postgres and Valkey are embedded, unless BAYBOOK_DATABASE_URL and BAYBOOK_BROKER_URL are set.
    """
    start_logging("serve")
    with until_signalled(), ExitStack() as stack:
        listener = stack.enter_context(claim_port(host, port))
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        servers, showing = [], None
        if not (settings().database_url and settings().broker_url):
            servers = _start_servers(stack, DataFolder(data_dir or settings().data_dir))
        # The workers write mail there, unless a mail server is set.
        os.environ["BAYBOOK_DATA_DIR"] = str((data_dir or settings().data_dir).resolve())
        _migrate()
        if demo:
            from app.cli.demo import Demo

            showing = Demo(DataFolder(data_dir or settings().data_dir), address)

        fd = listener.fileno()
        parts = [
            Child("The API", own_command("api", "--fd", str(fd)), pass_fds=[fd]),
            Child("The scheduler", own_command("scheduler")),
            *worker_children(),
        ]
        stack.enter_context(running(*parts))
        watch(servers + parts, lambda: _is_listening(listener))
        say(f"baybook is serving {address}. The API is described at {address}/docs. Ctrl-C stops it.")
        if showing:
            say("Allocating tomorrow. The first start takes a minute longer, to compile the solver.")
            watch(servers + parts, showing.is_allocated)
            showing.report()

        def keep_serving() -> bool:
            if showing:
                showing.keep_up()
            return False

        watch(servers + parts, keep_serving)


def admin_key(
    data_dir: DataDir = None,
    name: Annotated[str, typer.Option(help="What the list of keys calls it.")] = "From the command line",
) -> None:
    """Print a new admin key. Works whether or not `serve` is running."""
    from app.core.db.database import transaction
    from app.core.identity.audit import act_as, record
    from app.core.identity.auth import Role, issue_key

    with own_database(data_dir):
        with transaction() as db:
            key, secret = issue_key(db, Role.ADMIN, printable(name))
            act_as(db, "command line")
            record(db, "issue_key", key.id, {"role": key.role})
        typer.echo(secret)


@contextmanager
def any_database(data_dir: Path | None) -> Iterator[None]:
    """For a command that works whether or not `serve` is running. The schema is left as it is."""
    finished = False
    with until_signalled(), ExitStack() as stack:
        if settings().database_url is None:
            _reach_embedded_postgres(stack, DataFolder(data_dir or settings().data_dir))
        yield
        finished = True
    if not finished:
        raise typer.Abort


@contextmanager
def own_database(data_dir: Path | None) -> Iterator[None]:
    """The same, at this version's schema."""
    prepare = _migrate if settings().database_url is None else _require_migrated
    with any_database(data_dir):
        prepare()
        yield


def _require_migrated() -> None:
    from app.core.db.database import engine
    from app.core.db.schema import NOT_MIGRATED, is_migrated
    from app.operations import tables  # noqa: F401

    if not is_migrated(engine()):
        raise SetupError(NOT_MIGRATED)


def _reach_embedded_postgres(stack: ExitStack, folder: DataFolder) -> None:
    """That of a running `serve`, or else one started for the occasion."""
    from app.operations.servers import embedded

    give_up_at = time.monotonic() + WAIT_FOR_SERVE_SECONDS
    while not embedded.postgres_answers(folder.sockets):
        with ExitStack() as attempt:
            if attempt.enter_context(folder.lock("servers")):
                if not (folder.path / "postgres").exists():
                    say(f"Creating a new database in {folder.path}.", err=True)
                attempt.enter_context(
                    embedded.postgres(folder, attempt.enter_context(folder.private_sockets()))
                )
                stack.enter_context(attempt.pop_all())
        if time.monotonic() > give_up_at:
            raise SetupError(
                f"The server in {folder.path} has no embedded database up. Set BAYBOOK_DATABASE_URL."
            )
        time.sleep(POLL_SECONDS)
    _use("DATABASE", embedded.database_url(folder.sockets))
