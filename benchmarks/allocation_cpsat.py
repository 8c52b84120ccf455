"""The peer: the usual CP-SAT model, with an interval for each request and one cumulative constraint."""

import math
import time
from dataclasses import dataclass

from ortools.sat.python import cp_model

from app.engine.allocation.arrays import shift_limit
from app.engine.allocation.problem import DEFAULT_CAP, Day, Objective, Starts


@dataclass(frozen=True)
class Outcome:
    starts: Starts | None
    bound: int
    proven: bool


def solve_with_cpsat(day: Day, objective: Objective, seconds: float, cores: int) -> Outcome:
    """Compulsory intervals propagate best, so declines are modelled only once they are known to be needed."""
    deadline = time.perf_counter() + seconds
    if objective != Objective.ON_TIME:
        model = _Model(day, objective, may_decline=False)
        model.cp.minimize(model.value)
        outcome = model.solve(deadline, cores)
        if outcome.starts is not None or not outcome.proven:
            return outcome

    model = _Model(day, objective, may_decline=True)
    lightest = min(request.weight for request in day.requests)
    extras = [request.weight - lightest for request in day.requests]
    costs = [sum(extras) + 1 + extra for extra in extras]
    declines = sum(cost * (1 - placed) for cost, placed in zip(costs, model.placed, strict=True))
    model.cp.minimize(declines)
    fewest = model.solve(deadline, cores)
    if objective == Objective.ON_TIME:
        return Outcome(fewest.starts, fewest.bound // (sum(extras) + 1), fewest.proven)
    if not fewest.proven:
        return Outcome(fewest.starts, 0, proven=False)
    model.cp.add(declines == fewest.bound)
    model.cp.minimize(model.value)
    outcome = model.solve(deadline, cores)
    return outcome if outcome.starts is not None else Outcome(fewest.starts, 0, proven=False)


class _Model:
    def __init__(self, day: Day, objective: Objective, *, may_decline: bool) -> None:
        if objective == Objective.HIRE or day.taken:
            raise ValueError("the CP-SAT model covers neither hire nor taken spots")
        cp = self.cp = cp_model.CpModel()
        self.starts, self.placed, intervals, terms = [], [], [], []
        for request in day.requests:
            limit = shift_limit(objective, DEFAULT_CAP)
            limit = limit if request.max_shift is None else min(limit, request.max_shift)
            first, last = request.earliest - limit, min(request.latest + limit, day.last_start)
            ranges = [[max(first, opens), min(last, closes - request.minutes)] for opens, closes in day.open]
            ranges = [[low, high] for low, high in ranges if low <= high]
            start = cp.new_int_var_from_domain(cp_model.Domain.from_intervals(ranges or [[0, 0]]), "")
            placed = cp.new_bool_var("") if may_decline else cp.new_constant(1)
            if not ranges:
                cp.add(placed == 0)
            intervals.append(cp.new_optional_fixed_size_interval_var(start, request.minutes, placed, ""))
            self.starts.append(start)
            self.placed.append(placed)

            if objective in (Objective.FEWEST_MOVED, Objective.LEAST_TIME_MOVED):
                moved = cp.new_bool_var("")
                on_time = cp.add_linear_constraint(start, request.earliest, request.latest)
                on_time.only_enforce_if([~moved, placed])
                terms.append(moved * (1 if objective == Objective.FEWEST_MOVED else request.minutes))
            else:
                shift = cp.new_int_var(0, limit, "")
                cp.add(shift >= request.earliest - start).only_enforce_if(placed)
                cp.add(shift >= start - request.latest).only_enforce_if(placed)
                terms.append(shift if objective == Objective.MAX_SHIFT else shift * request.weight)
        cp.add_cumulative(intervals, [1] * len(intervals), day.spots)
        self.value = sum(terms)
        if objective == Objective.MAX_SHIFT:
            self.value = cp.new_int_var(0, shift_limit(objective, DEFAULT_CAP), "")
            cp.add_max_equality(self.value, terms)

    def solve(self, deadline: float, cores: int) -> Outcome:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0.0, deadline - time.perf_counter())
        solver.parameters.num_workers = cores
        status = solver.solve(self.cp)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Outcome(None, 0, proven=status == cp_model.INFEASIBLE)
        starts = tuple(
            solver.value(start) if solver.value(placed) else None
            for start, placed in zip(self.starts, self.placed, strict=True)
        )
        return Outcome(starts, math.ceil(solver.best_objective_bound - 1e-6), status == cp_model.OPTIMAL)
