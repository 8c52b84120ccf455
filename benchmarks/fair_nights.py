"""Thirty nights with the fairness weights off and on: `python -m benchmarks.fair_nights`.

The carriers differ as real ones do, in size, in how narrow their windows are and in how long they stay.
"""

import argparse
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from random import Random
from statistics import mean, pstdev

from app.engine.allocation.problem import Day, Request
from app.engine.allocation.solve import solve
from app.engine.fairness import Record, factors
from benchmarks.table import print_head, print_row

# Each carrier's share of the requests, its windows' width, and its mean stay.
CARRIERS = [
    (4, 60, 12),
    (3, 40, 15),
    (2, 20, 18),
    (2, 60, 25),
    (1, 20, 25),
    (1, 40, 30),
    (1, 80, 18),
    (1, 40, 18),
]
AREAS, SPOTS, REQUESTS, REMEMBERED = 6, 3, 48, 28


def day_of(draw: Random, weights: dict[int, int]) -> Day:
    """A request's id begins with its carrier's number."""
    requests = []
    for number, carrier in enumerate(
        draw.choices(range(len(CARRIERS)), [each[0] for each in CARRIERS], k=REQUESTS)
    ):
        _, width, stay = CARRIERS[carrier]
        earliest, minutes = (
            round(draw.triangular(480, 840, 600) - width / 2),
            max(3, round(draw.gauss(stay, 4))),
        )
        requests.append(
            Request(f"{carrier} {number}", earliest, earliest + width, minutes, weights.get(carrier, 1))
        )
    return Day(SPOTS, tuple(requests))


def nights(count: int, most: int, seconds: float, pool: ThreadPoolExecutor) -> dict[int, Record]:
    """The same requests whatever `most` is."""
    past: list[dict[int, Record]] = []
    for night in range(count):
        weights = factors(_summed(deque(past, REMEMBERED)), most)
        days = [day_of(Random(f"{night} {area}"), weights) for area in range(AREAS)]
        for_night = (
            {int(request.id.split()[0]): Record(1, request.shift(start or 0), 0)}
            for day, result in zip(days, pool.map(lambda day: solve(day, seconds=seconds), days), strict=True)
            for request, start in zip(day.requests, result.starts, strict=True)
        )
        past.append(_summed(for_night))
    return _summed(past)


def _summed(parts) -> dict[int, Record]:
    total: dict[int, Record] = {}
    for part in parts:
        for carrier, record in part.items():
            total[carrier] = Record(*map(sum, zip(total.get(carrier, Record(0, 0, 0)), record, strict=True)))
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=30)
    parser.add_argument("--factors", nargs="+", type=int, default=[1, 2, 3, 5])
    parser.add_argument("--seconds", type=float, default=0.5, help="for each area and night")
    options = parser.parse_args()
    print_head(
        "`fairness_factor`", "Least-shifted carrier", "Most-shifted", "Deviation ÷ mean", "Total shift"
    )
    plain = None
    with ThreadPoolExecutor(2) as pool:
        for most in options.factors:
            records = nights(options.nights, most, options.seconds, pool).values()
            each, total = (
                [one.shift_minutes / one.requests for one in records],
                sum(one.shift_minutes for one in records),
            )
            plain = plain or total
            spread = f"{min(each):.1f}", f"{max(each):.1f}", f"{pstdev(each) / mean(each):.2f}"
            print_row(most, *spread, f"{total:,} ({total / plain - 1:+.0%})")


if __name__ == "__main__":
    main()
