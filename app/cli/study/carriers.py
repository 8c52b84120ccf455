"""`baybook study sharing` and `continuity`."""

import typer

commands = typer.Typer()
