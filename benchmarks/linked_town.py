"""Towns that vans link into one group: `python -m benchmarks.linked_town gap|workers|city`.

`gap` and `workers` take towns on real positions from the yardstick. `city` generates its own, and needs
Linux.
"""

import argparse
import importlib
import os
import sys
import time
from collections import defaultdict
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from app.engine.allocation import solve as single
from app.engine.joint import solve as joint
from app.engine.joint.whole import solve_alone, solve_group
from app.operations.servers.supervisor import running
from benchmarks.memory import children_of, peak_megabytes
from benchmarks.servers import Servers
from benchmarks.street import SHARED
from benchmarks.table import print_head, print_row
from benchmarks.towns import Town, generate_town
from tests.support.clients import Council, eventually, most_at_once, ok
from tests.support.receiver import Receiver

AREAS_A_CARRIER = 100
AMPLE_SECONDS = 300


def gap(towns: Any, seeds: list[int]) -> None:
    single.warm_up()
    joint.warm_up()
    print_head("Town", "Seconds", "Plan", "Bound of the areas alone", "Gap", "Bound with vans", "Gap")
    for seed in seeds:
        group, began = Town(*towns.town(seed, 100)).group(), time.perf_counter()
        result = solve_group(group, seconds=60, cores=2)
        took, value = time.perf_counter() - began, result.rank.weighted_shift
        bounds = sum(each.bound for each in solve_alone(group, seconds=20)), result.bound
        print_row(
            seed,
            round(took),
            value,
            *(cell for bound in bounds for cell in (bound, f"{1 - bound / value:.1%}")),
        )


def _night(council: Council, **order: object) -> tuple[float, dict[str, Any]]:
    """Its seconds, and the allocation."""
    began, started = time.perf_counter(), council.start_allocation(seed=1, **order)
    progress = f"/v1/admin/allocations/{started['id']}/progress"
    eventually(lambda: time.sleep(1) or ok(council.get(progress))["status"] == "done", seconds=7200)
    return time.perf_counter() - began, council.allocation(started)


def _at_noon(council: Council) -> Council:
    """In a zone where it is about noon, so that no cutoff starts another night."""
    council.city(time_zone=f"Etc/GMT{datetime.now(UTC).hour - 12:+}")
    return council


def _load_the_solvers(council: Council, town: Town) -> None:
    for _ in range(2):
        _night(council, dry_run=True, areas=list(town.areas)[:40], seconds=0.2)


def workers(town: Town) -> None:
    """Dry runs with one seed, and a limit that neither reaches. So both make the same plan."""
    print_head("Workers", "Seconds", "Shift", "Bound", "Declined")
    times, plans = [], []
    with ExitStack() as stack:
        servers = Servers(stack, broker=True)
        council = _at_noon(servers.council(stack, "town", workers=1))
        town.send(council, [council.carrier()])
        for count in 1, 2:
            if count > 1:
                stack.enter_context(
                    running(*servers.workers(servers.url_of("town"), ["worker", "--queue", "solve"]))
                )
                time.sleep(10)
            _load_the_solvers(council, town)
            took, allocation = _night(council, dry_run=True, seconds=AMPLE_SECONDS)
            groups = {
                area["joint"]["id"]: area["joint"] for area in allocation["areas"] if area["joint"]
            }.values()
            shift, bound, declined = (
                sum(each[name] for each in groups) for name in ("value", "bound", "declined")
            )
            print_row(count, round(took), shift, bound, declined)
            times.append(took)
            plans.append((declined, shift))
    assert plans[1] <= plans[0], "two workers did not reach one worker's plan"
    print(f"\nTwo workers take {times[1] / times[0]:.2f} of one's time.")


def city(areas: int) -> float:
    """Sends a town to a service with its default settings. Returns the seconds until all answers are
    pushed."""
    town = generate_town(1, areas)
    with ExitStack() as stack:
        council = _at_noon(Servers(stack, broker=True).council(stack, "city", workers=2, pushing=True))
        carriers = [council.carrier() for _ in range(-(-areas // AREAS_A_CARRIER))]
        town.send(council, carriers)
        receiver = stack.enter_context(closing(Receiver(reply=b"ok")))
        # All carriers' webhooks connect to it at once.
        receiver.server.socket.listen(1024)
        for carrier in carriers:
            ok(carrier.post("/v1/webhooks", {"url": receiver.url}), 201)
        _load_the_solvers(council, town)
        print(f"The night of {areas:,} areas begins.", file=sys.stderr)
        began, asked = time.perf_counter(), sum(map(len, town.vans))
        answered, allocation = _night(council)
        eventually(lambda: len(receiver.calls) >= asked and len(set(receiver.ids())) >= asked, seconds=7200)
        pushed, peak = time.perf_counter() - began, max(map(peak_megabytes, children_of(os.getpid())))
        _check(
            town, [body["data"] for body in {body["data"]["id"]: body for body in receiver.bodies()}.values()]
        )
    largest = max(
        (area["joint"] for area in allocation["areas"] if area["joint"]), key=lambda each: each["areas"]
    )
    figures = (
        areas,
        largest["areas"],
        asked,
        largest["declined"],
        largest["value"],
        largest["bound"],
        answered,
        pushed,
        peak,
    )
    print_row(*(f"{figure:,.0f}" for figure in figures))
    return pushed


def _check(town: Town, answers: list[dict[str, Any]]) -> None:
    """From what was pushed: one answer for each request, no area overbooked and no van in two places."""
    assert len(answers) == sum(map(len, town.vans))
    together = defaultdict(list)
    for booking in (each for each in answers if each["status"] == "confirmed"):
        together[booking["area"]].append(booking)
        together[booking["vehicle"]].append(booking)
    for name, bookings in together.items():
        assert most_at_once(bookings) <= (town.areas[name][1] if name in town.areas else 1), name


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["gap", "workers", "city"])
    parser.add_argument("--areas", type=int, help="1,000 for workers, and 10,000 for city")
    parser.add_argument("--towns", type=int, nargs="+", default=[1, 2, 3], help="their seeds")
    parser.add_argument("--shared", type=Path, default=SHARED, help="the folder with data and yardstick")
    options = parser.parse_args()
    if options.measure == "city":
        areas = options.areas or 10_000
        print_head(
            "Areas",
            "In one group",
            "Requests",
            "Declined",
            "Shift",
            "Bound",
            "Answered, s",
            "Pushed, s",
            "Largest process, MB",
        )
        whole, tenth = city(areas), city(areas // 10)
        print(f"\nTen times the areas take {whole / tenth:.1f} times as long.")
        return
    sys.path.insert(0, str(options.shared / "yardstick"))
    towns = importlib.import_module("town")
    if options.measure == "gap":
        gap(towns, options.towns)
    else:
        workers(Town(*towns.town(options.towns[0], options.areas or 1000)))


if __name__ == "__main__":
    main()
