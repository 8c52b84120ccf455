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
from app.engine.joint.bound import vehicle_bound
from app.engine.joint.check import Clash, check, clashes, rank
from app.engine.joint.forecast import forecast
from app.engine.joint.kernels.placing import is_sound, put_all
from app.engine.joint.layout import DECLINED, Layout, lay_out, to_options, to_plans, to_served_at, to_starts
from app.engine.joint.problem import Area, Group, JointResult, Option, Plans, Rank, ServedAt, Stop, Vehicle
from app.engine.joint.search import Search
from app.engine.joint.sharing import has_declines_to_share, share_declines, shares_shift
from app.engine.joint.spreading import spread
from app.engine.street.model import Spreading, Street

# Of a group's time, so much goes to making it drivable. With caution, only that step's declines last.
SHARE_BEFORE_SPREADING, SHARE_BEFORE_CAUTION = 0.9, 0.4

# Of that, so much is kept for sharing the declines.
SHARE_FOR_SHARING = 0.25
# The bound gets what the search has left, up to this share of the whole.
SHARE_FOR_BOUND = 0.15

_warming = threading.Lock()
_Found = tuple[Plans, ServedAt, bool]
"""With whether it is proven best."""


def reconcile(
    group: Group, alone: Sequence[Result], *, seconds: float = DEFAULT_SECONDS, seed: int = 0, cores: int = 1
) -> JointResult:
    """Makes the areas' own plans drivable: fewest declines, least declined weight, least weighted shift.

    An area with another goal keeps its plan, unless a clash touches it or it stands in the way of serving
    someone. Where the days ask for it, declines are then shared and the plan is spread. The same `seed` and
    `cores` give the same plan whenever the search ends before its limit.
    """
    own = tuple(result.starts for result in alone)
    found, spreading = list(clashes(group, own)), group.spreading
    dependent = group.dependent
    may_share = any(area.day.share_declines for area in group.areas) and any(None in plan for plan in own)
    if found or dependent or may_share or spreading:
        warm_up()
    began = time.perf_counter()
    plans, served_at, proven = own, cast(ServedAt, {}), False
    share = 1 if spreading is None else SHARE_BEFORE_CAUTION if spreading.caution else SHARE_BEFORE_SPREADING
    if found or dependent:
        for_sharing = SHARE_FOR_SHARING * any(area.day.share_declines for area in group.areas)
        plans, served_at, proven = _drivable(
            group, own, found, seed, cores, (1 - for_sharing) * share * seconds
        )
    fair = _fair(group, plans, served_at, seed, began + share * seconds)
    if fair:
        plans, served_at, proven = fair
    moved_on = [
        bool(spreading) and shares_shift(area, starts)
        for area, starts in zip(group.areas, plans, strict=True)
    ]
    blocked: Sequence[tuple[float, ...] | None] = [None] * len(plans)
    if spreading:
        left = began + seconds - time.perf_counter()
        plans, served_at = spread(group, plans, served_at, seconds=left, seed=seed, cores=cores)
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
    shifting = [each for each in alone if _value_is_weighted_shift(each.objective)]
    bound = (
        sum(each.bound for each in shifting) if not dependent and reached[:2] <= rank(group, own)[:2] else 0
    )
    all_optimal = all(area.status == "optimal" for area in areas) and not (dependent and any(reached))
    proven = all_optimal or (proven and not (spreading and spreading.caution) and not any(moved_on))
    if found and not (proven or dependent or reached.declined):
        ends = min(began + seconds, time.perf_counter() + SHARE_FOR_BOUND * seconds)
        bound = max(
            bound, vehicle_bound(_laid_out(group, plans, served_at), lambda: time.perf_counter() >= ends)
        )
    undrivable, took = len({clash.vehicle for clash in found}), time.perf_counter() - began
    return JointResult(
        areas, "optimal" if proven else "feasible", reached, bound, undrivable, took, served_at
    )


def _laid_out(group: Group, plans: Plans, served_at: ServedAt) -> Layout:
    layout = lay_out(group)
    put_all(layout, layout.requests, to_starts(plans), to_options(group, layout, served_at))
    return layout


def _fair(group: Group, plans: Plans, served_at: ServedAt, seed: int, deadline: float) -> _Found | None:
    """The plan with its declines shared between carriers, if it has any to share."""
    if not (any(area.day.share_declines for area in group.areas) and any(None in plan for plan in plans)):
        return None
    layout = _laid_out(group, plans, served_at)
    if not has_declines_to_share(group, layout):
        return None
    proven = share_declines(group, layout, seed, deadline)
    return to_plans(group, layout), to_served_at(group, layout), proven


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


def _drivable(
    group: Group, own: Plans, found: Sequence[Clash], seed: int, cores: int, seconds: float
) -> _Found:
    began, in_sets = (
        time.perf_counter(),
        (stop for vehicle in group.vehicles for stop in vehicle.stops if stop.all_or_none),
    )
    # An area whose goal is the joint one loses nothing by taking part.
    # A search moves all of an all-or-none set, or none of it.
    touched = _with_all_or_none_areas(
        group,
        {code for clash in found for code in clash.areas}
        | {area.code for area in group.areas if not area.objective.ties_on_shift}
        | {stop.area for stop in in_sets if (stop.area, stop.request) in group.choices}
        | {each.stops[stop].area for each in group.vehicles for tour in each.tours for stop in tour.stops},
    )
    kept = [area.code not in touched for area in group.areas]
    first = _search(group, own, kept, seed, cores, began + seconds * (0.7 if any(kept) else 1))
    least = (0, 0) if group.dependent else rank(group, own)[:2]
    if any(kept) and (first is None or rank(group, first[0])[:2] > least):
        second = _search(group, own, [False] * len(kept), seed, cores, began + seconds)
        if first is None or (second and rank(group, second[0])[:2] < rank(group, first[0])[:2]):
            first = second
    assert first is not None, "with every request movable, declining mends any fault"
    return first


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
) -> _Found | None:
    layout = lay_out(group)
    keys = [(area.code, each.id) for area in group.areas for each in area.day.requests]
    movable = np.isin(layout.stays["home"], np.flatnonzero(np.logical_not(kept)))
    movable[layout.requests] |= np.array([key in group.choices for key in keys], dtype=np.bool_)
    dependent = group.dependent
    floors = [
        Rank(0, 0, 0) if area.code in dependent else rank(Group((area,)), (plan,))
        for area, plan in zip(group.areas, own, strict=True)
    ]
    # An area's own plan holds for a request with a choice only where it need not walk.
    at_home = {key: key[0] for key, options in group.choices.items() if Option(key[0]) in options}
    starts = np.where([key in at_home or key not in group.choices for key in keys], to_starts(own), DECLINED)
    starts[layout.stays["tour"][layout.requests] >= 0] = DECLINED
    search = Search(layout, movable, floors, seed, cores, deadline)
    if not search.settle(starts, to_options(group, layout, at_home)):
        return None
    proven = search.run(
        declines_only=all(
            area.day.spreading and area.day.spreading.caution for area in group.areas if area.day.requests
        )
    )
    if not dependent:
        _restore_own_plans(layout, own)
    return to_plans(group, layout), to_served_at(group, layout), proven


def _restore_own_plans(layout: Layout, own: Plans) -> None:
    """An area gets its own plan again wherever that is drivable by now, and costs no more."""
    stays, begin = layout.stays, 0
    for plan in own:
        here = np.arange(begin, begin := begin + len(plan))
        starts, before, wanted = stays["start"][here], layout.rank(here), to_starts((plan,))
        placed = wanted >= 0
        allowed = ((stays["first"][here] <= wanted) & (wanted <= stays["last"][here]))[placed].all()
        if allowed and ((placed == (starts >= 0)) | (stays["next_in_set"][here] == here)).all():
            put_all(layout, here, wanted, stays["option"][here])
            if layout.rank(here) > before or not is_sound(layout, here):
                put_all(layout, here, starts, stays["option"][here])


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
    group = Group(
        (replace(area, day=replace(area.day, spreading=Spreading(rounds=1), booked=(Taken(0, 5),))),)
    )
    forecast(group, *spread(group, ((10, 15),), {}, seconds=1e9), Street())
