"""Simulated annealing over the order of stays on each spot.

A *lane* is one spot during one unbroken opening. A *job* is a request, or a pinned stay that stands for
taken spots. The best timing of a lane's order is computed exactly. An order that cannot keep its hard
limits is allowed at a price for each minute of *overrun*, and only states without overrun become plans.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.allocation.arrays import DECLINED
from app.engine.allocation.goal import Goal
from app.engine.toolkit.jit import Floats, Ints, kernel, signed, unsigned

# Columns of `jobs`. LOW and HIGH are the limits in force: the window, for a job that may not move unpaid.
EARLIEST, LATEST, STAY, PER_MINUTE, LOW, HIGH, MOVED, LANE, PLACE, START = range(10)
# Columns of `lanes`.
OPENS, CLOSES, SIZE, SHIFT, OVERRUN = range(5)
# Rows of `work`: two trial orders, and the state of the timing.
FIRST, SECOND, KINK, KINK_WEIGHT = range(4)
# Entries of `totals`.
RANDOM, ALL_SHIFT, ALL_OVERRUN, FEES, DECLINES, DECLINED_WEIGHT, BEST, WANTED, STUCK = range(9)
# Entries of `prices`: of a minute of overrun, and of a unit of the fees for moving and declining.
OVERRUN_PRICE, FEE_PRICE = range(2)

NO_LANE = -1
NEVER = 1 << 60
# Prices change by this factor about once for each move a request; 1.1 did worse on generated days.
PRICE_STEP = 1.03
# After so many changes with no state that fits, the heat rises to this share of the price of overrun.
# Without that, a quarter of the runs on days with shift limits ended with no plan.
STUCK_BATCHES = 100
STUCK_HEAT = 0.25


class _State(NamedTuple):
    jobs: Ints
    lanes: Ints
    order: Ints
    opening_at: Ints
    work: Ints
    totals: Ints
    prices: Floats
    best: Ints
    spots: int
    timed: bool
    flagged: bool


class Annealer:
    """One cooling run from `guess`, a start for each request that need not fit."""

    def __init__(self, goal: Goal, guess: Ints, seed: int, wanted: int, dearest: float = 0.0) -> None:
        """The search leans towards costs below `wanted`. `dearest` is the highest known price of a minute."""
        self._goal = goal
        day = goal.day
        requests = len(day.stay)
        spots = max(1, min(int(day.free.max()), requests))
        opening_at = np.zeros(len(day.free), dtype=np.int64)
        openings = np.empty((len(day.free), 2), dtype=np.int64)
        openings = openings[: _find_openings(day.reach, openings, opening_at)]
        pins = _pinned_stays(np.minimum(day.free, spots), spots, openings)
        jobs = np.zeros((requests + len(pins), START + 1), dtype=np.int64)
        jobs[:requests, START] = guess
        if len(pins):
            jobs[requests:, [EARLIEST, LATEST, LOW, HIGH, START]] = pins[:, :1]
            jobs[requests:, STAY] = pins[:, 1]
        lanes = np.zeros((len(openings) * spots, OVERRUN + 1), dtype=np.int64)
        lanes[:, :SIZE] = openings.repeat(spots, axis=0)
        # Three times the mean, so that the room of a lane is no limit in practice.
        room = min(len(jobs), 3 * len(jobs) // spots + 32)
        timed = bool(goal.per_minute.any())
        fees = int(goal.per_decline.sum() + goal.per_move.sum())
        # Overrun that is cheaper than the kerb itself would squeeze a good order out of shape at once.
        overrun_price = max(4.0 * float(goal.per_minute.mean()), 2.0 * dearest)
        self._state = _State(
            jobs,
            lanes,
            np.empty((len(lanes), room), dtype=np.int64),
            opening_at,
            np.empty((KINK_WEIGHT + 1, 4 * room + 8), dtype=np.int64),
            np.array([seed % NEVER, 0, 0, 0, 0, 0, NEVER, wanted, 0], dtype=np.int64),
            np.array([overrun_price, 1.0] if timed else [1.0, 0.5 * day.stay.sum() / max(fees, 1)]),
            np.empty(requests, dtype=np.int64),
            spots,
            timed,
            bool(goal.per_move.any()),
        )
        _deal(goal, self._state, np.argsort(jobs[:, START], kind="stable"))

    def run(self, moves: int, hot: float, cold: float, enough: int) -> None:
        """Cool from `hot` to `cold`, and stop early at a cost of `enough`."""
        _anneal(self._goal, self._state, moves, hot, cold, enough)

    @property
    def cost(self) -> int:
        return int(self._state.totals[BEST])

    @property
    def plan(self) -> Ints | None:
        return None if self.cost == NEVER else self._state.best.copy()


def _pinned_stays(free: Ints, spots: int, openings: Ints) -> Ints:
    """Rows of (start, stay) that together hold what is not free."""
    pins: list[tuple[int, int]] = []
    if free.min() < spots:
        for opens, closes in openings.tolist():
            change = np.diff(spots - free[opens:closes], prepend=0, append=0)
            begun: list[int] = []
            for minute in (opens + np.flatnonzero(change)).tolist():
                more = int(change[minute - opens])
                begun += [minute] * more
                pins += [(start := begun.pop(), minute - start) for _ in range(-more)]
    return np.array(pins, dtype=np.int64)


@kernel
def _find_openings(reach: Ints, openings: Ints, opening_at: Ints) -> int:
    """Of two overlapping intervals the later is cut short, which loses plans but allows no wrong one."""
    count = minute = 0
    while minute < len(reach):
        if reach[minute] > minute:
            openings[count, 0], openings[count, 1] = minute, reach[minute]
            since = (openings[count - 1, 1] + minute + 1) // 2 if count else 0
            for nearby in range(since, len(reach)):
                opening_at[nearby] = count
            count += 1
            minute = reach[minute]
        else:
            minute += 1
    return count


@kernel
def _draw(totals: Ints, below: int) -> int:
    """A random number in `range(below)`, from the high bits of Knuth's 64-bit congruential generator."""
    totals[RANDOM] = totals[RANDOM] * 6364136223846793005 + 1442695040888963407
    return int((((totals[RANDOM] >> 33) & 0x7FFFFFFF) * below) >> 31)


@kernel
def _overrun(jobs: Ints, work: Ints, row: int, size: int, opens: int, closes: int) -> int:
    """The minutes by which an order misses its hard limits, with every job as early as it can be."""
    now, overrun = opens, 0
    for place in range(size):
        job = unsigned(work[row, place])
        start = max(now, jobs[job, LOW])
        late = max(0, start - jobs[job, HIGH])
        overrun += late
        now = start - late + jobs[job, STAY]
    return overrun + max(0, now - closes)


@kernel
def _least_shift(jobs: Ints, work: Ints, row: int, size: int, opens: int, closes: int, keep: bool) -> int:
    """The least weighted shift of an order; with `keep`, each job's own best start goes to `jobs`.

    Less the stays before it, each start is at least the one before: an isotonic regression. The cost of the
    jobs so far is convex in the last such start, and is held as its sorted kinks above a hard floor.
    """
    floor, before, cost, kinks = opens, 0, 0, 0
    for place in range(size):
        job = unsigned(work[row, place])
        weight = jobs[job, PER_MINUTE]
        floor = max(floor, jobs[job, LOW] - before)
        ceiling = min(jobs[job, HIGH], closes - jobs[job, STAY]) - before
        if ceiling < floor:
            before -= floor - ceiling
            ceiling = floor
        early, late = jobs[job, EARLIEST] - before, jobs[job, LATEST] - before

        pulled, wall = 0, max(late, floor)
        cost += weight * (wall - late)
        while kinks and pulled < weight and work[KINK, unsigned(kinks - 1)] > wall:
            top = unsigned(kinks - 1)
            taken = min(weight - pulled, work[KINK_WEIGHT, top])
            cost += taken * (work[KINK, top] - wall)
            pulled += taken
            work[KINK_WEIGHT, top] -= taken
            kinks -= work[KINK_WEIGHT, top] == 0
        if pulled and wall > floor:
            kinks = _add_kink(work, kinks, wall, pulled)
        if early > floor:
            kinks = _add_kink(work, kinks, early, weight)

        pulled = 0
        while kinks and work[KINK, unsigned(kinks - 1)] > ceiling:
            kinks -= 1
            cost += work[KINK_WEIGHT, kinks] * (work[KINK, kinks] - ceiling)
            pulled += work[KINK_WEIGHT, kinks]
        if pulled:
            kinks = _add_kink(work, kinks, ceiling, pulled)
        if keep:
            jobs[job, START] = before + (max(floor, work[KINK, kinks - 1]) if kinks else floor)
        before += jobs[job, STAY]
    return cost


@kernel
def _add_kink(work: Ints, kinks: int, at: int, weight: int) -> int:
    place = kinks
    while place and work[KINK, unsigned(place - 1)] > at:
        work[KINK, unsigned(place)] = work[KINK, unsigned(place - 1)]
        work[KINK_WEIGHT, unsigned(place)] = work[KINK_WEIGHT, unsigned(place - 1)]
        place -= 1
    work[KINK, unsigned(place)] = at
    work[KINK_WEIGHT, unsigned(place)] = weight
    return kinks + 1


@kernel
def _adopt(state: _State, lane: int, row: int, size: int) -> None:
    """Make a trial order the lane's own, and time it."""
    jobs, lanes, work = state.jobs, state.lanes, state.work
    opens, closes = lanes[lane, OPENS], lanes[lane, CLOSES]
    overrun = _overrun(jobs, work, row, size, opens, closes)
    shift = 0
    if state.timed:
        shift = _least_shift(jobs, work, row, size, opens, closes, state.timed)
    else:
        now = opens
        for place in range(size):
            job = work[row, place]
            now = min(max(now, jobs[job, LOW]), jobs[job, HIGH])
            jobs[job, START] = max(now, min(jobs[job, EARLIEST], jobs[job, HIGH]))
            now += jobs[job, STAY]
    now = closes
    for place in range(size - 1, -1, -1):
        job = work[row, place]
        now = max(0, min(jobs[job, START], now - jobs[job, STAY]))
        jobs[job, START], jobs[job, LANE], jobs[job, PLACE] = now, lane, place
        state.order[lane, place] = job
    state.totals[ALL_SHIFT] += shift - lanes[lane, SHIFT]
    state.totals[ALL_OVERRUN] += overrun - lanes[lane, OVERRUN]
    lanes[lane, SIZE], lanes[lane, SHIFT], lanes[lane, OVERRUN] = size, shift, overrun


@kernel
def _toggle(goal: Goal, jobs: Ints, job: int) -> int:
    """Let a request move, or hold it to its window. Returns the change in fees."""
    low, high = goal.day.first[job], goal.day.last[job]
    jobs[job, MOVED] = 1 - jobs[job, MOVED]
    if not jobs[job, MOVED]:
        low, high = max(low, jobs[job, EARLIEST]), min(high, jobs[job, LATEST])
    jobs[job, LOW], jobs[job, HIGH] = low, high
    return int(goal.per_move[job] * (2 * jobs[job, MOVED] - 1))


@kernel
def _deal(goal: Goal, state: _State, by_start: Ints) -> None:
    """Give each job, in order of start, to the lane that has been free longest."""
    day, jobs, lanes, order, totals = goal.day, state.jobs, state.lanes, state.order, state.totals
    for job in by_start:
        start = jobs[job, START]
        if job < len(day.stay):
            jobs[job, EARLIEST], jobs[job, LATEST] = day.earliest[job], day.latest[job]
            jobs[job, STAY], jobs[job, PER_MINUTE] = day.stay[job], goal.per_minute[job]
            jobs[job, LOW], jobs[job, HIGH], jobs[job, MOVED] = day.first[job], day.last[job], 1
            if start == DECLINED or day.first[job] > day.last[job]:
                jobs[job, LANE] = NO_LANE
                totals[FEES] += goal.per_decline[job]
                totals[DECLINES] += 1
                totals[DECLINED_WEIGHT] += day.weight[job]
                continue
            start = jobs[job, START] = min(max(start, day.first[job]), day.last[job])
            totals[FEES] += goal.per_move[job]
            if state.flagged and day.earliest[job] <= start <= day.latest[job]:
                totals[FEES] += _toggle(goal, jobs, job)
        chosen, free_since = 0, NEVER
        first_lane = state.opening_at[start] * state.spots
        for lane in range(first_lane, first_lane + state.spots):
            size = lanes[lane, SIZE]
            end = jobs[order[lane, size - 1], START] + jobs[order[lane, size - 1], STAY] if size else 0
            if end < free_since and size < order.shape[1]:
                chosen, free_since = lane, end
        order[chosen, lanes[chosen, SIZE]] = job
        lanes[chosen, SIZE] += 1
    for lane in range(len(lanes)):
        size = _copy(state.work, signed(FIRST), signed(0), order, lane, signed(0), lanes[lane, SIZE])
        _adopt(state, lane, signed(FIRST), size)


@kernel
def _copy(work: Ints, row: int, size: int, order: Ints, lane: int, begin: int, end: int) -> int:
    """Append `order[lane, begin:end]` to a trial order, and return its new size."""
    for place in range(begin, end):
        work[row, unsigned(size)] = order[lane, unsigned(place)]
        size += 1
    return size


@kernel
def _anneal(goal: Goal, state: _State, moves: int, hot: float, cold: float, enough: int) -> None:
    jobs, totals, prices = state.jobs, state.totals, state.prices
    requests = len(state.best)
    batch = max(requests, 64)
    temperature = hot
    for move in range(moves):
        cost = totals[ALL_SHIFT] + totals[FEES]
        if (
            cost < totals[BEST]
            and not totals[ALL_OVERRUN]
            and not _excess(goal, totals[DECLINES], totals[DECLINED_WEIGHT])
        ):
            totals[BEST] = cost
            for job in range(requests):
                state.best[job] = DECLINED if jobs[job, LANE] == NO_LANE else jobs[job, START]
        if totals[BEST] <= enough:
            return
        if move % batch == 0:
            temperature = hot * (cold / hot) ** (move / moves)
            # Both rules hold the search near the border between states that fit and states that do not.
            if state.timed:
                price = prices[OVERRUN_PRICE] * (PRICE_STEP if totals[ALL_OVERRUN] else 1 / PRICE_STEP)
                prices[OVERRUN_PRICE] = min(max(price, 1.0), 1e7)
                totals[STUCK] = totals[STUCK] + 1 if totals[ALL_OVERRUN] else 0
                if totals[STUCK] > STUCK_BATCHES:
                    temperature = max(temperature, STUCK_HEAT * prices[OVERRUN_PRICE])
            elif cost >= min(totals[BEST], totals[WANTED]):
                prices[FEE_PRICE] = min(prices[FEE_PRICE] * PRICE_STEP, 1e4)
            else:
                prices[FEE_PRICE] = max(prices[FEE_PRICE] / PRICE_STEP**0.1, 1e-4)
        _try_move(goal, state, _draw(totals, requests), temperature)


@kernel
def _excess(goal: Goal, declines: int, weight: int) -> int:
    return max(0, declines - goal.max_declined) + max(0, weight - goal.max_declined_weight)


@kernel
def _aim(goal: Goal, state: _State, job: int) -> int:
    """A minute to try a request at: mostly near its start or its window, now and then anywhere."""
    jobs, totals, day = state.jobs, state.totals, goal.day
    kind, stay = _draw(totals, signed(16)), jobs[job, STAY]
    low, high = day.first[job], day.last[job]
    if kind < 9 and jobs[job, LANE] != NO_LANE:
        low, high = jobs[job, START] - stay, jobs[job, START] + stay
    elif kind < 14:
        low, high = jobs[job, EARLIEST] - stay, jobs[job, LATEST] + stay
    elif kind < 15:
        low, high = jobs[job, EARLIEST] - 8 * stay, jobs[job, LATEST] + 8 * stay
    low, high = min(max(low, day.first[job]), day.last[job]), max(min(high, day.last[job]), day.first[job])
    return int(low + _draw(totals, high - low + 1))


@kernel
def _try_move(goal: Goal, state: _State, job: int, temperature: float) -> None:
    """Change one or two lanes around `job`, and keep the change by the Metropolis rule."""
    day, jobs, lanes, order = goal.day, state.jobs, state.lanes, state.order
    work, totals, prices = state.work, state.totals, state.prices
    requests = len(state.best)
    first, second, zero = signed(FIRST), signed(SECOND), signed(0)
    if day.first[job] > day.last[job]:
        return
    minute = _aim(goal, state, job)
    home, here = jobs[job, LANE], jobs[job, PLACE]
    lane = state.opening_at[minute] * state.spots + _draw(totals, state.spots)
    size, there = lanes[lane, SIZE], zero
    for place in range(size):
        present = unsigned(order[lane, place])
        there += 2 * jobs[present, START] + jobs[present, STAY] < 2 * minute
    other = order[lane, there] if there < size else requests
    kind = _draw(totals, signed(32))
    fees, declines, weight = zero, totals[DECLINES], totals[DECLINED_WEIGHT]
    home_size = lanes[home, SIZE] if home != NO_LANE else zero
    new_size = new_home_size = ousted = zero
    dropped = False

    if home == NO_LANE:  # Bring it in, in the place of up to two others.
        ousted = min(size - there, zero if kind < 6 else signed(1) if kind < 29 else signed(2))
        fees += goal.per_move[job] * jobs[job, MOVED] - goal.per_decline[job]
        declines += ousted - 1
        weight -= day.weight[job]
        for place in range(there, there + ousted):
            out = order[lane, place]
            if out >= requests:
                return
            fees += goal.per_decline[out] - goal.per_move[out] * jobs[out, MOVED]
            weight += day.weight[out]
        new_size = _copy(work, first, zero, order, lane, zero, there)
        work[first, new_size] = job
        new_size = _copy(work, first, new_size + 1, order, lane, there + ousted, size)
    elif kind == 0 and declines < goal.max_declined:  # Decline it.
        dropped, lane, home = True, home, NO_LANE
        fees += goal.per_decline[job] - goal.per_move[job] * jobs[job, MOVED]
        declines += 1
        weight += day.weight[job]
        new_size = _copy(work, first, zero, order, lane, zero, here)
        new_size = _copy(work, first, new_size, order, lane, here + 1, home_size)
    elif lane == home:  # Swap it with another of its lane, or put it in that one's place.
        home, there = NO_LANE, min(there, size - 1)
        if there == here and not state.flagged:
            return
        new_size = _copy(work, first, zero, order, lane, zero, size)
        if kind < 12:
            work[first, here] = order[lane, there]
        elif there < here:
            _copy(work, first, there + 1, order, lane, there, here)
        else:
            _copy(work, first, here, order, lane, here + 1, there + 1)
        work[first, there] = job
    else:  # Exchange runs, or whole tails.
        given, taken = signed(1), signed(1)
        if kind < 5:
            taken = zero
        elif kind < 11:
            if lanes[lane, OPENS] != lanes[home, OPENS]:
                return
            given, taken = home_size, size
        elif kind < 20:
            given, taken = 1 + _draw(totals, signed(3)), 1 + _draw(totals, signed(3))
        given, taken = min(given, home_size - here), min(taken, size - there)
        new_size = _copy(work, first, zero, order, lane, zero, there)
        new_size = _copy(work, first, new_size, order, home, here, here + given)
        new_size = _copy(work, first, new_size, order, lane, there + taken, size)
        new_home_size = _copy(work, second, zero, order, home, zero, here)
        new_home_size = _copy(work, second, new_home_size, order, lane, there, there + taken)
        new_home_size = _copy(work, second, new_home_size, order, home, here + given, home_size)
    if max(new_size, new_home_size) > order.shape[1]:
        return
    relief = _excess(goal, totals[DECLINES], totals[DECLINED_WEIGHT]) - _excess(goal, declines, weight)
    if relief < 0:
        return

    toggles = 0
    if state.flagged and not dropped:  # Also change whether it may move, or trade that with the other.
        toggles = _draw(totals, signed(4)) % 3
        if toggles == 2 and (ousted or other >= requests or jobs[other, MOVED] == jobs[job, MOVED]):
            toggles = 0
        fees += _toggle(goal, jobs, job) if toggles else 0
        fees += _toggle(goal, jobs, other) if toggles == 2 else 0

    opens, closes = lanes[lane, OPENS], lanes[lane, CLOSES]
    overrun = _overrun(jobs, work, first, new_size, opens, closes) - lanes[lane, OVERRUN]
    shift = -lanes[lane, SHIFT]
    if home != NO_LANE:
        overrun += _overrun(jobs, work, second, new_home_size, lanes[home, OPENS], lanes[home, CLOSES])
        overrun -= lanes[home, OVERRUN]
        shift -= lanes[home, SHIFT]
    allowed = -temperature * math.log((1 + _draw(totals, signed(1 << 30))) / (1 << 30))
    allowed -= prices[OVERRUN_PRICE] * overrun + prices[FEE_PRICE] * fees
    # A limit on declines is the fewest known to fit, and the fees of a timed goal are settled already.
    if (
        declines < min(totals[DECLINES], goal.max_declined) and goal.max_declined <= requests and overrun > 0
    ) or (state.timed and fees):
        allowed = -1e18
    if state.timed and shift <= allowed:
        shift += _least_shift(jobs, work, first, new_size, opens, closes, not state.timed)
        if home != NO_LANE and shift <= allowed:
            opens, closes = lanes[home, OPENS], lanes[home, CLOSES]
            shift += _least_shift(jobs, work, second, new_home_size, opens, closes, not state.timed)
    if shift > allowed and not relief:
        if toggles:
            _toggle(goal, jobs, job)
        if toggles == 2:
            _toggle(goal, jobs, other)
        return

    for place in range(there, there + ousted):
        jobs[order[lane, place], LANE] = NO_LANE
    if dropped:
        jobs[job, LANE] = NO_LANE
    _adopt(state, lane, first, new_size)
    if home != NO_LANE:
        _adopt(state, home, second, new_home_size)
    totals[FEES] += fees
    totals[DECLINES], totals[DECLINED_WEIGHT] = declines, weight
