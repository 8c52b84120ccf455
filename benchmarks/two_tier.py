"""The two-tier study's time and gap as orders and periods grow, beside the exact model handed to CBC whole.

Run from the project's root: `python -m benchmarks.two_tier`. It exits 1 if a case gets no plan, or if a
plan of either beats the other's bound.
"""

import argparse
import json
import sys
from contextlib import suppress
from math import inf

from app.engine.toolkit.time_limit import Clock
from app.planning.study_kinds.two_tier.inputs import TwoTierOptions, read
from app.studies.two_tier.check import check
from app.studies.two_tier.generator import generate
from app.studies.two_tier.model import Model, TooLarge
from app.studies.two_tier.problem import Delivery, Fleet, Problem, Unloading
from app.studies.two_tier.solve import solve
from app.studies.two_tier.solvers import branch, read_plan
from benchmarks.table import print_head, print_row

# Orders, satellites, periods.
SIZES = (10, 3, 12), (25, 3, 12), (25, 5, 24), (50, 5, 12), (50, 5, 24), (100, 5, 12), (100, 5, 24)
VARIANTS = {
    "simplest": TwoTierOptions(),
    "richest": TwoTierOptions(
        fleet=Fleet.CONTROLLED, delivery=Delivery.FLEXIBLE, unloading=Unloading.BY_LOAD
    ),
}
TOLERANCE = 1e-5


def cbc_alone(problem: Problem, seconds: float) -> tuple[float, float]:
    """Its plan's cost, infinite without one, and its bound."""
    clock = Clock(seconds)
    with suppress(TooLarge):
        model = Model(problem, clock, exact=True)
        claim = branch(model, clock, None, lambda: None)
        return sum(check(problem, read_plan(model, claim.values))) if claim.values else inf, claim.bound
    return inf, 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for each case and method")
    parser.add_argument("--most-orders", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print_head(
        "Variant", "Orders", "Satellites", "Periods", "Seconds", "Cost", "Gap", "CBC alone's cost ÷ ours"
    )
    sound = True
    for name, options in VARIANTS.items():
        for orders, satellites, periods in SIZES:
            if orders > arguments.most_orders:
                continue
            case = generate(arguments.seed, orders=orders, satellites=satellites, periods=periods)
            problem = read(json.dumps(case).encode(), options).problem
            ours = solve(problem, arguments.seconds)
            cost, bound = cbc_alone(problem, arguments.seconds)
            sound &= max(bound, ours.bound) <= min(cost, ours.cost) * (1 + TOLERANCE)
            gap = "proven" if ours.proven else f"{100 * ours.gap:.1f} %"
            ratio = "no plan" if cost == inf else f"{cost / ours.cost:.2f}"
            print_row(
                name, orders, satellites, periods, f"{ours.seconds:.1f}", f"{ours.cost:,.0f}", gap, ratio
            )
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
