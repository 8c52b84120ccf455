import json

import pytest
from typer.testing import CliRunner

from app.cli.main import cli

# One van wishes to be at both areas at 10:00, for 20 minutes each. The drive takes 5.
DAY = {"spots": 1, "requests": [{"id": 1, "earliest": 600, "latest": 600, "minutes": 20}]}
GROUP = {
    "areas": [{"code": code, "day": DAY} for code in "AB"],
    "vehicles": [{"id": "V1", "stops": [{"area": "A", "request": 1}, {"area": "B", "request": 1}]}],
    "travel_times": [{"from": "A", "to": "B", "minutes": 5}, {"from": "B", "to": "A", "minutes": 9}],
}


def solved(folder, content, encoding="utf-8"):
    (file := folder / "group.json").write_text(json.dumps(content), encoding)
    return CliRunner().invoke(cli, ["solve-group", str(file)])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_says_what_making_the_plan_drivable_costs(tmp_path, encoding):
    output = solved(tmp_path, GROUP, encoding).stdout
    assert "weighted shift 25 (optimal, bound 0), 0 declined" in output
    assert "1 vehicle could not have kept the slots" in output


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"travel_times": []}, "V1 needs the drive from A to B"),
        ({"areas": [{"code": "A", "day": DAY | {"spots": 0}}]}, "areas, row 1: the day: spots is 0"),
        ({"vehicles": [{"id": "V1", "stops": [{"area": "A"}]}]}, "vehicles, row 1, stops, row 1, request"),
        ({"vehicles": [{"id": "V1", "stops": [{"area": "A", "request": 1, "after": 0}]}]}, "circle"),
        ({"vans": []}, "vans"),
    ],
)
def test_a_bad_file_exits_2_with_the_place_and_the_cause(tmp_path, change, words):
    result = solved(tmp_path, GROUP | change)
    assert (result.exit_code, "group.json" in result.stderr, words in result.stderr) == (2, True, True)
