"""Improves a plan by solving one or two stretches of its day again, with all other requests held still.

Where shift limits and closures leave little room, annealing can hardly move, and this finds the plans.
"""

import numpy as np

from app.engine.allocation.arrays import DECLINED
from app.engine.allocation.forest import Forest
from app.engine.allocation.goal import Goal
from app.engine.toolkit.jit import Ints

# A slice that needs more turns than this was too large: several smaller ones gain more in that time.
PATIENCE = 5


class Slice:
    """Frees `size` requests of `plan`, to the starts that are still possible in `whole`."""

    def __init__(self, goal: Goal, whole: Forest, plan: Ints, size: int, seed: int) -> None:
        random = np.random.default_rng(seed)
        day = goal.day
        at = np.where(plan == DECLINED, random.integers(day.earliest, day.latest + 1), plan)
        # The second stretch lies where the first one's request would be, by the relaxation.
        starts, placed = whole.means()
        preferred = np.where(placed > 0.5, starts / np.maximum(placed, 0.5), at)
        pull = np.abs(preferred - at) + day.stay
        centre = random.choice(len(plan), p=pull / pull.sum())
        distance = np.minimum(np.abs(at - at[centre]), np.abs(at - preferred[centre]))
        # Those that could be in the stretch count as near, now and then.
        wanted_distance = np.abs(preferred - at[centre]) + day.stay
        distance = np.where(random.random(len(plan)) < 0.3, np.minimum(distance, wanted_distance), distance)
        freed = np.zeros(len(plan), dtype=np.bool_)
        freed[np.argsort((distance + day.stay) * random.uniform(0.5, 1, len(plan)))[:size]] = True
        owner, start = whole.survivors()
        candidates = owner[freed[owner]], start[freed[owner]]
        self._forest = Forest(goal, candidates, plan, whole.prices, goal.cost(plan), seed)
        self._turns = 0

    @property
    def solved(self) -> bool:
        return self._forest.bound >= self._forest.cost

    @property
    def finished(self) -> bool:
        return self.solved or self._turns >= PATIENCE

    @property
    def cost(self) -> int:
        return self._forest.cost

    @property
    def plan(self) -> Ints:
        return self._forest.plan

    def advance(self, microseconds: int) -> None:
        self._turns += 1
        for worker in self._forest.hand_out(1):
            worker.run(microseconds)
        self._forest.collect()
