"""Runs the CBC program so that it can neither overrun nor leave anything behind."""

import contextlib
import logging
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from app.engine.toolkit.time_limit import Clock

log = logging.getLogger(__name__)

# CBC looks at its clock rarely, so it is asked to stop early enough to write its plan before it is killed.
SHARE_OF_TIME = 0.9
# Short against CBC's own start-up of about 10 ms.
POLL_SECONDS = 0.003

# `read` returns when the pipe from this process closes, which happens even if it is killed outright.
_WATCHDOG = 'read _; rm -rf -- "$1"; kill -s KILL 0'


@dataclass(frozen=True, slots=True)
class Answer:
    """What CBC claims. `finished` means that its search ran to the end, well inside its limit."""

    values: dict[str, float] | None
    objective: float | None
    relaxation: float | None
    finished: bool


def run_cbc(
    executable: str,
    write_model: Callable[[Path], object],
    clock: Clock,
    options: list[str],
    while_waiting: Callable[[], None],
) -> Answer | None:
    """CBC's answer, or `None` if it is missing, fails, or is still running when the clock runs out."""
    try:
        with _sandbox() as (folder, group):
            write_model(folder / "model.mps")
            limit = clock.left * SHARE_OF_TIME
            if limit <= 0:
                return None
            command = [executable, "model.mps", "-seconds", f"{min(limit, 1e8):.3f}", "-timeMode", "elapsed"]
            command += [*options, "-solve", "-solution", "plan.txt"]
            began = time.perf_counter()
            if not _run(command, folder, group, clock, while_waiting):
                return None
            return _read_answer(folder, in_time=time.perf_counter() - began < limit * SHARE_OF_TIME)
    except (OSError, ValueError, IndexError) as error:
        log.warning("CBC gave no answer: %s", error)
        return None


@contextlib.contextmanager
def _sandbox() -> Iterator[tuple[Path, int]]:
    """A folder and a process group, both of which end with the block or with this process."""
    folder = tempfile.mkdtemp(prefix="baybook-cbc-")
    try:
        command = ["/bin/sh", "-c", _WATCHDOG, "watchdog", folder]
        with subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        ) as watchdog:
            try:
                yield Path(folder), watchdog.pid
            finally:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(watchdog.pid, signal.SIGKILL)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _run(
    command: list[str], folder: Path, group: int, clock: Clock, while_waiting: Callable[[], None]
) -> bool:
    with (
        (folder / "log.txt").open("wb") as output,
        subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            process_group=group,
        ) as process,
    ):
        try:
            while process.poll() is None and not clock.over:
                while_waiting()
                time.sleep(POLL_SECONDS)
            if process.returncode:
                log.warning("CBC ended with status %d", process.returncode)
            return process.returncode == 0
        finally:
            process.kill()


def _read_answer(folder: Path, *, in_time: bool) -> Answer:
    output = (folder / "log.txt").read_text(errors="replace")
    headline, *rows = (folder / "plan.txt").read_text().splitlines()
    relaxed = re.search(r"Continuous objective value is (\S+)", output)
    relaxation = float(relaxed[1]) if relaxed else None
    uncut = in_time and not re.search("Stopped|Exiting on|Partial search", output)
    if headline.startswith(("Infeasible", "Integer infeasible")):
        return Answer(None, None, relaxation, finished=uncut)
    if "no integer solution" in headline:
        return Answer(None, None, relaxation, finished=False)
    cells = [row.removeprefix("**").split() for row in rows if row.strip()]
    values = {cell[1]: float(cell[2]) for cell in cells}
    finished = uncut and headline.startswith("Optimal") and "Optimal solution found" in output
    return Answer(values, float(headline.split()[-1]), relaxation, finished)
