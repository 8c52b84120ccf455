"""The engine's one entry."""

import contextlib
import functools
import math
import random
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from app.engine.allocation.annealing import Annealer
from app.engine.allocation.arrays import DECLINED, to_arrays, to_starts
from app.engine.allocation.cbc import solve_with_cbc
from app.engine.allocation.descent import Resources, Steps, fit_on_time
from app.engine.allocation.goal import make_goal
from app.engine.allocation.greedy import greedy_plan
from app.engine.allocation.objectives import Planner
from app.engine.allocation.prices import Prices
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
from app.engine.allocation.sampling import Sampler
from app.engine.allocation.search import Search
from app.engine.allocation.simplex import Simplex
from app.engine.allocation.table import split
from app.engine.toolkit.time_limit import Clock

# The last part of the time goes to the later goals, if the proof of an earlier one is still running.
SHORTCUT_SHARE = 0.25

_warming = threading.Lock()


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
    """The best checked plan found until it is proven, `seconds` have passed, or `stop` is set.

    The same `seed` and `cores` give the same plan whenever the search ends before its limit. `on_progress`
    is called in the caller's thread, a few times a second and once at the end.
    """
    objective, method = Objective(objective), Method(method)
    if math.isnan(seconds) or seconds < 0:
        raise ValueError(f"seconds is {seconds}; it must be 0 or more")
    if cap < 0:
        raise ValueError(f"cap is {cap}; it must be 0 or more")
    if cores < 1:
        raise ValueError(f"cores is {cores}; it must be 1 or more")
    warm_up()

    clock = Clock(seconds, stop)
    arrays = to_arrays(day, objective, cap)
    plan = greedy_plan(arrays)
    if method != Method.CBC:
        plan = fit_on_time(arrays, plan, seed, clock)
    if objective == Objective.HIRE:
        plan = np.where((plan == DECLINED) & (arrays.first <= arrays.last), arrays.first, plan)
    search = Search(day, objective, cap, clock, to_starts(plan), on_progress)
    if method == Method.CBC:
        solve_with_cbc(search, cores, seed)
    elif not search.proven:
        with ThreadPoolExecutor(cores - 1) if cores > 1 else contextlib.nullcontext() as pool:
            resources = Resources(random.Random(seed), cores, pool)
            _improve(Planner(search, arrays, resources, exact=method == Method.AUTO), seconds)
    return search.result()


def _improve(planner: Planner, seconds: float) -> None:
    """Run the planner. If time runs short before its last goal, also run a search that skips the proofs.

    When that second search begins depends on the clock. So its plan is used only if the first one runs out of
    time, and a search that ends by itself stays repeatable.
    """
    search, steps = planner.search, planner.steps()
    if _run(steps, search, spare=SHORTCUT_SHARE * seconds if math.isfinite(seconds) else 0.0):
        return
    reserve, shortcut = planner.shortcut()
    _run(shortcut, reserve)
    if not _run(steps, search):
        search.offer(reserve.starts)
        search.least_value = max(search.least_value, reserve.least_value)


def _run(steps: Steps, search: Search, spare: float = 0.0) -> bool:
    """Take turns until only `spare` seconds are left. Returns whether the steps came to their end."""
    while search.clock.left > spare:
        try:
            next(steps)
        except StopIteration:
            return True
        search.report()
    return False


def warm_up() -> None:
    """Load or compile every kernel, so that no search pays for it. Calling it again costs nothing."""
    with _warming:
        _use_every_kernel()


@functools.cache
def _use_every_kernel() -> None:
    day = Day(1, (Request("a", 10, 12, 5), Request("b", 11, 13, 7), Request("c", 9, 14, 4)), open=((0, 40),))
    arrays = to_arrays(day, Objective.TOTAL_SHIFT, DEFAULT_CAP)
    plan = greedy_plan(arrays)
    goal = make_goal(arrays, per_minute=arrays.weight, max_declined=0)
    Annealer(goal, plan, 0, 1).run(1, 1.0, 1.0, 0)
    Sampler(goal._replace(rates=arrays.free), plan, 0).run(1, 1.0, 1.0, 0)
    prices = Prices(goal)
    prices.improve(1, goal.cost(plan))
    candidates = prices.candidates(goal.cost(plan), 1000)
    assert candidates is not None
    (part,) = split(goal, *candidates, plan, prices.prices)[1]
    simplex = Simplex(part.table, 0)
    simplex.solve(part.everything(), 0.0, 1)
    simplex.load(simplex.basis.copy(), 1)
