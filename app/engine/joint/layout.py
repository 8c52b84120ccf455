"""A group and its present plan as arrays, the form in which the kernels read and change them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.allocation.arrays import to_arrays
from app.engine.joint.problem import Group, Plans, Rank
from app.engine.toolkit.jit import Ints

# Below the start of any stay, also of one that was booked for the day before.
DECLINED = -(10**6)

Records = NDArray[Any]

STAY = np.dtype(
    [
        *((name, np.int64) for name in ("start", "length", "earliest", "latest", "weight")),
        # Its extreme allowed starts, its area's index, and where that area's minutes begin in `kerb`.
        *((name, np.int64) for name in ("first", "last", "area", "row")),
        # Slices of `links`: the vehicle's stays (its mates); those that must come before it; those after it.
        *((name, np.int64) for name in ("mates", "mates_end", "before", "after", "after_end")),
        # The drive to another stay is `links[drives + other.place]`.
        *((name, np.int64) for name in ("drives", "place")),
        # The next stay of its all-or-none set, in a circle; and whether a search may move it now.
        *((name, np.int64) for name in ("next_in_set", "free")),
        # What is added to the price of its clashes.
        ("surcharge", np.float64),
    ]
)
# Spots left; the latest end of a stay that starts then; the price of using it; the added fine for overload.
MINUTE = np.dtype([("room", np.int32), ("reach", np.int32), ("price", np.float32), ("surcharge", np.float32)])


class Layout(NamedTuple):
    """`stays` has the requests, area by area, and then the vehicles' booked stays, whose area is -1."""

    stays: Records
    kerb: Records
    links: Ints

    @property
    def requests(self) -> Ints:
        return np.flatnonzero(self.stays["area"] >= 0)

    def shifts(self, chosen: Ints) -> Ints:
        start, earliest, latest = (self.stays[name][chosen] for name in ("start", "earliest", "latest"))
        return np.where(start == DECLINED, 0, np.maximum(0, np.maximum(earliest - start, start - latest)))

    def rank(self, chosen: Ints) -> Rank:
        weight, declined = self.stays["weight"][chosen], self.stays["start"][chosen] == DECLINED
        return Rank(int(declined.sum()), int(weight[declined].sum()), int(weight @ self.shifts(chosen)))


def lay_out(group: Group) -> Layout:
    """With every request declined."""
    count = sum(len(area.day.requests) for area in group.areas)
    stays = np.zeros(count + sum(len(vehicle.booked) for vehicle in group.vehicles), dtype=STAY)
    stays["start"], stays["area"], stays["next_in_set"] = DECLINED, -1, np.arange(len(stays))
    rows, row = [], 0
    numbers: dict[tuple[str, str], int] = {}
    for index, area in enumerate(group.areas):
        day, here = (
            to_arrays(area.day, area.objective, area.cap),
            stays[len(numbers) :][: len(area.day.requests)],
        )
        here["length"], here["earliest"], here["latest"] = day.stay, day.earliest, day.latest
        here["weight"], here["first"], here["last"] = day.weight, day.first, day.last
        here["area"], here["row"] = index, row
        rows.append(np.zeros(len(day.free), dtype=MINUTE))
        rows[-1]["room"], rows[-1]["reach"] = day.free, day.reach
        row += len(day.free)
        numbers |= {
            (area.code, each.id): number for number, each in enumerate(area.day.requests, len(numbers))
        }
    return Layout(stays, np.concatenate(rows), _link(group, stays, numbers))


def _link(group: Group, stays: Records, numbers: dict[tuple[str, str], int]) -> Ints:
    links: list[int] = []
    column = {name: stays[name].tolist() for name in STAY.names or ()}
    next_booked = len(numbers)
    for vehicle in group.vehicles:
        stops = [numbers[stop.area, stop.request] for stop in vehicle.stops]
        booked = range(next_booked, next_booked := next_booked + len(vehicle.booked))
        for number, held in zip(booked, vehicle.booked, strict=True):
            column["start"][number], column["length"][number] = held.start, held.end - held.start

        places, table = {code: place for place, code in enumerate(vehicle.places)}, len(links)
        links += [group.drives.get((origin, goal), 0) for origin in places for goal in places]
        codes = [*(stop.area for stop in vehicle.stops), *(held.area for held in vehicle.booked)]
        for number, code in zip([*stops, *booked], codes, strict=True):
            column["place"][number], column["drives"][number] = (
                places[code],
                table + places[code] * len(places),
            )
            column["mates"][number], column["mates_end"][number] = len(links), len(links) + len(codes)
        links += [*stops, *booked]

        before = [list(vehicle.before(index)) for index in range(len(stops))]
        after: list[list[int]] = [[] for _ in stops]
        for index, earlier in enumerate(before):
            for other in earlier:
                after[other].append(index)
        for number, stop, earlier, later in zip(stops, vehicle.stops, before, after, strict=True):
            column["first"][number] = max(column["first"][number], stop.first)
            column["last"][number] = min(column["last"][number], stop.last)
            column["before"][number], column["after"][number] = len(links), len(links) + len(earlier)
            links += [stops[index] for index in earlier + later]
            column["after_end"][number] = len(links)

        members = [number for number, stop in zip(stops, vehicle.stops, strict=True) if stop.all_or_none]
        for number, next_in_set in zip(members, members[1:] + members[:1], strict=True):
            column["next_in_set"][number] = next_in_set
    for name, values in column.items():
        stays[name] = values
    return np.array(links, dtype=np.int64)


def to_starts(plans: Plans) -> Ints:
    return np.array(
        [DECLINED if start is None else start for plan in plans for start in plan], dtype=np.int64
    )


def to_plans(group: Group, layout: Layout) -> Plans:
    starts = (None if start == DECLINED else start for start in layout.stays["start"].tolist())
    return tuple(tuple(next(starts) for _ in area.day.requests) for area in group.areas)
