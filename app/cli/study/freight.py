"""`baybook study consolidation` and `two-tier`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from app.cli.study.output import AsJson, Plot, show
from app.cli.terminal import refuse

commands = typer.Typer()

File = Annotated[Path, typer.Argument(metavar="FILE", help="The case, as JSON.", show_default=False)]


@contextmanager
def _refusing(file: Path) -> Iterator[bytes]:
    """The file's content. Whatever is found wrong with it, or with an option, ends the command."""
    from pydantic import ValidationError

    from app.formats.errors import BadFile, at
    from app.formats.text import read_bytes
    from app.study_kinds.json_input import MAX_BYTES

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
    from app.study_kinds.consolidation import inputs, outputs

    with _refusing(file) as content:
        options = inputs.Options(
            newcomer_gain=newcomer_gain,
            step=step,
            trade=trade,
            sweep_customers=sweep_customers,
            sweep_carriers=sweep_carriers,
            sweep_least=sweep_least,
        )
        report = outputs.report(inputs.read(content, options), options)
    show(report, file, as_json=as_json, plot=plot)
