"""A Lagrangian bound. With a price on each minute of kerb, every request picks its start alone.

Any prices give a true bound. The volume algorithm (Barahona and Anbil, 2000) improves them without ever
listing the possible starts, so it also copes with days that are too large for the simplex method.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.allocation.arrays import DECLINED
from app.engine.allocation.goal import NO_LIMIT, Goal
from app.engine.toolkit.jit import Floats, Ints, kernel, signed, unsigned

# Rows of `rows`. After the minutes come two more entries: the limits on declines and on their weight.
PRICE, TRIAL, EXCESS, MEAN_EXCESS, CEILING, SCALE, SUMS = range(7)
# Rows of `choices`: a request's least priced cost, and running means of its start and of its being placed.
LEAST, MEAN_START, MEAN_PLACED = range(3)
BOUND, STEP, ROUNDS = range(3)

# The share of the newest choice in the running means. With it 300 rounds come within 1 % on busy days.
MEMORY = 0.05
# The first steps are taken even at a loss; with none, a third of the busy published days stayed at 0.
FORCED_ROUNDS = 10
IMPOSSIBLE = 1e18


def round_up(bound: float) -> int:
    """Costs are whole, so a bound rounds up. The margin is far above the rounding error of its sums."""
    return math.ceil(bound - 1e-6 - 1e-10 * abs(bound))


def headroom(bound: float, wanted: int) -> float:
    """The most that a start may add to `bound` in a plan that costs less than `wanted`."""
    return wanted - 1 - bound + 1e-6 + 1e-10 * abs(bound)


class _State(NamedTuple):
    rows: Floats
    choices: Floats
    scalars: Floats


class Prices:
    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        minutes = len(goal.day.free)
        rows = np.zeros((SUMS + 1, minutes + 2))
        rows[CEILING] = IMPOSSIBLE
        if goal.hires:
            rows[CEILING, :minutes] = goal.rates
        # A decline frees a whole stay, so its price must move that much faster than a minute's.
        rows[SCALE] = 1.0
        stay, weight = goal.day.stay.mean(), goal.day.weight.mean()
        rows[SCALE, -2] = stay if 0 < goal.max_declined < NO_LIMIT else 0.0
        rows[SCALE, -1] = stay / weight**2 if 0 < goal.max_declined_weight < NO_LIMIT else 0.0
        choices = np.zeros((MEAN_PLACED + 1, len(goal.day.stay)))
        self._state = _State(rows, choices, np.array([-IMPOSSIBLE, 0.1, 0.0]))

    @property
    def bound(self) -> float:
        return float(self._state.scalars[BOUND])

    @property
    def prices(self) -> Floats:
        """Of each minute, then of a decline and of a unit of declined weight."""
        return self._state.rows[PRICE, :]

    def improve(self, rounds: int, wanted: int) -> None:
        """Stops early once no cost below `wanted` is possible."""
        _improve(self._goal, self._state, rounds, wanted)

    def means(self) -> tuple[Floats, Floats]:
        """For each request, the sum of its starts and the share of it placed, in the averaged choices."""
        return self._state.choices[MEAN_START], self._state.choices[MEAN_PLACED]

    def candidates(self, wanted: int, most: int) -> tuple[Ints, Ints] | None:
        """Every (request, start) that a plan costing less than `wanted` can use; `None` if over `most`."""
        slack = headroom(self.bound, wanted)
        day = self._goal.day
        room = min(most, int(np.maximum(0, day.last - day.first + 1).sum()) + len(day.stay))
        owner, start = np.empty((2, room), dtype=np.int64)
        count = _list_candidates(self._goal, self._state, slack, owner, start)
        return None if count > room else (owner[:count].copy(), start[:count].copy())


@kernel
def _sum_prices(rows: Floats, row: int) -> None:
    rows[SUMS, 0] = 0.0
    for minute in range(rows.shape[1] - 2):
        rows[SUMS, minute + 1] = rows[SUMS, minute] + rows[row, minute]


@kernel
def _decline_cost(goal: Goal, rows: Floats, row: int, request: int) -> float:
    if goal.max_declined == 0:
        return IMPOSSIBLE
    return float(goal.per_decline[request] + rows[row, -2] + rows[row, -1] * goal.day.weight[request])


@kernel
def _cheapest(goal: Goal, sums: Floats, request: int, least: float) -> tuple[float, int]:
    """The least priced cost and its start, or `least` and `DECLINED` if no start is cheaper."""
    day = goal.day
    stay, first, last = day.stay[request], day.first[request], day.last[request]
    earliest, latest = day.earliest[request], day.latest[request]
    per_minute, per_move = float(goal.per_minute[request]), float(goal.per_move[request])
    best = DECLINED
    for start in range(max(first, earliest), last + 1):
        own = per_move + per_minute * (start - latest) if start > latest else 0.0
        if own >= least:
            break
        if start + stay <= day.reach[unsigned(start)]:
            cost = own + sums[unsigned(start + stay)] - sums[unsigned(start)]
            if cost < least:
                least, best = cost, start
    for start in range(min(last, earliest - 1), first - 1, -1):
        own = per_move + per_minute * (earliest - start)
        if own >= least:
            break
        if start + stay <= day.reach[unsigned(start)]:
            cost = own + sums[unsigned(start + stay)] - sums[unsigned(start)]
            if cost < least:
                least, best = cost, start
    return least, best


@kernel
def _improve(goal: Goal, state: _State, rounds: int, wanted: int) -> None:
    day, rows, choices, scalars = goal.day, state.rows, state.choices, state.scalars
    minutes = len(day.free)
    for _ in range(rounds):
        if scalars[BOUND] > wanted - 0.999:
            return
        length = 1e-9
        for row in range(minutes + 2):
            push = rows[MEAN_EXCESS, row]
            if rows[PRICE, row] > 0 if push < 0 else rows[PRICE, row] < rows[CEILING, row]:
                length += rows[SCALE, row] * push * push
        step = (
            scalars[STEP] * (1.05 * wanted - scalars[BOUND]) / max(length, 1e-3) if scalars[ROUNDS] else 0.0
        )
        for row in range(minutes + 2):
            trial = rows[PRICE, row] + step * rows[SCALE, row] * rows[MEAN_EXCESS, row]
            rows[TRIAL, row] = min(max(trial, 0.0), rows[CEILING, row])
            rows[EXCESS, row] = 0.0
        _sum_prices(rows, signed(TRIAL))

        scalars[ROUNDS] += 1
        share = max(MEMORY, 1 / scalars[ROUNDS])
        bound = 0.0
        for request in range(len(day.stay)):
            declined = _decline_cost(goal, rows, signed(TRIAL), request)
            cost, start = _cheapest(goal, rows[SUMS], request, declined)
            bound += cost
            if start == DECLINED:
                rows[EXCESS, minutes] += 1
                rows[EXCESS, minutes + 1] += day.weight[request]
            else:
                rows[EXCESS, start] += 1
                rows[EXCESS, start + day.stay[request]] -= 1
            choices[MEAN_START, request] += share * (max(start, 0) - choices[MEAN_START, request])
            choices[MEAN_PLACED, request] += share * ((start != DECLINED) - choices[MEAN_PLACED, request])

        parked = agreement = 0.0
        for row in range(minutes + 2):
            if row < minutes:
                parked += rows[EXCESS, row]
                used, room = parked, day.free[row]
            else:
                used = rows[EXCESS, row]
                room = goal.max_declined if row == minutes else goal.max_declined_weight
            bound -= rows[TRIAL, row] * room
            rows[MEAN_EXCESS, row] += share * (used - room - rows[MEAN_EXCESS, row])
            agreement += (rows[TRIAL, row] - rows[PRICE, row]) * (used - room)
        # With no prices all starts on time tie, and no small step gains. So leave that corner at a loss.
        if bound > scalars[BOUND] or scalars[ROUNDS] <= FORCED_ROUNDS:
            scalars[BOUND] = bound
            for row in range(minutes + 2):
                rows[PRICE, row] = rows[TRIAL, row]
            if agreement >= 0:
                scalars[STEP] = min(2.0, scalars[STEP] * 1.2)
        else:
            scalars[STEP] = max(1e-5, scalars[STEP] * 0.96)


@kernel
def _list_candidates(goal: Goal, state: _State, slack: float, owner: Ints, starts: Ints) -> int:
    day, rows = goal.day, state.rows
    _sum_prices(rows, signed(PRICE))
    sums = rows[SUMS]
    count = 0
    for request in range(len(day.stay)):
        stay = day.stay[request]
        declined = _decline_cost(goal, rows, signed(PRICE), request)
        most = _cheapest(goal, sums, request, declined)[0] + slack
        for start in range(day.first[request], day.last[request] + 1):
            shift = max(0, day.earliest[request] - start, start - day.latest[request])
            own = goal.per_minute[request] * shift + (goal.per_move[request] if shift else 0)
            if start + stay <= day.reach[start] and own + sums[start + stay] - sums[start] <= most:
                if count < len(owner):
                    owner[count], starts[count] = request, start
                count += 1
        if declined <= most:
            if count < len(owner):
                owner[count], starts[count] = request, DECLINED
            count += 1
    return count
