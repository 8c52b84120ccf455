"""The consolidation study's JSON, tables and plot."""

from collections import defaultdict
from functools import partial
from statistics import fmean
from typing import TYPE_CHECKING, Any

from app.core.languages.language import _
from app.planning.study_kinds.consolidation.inputs import Case, ConsolidationOptions
from app.planning.study_kinds.consolidation.tables import tables
from app.planning.study_kinds.report import Report
from app.studies.consolidation.check import check
from app.studies.consolidation.costs import Outcome, Trade, added, compare
from app.studies.consolidation.markets import Market, Split, by_shape, sweep
from app.studies.consolidation.questions import Participation, sensitivity, smallest_newcomer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHARES = [tenth / 10 for tenth in range(1, 11)]
SHAPE_CARRIERS = 2, 4, 8, 16
# A longer sweep is given only in bands of the largest carrier's size, few enough for one table.
MOST_LISTED = 100
BANDS = 12
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#555555"


def report(case: Case, options: ConsolidationOptions) -> Report:
    town = case.town
    check(town, outcomes := compare(town))
    whole = added([added(carriers) for carriers in outcomes])
    joining = Participation(town)
    result = _figures(whole) | {
        "centre_cost": town.centre_cost,
        "break_even_share": joining.break_even(),
        "participation": [
            {
                "share": share,
                "saving": (saving := joining.saving(share)),
                "members_saving_share": saving / (share * whole.cost_alone),
                "saving_share": saving / whole.cost_alone,
            }
            for share in SHARES
        ],
        "newcomer_gain": options.newcomer_gain,
        "trades": [
            {"name": trade.name}
            | _figures(added(carriers))
            | {
                "newcomer": smallest_newcomer(town, trade, options.newcomer_gain)._asdict(),
                "carriers": [_figures(carrier) for carrier in carriers],
            }
            for trade, carriers in zip(town.trades, outcomes, strict=True)
        ],
        "swept_trade": case.swept.name,
        "sweep": _swept(case.swept, case.market) if case.market else None,
        "shapes": [
            {"carriers": carriers} | by_shape(case.swept, carriers)
            for carriers in sorted({*SHAPE_CARRIERS, len(case.swept.customers)})
        ],
        "step": options.step,
        "sensitivity": [row._asdict() for row in sensitivity(town, options.step)],
    }
    return Report(result, tables(result), partial(_draw, result))


def _figures(outcome: Outcome) -> dict[str, Any]:
    return outcome._asdict() | {"saving_share": outcome.saving_share}


def _swept(trade: Trade, market: Market) -> dict[str, Any]:
    splits = sweep(trade, market)

    def shown(split: Split) -> dict[str, Any]:
        return {"customers": market.sizes(split), "saving_share": split.saving_share}

    bands: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
    width = market.spare // BANDS + 1
    for split in splits:
        extra = max(split.extra, default=0)
        bands[extra // width].append((market.least + extra, split.saving_share))
    return {
        "customers": market.customers,
        "carriers": market.carriers,
        "least": market.least,
        "count": len(splits),
        "mean_saving_share": fmean(split.saving_share for split in splits),
        "worst": shown(splits[0]),
        "best": shown(splits[-1]),
        "splits": list(map(shown, splits)) if len(splits) <= MOST_LISTED else None,
        "bands": [
            {
                "largest_from": min(band)[0],
                "largest_to": max(band)[0],
                "count": len(band),
                "least_saving_share": band[0][1],
                "greatest_saving_share": band[-1][1],
            }
            for _number, band in sorted(bands.items())
        ],
    }


def _draw(result: dict[str, Any], figure: "Figure") -> None:
    joining, market, inputs = figure.subplots(1, 3)
    rows = result["participation"]
    shares = [100 * row["share"] for row in rows]
    for key, style, colour, label in (
        ("members_saving_share", "o-", BLUE, _("Of the members' cost")),
        ("saving_share", "s--", ORANGE, _("Of everybody's cost")),
    ):
        joining.plot(shares, [100 * row[key] for row in rows], style, color=colour, label=label)
    joining.axhline(0, color=GREY, linewidth=0.8)
    joining.set(xlabel=_("Taking part %"), ylabel=_("Saving %"))
    joining.legend()

    if result["sweep"]:
        bands = result["sweep"]["bands"]
        largest = [(band["largest_from"] + band["largest_to"]) / 2 for band in bands]
        for key, style, colour, label in (
            ("greatest_saving_share", "^-", BLUE, _("Greatest saving %")),
            ("least_saving_share", "v--", ORANGE, _("Least saving %")),
        ):
            market.plot(largest, [100 * band[key] for band in bands], style, color=colour, label=label)
        market.set(xlabel=_("Largest carrier's customers"), ylabel=_("Saving %"))
    else:
        carriers = [row["carriers"] for row in result["shapes"]]
        for key, style, colour, label in (
            ("equal", "^-", BLUE, _("Equal %")),
            ("exponential", "v--", ORANGE, _("Exponential %")),
        ):
            market.plot(
                carriers, [100 * row[key] for row in result["shapes"]], style, color=colour, label=label
            )
        market.set(xlabel=_("Carriers"), ylabel=_("Saving %"))
    market.legend()

    for key, style, colour, label in ("lower", "v", ORANGE, _("Lowered")), ("higher", "^", BLUE, _("Raised")):
        rows = [row for row in result["sensitivity"] if row[key] is not None]
        inputs.plot(
            [100 * row[key] for row in rows], [row["input"] for row in rows], style, color=colour, label=label
        )
    inputs.axvline(100 * result["saving_share"], color=GREY, linewidth=0.8)
    inputs.set(xlabel=_("Saving %"))
    inputs.invert_yaxis()
    inputs.legend()
