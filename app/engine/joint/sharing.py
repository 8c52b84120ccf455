"""Shares a short kerb between carriers, so that none gains by sending more, shorter or stricter requests."""

from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from app.engine.allocation.problem import Request, Starts
from app.engine.joint.layout import ACCOUNT, DECLINED, Layout, Records
from app.engine.joint.problem import Area, Group, Key, Rank
from app.engine.joint.search import Search
from app.engine.toolkit.jit import Flags, Ints

# Rounds of the search for fair declines, pass by pass. Longer ones changed next to nothing.
SHARING_PASSES = (30, 200, 1000)
# The shift of a request beyond its carrier's share counts for this much, and so does its being blocked.
EXCESS_PULL = 0.1
# Towards a share, a stay counts as at least this long, since even the shortest splits the free time around
# it.
LEAST_MINUTES = 10
# A decline is taken to be as bad as this shift, so a lower limit would only pass shift on to others.
HONOURED_LIMIT = 60


def has_declines_to_share(group: Group, layout: Layout) -> bool:
    """Whether a request is declined that has a start at all, and another carrier asks for an area of it."""
    if not any(area.day.share_declines for area in group.areas):
        return False
    requests, options = layout.requests, layout.options
    carriers = np.repeat(_carriers(group), (layout.stays["options_end"] - layout.stays["options"])[requests])
    asking = np.bincount(
        np.unique(np.stack([options["area"], carriers]), axis=1)[0], minlength=len(group.areas)
    )
    wanted = options[layout.options_of(requests[layout.stays["start"][requests] == DECLINED])]
    return bool((asking[wanted["area"][wanted["first"] <= wanted["last"]]] > 1).any())


def share_declines(group: Group, layout: Layout, movable: Flags, seed: int, deadline: float) -> bool:
    """Changes a sound plan so that the worst served get the most. Returns whether that is proven.

    A carrier's share of an area is the minutes served of the requests that name it, over its weight there.
    """
    stays, requests = layout.stays, layout.requests
    pairs, account = np.unique(
        np.stack([stays["home"][requests], _carriers(group)]), axis=1, return_inverse=True
    )
    accounts, account, minutes = (
        np.zeros(pairs.shape[1], dtype=ACCOUNT),
        account.ravel(),
        stays["minutes"][requests],
    )
    accounts["area"], accounts["carrier"] = pairs
    accounts["weight"] = np.bincount(account, minutes * stays["weight"][requests]) / np.bincount(
        account, minutes
    )
    accounts["served"] = np.bincount(account, minutes * (stays["start"][requests] != DECLINED))
    stays["account"][requests] = account
    ranks = map(layout.rank, layout.by_home())
    floors = [Rank(0, 0, 0) if each.declined else each for each in ranks]
    search = Search(layout._replace(accounts=accounts), movable, floors, seed, 1, deadline)
    proven = search.run(passes=SHARING_PASSES)
    stays["account"] = -1
    return proven


def _carriers(group: Group) -> Ints:
    numbers: dict[str, int] = {}
    return np.array(
        [
            numbers.setdefault(each.carrier, len(numbers))
            for area in group.areas
            for each in area.day.requests
        ],
        dtype=np.int64,
    )


def shares_shift(area: Area, starts: Starts) -> bool:
    """Whether that is asked for, and the area has several carriers, not all served on time."""
    if not area.day.share_shift or not area.objective.shift_limit(area.cap):
        return False
    requests = area.day.requests
    is_short = any(start is None or each.shift(start) for each, start in zip(requests, starts, strict=True))
    return is_short and len({each.carrier for each in requests}) > 1


def without_tight_limits(area: Area, toured: Container[Key]) -> Area:
    """As the area is planned while its shift is shared. A tour's stops keep their hard windows."""
    loosened = (
        replace(each, max_shift=None)
        if each.max_shift is not None
        and each.max_shift < HONOURED_LIMIT
        and (area.code, each.id) not in toured
        else each
        for each in area.day.requests
    )
    return replace(area, day=replace(area.day, requests=tuple(loosened)))


def _most_wanted_first(listed: Sequence[tuple[int, Request]]) -> list[tuple[int, Request]]:
    """Copies of a request come after all that differ. Otherwise the short come first."""
    seen, copy = Counter[tuple[int, int, int]](), {}
    for number, each in listed:
        copy[number] = seen[terms := (each.earliest, each.latest, each.minutes)]
        seen[terms] += 1
    return sorted(listed, key=lambda pair: (copy[pair[0]], pair[1].minutes / pair[1].weight))


def weigh_evenly(stays: Records, chosen: Ints, requests: Sequence[Request]) -> None:
    """Sets one area's `pull` and `slack`, so that each carrier is planned as if it asked like others.

    A window counts as at least as wide as the others' usual one. A carrier's copies and longest stays count
    little, as far as it asks for more minutes, over its weight, than the others usually do.
    """
    own: defaultdict[str, list[tuple[int, Request]]] = defaultdict(list)
    for number, request in zip(chosen.tolist(), requests, strict=True):
        own[request.carrier].append((number, request))
    asked = {
        carrier: sum(max(each.minutes, LEAST_MINUTES) / each.weight for _, each in listed)
        for carrier, listed in own.items()
    }
    widths = {
        carrier: median(each.latest - each.earliest for _, each in listed) for carrier, listed in own.items()
    }
    for carrier, listed in own.items():
        left, width = (
            median(value for other, value in values.items() if other != carrier) for values in (asked, widths)
        )
        for number, each in _most_wanted_first(listed):
            minutes = max(each.minutes, LEAST_MINUTES) / each.weight
            within, left = min(1, max(0, left / minutes)), left - minutes
            stays["pull"][number] = each.weight * (EXCESS_PULL + (1 - EXCESS_PULL) * within)
            stays["slack"][number] = max(0, width - each.latest + each.earliest) // 2
