"""A tour as arrays, so that the searches answer "when can this stay start?" with one look-up.

Options are numbered through all stops. Those that can never start are left out.
"""

from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.toolkit.allocating_jit import kernel
from app.engine.tours.problem import Intervals, Option, Tour

Shorts = NDArray[np.int16]
Ints = NDArray[np.int64]

# No such start, or no way to serve the stop. Above every real minute, and within 16 bits.
NEVER = 30_000


class Tables(NamedTuple):
    """A column of a table by minute stands for that minute; the last stands for all later ones too."""

    first_option: Ints  # [stop], and one past the last option
    stay: Ints  # [option]
    drive_to: Shorts  # [option, option before]; the last column, all 0, is from the tour's start
    unplaced: Shorts  # [option, start]; NEVER where that start is not allowed
    next_start: Shorts  # [option, arrival]: the first allowed start
    next_better: Shorts  # [option, start]: the first later start with fewer unplaced minutes
    next_best: Shorts  # [option, arrival]: the first start that no later one beats
    least_unplaced: Shorts  # [stop, arrival]: over its options and starts
    least_unplaced_end: Shorts  # [stop, arrival]: the earliest end that achieves it
    free_from: Ints  # [minute]: how many minutes from then on any of the areas is free
    least_drive: Ints  # [stop]: from any other stop
    least_stay: Ints  # [stop]
    release: Ints  # [stop]: its first allowed start, less its least drive
    by_release: Ints  # the stops in that order


class Route(NamedTuple):
    """Options in driving order, and the start of each stay."""

    options: Ints
    starts: Ints


def usable_options(tour: Tour) -> list[list[int]]:
    """For each stop, the indices of its options that can start once the tour has."""
    return [
        [
            index
            for index, option in enumerate(stop.options)
            if any(last >= tour.earliest for _, last in option.allowed)
        ]
        for stop in tour.stops
    ]


def tabulate(tour: Tour, usable: list[list[int]]) -> Tables:
    """Every stop must have a usable option."""
    options: list[Option] = [
        stop.options[index] for stop, indices in zip(tour.stops, usable, strict=True) for index in indices
    ]
    first_option = np.array([0, *accumulate(map(len, usable))], np.int64)
    stay = np.array([option.minutes for option in options], np.int64)
    areas = np.array([option.area for option in options])
    drive_to = np.zeros((len(options), len(options) + 1), np.int16)
    drive_to[:, :-1] = np.array(tour.travel, np.int16).take(areas, 0).take(areas, 1).T

    horizon = 1 + max(last for option in options for _, last in option.allowed)
    unplaced = np.full((len(options), horizon + 1), NEVER, np.int16)
    any_free = np.zeros(horizon + 1 + max(option.minutes for option in options), np.int64)
    _count_unplaced(
        unplaced,
        any_free,
        stay,
        *_flatten([option.allowed for option in options]),
        *_flatten([option.free for option in options]),
        tour.earliest,
    )
    next_start, next_better, next_best = np.empty((3, *unplaced.shape), np.int16)
    _link_starts(unplaced, next_start, next_better, next_best)
    least_unplaced, least_end = np.full((2, len(usable), horizon + 1), NEVER, np.int16)
    _best_of_options(first_option, stay, unplaced, next_best, least_unplaced, least_end)
    least_drive, least_stay, release = np.empty((3, len(usable)), np.int64)
    _least_needs(first_option, stay, drive_to, next_start, least_drive, least_stay, release)
    return Tables(
        first_option,
        stay,
        drive_to,
        unplaced,
        next_start,
        next_better,
        next_best,
        least_unplaced,
        least_end,
        any_free[::-1].cumsum()[::-1].copy(),
        least_drive,
        least_stay,
        release,
        release.argsort(kind="stable"),
    )


def hard_rules_only(tables: Tables) -> Tables:
    """The same tour if every area were always free."""
    return tables._replace(
        unplaced=np.where(tables.unplaced == NEVER, tables.unplaced, 0),
        next_better=np.full_like(tables.next_better, NEVER),
        next_best=tables.next_start,
        least_unplaced=np.where(tables.least_unplaced == NEVER, tables.least_unplaced, 0),
        least_unplaced_end=np.zeros_like(tables.least_unplaced_end),
        free_from=np.full_like(tables.free_from, NEVER),
    )


def unavoidable(tables: Tables, earliest: int) -> int:
    """Unplaced minutes that no route gets below: each stop's least, or what the free time cannot hold."""
    each_alone: int = sum(tables.least_unplaced[:, earliest].tolist())
    overflow: int = sum(tables.least_stay.tolist()) - tables.free_from.item(earliest)
    return max(each_alone, overflow)


def stops_of(tables: Tables, options: Ints) -> Ints:
    return np.searchsorted(tables.first_option, options, side="right") - 1


def unplaced_of(tables: Tables, route: Route) -> int:
    return sum(tables.unplaced[route.options, route.starts].tolist())


def _flatten(lists: list[Intervals]) -> tuple[Ints, Ints]:
    """All ends of all intervals in one row, and where each list begins in it."""
    offsets = np.array([0, *accumulate(2 * len(intervals) for intervals in lists)], np.int64)
    return np.fromiter(chain.from_iterable(chain.from_iterable(lists)), np.int64), offsets


@kernel
def _count_unplaced(
    unplaced: Shorts,
    any_free: Ints,
    stay: Ints,
    allowed: Ints,
    allowed_at: Ints,
    free: Ints,
    free_at: Ints,
    earliest: int,
) -> None:
    for option in range(len(stay)):
        minutes = unplaced.shape[1] + stay[option]
        # Windows that open less windows that close, at each minute: they may overlap.
        opened = np.zeros(minutes + 1, np.int64)
        for at in range(free_at[option], free_at[option + 1], 2):
            opened[min(free[at], minutes)] += 1
            opened[min(free[at + 1], minutes)] -= 1
        taken_before = np.zeros(minutes + 1, np.int64)
        windows = taken = 0
        for minute in range(minutes):
            windows += opened[minute]
            taken += windows == 0
            any_free[minute] |= windows > 0
            taken_before[minute + 1] = taken
        for at in range(allowed_at[option], allowed_at[option + 1], 2):
            for start in range(max(allowed[at], earliest), allowed[at + 1] + 1):
                unplaced[option, start] = taken_before[start + stay[option]] - taken_before[start]


@kernel
def _link_starts(unplaced: Shorts, next_start: Shorts, next_better: Shorts, next_best: Shorts) -> None:
    for option in range(len(unplaced)):
        first = best = least = NEVER
        for start in range(unplaced.shape[1] - 1, -1, -1):
            minutes = unplaced[option, start]
            better = NEVER
            if minutes != NEVER:
                if minutes <= least:
                    best, least = start, minutes
                else:
                    better = first
                    while unplaced[option, better] >= minutes:
                        better = next_better[option, better]
                first = start
            next_start[option, start] = first
            next_better[option, start] = better
            next_best[option, start] = best


@kernel
def _best_of_options(
    first_option: Ints, stay: Ints, unplaced: Shorts, next_best: Shorts, least: Shorts, least_end: Shorts
) -> None:
    for stop in range(len(least)):
        for option in range(first_option[stop], first_option[stop + 1]):
            for arrival in range(least.shape[1]):
                start = next_best[option, arrival]
                if start == NEVER:
                    break
                minutes, end = unplaced[option, start], start + stay[option]
                so_far = least[stop, arrival]
                if minutes < so_far or (minutes == so_far and end < least_end[stop, arrival]):
                    least[stop, arrival] = minutes
                    least_end[stop, arrival] = end


@kernel
def _least_needs(
    first_option: Ints,
    stay: Ints,
    drive_to: Shorts,
    next_start: Shorts,
    least_drive: Ints,
    least_stay: Ints,
    release: Ints,
) -> None:
    for stop in range(len(release)):
        drive = minutes = first_start = NEVER
        for option in range(first_option[stop], first_option[stop + 1]):
            minutes = min(minutes, stay[option])
            first_start = min(first_start, next_start[option, 0])
            for before in range(len(stay)):
                if not first_option[stop] <= before < first_option[stop + 1]:
                    drive = min(drive, drive_to[option, before])
        least_drive[stop], least_stay[stop], release[stop] = drive, minutes, first_start - drive
