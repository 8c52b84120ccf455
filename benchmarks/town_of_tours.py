"""A town's rounds, sent to the real service as tour requests and answered by its night.

python -m benchmarks.town_of_tours [--areas 1000] [--rounds 1000] [--stops 30]
"""

import argparse
import os
import random
import time
from collections import Counter
from contextlib import ExitStack
from datetime import datetime
from math import dist, isqrt

from benchmarks.memory import peak_megabytes
from benchmarks.servers import Servers
from tests.support.clients import Carrier, Council, eventually, most_at_once, ok

# Areas stand on a grid, some 100 m apart. A round keeps to a district of so many of them.
STEP_DEGREES, DISTRICT = 0.001, 80
CARRIERS = 20


def send_rounds(council: Council, areas: int, rounds: int, stops: int, seed: int) -> list[Carrier]:
    draw, side = random.Random(seed), isqrt(areas)
    places = {f"T{number}": divmod(number, side) for number in range(areas)}
    for code, (row, column) in places.items():
        at = {"lat": 48.85 + row * STEP_DEGREES, "lon": 2.35 + column * STEP_DEGREES}
        council.nightly(draw.randint(1, 3), code=code, hours="07:00-20:00", **at)
    carriers = [council.carrier() for _ in range(CARRIERS)]
    for number in range(rounds):
        carrier, centre = carriers[number % CARRIERS], draw.choice(list(places.values()))
        district = sorted(places, key=lambda code: dist(places[code], centre))[:DISTRICT]
        visited, hour = draw.sample(district, min(len(district), draw.randint(2, stops))), draw.randint(7, 10)
        body = {
            "date": carrier.day,
            "vehicle": carrier.vehicle(f"VAN{number}"),
            "start": {"earliest": carrier.at(f"{hour:02}:00"), "latest": carrier.at(f"{hour + 1:02}:00")},
            "stops": [{"area": code, "minutes": draw.randint(5, 15)} for code in visited],
        }
        ok(carrier.post("/v1/tour-requests", body), 201)
    return carriers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, usual in ("areas", 1000), ("rounds", 1000), ("stops", 30), ("seed", 1):
        parser.add_argument(f"--{name}", type=int, default=usual)
    size = parser.parse_args()
    with ExitStack() as stack:
        council = Servers(stack, broker=True).council(stack, "town", workers=2)
        began = time.perf_counter()
        carriers = send_rounds(council, size.areas, size.rounds, size.stops, size.seed)
        print(
            f"Setting up and sending {size.rounds} rounds took {time.perf_counter() - began:.0f} s.",
            flush=True,
        )
        began, started = time.perf_counter(), council.start_allocation()
        progress = f"/v1/admin/allocations/{started['id']}/progress"
        eventually(
            lambda: time.sleep(1) or ok(council.get(progress))["status"] in ("done", "failed"), seconds=7200
        )
        took, peak = time.perf_counter() - began, int(peak_megabytes(os.getpid()))
        allowed = datetime.fromisoformat(started["due"]) - datetime.fromisoformat(started["created_at"])
        answers = [each for carrier in carriers for each in carrier.all("/v1/tour-requests")]
        served = [each for each in answers if each["tour"]]
        stays = [stay for each in served for stay in each["tour"]["stops"]]
        for area in council.all("/v1/areas"):
            assert most_at_once([stay for stay in stays if stay["area"] == area["code"]]) <= area["spots"]
    delay, shortest = (sum(each[name] for each in served) for name in ("delay_minutes", "shortest_minutes"))
    print(
        f"The night took {took:.0f} s of {allowed.total_seconds():.0f}. The largest process held {peak} MB."
    )
    print(f"{dict(Counter(each['status'] for each in answers))}, with {len(stays)} stays.")
    print(f"The tours are {delay / max(1, shortest):.1%} longer than on an empty street.")


if __name__ == "__main__":
    main()
