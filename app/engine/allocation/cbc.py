"""The plain time-indexed model, in PuLP: the reference, and the place to try a new rule.

One binary variable says that a request starts at a minute, and one that it is declined. No other module of
the engine imports PuLP.
"""

import functools
import logging
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, assert_never

import pulp

from app.engine.allocation.arrays import hire_rates, shift_limit
from app.engine.allocation.check import InvalidPlan
from app.engine.allocation.problem import MAX_MINUTE, Day, Objective, Request, Starts
from app.engine.allocation.search import Rank, Search
from app.engine.toolkit.cbc_process import run_cbc
from app.engine.toolkit.mps import write_mps

log = logging.getLogger(__name__)

# Bounds the memory, with room for the largest published day, which has 340,000.
MAX_VARIABLES = 500_000

Candidates = Sequence[Sequence[int]]
"""The starts to consider for each request."""


class _OutOfTime(Exception):
    pass


@dataclass
class _Model:
    problem: Any
    starts_at: list[dict[int, Any]]
    declined: list[Any]
    hired: dict[int, Any]


def executable() -> str:
    return str(pulp.PULP_CBC_CMD.pulp_cbc_path)


def solve_with_cbc(search: Search, cores: int = 1, seed: int = 0) -> None:
    """Settle the declines, then the value. Whatever CBC does, `search` keeps a checked plan."""
    day = search.day
    if not day.requests:
        return
    limit = shift_limit(search.objective, search.cap)
    candidates = []
    variables = 0
    for request in day.requests:
        candidates.append(_allowed_starts(day, request, limit))
        variables += len(candidates[-1])
        if variables > MAX_VARIABLES:
            log.warning("The day is too large for the plain model: over %d variables", MAX_VARIABLES)
            return
    # CBC's thread counts above 100 ask for its repeatable parallel search.
    options = ["-randomCbcSeed", str(seed % 2**30 + 1)]
    options += ["-threads", str(100 + min(cores, 99))] if cores > 1 else []
    if not search.declines_proven or search.objective == Objective.ON_TIME:
        minimise_declines(search, candidates, options)
    if search.declines_proven and search.objective != Objective.ON_TIME:
        minimise_value(search, candidates, options)


def minimise_declines(search: Search, candidates: Candidates, options: list[str]) -> None:
    weights = [request.weight for request in search.day.requests]
    # One more decline outweighs any choice of whom to decline.
    per_decline = sum(weights) - len(weights) * min(weights) + 1
    extra = [weight - min(weights) for weight in weights]
    try:
        model = _build(search, candidates)
    except _OutOfTime:
        return
    model.problem.setObjective(
        pulp.lpSum((per_decline + more) * x for more, x in zip(extra, model.declined, strict=True))
    )
    bound = _solve(
        search,
        model,
        options,
        lambda rank: per_decline * rank.declined + rank.declined_weight - min(weights) * rank.declined,
    )
    declined, more = divmod(bound, per_decline)
    search.least_declined = max(search.least_declined, declined)
    if declined == search.rank.declined:
        search.least_declined_weight = more + declined * min(weights)


def minimise_value(search: Search, candidates: Candidates, options: list[str]) -> None:
    try:
        model = _build(search, candidates)
    except _OutOfTime:
        return
    weights = [request.weight for request in search.day.requests]
    model.problem += pulp.lpSum(model.declined) <= search.rank.declined
    model.problem += pulp.lpDot(weights, model.declined) <= search.rank.declined_weight
    model.problem.setObjective(_value(search, model))
    bound = _solve(search, model, options, lambda rank: rank.value)
    search.least_value = max(search.least_value, bound)


def _allowed_starts(day: Day, request: Request, limit: int) -> list[int]:
    if request.max_shift is not None:
        limit = min(limit, request.max_shift)
    first, last = request.earliest - limit, min(request.latest + limit, day.last_start_of(request))
    starts: set[int] = set()
    for opens, closes in day.open:
        starts.update(range(max(first, opens), min(last, closes - request.minutes) + 1))
    return sorted(starts)


def _build(search: Search, candidates: Candidates) -> _Model:
    """The rules that every plan obeys."""
    day, clock = search.day, search.clock
    began = clock.elapsed
    problem = pulp.LpProblem("allocation", pulp.LpMinimize)
    model = _Model(problem, [], [], {})
    arrivals: defaultdict[int, list[Any]] = defaultdict(list)
    departures: defaultdict[int, list[Any]] = defaultdict(list)

    # Each request starts once, or is declined.
    for index, (request, minutes) in enumerate(zip(day.requests, candidates, strict=True)):
        if clock.left <= clock.elapsed - began:  # Writing it out takes at least as long again.
            raise _OutOfTime
        search.report()
        starts_at = {t: problem.add_variable(f"start_{index}_{t}", cat=pulp.LpBinary) for t in minutes}
        declined = problem.add_variable(f"decline_{index}", cat=pulp.LpBinary)
        problem += pulp.lpSum(starts_at.values()) + declined == 1
        model.starts_at.append(starts_at)
        model.declined.append(declined)
        for minute, variable in starts_at.items():
            arrivals[minute].append(variable)
            departures[minute + request.minutes + day.gap].append(variable)

    # The vehicles parked in a minute are those of the minute before, plus arrivals, less departures.
    taken = [0] * (2 * MAX_MINUTE)
    for held in day.taken:
        for minute in range(held.start, held.start + held.minutes):
            taken[minute] += held.spots
    parked_before = 0
    for minute in range(min(arrivals, default=0), max(departures, default=0)):
        free = max(0, day.spots - taken[minute])
        parked = problem.add_variable(f"parked_{minute}", lowBound=0)
        problem += parked == parked_before + pulp.lpSum(arrivals[minute]) - pulp.lpSum(departures[minute])
        if search.objective == Objective.HIRE:
            model.hired[minute] = problem.add_variable(f"hired_{minute}", lowBound=0)
            problem += parked <= free + model.hired[minute]
        else:
            parked.upBound = free
        parked_before = parked
    return model


def _value(search: Search, model: _Model) -> Any:
    """The objective's value, as an expression."""
    moves = [
        [(request, shift, x) for t, x in starts_at.items() if (shift := request.shift(t))]
        for request, starts_at in zip(search.day.requests, model.starts_at, strict=True)
    ]
    every_move = (move for of_request in moves for move in of_request)
    match search.objective:
        case Objective.ON_TIME:
            return pulp.lpSum(model.declined)
        case Objective.TOTAL_SHIFT | Objective.CAPPED_SHIFT:
            return pulp.LpAffineExpression((x, request.weight * shift) for request, shift, x in every_move)
        case Objective.FEWEST_MOVED:
            return pulp.LpAffineExpression((x, 1) for _, _, x in every_move)
        case Objective.LEAST_TIME_MOVED:
            return pulp.LpAffineExpression((x, request.minutes) for request, _, x in every_move)
        case Objective.MAX_SHIFT:
            largest = model.problem.add_variable("largest_shift", 0, MAX_MINUTE, pulp.LpInteger)
            for of_request in moves:
                model.problem += pulp.LpAffineExpression((x, shift) for _, shift, x in of_request) <= largest
            return largest + 0
        case Objective.HIRE:
            rates = hire_rates(search.day, MAX_MINUTE + search.day.gap).tolist()
            return pulp.LpAffineExpression((x, rates[minute]) for minute, x in model.hired.items())
        case _:
            assert_never(search.objective)


def _solve(search: Search, model: _Model, options: list[str], score: Callable[[Rank], int]) -> int:
    """Offer CBC's plan to the search, and return a bound on `score`: 0 where CBC cannot be believed."""
    write = functools.partial(write_mps, model.problem.objective, model.problem.constraints(), search.clock)
    answer = run_cbc(executable(), write, search.clock, options, search.report)
    if answer is None:
        return 0
    bound = 0
    if answer.relaxation is not None and math.isfinite(answer.relaxation):
        # CBC prints six digits.
        bound = math.ceil(answer.relaxation * (1 - 1e-5) - 1e-4)
    if answer.values is not None:
        try:
            rank = search.offer(_read_starts(model, answer.values))
        except InvalidPlan as error:
            log.warning("CBC returned a broken plan: %s", error)
            return 0
        claimed = answer.objective is not None and abs(answer.objective - score(rank)) < 0.5
        if answer.finished and claimed and rank[:2] == search.rank[:2]:
            bound = score(rank)
    # A bound that a checked plan beats is false.
    return max(bound, 0) if bound <= score(search.rank) else 0


def _read_starts(model: _Model, values: dict[str, float]) -> Starts:
    return tuple(
        next((minute for minute, x in starts_at.items() if values.get(x.name, 0) > 0.5), None)
        for starts_at in model.starts_at
    )
