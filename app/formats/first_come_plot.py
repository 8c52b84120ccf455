"""A picture of the first-come study: a line for each mode, over fleet sizes and over the booking order."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from app.formats.plain_text import printable
from app.studies.first_come.setting import Mode
from app.studies.first_come.study import Study

# Okabe-Ito colours. Each mode also has a marker and a dash of its own.
LINES = {
    Mode.INDEPENDENT: ("#555555", "x:"),
    Mode.FIXED: ("#d55e00", "s-"),
    Mode.SEMI: ("#e69f00", "^--"),
    Mode.FLEXIBLE: ("#0072b2", "o-."),
}
MOST_MARKERS = 25


def save_plot(path: Path, studies: Sequence[Study], step: int, title: str) -> None:
    """Write the picture in the format of the path's suffix."""
    with rc_context({"font.size": 9, "text.parse_math": False}):
        draw_studies(studies, step, title).savefig(path, dpi=130)


def draw_studies(studies: Sequence[Study], step: int, title: str) -> Figure:
    figure = Figure(figsize=(10, 10), layout="constrained")
    figure.suptitle(printable(title), x=0.01, ha="left", fontsize=11)
    tours, double_parked, occupancy, by_order, day_occupancy, day_double = figure.subplots(3, 2).flat
    for study in studies:
        fleets, groups = study.sweep(step), study.by_booking_order()
        sizes = [fleet.last for fleet in fleets]
        places = [(group.first + group.last) / 2 for group in groups]
        colour, line = ("#009e73", "D-") if study.overnight else LINES[study.mode]
        minutes = [row["minute"] for row in study.over_the_day]
        for axes, across, values in (
            (tours, sizes, [fleet.mean_tour_minutes for fleet in fleets]),
            (double_parked, sizes, [fleet.double_parked_share for fleet in fleets]),
            (occupancy, sizes, [fleet.occupancy for fleet in fleets]),
            (by_order, places, [group.mean_tour_minutes for group in groups]),
            (day_occupancy, minutes, [row["occupancy"] for row in study.over_the_day]),
            (day_double, minutes, [row["double_parked"] for row in study.over_the_day]),
        ):
            every = 1 + len(values) // MOST_MARKERS
            axes.plot(across, values, line, color=colour, markersize=4, markevery=every, label=study.label)

    for axes, heading, across_label in (
        (tours, "Mean tour, in minutes", "vehicles"),
        (double_parked, "Minutes of stay that are double-parked", "vehicles"),
        (occupancy, "Occupancy of the spots", "vehicles"),
        (by_order, "Mean tour by booking order, in minutes", "place in the booking order"),
        (day_occupancy, "Occupancy over the day", "minute of the day"),
        (day_double, "Vehicles double-parked over the day", "minute of the day"),
    ):
        axes.set_title(heading, loc="left", fontsize=10)
        axes.set_xlabel(across_label)
        # A little room under zero keeps a line along it clear of the axis.
        top = max(1.05 * axes.get_ylim()[1], 0.01)
        axes.set(xlim=(0, None), ylim=(-0.02 * top, top))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
        axes.grid(color="#e6e6e6")
        axes.spines[["top", "right"]].set_visible(False)
    for axes in double_parked, occupancy, day_occupancy:
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(handles=tours.get_lines(), loc="outside lower center", ncols=len(studies), frameon=False)
    return figure
