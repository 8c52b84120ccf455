"""The time-indexed model as arrays, cut down to the minutes that can overflow and split into parts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.engine.allocation.arrays import DECLINED
from app.engine.allocation.goal import NO_LIMIT, Goal, count_overlaps
from app.engine.toolkit.jit import Flags, Floats, Ints

# Above every minute, so that a request and a start make one sortable key.
_KEY = 1 << 13


class Table(NamedTuple):
    """Choose one column of each request so that no row is over capacity, or pay the row's rate.

    A column takes 1 of the rows `tail` to `head - 1`, and `extra` of the last row. The last two rows limit
    the declines and their weight. Columns are sorted by request, then by start, a decline first. After them
    come three columns a row, of a request past the last: a guess at its price, which no plan may use and
    which only starts the simplex method off; its unused capacity; and its hired capacity.
    """

    owner: Ints
    tail: Ints
    head: Ints
    extra: Floats
    cost: Floats
    begins: Ints
    capacity: Floats


@dataclass(frozen=True, slots=True)
class Part:
    """Requests that compete with no others. The arrays translate its table back to the day."""

    table: Table
    requests: Ints
    start: Ints
    minutes: Ints

    def choice(self, plan: Ints) -> Ints | None:
        """The columns that a plan of the whole day uses, if the table has them all."""
        keys = self.table.owner[: len(self.start)] * _KEY + self.start
        wanted = np.arange(len(self.requests)) * _KEY + plan[self.requests]
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return found if (keys[found] == wanted).all() else None

    def everything(self) -> Flags:
        """The columns that a plan may use. It meets the limits on declines exactly, as they are least."""
        alive = np.ones(len(self.table.owner), dtype=np.bool_)
        alive[len(self.start) : len(self.start) + len(self.table.capacity)] = False
        hired = len(alive) - len(self.table.capacity)
        alive[hired - 2 : hired] = False
        return alive

    def cost(self, choice: Ints) -> int:
        table = self.table
        rows = len(table.capacity)
        over = count_overlaps(table.tail[choice], table.head[choice], rows) - table.capacity
        over[-1] += table.extra[choice].sum()
        return round(float(table.cost[choice].sum() + table.cost[-rows:] @ np.maximum(over, 0)))


def split(goal: Goal, owner: Ints, start: Ints, plan: Ints, prices: Floats) -> tuple[Ints, list[Part]]:
    """The parts that the given starts and those of `plan` form, and `plan` with the rest at their best.

    Where the goal limits declines, `plan` must be proven to have the fewest. It then has the fewest in each
    part too, so the limit divides among the parts as its own declines do.
    """
    day = goal.day
    everyone = np.arange(len(plan))
    keys = np.sort(np.concatenate([owner * _KEY + start, everyone * _KEY + plan]) + 1, kind="stable")
    owner, start = np.divmod(keys[np.append(True, keys[1:] != keys[:-1])], _KEY)
    start -= 1

    minutes = len(day.free)
    undecided = np.bincount(owner) > 1
    fixed = ~undecided & (plan != DECLINED)
    free = np.maximum(0, day.free - count_overlaps(plan[fixed], (plan + day.stay)[fixed], minutes))
    if not goal.hires:
        full_before = np.append(0, np.cumsum(free == 0))
        clear = full_before[np.minimum(start + day.stay[owner], minutes)] == full_before[start]
        keep = clear | (start == DECLINED) | fixed[owner]
        owner, start = owner[keep], start[keep]
    cost = goal.costs(owner, start)
    counts = np.bincount(owner)
    ends = np.cumsum(counts)
    begins = ends - counts
    undecided &= start[ends - 1] != DECLINED
    loose = np.flatnonzero(undecided)
    first = start[begins[loose] + (start[begins[loose]] == DECLINED)]
    last = start[ends[loose] - 1] + day.stay[loose]
    tight = count_overlaps(first, last, minutes) > free
    tight &= goal.rates > 0 if goal.hires else free > 0
    row_at = np.append(0, np.cumsum(tight))
    first, last = row_at[first], row_at[last]

    plan = plan.copy()
    for request in loose[first == last].tolist():
        begin = begins[request] + (start[begins[request]] == DECLINED)
        plan[request] = start[begin + np.argmin(cost[begin : ends[request]])]

    order = np.argsort(first, kind="stable")
    order = order[first[order] < last[order]]
    if not len(order):
        return plan, []
    gaps = np.flatnonzero(first[order][1:] >= np.maximum.accumulate(last[order])[:-1]) + 1
    # Where nothing can be hired, one minute of overflow costs more than the plan in hand.
    rates = goal.rates[tight] if goal.hires else np.full(row_at[-1], goal.cost(plan) + 1)
    parts = []
    for group in np.split(order, gaps):
        requests = np.sort(loose[group])
        low, high = int(first[group].min()), int(last[group].max())
        declined = requests[plan[requests] == DECLINED]
        member = np.zeros(len(plan), dtype=bool)
        member[requests] = True
        keep = member[owner]
        if goal.max_declined < NO_LIMIT and not len(declined):
            keep &= start != DECLINED
        limits = (
            len(declined) if goal.max_declined < NO_LIMIT else None,
            int(day.weight[declined].sum()) if goal.max_declined_weight < NO_LIMIT else None,
        )
        rows = (
            row_at - low,
            free[tight][low:high],
            rates[low:high],
            np.append(prices[:-2][tight][low:high], prices[-2:]),
        )
        table = _table(goal, requests, (owner[keep], start[keep], cost[keep]), rows, limits)
        parts.append(Part(table, requests, start[keep], np.flatnonzero(tight)[low:high]))
    return plan, parts


def _table(
    goal: Goal,
    requests: Ints,
    columns: tuple[Ints, Ints, Ints],
    rows: tuple[Ints, Ints, Ints, Floats],
    limits: tuple[int | None, int | None],
) -> Table:
    (owner, start, cost), (row_at, free, rates, prices) = columns, rows
    most_declined, most_weight = limits
    minutes = len(free)
    declines = start == DECLINED
    tail = np.where(declines, minutes, row_at[start])
    head = np.where(declines, minutes + (most_declined is not None), row_at[start + goal.day.stay[owner]])
    extra = goal.day.weight[owner] * declines * (most_weight is not None)
    local = np.searchsorted(requests, owner)
    row = np.arange(minutes + 2)
    rates = np.append(rates, [rates[-1]] * 2)
    return Table(
        owner=np.concatenate([local, np.full(3 * len(row), len(requests))]),
        tail=np.concatenate([tail, row, row, row + 1]),
        head=np.concatenate([head, row + 1, row + 1, row]),
        extra=np.concatenate([extra, np.zeros(3 * len(row))]),
        cost=np.concatenate([cost, -np.minimum(prices, rates), np.zeros(len(row)), rates]),
        begins=np.searchsorted(local, np.arange(len(requests) + 1)),
        capacity=np.append(free, [most_declined or 0.0, most_weight or 0.0]).astype(np.float64),
    )
