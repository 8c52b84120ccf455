import json

import pytest
from typer.testing import CliRunner

from app.cli.main import cli

DAY = {
    "spots": 1,
    "requests": [{"id": name, "earliest": 540, "latest": 660, "minutes": 20} for name in "abc"],
}


def run(*arguments):
    return CliRunner().invoke(cli, list(map(str, arguments)))


@pytest.fixture
def day(tmp_path):
    (path := tmp_path / "day.json").write_text(json.dumps(DAY))
    return path


def test_solve_plans_for_the_street_only_when_asked(day):
    assert "expected_blocked" not in json.loads(run("solve", day, "--json").stdout)
    usual, wild = (
        json.loads(run("solve", day, "--json", "--caution", 0, *more).stdout)
        for more in ([], ["--lateness", 40])
    )
    assert (usual["value"], usual["status"]) == (0, "optimal")
    assert usual["expected_blocked"] < 0.1 < wild["expected_blocked"]


@pytest.mark.parametrize(
    "options", [["--caution", -1], ["--caution", "nan"], ["--caution", 1e9], ["--lateness", 5]], ids=str
)
def test_a_caution_that_makes_no_sense_exits_2(day, options):
    result = run("solve", day, *options)
    assert (result.exit_code, options[0].strip("-") in result.stderr) == (2, True)


def test_the_curve_of_caution(day):
    assert "Blocked vans" in run("plan", "caution", day).stdout


def test_a_day_is_played_and_drawn(day, tmp_path):
    played = json.loads(
        run("rehearse", day, "--unbooked", 0, "--json", "--plot", tmp_path / "day.svg").stdout
    )
    assert played["blocked_share"] < 0.03 < 0.1 < played["blocked_share_without_booking"]
    assert (tmp_path / "day.svg").read_text().count("With the plan")


def test_real_stays_are_played_by_zone_and_date(tmp_path):
    noon, minute = 1_800_014_400_000, 60_000
    stays = [("a", 0, 20), ("a", 5, 20), ("b", 0, 20), ("a", 1440, 20), ("a", 0, 120)]
    rows = [
        f"parking,{noon + at * minute},{noon + (at + length) * minute},{zone}" for zone, at, length in stays
    ]
    (path := tmp_path / "stays.csv").write_text(
        "\n".join(["session_type,event_time_start,event_time_end,curb_zone_id", *rows])
    )
    result = run("rehearse", path, "--json", "--window", 0, "--lateness", 0)
    assert "Left out 1 row: longer than 60 minutes" in result.stderr
    played = json.loads(result.stdout)
    assert (played["stays"], played["shift_and_walk"], played["blocked_without_booking"]) == (4, 15, 1)

    path.write_text(path.read_text().replace(str(noon + 5 * minute), "1800014700"))
    result = run("rehearse", path)
    assert (result.exit_code, "row 3: event_time_start" in result.stderr) == (2, True)
