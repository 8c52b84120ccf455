"""A group and its present plan as arrays, the form in which the kernels read and change them."""

from collections.abc import Container
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.allocation.arrays import to_arrays
from app.engine.allocation.problem import Request
from app.engine.joint.problem import Group, Key, Option, Plans, Rank, ServedAt, places_of
from app.engine.toolkit.jit import Flags, Floats, Ints, kernel

# Below the start of any stay, also of one that was booked for the day before.
DECLINED = -(10**6)

Records = NDArray[Any]

# What depends on the area that serves a stay:
# - the area's index, and where its minutes begin in `kerb`;
# - its length with any walk, the same with the area's gap, and the walk;
# - its extreme allowed starts;
# - the drive to another stay, which is `links[drives + other.place]`;
# - its slice of `curves`.
_WHERE = ("area", "row", "length", "hold", "walk", "first", "last", "drives", "place", "curve", "curve_end")
OPTION = np.dtype([(name, np.int64) for name in _WHERE])
STAY = np.dtype(
    [
        *((name, np.int64) for name in ("start", "earliest", "latest", "weight", *_WHERE)),
        # The area that lists it, its slice of `options`, and the one of those that it has taken.
        *((name, np.int64) for name in ("home", "options", "options_end", "option")),
        # Slices of `links`: the vehicle's stays (its mates); those that must come before it; those after it.
        *((name, np.int64) for name in ("mates", "mates_end", "before", "after", "after_end")),
        # The next stay of its all-or-none set, in a circle; and whether a search may move it now.
        *((name, np.int64) for name in ("next_in_set", "free")),
        # Its index in `tours` and in `accounts`, or -1; and the minutes that it asks for, without a walk.
        *((name, np.int64) for name in ("tour", "account", "minutes")),
        # What a minute of its shift costs a search, and the minutes that cost little. See `sharing.py`.
        ("pull", np.float64),
        ("slack", np.int64),
        # What is added to the price of its clashes.
        ("surcharge", np.float64),
        # The delay that it is expected to carry from its vehicle's stop before.
        ("lag", np.float64),
        # Where in `cells` its curve is counted, or -1; and as which option.
        ("counted_at", np.float64),
        ("counted_as", np.int64),
    ]
)
# Its slice of `links`, with the optional stops last, from `optional` on; and whether their order is fixed.
TOUR = np.dtype(
    [(name, np.int64) for name in ("stops", "optional", "stops_end", "fixed", "weight", "latest", "shortest")]
)
# One carrier at one area: the minutes that it is served, its weight, and the share that is usual there.
ACCOUNT = np.dtype(
    [
        ("carrier", np.int64),
        ("area", np.int64),
        ("served", np.int64),
        ("weight", np.float64),
        ("usual", np.float64),
    ]
)
# Added to the minutes served, so that of two equal shares, that of the higher weight is the worse.
NEXT_TO_NOTHING = 1e-4
# An area's first cell and its caution, and the minutes that a round of annealing has used.
AREA = np.dtype([("cells", np.int64), ("caution", np.float64), ("low", np.int64), ("high", np.int64)])
# The spots; and sums over the stays of the chance of being there, its square, that of arriving, and their
# product.
CELL = np.dtype([(name, np.float64) for name in ("spots", "there", "squares", "arrivals", "both")])
# Spots left; the latest end of a stay that starts then; the price of using it; the added fine for overload.
MINUTE = np.dtype([("room", np.int32), ("reach", np.int32), ("price", np.float32), ("surcharge", np.float32)])


def slices(begin: Ints, counts: Ints) -> Ints:
    """The indices of so many items from each beginning."""
    indices: Ints = np.repeat(begin - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
    return indices


@kernel
def _add_delays(stays: Records, tours: Records, links: Ints, chosen: Ints, costs: Ints) -> None:
    for index in range(len(chosen)):
        stay = stays[chosen[index]]
        if stay.tour >= 0 and links[tours[stay.tour].stops] == chosen[index] and stay.start != DECLINED:
            tour = tours[stay.tour]
            begins, ends = tour.latest, 0
            for link in range(tour.stops, tour.stops_end):
                stop = stays[links[link]]
                if stop.start != DECLINED:
                    begins, ends = min(begins, stop.start), max(ends, stop.start + stop.length)
            costs[index] += tour.weight * (ends - begins - tour.shortest)


class Grid(NamedTuple):
    """The street's cells: their minutes, and `drift_minutes`. Without `cells`, the street is not counted."""

    step: float = 1.0
    drift: float = 1.0


class Layout(NamedTuple):
    """`stays` has the requests, area by area, and then the vehicles' booked stays, whose area is -1."""

    stays: Records
    kerb: Records
    links: Ints
    options: Records
    areas: Records
    tours: Records
    accounts: Records = np.zeros(0, dtype=ACCOUNT)
    cells: Records = np.zeros(0, dtype=CELL)
    curves: Floats = np.zeros((0, 2))
    grid: Grid = Grid()

    @property
    def requests(self) -> Ints:
        return np.flatnonzero(self.stays["area"] >= 0)

    def copy(self) -> "Layout":
        """With a plan of its own."""
        changing = "stays", "kerb", "links", "areas", "accounts", "cells"
        return self._replace(**{name: getattr(self, name).copy() for name in changing})

    def by_home(self) -> list[Ints]:
        """The requests that each area lists."""
        requests = self.requests
        return np.split(
            requests, np.searchsorted(self.stays["home"][requests], np.arange(1, len(self.areas)))
        )

    def shifts(self, chosen: Ints) -> Ints:
        start, earliest, latest = (self.stays[name][chosen] for name in ("start", "earliest", "latest"))
        return np.where(start == DECLINED, 0, np.maximum(0, np.maximum(earliest - start, start - latest)))

    def costs(self, chosen: Ints) -> Ints:
        """Weighted shift and walk. A tour's weighted delay is counted at its first stop."""
        walks = np.where(self.stays["start"][chosen] == DECLINED, 0, self.stays["walk"][chosen])
        costs: Ints = self.stays["weight"][chosen] * self.shifts(chosen) + walks
        if len(self.tours):
            _add_delays(self.stays, self.tours, self.links, chosen, costs)
        return costs

    def is_costly(self, chosen: Ints) -> Flags:
        """Whether each is declined, or has a cost."""
        costly: Flags = (self.stays["start"][chosen] == DECLINED) | (self.costs(chosen) > 0)
        return costly

    def shares(self, accounts: Ints, served: Ints | None = None) -> tuple[float, ...]:
        """Lower is fairer: these accounts' shares, the worst first, then their carriers' in all."""
        if not len(self.accounts):
            return ()
        shares = ((self.accounts["served"] if served is None else served) + NEXT_TO_NOTHING) / self.accounts[
            "weight"
        ]
        in_all = np.bincount(self.accounts["carrier"], shares)[np.unique(self.accounts["carrier"][accounts])]
        return tuple((-np.concatenate([np.sort(shares[accounts]), np.sort(in_all)])).round(11).tolist())

    def rank(self, chosen: Ints) -> Rank:
        weight, declined = self.stays["weight"][chosen], self.stays["start"][chosen] == DECLINED
        return Rank(int(declined.sum()), int(weight[declined].sum()), int(self.costs(chosen).sum()))

    def options_of(self, chosen: Ints) -> Ints:
        begin = self.stays["options"][chosen]
        counts = self.stays["options_end"][chosen] - begin
        return slices(begin, counts)

    def areas_of(self, chosen: Ints) -> Ints:
        """All that these stays may use."""
        return np.unique(self.options["area"][self.options_of(chosen)])


def lay_out(group: Group) -> Layout:
    """With every request declined, and at its first option."""
    keys = group.keys
    numbers = {key: number for number, key in enumerate(keys)}
    stays = np.zeros(len(keys) + sum(len(vehicle.booked) for vehicle in group.vehicles), dtype=STAY)
    stays["start"], stays["next_in_set"] = DECLINED, np.arange(len(stays))
    stays["area"] = stays["home"] = stays["counted_at"] = stays["tour"] = stays["account"] = -1
    requests = [each for area in group.areas for each in area.day.requests]
    asked = stays[: len(keys)]
    for name in "earliest", "latest", "weight", "minutes":
        asked[name] = [getattr(each, name) for each in requests]
    stays["pull"] = stays["weight"]
    asked["home"] = np.repeat(np.arange(len(group.areas)), [len(area.day.requests) for area in group.areas])

    # A request whose choice is empty gets its own area as an option with no allowed start.
    offered = [group.choices.get(key) or (Option(key[0]),) for key in keys]
    asked["options_end"] = np.cumsum([len(each) for each in offered])
    asked["options"] = asked["option"] = asked["options_end"] - [len(each) for each in offered]
    options = np.zeros(sum(map(len, offered)), dtype=OPTION)
    served: dict[str, list[tuple[int, Request, int]]] = {area.code: [] for area in group.areas}
    for index, (request, option) in enumerate(
        (each, option) for each, own in zip(requests, offered, strict=True) for option in own
    ):
        served[option.area].append((index, request, option.walk))
    rows, row = [], 0
    for number, area in enumerate(group.areas):
        here = np.array([index for index, _, _ in served[area.code]], dtype=np.int64)
        walks = np.array([walk for _, _, walk in served[area.code]], dtype=np.int64)
        day = to_arrays(area.day, area.objective, area.cap, [each for _, each, _ in served[area.code]], walks)
        found = number, row, day.stay - area.day.gap, day.stay, walks, day.first, day.last
        for name, values in zip(_WHERE, found, strict=False):
            options[name][here] = values
        rows.append(np.zeros(len(day.free), dtype=MINUTE))
        rows[-1]["room"], rows[-1]["reach"] = day.free, day.reach
        row += len(day.free)
    options["last"][[asked["options"][numbers[key]] for key, own in group.choices.items() if not own]] = -1
    links, tours = _link(group, stays, options, numbers)
    for name in _WHERE:
        asked[name] = options[name][asked["option"]]
    areas = np.zeros(len(group.areas), dtype=AREA)
    areas["low"] = -DECLINED
    return Layout(stays, np.concatenate(rows), links, options, areas, tours)


def _link(group: Group, stays: Records, options: Records, numbers: dict[Key, int]) -> tuple[Ints, Records]:
    links, tours = list[int](), list[tuple[int, ...]]()
    if not group.vehicles:
        return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=TOUR)
    offer = {name: options[name].tolist() for name in _WHERE}
    column = {name: stays[name].tolist() for name in STAY.names or ()}
    next_booked = len(numbers)
    for vehicle in group.vehicles:
        stops = [numbers[stop.area, stop.request] for stop in vehicle.stops]
        booked = range(next_booked, next_booked := next_booked + len(vehicle.booked))
        for number, held in zip(booked, vehicle.booked, strict=True):
            column["start"][number], column["length"][number] = held.start, held.end - held.start

        places, table = (
            {code: place for place, code in enumerate(places_of(vehicle, group.choices))},
            len(links),
        )
        links += [group.drive(vehicle, origin, goal) for origin in places for goal in places]
        for number, held in zip(booked, vehicle.booked, strict=True):
            column["place"][number] = places[held.area]
            column["drives"][number] = table + places[held.area] * len(places)
        for number, stop in zip(stops, vehicle.stops, strict=True):
            for option in range(column["options"][number], column["options_end"][number]):
                place = offer["place"][option] = places[group.areas[offer["area"][option]].code]
                offer["drives"][option] = table + place * len(places)
                offer["first"][option] = max(offer["first"][option], stop.first)
                offer["last"][option] = min(offer["last"][option], stop.last)
        for number in *stops, *booked:
            column["mates"][number], column["mates_end"][number] = (
                len(links),
                len(links) + len(stops) + len(booked),
            )
        links += [*stops, *booked]

        before = [list(vehicle.before(index)) for index in range(len(stops))]
        after: list[list[int]] = [[] for _ in stops]
        for index, earlier in enumerate(before):
            for other in earlier:
                after[other].append(index)
        for number, earlier, later in zip(stops, before, after, strict=True):
            column["before"][number], column["after"][number] = len(links), len(links) + len(earlier)
            links += [stops[index] for index in earlier + later]
            column["after_end"][number] = len(links)

        sets = [[number for number, stop in zip(stops, vehicle.stops, strict=True) if stop.all_or_none]]
        for tour in vehicle.tours:
            needed = [stops[stop] for stop in tour.stops if stop not in tour.optional]
            own, begin = [*needed, *(stops[stop] for stop in tour.optional)], len(links)
            for number in own:
                column["tour"][number] = len(tours)
                for option in range(column["options"][number], column["options_end"][number]):
                    offer["first"][option] = max(offer["first"][option], tour.earliest)
            links += own
            sets.append(needed)
            is_fixed, weight = (
                any(before[stop] for stop in tour.stops),
                max(column["weight"][number] for number in own),
            )
            tours.append(
                (begin, begin + len(needed), len(links), is_fixed, weight, tour.latest, tour.shortest)
            )
        for members in sets:
            for number, next_in_set in zip(members, members[1:] + members[:1], strict=True):
                column["next_in_set"][number] = next_in_set
    for name, values in column.items():
        stays[name] = values
    for name, values in offer.items():
        options[name] = values
    return np.array(links, dtype=np.int64), np.array(tours, dtype=TOUR)


def to_starts(plans: Plans) -> Ints:
    return np.array(
        [DECLINED if start is None else start for plan in plans for start in plan], dtype=np.int64
    )


def to_plans(group: Group, layout: Layout) -> Plans:
    starts = (None if start == DECLINED else start for start in layout.stays["start"].tolist())
    return tuple(tuple(next(starts) for _ in area.day.requests) for area in group.areas)


def to_served_at(group: Group, layout: Layout) -> ServedAt:
    found = zip(group.keys, layout.stays["start"].tolist(), layout.stays["area"].tolist(), strict=False)
    return {
        key: group.areas[area].code
        for key, start, area in found
        if start != DECLINED and key in group.choices
    }


def to_options(group: Group, layout: Layout, served_at: ServedAt) -> Ints:
    """Each request's index in `options`."""
    places = [
        group.choices[key].index(group.option(key, served_at)) if key in served_at else 0
        for key in group.keys
    ]
    options: Ints = layout.stays["options"][layout.requests] + np.array(places, dtype=np.int64)
    return options


def all_but(group: Group, layout: Layout, fixed: Container[Key]) -> Flags:
    """For each stay, whether it is a request other than these."""
    others = np.zeros(len(layout.stays), dtype=np.bool_)
    others[layout.requests] = [key not in fixed for key in group.keys]
    return others


def owners_of(layout: Layout) -> Ints:
    """A number for each request. Those of one vehicle share theirs, and any other has its own."""
    stays = layout.stays[layout.requests]
    owners = np.where(stays["mates_end"] > 0, stays["mates"], -1 - layout.requests)
    return np.unique(owners, return_inverse=True)[1]
