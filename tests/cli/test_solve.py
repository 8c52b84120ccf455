import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from time import sleep

import pytest
import typer
from typer.testing import CliRunner

from app.cli import long_runs
from app.cli.solve import solve
from app.engine.allocation.check import check
from app.engine.allocation.problem import Method, Objective, Progress
from app.formats.day_files import day_to_json
from app.studies.generator import generate_day

ROOT = Path(__file__).parents[2]
# Three vans want one spot at 10:00 for 20 minutes: one comes 20 minutes early and one 20 late.
THREE_VANS = {
    "spots": 1,
    "requests": [{"id": name, "earliest": 600, "latest": 600, "minutes": 20} for name in "abc"],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("day.json").write_text(json.dumps(THREE_VANS))
    Path("empty.json").write_text('{"spots": 1, "requests": []}')


def run(*arguments):
    app = typer.Typer()
    app.command()(solve)
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def lines(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_json_has_one_line_a_file_in_the_order_and_spelling_given():
    result = run("./day.json", "empty.json", "--json")
    day, empty = lines(result)
    assert result.exit_code == 0
    seconds = day.pop("seconds")
    assert seconds == round(seconds, 4)
    assert sorted(day.pop("starts").values()) == [580, 600, 620]
    assert day == {
        "file": "./day.json",
        "objective": "total_shift",
        "status": "optimal",
        "value": 40,
        "bound": 40,
        "declined": 0,
        "overload": {"start": 600, "end": 600, "needed": 60, "offered": 20},
    }
    assert (empty["file"], empty["status"], empty["starts"], empty["overload"]) == (
        "empty.json",
        "optimal",
        {},
        None,
    )


@pytest.mark.parametrize(
    ("options", "declined", "value"),
    [("--objective on_time", 2, 2), ("--objective capped_shift --cap 10", 1, 20), ("--spots 2", 0, 20)],
)
def test_options_reach_the_solver(options, declined, value):
    (line,) = lines(run("day.json", "--json", *options.split()))
    assert (line["declined"], list(line["starts"].values()).count(None), line["value"]) == (
        declined,
        declined,
        value,
    )


@pytest.mark.parametrize("method", Method)
def test_the_example_table_fits_on_seven_spots_by_every_method(method):
    (line,) = lines(run(str(ROOT / "examples/requests.csv"), "--spots", "7", "--method", method, "--json"))
    assert (line["value"], line["status"], len(line["starts"])) == (0, "optimal", 7)


def test_hire_says_which_places_and_when():
    (line,) = lines(run("day.json", "--objective", "hire", "--json"))
    assert line["hired"] == [{"start": 600, "end": 620, "places": 2}]
    assert ["10:00-10:20", "2"] in map(str.split, run("day.json", "--objective", "hire").stdout.splitlines())


def test_the_table_shows_stays_shifts_and_the_outcome():
    text = run("day.json").stdout
    for part in (
        "09:40-10:00  20 min early",
        "20 min late",
        "total_shift 40, optimal",
        "1 on time, 2 shifted",
    ):
        assert part in text


def test_an_id_is_shown_as_text_whatever_it_holds():
    request = {"id": "[/red]:smile:\x1b[2J\n\u202e", "earliest": 600, "latest": 600, "minutes": 20}
    Path("day.json").write_text(json.dumps({"spots": 1, "requests": [request]}))
    assert r"[/red]:smile:\x1b[2J\n\u202e" in run("day.json").stdout
    assert lines(run("day.json", "--json"))[0]["starts"] == {request["id"]: 600}


def test_every_bad_row_is_reported():
    Path("bad.csv").write_text("id,earliest,latest,minutes\na,8:00,9:00,x\nb,8:00,9:00,5\n#N/A,8:00,9:00,5\n")
    Path("bad.json").write_text('{"spots": 1, "requests": [{"id": "a"}, {"id": "b"}]}')
    places = [
        line.split(": ")[1:3] for line in run("bad.csv", "bad.json", "--spots", "1").stderr.splitlines()
    ]
    assert places == [
        ["bad.csv", "row 2"],
        ["bad.csv", "row 4"],
        ["bad.json", "requests, row 1 (id 'a')"],
        ["bad.json", "requests, row 2 (id 'b')"],
    ]


def test_another_code_page_is_read_once_it_is_named():
    Path("ru.csv").write_text("id,earliest,latest,minutes\nПекарня,8:00,8:00,5\n", "cp1251")  # noqa: RUF001
    assert "option encoding" in run("ru.csv", "--spots", "1").stderr
    (line,) = lines(run("ru.csv", "--spots", "1", "--encoding", "cp1251", "--json"))
    assert line["starts"] == {"Пекарня": 480}


def test_every_bad_file_is_reported_before_any_is_solved():
    Path("bad.csv").write_text("id,earliest,latest,minutes\na,8:00,7:00,5\n")
    result = run("day.json", "bad.csv", "absent\x1b.json", "--spots", "1", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.splitlines() == [
        "Error: bad.csv: row 2: latest (420) is before earliest (480)",
        r"Error: absent\x1b.json: there is no such file",
    ]


@pytest.mark.parametrize(
    "option",
    [
        "--seconds nan",
        "--seconds -1",
        "--cap -1",
        "--spots 0",
        "--cores 0",
        "--objective best",
        "--plot day.gif",
        "--plot absent/day.png",
    ],
)
def test_a_bad_option_exits_2(option):
    result = run("day.json", *option.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert option.split()[0].lstrip("-") in result.stderr


def test_several_days_get_numbered_pictures_and_json_stays_alone():
    assert len(lines(run("day.json", "empty.json", "--plot", "plan.svg", "--json"))) == 2
    assert "day.json: total_shift 40" in Path("plan-1.svg").read_text()
    assert "No requests" in Path("plan-2.svg").read_text()


def test_ctrl_c_prints_the_best_plan_so_far_and_starts_no_further_file(monkeypatch):
    day = generate_day(1, spots=10, requests=300, pattern="early")
    Path("busy.json").write_text(json.dumps(day_to_json(day)))

    def press_ctrl_c_once(status, progress):
        if status.latest is None:
            status.latest = progress
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(long_runs.Status, "update", press_ctrl_c_once)
    before = signal.getsignal(signal.SIGINT)
    result = run("busy.json", "day.json", "--json", "--seconds", "3600")
    (line,) = lines(result)
    check(day, tuple(line["starts"].values()), Objective.TOTAL_SHIFT)
    assert (result.exit_code, line["status"]) == (130, "feasible")
    assert "1 further file not started" in result.stderr
    assert signal.getsignal(signal.SIGINT) is before


def test_a_long_run_reports_on_standard_error(monkeypatch, capsys):
    monkeypatch.setattr(long_runs, "LOG_SECONDS", 0.01)
    out = err = ""
    with long_runs.progress_shown("day.json", 60) as status:
        status.update(Progress(declined=1, value=12, bound=9, seconds=0))
        while "of 60 s, best 12, bound 9, 1 declined" not in err:
            sleep(0.01)
            captured = capsys.readouterr()
            out, err = out + captured.out, err + captured.err
    assert out == ""


def test_loading_the_commands_loads_no_solver():
    code = "import sys, app.cli.solve, app.cli.generate, app.cli.planning; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not {"numpy", "numba", "matplotlib", "pulp"} & set(loaded.stdout.split())


def test_one_seed_gives_one_plan_also_on_the_run_that_compiles_the_solver(tmp_path):
    day = generate_day(1, spots=4, requests=75, pattern="early")
    Path("busy.json").write_text(json.dumps(day_to_json(day)))
    command = [
        sys.executable,
        "-m",
        "app.cli",
        "solve",
        "busy.json",
        "--json",
        "--cores",
        "1",
        "--seconds",
        "200",
    ]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    fresh, cached = (json.loads(subprocess.check_output(command, env=environment)) for _ in range(2))
    assert (fresh["status"], fresh["starts"]) == ("optimal", cached["starts"])
