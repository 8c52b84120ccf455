import pytest
import typer
from typer.testing import CliRunner

from app.cli.generate import generate
from app.formats.day_files import parse_day, read_day
from app.studies.generator import generate_day


def run(*arguments):
    app = typer.Typer()
    app.command()(generate)
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


@pytest.mark.parametrize("requests", [0, 25])
def test_the_printed_day_is_one_that_solve_reads(requests):
    result = run(
        "--seed", "4", "--spots", "3", "--requests", str(requests), "--pattern", "early", "--grid", "10"
    )
    assert parse_day(result.stdout_bytes) == generate_day(
        4, spots=3, requests=requests, pattern="early", grid=10
    )


def test_the_day_can_go_to_a_file(tmp_path):
    assert run("--output", str(tmp_path / "day.json")).stdout == ""
    assert read_day(tmp_path / "day.json") == generate_day(0)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--requests 20001", "20000"),
        ("--spots 1001", "1000"),
        ("--pattern night", "two_peaks"),
        ("--output absent/day.json", "cannot be written"),
    ],
)
def test_a_bad_option_exits_2(option, cause):
    result = run(*option.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
