"""Generated districts, planned by baybook and by two peers: `python -m benchmarks.districts`.

Every plan passes the joint checker, so none has an undrivable vehicle.
baybook's time covers the areas alone too.
"""

import argparse
import time
from dataclasses import replace

from app.engine.allocation import solve as single
from app.engine.joint import solve as joint
from app.engine.joint.check import check, rank
from app.engine.joint.problem import Group, Plans
from app.engine.joint.whole import solve_group
from app.studies.districts import generate_district
from benchmarks.districts_peers import solve_with_cpsat, solve_with_sampling
from benchmarks.table import print_head, print_row

# The spots that an area may have, and the limit on every request's shift.
KINDS = {"busy": ((3, 4), None), "crowded": ((2, 3), None), "limited": ((2, 3), 20)}


def district(kind: str, seed: int) -> Group:
    spots, limit = KINDS[kind]
    group = generate_district(seed, spots=spots)
    days = (
        replace(area.day, requests=tuple(replace(each, max_shift=limit) for each in area.day.requests))
        for area in group.areas
    )
    return replace(
        group, areas=tuple(replace(area, day=day) for area, day in zip(group.areas, days, strict=True))
    )


def _shown(group: Group, plans: Plans | None, began: float) -> str:
    if plans is None:
        return "no plan"
    took = time.perf_counter() - began
    check(group, plans)
    declined, _, shift = rank(group, plans)
    return f"{shift:,}" + (f", {declined} declined" if declined else "") + f" ({took:.0f} s)"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument(
        "--seeds", nargs="+", type=int, default=[101, 102], help="the search was tuned on 1 to 9"
    )
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--cores", type=int, default=2)
    options = parser.parse_args()
    single.warm_up()
    joint.warm_up()
    solve_with_sampling(generate_district(0, 3, 5), 0, rounds=1)

    peers = "Plain sampling", "CP-SAT", "baybook ÷ CP-SAT"
    print_head("District", "Requests", "Undrivable area by area", "Bound", "baybook", *peers)
    for kind in options.kinds:
        for seed in options.seeds:
            group, began = district(kind, seed), time.perf_counter()
            result = solve_group(group, seconds=options.seconds, cores=options.cores)
            cells = [f"{kind} {seed}", sum(len(area.day.requests) for area in group.areas), result.undrivable]
            cells += [
                f"{result.bound:,}" + (f", {result.declined_bound} declined" if result.rank.declined else ""),
                _shown(group, result.plans, began),
            ]
            began = time.perf_counter()
            cells.append("" if KINDS[kind][1] else _shown(group, solve_with_sampling(group, seed), began))
            began = time.perf_counter()
            cells.append(
                _shown(group, peer := solve_with_cpsat(group, options.seconds, options.cores), began)
            )
            cells.append(
                f"{result.rank.weighted_shift / max(1, rank(group, peer).weighted_shift):.2f}" if peer else ""
            )
            print_row(*cells)


if __name__ == "__main__":
    main()
