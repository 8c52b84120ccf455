"""The steps of a joint plan, each taken for the whole group in one process."""

import time
from collections.abc import Sequence

import numpy as np

from app.engine.joint.bound import vehicle_bound
from app.engine.joint.check import Clash, rank
from app.engine.joint.kernels.placing import is_sound, put_all
from app.engine.joint.layout import DECLINED, Layout, lay_out, to_options, to_plans, to_served_at, to_starts
from app.engine.joint.problem import Group, Option, Plans, Rank, ServedAt
from app.engine.joint.search import Search
from app.engine.joint.sharing import has_declines_to_share, share_declines
from app.engine.joint.spreading import spread

Found = tuple[Plans, ServedAt, bool]
"""With whether it is proven best."""


class AtOnce:
    """`own` has each area's plan alone. Deadlines are on the clock of `time.perf_counter`."""

    time_for_bound = 0.6
    """At most, as a share of the time that the plan has taken."""

    def __init__(self, group: Group, own: Plans, seed: int, cores: int) -> None:
        self.group, self.own, self.seed, self.cores = group, own, seed, cores

    def make_drivable(self, found: Sequence[Clash], deadline: float) -> Found:
        group, began, kept = self.group, time.perf_counter(), _kept_areas(self.group, found)
        first = self._search(kept, began + (deadline - began) * (0.7 if any(kept) else 1))
        least = (0, 0) if group.dependent else rank(group, self.own)[:2]
        if any(kept) and (first is None or rank(group, first[0])[:2] > least):
            second = self._search([False] * len(kept), deadline)
            if first is None or (second and rank(group, second[0])[:2] < rank(group, first[0])[:2]):
                first = second
        assert first is not None, "with every request movable, declining mends any fault"
        return first

    def share(self, plans: Plans, served_at: ServedAt, deadline: float) -> Found | None:
        """The plan with its declines shared between carriers, if it has any to share."""
        layout = laid_out(self.group, plans, served_at)
        if not has_declines_to_share(self.group, layout):
            return None
        proven = self._share(layout, deadline)
        return to_plans(self.group, layout), to_served_at(self.group, layout), proven

    def spread(self, plans: Plans, served_at: ServedAt, deadline: float) -> tuple[Plans, ServedAt]:
        seconds = deadline - time.perf_counter()
        return spread(self.group, plans, served_at, seconds=seconds, seed=self.seed, cores=self.cores)

    def bound(self, plans: Plans, own: Sequence[int], deadline: float) -> int:
        """On the shift of a plan that serves everyone, or else on the declines. `own` has each area's."""
        layout = laid_out(self.group, plans, {})
        return max(sum(own), vehicle_bound(layout, lambda: time.perf_counter() >= deadline))

    def _share(self, layout: Layout, deadline: float) -> bool:
        return share_declines(self.group, layout, layout.stays["home"] >= 0, self.seed, deadline)

    def _improve(self, search: Search) -> bool:
        """Returns whether the plan is proven best."""
        return search.run(declines_only=is_cautious_throughout(self.group))

    def _search(self, kept: Sequence[bool], deadline: float) -> Found | None:
        group, own, layout = self.group, self.own, lay_out(self.group)
        keys = group.keys
        movable = np.isin(layout.stays["home"], np.flatnonzero(np.logical_not(kept)))
        movable[layout.requests] |= np.array([key in group.choices for key in keys], dtype=np.bool_)
        dependent = group.dependent
        floors = [
            Rank(0, 0, 0) if area.code in dependent else rank(Group((area,)), (plan,))
            for area, plan in zip(group.areas, own, strict=True)
        ]
        # An area's own plan holds for a request with a choice only where it need not walk.
        at_home = {key: key[0] for key, options in group.choices.items() if Option(key[0]) in options}
        starts = np.where(
            [key in at_home or key not in group.choices for key in keys], to_starts(own), DECLINED
        )
        starts[layout.stays["tour"][layout.requests] >= 0] = DECLINED
        search = Search(layout, movable, floors, self.seed, self.cores, deadline)
        if not search.settle(starts, to_options(group, layout, at_home)):
            return None
        proven = self._improve(search)
        if not dependent:
            _restore_own_plans(layout, own)
        return to_plans(group, layout), to_served_at(group, layout), proven


def laid_out(group: Group, plans: Plans, served_at: ServedAt) -> Layout:
    layout = lay_out(group)
    put_all(layout, layout.requests, to_starts(plans), to_options(group, layout, served_at))
    return layout


def is_cautious_throughout(group: Group) -> bool:
    """Then every start moves again when the plan is spread, and only the declines last."""
    return all(area.day.spreading and area.day.spreading.caution for area in group.areas if area.day.requests)


def _kept_areas(group: Group, found: Sequence[Clash]) -> list[bool]:
    """For each area, whether it keeps its own plan. One whose goal is the joint one loses nothing by
    taking part."""
    in_sets = (stop for vehicle in group.vehicles for stop in vehicle.stops if stop.all_or_none)
    touched = (
        {code for clash in found for code in clash.areas}
        | {area.code for area in group.areas if not area.objective.ties_on_shift}
        | {stop.area for stop in in_sets if (stop.area, stop.request) in group.choices}
        | {each.stops[stop].area for each in group.vehicles for tour in each.tours for stop in tour.stops}
    )
    # A search moves all of an all-or-none set, or none of it.
    sets = [{stop.area for stop in vehicle.stops if stop.all_or_none} for vehicle in group.vehicles]
    while reached := [areas for areas in sets if areas & touched and not areas <= touched]:
        touched = touched.union(*reached)
    return [area.code not in touched for area in group.areas]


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
