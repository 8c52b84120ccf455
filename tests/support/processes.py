"""baybook's commands as real processes."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import httpx
import psutil

from tests.support.clients import Council, eventually

BAYBOOK = str(Path(sys.executable).with_name("baybook"))


def environment(**settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("BAYBOOK_")}
    settings = {"rate_limit": 0} | settings
    return inherited | {f"BAYBOOK_{name.upper()}": str(value) for name, value in settings.items()}


def run(*arguments, **settings):
    command = [BAYBOOK, *map(str, arguments)]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=120)


def admin_key(folder=None, **settings):
    result = run("admin-key", *(["--data-dir", folder] if folder else []), **settings)
    assert result.returncode == 0, result.stderr
    (key,) = result.stdout.splitlines()
    return key


def one_line(result, *words):
    assert result.returncode != 0
    assert (result.stdout, len(result.stderr.splitlines())) == ("", 1), result.stderr
    assert [word for word in words if word not in result.stderr] == [], result.stderr


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def alive(processes):
    left = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                left.append(process)
    return left


class Process:
    def __init__(self, log, *arguments, cwd=None, prefix=(), program=BAYBOOK, **settings):
        self.log = log
        with log.open("wb") as output:
            command = [*prefix, program, *map(str, arguments)]
            self.popen = subprocess.Popen(
                command, env=environment(**settings), stdout=output, stderr=output, cwd=cwd
            )

    def output(self):
        return self.log.read_text()

    def family(self):
        return psutil.Process(self.popen.pid).children(recursive=True)

    def until(self, probe, seconds=180):
        def still_running():
            assert self.popen.poll() is None, self.output()
            with suppress(httpx.TransportError):
                return probe()

        return eventually(still_running, seconds)

    def client(self, port):
        http = httpx.Client(base_url=f"http://127.0.0.1:{port}", timeout=60, trust_env=False)
        self.until(lambda: http.get("/readyz").status_code == 200)
        return http

    def stop(self, how=signal.SIGTERM):
        self.popen.send_signal(how)
        return self.popen.wait(60)


def council_at_noon(http, key):
    """Puts the city in a zone where it is about noon, so that no test meets midnight or the cutoff."""
    now = datetime.now(UTC)
    ahead = 12 - now.hour
    council = Council(http, key, str((now + timedelta(days=1, hours=ahead)).date()))
    council.city(time_zone=f"Etc/GMT{-ahead:+}", cutoff="22:00")
    return council
