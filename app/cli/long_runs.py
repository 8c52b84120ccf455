"""What a long search needs on a terminal: progress on standard error, and a Ctrl-C that loses nothing."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic

import typer

from app.cli.terminal import say
from app.engine.allocation.problem import Progress
from app.formats.plain_text import counted, printable

INTERRUPTED = 130
# Most days are done before anyone starts to wonder.
QUIET_SECONDS = 1.0
REDRAW_SECONDS = 0.2
LOG_SECONDS = 5.0


@contextmanager
def stop_on_ctrl_c() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event; a second one interrupts as usual."""
    stop = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return

    def on_ctrl_c(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        stop.set()

    before = signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, before)


def exit_if_stopped(stop: threading.Event, files_left: int) -> None:
    if stop.is_set():
        rest = f" {counted(files_left, 'further file')} not started." if files_left else ""
        say(f"Interrupted: this is the best found so far.{rest}", err=True)
        raise typer.Exit(INTERRUPTED)


@dataclass(slots=True)
class Status:
    label: str
    limit: float | None
    latest: Progress | None = None

    def update(self, progress: Progress) -> None:
        self.latest = progress

    def text(self, elapsed: float) -> str:
        text = f"{elapsed:.0f} s" if self.limit is None else f"{elapsed:.0f} of {self.limit:g} s"
        if best := self.latest:
            text += f", best {best.value}, bound {best.bound}, {best.declined} declined"
        return text


@contextmanager
def progress_shown(label: str, limit: float | None) -> Iterator[Status]:
    """A bar on a terminal; in a log, a line now and then."""
    status, done = Status(printable(label), limit), threading.Event()
    show = _draw_bar if sys.stderr.isatty() else _log_lines
    thread = threading.Thread(target=show, args=(status, done, monotonic()), daemon=True)
    thread.start()
    try:
        yield status
    finally:
        done.set()
        thread.join()


def _log_lines(status: Status, done: threading.Event, began: float) -> None:
    while not done.wait(LOG_SECONDS):
        say(f"{status.label}: {status.text(monotonic() - began)}", err=True)


def _draw_bar(status: Status, done: threading.Event, began: float) -> None:
    if done.wait(QUIET_SECONDS):
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=20),
        progress.TextColumn("{task.fields[text]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task(status.label, total=status.limit, text="")
        while not done.wait(REDRAW_SECONDS):
            elapsed = monotonic() - began
            bar.update(task, completed=elapsed, text=status.text(elapsed), refresh=True)
