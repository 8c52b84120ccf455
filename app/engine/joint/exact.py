"""Branch and bound for a handful of requests.

A node holds some decisions: who is declined, who is served, and who comes before whom. Its best timing is a
bound. Where that timing breaks a rule, the node's children are the ways in which the rule could be kept.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, permutations, product
from math import prod
from typing import Any

import numpy as np

from app.engine.allocation.problem import MAX_MINUTE
from app.engine.joint.kernels.placing import put_all
from app.engine.joint.layout import DECLINED, Layout
from app.engine.joint.problem import Rank
from app.engine.joint.timing import Network, time_exactly
from app.engine.toolkit.jit import Floats, Ints

# With the vehicles' booked stays. Beyond this the tree is seldom finished.
MAX_STAYS = 16
# About a second.
MAX_NODES = 10_000
# Each way of choosing the areas has a tree of its own.
MAX_TREES = 1024


@dataclass(frozen=True, slots=True)
class _Node:
    low: Ints
    high: Ints
    gaps: Floats
    declined: frozenset[int]
    served: frozenset[int]

    def ordered(self, one: int, following: int, gap: int) -> "_Node":
        gaps = self.gaps.copy()
        gaps[one, following] = max(gaps[one, following], gap)
        return replace(self, gaps=gaps)

    def starting(self, number: int, *, by: int | None = None, since: int | None = None) -> "_Node":
        low, high = self.low.copy(), self.high.copy()
        high[number] = high[number] if by is None else min(high[number], by)
        low[number] = low[number] if since is None else max(low[number], since)
        return replace(self, low=low, high=high)


Fault = tuple[list[int], Iterator[_Node]]
"""The stays at fault, and the ways out if all of them are served."""


def prove(layout: Layout, movable: Ints, stopped: Callable[[], bool]) -> bool:
    """Replaces the plan, which must be sound, by the best one found. Returns whether that is proven best."""
    requests = layout.requests
    stays, nobody = layout.stays, np.full(len(requests), DECLINED)
    goal = layout.shares(np.arange(len(layout.accounts))), layout.rank(requests)
    best, options = (goal, stays["start"][requests]), stays["option"][requests]
    choices = [
        range(stays["options"][each], stays["options_end"][each]) if each in movable else [options[each]]
        for each in requests.tolist()
    ]
    if prod(map(len, choices)) > MAX_TREES:
        return False
    before, nodes, stack = best[1], 0, list[_Node]()
    for chosen in map(np.array, product(*choices)):
        put_all(layout, requests, nobody, chosen)
        tree = _Tree(layout, set(movable.tolist()), before)
        stack = [tree.root]
        while stack and nodes < MAX_NODES and not stopped():
            node, nodes = stack.pop(), nodes + 1
            timed = tree.timed(node)
            if timed is None or timed[0] >= best[0]:
                continue
            if fault := next(tree.faults(node, timed[1]), None):
                stack += reversed(list(tree.children(node, fault)))
            else:
                best, options = (timed[0], np.array(timed[1][: len(requests)])), chosen
        if stack:
            break
    put_all(layout, requests, best[1], options)
    return not stack


class _Tree:
    def __init__(self, layout: Layout, movable: set[int], starts: Ints) -> None:
        """The requests are off the kerb. Those that are not `movable` keep these `starts`."""
        self.layout, self.stays = (
            layout,
            [dict(zip(stay.dtype.names, stay.item(), strict=True)) for stay in layout.stays],
        )
        for stay, start in zip(self.stays, starts.tolist(), strict=False):
            stay["start"] = start
        self.lengths, self.holds = ([stay[name] for stay in self.stays] for name in ("length", "hold"))
        count = len(self.stays)
        # Each tour is timed with two more nodes. Its start is drawn later, and its end earlier.
        ends = np.zeros(2 * len(layout.tours), dtype=layout.stays.dtype)
        ends["weight"] = np.repeat(layout.tours["weight"], 2)
        ends["earliest"][::2] = ends["latest"][::2] = 2 * MAX_MINUTE
        self.nodes = np.concatenate([layout.stays, ends])
        self.network = Network.sized(len(self.nodes), len(self.nodes) ** 2)
        low, high = layout.stays["first"].copy(), layout.stays["last"].copy()
        declined, served = set[int](), set[int]()
        for number, stay in enumerate(self.stays):
            if number not in movable:
                low[number] = high[number] = stay["start"]
                (declined if stay["start"] == DECLINED else served).add(number)
            elif low[number] > high[number]:
                declined |= self._lost_with(number)
        self.root = _Node(
            low,
            np.maximum(low, high),
            np.full((count, count), -np.inf),
            frozenset(declined),
            frozenset(served),
        )

    def timed(self, node: _Node) -> tuple[tuple[tuple[float, ...], Rank], list[int]] | None:
        layout, count = self.layout, len(self.stays)
        low, high, gaps, shortest = node.low, node.high, node.gaps, 0
        if extra := len(self.nodes) - count:
            low, high = np.pad(low, (0, extra)), np.pad(high, (0, extra), constant_values=2 * MAX_MINUTE)
            gaps = np.pad(gaps, (0, extra), constant_values=-np.inf)
        served = []
        for begins, tour in zip(range(count, len(self.nodes), 2), layout.tours, strict=True):
            high[begins] = tour["latest"]
            for stop in set(self._stops_of(tour)) - node.declined:
                gaps[begins, stop], gaps[stop, begins + 1] = 0, self.lengths[stop]
            if layout.links[tour["stops"]] not in node.declined:
                served.append((begins, int(tour["weight"])))
                shortest += int(tour["weight"] * tour["shortest"])
        found = np.empty(len(self.nodes), dtype=np.int64)
        if not time_exactly(self.nodes, low, high, gaps, found, self.network):
            return None
        starts = [
            DECLINED if number in node.declined else start
            for number, start in enumerate(found[:count].tolist())
        ]
        cost = sum(weight * int(found[begins + 1] - found[begins]) for begins, weight in served) - shortest
        minutes = np.zeros(len(layout.accounts), dtype=np.int64)
        for stay, start in zip(self.stays, starts, strict=True):
            if start != DECLINED:
                cost += (
                    stay["weight"] * max(0, stay["earliest"] - start, start - stay["latest"]) + stay["walk"]
                )
                if stay["account"] >= 0:
                    minutes[stay["account"]] += stay["minutes"]
        rank = Rank(len(node.declined), sum(self.stays[each]["weight"] for each in node.declined), cost)
        return (layout.shares(np.arange(len(minutes)), minutes), rank), starts

    def _stops_of(self, tour: Any) -> list[int]:
        return list(self.layout.links[tour["stops"] : tour["stops_end"]].tolist())

    def _lost_with(self, number: int) -> frozenset[int]:
        """Its set; and where that is what a tour needs, the tour's optional stops."""
        members, index = self._set_of(number), self.stays[number]["tour"]
        stops = self._stops_of(self.layout.tours[index]) if index >= 0 else []
        return frozenset(stops) if stops and stops[0] in members else members

    def children(self, node: _Node, fault: Fault) -> Iterator[_Node]:
        """Those that serve everyone at fault come first."""
        served, declining = node.served, []
        for number in fault[0]:
            if number not in served:
                declining.append(
                    replace(node, declined=node.declined | self._lost_with(number), served=served)
                )
                served |= self._set_of(number)
        for child in fault[1]:
            yield replace(child, served=served.union(*map(self._set_of, child.served)))
        yield from declining

    def faults(self, node: _Node, starts: list[int]) -> Iterator[Fault]:
        placed = sorted(
            (each for each in range(len(starts)) if starts[each] != DECLINED), key=starts.__getitem__
        )
        requests = [each for each in placed if self.stays[each]["area"] >= 0]
        for number in requests:
            stay, start = self.stays[number], starts[number]
            if start + stay["hold"] > self.layout.kerb["reach"][stay["row"] + start]:
                yield [number], self._around_closure(node, number, start)
            for earlier in self.layout.links[stay["before"] : stay["after"]].tolist():
                if starts[earlier] != DECLINED and starts[earlier] + self.lengths[earlier] > start:
                    yield [earlier, number], iter([node.ordered(earlier, number, self.lengths[earlier])])
        for mates in {self.stays[each]["mates"] for each in placed if self.stays[each]["mates_end"]}:
            for one, following in pairwise(each for each in placed if self._vehicle(each) == mates):
                is_new = one in requests or following in requests
                if is_new and starts[one] + self._gap(one, following) > starts[following]:
                    yield [one, following], self._apart(node, one, following)
        for row in {self.stays[each]["row"] for each in requests}:
            yield from self._overloads(
                node, [each for each in requests if self.stays[each]["row"] == row], starts
            )

    def _overloads(self, node: _Node, here: list[int], starts: list[int]) -> Iterator[Fault]:
        row, end = self.stays[here[0]]["row"], max(starts[each] + self.holds[each] for each in here)
        room = self.layout.kerb["room"][row : row + end]
        left = room.copy()
        for each in here:
            left[starts[each] : starts[each] + self.holds[each]] -= 1
        if left.min() < 0:
            minute = int(left.argmin())
            crowd = [each for each in here if 0 <= minute - starts[each] < self.holds[each]][
                : room[minute] + 1
            ]
            wider = np.flatnonzero(room > room[minute])
            narrow = (
                int(wider[wider < minute].max(initial=-1)) + 1,
                int(wider[wider > minute].min(initial=end)),
            )
            yield crowd, self._thinned(node, crowd, narrow)

    def _thinned(self, node: _Node, crowd: list[int], narrow: tuple[int, int]) -> Iterator[_Node]:
        """Intervals that overlap in pairs share a minute. So two must part, or one leave the narrow part."""
        for one, following in permutations(crowd, 2):
            yield node.ordered(one, following, self.holds[one])
        for each in crowd:
            yield node.starting(each, by=narrow[0] - self.holds[each])
            yield node.starting(each, since=narrow[1])

    def _around_closure(self, node: _Node, number: int, start: int) -> Iterator[_Node]:
        stay = self.stays[number]
        starts = np.arange(stay["first"], stay["last"] + 1)
        starts = starts[starts + stay["hold"] <= self.layout.kerb["reach"][stay["row"] + starts]]
        yield from (node.starting(number, by=before) for before in starts[starts < start][-1:])
        yield from (node.starting(number, since=after) for after in starts[starts > start][:1])

    def _apart(self, node: _Node, one: int, following: int) -> Iterator[_Node]:
        """A table of drives may have a quicker way through a third stay."""
        yield node.ordered(one, following, self._gap(one, following))
        yield node.ordered(following, one, self._least_gap(following, one))
        for third in self._others(one, following):
            there, on = self._least_gap(one, third), self._least_gap(third, following)
            if third not in node.declined and there + on < self._gap(one, following):
                detour = node.ordered(one, third, there).ordered(third, following, on)
                yield replace(detour, served=node.served | {third})

    def _gap(self, one: int, following: int) -> int:
        """From the start of one stay to the earliest start of the next."""
        origin, goal = self.stays[one], self.stays[following]
        drive = (
            self.layout.links[origin["drives"] + goal["place"]]
            if max(origin["area"], goal["area"]) >= 0
            else 0
        )
        return int(origin["length"] + drive)

    def _least_gap(self, one: int, later: int) -> int:
        detours = (self._gap(one, third) + self.lengths[third] for third in self._others(one, later))
        return min([self._gap(one, later), *detours])

    def _others(self, one: int, other: int) -> list[int]:
        mates = self.layout.links[self.stays[one]["mates"] : self.stays[one]["mates_end"]].tolist()
        return [mate for mate in mates if mate not in (one, other)]

    def _vehicle(self, number: int) -> int:
        stay = self.stays[number]
        return int(stay["mates"]) if stay["mates_end"] else -1

    def _set_of(self, number: int) -> frozenset[int]:
        members = {number}
        while (number := self.stays[number]["next_in_set"]) not in members:
            members.add(number)
        return frozenset(members)
