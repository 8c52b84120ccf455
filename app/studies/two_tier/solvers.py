"""Hands a model to CBC, for its linear bound or its optimum, and reads the plan back."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from math import inf
from pathlib import Path
from typing import IO, NamedTuple

from app.engine.allocation.cbc import executable
from app.engine.toolkit.cbc_process import Answer, run_cbc
from app.engine.toolkit.mps import write_mps
from app.engine.toolkit.time_limit import Clock
from app.studies.two_tier.check import InvalidPlan
from app.studies.two_tier.model import Layer, Model, Node
from app.studies.two_tier.problem import Plan, Problem, Route, Stop, Trip

# CBC prints the bound of a stopped search to three decimals.
PRINTED = 1e-3


class Claim(NamedTuple):
    """What CBC says. If it has `finished`, `bound` is the optimum, and infinite where there is none."""

    values: dict[str, float] | None
    bound: float
    finished: bool


def linear_bound(model: Model, clock: Clock) -> float:
    """0 if the time runs out. It is a run of its own, since CBC says nothing if killed in its first cuts."""
    whole = [variable for variable in model.objective if variable.cat == "Integer"]
    for variable in whole:
        variable.cat = "Continuous"
    _, log = _run(model, clock, [], lambda: None)
    for variable in whole:
        variable.cat = "Integer"
    solved = re.search(r"^Optimal objective (\S+) - ", log, re.MULTILINE)
    return float(solved[1]) if solved else 0.0


def branch(model: Model, clock: Clock, cutoff: float | None, while_waiting: Callable[[], None]) -> Claim:
    answer, log = _run(model, clock, [] if cutoff is None else ["-cutoff", repr(cutoff)], while_waiting)
    if answer is None:
        return Claim(None, 0.0, finished=False)
    if answer.finished:
        return Claim(answer.values, inf if answer.objective is None else answer.objective, finished=True)
    stopped = re.search(r"^Lower bound: +(\d+\.\d+)$", log, re.MULTILINE)
    return Claim(answer.values, float(stopped[1]) - PRINTED if stopped else 0.0, finished=False)


def _run(
    model: Model, clock: Clock, options: list[str], while_waiting: Callable[[], None]
) -> tuple[Answer | None, str]:
    """CBC's answer and its log, which alone has the bounds."""
    with ExitStack() as stack:
        logs: list[IO[str]] = []

        def write(path: Path) -> None:
            write_mps(model.objective, model.rows, clock, path)
            # Held open, the log outlives CBC's folder.
            logs.append(stack.enter_context(path.with_name("log.txt").open("w+", errors="replace")))

        answer = run_cbc(executable(), write, clock, options, while_waiting)
        return answer, logs[0].read() if answer else ""


def read_plan(model: Model, values: dict[str, float]) -> Plan:
    """Follows the trucks' flows. From the relaxed model, this may well break a rule."""
    routes: list[Route] = []
    for layer in model.layers:
        trucks: list[tuple[list[Trip], Node | None]] = []
        for trip, back in _trips(model.problem, layer, values):
            for number, (trips, waits) in enumerate(trucks):
                if waits and waits.place == trip.zone and waits.period <= trip.depart:
                    trucks[number] = [*trips, trip], back
                    break
            else:
                trucks.append(([trip], back))
        routes += [Route(layer.truck, tuple(trips), back.place if back else None) for trips, back in trucks]
    return tuple(routes)


def _trips(problem: Problem, layer: Layer, values: dict[str, float]) -> Iterator[tuple[Trip, Node | None]]:
    """In order of departure, each with where and when its truck is back."""
    flow = Counter({name: round(value) for name, value in values.items()})
    drives = [(start, end, x.name) for (start, end), x in layer.drives.items() if flow[x.name]]

    def take(name: str) -> bool:
        if taken := flow[name] > 0:
            flow[name] -= 1
        return taken

    for origin, first, name in sorted(drives, key=lambda drive: drive[0].period):
        while origin.place in problem.zones and take(name):
            stops: list[Stop] = []
            node: Node | None = first
            while node and node.place in problem.satellites:
                leave = next((until for until, x in layer.stays[node].items() if take(x.name)), None)
                if leave is None:
                    raise InvalidPlan(f"a truck comes to {node.place!r} and does not stay")
                orders = tuple(order for order, x in layer.drops[node].items() if take(x.name))
                stops.append(Stop(node.place, node.period, leave, orders))
                left = node._replace(period=leave)
                node = next((end for start, end, x in drives if start == left and take(x)), None)
            yield Trip(origin.place, origin.period, tuple(stops)), node
