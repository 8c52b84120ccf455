"""Child processes that are started again when they die, and never outlive their parent."""

import ctypes
import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType

from app.core.settings import SetupError

log = logging.getLogger(__name__)

POLL_SECONDS = 0.1
RESTART_SECONDS = 1
# A child that dies this many times in a row, each within the seconds below, is not going to work.
QUICK_DEATHS, QUICK_SECONDS = 10, 5
_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


class Stopped(BaseException):
    """SIGTERM, SIGHUP or Ctrl-C has come."""


@contextmanager
def until_signalled() -> Iterator[None]:
    """The first signal unwinds the block. Later ones are ignored, so that cleaning up can finish."""
    watched = [signal.SIGTERM, signal.SIGINT]
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:
        watched.append(signal.SIGHUP)

    def unwind(number: int, frame: FrameType | None) -> None:
        for each in watched:
            signal.signal(each, signal.SIG_IGN)
        raise Stopped

    for each in watched:
        signal.signal(each, unwind)
    with suppress(Stopped):
        yield


def own_command(*arguments: str) -> list[str]:
    """With -P, somebody's `app.py` in the current folder is not mistaken for ours."""
    return [sys.executable, "-P", "-m", "app.cli", *arguments]


@dataclass
class Child:
    """Runs in a session of its own, so that Ctrl-C reaches only the parent, which stops things in order."""

    name: str
    command: Sequence[str]
    stop_signal: signal.Signals = signal.SIGTERM
    stop_seconds: float = 5
    environment: Mapping[str, str] = field(default_factory=dict)
    log_file: Path | None = None
    pass_fds: Sequence[int] = ()
    # With its parent killed, nobody is left to end a child that hangs while it stops.
    orphan_signal: signal.Signals = signal.SIGKILL
    process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    started: float = field(default=0, init=False)
    quick_deaths: int = field(default=0, init=False)

    def start(self) -> None:
        with self.log_file.open("ab") if self.log_file else nullcontext() as output:
            self.process = subprocess.Popen(
                self.command,
                env={**os.environ, **self.environment},
                cwd="/" if self.log_file else None,
                stdin=subprocess.DEVNULL,
                # Our own parts log to standard error. On standard output, Celery talks of Ctrl-C.
                stdout=output or subprocess.DEVNULL,
                stderr=output,
                pass_fds=self.pass_fds,
                start_new_session=True,
                preexec_fn=self._stop_with_parent,
            )
        self.started = time.monotonic()

    def _stop_with_parent(self) -> None:
        if _prctl:
            _prctl(_PR_SET_PDEATHSIG, int(self.orphan_signal))

    def revive(self) -> None:
        if self.process is None or self.process.poll() is None:
            return
        self._kill_group()
        self.quick_deaths = self.quick_deaths + 1 if time.monotonic() - self.started < QUICK_SECONDS else 0
        if self.quick_deaths >= QUICK_DEATHS:
            where = f"in {self.log_file}" if self.log_file else "above"
            raise SetupError(f"{self.name} keeps stopping. Its last words are {where}.")
        log.warning("%s ended with status %d; starting it again", self.name, self.process.returncode)
        time.sleep(RESTART_SECONDS)
        self.start()

    def wait_until(self, ready: Callable[[], bool]) -> None:
        while not ready():
            self.revive()
            time.sleep(POLL_SECONDS / 2)

    def ask_to_stop(self) -> None:
        if self.process:
            self.process.send_signal(self.stop_signal)

    def finish(self, asked_at: float) -> None:
        if self.process:
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(max(0, asked_at + self.stop_seconds - time.monotonic()))
            self._kill_group()

    def _kill_group(self) -> None:
        if self.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()


@contextmanager
def running(*children: Child) -> Iterator[None]:
    try:
        for child in children:
            child.start()
        yield
    finally:
        asked_at = time.monotonic()
        for child in children:
            child.ask_to_stop()
        for child in children:
            child.finish(asked_at)


def watch(children: Sequence[Child], done: Callable[[], bool]) -> None:
    while not done():
        for child in children:
            child.revive()
        time.sleep(POLL_SECONDS)
