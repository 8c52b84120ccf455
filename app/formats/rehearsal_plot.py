"""A picture of a rehearsal: the blocked vans of each hour, with the plan and with no booking."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from app.formats.plain_text import printable


def save_plot(path: Path, by_hour: Sequence[Mapping[str, float]], title: str) -> None:
    """Write the picture in the format of the path's suffix."""
    with rc_context({"font.size": 9, "text.parse_math": False}):
        figure = Figure(figsize=(9, 4.5), layout="constrained")
        figure.suptitle(printable(title), x=0.01, ha="left", fontsize=11)
        axes = figure.subplots()
        for offset, name, label, look in (
            (0.3, "blocked_without_booking", "With no booking", {"color": "#bbbbbb", "hatch": "//"}),
            (0.7, "blocked", "With the plan", {"color": "#0072b2"}),
        ):
            shares = [row[name] / row["stays"] for row in by_hour]
            axes.bar(
                [row["hour"] + offset for row in by_hour],
                shares,
                0.38,
                label=label,
                color=look["color"],
                hatch=look.get("hatch"),
            )
        axes.set(xlabel="hour of the day", ylabel="vans that find their area full")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside lower center", ncols=2, frameon=False)
        figure.savefig(path, dpi=130)
