"""Made-up districts: vans that each drive a round of several areas, after the recipe of the made-up days."""

from collections.abc import Sequence
from itertools import permutations
from math import ceil, dist
from random import Random

from app.engine.allocation.problem import Day, Request
from app.engine.joint.problem import Area, Group, Stop, Vehicle
from app.studies.generator import STAY_DEVIATION, STAY_MEAN, WINDOW_SHARES, WINDOW_WIDTHS

STOPS = (4, 6)
# The first arrival: from 7:00 to 12:00, most often at 9:00.
FIRST_ARRIVAL = (420, 720, 540)
# The areas lie in a square that takes this many minutes to cross. Parking takes one more.
SIDE_MINUTES = 8


def generate_district(
    seed: int, areas: int = 20, vehicles: int = 150, spots: Sequence[int] = (3, 4), prefix: str = ""
) -> Group:
    """Each van could keep its own wishes if the kerb were empty. Each area's spots are drawn from `spots`."""
    random = Random(seed)
    places = {
        f"{prefix}A{number}": (random.uniform(0, SIDE_MINUTES), random.uniform(0, SIDE_MINUTES))
        for number in range(1, areas + 1)
    }
    drives = {pair: 1 + ceil(dist(*map(places.__getitem__, pair))) for pair in permutations(places, 2)}
    requests: dict[str, list[Request]] = {code: [] for code in places}
    fleet = []
    for number in range(1, vehicles + 1):
        plate, arrival, stops = f"{prefix}V{number}", round(random.triangular(*FIRST_ARRIVAL)), list[Stop]()
        for code in random.sample(list(places), min(areas, random.randint(*STOPS))):
            arrival += drives[stops[-1].area, code] if stops else 0
            width, minutes = (
                random.choices(WINDOW_WIDTHS, WINDOW_SHARES)[0],
                random.gauss(STAY_MEAN, STAY_DEVIATION),
            )
            earliest = arrival - random.randint(0, width)
            request = Request(f"{plate}-{len(stops) + 1}", earliest, earliest + width, max(1, round(minutes)))
            requests[code].append(request)
            stops.append(Stop(code, request.id))
            arrival += request.minutes
        fleet.append(Vehicle(plate, tuple(stops)))
    days = (Area(code, Day(random.choice(spots), tuple(wishes))) for code, wishes in requests.items())
    return Group(tuple(days), tuple(fleet), drives)
