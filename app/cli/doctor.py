"""`baybook doctor`."""

import json
from typing import Annotated

import typer

from app.cli.serve import DataDir
from app.cli.terminal import say

commands = typer.Typer()


@commands.command(rich_help_panel="The service")
def doctor(
    data_dir: DataDir = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a finding.")] = False,
) -> None:
    """Check the settings, the servers, the migrations and the solver. Exits 1 if a check fails."""
    from app.operations.doctor import Verdict, examine

    failed = False
    for finding in examine(data_dir):
        failed |= finding.verdict is Verdict.FAIL
        if as_json:
            typer.echo(json.dumps(finding._asdict()))
        else:
            say(f"{finding.verdict:<5} {finding.part:<11} {finding.detail}")
    raise typer.Exit(int(failed))
