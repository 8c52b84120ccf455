"""The parts of the service as commands of their own: `api`, `worker`, `scheduler`, `migrate`, `health`."""

import errno
import signal
import socket
import threading
from enum import StrEnum
from typing import Annotated

import typer

from app.core.settings import SetupError, settings
from app.core.telemetry.logs import start_logging
from app.operations.servers.supervisor import Child, own_command, running, until_signalled, watch
from worker.queues import Queue

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]
DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 8000


class Part(StrEnum):
    WORKER = "worker"
    SCHEDULER = "scheduler"


def claim_port(host: str, port: int) -> socket.socket:
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except OSError as error:
        listener.close()
        if error.errno == errno.EADDRINUSE:
            raise SetupError(f"Port {port} on {host} is in use. Choose another with --port.") from None
        raise SetupError(f"Cannot listen on {host}:{port}: {error.strerror}.") from None
    # Until it listens, a socket with this option would share its port with another like it.
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 0)
    return listener


def _refuse_other_versions() -> None:
    from app.core.db.database import engine
    from app.core.db.schema import refuse_other_versions

    refuse_other_versions(engine())


def api(
    host: Host = DEFAULT_HOST,
    port: Port = DEFAULT_PORT,
    fd: Annotated[int | None, typer.Option(help="Listen on this inherited socket instead.")] = None,
) -> None:
    """Run the HTTP API. Needs BAYBOOK_DATABASE_URL."""
    settings().require("database_url")
    listener = claim_port(host, port) if fd is None else socket.socket(fileno=fd)
    start_logging("api")
    _refuse_other_versions()
    import uvicorn

    from app.api import create_api

    # Our own middleware reads the headers of a proxy, and logs each call.
    config = uvicorn.Config(
        create_api(),
        log_config=None,
        ws="none",
        timeout_graceful_shutdown=3,
        proxy_headers=False,
        access_log=False,
    )
    config.load()
    # Lets it listen although connections of an earlier start are still closing.
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    listener.listen()
    uvicorn.Server(config).run([listener])


def worker_children() -> list[Child]:
    # SIGQUIT is Celery's cold shutdown. A solve that it cuts short is taken up again at the next start.
    stops = {Queue.SOLVE: signal.SIGQUIT, Queue.PUSH: signal.SIGTERM, Queue.STUDY: signal.SIGQUIT}
    return [
        Child(f"The {queue} worker", own_command("worker", "--queue", queue), stops[queue], stop_seconds=3)
        for queue in Queue
    ]


def worker(
    queue: Annotated[Queue | None, typer.Option(help="Only this queue. All if left out.")] = None,
) -> None:
    """Run the Celery workers that allocate, send webhooks and run studies. Needs both URLs."""
    settings().require("database_url")
    settings().require("broker_url")
    start_logging(queue or "worker")
    _refuse_other_versions()
    if queue:
        from worker.consume import consume

        raise typer.Exit(consume(queue))
    children = worker_children()
    with until_signalled(), running(*children):
        watch(children, lambda: False)


def scheduler() -> None:
    """Run the scheduler, which starts the night and hands work to the workers. Needs both URLs."""
    settings().require("database_url")
    settings().require("broker_url")
    start_logging("scheduler")
    stop = threading.Event()
    for number in signal.SIGTERM, signal.SIGINT:
        signal.signal(number, lambda *_: stop.set())
    _refuse_other_versions()
    from worker.scheduler import run

    run(stop)


def migrate() -> None:
    """Bring the database's schema up to date. Needs BAYBOOK_DATABASE_URL."""
    from app.core.db import schema
    from app.core.db.database import engine

    schema.migrate(engine())
    typer.echo("The database is up to date.")


def health(part: Part) -> None:
    """Exit 0 if this machine's workers, or its scheduler, are at work. The API has /readyz instead."""
    from kombu.exceptions import OperationalError
    from redis import RedisError

    from worker.consume import workers_answer
    from worker.scheduler import is_ticking

    try:
        well = workers_answer(list(Queue)) if part is Part.WORKER else is_ticking()
    except (OperationalError, RedisError) as error:
        raise SetupError(f"The broker does not answer: {error}") from None
    if not well:
        raise SetupError(f"The {part} does not answer.")
