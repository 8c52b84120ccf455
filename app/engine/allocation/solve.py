"""The engine's one entry."""

import functools
import threading
from collections.abc import Callable

import numpy as np

from app.engine.allocation.arrays import DECLINED, to_arrays, to_starts
from app.engine.allocation.cbc import solve_with_cbc
from app.engine.allocation.greedy import greedy_plan
from app.engine.allocation.problem import (
    DEFAULT_CAP,
    DEFAULT_SECONDS,
    Day,
    Method,
    Objective,
    Progress,
    Request,
    Result,
)
from app.engine.allocation.search import Clock, Search


def solve(
    day: Day,
    objective: Objective = Objective.TOTAL_SHIFT,
    *,
    seconds: float = DEFAULT_SECONDS,
    cap: int = DEFAULT_CAP,
    method: Method = Method.AUTO,
    seed: int = 0,
    cores: int = 1,
    stop: threading.Event | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The best checked plan found until it is proven, `seconds` have passed, or `stop` is set."""
    warm_up()
    clock = Clock(seconds, stop)
    arrays = to_arrays(day, objective, cap)
    plan = greedy_plan(arrays)
    if objective == Objective.HIRE:
        plan = np.where(arrays.first <= arrays.last, arrays.first, DECLINED)
    search = Search(day, objective, cap, clock, to_starts(plan), on_progress)
    if not search.proven and method != Method.HEURISTIC:
        solve_with_cbc(search, cores, seed)
    return search.result()


@functools.cache
def warm_up() -> None:
    """Load or compile the kernels."""
    greedy_plan(to_arrays(Day(1, (Request("a", 0, 0, 1),)), Objective.TOTAL_SHIFT, 0))
