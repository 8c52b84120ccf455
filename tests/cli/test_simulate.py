"""`baybook simulate` as a user runs it."""

import json
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from app.cli.simulate import simulate

EXAMPLE = Path(__file__).parents[2] / "examples" / "old-town-district.json"
SMALL = ("--vehicles", "12", "--runs", "2")


def run(*arguments):
    app = typer.Typer()
    app.command()(simulate)
    return CliRunner().invoke(app, [*SMALL, *map(str, arguments)])


def figures(*arguments):
    result = run("--json", *arguments)
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


def saved(tmp_path, change, encoding="utf-8"):
    district = json.loads(EXAMPLE.read_text())
    change(district)
    path = tmp_path / "district.json"
    path.write_text(json.dumps(district, ensure_ascii=False), encoding=encoding)
    return path


def test_json_is_alone_on_standard_output(tmp_path):
    (line,) = figures("--mode", "semi", "--flex", 60, "--seed", 3, "--sweep", 5, "--plot", tmp_path / "a.png")

    assert (line["mode"], line["flex"], line["double_parked_share"]) == ("semi", 60, 0)
    assert 50 < line["mean_tour_minutes"] < 100
    assert [(group["first"], group["last"]) for group in line["by_booking_order"]] == [(1, 10), (11, 12)]
    assert [fleet["vehicles"] for fleet in line["sweep"]] == [5, 10, 12]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_without_a_mode_all_four_face_the_same_days():
    _, fixed, semi, _ = lines = figures("--flex", 0)

    assert [line["mode"] for line in lines] == ["independent", "fixed", "semi", "flexible"]
    assert semi["by_booking_order"] == fixed["by_booking_order"]


def test_the_tables_show_the_same_figures():
    (line,) = figures("--mode", "fixed", "--district", EXAMPLE)

    text = run("--mode", "fixed", "--district", EXAMPLE, "--sweep", 6).stdout

    assert "6 open areas, 08:00-18:00" in text
    assert text.count(f"{line['mean_tour_minutes']:.1f}") >= 2


def test_a_districts_own_travel_times_are_driven(tmp_path):
    def every_drive(minutes):
        def change(district):
            district["areas"] = [area | {"open": [[0, 1440]]} for area in district["areas"][:2]]
            pairs = ("MKT", "HIGH"), ("HIGH", "MKT")
            district["travel_times"] = [{"from": a, "to": b, "minutes": minutes} for a, b in pairs]

        return figures("--mode", "independent", "--district", saved(tmp_path, change))[0]["mean_tour_minutes"]

    assert every_drive(17) - every_drive(2) == pytest.approx(15)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "windows-1252"])
def test_encodings_and_split_hours_change_nothing(tmp_path, encoding):
    def change(district):
        district["areas"][0] |= {"name": "Praça", "open": [[600, 840], [360, 600]], "spots": 3.0}

    path = saved(tmp_path, change, encoding)

    assert figures("--mode", "fixed", "--district", path) == figures("--mode", "fixed", "--district", EXAMPLE)


def test_other_hours_leave_out_the_areas_that_are_closed():
    assert "3 open areas, 19:00-22:00" in run("--district", EXAMPLE, "--hours", "19:00-22:00").stdout


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d["areas"][1].update(spots=0), "areas, row 2: spots is 0"),
        (lambda d: d["areas"][1].update(spots="2"), "without quotation marks"),
        (lambda d: d["areas"][1].update(code="MKT"), "areas, row 2: the code 'MKT' is used twice"),
        (
            lambda d: d["areas"][2].update(open=[[600, 500]]),
            "areas, row 3: the end of an open interval is 500",
        ),
        (lambda d: d["areas"][2].update(open=[480, 1200]), "areas, row 3: open holds 480"),
        (lambda d: d["areas"][2].pop("open"), "areas, row 3: the key 'open' is missing"),
        (lambda d: [area.update(open=[]) for area in d["areas"]], "no area is open"),
        (lambda d: d["areas"].clear(), "areas is empty"),
        (lambda d: d["travel_times"][3].update(minutes=-1), "travel_times, row 4: minutes is -1"),
        (lambda d: d["travel_times"][3].update(minutes=float("nan")), "row 4: minutes is nan"),
        (lambda d: d["travel_times"][3].update(to="X"), "row 4: no area has the code 'X'"),
        (lambda d: d["travel_times"].pop(0), "no row from 'MKT' to 'HIGH'"),
        (lambda d: d["travel_times"][1].update(to="HIGH"), "row 2: this drive takes 5 minutes here and 3"),
    ],
)
def test_a_bad_district_names_file_row_and_cause(tmp_path, change, message):
    path = saved(tmp_path, change)

    result = run("--district", path, "--json")

    assert (result.exit_code, result.stdout) == (2, "")
    assert str(path) in result.stderr
    assert message in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--vehicles", 0), "--vehicles"),
        (("--mode", "later"), "later"),
        (("--district", "missing.json"), "missing.json: there is no such file"),
        (("--hours", "08:00-12:00"), "needs --district"),
        (("--district", EXAMPLE, "--hours", "12:00-08:00"), "must end after it begins"),
        (("--district", EXAMPLE, "--hours", "noon"), "write it as 08:00-18:00"),
        (("--plot", "sweep.bmp"), "must end in"),
        (("--plot", "missing/sweep.png"), "no folder"),
    ],
)
def test_bad_options_exit_2(arguments, message):
    result = run(*arguments)

    assert result.exit_code == 2
    assert message in result.stderr
