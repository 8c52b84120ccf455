"""The published study's tours, together and first come: `python -m benchmarks.overnight_tours`."""

import argparse

from app.studies.first_come.one_day import Outcome
from app.studies.first_come.setting import OVERNIGHT_SECONDS, Mode
from app.studies.first_come.study import run_study
from benchmarks.table import print_head, print_row

CASES = (70, Mode.FLEXIBLE), (70, Mode.SEMI), (70, Mode.FIXED), (80, Mode.FLEXIBLE)
FLEX = 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=OVERNIGHT_SECONDS)
    parser.add_argument(
        "--cases", type=int, nargs="*", default=range(len(CASES)), help="by their place, from 0"
    )
    options = parser.parse_args()
    print_head(
        "Vehicles, start",
        "First come",
        "Together",
        "Share",
        "Tours that fit, first come",
        "Together",
        "Luckiest and unluckiest tenth, first come",
        "Together",
    )
    for vehicles, mode in (CASES[case] for case in options.cases):
        studies = [
            run_study(
                vehicles, mode, runs=options.runs, flex=FLEX, overnight=overnight, seconds=options.seconds
            )
            for overnight in (False, True)
        ]
        figures = [study.overall() for study in studies]
        means = [each.mean_tour_minutes or 0 for each in figures]
        outcomes = [Outcome(*study.outcomes.T) for study in studies]
        fitting = [int(((each.tour > 0) & (each.double_parked == 0)).sum()) for each in outcomes]
        spreads = [
            f"{each.luckiest_tenth_minutes:.0f} and {each.unluckiest_tenth_minutes:.0f}" for each in figures
        ]
        print_row(
            f"{vehicles}, {studies[0].label}",
            *(f"{mean:.1f}" for mean in means),
            f"{means[1] / means[0]:.3f}",
            *fitting,
            *spreads,
        )


if __name__ == "__main__":
    main()
