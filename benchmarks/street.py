"""Plans scored by an independent simulation of the street: `python -m benchmarks.street`.

Single days go through the engine, as `baybook solve` does. Towns go over HTTP through a real service.
"""

import argparse
import csv
import importlib
import sys
import time
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from app.engine.allocation.problem import Day, Request
from app.engine.allocation.solve import solve
from app.engine.joint.solve import spread_alone
from app.engine.street.model import Spreading
from app.formats.day_files import read_day
from benchmarks.servers import Servers
from benchmarks.table import print_head, print_row
from benchmarks.towns import Town
from tests.support.clients import eventually, ok

SHARED = Path(__file__).parents[2] / "shared"
CAUTION, WALK_METRES = 60, 150


def published_days(data: Path) -> dict[str, list[Day]]:
    days = {"Published days that fit": [], "Busy published days": []}
    with (data / "pap/published.csv").open() as table:
        for row in csv.DictReader(table):
            days["Published days that fit" if row["feasible"] == "yes" else "Busy published days"].append(
                read_day(data / "pap" / row["file"])
            )
    return days


def real_days(data: Path) -> list[Day]:
    """Weekday stays of 3 to 59 minutes that began from 05:00 to 20:00, 45 to a day on 2 spots."""
    requests = []
    with (data / "philadelphia/stays.csv").open() as table:
        for number, row in enumerate(csv.DictReader(table)):
            start, end = (int(row[f"event_time_{name}"]) / 1000 for name in ("start", "end"))
            local, minutes = datetime.fromtimestamp(start, ZoneInfo("America/New_York")), (end - start) / 60
            if local.weekday() < 5 and 5 <= local.hour < 20 and 3 <= minutes < 60:
                at = local.hour * 60 + local.minute
                requests.append(Request(str(number), at - 20, at + 20, round(minutes)))
    return [Day(2, tuple(requests[first : first + 45])) for first in range(0, 24 * 45, 45)]


def report(
    name: str, plan: str, stays: int, shift: int, blocked: float, expected: float, declined: int
) -> None:
    shares = f"{100 * blocked / stays:.1f} %", f"{100 * expected / stays:.1f} %"
    print_row(
        name, plan, declined, f"{shift / stays:.2f}", *shares, f"{(shift + CAUTION * blocked) / stays:.2f}"
    )


def score_days(name: str, days: list[Day], yardstick: Any) -> None:
    alone = [solve(day, seconds=10) for day in days]
    for plan, spreading in (
        ("Not spread", Spreading(rounds=0)),
        ("Caution 0", Spreading()),
        (f"Caution {CAUTION}", Spreading(CAUTION)),
    ):
        results = [
            spread_alone(replace(day, spreading=spreading), result)
            for day, result in zip(days, alone, strict=True)
        ]
        blocked = 0.0
        for day, result in zip(days, results, strict=True):
            vans = [
                [(0, start, each.minutes)]
                for each, start in zip(day.requests, result.starts, strict=True)
                if start is not None
            ]
            blocked += len(vans) * yardstick.blocked_share({0: day.spots}, vans, None)
        expected, declined = (
            sum(sum(each.blocked or ()) for each in results),
            sum(each.declined for each in results),
        )
        report(
            name,
            plan,
            sum(len(day.requests) for day in days),
            sum(each.value for each in results),
            blocked,
            expected,
            declined,
        )


def score_town(servers: Servers, seed: int, size: int, yardstick: Any, towns: Any) -> None:
    areas, vans = towns.town(seed, size)
    with ExitStack() as stack:
        council = servers.council(stack, f"town_{seed}")
        carrier = council.carrier()
        midnight = datetime.fromisoformat(f"{council.day}T00:00Z")
        council.city(caution=CAUTION)
        Town(areas, vans).send(council, [carrier], walk_metres=WALK_METRES)
        began, started = time.perf_counter(), council.start_allocation()
        eventually(
            lambda: ok(council.get(f"/v1/admin/allocations/{started['id']}/progress"))["status"] == "done",
            3600,
        )
        took, outcomes = time.perf_counter() - began, council.allocation(started)["areas"]
        answers = carrier.all("/v1/requests", limit=1000)
    rounds, served = defaultdict(list), [each for each in answers if each["booking"]]
    for booking in sorted((each["booking"] for each in served), key=lambda each: each["start"]):
        start = (datetime.fromisoformat(booking["start"]) - midnight).total_seconds() / 60
        rounds[booking["vehicle"]].append((booking["area"], start, booking["minutes"]))
    share = yardstick.blocked_share(
        {code: spots for code, (_, spots) in areas.items()},
        list(rounds.values()),
        partial(towns.drive, areas),
    )
    shift, expected = (
        sum(each["shift_minutes"] + each["walk_minutes"] for each in served),
        sum(each["expected_blocked"] for each in outcomes),
    )
    report(
        f"Town {seed}, {size:,} areas ({took:.0f} s)",
        f"Caution {CAUTION}",
        len(served),
        shift,
        share * len(served),
        expected,
        len(answers) - len(served),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=SHARED, help="the folder with data and yardstick")
    parser.add_argument("--towns", type=int, nargs="*", default=[1, 2, 3], help="their seeds")
    parser.add_argument("--areas", type=int, default=100)
    parser.add_argument("--no-days", action="store_true")
    options = parser.parse_args()
    sys.path.insert(0, str(options.shared / "yardstick"))
    yardstick, towns = map(importlib.import_module, ("street", "town"))
    print_head("Case", "Plan", "Declined", "Shift and walk", "Blocked", "Forecast", f"Cost at {CAUTION}")
    if not options.no_days:
        data = options.shared / "data"
        for name, days in (published_days(data) | {"Philadelphia's stays": real_days(data)}).items():
            score_days(name, days, yardstick)
    with ExitStack() as stack:
        servers = Servers(stack, broker=True)
        for seed in options.towns:
            score_town(servers, seed, options.areas, yardstick, towns)


if __name__ == "__main__":
    main()
