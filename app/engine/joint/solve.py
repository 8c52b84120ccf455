"""The joint engine's entries. Neither loads the single-area solver."""

import functools
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import assert_never, cast

import numpy as np

from app.engine.allocation.check import hired_places, measure
from app.engine.allocation.problem import (
    DEFAULT_CAP,
    DEFAULT_SECONDS,
    MAX_MINUTE,
    Day,
    Objective,
    Request,
    Result,
    Starts,
    Taken,
)
from app.engine.joint import cliques
from app.engine.joint.bound import vehicle_bound
from app.engine.joint.check import check, clashes, rank
from app.engine.joint.forecast import forecast
from app.engine.joint.in_parts import steps_for
from app.engine.joint.layout import lay_out, to_plans
from app.engine.joint.part import PlanParts
from app.engine.joint.problem import Area, Group, JointResult, Plans, Rank, ServedAt, Stop, Vehicle
from app.engine.joint.search import Search
from app.engine.joint.sharing import shares_shift
from app.engine.joint.spreading import spread
from app.engine.street.model import Spreading, Street

# Of a group's time, so much goes to making it drivable. With caution, only that step's declines last.
SHARE_BEFORE_SPREADING, SHARE_BEFORE_CAUTION = 0.9, 0.4

# Of that, so much is kept for sharing the declines.
SHARE_FOR_SHARING = 0.25
# However soon the plan is made, the bound may take this long, if the limit allows.
LEAST_BOUND_SECONDS = 3

_warming = threading.Lock()


def reconcile(
    group: Group,
    alone: Sequence[Result],
    *,
    seconds: float = DEFAULT_SECONDS,
    seed: int = 0,
    cores: int = 1,
    plan_parts: PlanParts | None = None,
) -> JointResult:
    """Makes the areas' own plans drivable: fewest declines, least declined weight, least weighted shift.

    An area with another goal keeps its plan, unless a clash touches it or it stands in the way of serving
    someone. Where the days ask for it, declines are then shared and the plan is spread. The same `seed` and
    `cores` give the same plan whenever the search ends before its limit. A large group is cut into parts,
    which `plan_parts` may hand to other processes.
    """
    own = tuple(result.starts for result in alone)
    found, spreading = list(clashes(group, own)), group.spreading
    dependent = group.dependent
    shares_declines = any(area.day.share_declines for area in group.areas)
    if found or dependent or spreading or (shares_declines and any(None in plan for plan in own)):
        warm_up()
    began = time.perf_counter()
    plans, served_at, proven = own, cast(ServedAt, {}), False
    steps = steps_for(group, own, seed, cores, plan_parts)
    share = 1 if spreading is None else SHARE_BEFORE_CAUTION if spreading.caution else SHARE_BEFORE_SPREADING
    if found or dependent:
        for_sharing = SHARE_FOR_SHARING * shares_declines
        plans, served_at, proven = steps.make_drivable(found, began + (1 - for_sharing) * share * seconds)
    has_shares = shares_declines and any(None in plan for plan in plans)
    fair = steps.share(plans, served_at, began + share * seconds) if has_shares else None
    if fair:
        plans, served_at, proven = fair
    moved_on = [
        bool(spreading) and shares_shift(area, starts)
        for area, starts in zip(group.areas, plans, strict=True)
    ]
    blocked: Sequence[tuple[float, ...] | None] = [None] * len(plans)
    if spreading:
        plans, served_at = steps.spread(plans, served_at, began + seconds)
        blocked = forecast(group, plans, served_at, spreading.street, seed)
    check(group, plans, served_at)

    areas = tuple(
        replace(_area_result(area, result, starts, area.code in dependent, is_shared), blocked=chances)
        for area, result, starts, is_shared, chances in zip(
            group.areas, alone, plans, moved_on, blocked, strict=True
        )
    )
    if fair:
        areas = tuple(
            map(partial(_fair_result, proven=proven and len(areas) == 1), group.areas, areas, moved_on)
        )
    reached = rank(group, plans, served_at)
    holds = not dependent and reached[:2] <= rank(group, own)[:2]
    bounds = [each.bound if holds and _value_is_weighted_shift(each.objective) else 0 for each in alone]
    all_optimal = all(area.status == "optimal" for area in areas) and not (dependent and any(reached))
    proven = all_optimal or (proven and not (spreading and spreading.caution) and not any(moved_on))
    declines = [
        each.declined if each.status == "optimal" and area.code not in dependent else 0
        for area, each in zip(group.areas, alone, strict=True)
    ]
    bound, fewest = sum(bounds), sum(declines)
    if found and not (proven or dependent):
        now = time.perf_counter()
        ends = min(began + seconds, now + max(LEAST_BOUND_SECONDS, steps.time_for_bound * (now - began)))
        if not reached.declined:
            bound = steps.bound(plans, bounds, ends)
        elif reached.declined > fewest:
            fewest = steps.bound(plans, declines, ends)
    elif proven and not fair:
        fewest = reached.declined
    undrivable, took = len({clash.vehicle for clash in found}), time.perf_counter() - began
    return JointResult(
        areas, "optimal" if proven else "feasible", reached, bound, undrivable, took, served_at, fewest
    )


def _fair_result(area: Area, result: Result, shares_shift: bool, proven: bool) -> Result:
    """The published rule's proof says nothing of a plan whose declines are shared."""
    if not result.declined:
        return result
    settled = area.objective == Objective.ON_TIME or _value_is_weighted_shift(area.objective)
    if proven and settled and not (shares_shift or (area.day.spreading and area.day.spreading.caution)):
        return replace(result, status="optimal", bound=result.value)
    return replace(result, status="feasible")


def spread_alone(
    day: Day, alone: Result, cap: int = DEFAULT_CAP, *, seconds: float = DEFAULT_SECONDS, seed: int = 0
) -> Result:
    """One area's result, shared and spread as its day asks. Under `hire`, hired places are spots."""
    if alone.objective != Objective.HIRE:
        joint = reconcile(Group((Area("", day, alone.objective, cap),)), [alone], seconds=seconds, seed=seed)
        return replace(joint.areas[0], seconds=alone.seconds + joint.seconds)
    result = spread_alone(
        _with_hired_places(day, alone.starts),
        replace(alone, objective=Objective.ON_TIME),
        seconds=seconds,
        seed=seed,
    )
    value = measure(day, result.starts, Objective.HIRE)
    return replace(alone, starts=result.starts, value=value, seconds=result.seconds, blocked=result.blocked)


def _with_hired_places(day: Day, starts: Starts) -> Day:
    hired = hired_places(day, starts)
    free = np.full(MAX_MINUTE, day.spots)
    for held in day.taken:
        free[held.start : held.start + held.minutes] -= held.spots
    free = free.clip(min=0)
    for start, end, places in hired:
        free[start:end] += places
    spots = max(1, int(free.max()))
    edges = pairwise([0, *(np.flatnonzero(np.diff(free)) + 1).tolist(), MAX_MINUTE])
    return replace(
        day,
        spots=spots,
        taken=tuple(
            Taken(start, end - start, spots - int(free[start])) for start, end in edges if free[start] < spots
        ),
    )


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


def _area_result(area: Area, alone: Result, starts: Starts, is_dependent: bool, shares_shift: bool) -> Result:
    """The area's result under the joint plan. Its own bound holds only if it declines no more than alone.

    Under caution the goal counts blocked vans too, and no plan is proven best for that.
    """
    value, single = measure(area.day, starts, area.objective), Group((area,))
    declines, declines_alone = (rank(single, (plan,))[:2] for plan in (starts, alone.starts))
    holds = not is_dependent and (declines <= declines_alone or area.objective == Objective.ON_TIME)
    as_good = (declines, value) == (((0, 0), 0) if is_dependent else (declines_alone, alone.value))
    is_cautious = bool(area.day.spreading and area.day.spreading.caution and area.day.requests)
    proven = as_good and not (is_cautious or shares_shift) and (is_dependent or alone.status == "optimal")
    return replace(
        alone,
        status="optimal" if proven else "feasible",
        value=value,
        bound=min(alone.bound, value) if holds else 0,
        starts=starts,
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
    vehicle_bound(layout, lambda: False)
    cliques.warm_up()
    vehicle_bound(lay_out(Group((area,))), lambda: False)
    group = Group(
        (replace(area, day=replace(area.day, spreading=Spreading(rounds=1), booked=(Taken(0, 5),))),)
    )
    forecast(group, *spread(group, ((10, 15),), {}, seconds=1e9), Street())
