"""Keeps the garbage collector from walking a long table again and again while it is being built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

_NEVER = 2**31 - 1
_putting_off = Lock()


@contextmanager
def full_collections_put_off() -> Iterator[None]:
    """Young garbage is still collected. A call that overlaps the first cannot prolong the wait."""
    if not _putting_off.acquire(blocking=False):
        yield
        return
    young, middle, full = gc.get_threshold()
    gc.set_threshold(young, middle, _NEVER)
    try:
        yield
    finally:
        gc.set_threshold(young, middle, full)
        _putting_off.release()
