"""An area's rules on one vehicle's several stays there, as limits that the engine knows."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from app.council.areas.models import Area
from app.engine.allocation.problem import MAX_MINUTE, Request
from app.engine.joint.problem import Choices, Key, Option, Vehicle


class _Stay(NamedTuple):
    earliest: int
    latest: int
    minutes: int
    stop: int | None = None
    """None for one that was booked before."""


def with_short_visits(
    vehicle: Vehicle,
    kind: str | None,
    places: Mapping[str, Area],
    requests: Mapping[Key, Request],
    choices: Choices,
) -> Vehicle:
    """Stays that touch count as one, so they are kept apart where together they could be too long."""
    stays = defaultdict[str, list[int]](list)
    for stop in vehicle.stops:
        key = stop.area, stop.request
        for option in choices.get(key, [Option(stop.area)]):
            stays[option.area].append(requests[key].minutes + option.walk)
    for held in vehicle.booked:
        if held.area in stays:
            stays[held.area].append(held.end - held.start)
    apart = {}
    for code, minutes in stays.items():
        gap, longest = places[code].gap_minutes, places[code].longest_stay(kind)
        if longest and len(minutes) > 1 and sum(minutes) + gap * (len(minutes) - 1) > longest:
            apart[code] = gap + 1
    return replace(vehicle, apart=apart)


def with_late_returns(
    vehicle: Vehicle, places: Mapping[str, Area], requests: Mapping[Key, Request], choices: Choices
) -> Vehicle:
    """The drive from an area to itself keeps `no_return_minutes` only where no other stay comes between.

    So each of the vehicle's stays there gets a part of the day to itself, in the order of their windows.
    """
    if len(vehicle.places) < 2:
        return vehicle
    stops, toured = list(vehicle.stops), {stop for tour in vehicle.tours for stop in tour.stops}
    stays = defaultdict[str, list[_Stay]](list)
    for index, stop in enumerate(stops):
        key = stop.area, stop.request
        if places[stop.area].no_return_minutes and index not in toured and key not in choices:
            asked = requests[key]
            stays[stop.area].append(_Stay(asked.earliest, asked.latest, asked.minutes, index))
    for held in vehicle.booked:
        if held.area in stays:
            stays[held.area].append(_Stay(held.start, held.start, held.end - held.start))
    for code, there in stays.items():
        there.sort(key=lambda stay: stay.earliest + stay.latest)
        steps = [stay.minutes + places[code].no_return_minutes for stay in there[:-1]]
        aims = _aims(there, steps)
        for (one, following), (aim, next_aim), step in zip(
            pairwise(there), pairwise(aims), steps, strict=True
        ):
            last = (aim + next_aim - step) // 2
            if one.stop is None or following.stop is None:
                last = one.earliest if one.stop is None else following.earliest - step
            if one.stop is not None:
                stops[one.stop] = replace(stops[one.stop], last=max(-1, min(last, stops[one.stop].last)))
            if following.stop is not None:
                first = max(stops[following.stop].first, min(last + step, MAX_MINUTE))
                stops[following.stop] = replace(stops[following.stop], first=first)
    return replace(vehicle, stops=tuple(stops))


def _aims(stays: list[_Stay], steps: list[int]) -> list[int]:
    """Starts that are `steps` apart: the mean of the earliest such and the latest."""
    early, late = [stay.earliest for stay in stays], [stay.latest for stay in stays]
    for index, step in enumerate(steps):
        early[index + 1] = max(early[index + 1], early[index] + step)
    for index, step in reversed(list(enumerate(steps))):
        late[index] = min(late[index], late[index + 1] - step)
    return [(first + last) // 2 for first, last in zip(early, late, strict=True)]
