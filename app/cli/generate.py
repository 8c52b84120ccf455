"""`baybook generate`: make up a day file."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import day_options as options
from app.cli.terminal import refuse, say
from app.engine.allocation.problem import MAX_REQUESTS, MAX_SPOTS
from app.formats.plain_text import counted
from app.studies.generator import MAX_GRID, Pattern, generate_day


def generate(
    seed: options.Seed = 0,
    spots: Annotated[
        int | None, typer.Option(min=1, max=MAX_SPOTS, show_default="drawn", help="The area's spots.")
    ] = None,
    requests: Annotated[
        int | None, typer.Option(min=0, max=MAX_REQUESTS, show_default="drawn", help="How many requests.")
    ] = None,
    pattern: Annotated[Pattern | None, typer.Option(show_default="drawn", help="When demand peaks.")] = None,
    grid: Annotated[
        int, typer.Option(min=1, max=MAX_GRID, help="Put windows on multiples of this many minutes.")
    ] = 1,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", show_default="standard output", help="Where to write."
        ),
    ] = None,
) -> None:
    """Make up a day after the published recipe, as JSON that `solve` reads."""
    from app.formats.day_json import day_to_json

    day = generate_day(seed, spots=spots, requests=requests, pattern=pattern, grid=grid)
    text = _one_request_a_line(day_to_json(day))
    if output is None:
        typer.echo(text)
        return
    try:
        output.write_text(text + "\n", encoding="utf-8")
    except OSError as error:
        refuse(f"{output} cannot be written: {error.strerror}")
    say(f"Wrote {output}: {counted(len(day.requests), 'request')}, {counted(day.spots, 'spot')}", err=True)


def _one_request_a_line(day: dict[str, Any]) -> str:
    keys = "".join(f'"{key}": {json.dumps(value)}, ' for key, value in day.items() if key != "requests")
    requests = ",".join(f"\n  {json.dumps(request)}" for request in day["requests"])
    return f'{{{keys}"requests": [{requests}\n]}}'
