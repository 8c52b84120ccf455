"""The joint engine's entries. Neither loads the single-area solver."""

import functools
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import assert_never

import numpy as np

from app.engine.allocation.check import measure
from app.engine.allocation.problem import DEFAULT_SECONDS, Day, Objective, Request, Result, Starts
from app.engine.joint.annealing import is_sound, put_all
from app.engine.joint.check import check, clashes, rank
from app.engine.joint.layout import Layout, lay_out, to_plans, to_starts
from app.engine.joint.problem import Area, Group, JointResult, Plans, Rank, Stop, Vehicle
from app.engine.joint.search import Search

_warming = threading.Lock()


def reconcile(
    group: Group, alone: Sequence[Result], *, seconds: float = DEFAULT_SECONDS, seed: int = 0, cores: int = 1
) -> JointResult:
    """Makes the areas' own plans drivable: fewest declines, least declined weight, least weighted shift.

    An area with another goal keeps its plan, unless a clash touches it or it stands in the way of serving
    someone. The same `seed` and `cores` give the same plan whenever the search ends before its limit.
    """
    own = plans = tuple(result.starts for result in alone)
    found, proven = list(clashes(group, own)), False
    if found:
        warm_up()
    began = time.perf_counter()
    if found:
        # An area whose goal is the joint one loses nothing by taking part.
        # A search moves all of an all-or-none set, or none of it.
        touched = _with_all_or_none_areas(
            group,
            {code for clash in found for code in clash.areas}
            | {area.code for area in group.areas if not area.objective.ties_on_shift},
        )
        kept = [area.code not in touched for area in group.areas]
        first = _search(group, own, kept, seed, cores, began + seconds * (0.7 if any(kept) else 1))
        if any(kept) and (first is None or rank(group, first[0])[:2] > rank(group, own)[:2]):
            second = _search(group, own, [False] * len(kept), seed, cores, began + seconds)
            if first is None or (second and rank(group, second[0])[:2] < rank(group, first[0])[:2]):
                first = second
        assert first is not None, "with every request movable, declining mends any fault"
        plans, proven = first
    check(group, plans)

    areas = tuple(map(_area_result, group.areas, alone, plans))
    reached = rank(group, plans)
    shifting = [each for each in alone if _value_is_weighted_shift(each.objective)]
    bound = sum(each.bound for each in shifting) if reached[:2] <= rank(group, own)[:2] else 0
    proven = proven or all(area.status == "optimal" for area in areas)
    undrivable = len({clash.vehicle for clash in found})
    took = time.perf_counter() - began
    return JointResult(areas, "optimal" if proven else "feasible", reached, bound, undrivable, took)


def place(group: Group, *, seconds: float, seed: int = 0) -> Plans:
    """A checked plan for the joint goal from nothing, with no bound. For a few stays, it is the best."""
    warm_up()
    layout, floors = lay_out(group), [Rank(0, 0, 0)] * len(group.areas)
    search = Search(layout, layout.stays["area"] >= 0, floors, seed, 1, time.perf_counter() + seconds)
    search.settle(layout.stays["start"][layout.requests])
    search.run()
    check(group, plans := to_plans(group, layout))
    return plans


def _value_is_weighted_shift(objective: Objective) -> bool:
    match objective:
        case Objective.TOTAL_SHIFT | Objective.CAPPED_SHIFT:
            return True
        case (
            Objective.ON_TIME
            | Objective.HIRE
            | Objective.MAX_SHIFT
            | Objective.FEWEST_MOVED
            | Objective.LEAST_TIME_MOVED
        ):
            return False
        case _:
            assert_never(objective)


def _with_all_or_none_areas(group: Group, touched: set[str]) -> set[str]:
    """These areas, and all that an all-or-none set joins to them."""
    sets = [{stop.area for stop in vehicle.stops if stop.all_or_none} for vehicle in group.vehicles]
    while reached := [areas for areas in sets if areas & touched and not areas <= touched]:
        touched = touched.union(*reached)
    return touched


def _search(
    group: Group, own: Plans, kept: Sequence[bool], seed: int, cores: int, deadline: float
) -> tuple[Plans, bool] | None:
    layout = lay_out(group)
    movable = np.isin(layout.stays["area"], np.flatnonzero(np.logical_not(kept)))
    floors = [rank(Group((area,)), (plan,)) for area, plan in zip(group.areas, own, strict=True)]
    search = Search(layout, movable, floors, seed, cores, deadline)
    if not search.settle(to_starts(own)):
        return None
    proven = search.run()
    _restore_own_plans(layout, own)
    return to_plans(group, layout), proven


def _restore_own_plans(layout: Layout, own: Plans) -> None:
    """An area gets its own plan again wherever that is drivable by now, and costs no more."""
    stays, begin = layout.stays, 0
    for plan in own:
        here = np.arange(begin, begin := begin + len(plan))
        starts, before, wanted = stays["start"][here], layout.rank(here), to_starts((plan,))
        placed = wanted >= 0
        allowed = ((stays["first"][here] <= wanted) & (wanted <= stays["last"][here]))[placed].all()
        if allowed and ((placed == (starts >= 0)) | (stays["next_in_set"][here] == here)).all():
            put_all(stays, layout.kerb, here, wanted)
            if layout.rank(here) > before or not is_sound(*layout, here):
                put_all(stays, layout.kerb, here, starts)


def _area_result(area: Area, alone: Result, starts: Starts) -> Result:
    """The area's result under the joint plan. Its own bound holds only if it declines no more than alone."""
    value, single = measure(area.day, starts, area.objective), Group((area,))
    declines, declines_alone = (rank(single, (plan,))[:2] for plan in (starts, alone.starts))
    holds = declines <= declines_alone or area.objective == Objective.ON_TIME
    as_good = (declines, value) == (declines_alone, alone.value)
    status = alone.status if as_good else "feasible"
    return replace(
        alone, status=status, value=value, bound=min(alone.bound, value) if holds else 0, starts=starts
    )


def warm_up() -> None:
    """Load or compile every kernel, so that no search pays for it. Calling it again costs nothing."""
    with _warming:
        _use_every_kernel()


@functools.cache
def _use_every_kernel() -> None:
    area = Area("A", Day(1, (Request("a", 10, 10, 5), Request("b", 10, 10, 5))))
    layout = lay_out(Group((area,), (Vehicle("V", (Stop("A", "a"), Stop("A", "b"))),)))
    search = Search(layout, layout.stays["area"] >= 0, [Rank(0, 0, 0)], 0, 1, time.perf_counter() + 1e9)
    search.settle(layout.stays["start"])
    search.run()
