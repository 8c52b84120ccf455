"""CBC hangs, is missing or lies. The best checked plan stands, unproven, and nothing is left behind."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import psutil
import pytest

from app.engine.allocation import cbc
from app.engine.allocation.check import check
from app.engine.allocation.problem import Day, Method, Objective, Request, Result
from app.engine.allocation.solve import solve

# Placed in turn, the long stay keeps the short one waiting 20 minutes. The other way round costs 5.
DAY = Day(1, (Request("long", 600, 600, 20), Request("short", 600, 600, 5)), open=((600, 640),))
HANG = 'sleep 600 & echo $$ $! > "$0.tmp"; mv "$0.tmp" "$0.pids"; wait'
SAYS_OPTIMAL = "echo 'Result - Optimal solution found'"


class StandIn:
    def __init__(self, folder: Path) -> None:
        self.path, self.scratch = folder / "cbc", folder / "scratch"
        self.scratch.mkdir()

    def does(self, script: str) -> None:
        self.path.write_text(f"#!/bin/sh\n{script}\n")
        self.path.chmod(0o755)

    def answers(self, log: str, headline: str, *variables: str) -> None:
        rows = "".join(f"{index} {name} 1 0\\n" for index, name in enumerate(variables))
        self.does(f"{log}; printf '{headline}\\n{rows}' > plan.txt")

    def hangs(self) -> bool:
        return self.path.with_suffix(".pids").exists()

    def assert_nothing_is_left(self) -> None:
        pids = self.path.with_suffix(".pids").read_text().split() if self.hangs() else []
        wait_until(lambda: not any(is_running(int(pid)) for pid in pids))
        assert not list(self.scratch.iterdir())


@pytest.fixture
def stand_in(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> StandIn:
    stand_in = StandIn(tmp_path)
    monkeypatch.setattr(cbc, "executable", lambda: str(stand_in.path))
    monkeypatch.setattr(tempfile, "tempdir", str(stand_in.scratch))
    return stand_in


def is_running(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition: Callable[[], bool]) -> None:
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


def assert_unproven(result: Result, value: int = 20) -> None:
    check(DAY, result.starts, Objective.TOTAL_SHIFT)
    assert (result.status, result.declined, result.value) == ("feasible", 0, value)
    assert result.bound <= 5


def test_the_real_cbc_proves_this_day(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    result = solve(DAY, method=Method.CBC)
    assert (result.status, result.starts) == ("optimal", (605, 600))
    assert not list(tmp_path.iterdir())


def test_a_cbc_that_hangs_is_killed_at_the_limit_with_its_children(stand_in: StandIn) -> None:
    stand_in.does(HANG)
    assert_unproven(solve(DAY, method=Method.CBC, seconds=1.5))
    assert stand_in.hangs()
    stand_in.assert_nothing_is_left()


def test_stop_ends_a_running_cbc(stand_in: StandIn) -> None:
    stand_in.does(HANG)
    stop = threading.Event()
    assert_unproven(
        solve(
            DAY,
            method=Method.CBC,
            seconds=600,
            stop=stop,
            on_progress=lambda _: stop.set() if stand_in.hangs() else None,
        )
    )
    stand_in.assert_nothing_is_left()


def test_cbc_does_not_outlive_a_killed_parent(stand_in: StandIn) -> None:
    stand_in.does(HANG)
    program = (
        "import sys, pathlib; from app.engine.allocation import cbc_process, search; "
        "cbc_process.run_cbc(sys.argv[1], pathlib.Path.touch, search.Clock(600), [], lambda: None)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", program, stand_in.path],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"TMPDIR": str(stand_in.scratch)},
    ) as parent:
        try:
            wait_until(stand_in.hangs)
            assert list(stand_in.scratch.iterdir())
        finally:
            parent.kill()
    stand_in.assert_nothing_is_left()


@pytest.mark.parametrize(
    "script", [None, "exit 0", "kill -s SEGV $$", "echo > plan.txt", "echo rubbish > plan.txt"]
)
def test_a_cbc_that_is_missing_or_fails(stand_in: StandIn, script: str | None) -> None:
    if script:
        stand_in.does(script)
    assert_unproven(solve(DAY, method=Method.CBC))
    stand_in.assert_nothing_is_left()


@pytest.mark.parametrize(
    ("headline", "variables"),
    [
        pytest.param("Optimal - objective value 0", ["start_0_600", "start_1_600"], id="overbooked"),
        pytest.param("Optimal - objective value 0", [], id="nobody placed"),
        pytest.param("Optimal - objective value 7", ["start_0_600", "start_1_620"], id="wrong value"),
        pytest.param("Optimal - objective value 30", ["start_0_600", "start_1_630"], id="worse than ours"),
        pytest.param("Infeasible - objective value 0", [], id="infeasible"),
    ],
)
def test_a_broken_answer_called_optimal(stand_in: StandIn, headline: str, variables: list[str]) -> None:
    stand_in.answers(SAYS_OPTIMAL, headline, *variables)
    assert_unproven(solve(DAY, method=Method.CBC))
    stand_in.assert_nothing_is_left()


def test_a_stopped_search_gives_its_plan_but_no_proof(stand_in: StandIn) -> None:
    log = f"echo 'Exiting on maximum time'; {SAYS_OPTIMAL}"
    stand_in.answers(log, "Optimal - objective value 6", "start_0_606", "start_1_600")
    assert_unproven(solve(DAY, method=Method.CBC), value=6)


def test_auto_needs_no_cbc(stand_in: StandIn) -> None:
    result = solve(DAY)
    assert (result.status, result.value) == ("optimal", 5)
