"""Gains and the cost of each floor on generated cases with pickups, beside the published figures.

Run `python -m benchmarks.continuity`. Only the published shares are solved, which leaves each more time than
`baybook study continuity --generate pickups` does.
"""

import argparse
from statistics import fmean, stdev

from app.studies.continuity.generator import PUBLISHED_COSTS, PUBLISHED_GAINS, generate_pickups
from app.studies.continuity.study import study_continuity
from app.studies.sharing.search import Effort
from benchmarks.table import print_head, print_row


def in_points(shares: list[float]) -> str:
    return f"{100 * fmean(shares):.1f} ± {100 * stdev(shares) / len(shares) ** 0.5:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=8, help="for each radius; at least 2")
    parser.add_argument("--seconds", type=float, default=4, help="for each case")
    arguments = parser.parse_args()
    curves = {
        kind: tuple(share for of, share in PUBLISHED_COSTS if of == kind) for kind, _ in PUBLISHED_COSTS
    }

    print_head("Radius", "Gain in profit %, with standard error", "Published")
    studies = []
    for radius, gain in PUBLISHED_GAINS.items():
        markets = (generate_pickups(seed, radius=radius) for seed in range(arguments.cases))
        done = [study_continuity(market, Effort(arguments.seconds), curves=curves) for market in markets]
        print_row(radius, in_points([study.gain(study.free) for study in done]), f"{100 * gain:.0f}")
        studies += done

    print()
    print_head("Floor", "Points lost", "Published")
    for point, cost in PUBLISHED_COSTS.items():
        lost = [study.gain(study.free) - study.gain(study.curves[point]) for study in studies]
        print_row(f"{point[0]}, {point[1]:.0%}", in_points(lost), f"{100 * cost:.0f}")
    kept = [outcome.checked.keeps(outcome.floors) for study in studies for outcome in study.curves.values()]
    print(f"\nThe floors hold in {sum(kept)} of {len(kept)} plans.")


if __name__ == "__main__":
    main()
