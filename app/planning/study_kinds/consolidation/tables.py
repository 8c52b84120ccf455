"""The consolidation study's result, as tables."""

from typing import Any

from app.core.languages.language import N_
from app.planning.study_kinds.report import Cell, Table
from app.studies.consolidation.markets import SHAPES

FIGURES = (
    N_("Customers"),
    N_("Cost alone"),
    N_("Cost with the centre"),
    N_("Saving %"),
    N_("Km alone"),
    N_("Km with the centre"),
)


def tables(result: dict[str, Any]) -> list[Table]:
    trades, pays = result["trades"], result["break_even_share"]
    by_trade = Table(N_("By trade"), (N_("Trade"), *FIGURES), [(t["name"], *_figures(t)) for t in trades])
    return [
        Table(N_("In all"), FIGURES, [_figures(result)], text_columns=0),
        *([by_trade] if len(trades) > 1 else []),
        Table(
            N_("By carrier"),
            (N_("Trade"), N_("Carrier"), *FIGURES),
            [
                (trade["name"], number, *_figures(carrier))
                for trade in trades
                for number, carrier in enumerate(trade["carriers"], 1)
            ],
        ),
        Table(
            N_("Does the centre pay for itself?"),
            (N_("Answer"), N_("Cost of the centre"), N_("Least taking part %")),
            [(N_("no") if pays is None else N_("yes"), float(result["centre_cost"]), _percent(pays))],
            translated=(0,),
        ),
        Table(
            N_("By the share taking part"),
            (N_("Taking part %"), N_("Saving"), N_("Of the members' cost %"), N_("Of everybody's cost %")),
            [
                (
                    round(100 * row["share"]),
                    row["saving"],
                    *_percents(row, "members_saving_share", "saving_share"),
                )
                for row in result["participation"]
            ],
            text_columns=0,
        ),
        Table(
            N_("The smallest newcomer worth admitting"),
            (
                N_("Trade"),
                N_("Is any size enough?"),
                N_("Customers"),
                N_("Gain asked %"),
                N_("Greatest gain %"),
            ),
            [
                (
                    trade["name"],
                    N_("yes") if trade["newcomer"]["customers"] else N_("no"),
                    trade["newcomer"]["customers"],
                    _percent(result["newcomer_gain"]),
                    _percent(trade["newcomer"]["greatest_gain"]),
                )
                for trade in trades
            ],
            text_columns=2,
            translated=(1,),
        ),
        *_markets(result),
        Table(
            N_("Sensitivity to each input"),
            (N_("Input"), N_("Change %"), N_("Saving if lowered %"), N_("Saving if raised %")),
            [
                (row["input"], _percent(result["step"]), *_percents(row, "lower", "higher"))
                for row in result["sensitivity"]
            ],
        ),
    ]


def _markets(result: dict[str, Any]) -> list[Table]:
    trade, swept = result["swept_trade"], result["sweep"]
    shapes = Table(
        N_("Saving by market shape, before the centre's cost"),
        (N_("Trade"), N_("Carriers"), N_("Equal %"), N_("Two groups %"), N_("Linear %"), N_("Exponential %")),
        [(trade, row["carriers"], *_percents(row, *SHAPES)) for row in result["shapes"]],
    )
    if not swept:
        return [shapes]
    extent = N_("Splits"), N_("Least saving %"), N_("Greatest saving %")
    savings = (_percent(swept[end]["saving_share"]) for end in ("worst", "best"))
    return [
        Table(
            N_("Every split of the market, before the centre's cost"),
            (N_("Trade"), N_("Customers"), N_("Carriers"), *extent),
            [(trade, swept["customers"], swept["carriers"], swept["count"], *savings)],
        ),
        Table(
            N_("Those splits by their largest carrier"),
            (N_("Largest carrier's customers"), *extent),
            [
                (
                    "-".join(map(str, sorted({band["largest_from"], band["largest_to"]}))),
                    band["count"],
                    *_percents(band, "least_saving_share", "greatest_saving_share"),
                )
                for band in swept["bands"]
            ],
        ),
        shapes,
    ]


def _figures(row: dict[str, Any]) -> tuple[Cell, ...]:
    customers = int(row["customers"]) if row["customers"] % 1 == 0 else row["customers"]
    saving = _percent(row["saving_share"])
    return (
        customers,
        row["cost_alone"],
        row["cost_with_centre"],
        saving,
        row["km_alone"],
        row["km_with_centre"],
    )


def _percents(row: dict[str, Any], *keys: str) -> list[Cell]:
    return [_percent(row[key]) for key in keys]


def _percent(share: float | None) -> float | None:
    return None if share is None else 100.0 * share
