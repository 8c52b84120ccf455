import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from app.cli.planning import plan_app
from app.engine.allocation.questions import Question

# The second van is shifted by 20 minutes on one spot, whichever way it goes.
TWO_VANS = "id,earliest,latest,minutes\na,10:00,10:00,20\nb,10:00,10:00,20\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("day.csv").write_text(TWO_VANS)
    Path("empty.json").write_text('{"spots": 1, "requests": []}')


def run(*arguments):
    return CliRunner().invoke(plan_app, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    ("question", "row"),
    [
        ("overload", "10:00-10:00 2 40 20 20"),
        ("objectives", "hire optimal (0) (0) (0) (0) (0) (0) 20"),
        ("caps", "0 optimal 0 1 0 0"),
        ("spots", "The fewest spots that serve all on time: 2, proven."),
        ("gain", "Order of arrival 20 0 1 20 0"),
    ],
)
def test_each_question_prints_its_table(question, row):
    result = run(question, "day.csv", "empty.json", "--spots", "1")
    assert result.exit_code == 0
    assert row.split() in map(str.split, result.stdout.splitlines())


@pytest.mark.parametrize("question", Question)
def test_json_has_one_line_a_file(question):
    result = run(question, "day.csv", "empty.json", "--spots", "2", "--json")
    assert [
        (line["file"], line["question"], line["requests"])
        for line in map(json.loads, result.stdout.splitlines())
    ] == [
        ("day.csv", question, 2),
        ("empty.json", question, 0),
    ]


def test_the_table_says_when_no_number_of_spots_is_enough():
    request = {"id": "dawn", "earliest": 300, "latest": 310, "minutes": 20}
    Path("day.json").write_text(json.dumps({"spots": 1, "open": [[480, 840]], "requests": [request]}))
    assert "No number of spots serves all on time" in run("spots", "day.json").stdout


def test_a_bad_file_exits_2():
    result = run("gain", "day.csv")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "day.csv" in result.stderr and "--spots" in result.stderr
