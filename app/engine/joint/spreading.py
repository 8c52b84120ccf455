"""Spreads a checked plan for a street where vans are late, with the search that made it drivable."""

import time
from collections.abc import Container, Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from app.engine.allocation.problem import DAY_MINUTES
from app.engine.joint.attempt import RESHUFFLE
from app.engine.joint.kernels.blocking import LONGEST_LAG, count_curve
from app.engine.joint.kernels.costs import FORBIDDEN
from app.engine.joint.kernels.placing import put_all
from app.engine.joint.layout import (
    CELL,
    DECLINED,
    Grid,
    Layout,
    all_but,
    lay_out,
    to_options,
    to_plans,
    to_served_at,
    to_starts,
)
from app.engine.joint.problem import Group, Key, Plans, Rank, ServedAt
from app.engine.joint.search import Search
from app.engine.joint.sharing import shares_shift, weigh_evenly, without_tight_limits
from app.engine.street.curves import cell_minutes, curve, drift_minutes, lead_cells, street_spots
from app.engine.street.model import Spreading, Street
from app.engine.toolkit.jit import Floats, Ints

# The temperatures below suit this caution. It also stands in where blocked vans only break ties.
TUNED_CAUTION = 60.0
# It stands in where shift is shared without caution, so that blocked vans still break ties.
LEAST_CAUTION = 2.0
# Stays may overlap on the way, which lets them change their order.
LOOSE = RESHUFFLE._replace(hot=1.2, cold=0.05, first_fine=0.2, last_fine=2.0, price_step=0.06, swaps=0.3)
# No rule is ever broken, so this one cannot fail on a day that is nearly full.
STRICT = LOOSE._replace(
    hot=0.1, cold=0.01, first_fine=FORBIDDEN, last_fine=FORBIDDEN, price_step=0.0, surcharge_step=0.0
)
# Each schedule with its share of the rounds. The first is short, to measure their speed and to gain at once.
STAGES = (STRICT, 0.03), (LOOSE, 0.8), (STRICT, 0.17)


def spread(
    group: Group,
    plans: Plans,
    served_at: ServedAt,
    *,
    seconds: float,
    seed: int = 0,
    cores: int = 1,
    fixed: Container[Key] = (),
) -> tuple[Plans, ServedAt]:
    """Lessens weighted shift + walk + caution x expected blocked stays, and declines nobody else.

    At an area without caution, no request gets more shift or walk than it has, so no objective's value grows.
    Where shift is shared, that comes first, and a request that it takes past a tight limit may be declined.
    The `fixed` requests stay as they are.
    """
    deadline, spreading = time.perf_counter() + seconds, group.spreading
    if spreading is None or not any(start is not None for plan in plans for start in plan):
        return plans, served_at
    shared = [shares_shift(area, starts) for area, starts in zip(group.areas, plans, strict=True)]
    if not any(shared):
        return _spread(group, plans, served_at, shared, fixed, seed, cores, deadline)
    toured = {
        (each.stops[stop].area, each.stops[stop].request)
        for each in group.vehicles
        for tour in each.tours
        for stop in tour.stops
    }
    areas = (
        without_tight_limits(area, toured) if is_shared else area
        for area, is_shared in zip(group.areas, shared, strict=True)
    )
    even = _spread(replace(group, areas=tuple(areas)), plans, served_at, shared, fixed, seed, cores, deadline)
    layout = lay_out(group)
    search = Search(
        layout, all_but(group, layout, fixed), [Rank(0, 0, 0)] * len(group.areas), seed, 1, deadline
    )
    if not search.settle(to_starts(even[0]), to_options(group, layout, even[1]), only_faults=True):
        return plans, served_at
    return to_plans(group, layout), to_served_at(group, layout)


def _spread(
    group: Group,
    plans: Plans,
    served_at: ServedAt,
    shared: Sequence[bool],
    fixed: Container[Key],
    seed: int,
    cores: int,
    deadline: float,
) -> tuple[Plans, ServedAt]:
    layout = lay_out(group)
    requests, starts, options = layout.requests, to_starts(plans), to_options(group, layout, served_at)
    put_all(layout, requests, starts, options)
    homes, spreading = layout.stays["home"][requests], group.spreading or Spreading()
    for number in np.flatnonzero(shared).tolist():
        weigh_evenly(layout.stays, requests[homes == number], group.areas[number].day.requests)
    cautions = np.array([area.day.spreading.caution if area.day.spreading else 0 for area in group.areas])
    cautions = np.where((cautions == 0) & shared, LEAST_CAUTION, cautions)
    _keep_costs(layout, requests[cautions[homes] == 0])
    if not spreading.caution:
        # No tour may grow either, which no limit on a start can say. So a minute of one outweighs any
        # blocked van.
        layout.tours["weight"] *= ceil(TUNED_CAUTION)
    usual = float(cautions.max()) or TUNED_CAUTION
    layout = _with_street(group, layout, spreading.street, np.where(cautions > 0, cautions, usual))
    put_all(layout, requests, starts, options)

    slope, cooler = min(1, TUNED_CAUTION / usual), min(1, usual / TUNED_CAUTION)
    schedules = [
        each._replace(rounds=ceil(share * spreading.rounds), slope=slope, cold=each.cold * cooler)
        for each, share in STAGES
    ]
    movable = all_but(group, layout, fixed) & (layout.stays["start"] != DECLINED)
    Search(layout, movable, [Rank(0, 0, 0)] * len(group.areas), seed, cores, deadline).spread(schedules)
    return to_plans(group, layout), to_served_at(group, layout)


def _keep_costs(layout: Layout, chosen: Ints) -> None:
    """Narrows these stays' options to what shifts and walks no more than now."""
    stays, options, own = layout.stays[chosen], layout.options, layout.options_of(chosen)
    earliest, latest, walk, shift = (
        np.repeat(values, stays["options_end"] - stays["options"])
        for values in (stays["earliest"], stays["latest"], stays["walk"], layout.shifts(chosen))
    )
    options["first"][own] = np.maximum(options["first"][own], earliest - shift)
    options["last"][own] = np.where(
        options["walk"][own] > walk, -1, np.minimum(options["last"][own], latest + shift)
    )


def _with_street(group: Group, layout: Layout, street: Street, cautions: Floats) -> Layout:
    """Adds the cells, with the stays booked before. Requests are counted when they are next put."""
    options, step, lead, drift = (
        layout.options,
        cell_minutes(street),
        lead_cells(street),
        drift_minutes(street),
    )
    lengths = sorted(
        {
            *options["length"].tolist(),
            *(min(held.minutes, DAY_MINUTES) for area in group.areas for held in area.day.booked),
        }
    )
    curves = [curve(street, minutes) for minutes in lengths]
    ends = np.cumsum([0, *map(len, curves)])
    index = np.searchsorted(lengths, options["length"])
    options["curve"], options["curve_end"] = ends[index], ends[index + 1]

    # An area's cells begin with those of a curve at minute 0, and reach past the end of its last one.
    beyond = max(map(len, curves)) + int(LONGEST_LAG * drift / step) + 3
    rows = []
    for area in group.areas:
        last = max([0, *(end for _, end in area.day.open), *(held.start for held in area.day.booked)])
        minutes = ((np.arange(last // step + beyond) - lead) * step).clip(min=0)
        rows.append(np.zeros(len(minutes), dtype=CELL))
        rows[-1]["spots"] = street_spots(area.day, int(minutes[-1]) + 1)[minutes]
    layout.areas["cells"], layout.areas["caution"] = np.cumsum([0, *map(len, rows)])[:-1], cautions
    layout = layout._replace(
        cells=np.concatenate(rows), curves=np.concatenate(curves), grid=Grid(float(step), drift)
    )
    for area, first in zip(group.areas, layout.areas["cells"].tolist(), strict=True):
        for held in area.day.booked:
            own = lengths.index(min(held.minutes, DAY_MINUTES))
            count_curve(
                layout.cells,
                layout.curves,
                first + held.start / step,
                ends[own],
                ends[own + 1],
                float(held.spots),
                1.0,
            )
    return layout
