"""The same day with all tours planned together, by the search that plans the night."""

from collections.abc import Sequence
from itertools import permutations

from app.engine.allocation.problem import Day, Request
from app.engine.joint import problem as joint
from app.engine.joint.solve import place
from app.engine.tours.plan import plan
from app.studies.first_come.one_day import Outcome, Street
from app.studies.first_come.setting import Vehicle


def drive_together(
    street: Street, vehicles: Sequence[Vehicle], *, seconds: float, seed: int
) -> list[Outcome]:
    """A tour that is declined is not driven."""
    district, vans = street.district, []
    requests: list[list[Request]] = [[] for _ in district.areas]
    for number, vehicle in enumerate(vehicles):
        if (alone := plan(street.tour(vehicle, empty=True))) is None:
            continue
        for stop, (area, minutes) in enumerate(vehicle.stays):
            requests[area].append(Request(f"{number} {stop}", *district.day, minutes, max_shift=0))
        stops = tuple(
            joint.Stop(str(area), f"{number} {stop}") for stop, (area, _) in enumerate(vehicle.stays)
        )
        tour = joint.Tour(
            tuple(visit.stop for visit in alone.visits), alone.duration, *street.start(vehicle.wish)
        )
        vans.append(joint.Vehicle(str(number), stops, tours=(tour,)))
    areas = tuple(
        joint.Area(str(number), Day(area.spots, tuple(own), open=area.open))
        for number, (area, own) in enumerate(zip(district.areas, requests, strict=True))
    )
    drives = {
        (origin, goal): district.travel[int(origin)][int(goal)]
        for van in vans
        for origin, goal in permutations(van.places, 2)
    }
    plans = place(joint.Group(areas, tuple(vans), drives), seconds=seconds, seed=seed)
    starts = {
        each.id: start
        for own, found in zip(requests, plans, strict=True)
        for each, start in zip(own, found, strict=True)
    }
    outcomes = []
    for number, vehicle in enumerate(vehicles):
        own = [
            (start, stop)
            for stop in range(len(vehicle.stays))
            if (start := starts.get(f"{number} {stop}")) is not None
        ]
        outcomes.append(street.park(vehicle, sorted(own)) if own else Outcome())
    return outcomes
