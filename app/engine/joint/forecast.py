"""Plays a group's plan on the street."""

from collections import Counter

import numpy as np

from app.engine.joint.problem import Group, Key, Plans, ServedAt
from app.engine.street.curves import street_spots
from app.engine.street.model import Street
from app.engine.street.play import Visit, play
from app.engine.toolkit.jit import Ints

# An area's sum is then within a few percent, and a tight slot's chance within about five points.
FORECAST_DAYS = 400


def visits_of(
    group: Group, plans: Plans, served_at: ServedAt, *, declined_come: bool = False
) -> dict[Key | int, Visit]:
    """Each request's visit by its key, and the stays that were booked before by number.

    A vehicle's stays at areas outside the group delay it like any other. They get an area of their own,
    the last.
    """
    index = {area.code: number for number, area in enumerate(group.areas)}
    loose: dict[Key, Visit] = {}
    for area, starts in zip(group.areas, plans, strict=True):
        for request, start in zip(area.day.requests, starts, strict=True):
            if start is not None or declined_come:
                option = group.option(key := (area.code, request.id), served_at)
                loose[key] = Visit(
                    index[option.area], start, request.earliest, request.latest, request.minutes + option.walk
                )
    booked = Counter(
        (area.code, held.start, held.minutes)
        for area in group.areas
        for held in area.day.booked
        for _ in range(held.spots)
    )
    visits: dict[Key | int, Visit] = {}
    for vehicle in group.vehicles:
        keys = [key for stop in vehicle.stops if (key := (stop.area, stop.request)) in loose]
        own: list[tuple[Visit, str, Key | None]] = [
            (loose.pop(key), group.option(key, served_at).area, key) for key in keys
        ]
        for held in vehicle.booked:
            booked[held.area, held.start, (minutes := held.end - held.start)] -= 1
            own.append(
                (
                    Visit(index.get(held.area, len(index)), held.start, held.start, held.start, minutes),
                    held.area,
                    None,
                )
            )
        before = None
        for visit, code, name in sorted(
            own, key=lambda each: each[0].earliest if each[0].slot is None else each[0].slot
        ):
            if before is not None:
                visit = visit._replace(
                    after=len(visits) - 1, drive=max(0, group.drives.get((before, code), 0) - group.margin)
                )
            visits[name or len(visits)], before = visit, code
    visits.update(loose.items())
    for code, start, minutes in booked.elements():
        visits[len(visits)] = Visit(index[code], start, start, start, minutes)
    return visits


def spots_of(group: Group) -> list[Ints]:
    """For `play`, with room for everyone at the areas outside the group."""
    ends = (max((held.start + held.minutes for held in area.day.taken), default=0) for area in group.areas)
    return [
        *(street_spots(area.day, end + 1) for area, end in zip(group.areas, ends, strict=True)),
        np.array([10**9]),
    ]


def forecast(
    group: Group, plans: Plans, served_at: ServedAt, street: Street, seed: int = 0
) -> list[tuple[float, ...]]:
    """For each area's requests, how often each van finds its area full. A declined one never does."""
    visits = visits_of(group, plans, served_at)
    played = play(spots_of(group), list(visits.values()), street, days=FORECAST_DAYS, seed=seed)
    chances = dict(zip(visits, played.blocked.tolist(), strict=True))
    return [
        tuple(chances.get((area.code, each.id), 0.0) for each in area.day.requests) for area in group.areas
    ]
