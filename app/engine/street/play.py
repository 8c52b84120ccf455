"""Plays a day many times, and counts the blocked vans. It shares no estimate with the search."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.engine.street.model import GAMMA_MEDIAN, GAMMA_SHAPE, Street
from app.engine.toolkit.jit import Flags, Floats, Ints, kernel

# Draws held in memory at once.
DRAWS_AT_ONCE = 500_000


class Visit(NamedTuple):
    """A van's stay at the area with this index. Without a `slot`, it aims at any minute of its window.

    `after` is the index of the van's visit before, which must be listed earlier, and `drive` the way from
    there.
    """

    area: int
    slot: int | None
    earliest: int
    latest: int
    minutes: int
    after: int | None = None
    drive: int = 0


class Played(NamedTuple):
    """By visit: the share of all days on which it was blocked, on which it kept a slot, and on which both."""

    blocked: Floats
    with_slot: Floats
    blocked_with_slot: Floats


def play(
    spots: Sequence[Ints],
    visits: Sequence[Visit],
    street: Street,
    *,
    days: int,
    seed: int = 0,
    unbooked: float = 0,
) -> Played:
    """`spots` has each area's spots by minute. Each day, the share `unbooked` comes without slots."""
    if not visits:
        return Played(np.zeros(0), np.zeros(0), np.zeros(0))
    area, slot, earliest, latest, minutes, after, drive = np.array(
        [[-(10**6) if value is None else value for value in visit] for visit in visits], dtype=np.int64
    ).T.copy()
    has_slot, van = slot > -(10**6), np.arange(len(visits))
    for index in np.flatnonzero(after >= 0).tolist():
        van[index] = van[after[index]]
    rows, by_minute = np.cumsum([0, *map(len, spots)]), np.concatenate(spots)
    order = np.lexsort((np.where(has_slot, slot, earliest), area))
    random, counts = np.random.default_rng(seed), np.zeros((3, len(visits)))
    at_once = max(1, DRAWS_AT_ONCE // len(visits))
    for done in range(0, days, at_once):
        shape = min(at_once, days - done), len(visits)
        comes = (random.standard_gamma(GAMMA_SHAPE, shape) - GAMMA_MEDIAN) * (street.lateness / 2)
        stays = minutes * random.lognormal(street.stay_log_mean, street.stay_spread, shape)
        keeps = np.broadcast_to(has_slot, shape)
        if unbooked or not has_slot.all():
            keeps = keeps & (random.random(shape)[:, van] >= unbooked)
            comes += np.where(keeps, slot, random.uniform(earliest, latest, shape))
        else:
            comes += slot
        blocked = np.zeros(shape, dtype=np.bool_)
        _play(comes, stays, after, drive, area, order, rows, by_minute, np.empty(len(visits)), blocked)
        counts += blocked.sum(axis=0), keeps.sum(axis=0), (blocked & keeps).sum(axis=0)
    return Played(*counts / days)


@kernel
def _play(
    comes: Floats,
    stays: Floats,
    after: Ints,
    drive: Ints,
    area: Ints,
    order: Ints,
    rows: Ints,
    spots: Ints,
    parked: Floats,
    blocked: Flags,
) -> None:
    """`order` lists the visits area by area. `parked` has the times at which the vans on the spots leave."""
    for day in range(len(comes)):
        arrival, stay = comes[day], stays[day]
        for visit in range(len(order)):
            if after[visit] >= 0:
                arrival[visit] = max(
                    arrival[visit], arrival[after[visit]] + stay[after[visit]] + drive[visit]
                )
        for index in range(1, len(order)):
            visit, place = order[index], index
            while (
                place and area[order[place - 1]] == area[visit] and arrival[order[place - 1]] > arrival[visit]
            ):
                order[place] = order[place - 1]
                place -= 1
            order[place] = visit
        here, count = -1, 0
        for visit in order:
            now, still = arrival[visit], 0
            for index in range(count if area[visit] == here else 0):
                if parked[index] > now + 1e-9:
                    parked[still], still = parked[index], still + 1
            here, count = area[visit], still
            if count < spots[rows[here] + min(max(int(now), 0), rows[here + 1] - rows[here] - 1)]:
                parked[count], count = now + stay[visit], count + 1
            else:
                blocked[day, visit] = True
