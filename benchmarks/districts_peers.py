"""The peers for districts: a joint CP-SAT model, and plain Gibbs sampling that a linear program then times.

Both take what `generate_district` makes: areas that are open all day, and vehicles with no other rules.
"""

import time
from itertools import combinations, pairwise

import numba
import numpy as np
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from app.engine.allocation.problem import DAY_MINUTES, Request
from app.engine.joint.problem import Group, Plans

ROUNDS, REACH = 25_000, 70
TEMPERATURES, PRICES = (3.0, 0.2), (0.5, 4.0)
# Where a fault persists its price rises by this much a round, and otherwise falls back by this share.
RISE, FALL = 0.02, 0.01


def _flat(group: Group) -> tuple[list[Request], list[int], list[tuple[int, int, int, int]]]:
    """The requests, their areas, and each pair of one vehicle's with the drives there and back."""
    requests = [request for area in group.areas for request in area.day.requests]
    areas = [index for index, area in enumerate(group.areas) for _ in area.day.requests]
    number = {request.id: index for index, request in enumerate(requests)}
    pairs = [
        (
            number[one.request],
            number[other.request],
            group.drives[one.area, other.area],
            group.drives[other.area, one.area],
        )
        for vehicle in group.vehicles
        for one, other in combinations(vehicle.stops, 2)
    ]
    return requests, areas, pairs


def _plans(group: Group, starts: list[int | None]) -> Plans:
    each = iter(starts)
    return tuple(tuple(next(each) for _ in area.day.requests) for area in group.areas)


def solve_with_cpsat(group: Group, seconds: float, cores: int) -> Plans | None:
    """Only requests with a limit on their shift are optional, since compulsory intervals propagate best."""
    deadline, (requests, areas, pairs), model = (
        time.perf_counter() + seconds,
        _flat(group),
        cp_model.CpModel(),
    )
    starts, placed, stays, costs = [], [], [], []
    for request in requests:
        limit = DAY_MINUTES if request.max_shift is None else request.max_shift
        first, last = (
            max(0, request.earliest - limit),
            min(DAY_MINUTES - request.minutes, request.latest + limit),
        )
        starts.append(start := model.new_int_var(first, last, ""))
        placed.append(model.new_constant(1) if request.max_shift is None else model.new_bool_var(""))
        stays.append(model.new_optional_fixed_size_interval_var(start, request.minutes, placed[-1], ""))
        model.add_max_equality(
            shift := model.new_int_var(0, limit, ""), [0, request.earliest - start, start - request.latest]
        )
        costs.append(shift + DAY_MINUTES * len(requests) * (1 - placed[-1]))
    for index, area in enumerate(group.areas):
        here = [stay for stay, at in zip(stays, areas, strict=True) if at == index]
        model.add_cumulative(here, [1] * len(here), area.day.spots)
    for one, other, there, back in pairs:
        first, both = model.new_bool_var(""), [placed[one], placed[other]]
        model.add(starts[one] + requests[one].minutes + there <= starts[other]).only_enforce_if(
            [first, *both]
        )
        model.add(starts[other] + requests[other].minutes + back <= starts[one]).only_enforce_if(
            [~first, *both]
        )
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = (
        deadline - time.perf_counter(),
        cores,
    )
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return _plans(
        group, [solver.value(at) if solver.value(on) else None for at, on in zip(starts, placed, strict=True)]
    )


def solve_with_sampling(group: Group, seed: int, rounds: int = ROUNDS) -> Plans:
    """It never declines, so it is for districts without limits on shift."""
    requests, areas, pairs = _flat(group)
    mates: list[list[tuple[int, int, int]]] = [[] for _ in requests]
    for one, other, there, back in pairs:
        mates[one].append((other, there, back))
        mates[other].append((one, back, there))
    wishes = np.array(
        [(each.earliest, each.latest, each.minutes, area) for each, area in zip(requests, areas, strict=True)]
    )
    begins, spots = np.cumsum([0, *map(len, mates)]), np.array([area.day.spots for area in group.areas])
    rough = _sample(
        wishes, spots, begins, np.array([mate for own in mates for mate in own]), rounds, seed
    ).tolist()

    program = pywraplp.Solver.CreateSolver("GLOP")
    starts = [program.NumVar(0, DAY_MINUTES - request.minutes, "") for request in requests]
    shifts = [program.NumVar(0, DAY_MINUTES, "") for _ in requests]
    for request, start, shift in zip(requests, starts, shifts, strict=True):
        program.Add(shift >= request.earliest - start)
        program.Add(shift >= start - request.latest)
    for one, other, there, back in pairs:
        one, other, drive = (
            (one, other, there) if (rough[one], one) < (rough[other], other) else (other, one, back)
        )
        program.Add(starts[one] + requests[one].minutes + drive <= starts[other])
    for index, count in enumerate(spots):
        lanes: list[list[int]] = [[] for _ in range(count)]
        for each in sorted((each for each, at in enumerate(areas) if at == index), key=rough.__getitem__):
            min(lanes, key=lambda lane: rough[lane[-1]] + requests[lane[-1]].minutes if lane else -1).append(
                each
            )
        for one, following in (pair for lane in lanes for pair in pairwise(lane)):
            program.Add(starts[one] + requests[one].minutes <= starts[following])
    program.Minimize(sum(shifts))
    assert program.Solve() == program.OPTIMAL
    return _plans(group, [round(start.solution_value()) for start in starts])


@numba.njit(fastmath=True)
def _sample(wishes, spots, begins, mates, rounds, seed):
    np.random.seed(seed)
    starts = (wishes[:, 0] + wishes[:, 1]) // 2
    load, raised = np.zeros((len(spots), DAY_MINUTES + 1), np.int64), np.zeros((len(spots), DAY_MINUTES + 1))
    for number, (_, _, stay, area) in enumerate(wishes):
        load[area, starts[number] : starts[number] + stay] += 1
    sums, costs = np.zeros(DAY_MINUTES + 2), np.zeros(DAY_MINUTES + 1)
    for turn in range(rounds):
        temperature = TEMPERATURES[0] * (TEMPERATURES[1] / TEMPERATURES[0]) ** (turn / rounds)
        price = PRICES[0] * (PRICES[1] / PRICES[0]) ** (turn / rounds)
        for number in range(len(wishes)):
            earliest, latest, stay, area = wishes[number]
            load[area, starts[number] : starts[number] + stay] -= 1
            low, high = max(0, earliest - REACH), min(DAY_MINUTES - stay, latest + REACH)
            sums[low] = 0.0
            for minute in range(low, high + stay):
                sums[minute + 1] = sums[minute] + (price + raised[area, minute]) * (
                    load[area, minute] >= spots[area]
                )
            for start in range(low, high + 1):
                costs[start] = sums[start + stay] - sums[start] + max(0, earliest - start, start - latest)
            for other, there, back in mates[begins[number] : begins[number + 1]]:
                leave, ready = starts[other] - there - stay, starts[other] + wishes[other, 2] + back
                for start in range(max(low, leave + 1), min(high + 1, ready)):
                    costs[start] += price * min(start - leave, ready - start)
            least, total = costs[low : high + 1].min(), 0.0
            for start in range(low, high + 1):
                loss = (costs[start] - least) / temperature
                total += np.exp(-loss) if loss < 20 else 0.0
                costs[start] = total
            starts[number] = low + np.searchsorted(
                costs[low : high + 1], np.random.random() * total, side="right"
            )
            load[area, starts[number] : starts[number] + stay] += 1
        for area in range(len(spots)):
            for minute in range(DAY_MINUTES):
                over = load[area, minute] > spots[area]
                raised[area, minute] += (
                    RISE if over else -FALL * raised[area, minute] * (load[area, minute] < spots[area])
                )
    return starts
