"""The peer: a CP-SAT model of a tour that fits.

A circuit orders the stops and each start has only the fitting minutes in its domain. Two redundant
constraints help the proof: stays do not overlap, and the duration covers all stays and drives. The model
minimises the duration alone, so it is spared the planner's tie-break and its unplaced minutes.
"""

from time import perf_counter
from typing import NamedTuple

from ortools.sat.python import cp_model

from app.engine.tours.problem import MAX_END, Option, Tour


class PeerResult(NamedTuple):
    duration: int | None
    bound: float
    proven: bool
    seconds: float  # in the solver only: building the model is not counted


def solve_with_cpsat(tour: Tour, seconds: float, workers: int) -> PeerResult:
    model = _model(tour)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    began = perf_counter()
    status = solver.solve(model)
    elapsed = perf_counter() - began
    duration = round(solver.objective_value) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    proven = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return PeerResult(duration, solver.best_objective_bound, proven, elapsed)


def _fitting_starts(option: Option) -> cp_model.Domain:
    free = cp_model.Domain.from_intervals([[start, end - 1] for start, end in option.free])
    edges = free.flattened_intervals()
    fitting = [
        [first, last + 1 - option.minutes] for first, last in zip(edges[::2], edges[1::2], strict=True)
    ]
    domain = cp_model.Domain.from_intervals([[first, last] for first, last in fitting if first <= last])
    return domain.intersection_with(cp_model.Domain.from_intervals([list(pair) for pair in option.allowed]))


def _model(tour: Tour) -> cp_model.CpModel:
    model = cp_model.CpModel()
    options = [option for (option,) in (stop.options for stop in tour.stops)]
    starts = [model.new_int_var_from_domain(_fitting_starts(option), "") for option in options]
    tour_start = model.new_int_var(tour.earliest, tour.latest, "")
    duration = model.new_int_var(0, MAX_END, "")
    depot = len(options)
    arcs, drives = [], []
    for stop, (option, start) in enumerate(zip(options, starts, strict=True)):
        model.add(start >= tour_start)
        model.add(start + option.minutes <= tour_start + duration)
        arcs += [(depot, stop, model.new_bool_var("")), (stop, depot, model.new_bool_var(""))]
        for following, other in enumerate(options):
            if following != stop:
                taken, drive = model.new_bool_var(""), tour.travel[option.area][other.area]
                model.add(starts[following] >= start + option.minutes + drive).only_enforce_if(taken)
                arcs.append((stop, following, taken))
                drives.append(drive * taken)
    model.add_circuit(arcs)
    model.add_no_overlap(
        model.new_fixed_size_interval_var(start, option.minutes, "")
        for option, start in zip(options, starts, strict=True)
    )
    model.add(duration >= sum(option.minutes for option in options) + sum(drives))
    model.minimize(duration)
    return model
