"""The arguments and options that the commands on day files share."""

import math
import os
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Annotated, NamedTuple

import typer

from app.cli.terminal import refuse
from app.engine.allocation.problem import MAX_MINUTE, MAX_SPOTS, Day, Objective
from app.engine.street.model import MAX_CAUTION, MAX_LATENESS, Spreading

MAX_SECONDS = 7 * 24 * 3600
MAX_SEED = 2**31 - 1
MAX_CORES = 256


def _valid_seconds(seconds: float) -> float:
    # Written this way round, the test refuses NaN too.
    if not 0 <= seconds <= MAX_SECONDS:
        raise typer.BadParameter(f"{seconds:g} is not from 0 to {MAX_SECONDS}")
    return seconds


def _a_number(value: float | None) -> float | None:
    if value is not None and math.isnan(value):
        raise typer.BadParameter("nan is not a number")
    return value


# Plain strings, because `Path` would tidy "./day.json" and the output names each file as it was given.
Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="Days: JSON, .dat, or a table of requests with --spots."),
]
ObjectiveOption = Annotated[
    Objective,
    typer.Option(metavar="NAME", help=f"What to minimise, after the declines: {', '.join(Objective)}."),
]
Seconds = Annotated[float, typer.Option(callback=_valid_seconds, help="The time limit for each file.")]
Cap = Annotated[int, typer.Option(min=0, max=MAX_MINUTE, help="The largest shift under capped_shift.")]
Spots = Annotated[
    int | None, typer.Option(min=1, max=MAX_SPOTS, help="The area's spots. Overrides a file's own count.")
]
Seed = Annotated[int, typer.Option(min=0, max=MAX_SEED, metavar="N", help="The seed of all random choices.")]
Cores = Annotated[
    int | None, typer.Option(min=1, max=MAX_CORES, show_default="all available", help="The cores to use.")
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", show_default="recognised", help="The files' code page, such as cp1251."),
]
Caution = Annotated[
    float | None,
    typer.Option(
        min=0,
        max=MAX_CAUTION,
        callback=_a_number,
        metavar="M",
        help="Plan for late vans: the minutes of shift that it is worth to spare one a full area.",
    ),
]
Lateness = Annotated[
    float | None,
    typer.Option(
        min=0,
        max=MAX_LATENESS,
        callback=_a_number,
        metavar="M",
        show_default="10",
        help="The deviation of arrivals from their slots.",
    ),
]
Overstay = Annotated[
    int | None,
    typer.Option(
        min=-50,
        max=200,
        metavar="PERCENT",
        show_default="0",
        help="By how much the mean stay exceeds its booking.",
    ),
]
Unbooked = Annotated[
    float,
    typer.Option(
        min=0, max=1, callback=_a_number, metavar="SHARE", help="The share of vehicles that never book."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one line of JSON for each file.")]


class DayFile(NamedTuple):
    name: str
    day: Day
    reading_seconds: float


def read_days(files: list[str], spots: int | None, encoding: str | None = None) -> list[DayFile]:
    """Read every file before any is solved, so that a bad one costs no waiting. Reports all bad ones."""
    from app.formats.day_files import BadFile, read_day

    days, faults = [], list[str]()
    for name in files:
        began = perf_counter()
        try:
            days.append(DayFile(name, read_day(name, spots, encoding), perf_counter() - began))
        except BadFile as error:
            faults.extend(error.lines)
    if faults:
        refuse(*faults)
    return days


def with_options(
    spreading: Spreading, caution: float | None, lateness: float | None, overstay: int | None = None
) -> Spreading:
    """The options that were given take the place of a file's own."""
    street = spreading.street if lateness is None else replace(spreading.street, lateness=lateness)
    street = street if overstay is None else replace(street, overstay=overstay / 100)
    return replace(spreading, street=street, caution=spreading.caution if caution is None else caution)


def usable_cores() -> int:
    """The cores this process may run on, or fewer under a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores, math.ceil(int(quota) / int(period)))
    except (OSError, ValueError):  # No such file, or a quota of "max".
        return cores
