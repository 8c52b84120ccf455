"""Towns whose vans link all areas into one group, as the engine's input or sent to a service."""

import random
from datetime import datetime, timedelta
from itertools import permutations, product
from math import ceil, cos, hypot, isqrt, radians
from typing import Any, NamedTuple

from app.engine.allocation.problem import Day, Request
from app.engine.joint.problem import Area, Group, Stop, Vehicle
from tests.support.clients import Carrier, Council, ok

# Areas stand on a grid, some 150 m apart. A van's next stop is within so many steps of its last.
STEP_DEGREES, STEPS = (0.00135, 0.002), 3
REQUESTS_AN_AREA = 10
METRES_A_DEGREE, METRES_A_MINUTE = 111_200, 20_000 / 60 / 1.3


class Town(NamedTuple):
    """By code, each area's position and spots; and each van's stops, with times as minutes of the day."""

    areas: dict[str, tuple[tuple[float, float], int]]
    vans: list[list[dict[str, Any]]]

    def drive(self, origin: str, goal: str) -> int:
        """About what the service estimates."""
        (lat, lon), (to_lat, to_lon) = self.areas[origin][0], self.areas[goal][0]
        return ceil(
            hypot(lat - to_lat, (lon - to_lon) * cos(radians(lat))) * METRES_A_DEGREE / METRES_A_MINUTE
        )

    def group(self) -> Group:
        listed: dict[str, list[Request]] = {code: [] for code in self.areas}
        vehicles, drives = [], {}
        for van, stops in enumerate(self.vans):
            names = [Stop(stop["area"], f"{van}-{number}") for number, stop in enumerate(stops)]
            for name, stop in zip(names, stops, strict=True):
                listed[name.area].append(
                    Request(name.request, stop["earliest"], stop["latest"], stop["minutes"])
                )
            vehicles.append(Vehicle(f"V{van}", tuple(names)))
            drives |= {pair: self.drive(*pair) for pair in permutations(vehicles[-1].places, 2)}
        areas = (Area(code, Day(spots, tuple(listed[code]))) for code, (_, spots) in self.areas.items())
        return Group(tuple(areas), tuple(vehicles), drives)

    def send(self, council: Council, carriers: list[Carrier], **terms: object) -> None:
        """The carriers take the vans in turn. Each request also has these terms."""
        rows = (
            f"{code},Street {code},{lat},{lon},{spots},nightly"
            for code, ((lat, lon), spots) in self.areas.items()
        )
        file = "\n".join(["code,name,lat,lon,spots,mode", *rows])
        ok(
            council.http.post(
                "/v1/admin/areas/import", content=file, headers={"Authorization": f"Bearer {council.key}"}
            )
        )
        midnight = datetime.fromisoformat(council.day)
        for first, carrier in enumerate(carriers):
            items = []
            for number in range(first, len(self.vans), len(carriers)):
                own = {"vehicle": carrier.vehicle(f"V{number}"), **terms}
                for stop in self.vans[number]:
                    window = {
                        end: (midnight + timedelta(minutes=stop[end])).isoformat()
                        for end in ("earliest", "latest")
                    }
                    items.append(stop | window | own)
            for begin in range(0, len(items), 1000):
                ok(carrier.post("/v1/requests/batch", {"items": items[begin : begin + 1000]}), 201)


def generate_town(seed: int, areas: int) -> Town:
    """Each van could keep its wishes if the kerb were empty. Some areas are far more wanted than others."""
    draw, side = random.Random(seed), isqrt(areas - 1) + 1
    codes = {divmod(number, side): f"T{number}" for number in range(areas)}
    town = Town({}, [])
    for (row, column), code in codes.items():
        place = round(48.8 + row * STEP_DEGREES[0], 6), round(2.2 + column * STEP_DEGREES[1], 6)
        town.areas[code] = place, draw.choice((1, 1, 1, 2, 3))
    demand = {cell: town.areas[code][1] * draw.lognormvariate(0, 0.6) for cell, code in codes.items()}
    left, offsets = REQUESTS_AN_AREA * areas, list(product(range(-STEPS, STEPS + 1), repeat=2))
    for cell in draw.choices(list(demand), list(demand.values()), k=left):
        arrival, stops = round(draw.triangular(420, 660)), dict[str, dict[str, Any]]()
        for _ in range(min(left, draw.randint(5, 11))):
            code, minutes, width = codes[cell], draw.randint(8, 25), draw.choice((20, 40, 60))
            earliest = arrival - draw.randint(0, width)
            stops[code] = {"area": code, "earliest": earliest, "latest": earliest + width, "minutes": minutes}
            near = [(cell[0] + down, cell[1] + across) for down, across in offsets]
            near = [each for each in near if each in codes and codes[each] not in stops]
            (cell,) = draw.choices(near, [demand[each] for each in near])
            arrival += minutes + town.drive(code, codes[cell]) + draw.randint(0, 10)
        if not stops:
            break
        town.vans.append(list(stops.values()))
        left -= len(stops)
    return town
