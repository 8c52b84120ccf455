"""The tour planner against CP-SAT on short tours, and its quality and time on long ones.

Run from the project's root: `python -m benchmarks.tours`. It exits 1 if the two disagree on an optimum.
"""

import argparse
import sys
from collections.abc import Iterator
from itertools import count, islice
from statistics import geometric_mean, mean, median
from time import perf_counter

from app.cli.terminal import print_table, say
from app.engine.tours.plan import plan, warm_up
from app.engine.tours.problem import EXACT_STOPS, Plan, Tour
from benchmarks.tours_cases import MODES, busy_tour, planted_tour
from benchmarks.tours_cpsat import PeerResult, solve_with_cpsat

TARGET_RATIO = 20
LONG_SIZES = (20, 30, 40, 60)
# Name, options a stop, share of the day taken, width of the clients' windows.
LONG_KINDS = (
    ("empty day", 1, 0.0, None),
    ("busy day", 1, 0.6, None),
    ("busy day, 4 options", 4, 0.6, None),
    ("busy day, 30-minute windows", 1, 0.6, 30),
    ("busy day, 3-hour windows", 1, 0.6, 180),
    ("three quarters full", 1, 0.75, None),
    ("nearly full day", 1, 0.85, None),
    ("nearly full day, 2 options", 2, 0.9, None),
)


def timed_plan(tour: Tour) -> tuple[Plan | None, float]:
    began = perf_counter()
    result = plan(tour)
    return result, perf_counter() - began


def fitting_tours(stops: int) -> Iterator[tuple[Tour, Plan, float]]:
    """The peer models only tours that fit, so the others are passed over."""
    for seed in count(1000 * stops):
        tour = busy_tour(seed, stops, MODES[seed % len(MODES)])
        result, seconds = timed_plan(tour)
        if result and result.fits:
            yield tour, result, seconds


def agree(result: Plan, peer: PeerResult) -> bool:
    if peer.proven:
        return result.proven and peer.duration == result.duration
    return result.proven and peer.bound <= result.duration <= (peer.duration or result.duration)


def short_tours(each: int, seconds: float, workers: int) -> bool:
    say(f"Busy days against CP-SAT ({workers} workers, at most {seconds:g} s a tour)", bold=True)
    cases = {}
    for stops in range(6, EXACT_STOPS + 1):
        cases[stops] = [
            (result, elapsed, solve_with_cpsat(tour, seconds, workers))
            for tour, result, elapsed in list(islice(fitting_tours(stops), each))
        ]
    everything = [case for of_size in cases.values() for case in of_size]

    rows = []
    for name, group in [*cases.items(), ("all", everything)]:
        ours, theirs = [elapsed for _, elapsed, _ in group], [peer.seconds for _, _, peer in group]
        ratios = [peer / own for own, peer in zip(ours, theirs, strict=True)]
        same = sum(peer.duration == result.duration for result, _, peer in group)
        proven = sum(peer.proven for _, _, peer in group)
        times = (f"{1000 * median(side):.1f}" for side in (ours, theirs))
        summary = sum(theirs) / sum(ours), geometric_mean(ratios), min(ratios)
        rows.append((name, len(group), same, proven, *times, *(f"{ratio:.0f}" for ratio in summary)))
    headings = "Stops", "Tours", "Same value", "CP-SAT proven", "Median ms", "CP-SAT ms"
    print_table((*headings, "Ratio of sums", "Geometric mean", "Least"), rows)
    say(f"The target is a ratio of {TARGET_RATIO}. Where CP-SAT was stopped, the true ratio is higher.")
    return all(agree(result, peer) for result, _, peer in everything)


def long_tours(each: int) -> None:
    say("Long tours, each built around a hidden order that fits", bold=True)
    rows = []
    for name, options, taken, window in LONG_KINDS:
        for stops in LONG_SIZES:
            times, to_hidden, to_bound = [], [], []
            for seed in range(each):
                tour, hidden = planted_tour(seed, stops, MODES[seed % len(MODES)], options, taken, window)
                result, elapsed = timed_plan(tour)
                times.append(elapsed)
                if result and result.fits:
                    to_hidden.append(result.duration / hidden)
                    to_bound.append(result.duration / least_work(tour))
            quality = (f"{mean(ratios):.2f}" if ratios else "-" for ratios in (to_hidden, to_bound))
            rows.append(
                (name, stops, f"{len(to_hidden)}/{each}", *quality, f"{mean(times):.2f}", f"{max(times):.2f}")
            )
    print_table(("Kind", "Stops", "Fit", "To hidden", "To bound", "Mean s", "Most s"), rows)
    say("Durations are relative to the hidden order's, and to a lower bound that ignores all waiting.")


def least_work(tour: Tour) -> int:
    """Every stay, and the shortest drive to each stop but the first."""
    areas = [{option.area for option in stop.options} for stop in tour.stops]
    drives = [
        min(
            tour.travel[start][end]
            for others in areas
            if others is not own
            for start in others
            for end in own
        )
        for own in areas
    ]
    return (
        sum(min(option.minutes for option in stop.options) for stop in tour.stops) + sum(drives) - max(drives)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", type=int, default=6, help="tours of each size from 6 to 12 stops")
    parser.add_argument("--long", type=int, default=3, help="long tours of each kind and size")
    parser.add_argument("--seconds", type=float, default=3, help="CP-SAT's limit for a tour")
    parser.add_argument("--workers", type=int, default=2, help="CP-SAT's threads; the planner has one")
    arguments = parser.parse_args()

    warm_up()
    solve_with_cpsat(next(fitting_tours(4))[0], arguments.seconds, arguments.workers)
    agreed = not arguments.short or short_tours(arguments.short, arguments.seconds, arguments.workers)
    if arguments.long:
        say()
        long_tours(arguments.long)
    if not agreed:
        sys.exit("The planner and CP-SAT disagree on an optimum.")


if __name__ == "__main__":
    main()
