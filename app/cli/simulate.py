"""`baybook simulate`: the first-come study."""

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.day_options import Seed
from app.cli.terminal import print_table, refuse, say
from app.engine.tours.problem import DAY_MINUTES
from app.formats.cells import clock_text, time_of_day
from app.formats.errors import BadFile, quoted
from app.formats.plain_text import counted
from app.studies.first_come.setting import (
    DEFAULT_FLEX,
    DISTRICT_DAY,
    MAX_RUNS,
    MAX_VEHICLES,
    OVERNIGHT_SECONDS,
    District,
    Mode,
)

if TYPE_CHECKING:
    from app.studies.first_come.study import Figures, Study

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
PLOT_POINTS = 20  # fleet sizes in a picture without --sweep
HEADINGS = ("Tour (min)", "Waiting (min)", "Double-parked", "Occupancy")


class _Mode(StrEnum):
    INDEPENDENT = "independent"
    FIXED = "fixed"
    SEMI = "semi"
    FLEXIBLE = "flexible"
    OVERNIGHT = "overnight"


def simulate(
    vehicles: Annotated[int, typer.Option(min=1, max=MAX_VEHICLES, help="The size of the fleet.")] = 100,
    mode: Annotated[
        _Mode | None,
        typer.Option(
            show_default="all but overnight",
            help="When tours start. independent books nothing, and overnight plans all together.",
        ),
    ] = None,
    flex: Annotated[
        int, typer.Option(min=0, max=DAY_MINUTES, help="Minutes that semi may start after its wish.")
    ] = DEFAULT_FLEX,
    runs: Annotated[int, typer.Option(min=1, max=MAX_RUNS, help="How many days to average over.")] = 30,
    seed: Seed = 0,
    district: Annotated[
        str | None,
        typer.Option(
            metavar="FILE", show_default="the published one", help="Areas and travel times, as JSON."
        ),
    ] = None,
    hours: Annotated[
        str | None, typer.Option(metavar="FROM-TO", show_default="08:00-18:00", help="The day in --district.")
    ] = None,
    sweep: Annotated[
        int | None, typer.Option(min=1, metavar="STEP", help="Also report smaller fleets, in these steps.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the sweep as .png, .svg or .pdf.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one line of JSON for each mode.")] = False,
    start: Annotated[
        Mode | None,
        typer.Option(
            show_default="flexible",
            help="When tours start under overnight. Given with no --mode, the overnight plan is "
            "shown beside the four.",
        ),
    ] = None,
    seconds: Annotated[
        float, typer.Option(min=0, max=3600, help="For each overnight plan.")
    ] = OVERNIGHT_SECONDS,
) -> None:
    """The first-come study: vehicles book whole tours, one after another."""
    if plot and plot.suffix.lower() not in PLOT_SUFFIXES:
        refuse(f"--plot {plot}: the name must end in one of {', '.join(PLOT_SUFFIXES)}")
    if plot and not plot.parent.is_dir():
        refuse(f"--plot {plot}: there is no folder {plot.parent}")
    if hours is not None and district is None:
        refuse("--hours needs --district: the published day is fixed")
    if start is Mode.INDEPENDENT or (start and mode not in (None, _Mode.OVERNIGHT)):
        refuse("--start is fixed, semi or flexible, and goes with --mode overnight or with no mode")
    own = None if district is None else _read(district, hours)

    from rich.console import Console
    from rich.progress import Progress

    from app.studies.first_come.study import run_study

    modes = [(each, False) for each in Mode if mode is None or mode.value == each.value]
    if start or mode is _Mode.OVERNIGHT:
        modes.append((start or Mode.FLEXIBLE, True))
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as progress:
        advance = partial(progress.advance, progress.add_task("Simulating", total=len(modes) * runs))
        studies = [
            run_study(
                vehicles,
                one,
                runs=runs,
                seed=seed,
                flex=flex,
                district=own,
                after_run=advance,
                overnight=overnight,
                seconds=seconds,
            )
            for one, overnight in modes
        ]

    where = "The published district"
    if own:
        day = "-".join(map(clock_text, own.day))
        where = f"{district} ({counted(len(own.areas), 'open area')}, {day})"
    title = f"{where}: {counted(vehicles, 'vehicle')}, {counted(runs, 'run')}"
    if as_json:
        for study in studies:
            setting = {
                **(
                    {"mode": _Mode.OVERNIGHT, "start": study.mode}
                    if study.overnight
                    else {"mode": study.mode}
                ),
                "flex": study.flex,
                "vehicles": vehicles,
                "runs": runs,
                "seed": seed,
            }
            typer.echo(json.dumps(setting | _results(study, sweep)))
    else:
        _print(title, studies, sweep)
    if plot:
        _draw(plot, studies, sweep or max(1, vehicles // PLOT_POINTS), title)


def _read(name: str, hours: str | None) -> District:
    from app.formats.district_file import read_district

    try:
        return read_district(name, DISTRICT_DAY if hours is None else _day(hours))
    except BadFile as error:
        refuse(str(error))


def _day(hours: str) -> tuple[int, int]:
    times = [time.strip() for time in hours.replace("\N{EN DASH}", "-").split("-")]
    if len(times) != 2:
        raise BadFile(f"--hours is {quoted(hours)}; write it as 08:00-18:00")
    begins, ends = (time_of_day("a time in --hours", time) for time in times)
    if not 0 <= begins < ends <= DAY_MINUTES:
        raise BadFile(f"--hours is {quoted(hours)}; the day must end after it begins, and by 24:00")
    return begins, ends


def _results(study: "Study", sweep: int | None) -> dict[str, Any]:
    def measures(figures: "Figures") -> dict[str, float | None]:
        values = asdict(figures)
        del values["first"], values["last"]
        return {name: value and round(value, 6) for name, value in values.items()}

    results: dict[str, Any] = measures(study.overall())
    results["by_booking_order"] = [
        {"first": group.first, "last": group.last} | measures(group) for group in study.by_booking_order()
    ]
    results["over_the_day"] = study.over_the_day
    if sweep:
        results["sweep"] = [{"vehicles": fleet.last} | measures(fleet) for fleet in study.sweep(sweep)]
    return results


def _print(title: str, studies: Sequence["Study"], sweep: int | None) -> None:
    say(title, bold=True)
    say()
    print_table(("Mode", *HEADINGS), [(study.label, *_cells(study.overall())) for study in studies])
    for study in studies:
        if share := study.overall().no_tour_share:
            cause = "opening hours and declines" if study.overnight else "opening hours"
            say(f"{study.label}: {cause} leave {share:.1%} of the vehicles no tour; they are left out.")

    say()
    say("Mean tour in minutes, by place in the booking order", bold=True)
    print_table(
        ("Place", *(study.label for study in studies)),
        [
            (f"{groups[0].first}-{groups[0].last}", *(_minutes(group.mean_tour_minutes) for group in groups))
            for groups in zip(*(study.by_booking_order() for study in studies), strict=True)
        ],
    )
    if sweep:
        say()
        say("By fleet size", bold=True)
        rows = [
            (study.label, fleet.last, *_cells(fleet)) for study in studies for fleet in study.sweep(sweep)
        ]
        print_table(("Mode", "Vehicles", *HEADINGS), rows)


def _cells(figures: "Figures") -> tuple[str, ...]:
    return (
        _minutes(figures.mean_tour_minutes),
        _minutes(figures.mean_waiting_minutes),
        f"{figures.double_parked_share:.1%}",
        f"{figures.occupancy:.1%}",
    )


def _minutes(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f}"


def _draw(path: Path, studies: Sequence["Study"], step: int, title: str) -> None:
    from app.formats.first_come_plot import save_plot

    try:
        save_plot(path, studies, step, title)
    except OSError as error:
        refuse(f"{path} cannot be written: {error.strerror}")
    say(f"Wrote {path}", err=True)
