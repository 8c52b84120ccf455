"""`baybook study consolidation`, `two-tier` and `generate-two-tier`."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from app.cli.study.output import AsJson, Days, Plot, show
from app.cli.terminal import refuse, say
from app.formats.plain_text import counted
from app.studies.two_tier.generator import MIN_PERIODS, generate
from app.studies.two_tier.problem import (
    MAX_ORDERS,
    MAX_PERIODS,
    MAX_SATELLITES,
    MAX_ZONES,
    Delivery,
    Fleet,
    Unloading,
)

commands = typer.Typer()

File = Annotated[Path, typer.Argument(metavar="FILE", help="The case, as JSON.", show_default=False)]


@contextmanager
def _refusing(file: Path) -> Iterator[bytes]:
    """The file's content. Whatever is found wrong with it, or with an option, ends the command."""
    from pydantic import ValidationError

    from app.formats.errors import BadFile, at
    from app.formats.text import read_bytes
    from app.planning.study_kinds.json_input import MAX_BYTES

    try:
        with at(str(file)):
            yield read_bytes(file, MAX_BYTES)
    except BadFile as bad:
        refuse(*bad.lines)
    except ValidationError as bad:
        refuse(
            *(f"--{str(e['loc'][0]).replace('_', '-')} is {e['input']}. {e['msg']}." for e in bad.errors())
        )


@commands.command()
def consolidation(
    file: File,
    newcomer_gain: Annotated[
        float, typer.Option(help="The share by which a newcomer must lower the members' cost.")
    ] = 0.01,
    step: Annotated[float, typer.Option(help="The share by which each input is varied.")] = 0.1,
    trade: Annotated[int, typer.Option(help="The number of the trade whose market is swept.")] = 1,
    sweep_customers: Annotated[int, typer.Option(help="Customers to split.", show_default="the trade's")] = 0,
    sweep_carriers: Annotated[
        int, typer.Option(help="Carriers to split them among.", show_default="the trade's")
    ] = 0,
    sweep_least: Annotated[int, typer.Option(help="The fewest customers of a carrier in a split.")] = 1,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Cost and distance with each carrier alone, and through a consolidation centre."""
    from app.planning.study_kinds.consolidation import inputs, outputs

    with _refusing(file) as content:
        options = inputs.ConsolidationOptions(
            newcomer_gain=newcomer_gain,
            step=step,
            trade=trade,
            sweep_customers=sweep_customers,
            sweep_carriers=sweep_carriers,
            sweep_least=sweep_least,
        )
        report = outputs.report(inputs.read(content, options), options)
    show(report, file, as_json=as_json, plot=plot)


@commands.command()
def two_tier(
    file: File,
    fleet: Annotated[
        Fleet, typer.Option(help="Whether trucks go back to a zone, may reload, and are limited in number.")
    ] = Fleet.UNCONTROLLED,
    delivery: Annotated[
        Delivery, typer.Option(help="Whether orders may use their alternatives.")
    ] = Delivery.FIXED,
    unloading: Annotated[
        Unloading, typer.Option(help="Whether a stop's length depends on what is discharged.")
    ] = Unloading.FIXED,
    seconds: Annotated[float, typer.Option(help="The time limit, from 1 to 600.")] = 30,
    seed: Annotated[int, typer.Option(help="The seed of the search.")] = 0,
    as_json: AsJson = False,
    plot: Plot = None,
    days: Days = None,
) -> None:
    """Trucks and timetables from the city's edge to its satellites, at least cost."""
    from app.planning.study_kinds.two_tier import inputs, outputs

    with _refusing(file) as content:
        options = inputs.TwoTierOptions(
            fleet=fleet, delivery=delivery, unloading=unloading, seconds=seconds, seed=seed
        )
        report = outputs.report(inputs.read(content, options), options)
    show(report, file, as_json=as_json, plot=plot, days=days)


@commands.command()
def generate_two_tier(
    orders: Annotated[int, typer.Option(min=1, max=MAX_ORDERS, help="How many orders.")] = 20,
    satellites: Annotated[int, typer.Option(min=1, max=MAX_SATELLITES, help="How many satellites.")] = 3,
    periods: Annotated[int, typer.Option(min=MIN_PERIODS, max=MAX_PERIODS, help="How many periods.")] = 12,
    zones: Annotated[int, typer.Option(min=1, max=MAX_ZONES, help="How many external zones.")] = 2,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same case.")] = 0,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", show_default="standard output", help="Where to write."
        ),
    ] = None,
) -> None:
    """Make up a case that `two-tier` reads."""
    case = generate(seed, orders=orders, satellites=satellites, periods=periods, zones=zones)
    text = "{" + ",\n ".join(f'"{key}": {_one_row_a_line(value)}' for key, value in case.items()) + "}"
    if output is None:
        typer.echo(text)
        return
    try:
        output.write_text(text + "\n", encoding="utf-8")
    except OSError as error:
        refuse(f"{output} cannot be written: {error.strerror}")
    say(f"Wrote {output}: {counted(orders, 'order')}, {counted(satellites, 'satellite')}", err=True)


def _one_row_a_line(value: object) -> str:
    if isinstance(value, list):
        return "[" + ",".join(f"\n  {json.dumps(row)}" for row in value) + "]"
    return json.dumps(value)
