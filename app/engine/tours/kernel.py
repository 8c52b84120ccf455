"""How the planner's inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, to run without the GIL, so that a long plan holds up no other thread.

    Numba checks only a kernel's own file before it trusts the cache, so kernels call none in other files.
    """
    try:
        return cast(Function, numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:
        # Neither the package's folder nor the user's cache is writable: compile once a process.
        return cast(Function, numba.njit(nogil=True)(function))
