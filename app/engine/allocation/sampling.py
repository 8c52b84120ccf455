"""Annealing for `hire`, where every set of starts is a plan: redraw each start by its Boltzmann weight."""

import math

import numpy as np

from app.engine.allocation.goal import Goal, count_overlaps
from app.engine.toolkit.jit import Floats, Ints, kernel

COST, BEST, TURN = range(3)


class Sampler:
    """One cooling run from `guess`. Every request must have an allowed start."""

    def __init__(self, goal: Goal, guess: Ints, seed: int) -> None:
        day = goal.day
        self._goal = goal
        self._random = np.random.default_rng(seed)
        guess = np.clip(guess, day.first, day.last)
        self._starts = np.where(guess + day.stay <= day.reach[guess], guess, day.first)
        self._best = self._starts.copy()
        self._spare = day.free - count_overlaps(self._starts, self._starts + day.stay, len(day.free))
        cost = goal.cost(self._starts)
        self._totals = np.array([cost, cost, 0], dtype=np.int64)

    def run(self, moves: int, hot: float, cold: float, enough: int) -> None:
        draws, scratch = self._random.random(moves), np.empty((2, len(self._spare)))
        _sample(
            self._goal, self._starts, self._best, self._spare, self._totals, draws, scratch, hot, cold, enough
        )

    @property
    def cost(self) -> int:
        return int(self._totals[BEST])

    @property
    def plan(self) -> Ints:
        return self._best.copy()


@kernel
def _sample(
    goal: Goal,
    starts: Ints,
    best: Ints,
    spare: Ints,
    totals: Ints,
    draws: Floats,
    scratch: Floats,
    hot: float,
    cold: float,
    enough: int,
) -> None:
    day, sums, weights = goal.day, scratch[0], scratch[1]
    for move in range(len(draws)):
        if totals[BEST] <= enough:
            return
        request = totals[TURN] = (totals[TURN] + 1) % len(starts)
        stay, first, last, old = day.stay[request], day.first[request], day.last[request], starts[request]
        for minute in range(old, old + stay):
            spare[minute] += 1
        sums[first] = 0.0
        for minute in range(first, last + stay):
            sums[minute + 1] = sums[minute] + (goal.rates[minute] if spare[minute] <= 0 else 0)
        least = 1e30
        for start in range(first, last + 1):
            weights[start] = sums[start + stay] - sums[start] if start + stay <= day.reach[start] else 1e30
            least = min(least, weights[start])
        temperature, total = hot + (cold - hot) * move / len(draws), 0.0
        for start in range(first, last + 1):
            loss = (weights[start] - least) / temperature
            total += 1.0 if loss == 0 else math.exp(-loss) if loss < 12 else 0.0
            weights[start] = total
        new = first
        while new < last and weights[new] <= draws[move] * total:
            new += 1
        starts[request] = new
        for minute in range(new, new + stay):
            spare[minute] -= 1
        totals[COST] += int(sums[new + stay] - sums[new] - sums[old + stay] + sums[old])
        if totals[COST] < totals[BEST]:
            totals[BEST] = totals[COST]
            for other in range(len(starts)):
                best[other] = starts[other]
