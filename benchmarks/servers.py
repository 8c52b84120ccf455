"""Real servers for the benchmarks, in a temporary folder that goes when they stop."""

import socket
import tempfile
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
from sqlalchemy import text
from sqlalchemy.orm import Session

from app.access.keys.service import issue_key
from app.core.db import schema
from app.core.db.database import connect
from app.core.identity.auth import Role
from app.operations import tables  # noqa: F401
from app.operations.servers import embedded
from app.operations.servers.data_folder import DataFolder
from app.operations.servers.supervisor import Child, own_command, running
from tests.support.clients import Council

# In SQL, the id of a row made at `start`. Like the service's own ids, it sorts by time.
PAST_ID = """(
    lpad(to_hex((extract(epoch FROM start) * 1000)::bigint), 12, '0') || left(md5(random()::text), 20)
)::uuid"""


class Servers:
    def __init__(self, stack: ExitStack, *, broker: bool = False) -> None:
        self.folder = DataFolder(Path(stack.enter_context(tempfile.TemporaryDirectory(dir="."))))
        self.sockets = stack.enter_context(self.folder.private_sockets())
        stack.enter_context(embedded.postgres(self.folder, self.sockets))
        if broker:
            stack.enter_context(embedded.valkey(self.folder, self.sockets))

    def database(self, name: str) -> str:
        """The URL of a new, migrated database."""
        execute(embedded.database_url(self.sockets), f"CREATE DATABASE {name}")
        schema.migrate(connect(url := self.url_of(name)))
        return url

    def url_of(self, name: str) -> str:
        return embedded.database_url(self.sockets).replace("/postgres?", f"/{name}?")

    def workers(self, url: str, *commands: list[str], **settings: str) -> list[Child]:
        """Parts of the service for that database, each with one solving process."""
        settings |= {
            "DATABASE_URL": url,
            "BROKER_URL": embedded.broker_url(self.sockets),
            "DATA_DIR": str(self.folder.path),
        }
        settings |= {"SOLVE_PROCESSES": "1", "LOG_LEVEL": "error", "WEBHOOK_ALLOW_PRIVATE": "true"}
        environment = {f"BAYBOOK_{name}": value for name, value in settings.items()}
        return [
            Child(" ".join(command), own_command(*command), environment=environment) for command in commands
        ]

    def council(self, stack: ExitStack, name: str, workers: int = 1, *, pushing: bool = False) -> Council:
        """Starts a whole service on a new database. The client's usual date is the day after tomorrow."""
        url = self.database(name)
        with Session(connect(url)) as db, db.begin():
            key = issue_key(db, Role.ADMIN, "Benchmark")[1]
        port = serve(stack, url, own_command("api", "--port"))
        queues = ["solve"] * workers + ["push"] * pushing
        stack.enter_context(
            running(*self.workers(url, ["scheduler"], *(["worker", "--queue", queue] for queue in queues)))
        )
        http = stack.enter_context(httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=120))
        return Council(http, key, str(datetime.now(UTC).date() + timedelta(days=2)))


def execute(url: str, *statements: str) -> None:
    """Outside a transaction."""
    with connect(url).connect().execution_options(isolation_level="AUTOCOMMIT") as db:
        for statement in statements:
            db.execute(text(statement))


def serve(stack: ExitStack, url: str, command: list[str], rate_limit: int = 0) -> int:
    """Runs the command with a free port as its last argument, and returns that."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    environment = {"BAYBOOK_DATABASE_URL": url, "BAYBOOK_RATE_LIMIT": str(rate_limit)}
    environment["BAYBOOK_WEBHOOK_ALLOW_PRIVATE"] = "true"
    # Each call is logged, as in a deployment.
    log = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "server.log"
    child = Child("The server", [*command, str(port)], environment=environment, log_file=log)
    stack.enter_context(running(child))

    def listening() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    child.wait_until(listening)
    return port
