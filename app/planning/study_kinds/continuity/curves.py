"""The curve of each floor's cost, as JSON and as a picture."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from app.core.languages.language import N_, _
from app.planning.study_kinds.sharing.plans import amount, status
from app.studies.continuity.study import Continuity, Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FLOORS = {"own": N_("Own orders"), "orders": N_("Number of orders"), "profit": N_("Profit")}
# Okabe-Ito colours. Each floor also has a marker and a dash of its own.
_LINES = {"own": ("#d55e00", "s-"), "orders": ("#0072b2", "o--"), "profit": ("#009e73", "^-.")}


def figures(study: Continuity, outcome: Outcome) -> dict[str, Any]:
    """`gain` is a share of the profit alone, and `gain_lost` how far it lies below that without floors."""
    gain, most = study.gain(outcome), study.gain(study.free)
    return {
        "cost": amount(outcome.checked.cost),
        "profit": amount(outcome.checked.profit),
        "extra_cost": amount(outcome.checked.cost - study.free.checked.cost),
        "gain": None if gain is None else amount(gain),
        "gain_lost": None if gain is None or most is None else amount(most - gain),
        "status": status(outcome.proven and study.alone.proven),
    }


def points(study: Continuity) -> list[dict[str, Any]]:
    return [
        {"floor": kind, "share": share} | figures(study, each) for (kind, share), each in study.curves.items()
    ]


def draw(curves: Sequence[dict[str, Any]], whole_saving: float, figure: "Figure") -> None:
    axes = figure.subplots()
    for kind, (colour, style) in _LINES.items():
        line = [point for point in curves if point["floor"] == kind]
        shares, costs = [100 * point["share"] for point in line], [point["extra_cost"] for point in line]
        axes.plot([0, *shares], [0, *costs], style, color=colour, label=_(FLOORS[kind]), clip_on=False)
    axes.axhline(whole_saving, color="#555555", linestyle=":", label=_("The whole saving of collaboration"))
    axes.set(xlabel=_("Share that each carrier keeps, in %"), ylabel=_("Cost above free collaboration"))
    axes.set(xlim=(0, 100), ylim=(0, 1.08 * whole_saving or 1))
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
