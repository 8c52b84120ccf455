import json
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx
from typer.testing import CliRunner

from app.cli.study import study_app
from app.formats.day_files import read_day
from app.formats.errors import BadFile
from app.planning.study_kinds.two_tier.inputs import TwoTierOptions, read

EXAMPLE = Path(__file__).parents[2] / "examples/studies/two-tier.json"


def run(*arguments):
    return CliRunner().invoke(study_app, list(map(str, arguments)), catch_exceptions=False)


def example(**first_rows):
    """With the first row of each named list changed, or another key replaced."""
    data = json.loads(EXAMPLE.read_text())
    for key, change in first_rows.items():
        rows = isinstance(data[key], list) and isinstance(change, dict)
        data[key] = [data[key][0] | change, *data[key][1:]] if rows else change
    return json.dumps(data).encode()


def test_timetables_satellites_plot_and_day_files_tell_one_story(tmp_path):
    options = "--fleet", "controlled", "--unloading", "by_load", "--plot", tmp_path / "plot.svg"
    result = json.loads(run("two-tier", EXAMPLE, "--json", "--days", tmp_path, *options).stdout)
    assert (result["status"], result["gap"]) == ("optimal", 0)
    assert result["cost"] == result["bound"] == approx(sum(result["costs"].values()))
    [reefer] = [truck["timetable"] for truck in result["trucks"] if truck["type"] == "reefer"]
    assert [(row["place"], row["arrive"], row["leave"], row["load"], row["unloads"]) for row in reefer] == [
        ("Port", None, 1, 7, []),
        ("Market", 2, 3, 0, ["fish"]),
        ("North", 4, 5, 9, []),
        ("Station", 6, 7, 0, ["milk"]),
        ("North", 8, None, 0, []),
    ]
    market = result["satellites"][0]
    assert (market["docked"][2], market["passed_on"][2], market["orders"]) == (2, 8 + 7, 3)
    day = read_day(tmp_path / "Market.json")
    stays = [(request.earliest, request.latest, request.minutes) for request in day.requests]
    assert (day.spots, stays) == (1, [(460, 460, 20), (460, 460, 20), (580, 580, 40)])
    assert "<svg" in (tmp_path / "plot.svg").read_text()


def test_a_generated_case_is_studied(tmp_path):
    run("generate-two-tier", "--orders", 6, "--seed", 3, "-o", file := tmp_path / "case.json")
    assert file.read_text() == run("generate-two-tier", "--orders", 6, "--seed", 3).stdout
    printed = run("two-tier", file, "--delivery", "flexible").stdout
    assert "optimal" in printed and all(f"o{number}" in printed for number in range(1, 7))


def test_a_case_without_a_plan_prints_and_writes_nothing(tmp_path):
    (file := tmp_path / "case.json").write_bytes(example(satellites={"docks": 1}))
    refused = run("two-tier", file, "--json", "--days", tmp_path / "days")
    assert (refused.exit_code, refused.stdout, list(tmp_path.iterdir())) == (2, "", [file])
    assert "case.json: no plan exists" in refused.stderr and "'Market' has 2 trucks" in refused.stderr


@pytest.mark.parametrize(
    "change, message",
    [
        (
            {"orders": {"size": 21}},
            "order 'flour': its size is 21, and the largest truck of its class carries 20",
        ),
        ({"orders": {"size": 1.5}}, r"orders, row 1 \('flour'\): size is 1.5; it must be a whole number"),
        ({"orders": {"ready": 2}}, "order 'flour': no truck can deliver it in time.* arrives in 3 at best"),
        ({"orders": {"period": 10}}, "order 'flour': its truck is back at a zone after 13 periods"),
        ({"orders": {"period": 12}}, "the periods are 0 to 11"),
        ({"orders": {"class": "frozen"}}, "no truck has its class 'frozen'"),
        ({"orders": {"zone": "East"}}, "the zone 'East' is unknown"),
        ({"orders": {"id": "milk"}}, "'milk' is used 2 times"),
        ({"orders": {"satelite": "Market"}}, "is 'satellite' meant"),
        ({"orders": []}, "must not be empty"),
        ({"legs": []}, "the leg from 'North' to 'Market' is needed and missing"),
        ({"legs": {"length": None}}, "legs, row 1 .* its length is needed and missing"),
        ({"legs": {"to": "Port"}}, "a leg joins a satellite"),
        ({"legs": {"to": "Station"}}, "given twice"),
        ({"trucks": {"max_length": 10}}, "and back is 11 long"),
        ({"satellites": {"throughput": 7}}, "'Market' passes on 7 a period"),
        ({"satellites": {"docks": 0}}, "docks is 0"),
        ({"fleet": {"dry": 0}}, "the fleet has no truck of class 'dry'"),
        ({"fleet": {"dyr": 2}}, "'dyr' is unknown"),
        ({"period_minutes": 121}, "last over a day"),
    ],
)
def test_bad_input_is_refused_on_reading(change, message):
    with pytest.raises(BadFile, match=message):
        read(example(**change), TwoTierOptions(fleet="controlled", delivery="flexible"))


def test_reading_loads_no_solver():
    code = (
        "import sys, app.study_kinds.two_tier.inputs, app.study_kinds.consolidation.inputs;"
        "sys.exit(bool({'pulp', 'matplotlib', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
