"""The other programs that the manual has baybook work with. `scripts/programs` fetches them."""

import os
import pwd
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from app.operations.servers import embedded
from tests.support.clients import eventually

ROOT = Path(__file__).parents[2]
UNPACKED = ROOT / ".venv" / "programs"


def missing(what):
    why = f"{what} is not installed. Run scripts/programs, or install it."
    pytest.fail(why) if os.environ.get("CI") else pytest.skip(why)


def program(name):
    folders = [os.environ["PATH"], "/usr/sbin", UNPACKED / "usr/sbin", UNPACKED / "usr/bin"]
    return shutil.which(name, path=os.pathsep.join(map(str, folders))) or missing(name)


@contextmanager
def serving(command, log, ready, as_root=False):
    """Until the block ends. Most servers refuse to be root."""
    nobody = pwd.getpwnam("nobody")
    prefix = embedded._run_as(nobody.pw_uid, nobody.pw_gid) if os.geteuid() == 0 and not as_root else []
    libraries = os.pathsep.join(
        str(folder) for folder in (*UNPACKED.glob("lib/*-linux-gnu"), *UNPACKED.glob("usr/lib/*-linux-gnu"))
    )
    with log.open("wb") as output:
        environment = os.environ | ({"LD_LIBRARY_PATH": libraries} if libraries else {})
        server = subprocess.Popen(
            [*prefix, *map(str, command)], stdout=output, stderr=output, env=environment
        )
    try:
        eventually(lambda: server.poll() is not None or ready(), 60)
        assert server.poll() is None, log.read_text()
        yield server
    finally:
        server.terminate()
        server.wait(30)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
