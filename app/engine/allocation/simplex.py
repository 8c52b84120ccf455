"""A dual simplex method made for the time-indexed table.

A column covers consecutive rows, so against prefix sums its product with any vector is one subtraction.
The inverse of the basis is kept whole, in prefix sums, but only for the capacity rows: what it holds for a
request's own row follows from any basic column of that request, its *key*.

Rounding cannot make a proof wrong. The bound is always recomputed from the prices, and any prices give one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.allocation.table import Table
from app.engine.toolkit.jit import Flags, Floats, Ints, kernel, signed, summed, unsigned

# Rows of `basics`, by place in the basis.
VALUE, NORM, ENTERING = range(3)
# Rows of `links` and `numbers`, by live column.
COLUMN, OWNER, TAIL, HEAD, NEAR = range(5)
EXTRA, REDUCED, PIVOT_ROW = range(3)
# Rows of `sums`.
DUAL, SCRATCH = range(2)

# Random costs up to this size break the ties that would stall the method.
NOISE = 1e-5
FEASIBLE = 1e-7
DUAL_SLACK = 1e-9
SMALLEST_PIVOT = 1e-6
# Above this error in a basic column's reduced cost, relative to the prices, the inverse is rebuilt.
DRIFT = 1e-8
# Prices are clipped to stay finite, and the bound gives up what rounding in their sums could have added.
PRICE_LIMIT = 1e12
ROUNDING = 1e-14


class _State(NamedTuple):
    inverse: Floats
    basis: Ints
    basics: Floats
    noisy: Floats
    key: Ints
    own: Floats
    sums: Floats
    links: NDArray[np.uint32]
    numbers: Floats


class Simplex:
    def __init__(self, table: Table, seed: int) -> None:
        self.table = table
        requests, rows, columns = len(table.begins) - 1, len(table.capacity), len(table.owner)
        noise = np.random.default_rng(seed).random(columns) * NOISE
        noise[table.begins[-1] :] = 0
        self._state = _State(
            np.empty((requests + rows, rows + 1)),
            np.empty(requests + rows, dtype=np.int64),
            np.empty((ENTERING + 1, requests + rows)),
            table.cost + noise,
            np.empty(requests + 1, dtype=np.int64),
            np.zeros(requests + 1),
            np.zeros((SCRATCH + 1, rows + 1)),
            np.empty((NEAR + 1, columns), dtype=np.uint32),
            np.empty((PIVOT_ROW + 1, columns)),
        )
        self._marks = np.zeros(columns, dtype=np.bool_)
        self._saved: tuple[Floats, Ints, Floats] | None = None
        self.reduced = np.zeros(columns)
        self.pivots = 0
        self._trusted_until = -1
        # Measured: a pivot passes once over the inverse and twice over the columns.
        self.pivot_microseconds = 4 + self._state.inverse.size / 4000 + columns / 700
        _reset(table, self._state)

    @property
    def basis(self) -> Ints:
        return self._state.basis

    @property
    def values(self) -> Floats:
        return self._state.basics[VALUE, :]

    @property
    def prices(self) -> Floats:
        return np.diff(self._state.sums[SCRATCH, :]).clip(min=0.0)

    def solve(self, alive: Flags, cutoff: float, pivots: int) -> tuple[float, bool]:
        """A true bound on the plans that use only `alive` columns, and whether pivoting has ended.

        It ends at the optimum, or above `cutoff`. `reduced` then holds what each column adds to the bound.
        """
        cutoff += NOISE * len(self._state.key)
        made = _iterate(self.table, self._state, alive, cutoff, pivots)
        self.pivots += made + 3  # Setting up and bounding cost about three pivots.
        return _bound(self.table, self._state, alive, self.reduced), made < pivots

    def load(self, basis: Ints, pivots: int) -> bool:
        """Move towards another basis, and say whether it was reached. A drifted inverse is rebuilt."""
        if self.pivots > self._trusted_until and _refresh(self.table, self._state) > DRIFT:
            _reset(self.table, self._state)
            # Long enough to rebuild it and make headway, even if the basis itself is ill-conditioned.
            self._trusted_until = self.pivots + 3 * len(basis)
        made = _load(self.table, self._state, basis, self._marks, pivots)
        self.pivots += made
        return made < pivots

    def save(self) -> None:
        if self._saved is None:
            self._saved = self._state.inverse.copy(), self.basis.copy(), self._state.basics.copy()
        else:
            for copy, array in zip(self._saved, self._state[:3], strict=True):
                np.copyto(copy, array)

    def restore(self) -> None:
        assert self._saved is not None
        for copy, array in zip(self._saved, self._state[:3], strict=True):
            np.copyto(array, copy)


@kernel
def _dot(table: Table, sums: Floats, column: int) -> float:
    last = len(sums) - 1
    covered = sums[unsigned(table.head[column])] - sums[unsigned(table.tail[column])]
    return float(covered + table.extra[column] * (sums[last] - sums[last - 1]))


@kernel
def _reset(table: Table, state: _State) -> None:
    """Start from each request's cheapest column at the guessed prices."""
    requests, rows = len(table.begins) - 1, len(table.capacity)
    dual = state.sums[DUAL]
    dual[0] = 0.0
    for row in range(rows):
        dual[row + 1] = dual[row] + table.cost[table.begins[requests] + row]
    for place in range(requests + rows):
        for row in range(rows + 1):
            state.inverse[place, row] = 1.0 if 0 <= place - requests < row else 0.0
        state.basics[NORM, place] = 1.0
        if place < requests:
            least = 1e30
            for column in range(table.begins[place], table.begins[place + 1]):
                priced = state.noisy[column] - _dot(table, dual, column)
                if priced < least:
                    state.basis[place], least = column, priced
        else:
            state.basis[place] = table.begins[requests] + place - requests


@kernel
def _express(table: Table, state: _State, column: int) -> None:
    """Write `column` in terms of the basis."""
    owner, key = table.owner[column], -1
    if owner < len(table.begins) - 1:
        for place in range(len(state.basis)):
            if table.owner[state.basis[place]] == owner:
                key = place
    for place in range(len(state.basis)):
        amount = _dot(table, state.inverse[place], column)
        if key >= 0:
            amount += (place == key) - _dot(table, state.inverse[place], state.basis[key])
        state.basics[ENTERING, place] = amount


@kernel
def _pivot(state: _State, leaving: int, column: int) -> None:
    """Swap the expressed column in, and renew the steepest-edge norms on the way."""
    basics, pivot_row = state.basics, state.inverse[leaving]
    scale = 1 / basics[ENTERING, leaving]
    step = basics[VALUE, leaving] * scale
    for index in range(len(pivot_row)):
        pivot_row[index] *= scale
    for place in range(len(state.basis)):
        amount = basics[ENTERING, place]
        if abs(amount) > 1e-11:
            row = state.inverse[place]
            if place != leaving:
                for index in range(len(row)):
                    row[index] -= amount * pivot_row[index]
            norm, following = 1.0, row[1:]
            for index in range(len(following)):
                norm = summed(norm, (following[index] - row[index]) ** 2)
            basics[NORM, place] = norm
            basics[VALUE, place] -= step * amount
    basics[VALUE, leaving] = step
    state.basis[leaving] = column


@kernel
def _load(table: Table, state: _State, basis: Ints, marks: Flags, most: int) -> int:
    """Pivot towards another basis. `marks` is all false before and after."""
    for column in basis:
        marks[column] = True
    pivots = 0
    for column in basis:
        missing = True
        for present in state.basis:
            missing &= present != column
        if missing and pivots < most:
            _express(table, state, column)
            leaving, largest = -1, SMALLEST_PIVOT
            for place in range(len(basis)):
                if not marks[state.basis[place]] and abs(state.basics[ENTERING, place]) > largest:
                    leaving, largest = place, abs(state.basics[ENTERING, place])
            if leaving >= 0:
                _pivot(state, leaving, column)
                pivots += 1
    for column in basis:
        marks[column] = False
    return pivots


@kernel
def _refresh(table: Table, state: _State) -> float:
    """Compute the values and the duals from the inverse. Returns the relative error in the duals."""
    requests, rows = len(table.begins) - 1, len(table.capacity)
    dual, left = state.sums[DUAL], state.sums[SCRATCH]
    for place in range(len(state.basis)):
        state.key[table.owner[state.basis[place]]] = place
    for row in range(rows + 1):
        dual[row] = 0.0
        left[row] = (table.capacity[row - 1] if row else 0.0) - (table.capacity[row] if row < rows else 0.0)
    for request in range(requests):
        column = state.basis[state.key[request]]
        left[table.head[column]] -= 1
        left[table.tail[column]] += 1
        left[rows] -= table.extra[column]
        left[rows - 1] += table.extra[column]
    for place in range(len(state.basis)):
        column, entries = state.basis[place], state.inverse[place]
        owner = table.owner[column]
        value = 1.0 if owner < requests and state.key[owner] == place else 0.0
        cost = state.noisy[column]
        for row in range(len(entries)):
            value = summed(value, entries[row] * left[row])
            dual[row] += cost * entries[row]
        state.basics[VALUE, place] = value
    for request in range(requests):
        column = state.basis[state.key[request]]
        state.own[request] = state.noisy[column] - _dot(table, dual, column)
    error = 0.0
    for column in state.basis:
        error = max(
            error, abs(state.noisy[column] - state.own[table.owner[column]] - _dot(table, dual, column))
        )
    return float(error / (10 + abs(dual[rows])))


@kernel
def _iterate(table: Table, state: _State, alive: Flags, cutoff: float, pivots: int) -> int:
    """Returns the number of pivots made."""
    _refresh(table, state)
    basis, basics, links, dual = state.basis, state.basics, state.links, state.sums[DUAL]
    reduced = state.numbers[REDUCED]
    live = 0
    for column in range(len(alive)):
        if alive[column]:
            links[COLUMN, live], links[OWNER, live] = column, table.owner[column]
            links[TAIL, live], links[HEAD, live] = table.tail[column], table.head[column]
            state.numbers[EXTRA, live] = table.extra[column]
            priced = state.noisy[column] - state.own[table.owner[column]] - _dot(table, dual, column)
            reduced[live] = max(priced, 0.0)
            live += 1
    objective = 0.0
    for place in range(len(basis)):
        objective += state.noisy[basis[place]] * basics[VALUE, place]

    for made in range(pivots):
        leaving, worst = -1, 0.0
        for place in range(len(basis)):
            value = basics[VALUE, place]
            wrong = value < -FEASIBLE or (value > FEASIBLE and not alive[basis[place]])
            if wrong and value * value > worst * basics[NORM, place]:
                leaving, worst = place, value * value / basics[NORM, place]
        if leaving < 0 or objective > cutoff:
            return made
        sign = 1.0 if basics[VALUE, leaving] > 0 else -1.0
        entering = _ratio_test(table, state, leaving, sign, live)
        along, row = state.numbers[PIVOT_ROW], state.inverse[leaving]
        if entering < 0:  # Nothing fits, so the bound rises without end along this row.
            step = (cutoff + 1 - objective) / basics[VALUE, leaving]
            for index in range(len(row)):
                dual[index] += step * row[index]
            return made
        step = max(reduced[entering], 0.0) / along[entering]
        for index in range(live):
            reduced[index] -= step * along[index]
        for index in range(len(row)):
            dual[index] += sign * step * row[index]
        objective += step * abs(basics[VALUE, leaving])
        column = signed(links[COLUMN, entering])
        _express(table, state, column)
        if abs(basics[ENTERING, leaving]) < SMALLEST_PIVOT / 2:
            return made
        _pivot(state, leaving, column)
    return pivots


@kernel
def _ratio_test(table: Table, state: _State, leaving: int, sign: float, live: int) -> int:
    """Harris's rule: of the live columns that nearly block the step first, the one with the largest pivot."""
    row, own = state.inverse[leaving], state.own
    owner, tail, head = state.links[OWNER], state.links[TAIL], state.links[HEAD]
    extra, reduced, along = state.numbers[EXTRA], state.numbers[REDUCED], state.numbers[PIVOT_ROW]
    for place in range(len(state.basis)):
        column = state.basis[place]
        own[table.owner[column]] = (place == leaving) - _dot(table, row, column)
    own[len(own) - 1] = 0.0
    last = row[len(row) - 1] - row[len(row) - 2]
    longest, best, largest = 1e30, -1, SMALLEST_PIVOT
    near = 0
    for index in range(live):
        amount = sign * (own[owner[index]] + row[head[index]] - row[tail[index]] + extra[index] * last)
        along[index] = amount
        if (reduced[index] <= longest * amount) & (amount > SMALLEST_PIVOT):
            longest = min(longest, (max(reduced[index], 0.0) + DUAL_SLACK) / amount)
            state.links[NEAR, near] = index
            near += 1
    for candidate in range(near):
        index = state.links[NEAR, candidate]
        if along[index] > largest and reduced[index] <= longest * along[index]:
            best, largest = index, along[index]
    return best


@kernel
def _bound(table: Table, state: _State, alive: Flags, reduced: Floats) -> float:
    """The Lagrangian bound of the current prices, with the true costs."""
    rows = len(table.capacity)
    dual, sums = state.sums[DUAL], state.sums[SCRATCH]
    bound = size = sums[0] = 0.0
    for row in range(rows):
        unused, hired = len(alive) - 2 * rows + row, len(alive) - rows + row
        price = dual[row] - dual[row + 1]
        price = min(price, PRICE_LIMIT) if price > -PRICE_LIMIT else -PRICE_LIMIT
        price = max(price, 0.0) if alive[unused] else price
        price = min(price, table.cost[hired]) if alive[hired] else price
        reduced[unused], reduced[hired] = price, table.cost[hired] - price
        sums[row + 1] = sums[row] + price
        bound -= price * table.capacity[row]
        size += abs(price)
    for request in range(len(table.begins) - 1):
        least = 1e18
        for column in range(table.begins[request], table.begins[request + 1]):
            reduced[column] = table.cost[column] + _dot(table, sums, column) if alive[column] else 2e18
            least = min(least, reduced[column])
        for column in range(table.begins[request], table.begins[request + 1]):
            reduced[column] -= least
        bound += least
    return bound - ROUNDING * size * len(state.basis)
