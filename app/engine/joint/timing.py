"""The best starts for stays whose order is settled.

Each step moves, by one minute or more, the set of stays that gains most together. Stays that touch must
move together, so that set is a maximum closure, found as a minimum cut. When no set gains, no timing of
that order is better, because the cost is L-convex.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.engine.allocation.problem import MAX_GAP, MAX_MINUTE
from app.engine.joint.layout import DECLINED, Layout, Records
from app.engine.toolkit.jit import Flags, Floats, Ints, kernel, signed

STUCK = -(1 << 40)
# Which stay follows which on a spot is drawn anew for each step, so one failure does not settle it.
PATIENCE = 6


class Network(NamedTuple):
    """Arc `2k` says that its tail cannot move without `to[2k]`, and arc `2k + 1` runs back."""

    gain: Ints
    head: Ints
    mark: Ints
    via: Ints
    queue: Ints
    to: Ints
    next_arc: Ints
    flow: Ints
    used: Ints

    @classmethod
    def sized(cls, nodes: int, arcs: int) -> "Network":
        return cls(*(np.zeros(size, dtype=np.int64) for size in [nodes] * 5 + [2 * arcs] * 3 + [1]))


def tighten(layout: Layout, chosen: Ints, random: np.random.Generator, stopped: Callable[[], bool]) -> None:
    """Lessens the shift of the chosen stays, which must be free and without a fault."""
    placed = chosen[layout.stays["start"][chosen] != DECLINED]
    network = Network.sized(len(placed), 2 * len(placed))
    node = np.empty(len(layout.stays), dtype=np.int64)
    lists = np.full((2, MAX_MINUTE + MAX_GAP + 1), -1)
    failures = 0
    while failures < PATIENCE and layout.shifts(placed).any():
        placed = placed[np.lexsort((random.random(len(placed)), layout.stays["area"][placed]))]
        node[placed] = np.arange(len(placed))
        moved = False
        for way in -1, 1:
            while not stopped() and _step(
                layout.stays, layout.kerb, layout.links, placed, node, way, network, lists
            ):
                moved = True
        failures = 0 if moved else failures + 1


def best_closure(gains: Ints, tails: Ints, heads: Ints) -> Flags:
    """The smallest set of greatest gain that has, with each of `tails`, its partner in `heads`."""
    network = Network.sized(len(gains), len(tails))
    network.gain[:], network.head[:] = gains, -1
    _close_with(network, tails, heads)
    chosen: Flags = network.mark == -1
    return chosen


@kernel
def _close_with(network: Network, tails: Ints, heads: Ints) -> None:
    for arc in range(len(tails)):
        _tie(network, tails[arc], heads[arc])
    _close(network)


@kernel
def _tie(network: Network, tail: int, head: int) -> None:
    arc = network.used[0]
    network.used[0] += 2
    network.to[arc], network.next_arc[arc], network.head[tail] = head, network.head[tail], arc
    network.to[arc + 1], network.next_arc[arc + 1], network.head[head] = tail, network.head[head], arc + 1
    network.flow[arc], network.flow[arc + 1] = -STUCK, 0


@kernel
def _close(network: Network) -> bool:
    """Marks with -1 the smallest set of greatest gain. Returns whether it gains anything."""
    gain, mark, via, queue, search = network.gain, network.mark, network.via, network.queue, 0
    for node in range(len(gain)):
        mark[node] = 0
    for source in range(len(gain)):
        while gain[source] > 0 and mark[source] != -1:
            search += 1
            queue[0], mark[source], size, index = source, search, 1, 0
            while index < size and gain[queue[index]] >= 0:
                arc = network.head[queue[index]]
                while arc >= 0:
                    node = network.to[arc]
                    if network.flow[arc] > 0 and mark[node] != search and mark[node] != -1:
                        queue[size], mark[node], via[node], size = node, search, arc, size + 1
                    arc = network.next_arc[arc]
                index += 1
            if index == size:
                for index in range(size):
                    mark[queue[index]] = -1
                continue
            sink = node = queue[index]
            amount = min(gain[source], -gain[sink])
            while node != source:
                amount, node = min(amount, network.flow[via[node]]), network.to[via[node] ^ 1]
            gain[source] -= amount
            gain[sink] += amount
            while sink != source:
                network.flow[via[sink]] -= amount
                network.flow[via[sink] ^ 1] += amount
                sink = network.to[via[sink] ^ 1]
    for node in range(len(gain)):  # noqa: SIM110
        if mark[node] == -1:
            return True
    return False


@kernel
def _gain(start: int, way: int, earliest: int, latest: int) -> int:
    moved = start + way
    return max(0, earliest - start, start - latest) - max(0, earliest - moved, moved - latest)


@kernel
def _step(
    stays: Records,
    kerb: Records,
    links: Ints,
    placed: Ints,
    node: Ints,
    way: int,
    network: Network,
    lists: Ints,
) -> bool:
    """Moves the best set one minute, earlier if `way` is -1."""
    network.used[0] = 0
    for index in range(len(placed)):
        stay = stays[placed[index]]
        start = stay.start + way
        fits = stay.first <= start <= stay.last and start + stay.hold <= kerb[stay.row + start].reach
        network.gain[index] = (
            stay.weight * _gain(stay.start, way, stay.earliest, stay.latest) if fits else STUCK
        )
        network.head[index] = -1

    for index in range(len(placed)):
        stay, ahead = stays[placed[index]], -1
        for link in range(stay.mates, stay.mates_end):
            mate = stays[links[link]]
            beyond = mate.start != DECLINED and (mate.start - stay.start) * way > 0
            if beyond and (ahead < 0 or (mate.start - stays[ahead].start) * way < 0):
                ahead = links[link]
        if ahead >= 0:
            one, following = (stay, stays[ahead]) if way > 0 else (stays[ahead], stay)
            if one.start + one.length + links[one.drives + following.place] == following.start:
                if stays[ahead].free:
                    _tie(network, index, node[ahead])
                else:
                    network.gain[index] = STUCK

    begin = 0
    for end in range(1, len(placed) + 1):
        if end == len(placed) or stays[placed[end]].area != stays[placed[begin]].area:
            _tie_spots(stays, kerb, placed, signed(begin), end, way, network, lists)
            begin = end

    if not _close(network):
        return False
    for index in range(len(placed)):
        if network.mark[index] == -1:
            stay = stays[placed[index]]
            kerb[stay.row + (stay.start if way > 0 else stay.start + stay.hold - 1)].room += 1
            kerb[stay.row + (stay.start + stay.hold if way > 0 else stay.start - 1)].room -= 1
            stay.start += way
    return True


@kernel
def _tie_spots(
    stays: Records, kerb: Records, placed: Ints, begin: int, end: int, way: int, network: Network, lists: Ints
) -> None:
    """A stay that moves takes one more minute of a spot: a free one, or that of a stay which moves too."""
    leaving, claimed, following = lists[0], lists[1], network.via
    for index in range(begin, end):
        stay = stays[placed[index]]
        freed = stay.start if way > 0 else stay.start + stay.hold - 1
        following[index], leaving[freed] = leaving[freed], index
    for index in range(begin, end):
        stay = stays[placed[index]]
        if network.gain[index] == STUCK:
            continue
        taken = stay.start + stay.hold if way > 0 else stay.start - 1
        if claimed[taken] + 1 < kerb[stay.row + taken].room:
            claimed[taken] += 1
        elif leaving[taken] >= 0:
            _tie(network, index, leaving[taken])
            leaving[taken] = following[leaving[taken]]
        else:
            network.gain[index] = STUCK
    for index in range(begin, end):
        stay = stays[placed[index]]
        for minute in (
            max(0, stay.start - 1),
            stay.start,
            stay.start + stay.hold - 1,
            stay.start + stay.hold,
        ):
            leaving[minute] = claimed[minute] = -1


@kernel
def time_exactly(stays: Records, low: Ints, high: Ints, gaps: Floats, starts: Ints, network: Network) -> bool:
    """Finds the best `starts` from `low` to `high`, each `j` at least `gaps[i, j]` after `i`, if any."""
    count, changed = len(starts), True
    for one in range(count):
        starts[one] = low[one]
    while changed:
        changed = False
        for one in range(count):
            if starts[one] > high[one]:
                return False
            for other in range(count):
                if starts[one] + gaps[one, other] > starts[other]:
                    starts[other], changed = starts[one] + int(gaps[one, other]), True
    # From the earliest timing, the earliest of the best ones is reached by moving later only.
    while True:
        network.used[0] = 0
        for one in range(count):
            stay = stays[one]
            gain = stay.weight * _gain(starts[one], signed(1), stay.earliest, stay.latest)
            network.gain[one], network.head[one] = gain if starts[one] < high[one] else STUCK, -1
        for one in range(count):
            for other in range(count):
                if starts[one] + gaps[one, other] == starts[other]:
                    _tie(network, one, other)
        if not _close(network):
            return True
        stride = -STUCK
        for one in range(count):
            if network.mark[one] == -1:
                for bend in high[one], stays[one].earliest, stays[one].latest:
                    stride = min(stride, bend - starts[one]) if bend > starts[one] else stride
                for other in range(count):
                    if network.mark[other] != -1 and gaps[one, other] >= 0:
                        stride = min(stride, starts[other] - starts[one] - int(gaps[one, other]))
        for one in range(count):
            starts[one] += stride * (network.mark[one] == -1)
