"""What a carrier gains by tricks under the recommended rules: `python -m benchmarks.tricks`.

Four carriers share a busy area for 30 nights, through a real service. One tries each trick in turn. Where a
quota refuses its request, it sends the honest one, or goes without an extra one.
"""

import argparse
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from random import Random

from app.engine.allocation.problem import Day, Request
from app.engine.allocation.solve import solve
from app.engine.joint.solve import spread_alone
from app.studies.generator import generate_day
from benchmarks.servers import Servers
from benchmarks.table import print_head, print_row
from tests.support.clients import Council, eventually, ok

CARRIERS, REQUESTS, SPOTS, DECLINE = 4, 64, 3, 60
Trick = Callable[[list[Request]], list[tuple[Request | None, Request]]]
"""From the true requests to those sent, each with the true one that it would serve, if any."""


def _changed(change: Callable[[Request], dict[str, int]]) -> Trick:
    return lambda own: [(each, replace(each, **change(each))) for each in own]


def _with(extra: Callable[[list[Request]], list[tuple[Request | None, Request]]]) -> Trick:
    return lambda own: [*zip(own, own, strict=True), *extra(own)]


TRICKS: dict[str, Trick] = {
    "None": _with(lambda own: []),
    "A shift limit of 0": _changed(lambda each: {"max_shift": 0}),
    "One-minute windows": _changed(
        lambda each: dict.fromkeys(("earliest", "latest"), (each.earliest + each.latest) // 2)
    ),
    "Duplicates": _with(lambda own: [(each, each) for each in own]),
    "Slivers": _with(
        lambda own: [(None, replace(each, latest=each.earliest, minutes=1, max_shift=0)) for each in own]
    ),
    "One very long stay": _with(lambda own: [(None, Request("long", 540, 540, 240))]),
}


def true_requests(night: int) -> list[list[Request]]:
    requests = list(generate_day(night, requests=REQUESTS, spots=SPOTS).requests)
    Random(night).shuffle(requests)
    return [requests[carrier::CARRIERS] for carrier in range(CARRIERS)]


def cost(own: list[Request], starts: list[tuple[Request | None, int | None]]) -> int:
    """A true request takes the best of the slots that were sent for it."""
    return sum(
        min(
            (each.shift(start) for true, start in starts if true is each and start is not None),
            default=DECLINE,
        )
        for each in own
    )


def try_trick(council: Council, trick: Trick, nights: int) -> tuple[int, int]:
    """The cost to the carrier that tries it, and to the others."""
    area, carriers, sent = council.nightly(SPOTS), [council.carrier() for _ in range(CARRIERS)], []
    plates = [
        [carrier.vehicle(f"V{number}") for number in range(2 * REQUESTS // CARRIERS + 1)]
        for carrier in carriers
    ]
    for night in range(nights):
        midnight = datetime.combine(datetime.now(UTC).date() + timedelta(days=2 + night), time(), UTC)
        for number, (carrier, own) in enumerate(zip(carriers, true_requests(night), strict=True)):
            ids = []
            for (true, request), plate in zip(
                (trick if number == 0 else TRICKS["None"])(own), plates[number], strict=False
            ):
                for each in filter(None, [request, true if true is not request else None]):
                    window = (
                        (midnight + timedelta(minutes=at)).isoformat() for at in (each.earliest, each.latest)
                    )
                    reply = carrier.try_request(
                        area, *window, each.minutes, vehicle=plate, max_shift_minutes=each.max_shift
                    )
                    if reply.status_code == 201:
                        ids.append((true, reply.json()["id"]))
                        break
                    assert reply.json()["code"] == "quota_exceeded", reply.text
            sent.append((number, midnight, own, ids))
        council.start_allocation(date=str(midnight.date()), areas=[area], seed=night)
    eventually(lambda: not ok(council.get("/v1/admin/requests", status="pending", limit=1))["items"], 3600)
    slots = {each["id"]: each["booking"] for each in council.all("/v1/admin/requests", area=area, limit=1000)}
    costs = [0, 0]
    for number, midnight, own, ids in sent:
        starts = [
            (
                true,
                slots[id] and (datetime.fromisoformat(slots[id]["start"]) - midnight) // timedelta(minutes=1),
            )
            for true, id in ids
        ]
        costs[number > 0] += cost(own, starts)
    return costs[0], costs[1]


def honest_overload(nights: int) -> float:
    """The minutes that sharing serves, over the published rule's, with no shift above 10 minutes."""
    served = [0, 0]
    for night in range(nights):
        requests = [
            replace(each, carrier=str(number), max_shift=10)
            for number, own in enumerate(true_requests(night))
            for each in own
        ]
        day = Day(SPOTS, tuple(requests), share_declines=True)
        published = solve(day, seconds=5)
        for index, result in enumerate((spread_alone(day, published), published)):
            served[index] += sum(
                each.minutes for each, start in zip(requests, result.starts, strict=True) if start is not None
            )
    return served[0] / served[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=30)
    nights = parser.parse_args().nights
    print_head("Trick", "Its own cost", "The others' cost")
    with ExitStack() as stack:
        council = Servers(stack, broker=True).council(stack, "tricks")
        council.city(horizon_days=nights + 2)
        ok(council.post("/v1/admin/city/recommended-rules"))
        honest = None
        for name, trick in TRICKS.items():
            costs = try_trick(council, trick, nights)
            honest = honest or costs
            print_row(
                name,
                *(f"{now:,} ({now / before - 1:+.0%})" for now, before in zip(costs, honest, strict=True)),
            )
    print(f"\nOn honest overloaded days, sharing serves {honest_overload(nights):.1%} as many minutes.")


if __name__ == "__main__":
    main()
