"""Branch and bound on one part, dividing by "this request starts by that minute"."""

import heapq
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from app.engine.allocation.arrays import DECLINED
from app.engine.allocation.prices import headroom, round_up
from app.engine.allocation.simplex import Simplex
from app.engine.allocation.table import Part
from app.engine.toolkit.jit import Flags, Floats, Ints

# Branches are tried out before one is chosen: so many at a node, for so many pivots a side, until a
# request has been tried so often that its record will do. Twice as many trials were slower on busy days.
TRIALS = 3
TRIAL_PIVOTS = 15
RELIABLE = 1
# A division counts by the root of the minutes between its two starts, and a decline as this many minutes.
# Sixteen times as many did no better.
FAR_APART = 60
# A node that has not converged after this many pivots a row is divided as it stands.
STALLED = 100
# Nodes handed to a worker for one turn: more than it gets through.
HAND = 64
WHOLE = 1e-6


@dataclass(order=True, slots=True)
class Node:
    bound: float
    alive: NDArray[np.uint8] = field(compare=False)
    basis: NDArray[np.int32] | None = field(compare=False)
    depth: int = field(default=0, compare=False)
    pivots: int = field(default=0, compare=False)
    # The kind, side and size of the division that made it, and its parent's bound.
    origin: tuple[int, int, float, float] | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Relaxation:
    """What the root's linear program showed."""

    bound: float
    reduced: Floats
    prices: Floats


class Tree:
    """Looks for a choice of columns that costs less than `wanted`, or proves that there is none."""

    def __init__(self, part: Part, choice: Ints, seed: int) -> None:
        self.part, self.choice, self.cost = part, choice, part.cost(choice)
        self.wanted = self.cost
        self.root: Relaxation | None = None
        self.nodes = 0
        self._seed = seed
        self._open: list[Node] = []
        self._dives = [Node(0.0, np.packbits(part.everything()), None)]
        self._workers: list[Worker] = []
        self._busy = 0

    @property
    def bound(self) -> int:
        """Valid between turns."""
        return min([self.wanted] + [round_up(node.bound) for node in self._open[:1] + self._dives])

    @property
    def latest(self) -> tuple[Ints, Floats] | None:
        """The columns and values of a recent fractional solution."""
        return self._workers[0].latest if self._workers else None

    def offer(self, choice: Ints) -> None:
        cost = self.part.cost(choice)
        if cost < self.cost:
            self.choice, self.cost, self.wanted = choice, cost, min(cost, self.wanted)

    def hand_out(self) -> "Worker | None":
        """A worker with nodes of its own, which may then run in any thread until `collect`."""
        if self._open and round_up(self._open[0].bound) >= self.wanted:
            self._open.clear()
        if not self._dives and not self._open:
            return None
        if self._busy == len(self._workers):
            self._workers.append(Worker(self.part, self._seed))
        worker = self._workers[self._busy]
        self._busy += 1
        worker.wanted = self.wanted
        worker.dive = self._dives.pop(0) if self._dives else heapq.heappop(self._open)
        hand = [heapq.heappop(self._open) for _ in range(min(2 * HAND, len(self._open)))]
        worker.open = hand[1::2]
        for node in hand[::2]:
            heapq.heappush(self._open, node)
        return worker

    def collect(self) -> None:
        for worker in self._workers[: self._busy]:
            if worker.found is not None:
                self.offer(worker.found)
            self._dives += [worker.dive] if worker.dive else []
            for node in worker.open:
                heapq.heappush(self._open, node)
            self.root = self.root or worker.root
        self.nodes = sum(worker.nodes for worker in self._workers)
        self._busy = 0


class Worker:
    """Dives from a node until it is cut off, then from the open node with the least bound."""

    def __init__(self, part: Part, seed: int) -> None:
        self._part = part
        self._simplex = Simplex(part.table, seed)
        # By side and kind (a request has two: its start and its decline): the summed rise of the bound per
        # unit of division, and how often one was seen.
        self._rises = np.zeros((2, 2 * len(part.requests)))
        self._seen = np.zeros((2, 2 * len(part.requests)))
        self.wanted = self.nodes = 0
        self.dive: Node | None = None
        self.open: list[Node] = []
        self.found: Ints | None = None
        self.root: Relaxation | None = None
        self.latest: tuple[Ints, Floats] | None = None

    def run(self, microseconds: int) -> None:
        """Work for about so long by an estimate, since the clock would make the result vary."""
        simplex = self._simplex
        pivots = max(10, int(microseconds / simplex.pivot_microseconds))
        until = simplex.pivots + pivots
        while simplex.pivots < until and (self.dive or self.open):
            node = self.dive or heapq.heappop(self.open)
            self.dive = self._visit(node, pivots) if round_up(node.bound) < self.wanted else None

    def _visit(self, node: Node, pivots: int) -> Node | None:
        """Returns the node to go on with."""
        simplex, part = self._simplex, self._part
        alive = np.unpackbits(node.alive, count=len(part.table.owner)).view(np.bool_)
        if node.basis is not None and not simplex.load(node.basis.astype(np.int64), pivots):
            return node
        bound, ended = simplex.solve(alive, self.wanted - 1, pivots)
        node.bound, node.basis = max(node.bound, bound), simplex.basis.astype(np.int32)
        node.pivots += pivots
        if not ended and node.pivots < STALLED * len(node.basis):
            return node
        self.nodes += 1
        if node.origin:
            kind, side, size, before = node.origin
            self._learn(kind, side, size, min(bound, self.wanted - 1) - before)
        if not node.depth:
            self.root = Relaxation(bound, simplex.reduced[: len(part.start)].copy(), simplex.prices)
        if round_up(bound) >= self.wanted:
            return None
        alive &= simplex.reduced <= headroom(bound, self.wanted)

        used = np.flatnonzero((simplex.values > WHOLE) & (simplex.basis < len(part.start)))
        used = used[np.argsort(simplex.basis[used])]
        used = used[alive[simplex.basis[used]]]
        columns = simplex.basis[used]
        self.latest = columns, simplex.values[used]
        owners = part.table.owner[columns]
        gaps = np.flatnonzero(owners[1:] == owners[:-1])
        if len(gaps):
            return self._divide(node, bound, alive, gaps)
        if len(columns) == len(part.requests):
            self._record(columns)
        return None if round_up(bound) >= self.wanted else self._halve(node, alive)

    def _record(self, choice: Ints) -> None:
        cost = self._part.cost(choice)
        if cost < self.wanted:
            self.found, self.wanted = choice, cost

    def _learn(self, kind: int, side: int, size: float, rise: float) -> None:
        self._rises[side, kind] += max(rise, 0.0) / size
        self._seen[side, kind] += 1

    def _divide(self, node: Node, bound: float, alive: Flags, gaps: Ints) -> Node | None:
        """Cut between two starts that a request shares, where both sides promise to raise the bound."""
        assert self.latest is not None
        simplex, part, (columns, values) = self._simplex, self._part, self.latest
        requests = part.table.owner[columns[gaps]]
        early = np.clip(np.cumsum(values)[gaps] - requests, WHOLE, 1 - WHOLE)
        before, after = part.start[columns[gaps]], part.start[columns[gaps + 1]]
        declines = before == DECLINED
        cuts = np.where(declines, columns[gaps], (columns[gaps] + columns[gaps + 1]) // 2)
        apart = np.where(declines, FAR_APART, np.minimum(after - before, FAR_APART))
        sizes = np.array([1 - early, early]) * np.sqrt(apart)
        kinds = 2 * requests + declines
        usual = (self._rises.sum() + 1e-3) / (self._seen.sum() + 1)
        rises = sizes * ((self._rises + usual) / (self._seen + 1))[:, kinds]
        promise = rises[0] * rises[1]

        best, best_score, best_bounds = 0, -1.0, [bound, bound]
        tried: set[int] = set()
        for index in np.argsort(-promise, kind="stable").tolist():
            request, kind = int(requests[index]), int(kinds[index])
            if kind in tried:
                continue
            if len(tried) == TRIALS or self._seen[:, kind].min() >= RELIABLE:
                if not tried or (len(tried) < TRIALS and promise[index] > best_score):
                    best, best_bounds = index, [bound, bound]
                break
            if not tried:
                simplex.save()
            tried.add(kind)
            bounds = []
            for side in (0, 1):
                child = self._side(alive, request, cuts[index], side)
                bounds.append(max(bound, simplex.solve(child, self.wanted - 1, TRIAL_PIVOTS)[0]))
                simplex.restore()
                self._learn(kind, side, sizes[side, index], min(bounds[-1], self.wanted - 1) - bound)
            score = (bounds[0] - bound + 1e-6) * (bounds[1] - bound + 1e-6)
            closed = round_up(max(bounds)) >= self.wanted
            if score > best_score or closed:
                best, best_score, best_bounds = index, score, bounds
            if closed:
                break

        request = int(requests[best])
        children = [
            Node(
                max(node.bound, best_bounds[side]),
                np.packbits(self._side(alive, request, cuts[best], side)),
                node.basis,
                node.depth + 1,
                origin=(int(kinds[best]), side, sizes[side, best], bound),
            )
            for side in ((0, 1) if early[best] >= 0.5 else (1, 0))
            if round_up(best_bounds[side]) < self.wanted
        ]
        if len(children) == 2:
            heapq.heappush(self.open, children[1])
        return children[0] if children else None

    def _halve(self, node: Node, alive: Flags) -> Node | None:
        """Divide without guidance, so that the search is complete even if the simplex method fails."""
        columns = np.flatnonzero(alive[: len(self._part.start)])
        owners = self._part.table.owner[columns]
        request = int(np.argmax(np.bincount(owners)))
        own = columns[owners == request]
        if len(own) == 1:
            self._record(columns)
            return None
        first, second = (
            Node(
                node.bound,
                np.packbits(self._side(alive, request, own[len(own) // 2 - 1], side)),
                node.basis,
                node.depth + 1,
            )
            for side in (0, 1)
        )
        heapq.heappush(self.open, second)
        return first

    def _side(self, alive: Flags, request: int, cut: int, side: int) -> Flags:
        """Side 0 keeps the request's columns up to `cut`, and side 1 those after it."""
        begins = self._part.table.begins
        alive = alive.copy()
        if side:
            alive[begins[request] : cut + 1] = False
        else:
            alive[cut + 1 : begins[request + 1]] = False
        return alive
