"""The exact search for the few short tours whose bounds prune too little, such as rivals for one gap.

For each set of stops and last option, a profile gives the best score of a tour whose last stay starts by
each minute. Every profile is worked out in full, so the time depends on the tour's size alone. Profiles are
mostly straight lines, and only their bends are kept.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.toolkit.allocating_jit import kernel
from app.engine.tours.tables import NEVER, Ints, Route, Shorts, Tables

Scores = NDArray[np.int32]

# A score is unplaced minutes times this, plus `LATE - tour start`. Less is better.
UNPLACED = 8192
LATE = UNPLACED - 1
IMPOSSIBLE = NEVER * UNPLACED

# At 6 bytes each, this bounds the memory at 120 MB.
MOST_BENDS = 20_000_000


class Profiles(NamedTuple):
    span: Ints  # [set, option]: its first bend, and one past its last
    bend_at: Shorts  # minutes after the first that any stay can start
    slope: Scores  # from that minute on


def full_search(tables: Tables, latest: int, most_unplaced: int) -> Route | None:
    """The best route, given that one has `most_unplaced`. None if the profiles do not fit in memory."""
    stops, options = len(tables.release), len(tables.stay)
    base = int(tables.next_start[:, 0].min())
    cost = tables.unplaced[:, base:-1].astype(np.int32, order="C") * UNPLACED
    first_stay = (LATE - np.minimum(base + np.arange(cost.shape[1]), latest)).astype(np.int32)
    gap = tables.drive_to[:, :-1] + tables.stay  # [option, option before]: from start to start
    least = tables.least_unplaced[:, 0].astype(np.int64)
    profiles = Profiles(
        np.zeros((1 << stops, options, 2), np.int64),
        np.empty(MOST_BENDS, np.int16),
        np.empty(MOST_BENDS, np.int32),
    )
    rows = np.empty((options + 1, cost.shape[1]), np.int32)
    if not _fill(*profiles, rows, tables.first_option, gap, cost, first_stay, least, most_unplaced):
        return None

    row = np.empty(cost.shape[1], np.int32)

    def profile(served: int, option: int) -> Scores:
        _unpack(*profiles, served, option, row)
        return row

    served = (1 << stops) - 1
    endings = []
    for option in range(options):
        unplaced, early = np.divmod(profile(served, option).astype(np.int64), UNPLACED)
        ends = np.arange(len(early)) + tables.stay[option]
        minute = int(np.lexsort((-early, ends + early, unplaced))[0])
        endings.append((unplaced[minute], ends[minute] + early[minute], -early[minute], option, minute))
    *_, option, minute = min(endings)

    backwards = [(option, minute)]
    for _ in range(stops - 1):
        needed = profile(served, option)[minute] - cost[option, minute]
        served ^= 1 << int(tables.first_option.searchsorted(option, side="right")) - 1
        option = next(
            before
            for before, start_by in enumerate(minute - gap[option])
            if start_by >= 0 and profile(served, before)[start_by] == needed
        )
        minute = int(np.argmax(profile(served, option) == needed))
        backwards.append((option, minute))
    chosen, minutes = np.array(backwards[::-1], np.int64).T
    return Route(chosen, base + minutes)


@kernel
def _unpack(span: Ints, bend_at: Shorts, slope: Scores, served: int, option: int, row: Scores) -> None:
    first, last = span[served, option, 0], span[served, option, 1]
    score, step, minute = IMPOSSIBLE, 0, 0
    for bend in range(first, last + 1):
        line = row[minute : bend_at[bend] if bend < last else len(row)]
        for index in range(len(line)):
            line[index] = score + step * (index + 1)
        score, minute = score + step * len(line), minute + len(line)
        if bend < last:
            step = slope[bend]


@kernel
def _fill(
    span: Ints,
    bend_at: Shorts,
    slope: Scores,
    rows: Scores,
    first_option: Ints,
    gap: Ints,
    cost: Scores,
    first_stay: Scores,
    least: Ints,
    most_unplaced: int,
) -> bool:
    options, minutes = cost.shape
    arrival = rows[options]
    bends = 0
    for served in range(len(span) - 1):
        for before in range(options):
            if span[served, before, 1]:
                _unpack(span, bend_at, slope, served, before, rows[before])
        spare = most_unplaced
        for stop in range(len(least)):
            spare -= 0 if served >> stop & 1 else least[stop]

        for stop in range(len(least)):
            if served >> stop & 1:
                continue
            too_much = (spare + least[stop] + 1) * UNPLACED
            for option in range(first_option[stop], first_option[stop + 1]):
                for minute in range(minutes):
                    arrival[minute] = IMPOSSIBLE if served else first_stay[minute]
                for before in range(options):
                    if span[served, before, 1]:
                        begins = bend_at[span[served, before, 0]]
                        source, target = rows[before, begins:], arrival[begins + gap[option, before] :]
                        for minute in range(len(target)):
                            target[minute] = min(target[minute], source[minute])

                if bends + minutes > len(slope):
                    return False
                first, best, step = bends, IMPOSSIBLE, 0
                for minute in range(minutes):
                    score = arrival[minute] + cost[option, minute]
                    change = score - best if score < min(best, too_much) else 0
                    best += change
                    if change != step:
                        bend_at[bends], slope[bends], step = minute, change, change
                        bends += 1
                if bends > first:
                    span[served | 1 << stop, option, 0] = first
                    span[served | 1 << stop, option, 1] = bends
    return True
