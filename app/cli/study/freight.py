"""`baybook study consolidation` and `two-tier`."""

import typer

commands = typer.Typer()
