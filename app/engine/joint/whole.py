"""Both steps in one call: the areas alone, then together. The service runs them as separate tasks."""

import time
from concurrent.futures import ThreadPoolExecutor

from app.engine.allocation import solve as single
from app.engine.allocation.problem import DEFAULT_SECONDS, Result
from app.engine.joint import solve as joint
from app.engine.joint.problem import Group, JointResult

ALONE_SHARE = 1 / 3


def solve_alone(group: Group, *, seconds: float, seed: int = 0, cores: int = 1) -> list[Result]:
    """What one area leaves of its share of the time goes to those after it."""
    single.warm_up()
    deadline = time.perf_counter() + seconds

    def solved(index: int) -> Result:
        area, share = group.areas[index], min(1, cores / (len(group.areas) - index))
        limit = max(0, deadline - time.perf_counter()) * share
        return single.solve(area.day, area.objective, seconds=limit, cap=area.cap, seed=seed)

    with ThreadPoolExecutor(cores) as pool:
        return list(pool.map(solved, range(len(group.areas))))


def solve_group(
    group: Group, *, seconds: float = DEFAULT_SECONDS, seed: int = 0, cores: int = 1
) -> JointResult:
    single.warm_up()
    joint.warm_up()
    deadline = time.perf_counter() + seconds
    alone = solve_alone(group, seconds=seconds * ALONE_SHARE, seed=seed, cores=cores)
    return joint.reconcile(
        group, alone, seconds=max(0, deadline - time.perf_counter()), seed=seed, cores=cores
    )
