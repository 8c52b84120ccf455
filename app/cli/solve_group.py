"""`baybook solve-group`: allocate linked areas so that their vehicles can drive the slots, with no server."""

import json
from typing import Annotated

import typer

from app.cli import day_options as options
from app.cli.long_runs import progress_shown
from app.cli.terminal import print_table, refuse, say
from app.engine.allocation.problem import DEFAULT_SECONDS
from app.formats.plain_text import counted


def solve_group(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A group file, as an allocation exports it.")],
    seconds: options.Seconds = DEFAULT_SECONDS,
    seed: Annotated[
        int | None, typer.Option(min=0, max=options.MAX_SEED, help="The file's if left out.")
    ] = None,
    cores: Annotated[int, typer.Option(min=1, max=options.MAX_CORES, help="The cores to use.")] = 1,
    as_json: options.AsJson = False,
) -> None:
    """Allocate linked areas so that every vehicle can drive between its slots."""
    from app.engine.joint.whole import solve_group as solve
    from app.formats.errors import BadFile
    from app.formats.group_file import read_group

    try:
        group, own_seed = read_group(file)
    except BadFile as fault:
        refuse(str(fault))
    with progress_shown(file, seconds):
        result = solve(group, seconds=seconds, seed=own_seed if seed is None else seed, cores=cores)

    areas = [
        {
            "area": area.code,
            "objective": plan.objective.value,
            "status": plan.status,
            "value": plan.value,
            "bound": plan.bound,
            "declined": plan.declined,
            "starts": {
                request.id: start for request, start in zip(area.day.requests, plan.starts, strict=True)
            },
        }
        for area, plan in zip(group.areas, result.areas, strict=True)
    ]
    declined, _, shift = result.rank
    extra: dict[str, object] = {}
    if group.spreading:
        extra["expected_blocked"] = round(sum(sum(plan.blocked or ()) for plan in result.areas), 2)
    if group.choices:
        extra["served_at"] = [
            {"area": code, "request": request, "at": at} for (code, request), at in result.served_at.items()
        ]
    if as_json:
        whole = {
            "file": file,
            "status": result.status,
            "value": shift,
            "bound": result.bound,
            "declined": declined,
            "declined_bound": result.declined_bound,
        }
        typer.echo(json.dumps(whole | extra | {"undrivable_alone": result.undrivable, "areas": areas}))
        return
    say(
        f"{file}: weighted shift {shift} ({result.status}, bound {result.bound}), {declined} declined"
        + (f" (bound {result.declined_bound})" if declined else ""),
        bold=True,
    )
    say(f"Area by area, {counted(result.undrivable, 'vehicle')} could not have kept the slots. Now all can.")
    say()
    headings = list(areas[0])[:-1]
    print_table(headings, [[area[name] for name in headings] for area in areas], text_columns=3)
