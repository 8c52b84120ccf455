import json
from dataclasses import replace
from itertools import combinations_with_replacement
from pathlib import Path

import pytest
from pytest import approx
from typer.testing import CliRunner

from app.cli.study import study_app
from app.formats.errors import BadFile
from app.planning.study_kinds.consolidation.inputs import ConsolidationOptions, read
from app.planning.study_kinds.consolidation.outputs import report
from app.studies.consolidation.check import WrongFigure, check
from app.studies.consolidation.costs import Town, Trade, compare, in_all
from app.studies.consolidation.markets import Market, by_shape, sweep

EXAMPLE = Path(__file__).parents[2] / "examples/studies/consolidation.json"
PLACE = {"area_km2": 0.64, "depot_km": 10, "trunk_factor": 1.8, "centre_factor": 0.08}
FIRST = PLACE | {"stops_per_trip": 7, "customers": [4] * 11}
TRADES = (11, 4, 7), (11, 7, 7), (3, 23, 10), (6, 25, 15), (6, 9, 4), (11, 6, 15), (6, 16, 4)
# The whole market of each trade. The carriers above are those that take part, about 21 % of it.
COMPANIES = 52, 51, 14, 28, 30, 53, 30
HOSPITALET = PLACE | {"trades": [{"customers": [n] * m, "stops_per_trip": stops} for m, n, stops in TRADES]}
TRADE = Trade("shops", 1, 10, 8, (8, 4, 3, 1))


def study(data, **chosen):
    options = ConsolidationOptions(**chosen)
    return report(read(json.dumps(data).encode(), options), options).result


def run(*arguments):
    return CliRunner().invoke(study_app, ["consolidation", *map(str, arguments)], catch_exceptions=False)


def test_the_worked_figures_from_a_plain_file(tmp_path):
    (file := tmp_path / "town.json").write_text(json.dumps(FIRST), encoding="utf-16")
    result = json.loads(run(file, "--json").stdout)
    assert result["cost_alone"] / 44 == approx(10.793, abs=5e-4)
    assert result["cost_with_centre"] / 44 == approx(9.567, abs=5e-4)
    assert result["saving_share"] == approx(1 - 9.567 / 10.793, abs=1e-4)


def test_distance_by_arithmetic():
    """With time free, the strip is √(1.5 / density) wide: 0.5 km alone, and 0.25 km for four."""
    result = study(
        {"area_km2": 1, "depot_km": 5, "stops_per_trip": 10, "customers": [6] * 4, "cost_per_hour": 0}
    )
    assert result["km_alone"] == approx(24 * (1 / 6 + 1 / 6 + 1))
    assert result["km_with_centre"] == approx(24 * (1 / 12 + 1 / 12 + 0.1 + 1 / 1.4))


def test_several_trades_add_up_and_do_not_share_vans():
    together, apart = study(HOSPITALET), [study(PLACE | trade) for trade in HOSPITALET["trades"]]
    for key in "cost_alone", "cost_with_centre", "km_alone", "km_with_centre":
        assert together[key] == approx(sum(trade[key] for trade in apart))
    assert together["saving_share"] == approx(0.097, abs=5e-4)


@pytest.mark.parametrize(
    ("centre_factor", "savings"), [(0.08, (0.093, 0.101, 0.104)), (0.008, (0.109, 0.117, 0.120))]
)
def test_the_seven_trades_save_more_as_more_of_the_market_takes_part(centre_factor, savings):
    """The thesis reports 10 to 12 %. Its table has the first factor, and its text implies the second."""
    for share, saving in zip((0.1, 0.4, 1), savings, strict=True):
        trades = [
            {"customers": [customers] * max(1, round(share * companies)), "stops_per_trip": stops}
            for companies, (_, customers, stops) in zip(COMPANIES, TRADES, strict=True)
        ]
        result = study(PLACE | {"centre_factor": centre_factor, "trades": trades})
        assert result["saving_share"] == approx(saving, abs=1e-3)


def test_the_centre_cost_is_counted_once_and_borne_by_the_customer():
    free, paid = study(HOSPITALET), study(HOSPITALET | {"centre_cost": 556})
    assert paid["cost_with_centre"] == approx(free["cost_with_centre"] + 556)
    assert paid["trades"][0]["carriers"][0]["cost_with_centre"] == approx(4 * (9.567 + 1), abs=2e-3)


def test_a_centre_that_costs_what_five_of_eleven_save_needs_five():
    five = study(FIRST | {"customers": [4] * 5})
    cost = five["cost_alone"] - five["cost_with_centre"]
    assert study(FIRST | {"centre_cost": cost})["break_even_share"] == approx(5 / 11)
    assert study(FIRST)["break_even_share"] == 0
    assert study(FIRST | {"centre_cost": 55})["break_even_share"] is None


@pytest.mark.parametrize("centre_cost", [0, 20])
def test_the_smallest_newcomer_is_enough_and_one_less_is_not(centre_cost):
    def unit(*newcomer):
        result = study(FIRST | {"customers": [44, *newcomer], "centre_cost": centre_cost})
        return result["cost_with_centre"] / result["customers"]

    size = study(FIRST | {"centre_cost": centre_cost})["trades"][0]["newcomer"]["customers"]
    assert unit(size) <= 0.99 * unit() < unit(size - 1)


def test_no_newcomer_can_save_more_than_the_driving_between_customers():
    newcomer = study(FIRST, newcomer_gain=0.02)["trades"][0]["newcomer"]
    assert newcomer == {"customers": None, "greatest_gain": approx(0.1572 / 9.567, rel=1e-3)}


@pytest.mark.parametrize(
    "market, count", [(Market(16, 4), 34), (Market(80, 10, 4), 16_928), (Market(4, 4), 1)]
)
def test_the_published_counts_of_splits_and_equal_shares_save_most(market, count):
    splits = sweep(TRADE, market)
    assert market.count() == len(set(splits)) == count
    assert set(market.sizes(splits[-1])) == {market.customers // market.carriers}


def test_each_split_is_a_study_of_its_own():
    market = Market(16, 4)
    every = (sizes[::-1] for sizes in combinations_with_replacement(range(1, 14), 4) if sum(sizes) == 16)
    assert {tuple(market.sizes(split)): split.saving_share for split in sweep(TRADE, market)} == approx(
        {sizes: in_all(Town((replace(TRADE, customers=sizes),))).saving_share for sizes in every}
    )


def test_market_shapes():
    def saving(*sizes):
        scaled = tuple(16 * size / sum(sizes) for size in sizes)
        return in_all(Town((replace(TRADE, customers=scaled),))).saving_share

    expected = saving(1, 1, 1, 1), saving(1, 1, 2, 2), saving(1, 2, 3, 4), saving(2.117, 4.482, 9.488, 20.086)
    assert tuple(by_shape(TRADE, 4).values()) == approx(expected, rel=1e-4)


def test_sensitivity_is_the_study_with_one_input_changed():
    rows = {row["input"]: row for row in study(FIRST | {"centre_cost": 10}, step=0.5)["sensitivity"]}
    assert len(rows) == 12
    for name, raised in ("depot_km", 15), ("customers", [6] * 11), ("centre_cost", 15), ("town_kmh", 37.5):
        assert rows[name]["higher"] == approx(
            study(FIRST | {"centre_cost": 10, name: raised})["saving_share"]
        )


def test_a_market_too_large_to_list_is_still_studied(tmp_path):
    (file := tmp_path / "town.json").write_text(json.dumps(FIRST | {"customers": [900] * 40}))
    result = json.loads(run(file, "--json", "--plot", tmp_path / "plot.svg").stdout)
    assert result["sweep"] is None and result["shapes"][-1]["carriers"] == 40
    assert "over 100,000 ways" in run(file, "--sweep-least", 2).stderr


@pytest.mark.parametrize("field", ["cost_alone", "cost_with_centre", "km_alone", "km_with_centre"])
def test_the_checker_finds_a_wrong_figure(field):
    outcomes = compare(town := Town((TRADE,), 5))
    outcomes[0][2] = outcomes[0][2]._replace(**{field: getattr(outcomes[0][2], field) * 1.001})
    with pytest.raises(WrongFigure, match=f"carrier 3: {field}"):
        check(town, outcomes)


@pytest.mark.parametrize(
    "change, message",
    [
        ({"area_km2": 0}, "area_km2 is 0; it must be at least"),
        ({"town_kmh": 0}, "town_kmh is 0"),
        ({"highway_kmh": 5}, "highway_kmh is 5 and town_kmh is 25"),
        ({"depot_km": None}, "'depot_km' is missing"),
        ({"depot_km": float("nan")}, "depot_km is nan"),
        ({"depot_km": "10"}, "without quotation marks"),
        ({"depot_km": True}, "depot_km is true"),
        ({"customers": []}, "must not be empty"),
        ({"customers": [4, -1]}, "customers, row 2 is -1"),
        ({"cost_per_km": 0, "cost_per_hour": 0}, "both 0"),
        ({"center_cost": 3}, "is 'centre_cost' meant"),
        ({"name": "\ud800"}, "lone surrogate"),
        ({"trades": [{}, {"name": "Fish", "stops_per_trip": 0}]}, r"row 2 \('Fish'\): stops_per_trip is 0"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(BadFile, match=message):
        study(FIRST | change)


def test_the_command_prints_tables_draws_and_refuses(tmp_path):
    assert "Groceries" in run(EXAMPLE, "--plot", tmp_path / "plot.png").stdout
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    for arguments, cause in (
        ([tmp_path / "no.json"], "no.json: there is no"),
        ([EXAMPLE, "--step", 2], "--step"),
    ):
        refused = run(*arguments)
        assert (refused.exit_code, refused.stdout) == (2, "") and cause in refused.stderr
