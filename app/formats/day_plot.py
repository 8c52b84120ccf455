"""A picture of a day and its plan: each request's window and stay above, the load on the spots below."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib import rc, rc_context
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator
from numpy.typing import NDArray

from app.engine.allocation.overload import overload
from app.engine.allocation.problem import DAY_MINUTES, MAX_MINUTE, Day, Request, Starts
from app.formats.cells import clock_text
from app.formats.plain_text import printable

# Blue, orange and vermilion from the Okabe-Ito palette. Each also has a shape or hatch of its own.
BLUE, ORANGE, RED, GREY, INK = "#0072b2", "#e69f00", "#d55e00", "#c8c8c8", "#222222"
WIDTH_INCHES, LOAD_INCHES, ROW_INCHES, MOST_ROWS_INCHES = 11.0, 2.0, 0.14, 17.0
NAMED_ROWS = 120  # More ids than this cannot be read at the picture's greatest height.
LABEL_LENGTH = 24
MARGIN_MINUTES = 15

_Row = tuple[int, Request, int | None]
_Bar = tuple[int, int, int]


def save_plot(path: Path, day: Day, starts: Starts, title: str) -> None:
    """Write the picture in the format of the path's suffix."""
    with rc_context(), warnings.catch_warnings():
        rc("font", size=9)
        rc("hatch", linewidth=0.6)
        # Ids and file names are text, even with dollar signs in them.
        rc("text", parse_math=False, usetex=False)
        # An id in a script that the font lacks is drawn as boxes, which needs no warning.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw_day(day, starts, title).savefig(path, dpi=130)


def draw_day(day: Day, starts: Starts, title: str) -> Figure:
    rows_inches = min(MOST_ROWS_INCHES, max(2.4, ROW_INCHES * len(day.requests)))
    figure = Figure(figsize=(WIDTH_INCHES, rows_inches + LOAD_INCHES + 1.2), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(rows_inches, LOAD_INCHES))
    figure.suptitle(printable(title), x=0.01, ha="left", fontsize=11, wrap=False)

    plan = sorted(zip(day.requests, starts, strict=True), key=lambda row: (row[0].earliest, row[0].latest))
    rows = [(number, request, start) for number, (request, start) in enumerate(plan, 1)]
    _draw_requests(above, rows, row_points=72 * rows_inches / max(1, len(rows)))
    _draw_load(below, day, starts)

    first, last = _span(day, starts)
    below.set_xlim(first, last)
    step = next(step for step in (10, 30, 60, 120, 240, 480) if (last - first) / step <= 14)
    below.xaxis.set_major_locator(MultipleLocator(step))
    below.xaxis.set_major_formatter(FuncFormatter(lambda minute, _: clock_text(round(minute))))
    for axes in (above, below):
        _shade_closed(axes, day, first, last, label="closed" if axes is below else None)
        axes.tick_params(labelbottom=True)
        axes.grid(axis="x", color="#e6e6e6")
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=7, frameon=False)
    return figure


def _draw_requests(axes: Axes, rows: list[_Row], row_points: float) -> None:
    axes.set_ylim(max(1, len(rows)) + 0.7, 0.3)
    if not rows:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "No requests", transform=axes.transAxes, ha="center", va="center")
        return
    if len(rows) <= NAMED_ROWS:
        axes.set_yticks([row for row, _, _ in rows], [_label(request.id) for _, request, _ in rows], size=7)
    axes.set_ylabel("requests, by earliest start")

    placed = [(row, request, start) for row, request, start in rows if start is not None]
    moved = [(row, request, start) for row, request, start in placed if request.shift(start)]
    windows = [(row, request.earliest, request.latest) for row, request, _ in rows]
    _bars(axes, windows, 0.9, "window for the start", GREY, edge=min(0.5, row_points / 20))
    on_time = [
        (row, start, start + request.minutes) for row, request, start in placed if not request.shift(start)
    ]
    _bars(axes, on_time, 0.6, f"on time ({len(on_time)})", BLUE)
    shifted = [(row, start, start + request.minutes) for row, request, start in moved]
    _bars(axes, shifted, 0.6, f"shifted ({len(shifted)})", ORANGE, hatch="////")

    # Marks keep a size that can be seen, however thin the rows become.
    size = min(6.0, max(2.5, 0.6 * row_points))
    if moved:
        edges = [min(max(start, request.earliest), request.latest) for _, request, start in moved]
        numbers, begins = [row for row, _, _ in moved], [start for _, _, start in moved]
        axes.hlines(numbers, edges, begins, color=INK, linewidth=min(0.8, row_points / 4), label="shift")
        axes.plot(begins, numbers, "o", color=INK, markersize=0.6 * size, markeredgewidth=0)
    declined = [
        ((request.earliest + request.latest) / 2, row) for row, request, start in rows if start is None
    ]
    if declined:
        middles, places = zip(*declined, strict=True)
        axes.plot(middles, places, "x", color=RED, markersize=size + 1, label=f"declined ({len(declined)})")


def _bars(
    axes: Axes, bars: list[_Bar], height: float, label: str, colour: str, hatch: str = "", edge: float = 0
) -> None:
    """One collection for all bars: a patch for each would take seconds on a large day."""
    if not bars:
        return
    half = height / 2
    corners = [
        [(start, row - half), (end, row - half), (end, row + half), (start, row + half)]
        for row, start, end in bars
    ]
    # An edge keeps a window of no width visible.
    outline = INK if hatch else colour
    axes.add_collection(
        PolyCollection(corners, facecolor=colour, edgecolor=outline, linewidth=edge, hatch=hatch, label=label)
    )


def _draw_load(axes: Axes, day: Day, starts: Starts) -> None:
    taken = np.minimum(day.spots, _count([(one.start, one.minutes, one.spots) for one in day.taken]))
    stays = zip(day.requests, starts, strict=True)
    load = taken + _count([(start, request.minutes, 1) for request, start in stays if start is not None])
    own = np.minimum(load, day.spots)
    minutes = np.arange(len(load) + 1)
    for top, bottom, label, colour, hatch in (
        (taken, np.zeros_like(taken), "already taken", GREY, "xxx"),
        (own, taken, "stays", BLUE, ""),
        (load, own, "hired", ORANGE, "...."),
    ):
        if (top > bottom).any():
            axes.stairs(
                top, minutes, baseline=bottom, fill=True, facecolor=colour, edgecolor=INK, hatch=hatch,
                linewidth=0, label=label,
            )  # fmt: skip
    axes.axhline(day.spots, color=INK, linestyle="--", linewidth=1.2, label=f"spots ({day.spots})")
    peak = max(day.spots, int(load.max()))
    if short := overload(day):
        label = f"overloaded, by {short.excess} min"
        axes.plot([short.start, short.end], [1.12 * peak] * 2, "|-", color=RED, markersize=9, label=label)
    axes.set_ylim(0, 1.22 * peak)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
    axes.set_ylabel("spots in use")


def _count(stays: list[tuple[int, int, int]]) -> NDArray[np.int64]:
    """The spots that `(start, minutes, spots)` hold in each minute."""
    count = np.zeros(MAX_MINUTE, dtype=np.int64)
    for start, minutes, spots in stays:
        count[start : start + minutes] += spots
    return count


def _span(day: Day, starts: Starts) -> tuple[int, int]:
    times = [time for request in day.requests for time in (request.earliest, request.latest)]
    for request, start in zip(day.requests, starts, strict=True):
        if start is not None:
            times += start, start + request.minutes
    if not times:
        return 0, max([DAY_MINUTES, *(closes for _, closes in day.open)])
    return max(0, min(times) - MARGIN_MINUTES), max(times) + MARGIN_MINUTES


def _shade_closed(axes: Axes, day: Day, first: int, last: int, label: str | None) -> None:
    closed_from = first
    for opens, closes in [*sorted(day.open), (last, last)]:
        if closed_from < min(opens, last):
            axes.axvspan(
                closed_from, min(opens, last), facecolor="#f4f4f4", edgecolor="#b0b0b0", hatch="\\\\",
                linewidth=0, zorder=0, label=label,
            )  # fmt: skip
            label = None
        closed_from = max(closed_from, closes)


def _label(request_id: str) -> str:
    text = printable(request_id)
    return text if len(text) <= LABEL_LENGTH else text[: LABEL_LENGTH - 1] + "…"
