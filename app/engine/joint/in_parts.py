"""The steps of a joint plan for a large group: cut it, plan the parts side by side, and cut it elsewhere.

The cuts depend on the group and the seed alone, so the plan does not depend on how many plan the parts.
"""

import time
from collections.abc import Iterator, Sequence
from math import ceil

import numpy as np

from app.engine.joint.at_once import AtOnce, is_cautious_throughout, laid_out
from app.engine.joint.attempt import RESHUFFLE, Attempt
from app.engine.joint.cutting import cut
from app.engine.joint.layout import DECLINED, Layout, lay_out, owners_of, to_plans, to_served_at
from app.engine.joint.part import PlanParts, Step, on_threads
from app.engine.joint.problem import Group, Plans, ServedAt
from app.engine.joint.search import Search
from app.engine.joint.splitting import Split
from app.engine.toolkit.jit import Flags, Ints

# A group is cut from this many requests on, into parts of at most so many. Smaller parts cut through so many
# vehicles that two workers do worse than one without a cut. Their number is a multiple of the third figure.
LEAST_REQUESTS, PART_REQUESTS, PARTS_A_SET = 3000, 2500, 2

# Where more than this share of the stays would be at other parts' areas, the group is planned whole.
MOST_ABROAD = 0.4

# The search's rounds, cut by cut. It ends after a cut that serves nobody more, and that saves less than this
# share, for each of its rounds, of the shift that the areas alone would not have.
ROUNDS, LEAST_GAIN = (30, 100, 300, 300, 1000, 1000), 5e-5

# The vehicles on a cut's seams then get so many rounds, so many vehicles at a time.
SEAM_ROUNDS, SEAM_VEHICLES = 30, 12

# In choosing a cut, a decline counts as this much shift.
DECLINE_MINUTES = 60

# The search prices every start within a stay's shift, so this much shift takes as long as one more stay.
SHIFT_LIKE_A_STAY = 10

# To cut through a vehicle is this many times as bad for each cut that went through it before.
CUT_AGAIN = 3.0

# Sharing and spreading go on with so many cuts, as far as an earlier one went through a vehicle.
CUTS_FOR_SEAMS = 3


class InParts(AtOnce):
    # A whole town waits for its answers meanwhile.
    time_for_bound = 0.3

    def __init__(self, group: Group, own: Plans, seed: int, plan_parts: PlanParts) -> None:
        super().__init__(group, own, seed, 1)
        layout = lay_out(group)
        self.plan_parts, self.random, self.owners = plan_parts, np.random.default_rng(seed), owners_of(layout)
        self.parts = PARTS_A_SET * ceil(len(self.owners) / PART_REQUESTS / PARTS_A_SET)
        self.best_cut = cut(layout, self.owners, np.ones(self.owners.max() + 1), self.parts, self.random)
        self.abroad = float(Split(group, layout, self.owners, self.best_cut).is_abroad.mean())

    def spread(self, plans: Plans, served_at: ServedAt, deadline: float) -> tuple[Plans, ServedAt]:
        layout = laid_out(self.group, plans, served_at)
        waiting = layout.stays["start"][layout.requests] != DECLINED
        for done, split in zip(range(CUTS_FOR_SEAMS), self._splits(layout), strict=False):
            began = time.perf_counter()
            share = 1 if done == CUTS_FOR_SEAMS - 1 else 0.7
            planned = self._plan(split, Step.SPREAD, waiting, began + share * (deadline - began))
            waiting &= np.isin(self.owners, self.owners[split.is_abroad])
            if not waiting.any() or _is_over(planned, deadline):
                break
        return to_plans(self.group, layout), to_served_at(self.group, layout)

    def bound(self, plans: Plans, own: Sequence[int], deadline: float) -> int:
        """The parts' bounds add up, since a vehicle that is cut in two only has more freedom."""
        split = Split(self.group, laid_out(self.group, plans, {}), self.owners, self.best_cut)
        # Declines are counted where there are any. A part without them has nothing to add.
        declined = split.home[split.start == DECLINED]
        filled = np.unique(self.best_cut[declined if len(declined) else split.home]).tolist()
        bounds = np.bincount(self.best_cut, own, split.count)
        results = self.plan_parts(map(split.relaxed, filled), len(filled), deadline)
        for index, found in zip(filled, results, strict=False):
            bounds[index] = max(bounds[index], found.bound if found else 0)
        return int(bounds.sum())

    def _share(self, layout: Layout, deadline: float) -> bool:
        everyone = np.ones(len(self.owners), dtype=np.bool_)
        for done, split in zip(range(CUTS_FOR_SEAMS), self._splits(layout), strict=False):
            began = time.perf_counter()
            ends = began + (deadline - began) / (CUTS_FOR_SEAMS - done)
            if _is_over(self._plan(split, Step.SHARE, everyone, ends), deadline):
                break
        return False

    def _improve(self, search: Search) -> bool:
        layout, requests, declines_only = search.layout, search.requests, is_cautious_throughout(self.group)
        for rounds, split in zip(ROUNDS, self._splits(layout), strict=False):
            before = layout.rank(requests)
            if self._plan(
                split, Step.IMPROVE, search.movable[requests], search.deadline, search.floors, rounds
            ):
                self._mend_seams(search, split)
            after = layout.rank(requests)
            least = LEAST_GAIN * rounds * max(0, before.weighted_shift - search.floors[:, 2].sum())
            gained = after[:2] < before[:2] or before.weighted_shift - after.weighted_shift > least
            if not gained or (declines_only and not search.declines_needlessly()):
                break
        return False

    def _mend_seams(self, search: Search, split: Split) -> None:
        """Frees the whole day of each vehicle that was cut and has a cost. It is short, and heeds no
        clock."""
        layout, requests = search.layout, search.requests
        cut_through = np.intersect1d(self.owners[split.is_abroad], self.owners[layout.is_costly(requests)])
        chosen = requests[np.isin(self.owners, cut_through) & search.movable[requests]]
        chosen = chosen[np.lexsort((self.owners[chosen], split.belongs[chosen]))]
        begins = np.flatnonzero(np.diff(self.owners[chosen], prepend=-1))
        for stays in np.split(chosen, begins[SEAM_VEHICLES::SEAM_VEHICLES]) if len(chosen) else ():
            attempt = Attempt(layout, stays, int(self.random.integers(2**62)), lambda: False)
            attempt.improve(RESHUFFLE._replace(rounds=SEAM_ROUNDS))
        if search.declines_needlessly():
            search.settle(layout.stays["start"][requests], only_faults=True)

    def _splits(self, layout: Layout) -> Iterator[Split]:
        """Each cut keeps clear of the vehicles that have most to gain, and that earlier cuts went through."""
        weights, requests = np.ones(self.owners.max() + 1), layout.requests
        while True:
            declines = layout.stays["start"][requests] == DECLINED
            costs = np.bincount(self.owners, layout.costs(requests).clip(min=0) + DECLINE_MINUTES * declines)
            part_of = cut(layout, self.owners, weights * (1 + np.sqrt(costs) / 4), self.parts, self.random)
            yield (split := Split(self.group, layout, self.owners, part_of))
            weights[np.unique(self.owners[split.is_abroad])] *= CUT_AGAIN

    def _plan(
        self,
        split: Split,
        step: Step,
        movable: Flags,
        deadline: float,
        floors: Ints | None = None,
        rounds: int = 0,
    ) -> bool:
        """Returns whether any was planned. The longest go first, so that none runs alone at the end."""
        layout = split.layout
        shifts = np.where(split.start == DECLINED, DECLINE_MINUTES, layout.shifts(layout.requests))
        work = np.bincount(split.belongs, movable * (1 + shifts / SHIFT_LIKE_A_STAY), split.count)
        order = [index for index in np.argsort(-work, kind="stable").tolist() if work[index]]
        seeds = self.random.integers(2**31, size=split.count).tolist()
        parts = (split.part(index, step, movable, floors, rounds, seeds[index]) for index in order)
        plans = list(self.plan_parts(parts, len(order), deadline))
        for index, found in zip(order, plans, strict=False):
            if found:
                split.take(index, found)
        return any(plans)


def _is_over(planned: bool, deadline: float) -> bool:
    """Past the deadline, it goes on only as long as it finds the plans that a lost worker had stored."""
    return not planned and time.perf_counter() >= deadline


def steps_for(group: Group, own: Plans, seed: int, cores: int, plan_parts: PlanParts | None) -> AtOnce:
    if sum(map(len, own)) >= LEAST_REQUESTS and len(group.areas) > 1:
        steps = InParts(group, own, seed, plan_parts or on_threads(cores))
        if steps.abroad <= MOST_ABROAD:
            return steps
    return AtOnce(group, own, seed, cores)
