"""The sharing study against its targets. Run `python -m benchmarks.sharing [published] [large] [generated]`.

`published`: costs at 30 s a file, and the time to reach them beside the plain model in CBC.
`large`: 500 customers and 5 carriers through the command, with its time and memory.
`generated`: how near short runs come to a long one, on random cases of the thesis' kind.
"""

import argparse
import csv
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean, geometric_mean

from app.engine.toolkit.time_limit import Clock
from app.planning.study_kinds.sharing.inputs import read_case
from app.studies.sharing.check import check
from app.studies.sharing.exact import solve_exactly
from app.studies.sharing.generator import generate_shared
from app.studies.sharing.problem import Market, Route
from app.studies.sharing.search import Effort, compile_search, search
from app.studies.sharing.study import compare
from benchmarks.table import print_head, print_row

DATA = Path(__file__).parents[2] / "shared" / "data" / "sccvrp"
TOLERANCE = 0.02
# Exhaustive search finds nothing as cheap as this file's published 253.02.
CORRECTED = {"vrps_3L.dat": 253.28}


def published(arguments: argparse.Namespace) -> None:
    print_head("File", "Alone", "Published", "Shared", "Published", "Run s", "To target s", "CBC s", "Ratio")
    met, ratios, reached = [], [], 0
    rows = list(csv.DictReader((arguments.data / "published.csv").read_text().splitlines()))
    for row in rows[: arguments.files]:
        market = read_case((arguments.data / row["file"]).read_bytes(), None).market
        target = CORRECTED.get(row["file"], float(row["shared"])) + TOLERANCE
        found = compare(market, Effort(30))
        alone, shared = found.alone.checked.cost, found.shared.checked.cost
        met.append((alone <= float(row["alone"]) + TOLERANCE, shared <= target))
        ours = fmean(search_seconds(market, target, seed) for seed in range(5))
        peer = cbc_seconds(market, target, arguments.cbc_seconds)
        reached += peer < arguments.cbc_seconds
        ratios.append(peer / ours)
        over = "" if peer < arguments.cbc_seconds else ">"
        costs = f"{alone:.2f}", row["alone"], f"{shared:.2f}", row["shared"]
        print_row(
            row["file"],
            *costs,
            f"{found.seconds:.1f}",
            f"{ours:.3f}",
            f"{over}{peer:.1f}",
            f"{over}{ratios[-1]:.0f}",
        )
    alone_met, shared_met = map(sum, zip(*met, strict=True))
    print(f"\nAt the published cost or below: alone {alone_met}, shared {shared_met}, of {len(met)}.")
    print(f"CBC reached {reached}.")
    print(f"Ratio: least {min(ratios):.0f}, geometric mean {geometric_mean(ratios):.0f}.\n")


def search_seconds(market: Market, target: float, seed: int) -> float:
    """From nothing to a checked plan at the target, or the whole limit."""
    clock = Clock(30)
    found = search(market, Effort(30, seed, target=target))
    return clock.elapsed if found and found.cost <= target else 30


def cbc_seconds(market: Market, target: float, limit: float) -> float:
    """CBC is told the target as its cutoff, and stops at the first plan below it, without a proof."""
    clock = Clock(limit / 0.9)  # CBC itself is given nine tenths of a clock.
    found, _ = solve_exactly(
        market, clock, one_visit=True, options=["-cutoff", str(target), "-maxSolutions", "1"]
    )
    return min(clock.elapsed, limit) if found and found.cost <= target else limit


def large(arguments: argparse.Namespace) -> None:
    market = generate_shared(1, arguments.customers, 5, 300)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "large.dat").write_text(as_published(market))
        command = [sys.executable, "-m", "app.cli", "study", "sharing", str(file), "--json"]
        began = time.perf_counter()
        result = json.loads(subprocess.check_output([*command, "--seconds", str(arguments.large_seconds)]))
        seconds = time.perf_counter() - began
    number = {(order.customer + 1, order.owner + 1): at for at, order in enumerate(market.orders)}
    plan = tuple(
        Route(r["carrier"] - 1, tuple(number[tuple(o)] for o in r["orders"])) for r in result["routes"]
    )
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print_head("Customers", "Orders", "Alone", "Shared", "Checked again", "Whole command s", "Peak MB")
    costs = (f"{cost:.2f}" for cost in (result["alone"], result["shared"], check(market, plan).cost))
    print_row(arguments.customers, len(market.orders), *costs, f"{seconds:.1f}", f"{megabytes:.0f}")
    print()


def as_published(market: Market) -> str:
    count, carriers = len(market.places) - len(market.carriers), range(len(market.carriers))
    sizes = {(order.customer, order.owner): order.size for order in market.orders}
    served = [{c + 1 for c in carriers if (customer, c) in sizes} for customer in range(count)]
    demands = [[sizes.get((customer, c), 0) for c in carriers] for customer in range(count)]
    rows = enumerate(market.distances.tolist(), 1)
    legs = "".join(f"<{a},{b}>:{length},\n" for a, row in rows for b, length in enumerate(row, 1))
    return (
        f"n={count};\nD={list(market.places[count:])};\nCJ={served};\nd={demands};\n"
        f"Q={market.carriers[0].capacity};\ncv={market.handover_cost};\ncost=#[\n{legs}]#;\n"
    )


def generated(arguments: argparse.Namespace) -> None:
    limits = 0.1, 0.5, 2
    markets = [generate_shared(seed) for seed in range(100, 100 + arguments.cases)]
    costs = [
        [compare(market, Effort(limit, seed)).shared.checked.cost for seed, limit in enumerate((*limits, 30))]
        for market in markets
    ]
    print_head("Seconds", "At the best cost of any run", "Mean gap %", "Worst gap %")
    for column, limit in enumerate((*limits, 30)):
        gaps = [100 * (row[column] / min(row) - 1) for row in costs]
        print_row(
            limit,
            f"{sum(gap < 1e-6 for gap in gaps)} of {len(gaps)}",
            f"{fmean(gaps):.3f}",
            f"{max(gaps):.3f}",
        )


def main() -> None:
    # `large` runs first, so that the peak memory of child processes is not CBC's.
    parts = {"large": large, "published": published, "generated": generated}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--files", type=int, help="only the first so many published files")
    parser.add_argument(
        "--cbc-seconds", type=float, default=8, help="a case not reached by then counts as this"
    )
    parser.add_argument("--customers", type=int, default=500)
    parser.add_argument("--large-seconds", type=float, default=50)
    parser.add_argument("--cases", type=int, default=8)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    compile_search()
    for name, part in parts.items():
        if name in (arguments.parts or parts):
            part(arguments)


if __name__ == "__main__":
    main()
