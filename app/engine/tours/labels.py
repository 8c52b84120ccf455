"""Dynamic programming over (stops served, last option, time), one stop a layer.

A label is the beginning of a tour. Of two with the same stops and last option, one that ends no later and
has fewer unplaced minutes, or as many and a tour start no earlier, makes the other needless. Each label
has a rank, a lower bound on every tour that it can become, and is dropped unless that beats a cutoff.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.toolkit.allocating_jit import kernel
from app.engine.tours.problem import MAX_MINUTE
from app.engine.tours.tables import NEVER, Ints, Route, Shorts, Tables, unplaced_of

Labels = NDArray[Any]
LABEL = np.dtype(
    [
        ("parent", np.int32),
        ("option", np.int16),
        ("end", np.int16),
        ("tour_start", np.int16),
        ("unplaced", np.int16),
    ],
    align=True,
)

# A rank packs unplaced minutes, duration, tour start and a tie-break into one integer, in that order.
FIELD = 16
ANY_TOUR = (NEVER - 1) << 3 * FIELD
NO_ARRIVAL = 1 << 62
NO_TAILS: Shorts = np.empty((0, 0), np.int16)

# Up to this many arrivals are sorted by insertion; more are read off minute by minute. Not sensitive.
FEW_ARRIVALS = 24


class Scope(NamedTuple):
    """The tours to search: each stop within `reach` places of its place in `order`."""

    order: Ints
    reach: int
    earliest: int
    latest: int
    floor: int  # unplaced minutes that no tour gets below
    tails: Shorts  # from `shortest_tails`, where `order` is the stops' own; else NO_TAILS


class Found(NamedTuple):
    route: Route | None
    complete: bool  # no label was dropped for want of room, so nothing in the scope is better


def search(tables: Tables, scope: Scope, cutoff: int, width: int) -> Found:
    """The best route that ranks below `cutoff`, keeping at most `width` labels a layer."""
    stops = len(scope.order)
    labels = np.empty(MAX_MINUTE + 1 + stops * width, LABEL)
    layer = np.empty(2 * width, LABEL)
    route = Route(np.empty(stops, np.int64), np.empty(stops, np.int64))
    found, complete = _search(*tables, *scope, cutoff, labels, layer, *route)
    return Found(route if found else None, complete)


def rank_of(tables: Tables, route: Route, latest: int) -> int:
    """The route's rank. As the cutoff of a search, it admits only better routes."""
    start = min(latest, int(route.starts[0]))
    end = int(route.starts[-1] + tables.stay[route.options[-1]])
    return fewer_unplaced_than(unplaced_of(tables, route)) | (end - start) << 2 * FIELD | start << FIELD


def fewer_unplaced_than(minutes: int) -> int:
    return minutes << 3 * FIELD


def shortest_tails(tables: Tables) -> Shorts:
    """For each set of stops served and last option, the least time for the rest if nobody had to wait."""
    tails = np.full((1 << len(tables.release), len(tables.stay)), NEVER // 2, np.int16)
    tails[-1] = 0
    _fill_tails(tails, tables.first_option, tables.stay, tables.drive_to)
    return tails


@kernel
def _fill_tails(tails: Shorts, first_option: Ints, stay: Ints, drive_to: Shorts) -> None:
    for served in range(len(tails) - 2, 0, -1):
        for stop in range(len(first_option) - 1):
            if served >> stop & 1:
                continue
            for option in range(first_option[stop], first_option[stop + 1]):
                rest = stay[option] + tails[served | 1 << stop, option]
                for before in range(len(stay)):
                    tails[served, before] = min(tails[served, before], rest + drive_to[option, before])


@kernel
def _rank(unplaced: int, duration: int, tour_start: int) -> int:
    return unplaced << 3 * FIELD | duration << 2 * FIELD | tour_start << FIELD


@kernel
def _search(
    first_option: Ints,
    stay: Ints,
    drive_to: Shorts,
    unplaced: Shorts,
    next_start: Shorts,
    next_better: Shorts,
    next_best: Shorts,
    least_unplaced: Shorts,
    least_unplaced_end: Shorts,
    free_from: Ints,
    least_drive: Ints,
    least_stay: Ints,
    release: Ints,
    by_release: Ints,
    order: Ints,
    reach: int,
    earliest: int,
    latest: int,
    floor: int,
    tails: Shorts,
    cutoff: int,
    labels: Labels,
    layer: Labels,
    route_options: Ints,
    route_starts: Ints,
) -> tuple[bool, bool]:
    """Sets of stops are bit masks over places in `order`.

    The loops over labels stay in this one function: handing arrays to another costs more than a label does.
    """
    stops, horizon = len(order), unplaced.shape[1] - 1
    place_of = np.zeros(stops, np.int64)
    last_end = 0
    for place in range(stops):
        place_of[order[place]] = place
    for option in range(len(stay)):
        last_end = max(last_end, horizon - 1 + stay[option])

    # The labels of a layer are stored in groups, one for each set of stops.
    most_groups = min(len(layer), 1 << stops)
    group_set, group_at = np.zeros(most_groups, np.int64), np.zeros(most_groups + 1, np.int64)
    ranks, sets = np.empty(len(layer), np.int64), np.empty(len(layer), np.int64)
    remaining = np.zeros(stops, np.int64)
    arrivals = np.zeros(horizon + 1, np.int64)
    best_arrival = np.zeros(horizon + 1, np.int64)
    for minute in range(horizon + 1):
        best_arrival[minute] = NO_ARRIVAL
    # Bounds on the remaining stops by the minute of leaving, good for the set that they are marked with.
    marked, rest_unplaced = np.zeros(last_end + 1, np.int64), np.zeros(last_end + 1, np.int64)
    rest_end = np.zeros(last_end + 1, np.int64)

    stored = 0
    for minute in range(earliest, min(latest, horizon - 1) + 1):
        root = labels[stored]
        root["option"], root["end"], root["tour_start"], root["unplaced"] = len(stay), minute, minute, 0
        stored += 1
    groups, group_at[1] = 1, stored

    complete, count = True, 0
    for depth in range(stops):
        count, limit = 0, cutoff
        for group in range(groups):
            begin, finish = group_at[group], group_at[group + 1]
            served = group_set[group]
            soonest = horizon
            for index in range(begin, finish):
                soonest = min(soonest, labels[index]["end"])
            owed = 0
            for place in range(stops):
                if not served >> place & 1:
                    owed += least_unplaced[order[place], soonest]
            if owed >= NEVER:
                continue

            overdue = depth >= reach and not served >> (depth - reach) & 1
            last_place = depth - reach if overdue else min(depth + reach, stops - 1)
            for place in range(max(0, depth - reach), last_place + 1):
                if served >> place & 1:
                    continue
                now_served = served | 1 << place
                # The rest takes at least its work, and cannot end before it would in order of release.
                left = stays = work = released_end = 0
                for other in by_release:
                    if not now_served >> place_of[other] & 1:
                        remaining[left] = other
                        left += 1
                        needs = least_drive[other] + least_stay[other]
                        stays, work = stays + least_stay[other], work + needs
                        released_end = max(released_end, release[other]) + needs

                for option in range(first_option[order[place]], first_option[order[place] + 1]):
                    tail = tails[now_served, option] if len(tails) else work

                    # The best label to arrive at each minute: fewest unplaced, then latest tour start.
                    arrived, first, last = 0, horizon, 0
                    for index in range(begin, finish):
                        label = labels[index]
                        start = min(label["end"] + drive_to[option, label["option"]], horizon)
                        at_least = label["unplaced"] + owed
                        none_to_spare = at_least >= (limit - 1) >> 3 * FIELD
                        start = next_best[option, start] if none_to_spare else next_start[option, start]
                        done, tour_start = start + stay[option] + tail, label["tour_start"]
                        if done > last_end or at_least >= NEVER:
                            continue
                        if _rank(max(at_least, floor), done - tour_start, tour_start) >= limit:
                            continue
                        if best_arrival[start] == NO_ARRIVAL:
                            arrivals[arrived] = start
                            arrived += 1
                            first, last = min(first, start), max(last, start)
                        score = label["unplaced"] << FIELD | (NEVER - tour_start)
                        best_arrival[start] = min(best_arrival[start], score << 32 | index)
                    if arrived == 0:
                        continue
                    _sort_arrivals(arrivals, arrived, best_arrival, first, last)

                    # Walk through the starts in time, keeping each that beats all earlier ones.
                    best_score = carried = NO_ARRIVAL
                    taken_up, start = 0, first
                    while start != NEVER:
                        if taken_up < arrived and arrivals[taken_up] == start:
                            carried = min(carried, best_arrival[start])
                            best_arrival[start] = NO_ARRIVAL
                            taken_up += 1
                        score = (carried >> 32) + (unplaced[option, start] << FIELD)
                        end = start + stay[option]
                        start = next_better[option, start]
                        if taken_up < arrived:
                            start = min(start, arrivals[taken_up])
                        if score >= best_score:
                            continue
                        best_score = score

                        if marked[end] != now_served:
                            minutes = last_minute = 0
                            for at in range(left):
                                other = remaining[at]
                                arrival = min(end + least_drive[other], horizon)
                                minutes += least_unplaced[other, arrival]
                                last_minute = max(last_minute, least_unplaced_end[other, arrival])
                            marked[end], rest_unplaced[end], rest_end[end] = now_served, minutes, last_minute
                        so_far, tour_start = score >> FIELD, NEVER - (score & (1 << FIELD) - 1)
                        at_least, done = so_far + rest_unplaced[end], max(end + tail, released_end)
                        if done > last_end or at_least >= NEVER:
                            continue
                        fewest = max(at_least, floor, so_far + stays - free_from[end])
                        if fewest == at_least:
                            # To add no more than it must, the tour waits for each stop's best start.
                            done = max(done, rest_end[end])
                        rank = _rank(fewest, done - tour_start, tour_start) | (end + tail)
                        if rank >= limit:
                            continue

                        label = layer[count]
                        label["parent"] = carried & (1 << 32) - 1
                        label["option"], label["end"] = option, end
                        label["tour_start"], label["unplaced"] = tour_start, so_far
                        ranks[count], sets[count] = rank, now_served
                        count += 1
                        if count == len(layer):
                            count, limit = _keep_best(layer, ranks, sets, count)
                            # Of the last layer only the best label matters.
                            complete = complete and left == 0

        if count == 0:
            return False, complete
        if depth < stops - 1:
            if count > len(layer) // 2:
                count, limit = _keep_best(layer, ranks, sets, count)
                complete = False
            groups = _store_by_set(layer, sets, count, labels, stored, group_set, group_at)
            stored += count

    best = 0
    for index in range(count):
        if ranks[index] < ranks[best]:
            best = index
    label = layer[best]
    for depth in range(stops - 1, -1, -1):
        route_options[depth] = label["option"]
        route_starts[depth] = label["end"] - stay[label["option"]]
        label = labels[label["parent"]]
    return True, complete


@kernel
def _sort_arrivals(arrivals: Ints, count: int, best_arrival: Ints, first: int, last: int) -> None:
    if count <= FEW_ARRIVALS:
        for index in range(1, count):
            minute, at = arrivals[index], index
            while at > 0 and arrivals[at - 1] > minute:
                arrivals[at] = arrivals[at - 1]
                at -= 1
            arrivals[at] = minute
    else:
        at = 0
        for minute in range(first, last + 1):
            arrivals[at] = minute
            at += best_arrival[minute] != NO_ARRIVAL


@kernel
def _keep_best(layer: Labels, ranks: Ints, sets: Ints, count: int) -> tuple[int, int]:
    """Cut the layer down to half its room. Returns the new count and the worst rank kept."""
    keep = len(layer) // 2
    worst = _nth_smallest(ranks[:count].copy(), keep - 1)
    ties = keep
    for index in range(count):
        ties -= ranks[index] < worst
    kept = 0
    for index in range(count):
        if ranks[index] < worst or (ranks[index] == worst and ties > 0):
            ties -= ranks[index] == worst
            layer[kept], ranks[kept], sets[kept] = layer[index], ranks[index], sets[index]
            kept += 1
    return kept, worst


@kernel
def _nth_smallest(values: Ints, nth: int) -> int:
    """Quickselect. `np.partition` would add seconds to the compilation."""
    low, high = 0, len(values) - 1
    while low < high:
        pivot, up, down = values[(low + high) // 2], low, high
        while up <= down:
            while values[up] < pivot:
                up += 1
            while values[down] > pivot:
                down -= 1
            if up <= down:
                values[up], values[down] = values[down], values[up]
                up, down = up + 1, down - 1
        if down < nth:
            low = up
        if nth < up:
            high = down
    return int(values[nth])


@kernel
def _store_by_set(
    layer: Labels, sets: Ints, count: int, labels: Labels, stored: int, group_set: Ints, group_at: Ints
) -> int:
    """Append the layer to `labels` in groups, noting the set and place of each. Returns how many."""
    # A hash table, at most half full, from a set to its group's number plus one.
    slots = np.zeros(2 * min(count, len(group_set)), np.int64)
    group_of = np.empty(count, np.int64)
    groups = 0
    for index in range(count):
        slot = (sets[index] * 0x2545F4914F6CDD1D >> 32 & 0xFFFFFFFF) * len(slots) >> 32
        while slots[slot] and group_set[slots[slot] - 1] != sets[index]:
            slot = (slot + 1) % len(slots)
        if not slots[slot]:
            group_set[groups], group_at[groups] = sets[index], 0
            groups += 1
            slots[slot] = groups
        group_of[index] = slots[slot] - 1
        group_at[group_of[index]] += 1

    group_at[groups] = 0
    for group in range(groups + 1):
        stored += group_at[group]
        group_at[group] = stored
    for index in range(count - 1, -1, -1):
        group_at[group_of[index]] -= 1
        labels[group_at[group_of[index]]] = layer[index]
    return groups
