"""`baybook study`."""

import typer

from app.cli.study import carriers, freight

study_app = typer.Typer(help="What a policy that sends fewer vans would save.", no_args_is_help=True)
study_app.add_typer(carriers.commands)
study_app.add_typer(freight.commands)
