"""`baybook solve`: allocate day files, with no server."""

import json
import os
from dataclasses import asdict, replace
from pathlib import Path
from time import perf_counter
from typing import Annotated, Any

import typer

from app.cli import day_options as options
from app.cli.long_runs import exit_if_stopped, progress_shown, stop_on_ctrl_c
from app.cli.solve_report import headline, print_plan
from app.cli.terminal import refuse, say
from app.engine.allocation.check import hired_places
from app.engine.allocation.overload import Overload, overload
from app.engine.allocation.problem import DEFAULT_CAP, DEFAULT_SECONDS, Day, Method, Objective, Result
from app.engine.street.model import SHARE_FOR_SOLVING, Spreading

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def solve(
    files: options.Files,
    objective: options.ObjectiveOption = Objective.TOTAL_SHIFT,
    seconds: options.Seconds = DEFAULT_SECONDS,
    cap: options.Cap = DEFAULT_CAP,
    spots: options.Spots = None,
    method: Annotated[
        Method,
        typer.Option(help="auto is the fast path, cbc the reference model, heuristic the search alone."),
    ] = Method.AUTO,
    seed: options.Seed = 0,
    cores: options.Cores = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the day as .png, .svg or .pdf. Several days are numbered."),
    ] = None,
    encoding: options.Encoding = None,
    as_json: options.AsJson = False,
    caution: options.Caution = None,
    lateness: options.Lateness = None,
) -> None:
    """Allocate day files, with no server. Ctrl-C prints the best plan so far."""
    pictures = picture_paths(plot, len(files)) if plot else []
    days = options.read_days(files, spots, encoding)
    if lateness is not None and caution is None and not all(each.day.spreading for each in days):
        refuse("--lateness needs --caution; --caution 0 spreads the plan where that costs nothing")
    for index, each in enumerate(days):
        if caution is not None or each.day.spreading:
            spreading = options.with_options(each.day.spreading or Spreading(), caution, lateness)
            days[index] = each._replace(day=replace(each.day, spreading=spreading))
    cores = cores or options.usable_cores()

    with progress_shown("Preparing the solver", None):
        from app.engine.allocation import solve as engine

        engine.warm_up()
        if any(each.day.spreading or each.day.share_declines for each in days):
            from app.engine.joint import solve as joint

            joint.warm_up()

    with stop_on_ctrl_c() as stop:
        for index, (name, day, reading_seconds) in enumerate(days):
            with progress_shown(name, seconds) as status:
                began = perf_counter()
                interval = overload(day)
                result = engine.solve(
                    day,
                    objective,
                    seconds=seconds * (SHARE_FOR_SOLVING if day.spreading else 1),
                    cap=cap,
                    method=method,
                    seed=seed,
                    cores=cores,
                    stop=stop,
                    on_progress=status.update,
                )
                if day.spreading or day.share_declines:
                    left = 0 if stop.is_set() else max(0, seconds - result.seconds)
                    result = joint.spread_alone(day, result, cap, seconds=left, seed=seed)
                took = reading_seconds + perf_counter() - began
            if as_json:
                typer.echo(json.dumps(_as_json(name, day, result, interval, took)))
            else:
                if index:
                    say()
                print_plan(name, day, result, interval, took)
            if pictures:
                _draw(pictures[index], name, day, result)
            exit_if_stopped(stop, len(days) - index - 1)


def _as_json(name: str, day: Day, result: Result, interval: Overload | None, took: float) -> dict[str, Any]:
    line: dict[str, Any] = {
        "file": name,
        "objective": result.objective.value,
        "status": result.status,
        "value": result.value,
        "bound": result.bound,
        "seconds": round(took, 4),
        "declined": result.declined,
        "starts": {request.id: start for request, start in zip(day.requests, result.starts, strict=True)},
        "overload": asdict(interval) if interval else None,
    }
    if result.blocked is not None:
        line["expected_blocked"] = round(sum(result.blocked), 2)
    if result.objective is Objective.HIRE:
        line["hired"] = [
            {"start": start, "end": end, "places": places}
            for start, end, places in hired_places(day, result.starts)
        ]
    return line


def picture_paths(plot: Path, count: int) -> list[Path]:
    """Checked before solving, so that a slip in the name does not cost the wait."""
    if plot.suffix.lower() not in PLOT_SUFFIXES:
        refuse(f"--plot is {plot}; the name must end in {', '.join(PLOT_SUFFIXES)}")
    if not os.access(plot.parent, os.W_OK) or not plot.parent.is_dir():
        refuse(f"--plot is {plot}, but {plot.parent} is not a folder that can be written to")
    if count == 1:
        return [plot]
    return [plot.with_stem(f"{plot.stem}-{number:0{len(str(count))}}") for number in range(1, count + 1)]


def _draw(path: Path, name: str, day: Day, result: Result) -> None:
    from app.formats.day_plot import save_plot

    try:
        save_plot(path, day, result.starts, f"{Path(name).name}: {headline(result)}")
    except OSError as error:
        refuse(f"{path} cannot be written: {error.strerror}")
    say(f"Drew {name} in {path}", err=True)
