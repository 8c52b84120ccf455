"""How long a search may still run."""

import threading
import time


class Clock:
    def __init__(self, seconds: float, stop: threading.Event | None = None) -> None:
        self._began = time.perf_counter()
        self._seconds = seconds
        self._stop = stop

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def left(self) -> float:
        if self._stop is not None and self._stop.is_set():
            return 0.0
        return max(0.0, self._seconds - self.elapsed)

    @property
    def over(self) -> bool:
        return self.left <= 0
