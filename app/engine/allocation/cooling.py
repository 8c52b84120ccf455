"""One run of annealing, from its first temperature to its last, a turn at a time."""

from typing import NamedTuple

import numpy as np

from app.engine.allocation.annealing import Annealer
from app.engine.allocation.goal import Goal
from app.engine.allocation.sampling import Sampler
from app.engine.toolkit.jit import Ints


class Heat(NamedTuple):
    hot: float
    warm: float
    cold: float


# In minutes of shift, and in minutes of overrun or hire where no shift is counted. When hot a loss of a
# minute is often accepted, and when cold almost never. Warm keeps the outline of a good order.
SHIFT_HEAT = Heat(hot=3.0, warm=1.0, cold=0.15)
OVERRUN_HEAT = Heat(hot=1.0, warm=0.6, cold=0.2)
# Roughly, as measured. A move that need not time its lanes is counted as a third of one.
MOVES_A_MICROSECOND = 1.5


class Cooling:
    """Starts from `guess`, leans towards costs below `wanted`, and ends early at a cost of `enough`."""

    def __init__(
        self,
        goal: Goal,
        guess: Ints,
        moves_each: int,
        seed: int,
        *,
        hot: bool,
        wanted: int,
        enough: int,
        dearest: float,
    ) -> None:
        self._chain = (
            Sampler(goal, guess, seed) if goal.hires else Annealer(goal, guess, seed, wanted, dearest)
        )
        timed = goal.per_minute.any()
        units = goal.per_minute if timed else goal.rates[goal.rates > 0]
        units = units if len(units) else np.ones(1, dtype=np.int64)
        heat = SHIFT_HEAT if timed else OVERRUN_HEAT
        self._first = float(units.mean()) * (heat.hot if hot else heat.warm)
        self._last = float(units.min()) * heat.cold
        self._moves, self._made = moves_each * len(guess), 0
        self._speed = MOVES_A_MICROSECOND * (1 if timed or goal.hires else 3)
        self._enough = enough

    @property
    def finished(self) -> bool:
        return self._made >= self._moves or self.cost <= self._enough

    @property
    def cost(self) -> int:
        return self._chain.cost

    @property
    def plan(self) -> Ints | None:
        return self._chain.plan

    def advance(self, microseconds: int) -> None:
        moves, before = min(int(microseconds * self._speed), self._moves - self._made), self._temperature()
        self._made += moves
        self._chain.run(moves, before, self._temperature(), self._enough)

    def _temperature(self) -> float:
        return float(self._first * (self._last / self._first) ** (self._made / self._moves))
