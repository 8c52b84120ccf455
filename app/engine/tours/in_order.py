"""The best tour through stops whose order is given: an exact pass over every minute, stop by stop."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from app.engine.tours.check import check
from app.engine.tours.problem import MAX_END, MAX_MINUTE, Option, Plan, Tour, Visit

Costs = NDArray[np.int64]
"""By the minute in which a stay starts: the unplaced minutes so far, and then how early the tour began."""

_STARTS = np.arange(MAX_MINUTE + 1, dtype=np.int64)
# One unplaced minute outweighs any duration.
_UNPLACED = 2 * MAX_END
_NEVER = 1 << 50


def plan_in_order(tour: Tour) -> Plan | None:
    """As `plan`, with the stops served in the order listed. It is proven for any number of them."""
    layers = _layers(tour)
    if layers is None:
        return None
    ends = [
        (int(total.min()), int(total.argmin()) + option.minutes, index)
        for index, (option, costs) in enumerate(zip(tour.stops[-1].options, layers[-1], strict=True))
        for total in [costs + _STARTS + option.minutes]
    ]
    _, end, index = min(ends)
    start, visits = end - tour.stops[-1].options[index].minutes, list[Visit]()
    for stop in reversed(range(len(tour.stops))):
        option = tour.stops[stop].options[index]
        visits.insert(0, Visit(stop, index, start, start + option.minutes, int(_unplaced(option)[start])))
        if stop:
            _, start, index = min(
                (int(costs[: last + 1].min()), int(costs[: last + 1].argmin()), place)
                for place, (each, costs) in enumerate(
                    zip(tour.stops[stop - 1].options, layers[stop - 1], strict=True)
                )
                if (last := start - each.minutes - tour.travel[each.area][option.area]) >= 0
            )
    began = min(tour.latest, visits[0].start)
    found = Plan(tuple(visits), began, end - began, sum(visit.unplaced for visit in visits), proven=True)
    check(tour, found)
    return found


def stops_at_fault_in_order(tour: Tour) -> tuple[int, ...]:
    """The stops that can never start, or else some that cannot follow each other in time."""

    def fails(stops: list[int]) -> bool:
        return bool(stops) and _layers(replace(tour, stops=tuple(tour.stops[each] for each in stops))) is None

    stops = list(range(len(tour.stops)))
    if alone := tuple(stop for stop in stops if fails([stop])):
        return alone
    for stop in reversed(range(len(tour.stops))):
        if fails(others := [other for other in stops if other != stop]):
            stops = others
    return tuple(stops)


def _layers(tour: Tour) -> list[list[Costs]] | None:
    """By stop and option. None where some stop cannot be reached."""
    layers: list[list[Costs]] = []
    for number, stop in enumerate(tour.stops):
        best_by = [np.minimum.accumulate(costs) for costs in layers[-1]] if layers else []
        layer = []
        for option in stop.options:
            reached = np.full(len(_STARTS), _NEVER, dtype=np.int64)
            if not number:
                reached[tour.earliest :] = -np.minimum(_STARTS[tour.earliest :], tour.latest)
            for before, best in zip(tour.stops[number - 1].options, best_by, strict=False):
                if (step := before.minutes + tour.travel[before.area][option.area]) <= MAX_MINUTE:
                    reached[step:] = np.minimum(reached[step:], best[:-step])
            allowed = np.zeros(len(_STARTS), dtype=np.bool_)
            for first, last in option.allowed:
                allowed[first : last + 1] = True
            costs = reached + _UNPLACED * _unplaced(option)
            layer.append(np.where(allowed & (reached < _NEVER), costs, _NEVER))
        if all(costs.min() == _NEVER for costs in layer):
            return None
        layers.append(layer)
    return layers


def _unplaced(option: Option) -> Costs:
    full = np.ones(MAX_END + 1, dtype=np.int64)
    for start, end in option.free:
        full[start:end] = 0
    before = np.concatenate(([0], np.cumsum(full)))
    unplaced: Costs = before[_STARTS + option.minutes] - before[_STARTS]
    return unplaced
