"""The exact search of a whole day: one tree for each part that the surviving starts form."""

import numpy as np

from app.engine.allocation.arrays import DECLINED
from app.engine.allocation.branching import Tree, Worker
from app.engine.allocation.goal import Goal
from app.engine.allocation.prices import headroom
from app.engine.allocation.table import split
from app.engine.toolkit.jit import Floats, Ints

# Entries of a basis inverse, of 8 bytes each. A worker holds two, and one pivot then takes milliseconds.
MAX_INVERSE = 6_000_000


class Forest:
    """Searches for a plan that costs less than `wanted`, among the given starts and those of `plan`.

    Its bound holds only if the starts that were left out cannot lead to a better plan.
    """

    def __init__(
        self, goal: Goal, candidates: tuple[Ints, Ints], plan: Ints, prices: Floats, wanted: int, seed: int
    ) -> None:
        self._goal, self._prices, self._wanted, self._seed = goal, prices, wanted, seed
        self._base, parts = split(goal, *candidates, plan, prices)
        self._trees = []
        for part in parts:
            choice = part.choice(self._base)
            assert choice is not None
            self._trees.append(Tree(part, choice, seed))
        self._fixed_cost = goal.cost(self._base) - sum(tree.cost for tree in self._trees)
        self._turn = 0
        self.tighten(wanted)

    @property
    def bound(self) -> int:
        return min(self._wanted, self._fixed_cost + sum(tree.bound for tree in self._trees))

    @property
    def cost(self) -> int:
        return self._fixed_cost + sum(tree.cost for tree in self._trees)

    @property
    def plan(self) -> Ints:
        plan = self._base.copy()
        for tree in self._trees:
            plan[tree.part.requests] = tree.part.start[tree.choice]
        return plan

    @property
    def rooted(self) -> bool:
        return all(tree.root for tree in self._unfinished())

    @property
    def nodes(self) -> int:
        return sum(tree.nodes for tree in self._trees)

    def offer(self, plan: Ints) -> None:
        """Take the parts in which another plan is better."""
        for tree in self._trees:
            choice = tree.part.choice(plan)
            if choice is not None:
                tree.offer(choice)

    def tighten(self, wanted: int) -> None:
        self._wanted = min(self._wanted, wanted, self.cost)
        bounds = [tree.bound for tree in self._trees]
        room = max(0, self._wanted - self._fixed_cost - sum(bounds))
        for tree, bound in zip(self._trees, bounds, strict=True):
            tree.wanted = min(tree.wanted, bound + room)

    def hand_out(self, most: int) -> list[Worker]:
        trees = [tree for tree in self._unfinished() if _inverse_size(tree) <= MAX_INVERSE]
        trees = [tree for tree in trees if not tree.root] or trees
        workers = []
        for _ in range(most if trees else 0):
            self._turn += 1
            if worker := trees[self._turn % len(trees)].hand_out():
                workers.append(worker)
        return workers

    def collect(self) -> None:
        for tree in self._trees:
            tree.collect()

    def means(self) -> tuple[Floats, Floats]:
        """For each request, the sum of its starts and the share of it placed, in recent relaxations."""
        plan = self.plan
        starts, placed = np.maximum(plan, 0).astype(np.float64), (plan != DECLINED).astype(np.float64)
        for tree in self._unfinished():
            if tree.latest:
                (columns, values), part = tree.latest, tree.part
                owner, start = part.table.owner[columns], part.start[columns]
                values = values * (start != DECLINED)
                starts[part.requests] = np.bincount(owner, values * start, len(part.requests))
                placed[part.requests] = np.bincount(owner, values, len(part.requests))
        return starts, placed

    def survivors(self) -> tuple[Ints, Ints]:
        """The (request, start) pairs that can still improve on `plan`."""
        owners, starts = [np.arange(len(self._base))], [self.plan]
        for tree in self._unfinished():
            part = tree.part
            keep = np.arange(len(part.start))
            if tree.root:
                keep = keep[tree.root.reduced <= headroom(tree.root.bound, tree.wanted)]
            owners.append(part.requests[part.table.owner[keep]])
            starts.append(part.start[keep])
        return np.concatenate(owners), np.concatenate(starts)

    def surviving_share(self) -> float:
        roots = [(tree.root, tree.wanted) for tree in self._unfinished() if tree.root]
        alive = sum(np.count_nonzero(root.reduced <= headroom(root.bound, wanted)) for root, wanted in roots)
        return float(alive / max(1, sum(len(root.reduced) for root, _ in roots)))

    @property
    def prices(self) -> Floats:
        """The newest known, as `Prices.prices`."""
        prices = self._prices.copy()
        for tree in self._unfinished():
            if tree.root:
                prices[tree.part.minutes] = tree.root.prices[:-2]
                prices[-2:] = tree.root.prices[-2:]
        return prices

    def rebuilt(self) -> "Forest":
        """A fresh forest on the survivors, which has fewer rows and often more parts."""
        return Forest(self._goal, self.survivors(), self.plan, self.prices, self._wanted, self._seed + 1)

    def _unfinished(self) -> list[Tree]:
        return [tree for tree in self._trees if tree.bound < tree.wanted]


def _inverse_size(tree: Tree) -> int:
    rows = len(tree.part.table.capacity)
    return rows * (rows + len(tree.part.requests))
