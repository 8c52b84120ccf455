"""The folder of the embedded servers: who holds it, and where their sockets are."""

import fcntl
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from app.core.settings import SetupError

# A socket's whole path has about 100 bytes, and passes through URLs and Postgres's list syntax.
_FIT_FOR_SOCKETS = re.compile(r"[\w/.-]{1,80}", re.ASCII)


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.expanduser().resolve()
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise self._unusable(error) from None

    def _unusable(self, error: OSError) -> SetupError:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        return SetupError(f"{self.path} cannot be the data folder: {cause}. Choose another with --data-dir.")

    @contextmanager
    def lock(self, name: str, *, wait: bool = False) -> Iterator[bool]:
        """Yields whether we have it. The system frees it when we end, however that happens."""
        try:
            file = (self.path / f"{name}.lock").open("a")
        except OSError as error:
            raise self._unusable(error) from None
        with file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            except BlockingIOError:
                ours = False
            else:
                ours = True
            yield ours

    @property
    def sockets(self) -> Path:
        return (self.path / "sockets").resolve()

    @contextmanager
    def private_sockets(self) -> Iterator[Path]:
        """A folder that only we can enter. Where our own path will not do, `sockets` links to a short one."""
        entry = self.path / "sockets"
        self._remove_sockets()
        if _FIT_FOR_SOCKETS.fullmatch(str(entry)):
            entry.mkdir(mode=0o700)
        else:
            entry.symlink_to(tempfile.mkdtemp(prefix="baybook-", dir="/tmp"))
        try:
            yield self.sockets
        finally:
            self._remove_sockets()

    def _remove_sockets(self) -> None:
        entry, folder = self.path / "sockets", self.sockets
        for pattern in ".s.PGSQL.*", "valkey.sock":
            for leftover in folder.glob(pattern):
                leftover.unlink(missing_ok=True)
        if folder.is_dir():
            folder.rmdir()
        entry.unlink(missing_ok=True)
