"""Days from the street, the published days, and how a search starts, stops and repeats."""

import csv
import os
import random
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

from app.engine.allocation import solve as entry
from app.engine.allocation.check import check, measure
from app.engine.allocation.problem import Day, HireCost, Method, Objective, Progress, Request, Taken
from app.engine.allocation.solve import solve
from app.formats.day_files import read_day

ROOT = Path(__file__).parents[3]
DATA = ROOT.parent / "shared" / "data" / "pap"
published = pytest.mark.skipif(not DATA.exists(), reason=f"the published days are not in {DATA}")


def busy_morning(seed: int, requests: int = 22, spots: int = 2) -> Day:
    """Too many vans for two openings, some of them weighty or unwilling to move."""
    draw = random.Random(seed)
    earliest = [draw.randint(480, 560) for _ in range(requests)]
    return Day(
        spots,
        tuple(
            Request(
                f"van {n}",
                at,
                at + draw.randint(0, 20),
                draw.randint(5, 18),
                draw.randint(1, 3),
                draw.choice([None, 5, 15]),
            )
            for n, at in enumerate(earliest)
        ),
        open=((480, 545), (550, 605)),
        taken=(Taken(500, 12), Taken(570, 9)),
        hire_cost=(HireCost(500, 530, 3),),
    )


def declined_weight(day: Day, starts: tuple[int | None, ...]) -> int:
    return sum(request.weight for request, start in zip(day.requests, starts, strict=True) if start is None)


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("objective", Objective)
def test_an_empty_day_and_a_closed_one(objective: Objective, method: Method) -> None:
    empty = solve(Day(2, ()), objective, method=method)
    assert (empty.status, empty.value, empty.starts) == ("optimal", 0, ())
    closed = solve(Day(2, (Request("a", 600, 610, 10),), open=()), objective, method=method)
    assert (closed.status, closed.starts) == ("optimal", (None,))


def test_two_light_vans_go_before_one_heavy_one() -> None:
    heavy = Request("heavy", 600, 600, 20, weight=1000)
    day = Day(1, (heavy, Request("a", 600, 600, 10), Request("b", 610, 610, 10)), open=((600, 620),))
    assert solve(day).starts == (None, 600, 610)


@pytest.mark.parametrize("objective", [Objective.FEWEST_MOVED, Objective.LEAST_TIME_MOVED])
def test_of_two_equal_moves_the_lighter_van_makes_the_shorter(objective: Objective) -> None:
    day = Day(1, (Request("light", 600, 600, 20), Request("heavy", 605, 605, 20, weight=5)))
    assert solve(day, objective).starts == (585, 605)


def test_max_shift_moves_nobody_for_nothing() -> None:
    clash = (Request("a", 600, 600, 40), Request("b", 600, 600, 40))
    calm = (Request("c", 900, 900, 10), Request("d", 908, 908, 10))
    result = solve(Day(1, clash + calm), Objective.MAX_SHIFT)
    assert result.value == 20
    assert measure(Day(1, clash + calm), result.starts, Objective.TOTAL_SHIFT) == 40 + 2


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("seed", [1, 2])
def test_auto_agrees_with_cbc_beyond_the_reach_of_brute_force(objective: Objective, seed: int) -> None:
    day = busy_morning(seed, requests=12, spots=1)
    ours, reference = solve(day, objective, cap=8), solve(day, objective, cap=8, method=Method.CBC)
    assert ours.status == reference.status == "optimal"
    assert (ours.declined, ours.value) == (reference.declined, reference.value)
    assert declined_weight(day, ours.starts) == declined_weight(day, reference.starts)


@pytest.mark.parametrize("cores", [1, 2])
@pytest.mark.parametrize("objective", [Objective.TOTAL_SHIFT, Objective.MAX_SHIFT])
def test_one_seed_gives_one_plan_whatever_the_limit_and_the_threads(objective: Objective, cores: int) -> None:
    day = busy_morning(3)
    with ThreadPoolExecutor(3) as pool:
        results = list(
            pool.map(lambda limit: solve(day, objective, seconds=limit, seed=7, cores=cores), [100, 150, 200])
        )
    assert {result.status for result in results} == {"optimal"}
    assert len({result.starts for result in results}) == 1


@pytest.mark.parametrize("objective", Objective)
def test_a_shortcut_leaves_no_trace_in_a_search_that_ends(
    objective: Objective, monkeypatch: pytest.MonkeyPatch
) -> None:
    day = busy_morning(4)
    unhurried = solve(day, objective)
    monkeypatch.setattr(entry, "SHORTCUT_SHARE", 1.0)
    assert replace(solve(day, objective), seconds=0) == replace(unhurried, seconds=0)


@pytest.mark.parametrize("method", Method)
@pytest.mark.parametrize("objective", Objective)
def test_no_time_at_all_still_gives_a_checked_plan(objective: Objective, method: Method) -> None:
    day = busy_morning(5, requests=300, spots=20)
    result = solve(day, objective, seconds=0, method=method)
    check(day, result.starts, objective)
    assert result.status == "feasible"
    assert result.bound <= result.value == measure(day, result.starts, objective)


@pytest.mark.parametrize("method", [Method.AUTO, Method.HEURISTIC])
def test_stop_keeps_the_plan_last_reported(method: Method) -> None:
    day, stop = busy_morning(6, requests=1500, spots=120), threading.Event()
    reports: list[Progress] = []

    def watch(progress: Progress) -> None:
        reports.append(progress)
        if len(reports) == 2:
            stop.set()

    result = solve(day, seconds=3600, method=method, stop=stop, on_progress=watch)
    check(day, result.starts, Objective.TOTAL_SHIFT)
    assert result.status == "feasible"
    assert (reports[-1].declined, reports[-1].value, reports[-1].bound) == (
        result.declined,
        result.value,
        result.bound,
    )


@pytest.mark.parametrize("option", [{"seconds": -1}, {"seconds": float("nan")}, {"cap": -1}, {"cores": 0}])
def test_a_senseless_option_is_named(option: dict[str, int]) -> None:
    with pytest.raises(ValueError, match=f"{next(iter(option))} is "):
        solve(Day(1, ()), **option)


def test_kernels_are_cached_where_neither_the_package_nor_home_is_writable(tmp_path: Path) -> None:
    """Files stand where the cache folders would go, which stops root too."""
    shutil.copy(ROOT / "app" / "engine" / "toolkit" / "jit.py", tmp_path)
    (tmp_path / "sums.py").write_text("from jit import kernel\n@kernel\ndef add(a, b):\n    return a + b\n")
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    (tmp_path / "temp").mkdir()
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(tmp_path / "home"),
        "TMPDIR": str(tmp_path / "temp"),
    }
    command = [sys.executable, "-c", "import sums; print(sums.add(2, 3))"]
    assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True) == "5\n"
    assert list((tmp_path / "temp").rglob("*.nbc"))


@published
@pytest.mark.parametrize("objective", ["total_shift", "max_shift", "capped_shift", "fewest_moved"])
@pytest.mark.parametrize("name", ["stw203.dat", "stw204.dat", "stw224.dat", "stw236.dat", "stw241.dat"])
def test_values_published_as_proven(name: str, objective: str) -> None:
    with (DATA / "published.csv").open() as file:
        (line,) = (line for line in csv.DictReader(file) if line["file"] == name)
    result = solve(read_day(DATA / name), Objective(objective))
    assert (result.status, result.declined, result.value) == ("optimal", 0, int(line[objective]))


@published
def test_on_time_fits_exactly_the_days_published_as_feasible() -> None:
    with (DATA / "published.csv").open() as file:
        for line in csv.DictReader(file):
            result = solve(read_day(DATA / line["file"]), Objective.ON_TIME)
            assert (result.status, result.value == 0) == ("optimal", line["feasible"] == "yes"), line["file"]
