"""Compiles the numeric kernels, and keeps them on disk wherever that is possible.

Numba notices a change only in a kernel's own file, so a kernel calls those of another file only within a
folder named `kernels`, which is cached as one. It may take constants from any file, so the cache is also
keyed on the release and on the constants in the kernel's reach.
"""

import os
import stat
import tempfile
import zlib
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

# In a kernel, `signed` stops Numba compiling a callee again for each constant argument, and `unsigned` spares
# an index the test for being negative.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)

# No fast math: with it, freshly compiled kernels round differently from cached ones, and plans differ.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


@numba.extending.intrinsic
def _in_any_order(_: Any, total: Any, term: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fadd(*values, flags=["reassoc"])

    return numba.float64(numba.float64, numba.float64), emit


summed = cast(Callable[[float, float], float], _in_any_order)
"""In a kernel's loop, `total = summed(total, term)` adds up in whichever order vectorises."""


def kernel(function: Function) -> Function:
    """Compile on first use. The result runs without the GIL and may not allocate arrays.

    Without allocation Numba needs no reference counts, which would cost more than the small loops do.
    """
    return compiled(function, **_OPTIONS)


def inner_kernel(function: Function) -> Function:
    """A kernel that only kernels call. Without an entry from Python, it compiles much sooner."""
    return compiled(function, **_OPTIONS, no_cpython_wrapper=True)


def compiled(function: Function, **options: Any) -> Function:
    try:
        return _cached(function, options)
    except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
        folder = _private_folder()
    if folder is None:
        return cast(Function, numba.njit(**options)(function))
    cast(Any, numba.config).CACHE_DIR = str(folder)
    return _cached(function, options)


@cache
def _release() -> str:
    return version("baybook")


@cache
def _shared_source(folder: Path) -> int:
    files = sorted(folder.glob("*.py")) if folder.name == "kernels" else []
    return zlib.crc32(b"".join(path.read_bytes() for path in files))


def _cached(function: Function, options: dict[str, Any]) -> Function:
    dispatcher: Any = numba.njit(cache=True, **options)(function)
    constants = sorted(
        (name, repr(value))
        for name, value in function.__globals__.items()
        if name.isupper() and isinstance(value, int | float | np.number)
    )
    # Numba has no public way to add to the stamp that it compares with the one on disk.
    if stored := getattr(getattr(dispatcher, "_cache", None), "_cache_file", None):
        stored._source_stamp = (
            stored._source_stamp,
            _release(),
            constants,
            _shared_source(Path(function.__code__.co_filename).parent),
        )
    return cast(Function, dispatcher)


def _private_folder() -> Path | None:
    """The cache holds code that gets run, so nobody else may be able to write to it."""
    try:
        folder = Path(tempfile.gettempdir()) / f"baybook-kernels-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return None
    private = stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077
    return folder if private and os.access(folder, os.W_OK) else None
