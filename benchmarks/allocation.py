"""Runs baybook, CP-SAT and plain CBC on the same days, cores and limit: `python -m benchmarks.allocation`.

Every plan passes the checker. A time covers building the model, and not loading the solver.
"""

import argparse
import csv
import json
import multiprocessing
import re
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from app.engine.allocation.check import check, measure
from app.engine.allocation.problem import Day, Method, Objective, Request, Starts
from app.engine.allocation.solve import solve
from app.formats.day_files import read_day
from app.studies.generator import Pattern, generate_day
from benchmarks.allocation_report import Row, read_rows, report

DATA = Path(__file__).resolve().parents[2] / "shared" / "data" / "pap"
PUBLISHED_OBJECTIVES = ["on_time", "total_shift", "max_shift", "capped_shift", "fewest_moved"]
METHODS = {"baybook": Method.AUTO, "heuristic": Method.HEURISTIC, "cbc": Method.CBC}
SOLVERS = ["baybook", "cpsat", "cbc"]
SUITES = ["published", "generated", "heuristic", "large"]
HEURISTIC_SECONDS = 1.0
LARGE_REQUESTS, LARGE_SPOTS = 2400, 80


@dataclass(frozen=True)
class Case:
    name: str
    day: Day
    published: dict[str, int] = field(default_factory=dict)


def published_cases(folder: Path, names: list[str] | None, every: int) -> list[Case]:
    if not (folder / "published.csv").exists():
        sys.exit(f"{folder} has no published.csv. See docs/benchmarks.md for the data, or pass --data.")
    with (folder / "published.csv").open() as file:
        lines = {Path(line["file"]).stem: line for line in csv.DictReader(file)}
    if unknown := set(names or ()) - set(lines):
        sys.exit(f"No such published day: {', '.join(sorted(unknown))}")
    cases = []
    for name in (names or list(lines))[::every]:
        line = lines[name]
        values = {objective: int(line[objective]) for objective in PUBLISHED_OBJECTIVES[1:]}
        values |= {"on_time": 0} if line["feasible"] == "yes" else {}
        cases.append(Case(name, read_day(folder / line["file"]), values))
    return cases


def attempt(
    day: Day, objective: Objective, solver: str, limit: float, cores: int
) -> tuple[Starts | None, int, bool]:
    if solver == "cpsat":
        from benchmarks.allocation_cpsat import solve_with_cpsat  # OR-Tools is an optional package.

        outcome = solve_with_cpsat(day, objective, limit, cores)
        return outcome.starts, outcome.bound, outcome.proven
    result = solve(day, objective, seconds=limit, method=METHODS[solver], cores=cores)
    return result.starts, result.bound, result.status == "optimal"


def start_up(solver: str, cores: int) -> None:
    day = Day(1, (Request("a", 600, 605, 20), Request("b", 600, 605, 20)))
    attempt(day, Objective.TOTAL_SHIFT, solver, 10, cores)


def run(suite: str, case: Case, objective: Objective, solver: str, limit: float, cores: int) -> Row:
    began = time.perf_counter()
    starts, bound, proven = attempt(case.day, objective, solver, limit, cores)
    seconds = time.perf_counter() - began
    rank = None
    if starts is not None:
        check(case.day, starts, objective)
        declined = [r.weight for r, start in zip(case.day.requests, starts, strict=True) if start is None]
        rank = [len(declined), sum(declined), measure(case.day, starts, objective)]
    published = case.published.get(objective)
    return Row(suite, case.name, objective, solver, limit, cores, seconds, proven, bound, rank, published)


def run_large(limit: float, cores: int) -> Row:
    """Meant for a process of its own, whose peak memory is then the solver's. Needs Linux."""
    day = generate_day(1, spots=LARGE_SPOTS, requests=LARGE_REQUESTS, pattern=Pattern.TWO_PEAKS)
    start_up("baybook", cores)
    case = Case(f"{LARGE_REQUESTS:,} requests on {LARGE_SPOTS} spots", day)
    row = run("large", case, Objective.TOTAL_SHIFT, "baybook", limit, cores)
    peak = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    assert peak is not None
    return replace(row, megabytes=int(peak[1]) / 1024)


def run_suite(suite: str, options: argparse.Namespace) -> Iterator[Row]:
    if suite == "large":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            yield pool.submit(run_large, options.seconds, options.cores).result()
        return
    if suite == "generated":
        cases = [Case(f"seed {seed}", generate_day(seed)) for seed in range(1, options.generated + 1)]
    else:
        cases = published_cases(options.data, options.days, options.every)
    objectives, solvers, limit = options.objectives, options.solvers, options.seconds
    if suite == "heuristic":
        objectives, solvers, limit = ["total_shift"], ["heuristic"], HEURISTIC_SECONDS
    for solver in solvers:
        start_up(solver, options.cores)
    for objective in objectives:
        for case in cases:
            for solver in solvers:
                yield run(suite, case, Objective(objective), solver, limit, options.cores)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("results", type=Path, help="a JSON-lines file, to which results are appended as they come")
    add("--report", action="store_true", help="run nothing; only print the tables of that file")
    add("--suites", nargs="+", choices=SUITES, default=["published", "heuristic", "large"])
    add("--objectives", nargs="+", choices=[o.value for o in Objective], default=PUBLISHED_OBJECTIVES)
    add("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    add("--seconds", type=float, default=60, help="the limit for one solver and day (60)")
    add("--cores", type=int, default=2, help="for every solver (2)")
    add("--days", nargs="+", metavar="NAME", help="only these published days, as in stw201")
    add("--every", type=int, default=1, metavar="N", help="only every Nth published day")
    add("--generated", type=int, default=20, metavar="N", help="days in the generated suite (20)")
    add("--data", type=Path, default=DATA, help="the folder with the .dat files and published.csv")
    options = parser.parse_args()
    if "hire" in options.objectives and "cpsat" in options.solvers:
        parser.error("the CP-SAT model does not cover hire; pass --solvers baybook cbc")
    if options.report and not options.results.exists():
        parser.error(f"{options.results} does not exist")
    return options


def main() -> None:
    options = parse_options()
    for suite in [] if options.report else options.suites:
        for row in run_suite(suite, options):
            with options.results.open("a") as file:
                print(json.dumps(asdict(row)), file=file)
            proof = "proven" if row.proven else f"bound {row.bound}"
            print(
                row.objective, row.day, row.solver, row.rank, proof, f"{row.seconds:.4f} s", file=sys.stderr
            )
    print(report(read_rows(options.results)))


if __name__ == "__main__":
    main()
