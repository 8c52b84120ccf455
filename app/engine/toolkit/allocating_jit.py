"""Compiles kernels that make arrays of their own, such as the tour planner's."""

from app.engine.toolkit.jit import Function, compiled


def kernel(function: Function) -> Function:
    """Compile on first use. The result runs without the GIL, so a long plan holds up no other thread."""
    return compiled(function, nogil=True)
