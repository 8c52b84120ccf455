"""The interval in which the kerb is shortest of time: a proof that not every request can be on time.

Of the stays that start on one spot within `[start, end]`, all but the last also end within it. So the
spots offer `spots * (end - start)` minutes, plus one overhanging stay each, at best the longest ones.
The test is sufficient, not necessary, and ignores opening hours and taken spots.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import heappushpop

from app.engine.allocation.problem import Day, Request


@dataclass(frozen=True, slots=True)
class Overload:
    """The requests whose windows lie in `[start, end]` need more minutes than the spots offer."""

    start: int
    end: int
    needed: int
    offered: int

    @property
    def excess(self) -> int:
        return self.needed - self.offered


def overload(day: Day) -> Overload | None:
    """The overloaded interval with the largest excess, then the shortest, then the earliest."""
    by_latest = sorted(day.requests, key=lambda request: request.latest)
    worst: Overload | None = None
    worth_trying_from = 0
    # Shrinking an interval to the windows inside it raises its excess, so only their edges are tried.
    for start in sorted({request.earliest for request in day.requests}):
        if start < worth_trying_from:
            continue
        inside = (request for request in by_latest if request.earliest >= start)
        end, needed, offered = max(_intervals(start, inside, day.spots), key=lambda row: row[1] - row[2])
        found = Overload(start, end, needed, offered)
        if found.excess > 0 and (worst is None or _rank(found) > _rank(worst)):
            worst = found
        # Starting a minute later raises the excess by `spots` at most.
        to_match = worst.excess if worst else 1
        worth_trying_from = start + (to_match - found.excess) // day.spots
    return worst


def _rank(interval: Overload) -> tuple[int, int, int]:
    return interval.excess, interval.start - interval.end, -interval.start


def _intervals(start: int, by_latest: Iterable[Request], spots: int) -> Iterator[tuple[int, int, int]]:
    """Yield `(end, needed, offered)` for each end, earliest first, once all its requests are counted."""
    longest = [0] * spots
    needed = overhang = 0
    end = None
    for request in by_latest:
        if end is not None and request.latest != end:
            yield end, needed, spots * (end - start) + overhang
        end = request.latest
        needed += request.minutes
        overhang += request.minutes - heappushpop(longest, request.minutes)
    if end is not None:
        yield end, needed, spots * (end - start) + overhang
