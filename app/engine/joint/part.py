"""A part of a large group: a piece of work that any process can do without a word with the others."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import StrEnum
from itertools import takewhile
from math import ceil
from typing import NamedTuple, assert_never

from app.engine.joint.at_once import laid_out
from app.engine.joint.bound import vehicle_bound
from app.engine.joint.layout import all_but, to_plans, to_served_at
from app.engine.joint.problem import Group, Key, Plans, Rank, ServedAt
from app.engine.joint.search import PASSES, Search
from app.engine.joint.sharing import has_declines_to_share, share_declines
from app.engine.joint.spreading import spread


class Step(StrEnum):
    IMPROVE = "improve"
    SHARE = "share"
    SPREAD = "spread"
    BOUND = "bound"


@dataclass(frozen=True, slots=True)
class Part:
    """A group with a sound plan. Its `fixed` requests belong to other parts, or must not move for now.

    `floors` and `rounds` are those of the search, which only the step `improve` heeds.
    """

    step: Step
    group: Group
    plans: Plans
    served_at: ServedAt
    fixed: frozenset[Key]
    floors: tuple[Rank, ...]
    rounds: int
    seed: int


class PartPlan(NamedTuple):
    plans: Plans
    served_at: ServedAt
    bound: int = 0


PlanParts = Callable[[Iterable[Part], int, float], Iterable[PartPlan | None]]
"""Plans so many parts by a deadline, and answers in their order. It may end early, or skip one with
`None`."""


def plan_part(part: Part, seconds: float) -> PartPlan:
    """The plan that it returns is sound, however short the time."""
    group, deadline = part.group, time.perf_counter() + seconds
    if part.step == Step.SPREAD:
        return PartPlan(
            *spread(group, part.plans, part.served_at, seconds=seconds, seed=part.seed, fixed=part.fixed)
        )
    layout = laid_out(group, part.plans, part.served_at)
    movable = all_but(group, layout, part.fixed)
    match part.step:
        case Step.IMPROVE:
            # The short pass measures the speed, so that the long one is fitted to the time.
            passes = sorted({min(part.rounds, PASSES[0]), part.rounds})
            Search(layout, movable, part.floors, part.seed, 1, deadline).run(passes=passes)
        case Step.SHARE:
            if has_declines_to_share(group, layout):
                share_declines(group, layout, movable, part.seed, deadline)
        case Step.BOUND:
            return PartPlan((), {}, vehicle_bound(layout, lambda: time.perf_counter() >= deadline))
        case _:
            assert_never(part.step)
    return PartPlan(to_plans(group, layout), to_served_at(group, layout))


def seconds_for_part(left: float, waiting: int, planners: int) -> float:
    """Its share of the time that is left, where so many parts have not begun, itself included."""
    return left / ceil(waiting / planners)


def on_threads(cores: int) -> PlanParts:
    def plan_parts(parts: Iterable[Part], count: int, deadline: float) -> Iterator[PartPlan | None]:
        def planned(index: int, part: Part) -> PartPlan | None:
            left = deadline - time.perf_counter()
            return plan_part(part, seconds_for_part(left, count - index, cores)) if left > 0 else None

        with ThreadPoolExecutor(cores) as pool:
            yield from pool.map(
                planned, range(count), takewhile(lambda _: time.perf_counter() < deadline, parts)
            )

    return plan_parts
