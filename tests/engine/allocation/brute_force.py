"""The best plan of a small day, by trying every one. It uses neither the solvers nor the checker."""

from dataclasses import replace

from hypothesis import strategies as st

from app.engine.allocation.problem import Day, HireCost, Objective, Request, Starts, Taken

HORIZON = 20


@st.composite
def small_days(draw: st.DrawFn) -> Day:
    """Crowded days with closures, taken spots, weights, limits, and intervals that touch or overlap."""
    requests = []
    for index in range(draw(st.integers(2, 5))):
        earliest = draw(st.integers(3, 11))
        requests.append(
            Request(
                f"r{index}",
                earliest,
                earliest + draw(st.integers(0, 3)),
                minutes=draw(st.integers(1, 6)),
                weight=draw(st.sampled_from([1, 1, 2, 5])),
                max_shift=draw(st.none() | st.integers(0, 4)),
            )
        )
    interval = st.tuples(st.integers(0, 12), st.integers(3, 14)).map(
        lambda pair: (pair[0], min(HORIZON, pair[0] + pair[1]))
    )
    taken = st.builds(Taken, st.integers(0, 15), st.integers(1, 5), st.sampled_from([1, 1, 3]))
    rate = st.builds(HireCost, st.integers(0, 8), st.integers(9, HORIZON), st.integers(0, 4))
    return Day(
        spots=draw(st.integers(1, 2)),
        requests=tuple(requests),
        open=tuple(draw(st.just([(1, HORIZON)]) | st.lists(interval, min_size=1, max_size=3))),
        taken=tuple(draw(st.lists(taken, max_size=2))),
        hire_cost=tuple(draw(st.lists(rate, max_size=2))),
        last_start=draw(st.sampled_from([HORIZON, HORIZON, 10])),
    )


def rank(day: Day, starts: Starts, objective: Objective) -> tuple[int, int, int]:
    """Declines, declined weight and value."""
    pairs = list(zip(day.requests, starts, strict=True))
    declined = [request.weight for request, start in pairs if start is None]
    shifts = [(request, request.shift(start)) for request, start in pairs if start is not None]
    match objective:
        case Objective.ON_TIME:
            value = len(declined)
        case Objective.TOTAL_SHIFT | Objective.CAPPED_SHIFT:
            value = sum(request.weight * shift for request, shift in shifts)
        case Objective.MAX_SHIFT:
            value = max([0] + [shift for _, shift in shifts])
        case Objective.FEWEST_MOVED:
            value = sum(shift > 0 for _, shift in shifts)
        case Objective.LEAST_TIME_MOVED:
            value = sum(request.minutes for request, shift in shifts if shift)
        case Objective.HIRE:
            value = 0
            for minute in range(HORIZON):
                parked = sum(s is not None and s <= minute < s + r.minutes for r, s in pairs)
                costs = [1] + [rate.cost for rate in day.hire_cost if rate.start <= minute < rate.end]
                value += costs[-1] * max(0, parked - _free(day, minute))
    return len(declined), sum(declined), value


def best_rank(day: Day, objective: Objective, cap: int) -> tuple[int, int, int]:
    """No term falls as a plan grows, so a beginning that is no better than the best is not pursued."""
    options = [sorted(_allowed(day, r, objective, cap), key=r.shift) for r in day.requests]
    beginnings = [replace(day, requests=day.requests[:count]) for count in range(len(options) + 1)]
    best = rank(day, (None,) * len(options), objective)

    def extend(begun: Starts, free: list[int]) -> None:
        nonlocal best
        so_far = rank(beginnings[len(begun)], begun, objective)
        if so_far >= best:
            return
        if len(begun) == len(options):
            best = so_far
            return
        for start in options[len(begun)]:
            end = start + day.requests[len(begun)].minutes
            if all(free[start:end]):
                extend((*begun, start), free[:start] + [spots - 1 for spots in free[start:end]] + free[end:])
        extend((*begun, None), free)

    extend((), [len(options) if objective == Objective.HIRE else _free(day, t) for t in range(HORIZON)])
    return best


def _free(day: Day, minute: int) -> int:
    return max(0, day.spots - sum(t.spots for t in day.taken if t.start <= minute < t.start + t.minutes))


def _allowed(day: Day, request: Request, objective: Objective, cap: int) -> list[int]:
    limit = HORIZON if request.max_shift is None else request.max_shift
    if objective in (Objective.ON_TIME, Objective.HIRE):
        limit = 0
    if objective == Objective.CAPPED_SHIFT:
        limit = min(limit, cap)
    return [
        start
        for start in range(day.last_start + 1)
        if request.shift(start) <= limit
        and any(opens <= start <= closes - request.minutes for opens, closes in day.open)
    ]
